"""`hrasim robustness`."""

from typing import Annotated

from typer import Option

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "See whether the answers hold under other models.",
    options={
        "outputs": options.Outputs,
        "automatic": Annotated[
            bool | None,
            Option("--automatic/--no-automatic", help="Add the usual variants, as by default."),
        ],
        "sampler": options.Sampler,
        "samples": options.Samples,
    },
)
