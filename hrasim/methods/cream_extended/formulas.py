"""Extended CREAM, as Lee et al. (2024) give it. Xi et al.'s weights are in `dematel.py`."""

from collections.abc import Iterable

import numpy as np

from hrasim.symbolic.functions import exp10, total
from hrasim.symbolic.graph import Value


def hep(nominal: Value, beta: Value, slope: Value = 0.25) -> Value:
    """CFP = CFP0 × 10^(kβ) (Lee et al., equation 7), with a failure type's nominal value as CFP0.

    >>> round(float(hep(nominal=0.007, beta=2.2)), 4)  # Table 12, collision
    0.0248
    """
    return nominal * context_multiplier(beta, slope)


def context_multiplier(beta: Value, slope: Value = 0.25) -> Value:
    """10^(kβ): what equation 7 multiplies a nominal value by."""
    return exp10(slope * beta)


def context_index(piis: Iterable[Value]) -> Value:
    """β, the sum of the CPCs' performance influence indices (Lee et al., equation 8).

    >>> round(context_index([1.9, -1.4, 1.2]), 1)
    1.7
    """
    return total(piis)


def total_weight(log_weights: Iterable[Value]) -> Value:
    """The product of the CPCs' weighting factors, by which Hollnagel multiplies a nominal value.

    It takes their logarithms, so that a blend or a point value can give the expected one.

    >>> round(float(total_weight([np.log(5), np.log(0.8)])), 6)
    4.0
    """
    return np.exp(total(log_weights))
