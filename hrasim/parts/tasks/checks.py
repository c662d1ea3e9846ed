"""Checks on how a scenario's steps are joined."""

from collections import Counter

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.methods.base import Context, Method
from hrasim.model.decision_diagrams import TooLarge
from hrasim.notes import Severity
from hrasim.parts.tasks.outline import Outline
from hrasim.parts.tasks.trees import Trees


def read_whole(entry: Entry, method: Method | None, outline: Outline) -> set[str]:
    """Return the branches that the option `whole` names, each to be assessed as one step."""
    if not (entry.given and method and method.assesses_whole_tasks):
        return set()
    found = set()
    elements = entry.elements("") if isinstance(entry.value, list) else [entry]
    for element in elements:
        if name := element.parse(outline.names.parse):
            found.add(name)
    return {name for name in found if outline.members[name]}


def check_dependence(outline: Outline, trees: Trees, where: str) -> None:
    """Check that each `therp_dependence` is on a later step of a parallel branch.

    `where` names the scenario, for the messages.
    """
    parents = {step: task for task in trees.tasks.values() for step in task.steps}
    for name, task in trees.tasks.items():
        if not task.dependence:
            continue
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
    """Check that every gate between a repeated event's places and their common ancestor is Boolean.

    Then check that no decision diagram is too large. `where` names the scenario, for the messages.
    """
    faults: dict[str, str] = {}
    for top, repeated in trees.repeats.items():
        for name in trees.functions[top].named_gates:
            if name not in faults and (fault := trees.why_not_boolean(name, name == top)):
                faults[name] = fault
                outline.entries[name].fail(
                    f"{quoted(top)} meets {quoted(repeated)} more than once, by way of "
                    f"{quoted(name)}, which{where} {fault}"
                )
    if faults:
        return
    for top in reversed(trees.repeats):
        try:
            trees.functions[top].diagram()
        except TooLarge as error:
            outline.entries[top].fail(error.fault_of(top))
            return


def warn_of_wholes(entry: Entry, trees: Trees) -> None:
    """Warn where a method for whole tasks counts one context twice, or passes over steps that differ."""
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
    for task in trees.tasks.values():
        if not task.is_whole:
            continue
        below = (trees.tasks[name] for name in sorted(trees.under(task.steps)))
        ignored = [step.id for step in below if step.hep is not None or step.layer.in_force]
        if ignored:
            entry.warn(
                "unused-step",
                f"{quoted(task.id)} is assessed whole, so the hep or context of "
                f"{listed(map(quoted, ignored))} has no bearing on it.",
                Severity.GRAVE,
            )


def _contexts_under(name: str, trees: Trees, repeated: list[str]) -> set[Context]:
    """Return the contexts that the method assesses at or under a task.

    Also add to `repeated` the highest branches that count one of those contexts more than once.
    """
    task, before = trees.tasks[name], len(repeated)
    if not task.joined:
        return {trees.contexts[name]} if task.uses_method else set()
    counts = Counter(
        context for step in task.steps for context in _contexts_under(step, trees, repeated)
    )
    if task.gate and task.gate.dependence != "high" and max(counts.values(), default=0) > 1:
        del repeated[before:]  # This branch stands for those under it.
        repeated.append(name)
    return set(counts)
