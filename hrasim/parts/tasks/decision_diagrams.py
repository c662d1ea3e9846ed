"""Exact probabilities of Boolean functions, through binary decision diagrams."""

import functools
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from hrasim import limits
from hrasim.symbolic.functions import mix
from hrasim.symbolic.graph import Value

Gates = tuple[tuple[int, tuple[int, ...]], ...]
"""For each gate, how many of its steps must fail, and which they are.

Steps go by number: first the events, and then the gates, each after its own steps.
"""

_WORKING_ROOM = 4  # The steps on the way to a diagram may be larger than it is.
_WORTH_SEARCHING = 100  # nodes
_STACK_BYTES = 2**26  # oxidd's default, 1 GiB a manager, fails under a limit on memory.


class TooLarge(Exception):
    """No order of the events gave a diagram within the limit on nodes."""


class Diagram(NamedTuple):
    nodes: Sequence[tuple[int, int, int]]
    """An event, and the nodes for its success and its failure. 0 and 1 are the two ends."""
    root: int

    def probability(self, events: Sequence[Value]) -> Value:
        """Return the chance of failure. It takes only sums of products, so a rare one keeps its digits."""
        values: list[Value] = [0.0, 1.0]
        for event, works, fails in self.nodes:
            values.append(mix(events[event], values[works], values[fails]))
        return values[self.root]


@functools.lru_cache(maxsize=4096)
def diagram(events: int, gates: Gates) -> Diagram:
    """Return the diagram of the last gate, in the best of a few orders of the events."""
    best, best_size = None, limits.DIAGRAM_NODES
    for order in dict.fromkeys(_candidate_orders(events, gates)):
        root = _build_bdd(order, gates, _WORKING_ROOM * max(best_size, 5000))
        if root is None:
            continue
        size = root.node_count()
        if size <= best_size:
            best, best_size = (order, root), size
            if size < _WORTH_SEARCHING:
                break
    if best is None:
        raise TooLarge
    return _as_diagram(*best)


def _candidate_orders(events: int, gates: Gates) -> Iterator[tuple[int, ...]]:
    """Yield a few orders of the events, from walks that take a gate's steps in different orders.

    Each walk is depth first, which keeps events that act together near each other. A step's weight
    is the number of events under it, and its uses are the gates that read it.
    """
    weights, uses = [1.0] * events, [0] * (events + len(gates))
    for _, steps in gates:
        weights.append(sum(weights[step] for step in steps))
        for step in steps:
            uses[step] += 1
    keys: list[Callable[[int], float | tuple[float, float]]] = [
        lambda step: 0,
        lambda step: -weights[step],
        lambda step: weights[step],
        lambda step: (-uses[step], weights[step]),
        lambda step: (uses[step], -weights[step]),
    ]
    for key in keys:
        seen: dict[int, None] = {}
        waiting = [events + len(gates) - 1]
        while waiting:
            step = waiting.pop()
            if step in seen:
                continue
            seen[step] = None
            if step >= events:
                _, its_steps = gates[step - events]
                waiting += sorted(its_steps, key=key)[::-1]  # The first is to be popped first.
        yield tuple(step for step in seen if step < events)


def _build_bdd(order: Sequence[int], gates: Gates, room: int) -> Any | None:
    """Return the last gate as an oxidd function, or None if it needs more than `room` nodes."""
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    manager = BDDManager(room + 4 * len(order), min(room, 2**16), 1)
    manager.add_vars(len(order))
    levels = {event: level for level, event in enumerate(order)}
    functions: list[Any] = [manager.var(levels[event]) for event in range(len(order))]
    try:
        for needed, steps in gates:
            # Whether at least 0, 1, 2 ... of the steps so far have failed.
            reached = [manager.true()] + [manager.false()] * needed
            # From the last event up, so that each new one goes on top.
            ordered = sorted(
                (functions[step] for step in steps), key=lambda f: -(f.node_level() or 0)
            )
            for seen, step in enumerate(ordered, 1):
                fewest = max(needed - (len(steps) - seen), 1)  # Fewer could no longer reach it.
                for count in reversed(range(fewest, min(seen, needed) + 1)):
                    reached[count] = step.ite(reached[count - 1], reached[count])
            functions.append(reached[needed])
    except DDMemoryError:
        return None
    return functions[-1]


def _as_diagram(order: Sequence[int], root: Any) -> Diagram:
    """Copy an oxidd function into a plain list of nodes, each after the two that it leads to."""
    numbers = {root.manager.false(): 0, root.manager.true(): 1}
    nodes: list[tuple[int, int, int]] = []
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node in numbers:
            continue
        fails, works = node.cofactors()
        if fails in numbers and works in numbers:
            numbers[node] = len(numbers)
            nodes.append((order[node.node_level()], numbers[works], numbers[fails]))
        else:
            waiting += [node, fails, works]
    return Diagram(nodes, numbers[root])
