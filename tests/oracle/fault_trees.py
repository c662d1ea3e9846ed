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


def sequence(tree, paths, tasks):
    """A sequence as a task. A barrier with repeats is spelt out, and any other is one event."""

    def met(name, does="fails"):
        step = tasks[name] if name in tasks and has_repeats(tasks[name]) else {"same_as": name}
        return step if does == "fails" else {"relation": "not", "steps": [step]}

    def all_on(path):
        steps = [met(tree["initiator"]), *itertools.starmap(met, path.items())]
        return {"relation": "parallel", "steps": steps}

    return {
        "relation": "serial",
        "steps": list(map(all_on, paths if isinstance(paths, list) else [paths])),
    }


def _events(task):
    if "steps" in task:
        return set().union(*map(_events, task["steps"]))
    return {task.get("same_as") or task["id"]}


def _fails(task, state):
    if "steps" not in task:
        return state[task.get("same_as") or task["id"]]
    failures = sum(_fails(step, state) for step in task["steps"])
    if task["relation"] in ("not", "xor"):
        return failures == (task["relation"] == "xor")
    needed = {"serial": 1, "parallel": len(task["steps"]), "vote": task.get("at_least")}
    return failures >= needed[task["relation"]]
