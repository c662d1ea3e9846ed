"""Typed access to how each scenario stands against the study's criteria."""

from functools import cached_property
from typing import NamedTuple

from hrasim.model.tolerability import INTOLERABLE
from hrasim.results.labels import titles
from hrasim.results.values import Estimate
from hrasim.results.view import View


class Standing(NamedTuple):
    """One scenario, by one criterion."""

    criterion: str
    label: str
    region: str
    risk: Estimate
    """The mean. For F–N, it is the mean curve where it is worst, moved along the bounds to their N."""
    intolerable_above: float
    negligible_up_to: float
    p_intolerable: float
    p_negligible: float

    @property
    def is_too_close_to_call(self) -> bool:
        """Whether the mean is within its sampling error of the intolerable bound."""
        return self.risk.is_too_close_to(self.intolerable_above)

    @property
    def excess(self) -> float:
        """The mean over the intolerable bound."""
        return self.risk.value / self.intolerable_above


class JudgedView(View):
    """A result that may have criteria."""

    @cached_property
    def criteria(self) -> dict[str, str]:
        """The label of each."""
        return titles(self._data, "criterion") if "region" in self._data else {}

    def standings(self, scenario: str) -> list[Standing]:
        return [
            Standing(
                name,
                label,
                self._text("region", scenario, name),
                self._estimate("judged_risk", scenario, name),
                self._number("intolerable_above", name),
                self._number("negligible_up_to", name),
                self._number("p_intolerable", scenario, name),
                self._number("p_negligible", scenario, name),
            )
            for name, label in self.criteria.items()
        ]

    def is_tolerable(self, scenario: str) -> bool:
        return all(standing.region != INTOLERABLE for standing in self.standings(scenario))

    def excess(self, scenario: str) -> float:
        """Return the mean risk over its limit, by the criterion where that is highest."""
        return max(standing.excess for standing in self.standings(scenario))
