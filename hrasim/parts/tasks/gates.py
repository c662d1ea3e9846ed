"""How a task's HEP comes from its steps'."""

import functools
from collections.abc import Callable, Sequence

from hrasim.model.evaluation import cap
from hrasim.symbolic.functions import largest, product, smallest, total
from hrasim.symbolic.graph import Value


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
