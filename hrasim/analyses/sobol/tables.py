"""Tables of Sobol indices."""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.tables import posterior_tables, ranking_table
from hrasim.analyses.common.sensitivity.view import Ranking
from hrasim.analyses.sobol.view import Pair, Sobol
from hrasim.presentation import digits
from hrasim.presentation.table import Table

_MOST_PAIRS = 10


def sobol_tables(sobol: Sobol) -> Iterator[Table]:
    for ranking in sobol.rankings():
        yield from posterior_tables(sobol, ranking.scenario, ranking.output)
        yield sobol_table(sobol, ranking)
        if sobol.has_second_order and not ranking.why_undefined:
            yield _pair_table(sobol.clear_pairs(ranking))


def sobol_table(sobol: Sobol, ranking: Ranking) -> Table:
    factors = ranking.factors
    columns = {
        "Total": [digits.index(*factor.strength) for factor in factors],
        "First order": [digits.index(*sobol.first_order(ranking, factor)) for factor in factors],
    }
    return ranking_table(ranking, "Sobol indices", columns)


def _pair_table(pairs: list[Pair]) -> Table:
    rows = [
        [pair.first.label, pair.second.label, digits.index(*pair.interaction)]
        for pair in pairs[:_MOST_PAIRS]
    ]
    note = (
        "The strongest pairs that stand clear of their error, given how many were tried."
        if rows
        else "No pair stands clear of its error."
    )
    return Table("Second order", ["Factor", "With", "Index"], rows, note, text_columns=2)
