"""Typed access to the result of `levers`: conditions, from the one that helps most down."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hrasim.results.labels import titles
from hrasim.results.values import Estimate, Output
from hrasim.results.view import View


class Move(NamedTuple):
    """A lever at one setting."""

    mean: Estimate
    ratio: Estimate
    """The mean as it is, over this one. NaN if either is negative."""
    gain: Estimate
    """How much better this mean is, in the output's unit."""


class Moves(NamedTuple):
    best: Move
    better: Move
    as_is: Move
    worse: Move
    worst: Move


class RankedLever(NamedTuple):
    label: str
    caveat: str
    moves: Moves


class LeverRanking(NamedTuple):
    output: Output
    levers: list[RankedLever]
    """The one that helps most by one step comes first."""

    @property
    def has_ratios(self) -> bool:
        """Whether a ratio says how much each move helps. If not, its gain does."""
        ratios = (move.ratio.value for lever in self.levers for move in lever.moves)
        return not self.output.higher_is_better and not any(map(math.isnan, ratios))


class LeverEffects(View):
    analysis = "levers"

    @cached_property
    def labels(self) -> dict[str, str]:
        return titles(self._data, "lever")

    def ranking(self, output: Output) -> LeverRanking:
        levers = [
            RankedLever(
                label,
                self._text("caveat", output.name, name),
                Moves(*(self._move(output, name, setting) for setting in Moves._fields)),
            )
            for name, label in self.labels.items()
        ]
        size = np.abs(self._array("mean", output.name)).max(initial=0) or 1.0

        def badness(move: Move) -> float:
            """Rounded, so that round-off breaks no tie."""
            mean = round(move.mean.value / size, 12)
            return -mean if output.higher_is_better else mean

        def order(lever: RankedLever) -> tuple[float, float, float]:
            moves = lever.moves
            return badness(moves.better), badness(moves.best), -badness(moves.worse)

        return LeverRanking(output, sorted(levers, key=order))

    def _move(self, output: Output, lever: str, setting: str) -> Move:
        place = (output.name, lever, setting)
        return Move(
            self._estimate("mean", *place),
            self._estimate("ratio_of_means", *place),
            output.gain(self._estimate("mean_difference", *place)),
        )
