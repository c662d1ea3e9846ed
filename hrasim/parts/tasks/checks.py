"""Checks on how a scenario's steps are joined."""

from collections import Counter

from hrasim.errors import listed, quoted
from hrasim.methods.base import Context, Method
from hrasim.parts.tasks.outline import Outline
from hrasim.parts.tasks.trees import Trees
from hrasim.reading.entries import Entry


def read_whole(entry: Entry, method: Method | None, outline: Outline) -> set[str]:
    """The branches that `whole` names."""
    if not (entry.given and method and method.assesses_whole_tasks):
        return set()
    found = set()
    for element in entry.elements("") if isinstance(entry.value, list) else [entry]:
        if name := element.parse(outline.names.parse):
            found.add(name)
    return {name for name in found if outline.steps[name]}


def check_dependence(outline: Outline, trees: Trees, where: str) -> None:
    parents = {step: task for task in trees.tasks.values() for step in task.steps}
    for name in (name for name, task in trees.tasks.items() if task.dependence):
        parent, entry = parents.get(name), outline.entries[name]["therp_dependence"]
        if parent is None or parent.steps[0] == name:
            entry.fail(
                f"no step comes before this one{where}. Put it on a later step of a parallel branch."
            )
        elif parent.gate and parent.gate[0] != "parallel":
            entry.fail(
                f"{quoted(parent.id)} is not parallel{where}, so it has already failed if the step before "
                "has. Remove this, or make it parallel."
            )
        elif parent.gate and parent.gate[1] == "high":
            entry.fail(
                f"{quoted(parent.id)} has dependence: high{where}, which already joins its steps. Give it "
                "dependence: none, or remove this."
            )


def warn_of_wholes(entry: Entry, trees: Trees) -> None:
    """Where steps that a method cannot tell apart are summed, or steps that differ are passed over."""
    if not trees.method.assesses_whole_tasks:
        return
    repeated: list[str] = []
    for root in trees.roots:
        _contexts_under(root, trees, repeated)
    if repeated:
        entry.warn(
            f"{trees.method.options.name} gives the HEP of a whole task in its context, but "
            f"{listed(map(quoted, repeated))} joins several steps that share one context, and so counts it "
            f"once for each. To assess a branch once, name it under method, as in whole: [{repeated[0]}]."
        )
    for task in (task for task in trees.tasks.values() if task.is_whole):
        below = (trees.tasks[name] for name in sorted(trees.under(task.steps)))
        if own := [t.id for t in below if t.hep is not None or t.layer.assessed or t.layer.others]:
            entry.warn(
                f"{quoted(task.id)} is assessed whole, so the hep or context of {listed(map(quoted, own))} "
                "has no bearing on it."
            )


def _contexts_under(name: str, trees: Trees, repeated: list[str]) -> set[Context]:
    """Notes the highest branches that count one of them more than once."""
    task, before = trees.tasks[name], len(repeated)
    if not task.joined:
        return {trees.contexts[name]} if task.uses_method else set()
    counts = Counter(own for step in task.steps for own in _contexts_under(step, trees, repeated))
    if task.gate and task.gate[1] != "high" and max(counts.values(), default=0) > 1:
        repeated[before:] = [name]
    return set(counts)
