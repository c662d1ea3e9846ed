"""Draw linked random numbers that stand at different places, each given those that it meets.

The study's own numbers are mixed by one matrix, and so are those of a task that assesses all its
linked conditions itself. A task that assesses only some must fit its numbers to those that it
inherits. The result is a fresh draw from the same conditional law, so a task that repeats the study's
belief has the study's joint distribution.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hrasim.uncertainty.copula import ROUND_OFF, STUDY, Copula, Link, weight_matrix
from hrasim.uncertainty.factors import Factor

_MOST_GIVEN = 500  # The work grows with the cube of this.
_TOLERANCE = 1e-6  # of a correlation


class PlacedNumber(NamedTuple):
    """A condition's random number. Sorted, those that others inherit come first."""

    depth: int
    """0 for the study's number, and more for a task's, the deeper that the task is in the tree."""
    is_an_experts: bool
    """Whether it is the number of one expert's score."""
    name: str


class Shortfall(NamedTuple):
    """A number that cannot have the written correlation with all those that it meets."""

    number: str
    others: Sequence[str]


def numbers_held_together(
    groups: Iterable[Sequence[PlacedNumber]], drawn: Mapping[str, Factor]
) -> dict[str, set[str]]:
    """Return, for each drawn number, those that hold together with it at some task.

    `groups` has the conditions' numbers at each task. Any other number holds everywhere. The result
    is in the order in which to draw them.
    """
    everywhere = {
        PlacedNumber(0, False, name) for name, factor in drawn.items() if not factor.is_condition
    }
    held_together = [everywhere]
    for group in groups:
        held_together.append(everywhere | {number for number in group if number.name in drawn})
    companions: dict[PlacedNumber, set[str]] = {}
    for together in held_together:
        names = {number.name for number in together}
        for number in together:
            companions.setdefault(number, set()).update(names)
    ordered: dict[str, set[str]] = {}
    for number in sorted(companions):
        ordered.setdefault(number.name, set()).update(companions[number])
    return ordered


def with_stand_ins(
    groups: Iterable[Sequence[PlacedNumber]], drawn: Mapping[str, Factor]
) -> tuple[list[Sequence[PlacedNumber]], dict[str, Factor]]:
    """Return `groups` and `drawn`, with the study's number of each condition that tasks assess.

    Experts' scores for the whole study are drawn before any task's numbers. Drawn apart, they may
    leave a task's number no way to follow them all. So they are drawn given the study's number of
    that condition, even where no step reads it.
    """
    all_groups, all_drawn = list(groups), dict(drawn)
    for group in list(all_groups):
        of_study = [number for number in group if number.depth == 0]
        if not any(number.is_an_experts for number in of_study):
            continue
        stand_ins = {
            STUDY + drawn[number.name].name: drawn[number.name]
            for number in group
            if number.depth > 0 and not number.is_an_experts and number.name in drawn
        }
        all_drawn |= stand_ins
        all_groups.append([*of_study, *(PlacedNumber(0, False, name) for name in stand_ins)])
    return all_groups, all_drawn


def condition_scores(
    copula: Copula,
    drawn: Mapping[str, Factor],
    held_together: Mapping[str, Iterable[str]],
    settled: Mapping[str, Factor],
) -> tuple[Copula, list[Shortfall]]:
    """Return the copula with each number's normal score drawn given those that hold beside it.

    `held_together` is from `numbers_held_together`. The numbers in `settled` keep the scores that
    they have. Also return each number that cannot have all of its written correlations.
    """
    links = {number: copula.link(number, factor) for number, factor in settled.items()}
    scores, shortfalls = dict(copula.scores), []
    columns_in_use = {column for link in links.values() if link for column in link.weights}
    for number, others in held_together.items():
        link = copula.link(number, drawn[number])
        if link is None or number in links:
            continue
        given = {}
        for other in sorted(others):
            other_link = links.get(other)
            if other_link is not None and other_link.set is link.set:
                given[other] = other_link
        is_mixed_together = all(
            other not in scores and other_link.place == link.place
            for other, other_link in given.items()
        )
        if not is_mixed_together and not _has_written_correlations(link, list(given.values())):
            # Where the number's own column already serves another's score, it needs a new one.
            residual = f"{number}/residual" if number in columns_in_use else number
            first_given = list(given.values())[:_MOST_GIVEN]
            scores[number] = _conditional_weights(link, first_given, residual)
            link = link._replace(weights=scores[number])
            if not _has_written_correlations(link, list(given.values())):
                shortfalls.append(Shortfall(number, list(given)))
        links[number] = link
        columns_in_use.update(link.weights)
    return replace(copula, scores=scores), shortfalls


def _has_written_correlations(link: Link, others: Sequence[Link]) -> bool:
    """Return whether a score has the written correlation with each of the others."""
    return all(
        abs(link.correlation_with(other) - link.set.signed_matrix[link.row, other.row])
        <= _TOLERANCE
        for other in others
    )


def _conditional_weights(link: Link, given: Sequence[Link], residual: str) -> dict[str, float]:
    """Return the weights of a score that has the written correlation with each of the `given`.

    They come from regressing it on those scores. The column `residual` supplies the variance that
    is left. If the correlations cannot all be met, it comes as near as least squares can.
    """
    columns, matrix = weight_matrix(given)
    wanted = link.set.signed_matrix[link.row, [other.row for other in given]]
    explained = np.linalg.lstsq(matrix, wanted, rcond=math.sqrt(ROUND_OFF))[0]
    variance = float(explained @ explained)
    weights = dict(zip(columns, explained / math.sqrt(max(variance, 1)), strict=True))
    if variance < 1 - ROUND_OFF:
        weights[residual] = math.sqrt(1 - variance)
    rounded = {column: round(float(weight), 13) for column, weight in weights.items()}
    return {column: weight for column, weight in rounded.items() if weight}
