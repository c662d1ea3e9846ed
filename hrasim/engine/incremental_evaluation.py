"""Change a few columns at a time, and look at the outputs. A large model works out only what they feed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.program_runner import Floats, ProgramRunner, StopFlag, whole_blocks
from hrasim.symbolic.graph import Graph, Value
from hrasim.symbolic.opcodes import BLOCK, STRIDE, Op
from hrasim.symbolic.program import Program, assemble

Groups = Sequence[list[int]]
"""Columns that move together."""

_FEW_GROUPS = 16
_MOST_ROWS = 60_000  # of 4 kB each
_MOST_INSTRUCTIONS = 3_000_000
_SLOWER = 4  # Rows that are all kept do not stay in the cache.


class GroupChange(NamedTuple):
    group: int
    values: Floats
    """A row for each of its columns."""
    is_evaluated: bool = True


class PathEvaluator:
    """Works the whole function out at every look."""

    def __init__(self, function: Callable[[Floats], Floats], groups: Groups) -> None:
        """`function` takes a row for each column and gives a row for each output."""
        self.function, self.groups = function, groups

    def along(self, start: Floats, moves: Iterable[GroupChange]) -> Floats:
        """The outputs at the start and at each look, by output, look and point."""
        points, seen = start.copy(), [self.function(start).copy()]
        for group, values, is_evaluated in moves:
            points[self.groups[group]] = values
            if is_evaluated:
                seen.append(self.function(points).copy())
        return np.stack(seen, 1)


class EvaluationPlan(NamedTuple):
    """How to walk some outputs. Either way gives the same bits."""

    program: Program
    groups: Groups
    fed: Sequence[NDArray[np.int64]] | None
    """The code that each group feeds, from its own columns on, if that alone is worth running."""
    cost: float
    """Operations to move every group once, for each point."""

    @classmethod
    def of(
        cls, graph: Graph, values: Sequence[Value], groups: Groups, points: int
    ) -> "EvaluationPlan":
        """`points` is how many walk in step with each other."""
        program = assemble(graph, values)
        whole = cls(
            program, groups, None, len(groups) * (len(program.code) + 4 * len(program.columns))
        )
        if len(groups) <= _FEW_GROUPS or len(program.code) > _MOST_ROWS:
            return whole
        each = _SLOWER * whole_blocks(points) / points
        kept = assemble(graph, values, keeps_rows=True)
        fed = _code_fed(kept, groups, min(whole.cost / each, _MOST_INSTRUCTIONS))
        return cls(kept, groups, fed, each * sum(map(len, fed))) if fed else whole

    def evaluator(self, points: int, stop: StopFlag) -> PathEvaluator:
        return (
            _IncrementalEvaluator(self, points, stop)
            if self.fed
            else PathEvaluator(ProgramRunner(self.program, points, stop).evaluate, self.groups)
        )


def _code_fed(program: Program, groups: Groups, most: float) -> list[NDArray[np.int64]] | None:
    code, rows = program.code.tolist(), (program.offsets // STRIDE).tolist()
    readers: list[list[int]] = [[] for _ in code]
    writers: dict[int, int] = {}
    of_column = {}
    for place, (op, target, first, count) in enumerate(code):
        if op == Op.UNIT:
            of_column[first] = place
        if op != Op.STORE:
            for row in filter(None, rows[first : first + (1 if op == Op.SPLINE else count)]):
                readers[writers[row]].append(place)
            writers[target // STRIDE] = place
    fed = []
    for group in groups:
        own = [of_column[column] for column in group]
        reached: set[int] = set()
        waiting = list(own)
        while waiting:
            new = [place for place in readers[waiting.pop()] if place not in reached]
            reached.update(new)
            waiting += new
        fed.append(program.code[own + sorted(reached)])
        if (most := most - len(fed[-1]) - program.stores) < 0:
            return None
    return fed


class _IncrementalEvaluator(PathEvaluator):
    def __init__(self, route: EvaluationPlan, points: int, stop: StopFlag) -> None:
        program, is_evaluated = route.program, len(route.groups) + 1
        self._machine = ProgramRunner(
            replace(program, stores=program.stores * is_evaluated), points, stop
        )
        super().__init__(
            lambda points: self._machine.evaluate(points)[: program.stores], route.groups
        )
        self._route, self._stores = route, program.code[program.code[:, 0] == Op.STORE]
        self._points = np.empty((0, BLOCK))

    def along(self, start: Floats, moves: Iterable[GroupChange]) -> Floats:
        program, fed, size = self._route.program, self._route.fed, start.shape[1]
        assert fed
        pieces, rows = [program.code], [start]
        for group, values, is_evaluated in moves:
            pieces += [fed[group], self._stores] if is_evaluated else [fed[group]]
            rows.append(values)
        code, count = np.concatenate(pieces), sum(map(len, rows))
        later = code[len(program.code) :]
        is_unit, is_store = later[:, 0] == Op.UNIT, later[:, 0] == Op.STORE
        later[is_unit, 2] = np.arange(len(start), count)
        stored = program.stores + np.count_nonzero(is_store)
        assert stored <= len(self._machine.outputs)  # The kernel checks no bounds.
        later[is_store, 1] += np.arange(program.stores, stored) // program.stores * program.stores
        if len(self._points) != count:
            self._points = np.full((count, whole_blocks(size)), 0.5)
        np.concatenate(rows, out=self._points[:, :size])
        seen = self._machine.evaluate_first(self._points, size, code)[:stored]
        return seen.reshape(-1, program.stores, size).swapaxes(0, 1).copy()
