"""Look into the far corners of the unit cube, for values that a sample is too small to hold.

A standard error is worked out from the sample, so it cannot show what the sample missed: a rare
level, a heavy tail, or several rare things at once. A probe looks for these by importance sampling.
It only ever casts doubt on an error. No estimate comes from it.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from hrasim.engine.program_runner import Floats, ProgramRunner, StopFlag
from hrasim.symbolic.opcodes import BLOCK
from hrasim.symbolic.program import Program

_MOST_POINTS = 2048  # in each of a probe's two halves
_MOST_NUMBERS = 2**22
_DECADES = 10.0 ** -np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10])
_EDGES = np.concatenate([[0, 1], _DECADES, 1 - _DECADES])
_MOST_AIMS = 256
_SHIFTS = (3.0, 4.5)  # in normal scores

BEYOND = 3.0
"""With 95% confidence, n samples leave a probability of at most this over n outside their range."""

FEW = 20.0
"""An error that rests on fewer samples than this is too rough to trust."""

Cuts = Mapping[str, Sequence[float]]


class Probe(NamedTuple):
    """The outputs at some points that were drawn by importance sampling."""

    values: Floats
    """A row for each output of the program, and a column for each point."""
    probabilities: Floats
    """How much of the cube each point stands for."""
    rarity: Floats
    """For each column of the cube and each point, minus the logarithm of its cell's width."""

    def limited(self, chosen: np.ndarray, samples: int, most: float) -> Floats:
        """The chosen points' probabilities, cut to what `most` of so many samples stand for.

        This keeps a lucky point of great weight from raising a false alarm.
        """
        kept = np.minimum(self.probabilities, 1 / samples) * chosen
        return kept / max(kept.sum() * samples / most, 1)

    def rarest_column(self, weights: Floats) -> int:
        """The column that is furthest out at the points that have weight."""
        return int(np.argmax(self.rarity @ weights))


def probe(program: Program, cuts: Cuts, rows: int, stop: StopFlag | None = None) -> Probe:
    """Return the program's outputs at points that favour its tails, with their weights.

    Half of the points stretch columns at random. The rest aim where those found a long tail. `rows`
    is how many numbers a point takes: the more they are, the fewer points there are.
    """
    size = BLOCK * int(np.clip(_MOST_NUMBERS // (rows * BLOCK), 1, _MOST_POINTS // BLOCK))
    rng = np.random.default_rng(0)
    runner = ProgramRunner(program, size, stop)
    stretch = _StretchedProposal([cuts.get(column, ()) for column in program.columns])

    stretched = _off_the_faces(stretch.points(size, rng))
    first_values = runner.evaluate(stretched).copy()
    aims = _shifts_into_tails(ndtri(stretched), first_values)
    shifts = aims[np.arange(size) % len(aims)].T
    aimed = _off_the_faces(ndtr(rng.standard_normal(stretched.shape) + shifts))

    points = np.hstack([stretched, aimed])
    values = np.hstack([first_values, runner.evaluate(aimed)])
    stretch_density, rarity = stretch.density(points)
    aim_density = _mean_exp(aims @ ndtri(points) - (aims**2).sum(axis=1, keepdims=True) / 2)
    return Probe(values, 1 / (size * (stretch_density + aim_density)), rarity)


class _StretchedProposal:
    """A distribution on the cube in which each point stretches one, a few or half of the columns.

    A column is cut into cells: its declared cases, and the decades of its two tails. A stretched
    column falls into each cell equally often, however narrow it is.
    """

    def __init__(self, cuts: Sequence[Sequence[float]]) -> None:
        self._edges = [np.unique(np.concatenate([_EDGES, column_cuts])) for column_cuts in cuts]
        self._chances = np.minimum(np.array([1, 4, len(cuts)]) / len(cuts), 0.5)

    def points(self, size: int, rng: np.random.Generator) -> Floats:
        chances = np.resize(self._chances, size)
        points = rng.random((len(self._edges), size))
        for row, edges in zip(points, self._edges, strict=True):
            chosen = rng.random(size) < chances
            row[chosen] = np.interp(row[chosen], np.linspace(0, 1, len(edges)), edges)
        return points

    def density(self, points: Floats) -> tuple[Floats, Floats]:
        """The density at each point, and the rarity of each of its columns."""
        chances = self._chances[:, None]
        logs, rarity = np.zeros((len(chances), points.shape[1])), np.empty_like(points)
        for k, edges in enumerate(self._edges):
            widths = np.diff(edges)
            cells = np.searchsorted(edges[1:-1], points[k], side="right")
            rarity[k] = -np.log(widths)[cells]
            logs += np.log(1 - chances + chances / (widths * len(widths)))[:, cells]
        return _mean_exp(logs), rarity


def _shifts_into_tails(scores: Floats, values: Floats) -> Floats:
    """Return shifts of the normal scores that lead into each output's longer tail, one in a row.

    The direction is that in which the `scores` of a point tell whether its value is far from the
    median.
    """
    stride = math.ceil(len(values) / _MOST_AIMS)
    values = np.nan_to_num(values[::stride])
    distances = np.abs(values - np.median(values[:, :128], axis=1, keepdims=True))
    is_far = distances > np.quantile(distances[:, :128], 0.7, axis=1, keepdims=True)
    slopes = (is_far - is_far.mean(axis=1, keepdims=True)) @ np.clip(scores, -2, 2).T
    slopes[np.abs(slopes) < 1.5 * np.sqrt(scores.shape[1])] = 0  # about three standard errors
    directions = slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1)
    return np.concatenate([shift * directions for shift in _SHIFTS])


def _off_the_faces(points: Floats) -> Floats:
    """Move points just inside the unit cube, where every normal score is finite."""
    return np.clip(points, 2.0**-53, 1 - 2.0**-53)


def _mean_exp(logs: Floats) -> Floats:
    """Return each column's mean of exp(logs), clipped so that it cannot overflow."""
    return np.exp(np.clip(logs, -600, 600)).mean(axis=0)
