"""The options that verbs share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

StudyFile = Annotated[
    Path,
    Argument(
        metavar="STUDY",
        help="A study in YAML, JSON or xlsx, or a saved result to run again.",
        readable=False,
    ),
]
Samples = Annotated[
    int | None,
    # The library reads the text, so that 1e7 works and a bad count gets its usual message.
    Option("--samples", "-n", parser=str, metavar="N", help="How many samples, such as 1e7."),
]
Seed = Annotated[int | None, Option(help="The seed of the random numbers.")]
Sets = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a value of the study. May be repeated."),
]
Threads = Annotated[int | None, Option(help="How many threads. The default is one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Sample on this Dask scheduler.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of text.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress. Warnings still appear.")]
Outputs = Annotated[
    list[str] | None,
    Option("--outputs", metavar="ID", help="An output to analyse. May be repeated."),
]
Scenarios = Annotated[
    list[str] | None,
    Option("--scenarios", metavar="NAME", help="A scenario to analyse. May be repeated."),
]
Save = Annotated[Path | None, Option("--out", "-o", metavar="FILE.nc", help="Save the result too.")]
Scale = Annotated[
    str | None, Option(help="The scale of the output: log10, the default, or linear.")
]
Groups = Annotated[
    list[str] | None,
    Option("--group", metavar="NAME=PATTERN", help="Join factors, as in nominal='nominal/*'."),
]
Limits = Annotated[
    list[float] | None,
    Option(
        "--limit", metavar="P", help="Report the probability of exceeding this. May be repeated."
    ),
]
Rtol = Annotated[
    float | None,
    Option(help="Sample until standard errors are this fraction, up to --samples or else 1e8."),
]
InputPath = Annotated[
    str, Argument(metavar="PATH", help="A number in the study, such as method/slope.")
]
Output = Annotated[
    str | None, Option(metavar="ID", help="The output to go by. The default is the main one.")
]
Sampler = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="random; sobol for smaller errors; or importance, for long tails and rare limits too. "
        "The default is the study's.",
    ),
]


PlotFile = Annotated[Path | None, Option(metavar="FILE", help="Draw it, as .png or .svg.")]
