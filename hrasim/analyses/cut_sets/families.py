"""All the minimal cut sets of a decision diagram, held as one zero-suppressed diagram (Rauzy 1993)."""

import heapq
import itertools
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from hrasim.errors import StudyError
from hrasim.model.decision_diagrams import Diagram

_NO_SET, _EMPTY_SET = 0, 1
_MOST_RESULTS_KEPT = 5_000_000


@contextmanager
def _room_to_recurse(depth: int) -> Iterator[None]:
    """Calls from Python to Python take no room on the C stack, so the limit can safely be raised."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


class CutSets:
    """Each node is a family of sets: those without its level's event, and those with it.

    Events that must hold are left out of a set, so a diagram need not be coherent.
    """

    def __init__(self, diagram: Diagram, fixed: Mapping[int, bool]) -> None:
        """`fixed` says of some events whether they always fail, or never do. They are in no set."""
        self._events = diagram.order
        depth = len(diagram.order)
        self._nodes = [(depth, _NO_SET, _NO_SET), (depth, _NO_SET, _NO_SET)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._results: dict[tuple[int, int], int] = {}
        levels = {event: level for level, event in enumerate(diagram.order)}
        families = [_NO_SET, _EMPTY_SET]
        with _room_to_recurse(3 * depth):
            for event, holds, fails in diagram.nodes:
                if event in fixed:
                    families.append(families[fails if fixed[event] else holds])
                else:
                    with_it = self._without_supersets(families[fails], families[holds])
                    families.append(self._node(levels[event], families[holds], with_it))
                if len(self._results) > _MOST_RESULTS_KEPT:
                    self._results.clear()
                    if len(self._nodes) > _MOST_RESULTS_KEPT:
                        raise StudyError(
                            "These cut sets are too many to hold. Take a smaller branch."
                        )
        self._root = families[diagram.root]
        self._results.clear()
        self._in_use = self._under_root()

    def _node(self, level: int, without_it: int, with_it: int) -> int:
        if with_it == _NO_SET:
            return without_it
        node = level, without_it, with_it
        if (number := self._numbers.get(node)) is None:
            number = self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return number

    def _without_supersets(self, family: int, others: int) -> int:
        """Return the sets of a family that hold none of the others. Both families are minimal."""
        if family in (_NO_SET, others) or others == _EMPTY_SET:
            return _NO_SET
        if others == _NO_SET or family == _EMPTY_SET:
            return family
        if (found := self._results.get((family, others))) is None:
            level, without_it, with_it = self._nodes[family]
            other_level, others_without, others_with = self._nodes[others]
            if level > other_level:
                found = self._without_supersets(family, others_without)
            else:
                if level == other_level:
                    with_it = self._without_supersets(with_it, others_with)
                rest = others_without if level == other_level else others
                found = self._node(
                    level,
                    self._without_supersets(without_it, rest),
                    self._without_supersets(with_it, rest),
                )
            self._results[family, others] = found
        return found

    def _under_root(self) -> list[int]:
        """Return the nodes that the root leads to, each after its two."""
        reached = {self._root}
        for number in range(self._root, _EMPTY_SET, -1):
            if number in reached:
                reached.update(self._nodes[number][1:])
        return sorted(reached - {_NO_SET, _EMPTY_SET})

    @property
    def count(self) -> int:
        counts = {_NO_SET: 0, _EMPTY_SET: 1}
        for number in self._in_use:
            _, without_it, with_it = self._nodes[number]
            counts[number] = counts[without_it] + counts[with_it]
        return counts[self._root]

    def most_among(self, events: set[int]) -> int:
        """Return the most of these events that any one set has."""
        most = {_NO_SET: 0, _EMPTY_SET: 0}
        for number in self._in_use:
            level, without_it, with_it = self._nodes[number]
            most[number] = max(most[without_it], most[with_it] + (self._events[level] in events))
        return most[self._root]

    def highest_first(self, weights: Sequence[float]) -> Iterator[tuple[float, tuple[int, ...]]]:
        """Yield each set with the product of its events' weights. Only those asked for are listed."""
        best = {_NO_SET: -1.0, _EMPTY_SET: 1.0}
        for number in self._in_use:
            level, without_it, with_it = self._nodes[number]
            best[number] = max(best[without_it], weights[self._events[level]] * best[with_it])
        turns = itertools.count()  # They settle ties.
        waiting: list[tuple[float, int, int, float, tuple[int, ...]]] = []

        def put_off(number: int, product: float, members: tuple[int, ...]) -> None:
            if number != _NO_SET:
                heapq.heappush(
                    waiting, (-product * best[number], next(turns), number, product, members)
                )

        put_off(self._root, 1.0, ())
        while waiting:
            _, _, number, product, members = heapq.heappop(waiting)
            while number != _EMPTY_SET:
                level, without_it, with_it = self._nodes[number]
                event = self._events[level]
                taken = with_it, product * weights[event], (*members, event)
                if best[without_it] >= best[number]:
                    put_off(*taken)
                    number = without_it
                else:
                    put_off(without_it, product, members)
                    number, product, members = taken
            yield product, members
