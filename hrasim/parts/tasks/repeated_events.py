"""Find the tasks whose steps share an event, and what each of those is a Boolean function of."""

import graphlib
from collections.abc import Mapping
from typing import NamedTuple

from hrasim.parts.tasks.task import Task


class Tangle(NamedTuple):
    """A task in which a repeated event is met more than once."""

    gates: tuple[str, ...]
    """The task itself, last, and the branches between it and the repeats. Each comes after its steps."""
    events: tuple[str, ...]
    """The leaves and modules that those join, which fail independently."""
    repeated: str
    """One of the repeats."""


def tangles(tasks: Mapping[str, Task]) -> dict[str, Tangle]:
    if all(task.members == task.steps for task in tasks.values()):
        return {}
    order = list(
        graphlib.TopologicalSorter(
            {name: task.joined for name, task in tasks.items()}
        ).static_order()
    )
    places = {name: place for place, name in enumerate(order)}
    below: dict[str, int] = {}  # Each task and all under it, as bits.
    found = {}
    for name in order:
        seen = twice = 0
        for step in tasks[name].joined:
            twice |= seen & below[step]
            seen |= below[step]
        below[name] = seen | 1 << places[name]
        if twice:
            found[name] = _tangle(name, tasks, order[twice.bit_length() - 1])
    return found


def _tangle(top: str, tasks: Mapping[str, Task], repeated: str) -> Tangle:
    """A branch is a module if a walk meets all that is under it only while inside it (Dutuit and Rauzy)."""
    first: dict[str, int] = {}
    last: dict[str, int] = {}
    left: dict[str, int] = {}
    clock = 0

    def walk(name: str) -> None:
        nonlocal clock
        last[name] = clock = clock + 1
        if name not in first:
            first[name] = clock
            for step in tasks[name].joined:
                walk(step)
            left[name] = clock

    walk(top)
    spans: dict[str, tuple[int, int]] = {}
    is_module = {}
    for name in left:  # Each comes after its steps.
        inner = [spans[step] for step in tasks[name].joined]
        is_module[name] = all(first[name] < start and end <= left[name] for start, end in inner)
        spans[name] = (
            min([first[name], *(start for start, _ in inner)]),
            max([last[name], *(end for _, end in inner)]),
        )
    gates: dict[str, None] = {}
    events: dict[str, None] = {}

    def expand(name: str) -> None:
        if name != top and is_module[name]:
            events[name] = None
        elif name not in gates:
            for step in tasks[name].joined:
                expand(step)
            gates[name] = None

    expand(top)
    return Tangle(tuple(gates), tuple(events), repeated)
