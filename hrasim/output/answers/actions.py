"""Sentences on what to improve, and on which step to fix."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.output import digits
from hrasim.output.amounts import in_words
from hrasim.results.levers import LeverRanking, Move, RankedLever
from hrasim.results.steps import RankedStep, StepRanking
from hrasim.results.values import Estimate, Z

_MOST_NAMED = 3


class _Help(NamedTuple):
    """A move that clearly helps."""

    lever: RankedLever
    size: Estimate
    text: str


def levers(ranking: LeverRanking) -> Iterator[str]:
    if not ranking.levers:
        yield "The study has no condition to improve, so there is no lever."
        return
    direction = "raise" if ranking.output.higher_is_better else "lower"
    effect = f"would {'divide' if ranking.has_ratios else direction} the mean most"
    if helps := _helps(ranking, [lever.moves.better for lever in ranking.levers]):
        yield from _best_levers(helps, f"Improving one condition by one step {effect}")
    elif helps := _helps(ranking, [lever.moves.best for lever in ranking.levers]):
        action = "No single step clearly helps, but taking one condition to its best"
        yield from _best_levers(helps, f"{action} {effect}")
    else:
        yield f"Improving any one condition alone does not measurably {direction} the mean."


def _helps(ranking: LeverRanking, moves: Sequence[Move]) -> list[_Help]:
    """From one move of each lever, the greatest first."""
    helps, has_ratios = [], ranking.has_ratios
    for lever, move in zip(ranking.levers, moves, strict=True):
        if has_ratios:
            size, least, text = move.ratio, 1 + TIE, digits.quantile(*move.ratio)
        else:
            size, least = move.gain, TIE * abs(move.mean.value)
            text = f"by {in_words(move.gain, ranking.output)}"
        if size.value - Z * size.error > least:
            helps.append(_Help(lever, size, f"{lever.label} ({text})"))
    # Rounded, so that round-off breaks no tie.
    return sorted(helps, key=lambda found: -float(f"{found.size.value:.9e}"))


def _best_levers(helps: list[_Help], claim: str) -> Iterator[str]:
    last = helps[:_MOST_NAMED][-1].size  # Whatever ties with the last one named is named too.
    named = [
        found
        for found in helps
        if found.size.value >= last.value * (1 - TIE) - Z * math.hypot(last.error, found.size.error)
    ]
    yield f"{claim} for {listed(found.text for found in named)}."

    caveats = [found.lever.caveat for found in named]
    for caveat in filter(None, dict.fromkeys(caveats)):
        names = [found.lever.label for found in named if found.lever.caveat == caveat]
        yield f"Take {'each of ' if len(names) > 1 else ''}{listed(names)} with care: {caveat}."
    free = [found for found in helps if not found.lever.caveat]
    if all(caveats) and free:
        yield f"The first lever with no such caveat is {free[0].text}."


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

    if first.gain.value > Z * first.gain.error and ranking.moves_headline(first):
        if ranking.has_fractions:
            size = digits.percentage(ranking.fraction(first), samples / 10)
        else:
            size = in_words(first.gain, headline)
        yield (
            f"The step to fix first is {_first(steps, [step.gain for step in steps])}: if that step "
            f"never fails, the mean of {headline.label} "
            f"{'rises' if headline.higher_is_better else 'falls'} by {size}."
        )


def _first(steps: list[RankedStep], sizes: list[Estimate]) -> str:
    """The first step, and those that cannot be told apart from it."""
    most, its_error = sizes[0]
    tied = [
        step.label
        for step, size in zip(steps, sizes, strict=True)
        if most - size.value <= Z * math.hypot(its_error, size.error) + TIE * most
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
        names = listed(step.label for step in worst)
        yield f"{names} tie as the likeliest worst step. Fixing only one of them gains nothing."
