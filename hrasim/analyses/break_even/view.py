"""Typed access to the result of `break_even`."""

from hrasim.analyses.sweep.view import VariedNumber
from hrasim.results.inputs import WrittenStudy
from hrasim.results.values import Estimate


class BreakEven(VariedNumber):
    analysis = "break_even"
    _AXES = ()

    @property
    def scenario_name(self) -> str:
        return self._text("scenario")

    @property
    def output_name(self) -> str:
        return self._text("output")

    @property
    def output_unit(self) -> str:
        return WrittenStudy(self.about).unit_of(self.output_name)

    @property
    def crossing(self) -> Estimate:
        return self._estimate("break_even")

    @property
    def why_none(self) -> str:
        return self._text("reason")

    @property
    def falls(self) -> list[tuple[float, Estimate]]:
        """Each value tried, and the baseline's mean minus the scenario's there."""
        return [(value, self._estimate("mean_difference", value)) for value in self.values]
