"""Read the panel of experts, and what each says of the study and of single tasks."""

import dataclasses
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
from hrasim.parts.tasks.task import Judgements, Layer, TaskJudgement
from hrasim.symbolic.functions import as_constant
from hrasim.uncertainty.distributions import Discrete, Number, corners_of_possibility, point_or_zero
from hrasim.uncertainty.inputs import Belief
from hrasim.uncertainty.random_numbers import assessment_column

_INFLUENCE = Domain("an influence score", 0, 1_000_000)  # DEMATEL divides out the scale.
_COMMON_TOP_SCORE = 5

Answers = Mapping[str, Answer[Assessed]]
"""One expert's answers, by condition."""


def read_experts(entry: Entry, method: Method | None, outline: Outline) -> Judgements:
    elements = entry.elements("[{id: captain, weight: 0.4}]")
    if len(elements) > limits.EXPERTS:
        entry.fail(f"the panel passes the limit of {limits.EXPERTS:,} experts. Merge some.")
        elements = []
    named: dict[str, Entry] = {}
    for element in elements:
        name = unique_id(element, named)
        named[name] = element if name == element.path else element.at(f"experts/{name}")
    experts = tuple(_read_expert(name, element, method, outline) for name, element in named.items())
    if experts and not any(expert.weight for expert in experts):
        entry.fail("every weight is 0. Give at least one expert some weight.")
    _warn_of_mixed_scales(entry, experts)
    said: dict[str, dict[str, Entry]] = {}
    for name, element in named.items():
        judgements = outline.names.keyed(element["tasks"], "{berth: {failure: E1}}")
        for task, judgement in judgements.items():
            said.setdefault(task, {})[name] = judgement
    if method is None:
        return Judgements(
            experts, Layer(), {task: TaskJudgement(experts) for task in outline.entries}
        )
    reader = _JudgementReader(method, outline, said)
    general = {
        name: _read_answers(element["context"], method, name) for name, element in named.items()
    }
    for root in outline.roots:
        reader.visit(root, experts, general)
    layer = _pooled_layer(method, None, experts, general, general)
    return Judgements(experts, layer, reader.by_task)


class _JudgementReader:
    """Walks the trees, and gathers what the experts say of each task. `said` is by task and expert."""

    def __init__(
        self, method: Method, outline: Outline, said: Mapping[str, Mapping[str, Entry]]
    ) -> None:
        self._method, self._outline, self._said = method, outline, said
        self.by_task: dict[str, TaskJudgement] = {}

    def visit(self, task: str, experts: Sequence[Expert], above: Mapping[str, Answers]) -> None:
        """Read the judgements of a task and of its steps. Each overrides that expert's from `above`."""
        self.by_task[task], answers = TaskJudgement(experts), above
        if said := self._said.get(task):
            on_this_task = {
                name: _read_answers(entry["context"], self._method, name, task, above[name])
                for name, entry in said.items()
            }
            answers = {
                name: {**inherited, **on_this_task.get(name, {})}
                for name, inherited in above.items()
            }
            experts = [self._with_step_keys(expert, said.get(expert.id)) for expert in experts]
            layer = _pooled_layer(self._method, task, experts, answers, on_this_task)
            self.by_task[task] = TaskJudgement(
                experts, layer, self._hep_question(task, experts, said)
            )
        for step in self._outline.steps[task]:
            self.visit(step, experts, answers)

    def _with_step_keys(self, expert: Expert, entry: Entry | None) -> Expert:
        """Return the expert, with what the entry says of a step's keys, such as its failure type."""
        keys = {key: entry[key] for key in JUDGED_KEYS if entry and entry[key].given}
        usable = {key for fields in self._outline.step_fields for key in fields.model_fields}
        for key in keys.keys() - usable:
            keys[key].fail(
                f"{self._method.options.name} has no use for this. Remove it, or change the method."
            )
        return dataclasses.replace(expert, step={**expert.step, **keys}) if keys else expert

    def _hep_question(
        self, task: str, experts: Sequence[Expert], said: Mapping[str, Entry]
    ) -> Question[Number] | None:
        """Return the HEPs that experts give a step, as a question, or None if none gives one."""
        answers = {}
        for expert in experts:
            if expert.id not in said:
                continue
            entry = said[expert.id]
            fields = entry.read(JudgementFields) if entry.given else None
            if fields is None or fields.hep is None:
                continue
            if self._outline.members[task]:
                entry["hep"].fail("a task with steps takes its HEP from them. Judge the steps.")
            elif expert.weight:
                answers[expert.id] = Answer(
                    fields.hep, inline(entry["hep"].value), point_or_zero(fields.hep)
                )
        possible = [
            name for name, answer in answers.items() if corners_of_possibility(answer.value)
        ]
        for name, answer in answers.items():
            hep = answer.value
            if possible:
                if name not in possible:
                    said[name]["hep"].fail(
                        f"{quoted(possible[0])} gives this step a possibility, which cannot be pooled "
                        "with a probability. Have all give one kind."
                    )
                continue
            can_be_zero = hep == 0 or (isinstance(hep, Discrete) and 0 in hep.values)
            if can_be_zero and len(answers) > 1:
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
    """Return the context that the panel gives a task, or the study if `task` is None.

    It has each condition that some expert `judged` right there, pooled over all the `answers` that
    hold there. An expert with no weight changes nothing, not even which conditions count as
    assessed.
    """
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
    """Warn if one expert's influence scores reach far higher than another's."""
    tops = [
        (max(map(point_or_zero, expert.influence.values())), expert.id)
        for expert in experts
        if expert.influence and expert.weight
    ]
    if not tops:
        return
    (low, modest), (high, generous) = min(tops), max(tops)
    if high > max(_COMMON_TOP_SCORE, 2 * low):
        entry.warn(
            "influence-on-two-scales",
            f"the influence scores of {quoted(generous)} reach {high:g}, and those of "
            f"{quoted(modest)} only {low:g}. They were averaged as they are, so check that all "
            "experts used one scale.",
            Severity.GRAVE,
        )


