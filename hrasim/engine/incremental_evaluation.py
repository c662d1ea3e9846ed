"""Change a few columns at a time, and look at the outputs. A large model works out only what they feed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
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
_SLOWDOWN_WITH_KEPT_ROWS = 4  # Rows that are all kept do not stay in the cache.


class GroupChange(NamedTuple):
    """One step along a path through the unit cube: new values for one group of columns."""

    group: int
    values: Floats
    """A row for each of the group's columns."""
    is_evaluated: bool = True
    """Whether the outputs are wanted after this step."""


class PathEvaluator:
    """Gives the outputs along a path, by working out the whole function after each change."""

    def __init__(self, function: Callable[[Floats], Floats], groups: Groups) -> None:
        """`function` takes a row for each column and gives a row for each output."""
        self.function, self.groups = function, groups

    def along(self, start: Floats, changes: Iterable[GroupChange]) -> Floats:
        """Return the outputs at the start and after each evaluated change, by output, step and point."""
        size = start.shape[1]
        side_by_side = max(1, BLOCK // size)  # The kernel works out a whole block anyway.
        waiting = np.empty((len(start), side_by_side, size))
        points = start.copy() if side_by_side > 1 else waiting[:, 0]
        points[:] = start

        def steps() -> Iterator[None]:
            yield
            for group, values, is_evaluated in changes:
                points[self.groups[group]] = values
                if is_evaluated:
                    yield

        def outputs_of(count: int) -> Floats:
            outputs = self.function(waiting[:, :count].reshape(len(start), -1))
            return outputs.reshape(-1, count, size).copy()

        found, count = [], 0
        for _ in steps():
            if side_by_side > 1:
                waiting[:, count] = points
            count += 1
            if count == side_by_side:
                found.append(outputs_of(count))
                count = 0
        return np.concatenate([*found, outputs_of(count)] if count else found, axis=1)


class EvaluationPlan(NamedTuple):
    """Whether to run the whole program after each change, or a part. Either gives the same bits."""

    program: Program
    groups: Groups
    code_by_group: Sequence[NDArray[np.int64]] | None
    """The code that each group feeds, from its own columns on, if that alone is worth running."""
    cost: float
    """Operations to move every group once, for each point."""

    @classmethod
    def of(
        cls, graph: Graph, values: Sequence[Value], groups: Groups, points: int
    ) -> "EvaluationPlan":
        """Return the cheaper plan, where `points` paths are followed side by side."""
        program = assemble(graph, values)
        whole_cost = len(groups) * (len(program.code) + 4 * len(program.columns))
        whole = cls(program, groups, None, whole_cost)
        if len(groups) <= _FEW_GROUPS or len(program.code) > _MOST_ROWS:
            return whole
        instruction_cost = _SLOWDOWN_WITH_KEPT_ROWS * whole_blocks(points) / points
        with_kept_rows = assemble(graph, values, keeps_rows=True)
        budget = min(whole_cost / instruction_cost, _MOST_INSTRUCTIONS)
        code = _code_by_group(with_kept_rows, groups, budget)
        if not code:
            return whole
        return cls(with_kept_rows, groups, code, instruction_cost * sum(map(len, code)))

    def evaluator(self, points: int, stop: StopFlag) -> PathEvaluator:
        if self.code_by_group:
            return _IncrementalEvaluator(self, points, stop)
        return PathEvaluator(ProgramRunner(self.program, points, stop).evaluate, self.groups)


def _code_by_group(
    program: Program, groups: Groups, budget: float
) -> list[NDArray[np.int64]] | None:
    """Return, for each group, the instructions that read its columns and all that depend on those.

    None if they come to more than `budget` instructions in all.
    """
    readers, column_places = _dependencies(program)
    code_by_group = []
    for group in groups:
        starts = [column_places[column] for column in group]
        reached: set[int] = set()
        waiting = list(starts)
        while waiting:
            new = [place for place in readers[waiting.pop()] if place not in reached]
            reached.update(new)
            waiting += new
        code = program.code[starts + sorted(reached)]
        budget = budget - len(code) - program.stores
        if budget < 0:
            return None
        code_by_group.append(code)
    return code_by_group


def _dependencies(program: Program) -> tuple[list[list[int]], dict[int, int]]:
    """Return the instructions that read each one's result, and the one that loads each column.

    Instructions go by their places in the code. Those that store outputs are left out.
    """
    code, operand_rows = program.code.tolist(), (program.offsets // STRIDE).tolist()
    readers: list[list[int]] = [[] for _ in code]
    writer_of_row: dict[int, int] = {}
    column_places = {}
    for place, (op, target, first, count) in enumerate(code):
        if op == Op.STORE:
            continue
        if op == Op.UNIT:
            column_places[first] = place
        if op == Op.SPLINE:
            count = 1  # Its second operand is a table, and no row.
        for row in operand_rows[first : first + count]:
            if row != 0:  # Row 0 stands for a constant.
                readers[writer_of_row[row]].append(place)
        writer_of_row[target // STRIDE] = place
    return readers, column_places


class _IncrementalEvaluator(PathEvaluator):
    """Gives the outputs along a path, by running again only the code that each change feeds."""

    def __init__(self, plan: EvaluationPlan, points: int, stop: StopFlag) -> None:
        program = plan.program
        most_stores = program.stores * (len(plan.groups) + 1)
        self._runner = ProgramRunner(replace(program, stores=most_stores), points, stop)
        super().__init__(
            lambda points: self._runner.evaluate(points)[: program.stores], plan.groups
        )
        self._plan = plan
        self._store_code = program.code[program.code[:, 0] == Op.STORE]
        self._points = np.empty((0, BLOCK))

    def along(self, start: Floats, changes: Iterable[GroupChange]) -> Floats:
        """Run the whole path as one long program: all the code once, and then each change's."""
        program, code_by_group, size = self._plan.program, self._plan.code_by_group, start.shape[1]
        assert code_by_group
        pieces, input_rows = [program.code], [start]
        for group, values, is_evaluated in changes:
            pieces.append(code_by_group[group])
            if is_evaluated:
                pieces.append(self._store_code)
            input_rows.append(values)
        code, input_count = np.concatenate(pieces), sum(map(len, input_rows))

        # Each change reads its own rows of the input, and each evaluation fills its own outputs.
        later = code[len(program.code) :]
        is_unit, is_store = later[:, 0] == Op.UNIT, later[:, 0] == Op.STORE
        later[is_unit, 2] = np.arange(len(start), input_count)
        stored = program.stores + np.count_nonzero(is_store)
        assert stored <= len(self._runner.outputs)  # The kernel checks no bounds.
        later[is_store, 1] += np.arange(program.stores, stored) // program.stores * program.stores

        if len(self._points) != input_count:
            self._points = np.full((input_count, whole_blocks(size)), 0.5)
        np.concatenate(input_rows, out=self._points[:, :size])
        outputs = self._runner.evaluate_first(self._points, size, code)[:stored]
        return outputs.reshape(-1, program.stores, size).swapaxes(0, 1).copy()
