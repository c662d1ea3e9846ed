"""Inputs that give point values, and note every factor that a sample would meet."""

from collections.abc import Hashable, Mapping, Sequence

from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief, ColumnOrName, Inputs, possible_cases
from hrasim.uncertainty.random_numbers import Column, Law


class FactorInventory(Inputs):
    is_sampled = True

    def __init__(self) -> None:
        super().__init__()
        self.factors: dict[str, Factor] = {}
        """By name, uncertain or not."""
        self.unordered: set[str] = set()
        """Those of them that have no high and low."""
        self.columns: dict[str, Factor] = {}
        """The owner of each random number that is drawn."""
        self.inputs: dict[Column, None] = {}
        """Every input that is drawn."""
        self.laws: dict[str, Law] = {}
        """For each of those numbers, but for the effects'."""
        self.chances: dict[Column, list[float]] = {}
        """Those of the levels, for each belief that leaves a doubt."""

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        where = self._met(factor, column)
        if isinstance(number, Distribution):
            self._drawn(factor, where, number, factor.is_condition)
        return super().number(number, factor, column)

    def level(
        self, belief: Belief, table: Sequence[float], factor: Factor, column: ColumnOrName = None
    ) -> Value:
        chances, where = self._chances(belief), self._met(factor, column)
        if len(possible_cases(chances)) > 1:
            rounded = tuple(round(chance, 12) for chance in chances)
            self._drawn(factor, where, rounded, factor.has_order)
            self.chances[where] = chances
        return super().level(belief, table, factor, column)

    def appears(self, probability: float, factor: Factor) -> Value:
        where = self._met(factor, None)
        if 0 < probability < 1:
            # Whether two effects are one doubt is for their ids to say, so no law is noted.
            self.columns[where.reads], self.inputs[where] = factor, None
        return probability

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        self.factors[factor.name] = factor
        self.unordered.add(factor.name)
        shapes = self._dirichlet_shapes(weights, concentration)
        for name in shapes:
            where = self.random_numbers.column(f"{factor.name}/{name}", factor)
            self._drawn(factor, where, frozenset(shapes.items()), False)
        return super().weights(weights, concentration, factor)

    def _met(self, factor: Factor, column: ColumnOrName) -> Column:
        self.factors[factor.name] = factor
        has_one_number = Column.of(column, factor).reads == factor.name
        if not factor.has_order or not (factor.is_condition or has_one_number):
            self.unordered.add(factor.name)
        return self.random_numbers.column(column, factor)

    def _drawn(
        self, factor: Factor, column: Column, parameters: Hashable, is_ordered_belief: bool
    ) -> None:
        self.columns[column.reads], self.inputs[column] = factor, None
        earlier = self.laws[column.reads].parameters if column.reads in self.laws else frozenset()
        self.laws[column.reads] = Law(
            earlier | {parameters}, is_ordered_belief, factor.is_table_value
        )
