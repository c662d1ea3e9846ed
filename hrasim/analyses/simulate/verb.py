"""`hrasim simulate`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Sample uncertainty bands, and compare the scenarios.",
    options={
        "outputs": options.Outputs,
        "limits": options.Limits,
        "rtol": options.Rtol,
        "sampler": options.Sampler,
        "samples": options.Samples,
    },
)
