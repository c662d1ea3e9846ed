"""Turn the assessment of a condition into a number, with the scenario's effects applied."""

from collections.abc import Callable, Sequence
from typing import Any

from hrasim.methods.base import Setting, per_setting
from hrasim.methods.conditions import Assessed, Blend, Graded, Share
from hrasim.methods.effects import Effect
from hrasim.symbolic.functions import dot, mix
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import share


@per_setting
def graded_index(
    cpc: Graded, setting: Setting, assessed: Assessed, table: tuple[float, ...]
) -> Any:
    """The entry of `table` for the CPC's level. With a share, a value for each encounter."""

    def look_up(part: Any, table: Sequence[float], effects: list[tuple[Effect, Value]]) -> Value:
        if effects:
            *earlier, (effect, appears) = effects
            moved = [table[effect.moved_level(k, len(table))] for k in range(len(table))]
            return mix(appears, look_up(part, table, earlier), look_up(part, moved, earlier))
        if isinstance(part, Blend):
            return dot(part.parts, table)
        return setting.inputs.level(part, table, cpc.factor, assessed.column)

    return _over_shares(assessed, lambda part: look_up(part, table, setting.effects_on(cpc.name)))


def _over_shares(assessed: Assessed, value_of: Callable[[Any], Value]) -> Any:
    assessment = assessed.assessment
    if not isinstance(assessment, Share):
        return value_of(assessment)
    return share(assessed.column, assessment.fractions, [value_of(p) for p in assessment.parts])
