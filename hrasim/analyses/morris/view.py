"""Typed access to the result of `morris`."""

from typing import NamedTuple

from hrasim.analyses.common.sensitivity.view import Indices, RankedFactor, Ranking


class Effects(NamedTuple):
    """The mean and spread of a factor's effects. NaN for a factor with several columns."""

    mu: float
    sigma: float


class Morris(Indices):
    analysis = "morris"
    main_variables = ("mu_star",)

    def effects(self, ranking: Ranking, factor: RankedFactor) -> Effects:
        place = (ranking.scenario, ranking.output.name, factor.name)
        return Effects(self._number("mu", *place), self._number("sigma", *place))
