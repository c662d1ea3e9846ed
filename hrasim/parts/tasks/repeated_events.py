"""Find the tasks whose steps share an event, and what each of those is a Boolean function of."""

import graphlib
from collections.abc import Mapping
from typing import NamedTuple

from hrasim.parts.tasks.task import Task


class RepeatedEventTree(NamedTuple):
    """A task in which a repeated event is met more than once, as a Boolean function of independent
    events.
    """

    gates: tuple[str, ...]
    """The task itself, last, and the branches between it and the repeats. Each comes after its steps."""
    events: tuple[str, ...]
    """The leaves and modules that those join, which fail independently."""
    repeated: str
    """One of the repeats."""


def find_repeated_event_trees(tasks: Mapping[str, Task]) -> dict[str, RepeatedEventTree]:
    """Return each task in which two steps have an event in common, each after those under it."""
    if all(task.members == task.steps for task in tasks.values()):
        return {}
    steps = {name: task.joined for name, task in tasks.items()}
    order = list(graphlib.TopologicalSorter(steps).static_order())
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
            found[name] = _boolean_function_of(name, tasks, order[twice.bit_length() - 1])
    return found


def _boolean_function_of(top: str, tasks: Mapping[str, Task], repeated: str) -> RepeatedEventTree:
    """Return the gates under `top`, down to the modules, which serve as its independent events."""
    modules = _modules_under(top, tasks)
    gates: dict[str, None] = {}
    events: dict[str, None] = {}

    def expand(name: str) -> None:
        if name != top and name in modules:
            events[name] = None
        elif name not in gates:
            for step in tasks[name].joined:
                expand(step)
            gates[name] = None

    expand(top)
    return RepeatedEventTree(tuple(gates), tuple(events), repeated)


def _modules_under(top: str, tasks: Mapping[str, Task]) -> set[str]:
    """Return the tasks that share no step with the rest of the tree (Dutuit and Rauzy).

    A task is such a module if a depth-first walk meets all that is under it only while inside it.
    """
    first_visit: dict[str, int] = {}
    last_visit: dict[str, int] = {}
    finished: dict[str, int] = {}
    clock = 0

    def walk(name: str) -> None:
        nonlocal clock
        clock += 1
        last_visit[name] = clock
        if name not in first_visit:
            first_visit[name] = clock
            for step in tasks[name].joined:
                walk(step)
            finished[name] = clock

    walk(top)
    spans: dict[str, tuple[int, int]] = {}  # the first and last visits to a task or any under it
    modules = set()
    for name in finished:  # Each comes after its steps.
        inner = [spans[step] for step in tasks[name].joined]
        if all(first_visit[name] < start and end <= finished[name] for start, end in inner):
            modules.add(name)
        spans[name] = (
            min([first_visit[name], *(start for start, _ in inner)]),
            max([last_visit[name], *(end for _, end in inner)]),
        )
    return modules
