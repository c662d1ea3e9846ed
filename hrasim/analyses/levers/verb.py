"""`hrasim levers`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Rank the conditions by how much improving each would help.",
    options={"outputs": options.Outputs, "samples": options.Samples},
)
