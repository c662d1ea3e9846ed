"""Tables of Shapley effects."""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.tables import posterior_tables, ranking_table
from hrasim.analyses.common.sensitivity.view import Ranking
from hrasim.analyses.shapley.view import Shapley
from hrasim.presentation import digits
from hrasim.presentation.table import Table


def shapley_tables(shapley: Shapley) -> Iterator[Table]:
    for ranking in shapley.rankings():
        yield from posterior_tables(shapley, ranking.scenario, ranking.output)
        yield shapley_table(ranking)


def shapley_table(ranking: Ranking) -> Table:
    effects = [digits.index(*factor.strength) for factor in ranking.factors]
    return ranking_table(ranking, "Shapley effects", {"Share of the variance": effects})
