"""`hrasim alpha-cuts`."""

from typing import Annotated

from typer import Option

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Find the range of the mean as fuzzy inputs move within their alpha-cuts.",
    options={
        "alphas": Annotated[
            list[float] | None,
            Option("--alpha", metavar="A", help="A grade of membership. May be repeated."),
        ],
        "outputs": options.Outputs,
        "plot": options.PlotFile,
        "samples": options.Samples,
    },
)
