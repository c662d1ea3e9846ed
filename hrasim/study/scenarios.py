"""Read the study as written, and each scenario as a set of changes to it."""

import dataclasses

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.reading.entries import EMPTY, Entry, Placed
from hrasim.reading.names import parse_id
from hrasim.study.contexts import check_contexts, read_layer
from hrasim.study.effects import read_effects
from hrasim.study.experts import read_experts
from hrasim.study.fields import CollisionFields, ScenarioFields
from hrasim.study.idle_options import warn_of_idle_options
from hrasim.study.method import as_options, merged_options, read_method
from hrasim.study.structure import BASELINE, Scenario
from hrasim.study.tasks import STEP_KEYS, Outline, read_task


def read_scenarios(study: Entry, outline: Outline) -> dict[str, Scenario]:
    """Every scenario that could be read, with the baseline first."""
    method_entry = as_options(study["method"])
    baseline = _read_whole(study, method_entry, outline)
    collision = _read_collision(study["collision"], outline)
    if baseline is None:
        return {}
    baseline = dataclasses.replace(baseline, collision=collision)
    scenarios, changes = {BASELINE: baseline}, {}
    entries = study["scenarios"].items("{with_aid: {effects: [{improve: training}]}}")
    if len(entries) > limits.SCENARIOS:
        study["scenarios"].fail(f"these pass the limit of {limits.SCENARIOS}. Split the study.")
        entries = []
    for key, entry in entries:
        name = entry.holding(key).parse(parse_id)
        if name in scenarios:
            reason = "names the study as written" if name == BASELINE else "is used twice"
            entry.fail(f"{quoted(name)} {reason}. Choose another name.")
        elif name and (scenario := _read_changes(name, entry, study, outline, baseline)):
            scenarios[name], changes[name] = scenario, entry
    gaps: set[tuple[str, ...]] = set()
    for scenario in scenarios.values():
        check_contexts(study, scenario, gaps)
    if not study.problems:
        warn_of_idle_options(study, scenarios, changes)
    return scenarios


def _read_whole(study: Entry, method_entry: Entry, outline: Outline) -> Scenario | None:
    """The panel, context and tasks as one method understands them."""
    method = read_method(method_entry)
    experts, pooled = read_experts(study["experts"], method)
    layer = pooled.under(read_layer(study["context"], method)) if method else pooled
    tasks = {
        name: read_task(name, entry, outline.steps[name], method, experts)
        for name, entry in outline.entries.items()
    }
    if method is None:
        return None
    scenario = Scenario(BASELINE, BASELINE, method, experts, layer, tasks, outline.roots, None)
    method.check_study(method_entry, experts, scenario.method_steps)
    return scenario


def _read_collision(entry: Entry, outline: Outline) -> CollisionFields | None:
    collision = entry.read(CollisionFields) if entry.given else None
    if collision and collision.own_ship not in outline.entries:
        entry["own_ship"].fail(unknown("task", collision.own_ship, outline.entries))
    return collision


def _read_changes(
    name: str, entry: Entry, study: Entry, outline: Outline, baseline: Scenario
) -> Scenario | None:
    fields = entry.read(ScenarioFields) if entry.given else ScenarioFields()
    if fields is None:
        return None
    edits = _task_edits(entry["tasks"], outline)
    changed = {task: _edited(outline.entries[task], edit) for task, edit in edits.items()}
    if entry["method"].given:
        method_entry = as_options(entry["method"])
        merged = merged_options(as_options(study["method"]).value, method_entry.value)
        edited = dataclasses.replace(outline, entries=outline.entries | changed)
        base = _read_whole(study, method_entry.holding(merged), edited)
        if base is None:
            return None
    else:
        reread = {
            task: read_task(task, edit, outline.steps[task], baseline.method, baseline.experts)
            for task, edit in changed.items()
        }
        base = dataclasses.replace(baseline, tasks={**baseline.tasks, **reread})

    _warn_if_idle(entry, edits, base)
    collision, changes = baseline.collision, entry["collision"]
    if changes.given and not study["collision"].given:
        changes.fail("the study has no collision to change. Add one at the top level.")
    elif changes.items("{encounters_per_year: 5000}") and collision:
        merged = Placed(study["collision"].value, changes.value)
        collision = _read_collision(changes.holding(merged), outline)
    return dataclasses.replace(
        base,
        name=name,
        title=fields.title or name,
        collision=collision,
        override=read_layer(entry["context"], base.method),
        task_overrides={t: read_layer(e["context"], base.method, t) for t, e in edits.items()},
        effects=read_effects(entry["effects"], base.method, base.method_steps),
    )


def _warn_if_idle(entry: Entry, edits: dict[str, Entry], scenario: Scenario) -> None:
    """No context or effect changes a given HEP."""
    changes = [(edit["context"], [task]) for task, edit in edits.items()]
    changes += [(entry[key], list(scenario.roots)) for key in ("context", "effects")]
    for change, tasks in changes:
        leaves = (scenario.tasks[leaf] for task in tasks for leaf in scenario.leaves(task))
        if change.value and not any(leaf.uses_method for leaf in leaves):
            change.warn("ignored, since every step that it reaches has a given hep.")


def _task_edits(entry: Entry, outline: Outline) -> dict[str, Entry]:
    """The changes by task id, from a mapping or from a list of tasks with ids."""
    if isinstance(entry.value, list):
        pairs = [(edit["id"].value, edit) for edit in entry.elements("")]
    else:
        pairs = list(entry.items("{lookout: {failure: O1}}"))
    edits: dict[str, Entry] = {}
    for key, edit in pairs:
        name = edit.holding(key).parse(parse_id)
        if name is None:
            continue
        if name not in outline.entries:
            edit.fail(unknown("task", name, outline.entries))
        elif name in edits:
            edit.fail(f"task {quoted(name)} is changed twice. Merge the two.")
        elif edit["steps"].given or str(edit["id"].value or name) != name:
            edit.fail("a scenario cannot change ids or steps. To remove a step, give it hep: 0.")
        elif edit.items("{failure: O1}") and isinstance(outline.entries[name].value, dict):
            edits[name] = edit
    return edits


def _edited(task: Entry, edit: Entry) -> Entry:
    """A given hep and a method's description of a step replace each other."""
    merged = Placed(task.value)
    replaced = ["comparisons"] if isinstance(edit["epcs"].value, dict) else []
    if edit["hep"].given:
        replaced += STEP_KEYS
    elif any(edit[key].given for key in STEP_KEYS):
        replaced += ["hep"]
    for key in replaced:
        merged.pop(key, None)
    for key in edit.value:
        if edit.value[key] is None and key not in ("context", "title"):
            edit[key].fail(EMPTY)
        elif key != "context":
            merged.put(key, edit.value[key], edit[key].place)
    return edit.holding(merged)
