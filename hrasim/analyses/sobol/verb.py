"""`hrasim sobol`."""

from typing import Annotated

from typer import Option

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Rank the uncertain factors by the variance that they cause.",
    options={
        "outputs": options.Outputs,
        "scenarios": options.Scenarios,
        "scale": options.Scale,
        "second_order": Annotated[bool | None, Option("--second-order", help="Rank pairs too.")],
        "groups": options.Groups,
        "samples": options.Samples,
    },
)
