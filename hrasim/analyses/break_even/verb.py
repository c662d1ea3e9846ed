"""`hrasim break-even`."""

from typing import Annotated

from typer import Argument, Option

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Find the value at which a scenario's mean equals the baseline's.",
    arguments={
        "path": options.InputPath,
        "scenario": Annotated[str, Argument(help="The scenario to compare with the baseline.")],
        "low": Annotated[float, Argument(help="The lower end of the search.")],
        "high": Annotated[float, Argument(help="The upper end.")],
    },
    options={
        "output": Annotated[str | None, Option(metavar="ID", help="The output to compare.")],
        "samples": options.Samples,
    },
)
