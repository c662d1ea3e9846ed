from hrasim.analyses.common import options
from hrasim.analyses.verb import Verb

VERB = Verb("Compare each output's spread with its mean.", options={"samples": options.Samples})
