"""Find the tasks whose steps share an event."""

import graphlib
from collections.abc import Mapping

from hrasim.parts.tasks.task import Task


def find_repeats(tasks: Mapping[str, Task]) -> dict[str, str]:
    """Return each task in which two steps have an event in common, with one such event.

    Each comes after those under it.
    """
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
            found[name] = order[twice.bit_length() - 1]
    return found
