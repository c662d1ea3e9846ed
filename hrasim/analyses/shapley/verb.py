"""`hrasim shapley`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Share the variance out among the factors, correlated or not.",
    options={
        "outputs": options.Outputs,
        "scenarios": options.Scenarios,
        "scale": options.Scale,
        "groups": options.Groups,
        "samples": options.Samples,
    },
)
