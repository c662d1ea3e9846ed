"""A tree with repeats and votes, by the enumeration of every state.

The tasks that generated studies repeat have no leaf in common, so each is one event.
"""

import itertools
import math


def has_repeats(task):
    return any("same_as" in step or has_repeats(step) for step in task.get("steps", []))


def enumerated(task, hep_of):
    events = sorted(_events(task))
    return math.fsum(
        math.prod(hep_of(name) if fails else 1 - hep_of(name) for name, fails in state.items())
        for failures in itertools.product([False, True], repeat=len(events))
        if _fails(task, state := dict(zip(events, failures, strict=True)))
    )


def _events(task):
    if "steps" in task:
        return set().union(*map(_events, task["steps"]))
    return {task.get("same_as") or task["id"]}


def _fails(task, state):
    if "steps" not in task:
        return state[task.get("same_as") or task["id"]]
    needed = {"serial": 1, "parallel": len(task["steps"]), "vote": task.get("at_least")}
    return sum(_fails(step, state) for step in task["steps"]) >= needed[task["relation"]]
