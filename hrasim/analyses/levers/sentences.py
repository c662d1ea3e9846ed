"""Sentences on which condition to improve."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hrasim.analyses.levers.view import LeverRanking, Move, RankedLever
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.presentation import digits
from hrasim.presentation.amounts import in_words
from hrasim.results.values import ZERO, Estimate, is_clearly_above

_MOST_NAMED = 3


class _Help(NamedTuple):
    """A move that clearly helps."""

    lever: RankedLever
    size: Estimate
    amount: str

    @property
    def text(self) -> str:
        return f"{self.amount} for {self.lever.label}"


def lever_sentences(ranking: LeverRanking) -> Iterator[str]:
    if not ranking.levers:
        yield "The study has no condition to improve, so there is no lever."
        return
    direction = "raise" if ranking.output.higher_is_better else "lower"
    effect = f"would {'divide' if ranking.has_ratios else direction} the mean"
    if helps := _helps(ranking, [lever.moves.better for lever in ranking.levers]):
        yield from _best_levers(helps, f"Improving one condition by one step {effect}")
    elif helps := _helps(ranking, [lever.moves.best for lever in ranking.levers]):
        action = "No single step clearly helps, but taking one condition to its best"
        yield from _best_levers(helps, f"{action} {effect}")
    else:
        yield f"Improving any one condition alone does not measurably {direction} the mean."


def brief_lever(ranking: LeverRanking) -> Iterator[str]:
    helps = _helps(ranking, [lever.moves.better for lever in ranking.levers])
    if not helps:
        yield from lever_sentences(ranking)
        return
    first, *others = helps
    verb = (
        "divides"
        if ranking.has_ratios
        else "raises"
        if ranking.output.higher_is_better
        else "lowers"
    )
    yield f"Condition to improve: {first.lever.label}. One step {verb} the mean {first.amount}."
    if tied := [o.lever.label for o in others if not is_clearly_above(first.size, o.size, TIE)]:
        yield f"About as good: {listed(tied)}."
    if first.lever.caveat:
        yield f"Take it with care: {first.lever.caveat}."


def _helps(ranking: LeverRanking, moves: Sequence[Move]) -> list[_Help]:
    """Return the moves that clearly help, the greatest first. `moves` has one for each lever."""
    helps, has_ratios = [], ranking.has_ratios
    for lever, move in zip(ranking.levers, moves, strict=True):
        if has_ratios:
            size, least, text = move.ratio, 1 + TIE, f"by {digits.quantile(*move.ratio)}"
        else:
            size, least = move.gain, TIE * abs(move.mean.value)
            text = f"by {in_words(move.gain, ranking.output)}"
        if is_clearly_above(size, ZERO, least):
            helps.append(_Help(lever, size, text))
    # Rounded, so that round-off breaks no tie.
    return sorted(helps, key=lambda found: -float(f"{found.size.value:.9e}"))


def _best_levers(helps: list[_Help], claim: str) -> Iterator[str]:
    """Finish `claim` with the levers that help most, and give their caveats."""
    last = helps[:_MOST_NAMED][-1].size  # Whatever ties with the last one named is named too.
    named = [
        found for found in helps if not is_clearly_above(last, found.size, TIE * found.size.value)
    ]
    yield f"{claim} {listed(found.text for found in named)}."
    if len(named) < len(helps):
        yield "No other condition does as much."

    caveats = [found.lever.caveat for found in named]
    for caveat in filter(None, dict.fromkeys(caveats)):
        names = [found.lever.label for found in named if found.lever.caveat == caveat]
        yield f"Take {listed(names)} with care: {'in each case, ' if names[1:] else ''}{caveat}."
    free = [found for found in helps if not found.lever.caveat]
    if all(caveats) and free:
        yield f"The best condition with no such caveat is {free[0].lever.label} ({free[0].amount})."
