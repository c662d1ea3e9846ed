"""`hrasim decide`."""

from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb(
    "Weigh the scenarios as options, and say what is worth finding out.",
    options={"output": options.Output, "groups": options.Groups, "samples": options.Samples},
)
