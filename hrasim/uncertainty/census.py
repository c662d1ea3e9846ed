"""Inputs that give point values, and note every factor that a sample would meet."""

from collections.abc import Mapping, Sequence

from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief, Column, Inputs, Where, possible_cases


class Census(Inputs):
    is_sampled = True

    def __init__(self) -> None:
        super().__init__()
        self.factors: dict[str, Factor] = {}
        """By name, uncertain or not."""
        self.unordered: set[str] = set()
        """Those of them that have no high and low."""
        self.columns: dict[str, Factor] = {}
        """The owner of each column that is drawn."""
        self.chances: dict[Column, list[float]] = {}
        """Those of the levels, for each belief that leaves a doubt."""

    def number(self, number: float | Distribution, factor: Factor, column: Where = None) -> Value:
        self._note(factor, Column.of(column, factor), isinstance(number, Distribution))
        return super().number(number, factor, column)

    def level(
        self, belief: Belief, table: Sequence[float], factor: Factor, column: Where = None
    ) -> Value:
        chances, own = self._chances(belief), Column.of(column, factor)
        is_drawn = len(possible_cases(chances)) > 1
        self._note(factor, own, is_drawn)
        if is_drawn:
            self.chances[own] = chances
        return super().level(belief, table, factor, column)

    def appears(self, probability: float, factor: Factor) -> Value:
        self._note(factor, Column.of(None, factor), 0 < probability < 1)
        return probability

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        self.factors[factor.name] = factor
        self.unordered.add(factor.name)
        return super().weights(weights, concentration, factor)

    def _note(self, factor: Factor, column: Column, is_drawn: bool) -> None:
        self.factors[factor.name] = factor
        if not factor.has_order or (not factor.is_condition and column.reads != factor.name):
            self.unordered.add(factor.name)
        if is_drawn:
            self.columns[column.reads] = factor
