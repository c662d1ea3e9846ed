"""Inputs that place each fuzzy number within its cut, and sample all else."""

from collections.abc import Callable

from hrasim.symbolic.functions import is_constant
from hrasim.symbolic.graph import Value
from hrasim.uncertainty import fuzzy
from hrasim.uncertainty.distributions import Distribution
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import ColumnOrName, SampledInputs


class CutInputs(SampledInputs):
    """`position` gives each fuzzy input's place in its cut, from 0 at the low end to 1 at the high."""

    def __init__(
        self, unit: Callable[[str], Value], alpha: Value, position: Callable[[str], Value]
    ) -> None:
        super().__init__(unit)
        self._alpha, self._position = alpha, position
        self.titles: dict[str, str] = {}
        """For the name of each fuzzy input that has been read, the title of its factor."""

    def number(
        self, number: float | Distribution, factor: Factor, column: ColumnOrName = None
    ) -> Value:
        if not isinstance(number, Distribution) or number.membership is None:
            return super().number(number, factor, column)
        corners = number.membership
        # One name may stand for different numbers, as in two situations.
        written = tuple(corners) if all(map(is_constant, corners)) else "pooled"
        name = f"{self.random_numbers.column(column, factor).name} {written}"
        self.titles[name] = factor.title
        return self._placed(number, corners, self._position(name))

    def _placed(self, number: Distribution, corners: fuzzy.Corners, position: Value) -> Value:
        return number.of_member(fuzzy.within_cut(corners, self._alpha, position))


class SupportInputs(CutInputs):
    """Each fuzzy input is a straight line over all that it can be, so that a graph shows its trend."""

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__(unit, 0.0, unit)

    def _placed(self, number: Distribution, corners: fuzzy.Corners, position: Value) -> Value:
        if not all(map(is_constant, corners)):
            return position  # Only a pooled possibility has sampled corners.
        low, high = number.of_member(corners.a), number.of_member(corners.d)
        return low + (high - low) * position
