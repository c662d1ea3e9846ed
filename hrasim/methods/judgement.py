"""Turn the assessment of a condition into a number, with the scenario's effects applied."""

from collections.abc import Callable, Sequence
from typing import Any

from hrasim.methods.base import Setting, per_setting
from hrasim.methods.conditions import Assessed, Blend, Graded, Pooled, Scaled, Score, Share
from hrasim.methods.effects import Effect
from hrasim.methods.pooling import POOLS
from hrasim.symbolic.functions import clip, dot, mix, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Distribution, Trapezoid
from hrasim.uncertainty.inputs import Belief
from hrasim.uncertainty.shares import share


@per_setting
def graded_index(
    cpc: Graded, setting: Setting, assessed: Assessed, table: tuple[float, ...], pooling: str
) -> Any:
    """The entry of `table` for the CPC's level. With a share, a value for each encounter."""

    def look_up(part: Any, table: Sequence[float], effects: list[tuple[Effect, Value]]) -> Value:
        if effects:
            *earlier, (effect, appears) = effects
            moved = [table[effect.moved_level(k, len(table))] for k in range(len(table))]
            return mix(appears, look_up(part, table, earlier), look_up(part, moved, earlier))
        if isinstance(part, Blend):
            return dot(part.parts, table)
        belief = pooled_belief(cpc, setting, pooling) if isinstance(part, Pooled) else part
        return setting.inputs.level(belief, table, cpc.factor, assessed.column)

    return _over_shares(assessed, lambda part: look_up(part, table, setting.effects_on(cpc.name)))


@per_setting
def pooled_belief(cpc: Graded, setting: Setting, pooling: str) -> Belief:
    """An expert who leaves a CPC out is wholly ignorant of it."""
    ignorant = Belief((0.0,) * len(cpc.levels), 1.0)
    panel: list[Any] = [expert for expert in setting.experts if expert.weight > 0]
    beliefs = [expert.context.get(cpc.name, ignorant) for expert in panel]
    return POOLS[pooling](beliefs, [setting.expert_weights[expert.id] for expert in panel])


@per_setting
def scaled_value(condition: Scaled, setting: Setting, assessed: Assessed, spread: float) -> Any:
    """The score or rating. `spread` makes a plain one a triangle of that half-width."""
    top = condition.scale.high

    def draw(score: Score, column: str) -> Value:
        number = score.number
        if (
            score.written
            and not isinstance(number, Distribution)
            and number - spread < number + spread
        ):
            number = Trapezoid(number - spread, number, number, number + spread)
        return clip(setting.inputs.number(number, condition.factor, column), 0.0, top)

    def panel_mean() -> Value:
        panel: list[Any] = [
            e for e in setting.experts if e.weight > 0 and condition.name in e.context
        ]
        weights = [setting.expert_weights[expert.id] for expert in panel]
        scores = [
            draw(e.context[condition.name], f"experts/{e.id}/{assessed.column}") for e in panel
        ]
        return scores[0] if len(panel) == 1 else dot(weights, scores) / total(weights)

    def value_of(part: Any) -> Value:
        value = panel_mean() if isinstance(part, Pooled) else draw(part, assessed.column)
        for effect, appears in setting.effects_on(condition.name):
            value = mix(appears, value, effect.moved_number(value, best=top, worst=0.0))
        return value

    return _over_shares(assessed, value_of)


def _over_shares(assessed: Assessed, value_of: Callable[[Any], Value]) -> Any:
    assessment = assessed.assessment
    if not isinstance(assessment, Share):
        return value_of(assessment)
    return share(assessed.column, assessment.fractions, [value_of(p) for p in assessment.parts])
