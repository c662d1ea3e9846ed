"""Formulas on trapezoidal fuzzy numbers, whose corners may themselves be sampled."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrasim.symbolic.functions import clip, dot, exp10, is_constant, trapezoid_quantile, where_less
from hrasim.symbolic.graph import Value

_TINY = 1e-100  # It keeps a crisp number, which has no width, from dividing by 0.
_LEAST_POSSIBILITY = 1e-9  # Its probability is below every float.


class Corners(NamedTuple):
    """The membership rises from a to b, is 1 up to c, and falls to d."""

    a: Value
    b: Value
    c: Value
    d: Value


def centre_of_area(corners: Corners) -> Value:
    """((c + d)² − cd − (a + b)² + ab) / (3 (c + d − a − b)), measured from a so as to keep its digits.

    >>> round(float(centre_of_area(Corners(0.0284, 0.0568, 0.1284, 0.2284))), 4)
    0.1133
    """
    b, c, d = (corner - corners.a for corner in corners[1:])
    return corners.a + (c * c + c * d + d * d - b * b) / (3 * (c + d - b) + _TINY)


def within_cut(corners: Corners, alpha: Value, position: Value) -> Value:
    """Return a value in the cut [a + α(b − a), d − α(d − c)]: its low end at 0, and its high end at 1."""
    a, b, c, d = corners
    low, high = a + alpha * (b - a), d - alpha * (d - c)
    return low + position * (high - low)


def membership_quantile(u: Value, corners: Corners) -> Value:
    """The inverse CDF of the membership function, taken as a density."""
    a, b, c, d = corners
    if is_constant(a) and is_constant(b) and is_constant(c) and is_constant(d) and a < d:
        return trapezoid_quantile(u, a, b, c, d)
    span = (d - a) + (c - b)
    rising = a + np.sqrt(clip(u * span * (b - a), 0.0, math.inf))
    falling = d - np.sqrt(clip((1 - u) * span * (d - c), 0.0, math.inf))
    flat = (a + b + u * span) / 2
    return where_less(u * span, b - a, rising, where_less((1 - u) * span, d - c, falling, flat))


def onisawa_probability(possibility: Value) -> Value:
    """Convert a failure possibility, from 0 to 1, to a probability (Onisawa 1988).

    >>> round(float(onisawa_probability(0.5)), 4)
    0.005
    """
    x = clip(possibility, _LEAST_POSSIBILITY, 1.0)
    return exp10(-2.301 * clip(1 / x - 1, 0.0, math.inf) ** (1 / 3))


def weighted_corners(weights: Sequence[Value], opinions: Sequence[Corners]) -> Corners:
    return Corners(*(dot(weights, corner) for corner in zip(*opinions, strict=True)))


def average_agreements(opinions: Sequence[Sequence[float]]) -> list[float]:
    """Return each expert's mean similarity to the others (Hsu and Chen 1996).

    The similarity of two is 1 less the mean absolute difference of their four corners.
    """
    if len(opinions) == 1:
        return [1.0]
    sums = [0.0] * len(opinions)
    for (i, one), (j, other) in itertools.combinations(enumerate(opinions), 2):
        similarity = 1 - math.fsum(abs(x - y) for x, y in zip(one, other, strict=True)) / 4
        sums[i] += similarity
        sums[j] += similarity
    return [whole / (len(opinions) - 1) for whole in sums]


def relative_agreements(agreements: Sequence[float]) -> list[float]:
    whole = math.fsum(agreements)
    return [agreement / whole if whole else 1 / len(agreements) for agreement in agreements]


def consensus_coefficients(
    weights: Sequence[Value], relative: Sequence[float], relaxation: float
) -> list[Value]:
    """CC = relaxation × weight + (1 − relaxation) × relative agreement. Each list sums to 1."""
    pairs = zip(weights, relative, strict=True)
    return [relaxation * weight + (1 - relaxation) * agreement for weight, agreement in pairs]
