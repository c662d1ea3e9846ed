"""What each task above a step becomes if that step never fails, or always does."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from hrasim.parts.tasks.gates import Joint
from hrasim.parts.tasks.task import Task
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter

Hep = PerEncounter[Value]


class _Ancestor(NamedTuple):
    name: str
    joint: Joint
    others: list[Hep]
    """Its other steps, joined: those before the one in hand, and those after it."""


def with_each_leaf(
    tasks: Mapping[str, Task],
    top: str,
    uncapped: Callable[[str], Hep],
    joint_of: Callable[[str], Joint],
    value: float,
) -> Iterator[tuple[str, dict[str, Hep]]]:
    """Each leaf, with its own HEP and its ancestors' before their caps.

    Gates are associative, so a step's siblings are joined once, from running totals in both
    directions. The cost grows with the number of leaves, not with its square.
    """

    def visit(name: str, ancestors: list[_Ancestor]) -> Iterator[tuple[str, dict[str, Hep]]]:
        task = tasks[name]
        if task.gate is None:
            hep: Hep = value
            heps = {name: hep}
            step = None  # The leaf's parent reads that value, whatever its dependence.
            for above, joint, others in reversed(ancestors):
                hep = joint.join(*others, hep if step is None else joint.read(step, hep))
                hep = heps[above] = joint.finished(hep)
                step = above
            yield name, heps
            return

        own = joint_of(name)
        steps = [own.read(step, uncapped(step)) for step in task.steps]
        before = [[], *([hep] for hep in itertools.accumulate(steps[:-1], own.join))]
        after = [[], *([hep] for hep in itertools.accumulate(steps[:0:-1], own.join))][::-1]
        for step, earlier, later in zip(task.steps, before, after, strict=True):
            yield from visit(step, [*ancestors, _Ancestor(name, own, earlier + later)])

    return visit(top, [])
