"""Exact probabilities of Boolean functions, through binary decision diagrams."""

import functools
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from hrasim import limits
from hrasim.symbolic.functions import mix
from hrasim.symbolic.graph import Value

Gates = tuple[tuple[int, tuple[int, ...]], ...]
"""How many steps must fail, and which they are: events by their numbers, and then gates by theirs."""

_WORKING_ROOM = 4  # The steps on the way to a diagram may be larger than it is.
_WORTH_SEARCHING = 100  # nodes
_STACK_BYTES = 2**26  # oxidd's default, 1 GiB a manager, fails under a limit on memory.


class TooLarge(Exception):
    pass


class Diagram(NamedTuple):
    nodes: Sequence[tuple[int, int, int]]
    """An event, and the nodes for its success and its failure. 0 and 1 are the two ends."""
    root: int

    def probability(self, events: Sequence[Value]) -> Value:
        """Only sums of products, so a rare failure keeps its digits."""
        values: list[Value] = [0.0, 1.0]
        for event, works, fails in self.nodes:
            values.append(mix(events[event], values[works], values[fails]))
        return values[self.root]


@functools.lru_cache(maxsize=4096)
def diagram(events: int, gates: Gates) -> Diagram:
    """Of the last gate, in the best of a few orders of the events."""
    best, size = None, limits.DIAGRAM_NODES
    for order in dict.fromkeys(_orders(events, gates)):
        found = _build(order, gates, _WORKING_ROOM * max(size, 5000))
        if found and found[0] <= size:
            size, best = found[0], (order, found[1])
            if size < _WORTH_SEARCHING:
                break
    if best is None:
        raise TooLarge
    return _listed(*best)


def _orders(events: int, gates: Gates) -> Iterator[tuple[int, ...]]:
    """Depth first, which keeps events that act together near each other."""
    weights, uses = [1.0] * events, [0] * (events + len(gates))
    for _, steps in gates:
        weights.append(sum(weights[step] for step in steps))
        for step in steps:
            uses[step] += 1
    keys: list[Callable[[int], Any]] = [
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
            if (step := waiting.pop()) not in seen:
                seen[step] = None
                waiting += sorted(gates[step - events][1], key=key)[::-1] if step >= events else ()
        yield tuple(step for step in seen if step < events)


def _build(order: Sequence[int], gates: Gates, room: int) -> tuple[int, Any] | None:
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    manager = BDDManager(room + 4 * len(order), min(room, 2**16), 1)
    manager.add_vars(len(order))
    levels = {event: level for level, event in enumerate(order)}
    functions: list[Any] = [manager.var(levels[event]) for event in range(len(order))]
    try:
        for needed, steps in gates:
            reached = [manager.true()] + [manager.false()] * needed
            # From the last event up, so that each new one goes on top.
            ordered = sorted(
                (functions[step] for step in steps), key=lambda f: -(f.node_level() or 0)
            )
            for seen, step in enumerate(ordered, 1):
                for count in reversed(
                    range(max(needed - (len(steps) - seen), 1), min(seen, needed) + 1)
                ):
                    reached[count] = step.ite(reached[count - 1], reached[count])
            functions.append(reached[needed])
    except DDMemoryError:
        return None
    return functions[-1].node_count(), functions[-1]


def _listed(order: Sequence[int], root: Any) -> Diagram:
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
