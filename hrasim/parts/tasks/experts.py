"""Read the panel of experts, and what each says of the study and of single tasks."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.entries import Entry
from hrasim.format.forms import parse_uncertain
from hrasim.format.numbers import Domain
from hrasim.format.plain import inline
from hrasim.methods.base import Method
from hrasim.methods.conditions import Assessed, Blend, Condition, Pooled, Score, Share
from hrasim.methods.panel import Answer, Expert, Question
from hrasim.methods.step_types import belief_text
from hrasim.notes import Severity
from hrasim.parts.tasks.contexts import read_assessments
from hrasim.parts.tasks.keys import JUDGED_KEYS, ExpertFields, JudgementFields
from hrasim.parts.tasks.outline import Outline, unique_id
from hrasim.parts.tasks.task import Judged, Judgements, Layer
from hrasim.uncertainty.distributions import Discrete, Number, point_of
from hrasim.uncertainty.inputs import Belief
from hrasim.uncertainty.random_numbers import assessment_column

_INFLUENCE = Domain("an influence score", 0, 1_000_000)  # DEMATEL divides out the scale.
_COMMON_TOP_SCORE = 5

Answers = Mapping[str, Answer[Assessed]]
"""One expert's, by condition."""


def read_experts(entry: Entry, method: Method | None, outline: Outline) -> Judgements:
    elements = entry.elements("[{id: captain, weight: 0.4}]")
    if len(elements) > limits.EXPERTS:
        entry.fail(f"the panel passes the limit of {limits.EXPERTS:,} experts. Merge some.")
        elements = []
    named: dict[str, Entry] = {}
    for element in elements:
        name = unique_id(element, named)
        named[name] = element if name == element.path else element.at(f"experts/{name}")
    experts = tuple(_read_expert(name, element, method) for name, element in named.items())
    if experts and not any(expert.weight for expert in experts):
        entry.fail("every weight is 0. Give at least one expert some weight.")
    _warn_of_mixed_scales(entry, experts)
    said: dict[str, dict[str, Entry]] = {}
    for name, element in named.items():
        for task, judgement in outline.names.keyed(
            element["tasks"], "{berth: {failure: E1}}"
        ).items():
            said.setdefault(task, {})[name] = judgement
    if method is None:
        return Judgements(experts, Layer(), {task: Judged(experts) for task in outline.entries})
    reader = _TaskReader(method, outline, said)
    general = {name: _read_answers(own["context"], method, name) for name, own in named.items()}
    for root in outline.roots:
        reader.visit(root, experts, general)
    layer = _pooled_layer(method, None, experts, general, general)
    return Judgements(experts, layer, reader.found)


class _TaskReader:
    def __init__(
        self, method: Method, outline: Outline, said: Mapping[str, Mapping[str, Entry]]
    ) -> None:
        self._method, self._outline, self._said = method, outline, said
        self.found: dict[str, Judged] = {}

    def visit(self, task: str, experts: Sequence[Expert], above: Mapping[str, Answers]) -> None:
        """An expert's judgement of a task overrides that expert's own from above it."""
        self.found[task], answers = Judged(experts), above
        if said := self._said.get(task):
            own = {
                name: _read_answers(entry["context"], self._method, name, task, above[name])
                for name, entry in said.items()
            }
            answers = {
                name: {**inherited, **own.get(name, {})} for name, inherited in above.items()
            }
            experts = [self._with_step_keys(expert, said.get(expert.id)) for expert in experts]
            layer = _pooled_layer(self._method, task, experts, answers, own)
            self.found[task] = Judged(experts, layer, self._heps(task, experts, said))
        for step in self._outline.steps[task]:
            self.visit(step, experts, answers)

    def _with_step_keys(self, expert: Expert, entry: Entry | None) -> Expert:
        keys = {key: entry[key] for key in JUDGED_KEYS if entry and entry[key].given}
        for key in keys.keys() - {k for own in self._outline.step_fields for k in own.model_fields}:
            keys[key].fail(
                f"{self._method.options.name} has no use for this. Remove it, or change the method."
            )
        return dataclasses.replace(expert, step={**expert.step, **keys}) if keys else expert

    def _heps(
        self, task: str, experts: Sequence[Expert], said: Mapping[str, Entry]
    ) -> Question[Number] | None:
        answers = {}
        for expert in (expert for expert in experts if expert.id in said):
            entry = said[expert.id]
            fields = entry.read(JudgementFields) if entry.given else None
            if fields is None or fields.hep is None:
                continue
            if self._outline.members[task]:
                entry["hep"].fail("a task with steps takes its HEP from them. Judge the steps.")
            elif expert.weight:
                answers[expert.id] = Answer(
                    fields.hep, inline(entry["hep"].value), _size(fields.hep)
                )
        for name, answer in answers.items() if len(answers) > 1 else ():
            if answer.value == 0 or (
                isinstance(answer.value, Discrete) and 0 in answer.value.values
            ):
                said[name]["hep"].fail(
                    "HEPs are pooled by their geometric mean, so one of 0 would overrule every other "
                    "expert. Give a small value, or leave it out."
                )
        return Question(f"tasks/{task}/hep", f"HEP of {task}", task, answers) if answers else None


