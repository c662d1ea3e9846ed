"""Typed access to the result of `alpha_cuts`."""

from typing import NamedTuple

from hrasim.results.values import Estimate, Output
from hrasim.results.view import View


class Cut(NamedTuple):
    alpha: float
    lower: Estimate
    upper: Estimate
    lowest: float
    """The least that the band's lower end can be."""
    highest: float
    """The greatest that its upper end can be."""


class Readings(NamedTuple):
    """One output, with its fuzzy inputs read as cuts, and as densities."""

    cuts: list[Cut]
    """The widest comes first."""
    is_searched: bool
    point: float
    mean: Estimate
    band: tuple[float, float]

    @property
    def has_sampled_inputs(self) -> bool:
        """Whether anything but a fuzzy number is uncertain."""
        return any(cut.lower.error or cut.upper.error for cut in self.cuts)


class AlphaCuts(View):
    analysis = "alpha_cuts"

    ends = (0.05, 0.95)
    """The levels of the band's two ends."""

    def fuzzy_scenarios(self, output: Output) -> list[str]:
        """Return the scenarios in which a fuzzy input acts on an output."""
        return [name for name in self.scenarios if self._number("is_fuzzy", name, output.name)]

    def readings(self, scenario: str, output: Output) -> Readings:
        place, (low, high) = (scenario, output.name), self.ends
        cuts = [
            Cut(
                alpha,
                self._estimate("lower", *place, alpha),
                self._estimate("upper", *place, alpha),
                self._number("band_lower", *place, alpha, low),
                self._number("band_upper", *place, alpha, high),
            )
            for alpha in self._array("alpha").tolist()
        ]
        return Readings(
            cuts,
            bool(self._number("is_searched", *place)),
            self._number("point", *place),
            self._estimate("mean", *place),
            (self._number("band", *place, low), self._number("band", *place, high)),
        )
