"""Read a `context`, and check that every step ends up with a whole one."""

import math

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.format.names import Names, squashed
from hrasim.methods.base import Method
from hrasim.methods.conditions import Assessed, Assessment, Blend, Graded, Pooled, Share, Situated
from hrasim.methods.panel import MIXTURE
from hrasim.model.scenario import BASELINE
from hrasim.notes import Severity
from hrasim.parts.tasks.task import Layer
from hrasim.parts.tasks.trees import Trees
from hrasim.uncertainty.random_numbers import assessment_column

_OTHERS = Names("choice", ["neutral", "unknown"])
_FAULTY = Blend(())


def read_assessments(
    entry: Entry, method: Method
) -> tuple[dict[str, Assessment], dict[str, Assessment]]:
    """What a context assesses by name, and what its `others` would make of each CPC."""
    items = entry.items("{available_time: adequate}")
    if not items:
        return {}, {}
    if not method.conditions:
        entry.fail(f"{method.options.name} has no CPCs to assess. Remove this context.")
        return {}, {}
    others_key = next((key for key, _ in items if squashed(key) == "others"), None)
    named = entry.holding(_without(entry.value, others_key))
    assessed = {
        name: _or_faulty(method.conditions[name].read(child))
        for name, child in method.condition_names.keyed(named, "").items()
    }
    if others_key is None:
        return assessed, {}
    others = entry[others_key]
    choice = others.parse(_OTHERS.parse)
    return assessed, {
        name: _or_faulty(cpc.read(others.holding(choice)) if choice else None)
        for name, cpc in method.conditions.items()
        if name not in assessed
    }


def _without(mapping: dict[str, object], key: str | None) -> dict[str, object]:
    """Return a copy without one key. It is of the same class, and so keeps its places in the file."""
    kept = type(mapping)(mapping)
    if key is not None:
        del kept[key]
    return kept


def _or_faulty(assessment: Assessment | None) -> Assessment:
    """Return an assessment, or a stand-in for one that was refused, so that it is not called missing too."""
    return _FAULTY if assessment is None else assessment


def read_layer(
    entry: Entry, method: Method, task: str | None = None, situation: str | None = None
) -> Layer:
    """Read the `context` of the study, of a task or of a situation."""

    def with_columns(assessments: dict[str, Assessment]) -> dict[str, Assessed]:
        return {
            name: Assessed(assessment, assessment_column(name, task, situation), task)
            for name, assessment in assessments.items()
        }

    by_name, by_others = read_assessments(entry, method)
    return Layer(with_columns(by_name), with_columns(by_others))


def warn_of_hidden_situations(entry: Entry, trees: Trees) -> None:
    """Warn of a situation's assessments that reach no step."""
    read: set[Assessed] = set()
    for context in set(trees.contexts.values()):
        for assessed in context.assessed.values():
            read.update(assessed.in_each_situation)
    for name, layer in trees.layers.situations.items():
        if hidden := [cpc for cpc, assessed in layer.assessed.items() if assessed not in read]:
            entry[name]["context"].warn(
                "unused-context",
                f"{listed(hidden)} is ignored here, since every step has a given hep or its own "
                "assessment of it, which overrides a situation's.",
                Severity.GRAVE,
            )


def warn_of_silence(entry: Entry, trees: Trees) -> None:
    """Warn, once, that an expert who is silent on a task does not fall back on the study's context."""
    if trees.method.options.pooling in (MIXTURE, "majority"):
        return
    heard = {expert.id for expert in trees.panel.experts if expert.weight}
    study = trees.layers.study.assessed
    for task in trees.tasks.values():
        for name, assessed in task.layer.assessed.items():
            if (
                isinstance(assessed.assessment, Pooled)
                and isinstance(trees.method.conditions[name], Graded)
                and name in study
                and not isinstance(study[name].assessment, Pooled)
                and (silent := sorted(heard - assessed.assessment.question.answers.keys()))
            ):
                entry.warn(
                    "silent-expert",
                    f"{listed(map(quoted, silent[:3]))} did not assess {name} for "
                    f"{quoted(task.id)}, and counted "
                    "there as knowing nothing, not as agreeing with the study's context. To agree, give "
                    "the level in each expert's own context.",
                )
                return


