"""What each task above a step becomes if that step never fails, or always does."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from hrasim.parts.tasks.gates import TaskGate
from hrasim.parts.tasks.task import Task
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter

Hep = PerEncounter[Value]


class _Ancestor(NamedTuple):
    name: str
    task_gate: TaskGate
    others: list[Hep]
    """Its other steps, joined: those before the one in hand, and those after it."""


def with_each_leaf(
    tasks: Mapping[str, Task],
    top: str,
    uncapped: Callable[[str], Hep],
    gate_of: Callable[[str], TaskGate],
    value: float,
) -> Iterator[tuple[str, dict[str, Hep]]]:
    """Yield each leaf under `top`, with its HEP set to `value`, and its ancestors' before their caps.

    Gates are associative, so a step's siblings are joined once, from running totals in both
    directions. The cost grows with the number of leaves, not with its square.
    """

    def visit(name: str, ancestors: list[_Ancestor]) -> Iterator[tuple[str, dict[str, Hep]]]:
        task = tasks[name]
        if task.gate is None:
            hep: Hep = value
            heps = {name: hep}
            step = None  # The leaf's parent reads that value, whatever its dependence.
            for above, task_gate, others in reversed(ancestors):
                if step is not None:
                    hep = task_gate.read(step, hep)
                hep = task_gate.finished(task_gate.join(*others, hep))
                heps[above] = hep
                step = above
            yield name, heps
            return

        task_gate = gate_of(name)
        steps = [task_gate.read(step, uncapped(step)) for step in task.steps]
        from_first = list(itertools.accumulate(steps[:-1], task_gate.join))
        from_last = list(itertools.accumulate(reversed(steps[1:]), task_gate.join))
        for place, step in enumerate(task.steps):
            siblings = []
            if place > 0:
                siblings.append(from_first[place - 1])
            if place < len(from_last):
                siblings.append(from_last[-1 - place])
            yield from visit(step, [*ancestors, _Ancestor(name, task_gate, siblings)])

    return visit(top, [])
