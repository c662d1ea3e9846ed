"""Turn the assessment of a condition into a number, with the scenario's effects applied."""

from collections.abc import Callable, Sequence
from typing import Any

from hrasim.methods.base import ScenarioInputs, per_scenario
from hrasim.methods.conditions import (
    Assessed,
    Assessment,
    Blend,
    Graded,
    Scaled,
    Score,
    Share,
    Situated,
)
from hrasim.methods.effects import Effect
from hrasim.methods.pooling import POOLS
from hrasim.symbolic.functions import clip, dot, mix, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Trapezoid, is_plain
from hrasim.uncertainty.inputs import Belief, Where
from hrasim.uncertainty.shares import PerEncounter, lift, share


@per_scenario
def graded_index(
    cpc: Graded, inputs: ScenarioInputs, assessed: Assessed, table: tuple[float, ...], pooling: str
) -> PerEncounter[Value]:
    """The entry of `table` for the CPC's level. With a share, a value for each encounter."""

    if isinstance(situated := assessed.assessment, Situated):
        return inputs.by_situation(
            [graded_index(cpc, inputs, own, table, pooling) for own in situated.parts]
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
        belief = part if isinstance(part, Belief) else pooled_belief(cpc, inputs, pooling)
        return inputs.source.level(belief, table, cpc.factor, assessed.column)

    return _over_shares(assessed, lambda part: look_up(part, table, inputs.effects_on(cpc.name)))


@per_scenario
def pooled_belief(cpc: Graded, inputs: ScenarioInputs, pooling: str) -> Belief:
    """An expert who leaves a CPC out is wholly ignorant of it."""
    ignorant = Belief((0.0,) * len(cpc.levels), 1.0)
    panel: list[Any] = [expert for expert in inputs.experts if expert.weight > 0]
    beliefs = [expert.context.get(cpc.name, ignorant) for expert in panel]
    return POOLS[pooling](beliefs, [inputs.expert_weights[expert.id] for expert in panel])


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

    def draw(score: Score, column: Where) -> PerEncounter[Value]:
        number = score.number
        if score.written and is_plain(number) and number - spread < number + spread:
            number = Trapezoid(number - spread, number, number, number + spread)
        return lift(clip, inputs.number(number, condition.factor, column), 0.0, top)

    def panel_mean() -> PerEncounter[Value]:
        panel: list[Any] = [
            e for e in inputs.experts if e.weight > 0 and condition.name in e.context
        ]
        weights = [inputs.expert_weights[expert.id] for expert in panel]
        scores = [
            draw(e.context[condition.name], f"experts/{e.id}/{assessed.column.name}") for e in panel
        ]
        if len(panel) == 1:
            return scores[0]
        return lift(lambda *each: dot(weights, each) / total(weights), *scores)

    def value_of(part: Assessment) -> PerEncounter[Value]:
        value = draw(part, assessed.column) if isinstance(part, Score) else panel_mean()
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
    return share(
        assessed.column.name, assessment.fractions, [value_of(p) for p in assessment.parts]
    )
