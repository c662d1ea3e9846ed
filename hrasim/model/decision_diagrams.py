"""Exact probabilities of Boolean functions, through binary decision diagrams."""

import functools
import heapq
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from hrasim import limits
from hrasim.errors import quoted
from hrasim.symbolic.functions import dot, mix, rising_probability, total
from hrasim.symbolic.graph import Value

Gates = tuple[tuple[int, tuple[int, ...]], ...]
"""For each gate, how many of its steps must fail, or else `NOT` or `XOR`, and which they are.

Steps go by number: first the events, and then the gates, each after its own steps.
"""

NOT, XOR = -1, -2

_Terms = list[tuple[Value, Value]]

_WORKING_ROOM = 4  # The steps on the way to a diagram may be larger than it is.
_ROOMS = (100_000, 800_000, 4_000_000)
"""Nodes of working room. Every order is tried in one before any is in the next."""
_WORTH_SEARCHING = 100  # nodes
_STACK_BYTES = 2**26  # oxidd's default, 1 GiB a manager, fails under a limit on memory.


class TooLarge(Exception):
    """No order of the events gave a diagram within the limits."""

    def __init__(self, nodes: int | None) -> None:
        """`nodes` is the size of the smallest diagram, or None if none could be finished."""
        self.nodes = nodes

    def fault_of(self, name: str) -> str:
        fault = f"needs more than {_ROOMS[-1]:,} nodes of working room"
        if self.nodes:
            fault = f"has {self.nodes:,} nodes, and so passes the limit of {limits.DIAGRAM_NODES:,}"
        return (
            f"the decision diagram of {quoted(name)} {fault}. Split the tree, or gather events that "
            "always come together into one branch, and repeat that."
        )


class Diagram(NamedTuple):
    nodes: Sequence[tuple[int, int, int]]
    """An event, and the nodes for its success and its failure. 0 and 1 are the two ends."""
    root: int
    order: Sequence[int]
    """Every event, from the top level down."""
    is_coherent: bool
    """Whether it is sure that no event's failure can make the whole hold."""

    def probability(self, events: Sequence[Value]) -> Value:
        """Return the chance of failure. It takes only sums of products, so a rare one keeps its digits."""
        chance = self._below(events)[self.root]
        return rising_probability(chance, events) if self.is_coherent else chance

    def chance_of_end(self, end: int, fail: Sequence[Value], hold: Sequence[Value]) -> Value:
        """Return the chance of reaching the end 0 or 1, from each event's chances of failing and holding."""
        values: list[Value] = [1.0 - end, float(end)]
        for event, works, fails in self.nodes:
            values.append(dot([hold[event], fail[event]], [values[works], values[fails]]))
        return values[self.root]

    def _below(self, events: Sequence[Value]) -> list[Value]:
        """Return the chance of failure from each node on."""
        values: list[Value] = [0.0, 1.0]
        for event, works, fails in self.nodes:
            values.append(mix(events[event], values[works], values[fails]))
        return values

    def conditionals(self, events: Sequence[Value]) -> list[tuple[Value, Value]]:
        """Return, for each event, the chance of failure if it never happens and if it always does.

        One pass back from the root gives the chance of reaching each node. A path either meets an
        event at one of its nodes, or skips its level. Nothing is subtracted, so a conditional that
        is far below the whole keeps its digits.
        """
        below, depth = self._below(events), len(self.order)
        level_of_event = {event: level for level, event in enumerate(self.order)}
        levels = [depth, depth, *(level_of_event[event] for event, _, _ in self.nodes)]
        arriving: list[_Terms] = [[] for _ in below]
        meeting: list[tuple[_Terms, _Terms]] = [([], []) for _ in events]
        skipping: dict[range, _Terms] = {range(levels[self.root]): [(1.0, below[self.root])]}
        arriving[self.root].append((1.0, 1.0))
        for number in reversed(range(2, len(below))):
            event, *children = self.nodes[number - 2]
            reached = _sum_of_products(arriving[number])
            chances = (1 - events[event], events[event])
            for child, chance, terms in zip(children, chances, meeting[event], strict=True):
                terms.append((reached, below[child]))
                arriving[child].append((reached, chance))
                if child and (skipped := range(levels[number] + 1, levels[child])):
                    skipping.setdefault(skipped, []).append((reached * chance, below[child]))
        past = _sums_over_ranges(
            {span: _sum_of_products(terms) for span, terms in skipping.items()}, range(depth)
        )
        by_event = dict(zip(self.order, past, strict=True))
        return [
            (by_event[event] + _sum_of_products(works), by_event[event] + _sum_of_products(fails))
            for event, (works, fails) in enumerate(meeting)
        ]


def _sum_of_products(terms: _Terms) -> Value:
    return dot((first for first, _ in terms), (second for _, second in terms))


