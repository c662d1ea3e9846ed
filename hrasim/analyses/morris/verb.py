"""`hrasim morris`."""

from typing import Annotated

from typer import Option

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Screen the uncertain factors, one step at a time.",
    options={
        "outputs": options.Outputs,
        "scenarios": options.Scenarios,
        "scale": options.Scale,
        "groups": options.Groups,
        "trajectories": Annotated[
            int | None,
            Option("--trajectories", "--samples", "-n", help="How many. The default is 200."),
        ],
    },
)
