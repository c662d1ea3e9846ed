"""Typed access to the result of `sobol`."""

from typing import NamedTuple

import numpy as np

from hrasim.analyses.common.sensitivity.ranking import clear_pairs
from hrasim.analyses.common.sensitivity.view import Index, RankedFactor, Ranking, VarianceShares


class Pair(NamedTuple):
    first: RankedFactor
    second: RankedFactor
    interaction: Index


class Sobol(VarianceShares):
    analysis = "sobol"
    main_variables = ("ST",)
    measure = "total Sobol indices"

    @property
    def has_second_order(self) -> bool:
        return "S2" in self._data

    def first_order(self, ranking: Ranking, factor: RankedFactor) -> Index:
        return self._index("S1", ranking.scenario, ranking.output.name, factor.name)

    def exclusive_share(self, ranking: Ranking, factor: RankedFactor) -> Index:
        return self.first_order(ranking, factor)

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
