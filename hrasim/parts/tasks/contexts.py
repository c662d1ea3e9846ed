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
_FAULTY = Blend(())  # Stands in for a refused assessment, so that it is not also called missing.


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
    catch_all = [key for key, _ in items if squashed(key) == "others"][:1]
    named = entry.holding(_without(entry.value, catch_all))
    assessed = {
        name: _or_faulty(method.conditions[name].read(child))
        for name, child in method.condition_names.keyed(named, "").items()
    }
    if not catch_all:
        return assessed, {}
    others = entry[catch_all[0]]
    choice = others.parse(_OTHERS.parse)
    return assessed, {
        name: _or_faulty(cpc.read(others.holding(choice)) if choice else None)
        for name, cpc in method.conditions.items()
        if name not in assessed
    }


def _without(mapping: dict[str, object], keys: list[str]) -> dict[str, object]:
    kept = type(mapping)(mapping)
    for key in keys:
        del kept[key]
    return kept


def _or_faulty(assessment: Assessment | None) -> Assessment:
    return _FAULTY if assessment is None else assessment


def read_layer(
    entry: Entry, method: Method, task: str | None = None, situation: str | None = None
) -> Layer:
    return Layer(
        *(
            {
                name: Assessed(assessment, assessment_column(name, task, situation), task)
                for name, assessment in part.items()
            }
            for part in read_assessments(entry, method)
        )
    )


def warn_of_hidden_situations(entry: Entry, trees: Trees) -> None:
    contexts = set(trees.contexts.values())
    read = {
        own for c in contexts for whole in c.assessed.values() for own in whole.in_each_situation
    }
    for name, layer in trees.layers.situations.items():
        if hidden := [cpc for cpc, own in layer.assessed.items() if own not in read]:
            entry[name]["context"].warn(
                "unused-context",
                f"{listed(hidden)} is ignored here, since every step has a given hep or its own "
                "assessment of it, which overrides a situation's.",
                Severity.GRAVE,
            )


def warn_of_silence(entry: Entry, trees: Trees) -> None:
    """On a task, an expert's silence does not fall back on the study's own context."""
    if trees.method.options.pooling in (MIXTURE, "majority"):
        return
    heard, study = {e.id for e in trees.panel.experts if e.weight}, trees.layers.study.assessed
    for task in trees.tasks.values():
        for name, own in task.layer.assessed.items():
            if (
                isinstance(own.assessment, Pooled)
                and isinstance(trees.method.conditions[name], Graded)
                and name in study
                and not isinstance(study[name].assessment, Pooled)
                and (silent := sorted(heard - own.assessment.question.answers.keys()))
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
    """A context that is written out overrides the panel's for the same study or task."""
    pairs = [("the study", trees.panel.layer, trees.layers.study)]
    pairs += [
        (quoted(name), trees.panel.by_task[name].layer, task.layer)
        for name, task in trees.tasks.items()
    ]
    for owner, pooled, used in pairs:
        if names := [
            name for name, own in pooled.assessed.items() if used.assessed[name] is not own
        ]:
            entry.warn(
                "unused-answer",
                f"their answers on {listed(names)} are ignored, since the context of {owner} also "
                "assesses that. Remove it there to pool them.",
                Severity.GRAVE,
            )
            return


def warn_of_absent_experts(entry: Entry, trees: Trees) -> None:
    if trees.method.options.pooling in (MIXTURE, "majority"):
        return
    answers = [
        own.assessment.question.answers
        for context in set(trees.contexts.values())
        for name, own in context.assessed.items()
        if isinstance(own.assessment, Pooled) and isinstance(trees.method.conditions[name], Graded)
    ]
    absent = {e.id for e in trees.panel.experts if e.weight}.difference(*answers)
    if answers and absent:
        entry.warn(
            "absent-expert",
            f"{listed(map(quoted, sorted(absent)))} assessed no condition, and counted as knowing "
            "nothing of each, which moves the result. Add the answers, or give a weight of 0.",
            Severity.GRAVE,
        )


def check_contexts(entry: Entry, name: str, trees: Trees, known: set[tuple[str, ...]]) -> None:
    """`known` holds the gaps already reported for other scenarios."""
    gaps: dict[tuple[str, ...], list[str]] = {}
    for task, context in trees.contexts.items():
        if missing := tuple(n for n in trees.method.conditions if n not in context.assessed):
            gaps.setdefault(missing, []).append(task)
    where = "" if name == BASELINE else f" in scenario {quoted(name)}"
    for missing in (gap for gap in gaps if gap not in known):
        in_some = any(
            n in own.assessed or own.others
            for own in trees.layers.situations.values()
            for n in missing
        )
        entry["context"].fail(
            f"nothing assesses {listed(missing)} for {listed(map(quoted, gaps[missing][:3]))}"
            f"{' and others' * (len(gaps[missing]) > 3)}{' in some situations' * in_some}{where}. "
            "Assess each one, or add others: neutral or others: unknown."
        )
    known.update(gaps)
    for root in trees.roots:
        contexts = {trees.contexts.get(leaf) for leaf in trees.leaves(root)}
        sizes = {
            assessed.axis: len(assessed.assessment.parts)
            for context in filter(None, contexts)
            for own in context.assessed.values()
            for assessed in (own, *own.in_each_situation)
            if isinstance(assessed.assessment, Share | Situated)
        }
        reaching = (e for e in trees.effects if not trees.reach(e).isdisjoint(trees.under([root])))
        sizes |= {effect.factor.name: 2 for effect in reaching if 0 < effect.share < 1}
        if math.prod(sizes.values()) > limits.SHARE_COMBINATIONS:
            entry["tasks"].at(f"tasks/{root}").fail(
                f"its {len(sizes)} shares{where} pass the limit of {limits.SHARE_COMBINATIONS:,} "
                "combinations. Put shares that steps have in common on their parent, or use blends."
            )