def _sums_over_ranges(
    amounts: Mapping[range, Value], places: range, so_far: Value = 0.0
) -> list[Value]:
    """Return, for each place, the sum of the amounts whose ranges hold it. It halves the places in turn."""
    covering, partly = [so_far], {}
    for span, amount in amounts.items():
        if places[0] in span and places[-1] in span:
            covering.append(amount)
        elif span.start < places.stop and places.start < span.stop:
            partly[span] = amount
    if len(places) == 1:
        return [total(covering)]
    halves = places[: len(places) // 2], places[len(places) // 2 :]
    return [found for half in halves for found in _sums_over_ranges(partly, half, total(covering))]


def vote_diagram(needed: int, events: int) -> Diagram:
    """Return the diagram of a gate that fails if at least so many of its events do."""
    return diagram(events, ((needed, tuple(range(events))),))


@functools.lru_cache(maxsize=4096)
def diagram(events: int, gates: Gates) -> Diagram:
    """Return the diagram of the last gate, in the best of a few orders of the events."""
    is_coherent = all(needed > 0 for needed, _ in gates)
    orders = list(dict.fromkeys(_candidate_orders(events, gates)))
    built: set[Sequence[int]] = set()
    best = None
    for room in _ROOMS:
        if room == _ROOMS[1]:
            orders = list(dict.fromkeys([_heaviest_first(events, gates), *orders]))
        best = _smallest(
            [order for order in orders if order not in built], gates, room, best, built
        )
        if best and best.size <= limits.DIAGRAM_NODES:
            break
    if best is None or best.size > limits.DIAGRAM_NODES:
        raise TooLarge(best.size if best else None)
    return _as_diagram(best.order, best.root, is_coherent)


class _Built(NamedTuple):
    order: Sequence[int]
    root: Any
    size: int


def _smallest(
    orders: Sequence[Sequence[int]],
    gates: Gates,
    room: int,
    best: _Built | None,
    built: set[Sequence[int]],
) -> _Built | None:
    """Build a diagram in each order, and add those that fitted in the room to `built`.

    Once one is within the limit, the others get only the room to beat it.
    """
    for order in orders:
        root = _build_bdd(order, gates, room)
        if root is None:
            continue
        built.add(order)
        if best is None or root.node_count() <= best.size:
            best = _Built(order, root, root.node_count())
        if best.size < _WORTH_SEARCHING:
            break
        if best.size <= limits.DIAGRAM_NODES:
            room = min(room, _WORKING_ROOM * max(best.size, 5000))
    return best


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
    return (_depth_first(events, gates, key) for key in keys)


def _depth_first(events: int, gates: Gates, key: Callable[[int], Any]) -> tuple[int, ...]:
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
    return tuple(step for step in seen if step < events)


def _heaviest_first(events: int, gates: Gates) -> tuple[int, ...]:
    """Order the events by Minato's dynamic weights, which suit trees whose branches share much.

    The top's weight is shared out evenly down through each gate. The heaviest event goes next, and
    the weights are shared out again without it.
    """
    order: list[int] = []
    is_left = [True] * events
    at_a_time = 1 + events * len(gates) // 10**6
    while len(order) < events:
        del is_left[events:]
        for _, steps in gates:
            is_left.append(any(is_left[step] for step in steps))
        weights = [0.0] * (len(is_left) - 1) + [1.0]
        for number in reversed(range(len(gates))):
            left = [step for step in gates[number][1] if is_left[step]]
            for step in left:
                weights[step] += weights[events + number] / len(left)
        waiting = (event for event in range(events) if is_left[event])
        for event in heapq.nlargest(at_a_time, waiting, key=weights.__getitem__):
            order.append(event)
            is_left[event] = False
    return tuple(order)


def _build_bdd(order: Sequence[int], gates: Gates, room: int) -> Any | None:
    """Return the last gate as an oxidd function, or None if it needs more than `room` nodes.

    oxidd collects garbage on a thread of its own once it is nearly full, so whether a function then
    fits is a matter of timing. It is collected here well before that, and so every run gives one answer.
    """
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    manager = BDDManager(4 * room + 4 * len(order), max(min(room, 2**16), room // 2), 1)
    manager.add_vars(len(order))
    levels = {event: level for level, event in enumerate(order)}
    functions: list[Any] = [manager.var(levels[event]) for event in range(len(order))]
    last_uses = {step: number for number, (_, steps) in enumerate(gates) for step in steps}

    def has_room() -> bool:
        if manager.num_inner_nodes() > 2 * room:
            manager.gc()
            return manager.num_inner_nodes() <= room
        return True

    try:
        for number, (needed, steps) in enumerate(gates):
            inputs = [functions[step] for step in steps]
            for step in steps:
                if last_uses[step] == number:
                    functions[step] = None  # Its nodes can then be collected.
            if needed in (NOT, XOR):
                functions.append(~inputs[0] if needed == NOT else inputs[0] ^ inputs[1])
                if not has_room():
                    return None
                continue
            # Whether at least 0, 1, 2 ... of the steps so far have failed.
            reached = [manager.true()] + [manager.false()] * needed
            # From the last event up, so that each new one goes on top.
            ordered = sorted(inputs, key=lambda f: -(f.node_level() or 0))
            for seen, step in enumerate(ordered, 1):
                fewest = max(needed - (len(steps) - seen), 1)  # Fewer could no longer reach it.
                for count in reversed(range(fewest, min(seen, needed) + 1)):
                    reached[count] = step.ite(reached[count - 1], reached[count])
                    if not has_room():
                        return None
            functions.append(reached[needed])
    except DDMemoryError:
        return None
    return functions[-1]


def _as_diagram(order: Sequence[int], root: Any, is_coherent: bool) -> Diagram:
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
    return Diagram(nodes, numbers[root], order, is_coherent)
