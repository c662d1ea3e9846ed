"""Pair a scenario's assessments with those that they replace, and list what holds at one task."""

import bisect
import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Mapping

from hrasim.methods.conditions import Assessed, Condition, Pooled, Scaled, Share
from hrasim.uncertainty.conditional_scores import PlacedNumber
from hrasim.uncertainty.random_numbers import RandomNumbers

Depths = Mapping[str | None, int]
"""How far down the trees each task is. The study, which is None, is at 0."""


class Pairing:
    """Makes a scenario's assessments read the random numbers of those that they replace.

    It gives one object for each distinct result, since methods remember their work by it.
    """

    def __init__(self, random_numbers: RandomNumbers, depths: Depths) -> None:
        self._random_numbers, self._depths = random_numbers, depths
        self._made: dict[tuple[Assessed, object, str | None], Assessed] = {}

    def replacing(self, new: Assessed, old: Assessed | None) -> Assessed:
        """Return `new` as it is about the same ship, and the same encounters, as `old`."""
        if old is None or old is new:
            return new
        old_is_narrower = self._depths[old.task] > self._depths[new.task]
        column = self._random_numbers.replacing(new.column, old.column, old_is_narrower)
        are_shares = isinstance(new.assessment, Share) and isinstance(old.assessment, Share)
        axis = old.axis if are_shares else new.axis
        if (column, axis) == (new.column, new.axis):
            return new
        paired = dataclasses.replace(new, column=column, replaces_share=axis)
        return self._made.setdefault((new, column, axis), paired)


def on_common_cuts(assessments: Iterable[Assessed]) -> dict[Assessed, Assessed]:
    """Return new forms of the shares that have one axis but different fractions.

    Each is split wherever any of them passes from one level to the next. So the encounters that are
    worst under one are worst under the others too.
    """
    by_axis: dict[str, dict[Assessed, Share]] = {}
    for assessed in assessments:
        if isinstance(assessed.assessment, Share):
            by_axis.setdefault(assessed.axis, {})[assessed] = assessed.assessment
    refined = {}
    for shares in by_axis.values():
        if len({share.fractions for share in shares.values()}) == 1:
            continue
        edges = sorted({0.0, 1.0, *(cut for share in shares.values() for cut in _cuts(share))})
        fractions = tuple(high - low for low, high in itertools.pairwise(edges))
        for assessed, share in shares.items():
            parts = tuple(share.parts[bisect.bisect(_cuts(share), low)] for low in edges[:-1])
            refined[assessed] = dataclasses.replace(assessed, assessment=Share(fractions, parts))
    return refined


def _cuts(share: Share) -> list[float]:
    """Return where a share passes from one part to the next, with round-off removed."""
    return [float(f"{cut:.14g}") for cut in itertools.accumulate(share.fractions[:-1])]


def numbers_together(
    assessed: Mapping[str, Assessed], conditions: Mapping[str, Condition], depths: Depths
) -> Iterator[list[PlacedNumber]]:
    """Yield the random numbers of one context, and then the same with each expert's scores.

    Experts score apart from each other, so no group has two experts' numbers.
    """
    shared: list[PlacedNumber] = []
    by_expert: dict[str, list[PlacedNumber]] = {}
    for name, whole in assessed.items():
        for part in whole.in_each_situation:
            if isinstance(part.assessment, Pooled) and isinstance(conditions[name], Scaled):
                for expert, answer in part.assessment.question.answers.items():
                    score = PlacedNumber(depths[answer.value.task], True, answer.value.column.reads)
                    by_expert.setdefault(expert, []).append(score)
            else:
                shared.append(PlacedNumber(depths[part.task], False, part.column.reads))
    yield shared
    for scores in by_expert.values():
        yield [*shared, *scores]
