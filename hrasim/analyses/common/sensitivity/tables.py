"""The tables that rank factors."""

from collections.abc import Iterator

from hrasim.analyses.common.sensitivity.sentences import unranked_sentences
from hrasim.analyses.common.sensitivity.view import Ranking, VarianceShares
from hrasim.presentation import digits
from hrasim.presentation.table import Table
from hrasim.results.values import Output


def ranking_table(ranking: Ranking, title: str, columns: dict[str, list[str]]) -> Table:
    title, factors = f"{title}: {ranking.subject}", ranking.factors
    if ranking.why_undefined:
        return Table(title, [], [], f"Undefined, because {ranking.why_undefined}.")
    rows = [
        [
            f"{k + 1} ≈" if factor.is_tied_with_next else f"{k + 1}",
            factor.label,
            ranking.condition_noun if factor.is_cpc else "",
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


def posterior_tables(view: VarianceShares, scenario: str, output: Output) -> Iterator[Table]:
    """Yield the table of shares after the evidence, if the result has them."""
    if not view.has_posterior or view.ranking(scenario, output).why_undefined:
        return
    ranking = view.posterior_ranking(scenario, output)
    shares = [digits.index(*factor.strength) for factor in ranking.factors]
    table = ranking_table(ranking, "First-order shares", {"Share of the variance": shares})
    if not ranking.why_undefined:
        meaning = (
            "A share is the part of the variance that learning the factor would remove, on average. "
            "The evidence ties factors together, so the shares may sum to more or less than 1."
        )
        table = table._replace(note=" ".join([meaning, table.note, *unranked_sentences(ranking)]))
    yield table
