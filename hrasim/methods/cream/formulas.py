"""Basic and extended CREAM."""

from hrasim.symbolic.functions import exp10
from hrasim.symbolic.graph import Value


def context_multiplier(slope: Value, beta: Value) -> Value:
    """What extended CREAM multiplies a nominal value by (Lee et al., equations 7 and 8)."""
    return exp10(slope * beta)
