"""`hrasim disagreement`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Rank the questions on which the experts differ.",
    options={"output": options.Output, "samples": options.Samples},
)
