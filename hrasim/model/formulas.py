"""Task trees and the collision step."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from hrasim.symbolic.functions import largest, product, smallest, total
from hrasim.symbolic.graph import Value

CAP_THRESHOLD = 1 + 1e-12
"""A value above this counts as capped. One that passes 1 by round-off alone does not."""


def cap(probability: Value) -> Value:
    return np.minimum(probability, 1.0)


def any_of(heps: Sequence[Value]) -> Value:
    """Probability that at least one of some independent steps fails."""
    # Not 1 - prod(1 - p), which rounds rare failures to zero.
    return functools.reduce(lambda so_far, hep: so_far + hep * (1 - so_far), heps)


def _of_capped(join: Callable[[Sequence[Value]], Value]) -> Callable[[Sequence[Value]], Value]:
    return lambda heps: join([cap(hep) for hep in heps])


# Each gate takes and gives HEPs before their cap. Capping the terms of a sum or an extreme would
# change nothing once the result is capped, so those gates skip it.
GATES: dict[tuple[str, str], Callable[[Sequence[Value]], Value]] = {
    ("serial", "high"): largest,
    ("serial", "low"): total,
    ("serial", "none"): _of_capped(any_of),
    ("parallel", "high"): smallest,
    ("parallel", "low"): _of_capped(product),
    ("parallel", "none"): _of_capped(product),
}
SUM_GATE = ("serial", "low")
"""The only gate that can pass 1 when none of its steps does."""


def collision_per_encounter(own_ship: Value, target_ship: Value) -> Value:
    """Both ships fail to evade. The own ship's failure includes its technical failure."""
    return cap(own_ship) * cap(target_ship)


def annual_probability(per_encounter: Value, encounters: Value) -> Value:
    """Probability of at least one collision in a year (Montewka et al., equation 5)."""
    # Not 1 - (1 - p)**n, which rounds a rare event to zero. The floor keeps 0 * log(0) at 0.
    return 0.0 - np.expm1(encounters * np.maximum(np.log1p(-per_encounter), -1e300))
