"""Inputs that give point values, and note every factor that a sample would meet."""

from collections.abc import Hashable, Mapping, Sequence

from hrasim.symbolic.functions import as_constant
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief, ColumnOrName, Inputs, possible_cases
from hrasim.uncertainty.random_numbers import Column, Law


class FactorInventory(Inputs):
    """Evaluate a scenario on one of these to learn its factors and random numbers, with no sampling."""

    is_sampled = True

    def __init__(self) -> None:
        super().__init__()
        self.factors: dict[str, Factor] = {}
        """Every factor that was asked for, by name, whether it is uncertain or not."""
        self.unordered: set[str] = set()
        """The names of the factors that do not run from low to high, and so cannot be linked."""
        self.columns: dict[str, Factor] = {}
        """The owner of each random number that is drawn."""
        self.inputs: dict[Column, None] = {}
        """Every input that is drawn."""
        self.laws: dict[str, Law] = {}
        """The law of each random number that is drawn, other than an effect's."""
        self.chances: dict[Column, list[float]] = {}
        """The chance of each level, for each belief that allows more than one."""

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        input_column = self._note_factor(factor, column)
        if isinstance(number, Distribution):
            self._note_draw(factor, input_column, number, factor.is_condition)
        return super().number(number, factor, column)

    def level(
        self, belief: Belief, table: Sequence[float], factor: Factor, column: ColumnOrName = None
    ) -> Value:
        chances = [as_constant(chance) for chance in self._chances(belief)]
        input_column = self._note_factor(factor, column)
        if len(possible_cases(chances)) > 1:
            rounded = tuple(round(chance, 12) for chance in chances)
            self._note_draw(factor, input_column, rounded, factor.has_order)
            self.chances[input_column] = chances
        return super().level(belief, table, factor, column)

    def appears(self, probability: float, factor: Factor) -> Value:
        input_column = self._note_factor(factor, None)
        if 0 < probability < 1:
            # Their ids alone say whether two effects are the same one, so no law is noted.
            self.columns[input_column.reads] = factor
            self.inputs[input_column] = None
        return probability

    def weights(
        self, weights: Mapping[str, float], concentration: float | None, factor: Factor
    ) -> dict[str, Value]:
        self.factors[factor.name] = factor
        self.unordered.add(factor.name)
        shapes = self._dirichlet_shapes(weights, concentration)
        for name in shapes:
            input_column = self.random_numbers.column(f"{factor.name}/{name}", factor)
            self._note_draw(factor, input_column, frozenset(shapes.items()), False)
        return super().weights(weights, concentration, factor)

    def probabilities(
        self,
        means: Sequence[float],
        concentration: float,
        factor: Factor,
        columns: Sequence[str],
    ) -> Sequence[Value]:
        for k in possible_cases(means)[:-1]:
            input_column = self._note_factor(factor, columns[k])
            self._note_draw(factor, input_column, (concentration, *means), False)
        return means

    def _note_factor(self, factor: Factor, column: ColumnOrName) -> Column:
        """Add a factor to the inventory, and return the column that it reads in this scenario."""
        self.factors[factor.name] = factor
        has_one_number = Column.of(column, factor).reads == factor.name
        if not factor.has_order or not (factor.is_condition or has_one_number):
            self.unordered.add(factor.name)
        return self.random_numbers.column(column, factor)

    def _note_draw(
        self, factor: Factor, column: Column, parameters: Hashable, is_ordered_belief: bool
    ) -> None:
        """Note that a column is drawn, and add these parameters to its random number's law."""
        self.columns[column.reads] = factor
        self.inputs[column] = None
        earlier = self.laws[column.reads].parameters if column.reads in self.laws else frozenset()
        self.laws[column.reads] = Law(
            earlier | {parameters}, is_ordered_belief, factor.is_table_value
        )
