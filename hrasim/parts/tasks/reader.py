"""Read the tasks as written, and each scenario as a set of changes to them."""

import dataclasses
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from hrasim.errors import quoted, unknown
from hrasim.format.entries import EMPTY, Entry, Placed
from hrasim.format.formulas import written_formulas
from hrasim.format.names import parse_id, squashed
from hrasim.methods import therp
from hrasim.methods.panel import EXPERT, MIXTURE
from hrasim.model.explanation import Explanation
from hrasim.model.scenario import BASELINE
from hrasim.notes import Severity
from hrasim.parts.base import Reader
from hrasim.parts.tasks import method_families
from hrasim.parts.tasks.checks import check_dependence, check_repeats, read_whole, warn_of_wholes
from hrasim.parts.tasks.comparisons import hand_out_comparisons
from hrasim.parts.tasks.context_layers import Layers
from hrasim.parts.tasks.contexts import (
    check_contexts,
    read_layer,
    warn_of_absent_experts,
    warn_of_hidden_situations,
    warn_of_silence,
    warn_of_unheard_answers,
)
from hrasim.parts.tasks.effects import read_effects
from hrasim.parts.tasks.experts import read_experts
from hrasim.parts.tasks.explanations import explanations
from hrasim.parts.tasks.keys import INHERITED_KEYS, STEP_KEYS, ScenarioKeys, StudyKeys
from hrasim.parts.tasks.method import as_options, merged_options, names_a_method, read_method
from hrasim.parts.tasks.outline import Outline, read_outline
from hrasim.parts.tasks.shared_draws import (
    warn_of_replaced_panels,
    warn_of_shared_effects,
    warn_of_sizes_drawn_apart,
)
from hrasim.parts.tasks.situations import read_situations
from hrasim.parts.tasks.task import STEP_COUNTS
from hrasim.parts.tasks.task_reader import read_task
from hrasim.parts.tasks.trees import Trees
from hrasim.parts.tasks.unused_options import warn_of_idle_options


class TasksReader(Reader):
    study_keys, scenario_keys = StudyKeys, ScenarioKeys
    baseline: Trees | None

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        self._study = study
        self._has_formulas = _has_formulas(study)
        self._scenarios: dict[str, Trees] = {}
        self.baseline, self.names = None, ()
        outline = read_outline(study["tasks"], method_families.step_fields_in(study.value))
        if outline is None:
            return
        self._outline, self.names = outline, outline.ids
        if study["situations"].value and not outline.roots:
            study["situations"].fail("these act on tasks, and the study has none. Remove them.")
        hand_out_comparisons(study["comparisons"], outline)
        self.baseline = _read_trees(study, as_options(study["method"]), outline, self._has_formulas)
        if self.baseline:
            self._scenarios[BASELINE] = self.baseline

    def changed(self, name: str, scenario: Entry) -> Trees | None:
        if self.baseline is None:
            return None
        study, outline = self._study, self._outline
        edits = _task_edits(scenario["tasks"], outline)
        method = as_options(scenario["method"])
        old_method = method_families.method_named(study["method"].value)
        new_method = method_families.method_named(method.value)
        if method_families.are_of_two_families(old_method, new_method):
            method_families.warn_of_lost_assessments(
                scenario["method"], study.value, scenario.value
            )
            if study["economics"].given:
                scenario["method"].warn(
                    "method-as-option",
                    "another method changes our model, not the world, so this scenario's net benefit "
                    "is no gain to be had. To compare methods, write a variant.",
                    Severity.GRAVE,
                )
            study = study.holding(method_families.without_contexts(study.value))
            # Its problems have been noted once already.
            outline = read_outline(study["tasks"], outline.step_fields) or outline
            hand_out_comparisons(study["comparisons"], outline)
        base = self._with_edits(self.baseline, study, outline, method, edits)
        if base is None:
            return None
        _warn_if_idle(scenario, edits, base)
        situations, in_situations = base.situations, base.layers.situations
        if scenario["situations"].given:
            situations, in_situations = read_situations(
                study["situations"], base.method, scenario["situations"]
            )
        layers = Layers(
            base.layers.study,
            in_situations,
            read_layer(scenario["context"], base.method),
            {task: read_layer(edit["context"], base.method, task) for task, edit in edits.items()},
        )
        trees = dataclasses.replace(base, layers=layers, situations=situations)
        effects = read_effects(scenario, trees)
        self._scenarios[name] = dataclasses.replace(trees, effects=effects)
        return self._scenarios[name]

    def _with_edits(
        self,
        baseline: Trees,
        study: Entry,
        outline: Outline,
        method: Entry,
        edits: Mapping[str, Entry],
    ) -> Trees | None:
        """Return the trees with a scenario's changes to tasks and to the method, but not yet to contexts.

        A change of method, or of a key that steps inherit, means reading every task again.
        Otherwise only those in `edits` are read.
        """
        changed = {task: _edited(outline.entries[task], edit) for task, edit in edits.items()}
        if method.given or any(
            edit[key].given for edit in edits.values() for key in INHERITED_KEYS
        ):
            merged = merged_options(as_options(study["method"]).value or {}, method.value or {})
            edited = dataclasses.replace(outline, entries=outline.entries | changed)
            return _read_trees(study, method.holding(merged), edited, self._has_formulas)
        whole = {name for name, task in baseline.tasks.items() if task.is_whole}
        reread = {
            task: read_task(
                task, edit, outline, baseline.method, baseline.panel.by_task[task], whole
            )
            for task, edit in changed.items()
        }
        return dataclasses.replace(baseline, tasks={**baseline.tasks, **reread})

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterable[Explanation]:
        return explanations(document)

    def finish(self, scenarios: Mapping[str, Entry]) -> None:
        gaps: set[tuple[str, ...]] = set()
        for name, trees in self._scenarios.items():
            check_contexts(self._study, name, trees, gaps)
            if not self._study.problems:
                where = "" if name == BASELINE else f" in scenario {quoted(name)}"
                check_repeats(self._outline, trees, where)
                check_dependence(self._outline, trees, where)
                for caution in trees.review.cautions:
                    self._study["method"].warn("method-caution", caution)
                warn_of_wholes(self._study["tasks"], trees)
        if not self._study.problems and self.baseline:
            warn_of_hidden_situations(self._study["situations"], self.baseline)
            warn_of_idle_options(self._study, self._scenarios, scenarios)
            for warn in (warn_of_silence, warn_of_unheard_answers, warn_of_absent_experts):
                warn(self._study["experts"], self.baseline)
            warn_of_shared_effects(self._study["scenarios"], self._scenarios)
            warn_of_sizes_drawn_apart(self._study["scenarios"], self._scenarios)
            warn_of_replaced_panels(self._study, self._scenarios)


