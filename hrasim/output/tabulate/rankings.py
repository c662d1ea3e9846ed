"""Tables that rank factors."""

import math
from collections.abc import Iterator

from hrasim.output import digits
from hrasim.output.table import Table
from hrasim.results.indices import Morris, Pair, Ranking, Shapley, Sobol

_MOST_PAIRS = 10


def sobol_tables(sobol: Sobol) -> Iterator[Table]:
    for ranking in sobol.rankings():
        yield sobol_table(sobol, ranking)
        if sobol.has_second_order and not ranking.why_undefined:
            yield _pair_table(sobol.clear_pairs(ranking))


def sobol_table(sobol: Sobol, ranking: Ranking) -> Table:
    factors = ranking.factors
    columns = {
        "Total": [digits.index(*factor.strength) for factor in factors],
        "First order": [digits.index(*sobol.first_order(ranking, factor)) for factor in factors],
    }
    return _ranking_table(ranking, "Sobol indices", columns)


def shapley_tables(shapley: Shapley) -> Iterator[Table]:
    return map(shapley_table, shapley.rankings())


def shapley_table(ranking: Ranking) -> Table:
    effects = [digits.index(*factor.strength) for factor in ranking.factors]
    return _ranking_table(ranking, "Shapley effects", {"Share of the variance": effects})


def morris_tables(morris: Morris) -> Iterator[Table]:
    for ranking in morris.rankings():
        effects = [morris.effects(ranking, factor) for factor in ranking.factors]
        columns = {
            "mu*": [digits.index(*f.strength, small_counts=True) for f in ranking.factors],
            "mu": [digits.written_out(digits.number(own.mu, most=2)) for own in effects],
            "sigma": [digits.written_out(digits.number(own.sigma, most=2)) for own in effects],
        }
        table = _ranking_table(ranking, "Morris screening", columns)
        notes = [table.note]
        if effects and ranking.scale == "linear" and ranking.output.unit:
            notes.append(f"The unit of an effect is the output's: {ranking.output.unit}.")
        if any(math.isnan(own.sigma) for own in effects):
            notes.append("A factor with several columns has no mu or sigma.")
        yield table._replace(note=" ".join(notes))


def _ranking_table(ranking: Ranking, title: str, columns: dict[str, list[str]]) -> Table:
    title, factors = f"{title}: {ranking.subject}", ranking.factors
    if ranking.why_undefined:
        return Table(title, [], [], f"Undefined, because {ranking.why_undefined}.")
    rows = [
        [
            f"{k + 1} ≈" if factor.is_tied_with_next else f"{k + 1}",
            factor.label,
            "CPC" if factor.is_cpc else "",
            *(texts[k] for texts in columns.values()),
        ]
        for k, factor in enumerate(factors)
    ]
    note = f"On the {ranking.scale} scale, with 95% intervals."
    if ranking.is_scale_forced:
        note += " The output can be 0 or negative, and so has no logarithm."
    if any(factor.is_tied_with_next for factor in factors):
        note += " ≈ cannot be told apart from the next factor."
    if any(factor.strength.value == 0 for factor in factors):
        note += " A factor at exactly 0 was not seen to act, though the model leaves it a way to."
    if ranking.idle:
        note += f" Left out, as they do not act here: {ranking.idle:,} more."
    return Table(title, ["Rank", "Factor", "", *columns], rows, note, text_columns=3)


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
