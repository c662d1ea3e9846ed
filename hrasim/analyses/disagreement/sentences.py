"""A sentence on what to ask the panel again."""

from collections.abc import Iterator

from hrasim.analyses.disagreement.view import Disagreements
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.presentation import amounts
from hrasim.presentation.amounts import named
from hrasim.results.values import ZERO, is_clearly_above

_MOST_NAMED = 3


def ask_again(result: Disagreements) -> Iterator[str]:
    questions, output = result.questions, result.main_output
    least = TIE * abs(result.pooled_mean.value)
    if not questions or not is_clearly_above(questions[0].swing, ZERO, least):
        return
    first, *others = questions
    low, high = first.answers[0].mean, first.answers[-1].mean
    yield (
        f"Ask the panel again about {named(first.label)}. Depending on who is right, the mean runs from "
        f"{amounts.bare(low, output)} to {amounts.in_words(high, output)}."
    )
    tied = [
        other.label for other in others if not is_clearly_above(first.swing, other.swing, least)
    ]
    if tied:
        more = ", among others" if len(tied) > _MOST_NAMED else ""
        yield f"Its disagreement on {listed(tied[:_MOST_NAMED])}{more} matters about as much."
