"""`hrasim cut-sets`."""

from typing import Annotated

from typer import Argument, Option

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "List the minimal cut sets of a task or a sequence, highest first.",
    options={
        "task": Annotated[
            str | None, Argument(help="A task or a sequence. The default is nearest the headline.")
        ],
        "most": Annotated[int | None, Option(help="How many to list. The default is 100.")],
        "scenario": Annotated[
            str | None, Option(metavar="NAME", help="A scenario. The default is the baseline.")
        ],
        "samples": options.Samples,
    },
)
