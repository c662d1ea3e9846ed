"""What each step means for the task at the top of its tree."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from hrasim.model.formulas import GATES
from hrasim.model.outputs import ScenarioModel
from hrasim.symbolic.functions import largest, total, where_less
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import lift

_TIE = 1e-9


def worst_shares(heps: Sequence[Value]) -> list[Value]:
    """1 for the highest HEP and 0 for the rest. Steps that tie split the 1 evenly."""
    threshold = largest(heps) * (1 - _TIE)
    leads = [where_less(hep, threshold, 0.0, 1.0) for hep in heps]
    share = 1 / total(leads)
    return [lead * share for lead in leads]


def without_each_leaf(model: ScenarioModel, top: str) -> Iterator[tuple[str, Any]]:
    """Each leaf under a task, and the task's HEP before its cap if that leaf never fails.

    Gates are associative, so a step's siblings are joined once, from running totals in both
    directions. The cost grows with the number of leaves, not with its square.
    """

    def visit(name: str, ancestors: list[tuple[Any, list[Any]]]) -> Iterator[tuple[str, Value]]:
        task = model.scenario.tasks[name]
        if task.gate is None:
            hep: Any = 0.0
            for join, siblings in reversed(ancestors):
                hep = join(*siblings, hep)
            yield name, hep
            return
        gate = GATES[task.gate]

        def join_here(*heps: Any) -> Any:
            return lift(lambda *values: gate(values), *heps)

        heps = [model.uncapped(step) for step in task.steps]
        before = [[], *([hep] for hep in itertools.accumulate(heps[:-1], join_here))]
        after = [[], *([hep] for hep in itertools.accumulate(heps[:0:-1], join_here))][::-1]
        for step, earlier, later in zip(task.steps, before, after, strict=True):
            yield from visit(step, [*ancestors, (join_here, earlier + later)])

    return visit(top, [])
