"""Read one task of a tree."""

import dataclasses
from collections.abc import Collection, Sequence
from typing import Any

from hrasim.errors import listed
from hrasim.format.entries import Entry
from hrasim.format.shapes import marked
from hrasim.methods import therp
from hrasim.methods.base import Judged, Method
from hrasim.methods.step_types import read_chances
from hrasim.notes import Severity
from hrasim.parts.tasks.contexts import read_layer
from hrasim.parts.tasks.keys import LEAF_KEYS, STEP_FIELDS, STEP_KEYS, TaskFields, task_fields
from hrasim.parts.tasks.outline import Outline
from hrasim.parts.tasks.task import STEP_COUNTS, Gate, Layer, Task, TaskJudgement


def read_task(
    name: str,
    entry: Entry,
    outline: Outline,
    method: Method | None,
    judged: TaskJudgement,
    whole: Collection[str],
) -> Task:
    """Read one task, with what the panel `judged` of it. With no method, check only what all share."""
    task = _read_branch_or_leaf(name, entry, outline, method, judged, name in whole)
    if not entry["therp_dependence"].given:
        return task
    return dataclasses.replace(
        task, dependence=read_chances(entry["therp_dependence"], therp.NAMES)
    )


def _read_branch_or_leaf(
    name: str,
    entry: Entry,
    outline: Outline,
    method: Method | None,
    judged: TaskJudgement,
    is_whole: bool,
) -> Task:
    steps, members = outline.steps[name], outline.members[name]
    fields = entry.read(task_fields(*(outline.step_fields if method else STEP_FIELDS)))
    layer = judged.layer.under(read_layer(entry["context"], method, name)) if method else Layer()
    if fields is None:
        return Task(name, name, layer, steps, hep=0.0, members=members)
    title = fields.title or name
    if entry["steps"].given:
        _refuse_keys(entry, ["hep", *LEAF_KEYS], "a task with steps takes its HEP from them")
        step = (
            _read_step(name, entry, fields, outline, method, judged)
            if method and method.steps_inherit
            else None
        )
        if is_whole:
            return Task(name, title, layer, steps, step=step, members=members, is_whole=True)
        return Task(
            name,
            title,
            layer,
            steps,
            _read_gate(entry, fields, len(members)),
            step=step,
            members=members,
        )
    _refuse_keys(entry, ["relation", "dependence", "at_least"], "this task has no steps to join")
    method_keys = method.step_fields.model_fields if method else {}
    written = [key for key in ("hep", *method_keys) if entry[key].given]
    if method:
        _check_judgements(entry, written, judged, method)
    if entry["hep"].given or (judged.hep and not written):
        if written:
            _refuse_keys(entry, STEP_KEYS, "this step has a given hep")
        if layer.assessed or layer.others:
            entry["context"].warn(
                "unused-context", "ignored, since no context changes a given hep.", Severity.GRAVE
            )
        if written:
            return Task(name, title, layer, hep=fields.hep or 0.0)
        return Task(name, title, layer, hep=judged.hep)
    step = _read_step(name, entry, fields, outline, method, judged) if method else None
    return Task(name, title, layer, step=step)


def _read_step(
    name: str,
    entry: Entry,
    fields: TaskFields,
    outline: Outline,
    method: Method,
    judged: TaskJudgement,
) -> Any:
    if method.steps_inherit:
        keys, tasks = method.step_fields.model_fields, [entry, *outline.entries_above(name)]
        entry = next((task for task in tasks if any(task[key].given for key in keys)), entry)
    return method.read_step(entry, fields, judged.experts)


def _read_gate(entry: Entry, fields: TaskFields, steps: int) -> Gate:
    if not entry["relation"].given:
        entry["relation"].fail("a task with steps needs this. Give serial or parallel, or vote.")
    if fields.relation in STEP_COUNTS:
        if steps != (count := STEP_COUNTS[fields.relation]):
            entry["relation"].fail(
                f"{fields.relation} takes {'one step' if count == 1 else 'two steps'}, and this has "
                f"{steps}. Gather steps into a branch of their own, or choose another relation."
            )
        if fields.dependence not in (None, "none"):
            entry["dependence"].fail(f"{fields.relation} takes no dependence. Remove this.")
        _refuse_keys(entry, ["at_least"], "this task is no vote")
        return Gate(fields.relation, "none")
    if fields.relation != "vote":
        if not entry["dependence"].given:
            entry["dependence"].fail("a task with steps needs this. Give high, low or none.")
        if fields.relation:
            _refuse_keys(entry, ["at_least"], "this task is no vote")
        return Gate(str(fields.relation), str(fields.dependence))
    if not entry["at_least"].given:
        entry["at_least"].fail("a vote needs this. Give how many of its steps must fail.")
    elif (fields.at_least or 0) > steps:
        entry["at_least"].fail(
            f"the vote has only {steps} steps, and so could never fail. Give 1 to {steps}."
        )
    if fields.dependence not in (None, "none"):
        entry["dependence"].fail("a vote's steps fail independently. Give none, or remove this.")
    return Gate("vote", "none", fields.at_least or 1)


def _check_judgements(
    entry: Entry, written: list[str], judged: TaskJudgement, method: Method
) -> None:
    """Check what the experts say of a step against the keys `written` on it, which win."""
    marks = {} if method.steps_inherit else marked(method.step_fields, Judged)
    keys = sorted(
        {key for expert in judged.experts if expert.weight for key in expert.step if key in marks}
    )
    if judged.hep and keys and not written:
        entry.fail(
            f"the experts give this step both a hep and a {keys[0]}, which cannot be pooled. "
            "Keep one kind of judgement."
        )
    ignored = [
        key for key in keys if "hep" in written or (key in written and marks[key].overrules(entry))
    ]
    if judged.hep and written:
        ignored.append("hep")
    if ignored and not entry.path.startswith("scenarios/"):
        entry.warn(
            "unused-answer",
            f"the experts' {listed(ignored)} was ignored, since the step has its own {written[0]}.",
            Severity.GRAVE,
        )


def _refuse_keys(entry: Entry, keys: Sequence[str], reason: str) -> None:
    """Note a problem if the task has any of these keys, which would be ignored for `reason`."""
    if found := [key for key in keys if entry[key].given]:
        entry[found[0]].fail(
            f"{reason}, so {listed(found)} would be ignored. Keep one or the other.",
            f"{reason}, so this would be ignored. Keep one or the other.",
        )
