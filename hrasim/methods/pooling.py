"""Pool experts' beliefs about one CPC, or their HEPs. The weights are positive and sum to 1."""

from collections.abc import Callable, Sequence

import numpy as np

from hrasim.symbolic.functions import dot, largest, product, total, where_less
from hrasim.symbolic.graph import Value, same
from hrasim.uncertainty.inputs import Belief

_TIE = 1e-12

Pool = Callable[[Sequence[Belief], Sequence[Value]], Belief]


def _unless_unanimous(pool: Pool) -> Pool:
    """Wrap a pool so that a panel that is all certain of one level, or all ignorant, gives just that."""

    def pooled(beliefs: Sequence[Belief], weights: Sequence[Value]) -> Belief:
        first = beliefs[0]
        if 1 in (*first.masses, first.ignorance) and all(belief == first for belief in beliefs):
            return first
        return pool(beliefs, weights)

    return pooled


@_unless_unanimous
def linear(beliefs: Sequence[Belief], weights: Sequence[Value]) -> Belief:
    """The weighted mean."""
    masses, ignorance = zip(*beliefs, strict=True)
    levels = zip(*masses, strict=True)
    return Belief(tuple(dot(weights, level) for level in levels), dot(weights, ignorance))


@_unless_unanimous
def evidential(beliefs: Sequence[Belief], weights: Sequence[Value]) -> Belief:
    """Evidential reasoning (Xi et al., equations 2 to 12), with the recursion multiplied out.

    Each expert contributes one factor to each product, so their order cannot matter.
    """

    def left_by(committed: Sequence[Value]) -> Value:
        return product(1 - w * part for w, part in zip(weights, committed, strict=True))

    assigned = [1 - belief.ignorance for belief in beliefs]
    unassigned = left_by(assigned)  # equation 7
    masses = [
        left_by([whole - mass for whole, mass in zip(assigned, level, strict=True)]) - unassigned
        for level in zip(*(belief.masses for belief in beliefs), strict=True)
    ]
    ignorance = unassigned - left_by([1.0] * len(beliefs))  # equations 8 and 9
    scale = 1 / total([*masses, ignorance])  # equations 10 to 12
    return Belief(tuple(mass * scale for mass in masses), ignorance * scale)


@_unless_unanimous
def majority(beliefs: Sequence[Belief], weights: Sequence[Value]) -> Belief:
    """The level with the most linear belief, and the worse one on a tie (Lee et al.)."""
    masses = linear(beliefs, weights).masses
    most = largest(masses)
    chosen: list[Value] = []
    for place in reversed(range(len(masses))):
        named = any(belief.masses[place] for belief in beliefs)
        leads = where_less(masses[place], most * (1 - _TIE), 0.0, 1.0) if named else 0.0
        chosen.insert(0, leads * (1 - total(chosen)))
    return Belief(tuple(chosen))


def geometric_mean(heps: Sequence[Value], weights: Sequence[Value]) -> Value:
    """The weighted geometric mean.

    >>> round(float(geometric_mean([0.1, 0.001], [0.5, 0.5])), 6)
    0.01
    """
    if all(same(hep, heps[0]) for hep in heps):
        return heps[0]
    return np.exp(dot(weights, [np.log(largest([hep, 1e-300])) for hep in heps]))


POOLS: dict[str, Pool] = {"evidential": evidential, "linear": linear, "majority": majority}
