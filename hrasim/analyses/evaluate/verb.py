"""`hrasim evaluate`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Work out point values, with no sampling.",
    options={"outputs": options.Outputs},
    draws_samples=False,
)
