"""SPAR-H at power (Gertman et al., 2005, NUREG/CR-6883)."""

from hrasim.symbolic.functions import clip, largest, mix, where_less
from hrasim.symbolic.graph import Value

NOMINAL = {"diagnosis": 0.01, "action": 0.001}
LEAST_HEP = 1e-5


def hep(nominal: Value, composite: Value, negative: Value, fails: Value = 0.0) -> Value:
    """N × C, or N × C / (N × (C − 1) + 1) when three or more multipliers are above 1.

    `composite` is C, the product of the multipliers, and `negative` how many are above 1. `fails` is 1
    if some level makes failure certain.

    >>> round(float(hep(nominal=0.01, composite=10 * 2 * 2, negative=3)), 5)
    0.28777
    """
    plain = nominal * composite
    adjusted = plain / (plain + 1 - clip(nominal, 0.0, 1.0))
    return mix(fails, largest([where_less(negative, 2.5, plain, adjusted), LEAST_HEP]), 1.0)


def both(diagnosis: Value, action: Value) -> Value:
    """1 − (1 − diagnosis)(1 − action). The report adds the two, which differs only when they are large.

    A part above 1 is passed on as it is, so that its cap is counted.

    >>> round(float(both(0.1, 0.2)), 6)
    0.28
    """
    first, second = (clip(part, 0.0, 1.0) for part in (diagnosis, action))
    return largest([first + second * (1 - first), diagnosis, action])
