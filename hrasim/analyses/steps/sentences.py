"""Sentences on which step to fix."""

from collections.abc import Iterator

import numpy as np

from hrasim.analyses.steps.view import RankedStep, StepRanking
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.presentation import digits
from hrasim.presentation.amounts import in_words, named
from hrasim.results.values import ZERO, Estimate, is_clearly_above

_MOST_NAMED = 3


def first_step(ranking: StepRanking, samples: int, is_led_by_highest: bool) -> Iterator[str]:
    steps, headline = ranking.steps, ranking.headline
    if len(steps) < 2 or headline is None:
        return
    first = steps[0]
    if is_led_by_highest and ranking.has_only_lone_steps and first.name == headline.name:
        if ranking.headline_mean > 0:
            names = _first(steps, [step.fall for step in steps])
            yield f"The step with the highest mean HEP is {names}."
        return

    if is_clearly_above(first.gain, ZERO) and ranking.moves_headline(first):
        if ranking.has_fractions:
            size = digits.percentage(ranking.fraction(first), samples / 10)
        else:
            size = in_words(first.gain, headline)
        yield (
            f"The step to fix first is {_first(steps, [step.gain for step in steps])}. If it "
            f"never fails, the mean of {named(headline.label)} "
            f"{'rises' if headline.higher_is_better else 'falls'} by {size}."
        )


def _first(steps: list[RankedStep], sizes: list[Estimate]) -> str:
    """List the first step and those that tie with it, going by each step's entry in `sizes`."""
    tied = [
        named(step.label)
        for step, size in zip(steps, sizes, strict=True)
        if not is_clearly_above(sizes[0], size, TIE * sizes[0].value)
    ]
    names = listed(tied[:_MOST_NAMED], "or")
    return f"{names} (or others)" if len(tied) > _MOST_NAMED else names


def joint_worst(ranking: StepRanking) -> Iterator[str]:
    """Equal steps under a maximum cover for each other, so no fall shows that they matter."""
    highest = max((step.p_worst for step in ranking.steps), default=0)
    worst = [step for step in ranking.steps if np.isclose(step.p_worst, highest)]
    if len(worst) < 2 or not any(step.top_mean for step in worst):
        return
    if any(step.fall_fraction >= TIE or ranking.moves_headline(step) for step in worst):
        return
    tops = {step.top for step in worst}
    in_their_trees = [step for step in ranking.steps if step.top in tops]
    bear_on_headline = (
        ranking.headline is None
        or len(in_their_trees) == len(ranking.steps)
        or ranking.headline.name in tops
        or any(step.gain.value for step in in_their_trees)
    )
    if bear_on_headline:
        names = listed(named(step.label) for step in worst)
        yield f"{names} tie as the likeliest worst step. Fixing only one of them gains nothing."