def _pooled_layer(
    method: Method,
    task: str | None,
    experts: Iterable[Expert],
    answers: Mapping[str, Answers],
    judged: Mapping[str, Answers],
) -> Layer:
    """An expert with no weight must change nothing, not even which CPCs count as assessed."""
    heard = [expert.id for expert in experts if expert.weight]
    where = "" if task is None else f" in {task}"
    assessed = {}
    for name, condition in method.conditions.items():
        if any(name in judged.get(expert, ()) for expert in heard):
            given = {expert: answers[expert][name] for expert in heard if name in answers[expert]}
            column = assessment_column(name, task)
            question = Question(column.name, condition.title + where, task, given)
            assessed[name] = Assessed(Pooled(question), column, task)
    return Layer(assessed)


def _warn_of_mixed_scales(entry: Entry, experts: tuple[Expert, ...]) -> None:
    tops = sorted(
        (max(map(_size, e.influence.values())), e.id) for e in experts if e.influence and e.weight
    )
    if tops and tops[-1][0] > max(_COMMON_TOP_SCORE, 2 * tops[0][0]):
        (low, modest), (high, generous) = tops[0], tops[-1]
        entry.warn(
            "influence-on-two-scales",
            f"the influence scores of {quoted(generous)} reach {high:g}, and those of "
            f"{quoted(modest)} only {low:g}. They were averaged as they are, so check that all "
            "experts used one scale.",
            Severity.GRAVE,
        )


def _size(number: Number) -> float:
    return 0.0 if math.isnan(point := point_of(number)) else point


def _read_expert(name: str, entry: Entry, method: Method | None) -> Expert:
    fields = entry.read(ExpertFields)
    influence = (
        _read_influence(entry["influence"], method) if method and entry["influence"].given else None
    )
    return Expert(name, fields.weight if fields else 1.0, influence)


def _read_answers(
    entry: Entry,
    method: Method,
    expert: str,
    task: str | None = None,
    inherited: Answers | None = None,
) -> Answers:
    assessed, others = read_assessments(entry, method)
    others = {name: own for name, own in others.items() if name not in (inherited or ())}
    written = (
        {method.condition_names.find(key): value for key, value in entry.value.items()}
        if assessed or others
        else {}
    )
    answers = {}
    for name, assessment in (others | assessed).items():
        if isinstance(assessment, Share | Blend) and assessment.parts:
            entry[name].fail(
                "a share or blend cannot be pooled. Put it in the study's context (a workbook's Conditions)."
            )
        column = assessment_column(name, task, expert=expert)
        text, size = "", 0.0
        if isinstance(assessment, Belief | Score):
            text, size = _described(
                method.conditions[name], assessment, written.get(name, written.get(None))
            )
        answers[name] = Answer(Assessed(assessment, column, task), text, size)
    return answers


def _described(condition: Condition, assessment: Belief | Score, written: Any) -> tuple[str, float]:
    if isinstance(assessment, Score):
        return inline(written), _size(assessment.number)
    levels = condition.factor.levels
    place = sum(k * mass for k, mass in enumerate(assessment.masses))
    place += assessment.ignorance * (len(levels) - 1) / 2
    return belief_text(dict(zip(levels, assessment.masses, strict=True))), place


def _read_influence(entry: Entry, method: Method) -> dict[tuple[str, str], Number]:
    names, scores = method.condition_names, {}
    for source, row in names.keyed(entry, "{training: {crew_collaboration: 2}}").items():
        for target, cell in names.keyed(row, "{crew_collaboration: 2}").items():
            score = cell.parse(lambda value: parse_uncertain(value, _INFLUENCE))
            if score and source == target:
                cell.fail("a CPC cannot influence itself. Give 0, or leave it out.")
            elif score:
                scores[source, target] = score
    return scores
