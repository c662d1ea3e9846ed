"""Turn the assessment of a condition into a number, with the scenario's effects applied."""

from collections.abc import Callable, Sequence
from typing import Any, cast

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
    """The entry of `table` for the CPC's level. With a share, a value for each encounter."""

    if isinstance(situated := assessed.assessment, Situated):
        return inputs.by_situation(
            [graded_index(cpc, inputs, own, table) for own in situated.parts]
        )

    def look_up(
        part: Assessment, table: Sequence[float], effects: list[tuple[Effect, Value]]
    ) -> PerEncounter[Value]:
        if effects:
            *earlier, (effect, acts) = effects
            moved = [table[effect.moved_level(k, len(table))] for k in range(len(table))]
            return lift(mix, acts, look_up(part, table, earlier), look_up(part, moved, earlier))
        if isinstance(part, Blend):
            return dot(part.parts, table)
        if isinstance(part, Pooled) and (places := _certain_places(inputs.panel, part.question)):
            return dot(inputs.panel.weights_on(part.question).values(), (table[k] for k in places))
        belief = pooled_belief(inputs.panel, part.question) if isinstance(part, Pooled) else part
        assert isinstance(belief, Belief)
        return inputs.source.level(belief, table, cpc.factor, assessed.column)

    return _over_shares(assessed, lambda part: look_up(part, table, inputs.effects_on(cpc.name)))


def _certain_places(panel: Panel, question: Question[Any]) -> list[int]:
    """Each expert's level, where picking an expert leaves nothing else to draw."""
    if not panel.picks_one or len(question.answers) < sum(e.weight > 0 for e in panel.experts):
        return []
    beliefs = [answer.value.assessment.masses for answer in question.answers.values()]
    return [own.index(1) for own in beliefs] if all(1 in own for own in beliefs) else []


def pooled_belief(panel: Panel, question: Question[Any]) -> Belief:
    """An expert who is silent is wholly ignorant, or, under a mixture, follows the others."""
    beliefs = {name: answer.value.assessment for name, answer in question.answers.items()}
    if right := panel.right_on(question):
        return beliefs[right]
    if question not in panel.kept:
        weights = panel.weights_on(question)
        if not panel.picks_one:
            ignorant = Belief((0.0,) * len(next(iter(beliefs.values())).masses), 1.0)
            weights = {e.id: panel.weights[e.id] for e in panel.experts if e.weight > 0}
            beliefs = {name: beliefs.get(name, ignorant) for name in weights}
        panel.kept[question] = POOLS[panel.pooling](list(beliefs.values()), list(weights.values()))
    return panel.kept[question]


def pooled_hep(
    inputs: ScenarioInputs, question: Question[Number], factor: Factor
) -> PerEncounter[Value]:
    """All are read at one random number, so that more experts who agree do not narrow the band."""
    heps = [
        inputs.number(answer.value, factor, Column(f"experts/{name}/{question.name}", factor.name))
        for name, answer in question.answers.items()
    ]
    return lift(geometric_mean, together(heps), list(inputs.panel.shares_on(question).values()))


@per_scenario
def scaled_value(
    condition: Scaled, inputs: ScenarioInputs, assessed: Assessed, spread: float
) -> PerEncounter[Value]:
    """The score or rating. `spread` makes a plain one a triangle of that half-width."""
    if isinstance(situated := assessed.assessment, Situated):
        return inputs.by_situation(
            [scaled_value(condition, inputs, own, spread) for own in situated.parts]
        )
    top = condition.scale.high

    def draw(score: Score, column: ColumnOrName) -> PerEncounter[Value]:
        number = score.number
        if score.written and is_plain(number) and number - spread < number + spread:
            number = Trapezoid(number - spread, number, number, number + spread)
        return lift(clip, inputs.number(number, condition.factor, column), 0.0, top)

    def panel_mean(question: Question[Any]) -> PerEncounter[Value]:
        weights = list(inputs.panel.weights_on(question).values())
        scores = [draw(own.value.assessment, own.value.column) for own in question.answers.values()]
        if len(scores) == 1:
            return scores[0]
        return lift(lambda *each: dot(weights, each) / total(weights), *scores)

    def value_of(part: Assessment) -> PerEncounter[Value]:
        value = (
            draw(part, assessed.column)
            if isinstance(part, Score)
            else panel_mean(cast(Pooled, part).question)
        )
        return with_effects(value, inputs, condition.name, best=top, worst=0.0)

    return _over_shares(assessed, value_of)


def with_effects(
    value: PerEncounter[Value], inputs: ScenarioInputs, target: str, best: float, worst: float
) -> PerEncounter[Value]:
    """A number on a scale, once the effects on it have moved it."""
    for effect, acts in inputs.effects_on(target):
        value = lift(mix, acts, value, lift(effect.moved_number, value, best, worst))
    return value


def _over_shares(
    assessed: Assessed, value_of: Callable[[Assessment], Value]
) -> PerEncounter[Value]:
    assessment = assessed.assessment
    if not isinstance(assessment, Share):
        return value_of(assessment)
    return share(assessed.axis, assessment.fractions, [value_of(p) for p in assessment.parts])
