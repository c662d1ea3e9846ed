"""`hrasim steps`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Rank the steps by how much fixing each would help.",
    options={"scenarios": options.Scenarios, "samples": options.Samples},
)
