"""Checks on how a scenario's steps are joined."""

from collections import Counter

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.methods.base import Context, Method
from hrasim.notes import Severity
from hrasim.parts.tasks.decision_diagrams import TooLarge
from hrasim.parts.tasks.outline import Outline
from hrasim.parts.tasks.task import Task
from hrasim.parts.tasks.trees import Trees


def read_whole(entry: Entry, method: Method | None, outline: Outline) -> set[str]:
    """The branches that `whole` names."""
    if not (entry.given and method and method.assesses_whole_tasks):
        return set()
    found = set()
    for element in entry.elements("") if isinstance(entry.value, list) else [entry]:
        if name := element.parse(outline.names.parse):
            found.add(name)
    return {name for name in found if outline.members[name]}


def check_dependence(outline: Outline, trees: Trees, where: str) -> None:
    parents = {step: task for task in trees.tasks.values() for step in task.steps}
    for name in (name for name, task in trees.tasks.items() if task.dependence):
        parent, entry = parents.get(name), outline.entries[name]["therp_dependence"]
        if parent is None or parent.members[0] == name:
            entry.fail(
                f"no step comes before this one{where}. Put it on a later step of a parallel branch."
            )
        elif parent.gate and parent.gate.relation != "parallel":
            entry.fail(
                f"{quoted(parent.id)} is not parallel{where}, so it has already failed if the step before "
                "has. Remove this, or make it parallel."
            )
        elif parent.gate and parent.gate.dependence == "high":
            entry.fail(
                f"{quoted(parent.id)} has dependence: high{where}, which already joins its steps. Give it "
                "dependence: none, or remove this."
            )


def check_repeats(outline: Outline, trees: Trees, where: str) -> None:
    """All that stands between a repeated event's places and their common ancestor must be Boolean."""
    faults: dict[str, str] = {}
    for top, tangle in trees.tangles.items():
        for name in tangle.gates:
            if name not in faults and (fault := _why_not_boolean(trees.tasks[name], top, trees)):
                faults[name] = fault
                outline.entries[name].fail(
                    f"{quoted(top)} meets {quoted(tangle.repeated)} more than once, by way of "
                    f"{quoted(name)}, which{where} {fault}"
                )
    for top in () if faults else reversed(trees.tangles):
        try:
            trees.diagram(top)
        except TooLarge:
            outline.entries[top].fail(
                f"the decision diagram of {quoted(top)} passes the limit of "
                f"{limits.DIAGRAM_NODES:,} nodes. Split the tree, or gather events that "
                "always come together into one branch, and repeat that."
            )
            return


def _why_not_boolean(task: Task, top: str, trees: Trees) -> str:
    if task.gate and task.gate.failures_needed(len(task.joined)) is None:
        return f"is {task.gate.relation} with {task.gate.dependence} dependence. Give it dependence: none."
    if dependent := [step for step in task.steps if trees.tasks[step].dependence]:
        return (
            f"has a therp_dependence on {quoted(dependent[0])}. Put that step and the one before "
            "it in a branch of their own, or remove it."
        )
    if task.id != top and task.id in trees.multiplied:
        return f"an effect multiplies. Multiply its leaves instead, or {quoted(top)}."
    return ""


def warn_of_wholes(entry: Entry, trees: Trees) -> None:
    """Where steps that a method cannot tell apart are summed, or steps that differ are passed over."""
    if not trees.method.assesses_whole_tasks:
        return
    repeated: list[str] = []
    for root in trees.roots:
        _contexts_under(root, trees, repeated)
    if repeated:
        entry.warn(
            "context-counted-twice",
            f"{trees.method.options.name} gives the HEP of a whole task in its context, but "
            f"{listed(map(quoted, repeated))} joins several steps that share one context, and so counts it "
            f"once for each. To assess a branch once, name it under method, as in whole: [{repeated[0]}].",
            Severity.GRAVE,
        )
    for task in (task for task in trees.tasks.values() if task.is_whole):
        below = (trees.tasks[name] for name in sorted(trees.under(task.steps)))
        if own := [t.id for t in below if t.hep is not None or t.layer.assessed or t.layer.others]:
            entry.warn(
                "unused-step",
                f"{quoted(task.id)} is assessed whole, so the hep or context of {listed(map(quoted, own))} "
                "has no bearing on it.",
                Severity.GRAVE,
            )


def _contexts_under(name: str, trees: Trees, repeated: list[str]) -> set[Context]:
    """Notes the highest branches that count one of them more than once."""
    task, before = trees.tasks[name], len(repeated)
    if not task.joined:
        return {trees.contexts[name]} if task.uses_method else set()
    counts = Counter(own for step in task.steps for own in _contexts_under(step, trees, repeated))
    if task.gate and task.gate.dependence != "high" and max(counts.values(), default=0) > 1:
        repeated[before:] = [name]
    return set(counts)
