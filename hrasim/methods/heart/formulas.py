"""HEART (Williams, 1988), and SOHRA as Uflaz et al. give it. The two differ only in their multipliers."""

from collections.abc import Sequence

from hrasim.symbolic.functions import product
from hrasim.symbolic.graph import Value


def hep(nominal: Value, apoas: Sequence[Value], multipliers: Sequence[Value]) -> Value:
    """HEP = nominal × Π((multiplier − 1) × APOA + 1), over a step's error-producing conditions.

    An APOA is the part of an EPC's full effect that applies, from 0 to 1.

    >>> round(hep(nominal=0.003, apoas=[0.1], multipliers=[11]), 6)
    0.006
    """
    pairs = zip(apoas, multipliers, strict=True)
    return product(1 + apoa * (multiplier - 1) for apoa, multiplier in pairs) * nominal
