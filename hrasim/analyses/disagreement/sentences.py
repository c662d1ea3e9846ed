"""A sentence on what to ask the panel again."""

import math
from collections.abc import Iterator

from hrasim.analyses.disagreement.view import Disagreements
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.presentation import amounts
from hrasim.results.values import Z

_MOST_NAMED = 3


def ask_again(result: Disagreements) -> Iterator[str]:
    questions, output = result.questions, result.main_output
    least = TIE * abs(result.pooled_mean.value)
    if not questions or questions[0].swing.value <= Z * questions[0].swing.error + least:
        return
    first, *others = questions
    low, high = first.answers[0].mean, first.answers[-1].mean
    yield (
        f"Ask the panel again about {first.label}: by who is right, the mean runs from "
        f"{amounts.bare(low, output)} to {amounts.in_words(high, output)}."
    )
    most, error = first.swing
    tied = [
        q.label
        for q in others
        if most - q.swing.value <= Z * math.hypot(error, q.swing.error) + least
    ]
    if tied:
        more = ", among others" * (len(tied) > _MOST_NAMED)
        yield f"Its disagreement on {listed(tied[:_MOST_NAMED])}{more} matters about as much."
