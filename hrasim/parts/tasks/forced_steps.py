"""What each task above a step becomes if that step never fails, or always does.

One pass down a tree finds, for each step of each gate, what the gate makes of any HEP of that step.
So the cost grows with the size of the tree, and not with its square.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from hrasim.model.decision_diagrams import Diagram, vote_diagram
from hrasim.model.evaluation import capped
from hrasim.parts.tasks.gates import TaskGate
from hrasim.parts.tasks.task import Task
from hrasim.symbolic.functions import mix
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter, lift, together

Hep = PerEncounter[Value]
Join = Callable[[Hep], Hep]
"""Takes what a gate reads of one step, and joins it with all the others."""


class Branch(NamedTuple):
    """A task with steps, in one evaluation."""

    task_gate: TaskGate
    steps: Sequence[str]
    """Those that its HEP is worked out from. They fail independently, as far as it can tell."""
    diagram: Diagram | None


class _Ancestor(NamedTuple):
    name: str
    task_gate: TaskGate
    join: Join


Path = list[_Ancestor]
"""From a top task down to the parent of a leaf."""


def paths_to_leaves(
    tasks: Mapping[str, Task],
    top: str,
    uncapped: Callable[[str], Hep],
    branch_of: Callable[[str], Branch],
) -> Iterator[tuple[str, Path]]:
    """Yield each leaf that `top` is made from, with the gates between them."""

    def visit(name: str, path: Path) -> Iterator[tuple[str, Path]]:
        if not tasks[name].joined:
            yield name, path
            return
        task_gate, steps, diagram = branch_of(name)
        heps = [task_gate.read(step, uncapped(step)) for step in steps]
        if diagram is None and task_gate.gate and task_gate.gate.at_least:
            diagram = vote_diagram(task_gate.gate.at_least, len(steps))
        joins = _joins_in_parts(task_gate, heps) if diagram is None else _joins(diagram, heps)
        for step, join in zip(steps, joins, strict=True):
            yield from visit(step, [*path, _Ancestor(name, task_gate, join)])

    return visit(top, [])


def heps_above(leaf: str, paths: Sequence[Path], value: float) -> dict[str, Hep]:
    """Return the HEP of a leaf that has this value, and those along some paths to it, before their caps."""
    heps: dict[str, Hep] = {leaf: value}
    for path in paths:
        hep: Hep = value
        step = None  # The leaf's parent reads that value, whatever its dependence.
        for above, task_gate, join in reversed(path):
            if step is not None:
                hep = task_gate.read(step, hep)
            heps[above] = hep = task_gate.finished(join(hep))
            step = above
    return heps


def _joins_in_parts(task_gate: TaskGate, heps: list[Hep]) -> Iterator[Join]:
    """Such a gate is associative, so a step's siblings come from running totals in both directions."""
    from_first = list(itertools.accumulate(heps[:-1], task_gate.join))
    from_last = list(itertools.accumulate(reversed(heps[1:]), task_gate.join))
    for place in range(len(heps)):
        siblings = []
        if place > 0:
            siblings.append(from_first[place - 1])
        if place < len(from_last):
            siblings.append(from_last[-1 - place])
        yield functools.partial(task_gate.join, *siblings)


def _joins(diagram: Diagram, heps: list[Hep]) -> Iterator[Join]:
    """A diagram's probability is linear in each event's, between its values at 0 and at 1."""
    conditionals = lift(diagram.conditionals, together(map(capped, heps)))

    def join(place: int, hep: Hep) -> Hep:
        ends = lift(operator.itemgetter(place), conditionals)
        return lift(lambda chance, pair: mix(chance, *pair), capped(hep), ends)

    return (functools.partial(join, place) for place in range(len(heps)))
