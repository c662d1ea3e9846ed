"""Typed access to the results of Sobol, Morris and Shapley: factors, from the strongest down."""

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

from hrasim.results.labels import texts, titles
from hrasim.results.values import Estimate, Output, Z
from hrasim.results.view import View


class Index(NamedTuple):
    value: float
    half_width: float
    """Of its 95% interval."""

    @property
    def low(self) -> float:
        return self.value - self.half_width

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.value, self.half_width / Z)


class RankedFactor(NamedTuple):
    name: str
    label: str
    is_cpc: bool
    strength: Index
    """What sets the order: Sobol's total index, Morris's mu* or the Shapley effect."""
    is_tied_with_next: bool


class Ranking(NamedTuple):
    """Of one output in one scenario."""

    scenario: str
    scenario_label: str
    output: Output
    scale: str
    is_scale_forced: bool
    """The scale is linear though log10 was asked for, since the output can be 0 or negative."""
    why_undefined: str
    factors: list[RankedFactor]
    """Those that can act, strongest first. None if the indices are undefined."""
    idle: int
    """How many other factors the result has."""

    @property
    def subject(self) -> str:
        return f"{self.output.label}, {self.scenario_label}"


class Indices(View):
    """The result of a sensitivity analysis. Its main variable ranks the factors."""

    @cached_property
    def _labels(self) -> dict[str, str]:
        return titles(self._data, "factor")

    def ranking(self, scenario: str, output: Output) -> Ranking:
        cell = (scenario, output.name)
        reason, scale = self._text("reason", *cell), self._text("index_scale", *cell)
        acts, tied = self._array("acts", *cell) > 0, self._array("tied_with_next", *cell) > 0
        kinds = texts(self._data, "kind")
        factors = [
            RankedFactor(
                name,
                label,
                kinds[k] == "cpc",
                self._index(self.main_variables[0], *cell, name),
                tied[k],
            )
            for k, (name, label) in enumerate(self._labels.items())
            if acts[k] and not reason
        ]
        return Ranking(
            scenario=scenario,
            scenario_label=self.scenarios[scenario],
            output=output,
            scale=scale,
            is_scale_forced=scale != self.about.settings["scale"],
            why_undefined=reason,
            factors=sorted(factors, key=lambda factor: -factor.strength.value),
            idle=int((~acts).sum()),
        )

    def rankings(self) -> Iterator[Ranking]:
        for scenario in self.scenarios:
            for output in self.outputs.values():
                yield self.ranking(scenario, output)

    def _index(self, name: str, *labels: str) -> Index:
        return Index(self._number(name, *labels), self._number(f"{name}_conf", *labels))


class VarianceShares(Indices):
    """Indices that are shares of an output's variance."""

    measure: ClassVar[str]
    """What a sentence calls the indices that rank the factors."""

    def exclusive_share(self, ranking: Ranking, factor: RankedFactor) -> Index:
        """Return the share of the variance that no other factor can also claim."""
        return factor.strength