def _read_expert(name: str, entry: Entry, method: Method | None, outline: Outline) -> Expert:
    fields = entry.read(ExpertFields)
    influence = None
    if method and entry["influence"].given:
        influence = _read_influence(entry["influence"], method)
    step = {"factors": entry["factors"]} if entry["factors"].given else {}
    if step and method and not any("factors" in keys.model_fields for keys in outline.step_fields):
        entry["factors"].fail(
            f"{method.options.name} has no use for this. Remove it, or change the method."
        )
    return Expert(name, fields.weight if fields else 1.0, influence, step)


def _read_answers(
    entry: Entry,
    method: Method,
    expert: str,
    task: str | None = None,
    inherited: Answers | None = None,
) -> Answers:
    """Read one expert's `context`, for the study or for a task. Its `others` spares what is `inherited`."""
    assessed, others = read_assessments(entry, method)
    others = {
        name: assessment for name, assessment in others.items() if name not in (inherited or ())
    }
    written = {}  # What was written for each condition. That for `others` comes under None.
    if assessed or others:
        written = {method.condition_names.find(key): value for key, value in entry.value.items()}
    answers = {}
    for name, assessment in (others | assessed).items():
        if isinstance(assessment, Share | Blend) and assessment.parts:
            entry[name].fail(
                "a share or blend cannot be pooled. Put it in the study's context (a workbook's Conditions)."
            )
        column = assessment_column(name, task, expert=expert)
        text, size = "", 0.0
        if isinstance(assessment, Belief | Score):
            text, size = _text_and_size(
                method.conditions[name], assessment, written.get(name, written.get(None))
            )
        answers[name] = Answer(Assessed(assessment, column, task), text, size)
    return answers


def _text_and_size(
    condition: Condition, assessment: Belief | Score, written: Any
) -> tuple[str, float]:
    """Return an answer's text, and a number to sort it by: its score, or its expected level's place."""
    if isinstance(assessment, Score):
        return inline(written), point_or_zero(assessment.number)
    levels = condition.factor.levels
    masses = [as_constant(mass) for mass in assessment.masses]
    place = sum(k * mass for k, mass in enumerate(masses))
    place += as_constant(assessment.ignorance) * (len(levels) - 1) / 2
    return belief_text(dict(zip(levels, masses, strict=True))), place


def _read_influence(entry: Entry, method: Method) -> dict[tuple[str, str], Number]:
    """Read an expert's DEMATEL scores, by the CPC that influences and the one that is influenced.

    Scores of 0 are left out.
    """
    names, scores = method.condition_names, {}
    for source, row in names.keyed(entry, "{training: {crew_collaboration: 2}}").items():
        for target, cell in names.keyed(row, "{crew_collaboration: 2}").items():
            score = cell.parse(lambda value: parse_uncertain(value, _INFLUENCE))
            if score and source == target:
                cell.fail("a CPC cannot influence itself. Give 0, or leave it out.")
            elif score:
                scores[source, target] = score
    return scores
