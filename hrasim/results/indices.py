"""The results of Sobol, Morris and Shapley: factors, from the strongest down."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hrasim.results.labels import texts, titles
from hrasim.results.ranking import clear_pairs
from hrasim.results.values import Output
from hrasim.results.view import View


class Index(NamedTuple):
    value: float
    half_width: float
    """Of its 95% interval."""

    @property
    def low(self) -> float:
        return self.value - self.half_width

    @property
    def high(self) -> float:
        return self.value + self.half_width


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


class Pair(NamedTuple):
    first: RankedFactor
    second: RankedFactor
    interaction: Index


class Effects(NamedTuple):
    """The mean and spread of a factor's effects. NaN for a factor with several columns."""

    mu: float
    sigma: float


class _Indices(View):
    _STRENGTH: str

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
                name, label, kinds[k] == "cpc", self._index(self._STRENGTH, *cell, name), tied[k]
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


class Sobol(_Indices):
    _STRENGTH = "ST"

    @property
    def has_second_order(self) -> bool:
        return "S2" in self._data

    def first_order(self, ranking: Ranking, factor: RankedFactor) -> Index:
        return self._index("S1", ranking.scenario, ranking.output.name, factor.name)

    def clear_pairs(self, ranking: Ranking) -> list[Pair]:
        """The pairs whose second-order index is surely above 0, strongest first."""
        cell = (ranking.scenario, ranking.output.name)
        clear = clear_pairs(
            self._array("S2", *cell),
            self._array("S2_conf", *cell),
            int(np.count_nonzero(self._array("ST", *cell))),
            self.about.samples,
        )
        names, factors = list(self._labels), {factor.name: factor for factor in ranking.factors}
        pairs = [
            Pair(factors[names[i]], factors[names[j]], self._index("S2", *cell, names[i], names[j]))
            for i, j in np.argwhere(np.triu(clear, 1))
        ]
        return sorted(pairs, key=lambda pair: -pair.interaction.value)


class Shapley(_Indices):
    _STRENGTH = "shapley"


class Morris(_Indices):
    _STRENGTH = "mu_star"

    def effects(self, ranking: Ranking, factor: RankedFactor) -> Effects:
        place = (ranking.scenario, ranking.output.name, factor.name)
        return Effects(self._number("mu", *place), self._number("sigma", *place))