def _read_trees(
    study: Entry, method_entry: Entry, outline: Outline, has_formulas: bool
) -> Trees | None:
    """Read the panel, the contexts and the tasks, as one method understands them."""
    method = read_method(method_entry)
    panel = read_experts(study["experts"], method, outline)
    leaves = (name for name, steps in outline.members.items() if not steps)
    has_heps = all(outline.entries[name]["hep"].given or panel.by_task[name].hep for name in leaves)
    if not names_a_method(method_entry) and not has_heps:
        missing = method_entry["name"] if method_entry.given else method_entry
        missing.fail(
            "this is missing. Give a method, such as cream-extended, or give every step a hep."
        )
        method = None
    whole = read_whole(method_entry["whole"], method, outline)
    tasks = {
        name: read_task(name, entry, outline, method, panel.by_task[name], whole)
        for name, entry in outline.entries.items()
    }
    if method is None:
        return None
    situations, in_situations = read_situations(study["situations"], method)
    layers = Layers(panel.layer.under(read_layer(study["context"], method)), in_situations)
    trees = Trees(
        method,
        panel,
        layers,
        tasks,
        outline.roots,
        situations,
        therp.read_levels(method_entry["therp_levels"]),
        (),
        has_formulas,
    )
    if method.options.pooling == MIXTURE and EXPERT.name in method.conditions:
        method_entry["pooling"].fail("a mixture adds the factor 'expert'. Rename the condition.")
    method.check(method_entry, panel.experts, trees.method_steps)
    return trees


def _warn_if_idle(entry: Entry, edits: dict[str, Entry], trees: Trees) -> None:
    """Warn of each context in a scenario that reaches only given HEPs, which no context changes."""
    changes = [(edit["context"], [task]) for task, edit in edits.items()]
    changes.append((entry["context"], list(trees.roots)))
    for change, tasks in changes:
        leaves = (trees.tasks[leaf] for task in tasks for leaf in trees.leaves(task))
        if change.value and not any(leaf.uses_method for leaf in leaves):
            change.warn(
                "unused-context",
                "ignored, since every step that it reaches has a given hep.",
                Severity.GRAVE,
            )


def _task_edits(entry: Entry, outline: Outline) -> dict[str, Entry]:
    """Return a scenario's changes by task id, from a mapping or from a list of tasks with ids."""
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
    """Return a task's entry with a scenario's changes, other than those to its context.

    A given hep and a method's description of a step replace each other.
    """
    merged = Placed(task.value)
    replaced = ["comparisons"] if isinstance(edit["epcs"].value, dict) else []
    if edit["hep"].given:
        replaced += STEP_KEYS
    elif any(edit[key].given for key in STEP_KEYS):
        replaced += ["hep"]
    if edit["relation"].given:
        replaced.append("dependence" if edit["at_least"].given else "at_least")
    if squashed(str(edit["relation"].value)) in STEP_COUNTS:
        replaced.append("dependence")
    for key in replaced:
        merged.pop(key, None)
    for key in edit.value:
        if edit.value[key] is None and key not in ("context", "title"):
            edit[key].fail(EMPTY)
        elif key != "context":
            merged.put(key, edit.value[key], edit[key].place)
    return edit.holding(merged)


def _has_formulas(study: Entry) -> bool:
    """Return whether a formula is written under any key of the tasks, or of a scenario's."""
    for _, entry in written_formulas(study):
        keys = entry.path.split("/")
        if keys[0] in StudyKeys.model_fields:
            return True
        if keys[0] == "scenarios" and ScenarioKeys.model_fields.keys() & keys[2:]:
            return True
    return False
