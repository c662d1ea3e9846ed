"""Warn where scenarios share a draw, or lose one, and the study may not have meant it."""

import dataclasses
from collections.abc import Hashable, Mapping

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.methods.conditions import Assessed, Pooled, Scaled, Score
from hrasim.methods.effects import Effect
from hrasim.methods.panel import MIXTURE
from hrasim.model.scenario import BASELINE
from hrasim.notes import Severity
from hrasim.parts.tasks.disagreements import is_disputed
from hrasim.parts.tasks.trees import Trees
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.formula import Formula


def warn_of_shared_effects(entry: Entry, scenarios: Mapping[str, Trees]) -> None:
    """Warn of doubtful effects that differ, but appear together for having one verb and target, and no
    id.
    """
    by_draw: dict[str, dict[Hashable, Effect]] = {}
    for trees in scenarios.values():
        for effect in trees.effects:
            if effect.id is None and 0 < effect.probability < 1:
                by_draw.setdefault(effect.factor.name, {}).setdefault(_substance(effect), effect)
    for draw, effects in by_draw.items():
        if len(effects) > 1:
            entry.warn(
                "shared-effect-draw",
                f"{listed(effect.path for effect in effects.values())} differ, but share the draw "
                f"{quoted(draw)}: where the least likely one appears, all do, and evidence about "
                "one moves them all. If they are separate doubts, give each its own id. If they "
                "are one doubt, give them the same id.",
                Severity.GRAVE,
            )


def warn_of_sizes_drawn_apart(entry: Entry, scenarios: Mapping[str, Trees]) -> None:
    """Warn where scenarios write one effect's id and uncertain multiplier twice, and so draw it twice.

    An id ties whether effects appear, but each written multiplier has its own random number.
    """
    paths: dict[tuple[str, Distribution], dict[str, str]] = {}
    for name, trees in scenarios.items():
        for effect in trees.effects:
            if effect.id and effect.multiplier and isinstance(effect.multiplier[0], Distribution):
                scenario_by_path = paths.setdefault((effect.id, effect.multiplier[0]), {})
                scenario_by_path.setdefault(effect.path, name)
    for (effect_id, _), writers in paths.items():
        if len(set(writers.values())) > 1:
            entry.warn(
                "sizes-drawn-apart",
                f"{listed(writers)} have the id {quoted(effect_id)} and the same multiplier, but "
                "each draws its size apart, and evidence about one does not move another. If they "
                "are one thing, write the effect once and combine its scenario, or make the size a "
                "quantity. If not, give each its own id.",
            )


def _substance(effect: Effect) -> Hashable:
    """Return what an effect does, without where it was written."""
    size: object = effect.multiplier[0] if effect.multiplier else None
    if isinstance(size, Formula):
        size = size.text
    return dataclasses.replace(effect, multiplier=None, path=""), size


def warn_of_replaced_panels(study: Entry, scenarios: Mapping[str, Trees]) -> None:
    """Warn where a scenario replaces pooled answers, and so loses what the evidence taught about them.

    A pool whose doubt lies in the experts' own draws has no one random number to hand on.
    """
    if not study["evidence"].value:
        return
    for name, trees in scenarios.items():
        if not trees.replaces_assessments:
            continue
        replaced = _replaced_pools(trees, scenarios[BASELINE])
        if replaced:
            study["scenarios"][name].warn(
                "evidence-not-kept",
                f"this replaces the panel's answers on {listed(sorted(replaced))}, and so does not "
                "keep what the evidence taught about them. To keep it, use an improve or worsen effect.",
                Severity.GRAVE,
            )


def _replaced_pools(scenario: Trees, baseline: Trees) -> set[str]:
    """Return the conditions that rest on the experts in the baseline, but not in the scenario."""
    replaced = set()
    for leaf in scenario.contexts.keys() & baseline.contexts.keys():
        for condition, new in scenario.contexts[leaf].assessed.items():
            old = baseline.contexts[leaf].assessed.get(condition)
            is_pooled = any(isinstance(part.assessment, Pooled) for part in new.in_each_situation)
            if old is None or is_pooled:
                continue
            if any(_rests_on_experts(part, condition, baseline) for part in old.in_each_situation):
                replaced.add(condition)
    return replaced


def _rests_on_experts(assessed: Assessed, condition: str, trees: Trees) -> bool:
    """Return whether a pool varies with which expert is right, or with the experts' own draws."""
    if not isinstance(assessed.assessment, Pooled):
        return False
    question = assessed.assessment.question
    if trees.method.options.pooling == MIXTURE and is_disputed(question):
        return True
    answers = (answer.value.assessment for answer in question.answers.values())
    return isinstance(trees.method.conditions[condition], Scaled) and any(
        isinstance(answer, Score) and isinstance(answer.number, Distribution) for answer in answers
    )
