"""`hrasim sweep`."""

from typing import Annotated

from typer import Argument

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Simulate at each of several values of one number.",
    arguments={
        "path": options.InputPath,
        "values": Annotated[list[float], Argument(help="The values to try.")],
    },
    options={
        "outputs": options.Outputs,
        "limits": options.Limits,
        "plot": options.PlotFile,
        "sampler": options.Sampler,
        "samples": options.Samples,
    },
)
