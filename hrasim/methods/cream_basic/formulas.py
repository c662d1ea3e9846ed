"""Basic CREAM, as Lee et al. (2024) give it."""

import math

from hrasim.symbolic.functions import exp10
from hrasim.symbolic.graph import Value


def hep(beta: Value, can_reduce: int = 9, can_improve: int = 7, hep_min: float = 1e-4) -> Value:
    """From `hep_min` in the best context to 1 in the worst (Lee et al., equations 2 to 7).

    `beta` is the number of CPCs that reduce reliability, less the number that improve it. The
    defaults are the paper's, and give its equation 7: 0.00562 × 10^(0.25 β).

    >>> round(float(hep(beta=0)), 5)
    0.00562
    """
    return exp10(math.log10(hep_min) * (can_reduce - beta) / (can_reduce + can_improve))
