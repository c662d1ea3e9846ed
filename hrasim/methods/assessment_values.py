"""Turn the assessment of a condition into a number, with the scenario's effects applied."""

from collections.abc import Callable, Sequence
from typing import Any

from hrasim.methods.base import ScenarioInputs, per_scenario
from hrasim.methods.conditions import (
    Assessed,
    Assessment,
    Blend,
    Graded,
    Pooled,
    Scaled,
    Score,
    Share,
    Situated,
)
from hrasim.methods.effects import Effect
from hrasim.methods.panel import Panel, Question
from hrasim.methods.pooling import POOLS, geometric_mean
from hrasim.symbolic.functions import clip, dot, mix, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, Trapezoid, is_plain
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief, ColumnOrName
from hrasim.uncertainty.random_numbers import Column
from hrasim.uncertainty.shares import PerEncounter, lift, share, together


@per_scenario
def graded_index(
    cpc: Graded, inputs: ScenarioInputs, assessed: Assessed, table: tuple[float, ...]
) -> PerEncounter[Value]:
    """Return the entry of `table` for the CPC's level. With a share, a value for each encounter."""
    if isinstance(assessed.assessment, Situated):
        return inputs.by_situation(
            [graded_index(cpc, inputs, part, table) for part in assessed.assessment.parts]
        )

    def look_up(
        part: Assessment, table: Sequence[float], effects: list[tuple[Effect, PerEncounter[Value]]]
    ) -> PerEncounter[Value]:
        if effects:  # Take off the last, and mix the entries with and without its move.
            *earlier, (effect, acts) = effects
            moved = [table[effect.moved_level(k, len(table))] for k in range(len(table))]
            return lift(mix, acts, look_up(part, table, earlier), look_up(part, moved, earlier))
        if isinstance(part, Blend):
            return dot(part.parts, table)
        if isinstance(part, Pooled):
            levels = _certain_levels(inputs.panel, part.question)
            if levels:
                weights = inputs.panel.weights_on(part.question)
                place = dot(weights.values(), levels)
                inputs.source.note_level(place, levels, cpc.factor, assessed.column)
                return dot(weights.values(), (table[level] for level in levels))
            part = pooled_belief(inputs.panel, part.question)
        assert isinstance(part, Belief)
        return inputs.source.level(part, table, cpc.factor, assessed.column)

    return _over_shares(assessed, lambda part: look_up(part, table, inputs.effects_on(cpc.name)))


def _certain_levels(panel: Panel, question: Question[Any]) -> list[int]:
    """Return the place of each expert's level, if picking an expert leaves nothing else to draw.

    That needs a mixture in which every expert answered, and is certain. Otherwise the list is empty.
    """
    experts_with_weight = sum(expert.weight > 0 for expert in panel.experts)
    if not panel.picks_one or len(question.answers) < experts_with_weight:
        return []
    beliefs = [answer.value.assessment.masses for answer in question.answers.values()]
    if not all(1 in masses for masses in beliefs):
        return []
    return [masses.index(1) for masses in beliefs]


def pooled_belief(panel: Panel, question: Question[Any]) -> Belief:
    """Pool the experts' beliefs. One who is silent is wholly ignorant, or in a mixture follows the
    others.
    """
    beliefs = {name: answer.value.assessment for name, answer in question.answers.items()}
    if right := panel.right_on(question):
        return beliefs[right]
    if question not in panel.pooled_beliefs:
        weights = panel.weights_on(question)
        if not panel.picks_one:
            ignorant = Belief((0.0,) * len(next(iter(beliefs.values())).masses), 1.0)
            weights = {
                expert.id: panel.weights[expert.id] for expert in panel.experts if expert.weight > 0
            }
            beliefs = {name: beliefs.get(name, ignorant) for name in weights}
        panel.pooled_beliefs[question] = POOLS[panel.pooling](
            list(beliefs.values()), list(weights.values())
        )
    return panel.pooled_beliefs[question]


def pooled_hep(
    inputs: ScenarioInputs, question: Question[Number], factor: Factor
) -> PerEncounter[Value]:
    """Return the weighted geometric mean of the experts' HEPs.

    All are read at one random number, so that more experts who agree do not narrow the band.
    """
    heps = [
        inputs.number(answer.value, factor, Column(f"experts/{name}/{question.name}", factor.name))
        for name, answer in question.answers.items()
    ]
    return lift(geometric_mean, together(heps), list(inputs.panel.shares_on(question).values()))


@per_scenario
def scaled_value(
    condition: Scaled, inputs: ScenarioInputs, assessed: Assessed, spread: float
) -> PerEncounter[Value]:
    """Return the score or rating. `spread` makes a plain one a triangle of that half-width."""
    if isinstance(assessed.assessment, Situated):
        return inputs.by_situation(
            [scaled_value(condition, inputs, part, spread) for part in assessed.assessment.parts]
        )
    bottom, top = float(condition.scale.low), condition.scale.high

    def draw(score: Score, column: ColumnOrName) -> PerEncounter[Value]:
        number = score.number
        if score.written and is_plain(number) and number - spread < number + spread:
            number = Trapezoid(number - spread, number, number, number + spread, is_fuzzy=True)
        return lift(clip, inputs.number(number, condition.factor, column), bottom, top)

    def panel_mean(question: Question[Any]) -> PerEncounter[Value]:
        weights = list(inputs.panel.weights_on(question).values())
        scores = [
            draw(answer.value.assessment, answer.value.column)
            for answer in question.answers.values()
        ]
        if len(scores) == 1:
            return scores[0]
        return lift(lambda *each: dot(weights, each) / total(weights), *scores)

    def value_of(part: Assessment) -> PerEncounter[Value]:
        if isinstance(part, Score):
            value = draw(part, assessed.column)
        else:
            assert isinstance(part, Pooled)
            value = panel_mean(part.question)
        return with_effects(value, inputs, condition.name, best=top, worst=bottom)

    return _over_shares(assessed, value_of)


def with_effects(
    value: PerEncounter[Value], inputs: ScenarioInputs, target: str, best: float, worst: float
) -> PerEncounter[Value]:
    """Return a number on a scale, once the effects on `target` have moved it."""
    for effect, acts in inputs.effects_on(target):
        value = lift(mix, acts, value, lift(effect.moved_number, value, best, worst))
    return value


def _over_shares(
    assessed: Assessed, value_of: Callable[[Assessment], PerEncounter[Value]]
) -> PerEncounter[Value]:
    """Return `value_of` an assessment, or, for a share, of each part in its fraction of encounters."""
    assessment = assessed.assessment
    if not isinstance(assessment, Share):
        return value_of(assessment)
    return share(assessed.axis, assessment.fractions, [value_of(part) for part in assessment.parts])