def warn_of_unheard_answers(entry: Entry, trees: Trees) -> None:
    """Warn, once, where a written context overrides the panel's answers for the same study or task."""
    pairs = [("the study", trees.panel.layer, trees.layers.study)]
    pairs += [
        (quoted(name), trees.panel.by_task[name].layer, task.layer)
        for name, task in trees.tasks.items()
    ]
    for owner, pooled, used in pairs:
        names = [
            name for name in pooled.assessed if used.assessed[name] is not pooled.assessed[name]
        ]
        if names:
            entry.warn(
                "unused-answer",
                f"their answers on {listed(names)} are ignored, since the context of {owner} also "
                "assesses that. Remove it there to pool them.",
                Severity.GRAVE,
            )
            return


def warn_of_absent_experts(entry: Entry, trees: Trees) -> None:
    """Warn of experts who have weight but assessed no condition, and so count as ignorant of all."""
    if trees.method.options.pooling in (MIXTURE, "majority"):
        return
    answers = [
        assessed.assessment.question.answers
        for context in set(trees.contexts.values())
        for name, assessed in context.assessed.items()
        if isinstance(assessed.assessment, Pooled)
        and isinstance(trees.method.conditions[name], Graded)
    ]
    absent = {expert.id for expert in trees.panel.experts if expert.weight}.difference(*answers)
    if answers and absent:
        entry.warn(
            "absent-expert",
            f"{listed(map(quoted, sorted(absent)))} assessed no condition, and counted as knowing "
            "nothing of each, which moves the result. Add the answers, or give a weight of 0.",
            Severity.GRAVE,
        )


def check_contexts(entry: Entry, name: str, trees: Trees, known: set[tuple[str, ...]]) -> None:
    """Check that one scenario assesses every condition for every step, with not too many shares.

    `known` holds the sets of missing conditions that have been reported for other scenarios.
    """
    where = "" if name == BASELINE else f" in scenario {quoted(name)}"
    gaps: dict[tuple[str, ...], list[str]] = {}
    for task, context in trees.contexts.items():
        missing = tuple(cpc for cpc in trees.method.conditions if cpc not in context.assessed)
        if missing:
            gaps.setdefault(missing, []).append(task)
    for missing, tasks in gaps.items():
        if missing in known:
            continue
        scope = listed(map(quoted, tasks[:3]))
        if len(tasks) > 3:
            scope += " and others"
        in_situations = trees.layers.situations.values()
        if any(layer.others or layer.assessed.keys() & missing for layer in in_situations):
            scope += " in some situations"
        titles = [trees.method.conditions[name].title for name in missing]
        entry["context"].fail(
            f"nothing assesses {listed(missing)} for {scope}{where}. "
            "Assess each one, or add others: neutral or others: unknown.",
            f"nothing assesses {listed(titles)}. Assess each, or say how the conditions that are left "
            "blank should count.",
        )
    known.update(gaps)

    for root in trees.roots:
        sizes = _share_sizes(trees, root)
        if math.prod(sizes.values()) > limits.SHARE_COMBINATIONS:
            entry["tasks"].at(f"tasks/{root}").fail(
                f"its {len(sizes)} shares{where} pass the limit of {limits.SHARE_COMBINATIONS:,} "
                "combinations. Put shares that steps have in common on their parent, or use blends."
            )


def _share_sizes(trees: Trees, root: str) -> dict[str, int]:
    """Return the number of levels of each share that divides the encounters of one tree."""
    sizes = {}
    contexts = {trees.contexts[leaf] for leaf in trees.leaves(root) if leaf in trees.contexts}
    for context in contexts:
        for whole in context.assessed.values():
            for assessed in (whole, *whole.in_each_situation):
                if isinstance(assessed.assessment, Share | Situated):
                    sizes[assessed.axis] = len(assessed.assessment.parts)
    for effect in trees.effects:
        if 0 < effect.share < 1 and not trees.reach(effect).isdisjoint(trees.under([root])):
            sizes[effect.factor.name] = 2
    return sizes
