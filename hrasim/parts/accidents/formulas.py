"""Frequencies, lives and money, as in IMO's guidelines for Formal Safety Assessment."""

from collections.abc import Sequence

import numpy as np

from hrasim.kernels.layout import TIE
from hrasim.symbolic.functions import compare, divide, dot, total, where, where_less
from hrasim.symbolic.graph import Value


def normalised(shares: Sequence[Value]) -> list[Value]:
    scale = divide(1.0, total(shares))
    return [share * scale for share in shares]


def at_least(shares: Sequence[Value], fatalities: Sequence[Value], least: Value) -> Value:
    """The share of accidents with at least so many dead. Times the frequency, it is F(N).

    >>> at_least([0.9, 0.09, 0.01], [0, 2, 80], least=10)
    0.01
    """
    return dot(shares, [compare(dead, least, 0.0, 1.0, 1.0) for dead in fatalities])


@np.errstate(all="ignore")
def annuity(years: Value, rate: Value) -> Value:
    """A = (1 − (1 + r)^−T) / r: what 1 a year is worth today. It is T when r is 0.

    >>> round(float(annuity(years=25, rate=0.05)), 4)
    14.0939
    """
    return where(rate, divide(-np.expm1(-years * np.log1p(rate)), rate), years)


def saving(before: Value, after: Value) -> Value:
    """The fall in a risk. It is exactly 0 where the two differ by mere round-off.

    >>> float(saving(0.1 + 0.2, 0.3)), float(saving(3.0, 1.0))
    (0.0, 2.0)
    """
    fall = before - after
    return where_less(abs(fall), TIE * abs(before), 0.0, fall)


def net_benefit(value_of_life: Value, lives_saved: Value, benefit: Value, cost: Value) -> Value:
    return value_of_life * lives_saved + benefit - cost
