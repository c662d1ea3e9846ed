"""Look into the far corners of the unit cube, for values that a sample is too small to hold.

A standard error is worked out from the sample, so it cannot show what the sample missed: a rare
level, a heavy tail, or several rare things at once. A probe looks for these by importance sampling.
It only ever casts doubt on an error. No estimate comes from it.
"""

import functools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from hrasim.engine.program_runner import Floats, ProgramRunner, StopFlag
from hrasim.symbolic.opcodes import BLOCK
from hrasim.symbolic.program import Program

_MOST_POINTS = 2048  # in each of a probe's two halves
_MOST_NUMBERS = 2**22
_DECADES = 10.0 ** -np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10])
_EDGES = np.concatenate([[0, 1], _DECADES, 1 - _DECADES])
_MOST_AIMS = 256
_AIMS_AT_ONCE = 8  # so that their arrays stay in the cache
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
    cells: NDArray[np.uint16]
    """For each column of the cube and each point, the cell that it fell in."""
    cell_widths: Sequence[Floats]
    """For each column."""

    def limited(self, chosen: np.ndarray, samples: int, most: float) -> Floats:
        """The chosen points' probabilities, cut to what `most` of so many samples stand for.

        This keeps a lucky point of great weight from raising a false alarm.
        """
        kept = np.minimum(self.probabilities, 1 / samples) * chosen
        return kept / np.maximum(kept.sum(axis=-1, keepdims=True) * samples / most, 1)

    def rarity(self, weights: Floats) -> Floats:
        """For each column, how far out it is at the points that have weight."""
        heavy = np.flatnonzero(weights)
        columns = zip(self.cell_widths, self.cells[:, heavy], strict=True)
        return np.array([-np.log(widths)[cells] @ weights[heavy] for widths, cells in columns])


def probe(program: Program, cuts: Cuts, rows: int, stop: StopFlag | None = None) -> Probe:
    """Return the program's outputs at points that favour its tails, with their weights.

    Half of the points stretch columns at random. The rest aim where those found a long tail. `rows`
    is how many numbers a point takes: the more they are, the fewer points there are.
    """
    size = BLOCK * int(np.clip(_MOST_NUMBERS // (rows * BLOCK), 1, _MOST_POINTS // BLOCK))
    runner = ProgramRunner(program, size, stop)
    plain = _unaimed(tuple(tuple(sorted(set(cuts.get(c, ())))) for c in program.columns), size)
    first_values = runner.evaluate(plain.stretched).copy()

    # An aim leaves most columns of a wide model as they are.
    aims = _shifts_into_tails(plain.clipped_scores, first_values)
    moved = np.flatnonzero(aims.any(axis=0))
    aims, aimed = aims[:, moved], plain.normal.copy()
    shifts = aims[np.arange(size) % len(aims)].T
    aimed[moved] = _off_the_faces(ndtr(ndtri(plain.normal[moved]) + shifts))
    cells, logs = plain.cells.copy(), plain.logs.copy()
    logs[:, size:] -= plain.stretch.logs(moved, cells[moved, size:])
    cells[moved, size:] = plain.stretch.cells(moved, aimed[moved])
    logs[:, size:] += plain.stretch.logs(moved, cells[moved, size:])

    values = np.hstack([first_values, runner.evaluate(aimed)])
    scores = ndtri(np.hstack([plain.stretched[moved], aimed[moved]]))
    densities = _exp(logs).mean(axis=0) + _density_of_aims(aims, scores)
    return Probe(values, 1 / (size * densities), cells, plain.stretch.widths)


def _density_of_aims(aims: Floats, scores: Floats) -> Floats:
    """Return the density of an even mixture of shifted normals, over that of the plain one."""
    repeats = Counter(aim.tobytes() for aim in aims)  # Outputs often share an aim.
    distinct = np.array(list(map(np.frombuffer, repeats)))
    counts = np.array(list(repeats.values()), dtype=float)
    density = np.zeros(scores.shape[1])
    for first in range(0, len(distinct), _AIMS_AT_ONCE):
        some = distinct[first : first + _AIMS_AT_ONCE]
        logs = some @ scores
        logs -= (some**2).sum(axis=1, keepdims=True) / 2
        density += counts[first : first + _AIMS_AT_ONCE] @ _exp(logs)
    return density / len(aims)


class _StretchedProposal:
    """A distribution on the cube in which each point stretches one, a few or half of the columns.

    A column is cut into cells: its declared cases, and the decades of its two tails. A stretched
    column falls into each cell equally often, however narrow it is.
    """

    def __init__(self, cuts: Sequence[tuple[float, ...]]) -> None:
        edges = {distinct: np.unique([*_EDGES, *distinct]) for distinct in set(cuts)}
        self._edges = [edges[column_cuts] for column_cuts in cuts]
        self.widths = list(map(np.diff, self._edges))
        self._chances = np.minimum(np.array([1, 4, len(cuts)]) / len(cuts), 0.5)

    def points(self, size: int, rng: np.random.Generator) -> Floats:
        chances = np.resize(self._chances, size)
        points = rng.random((len(self._edges), size))
        for row, edges in zip(points, self._edges, strict=True):
            chosen = np.flatnonzero(rng.random(size) < chances)
            row[chosen] = np.interp(row[chosen], np.arange(len(edges)) / (len(edges) - 1), edges)
        return points

    def cells(self, columns: Iterable[int], points: Floats) -> NDArray[np.uint16]:
        """Return the cell of each point in some columns. `points` has a row for each of those."""
        cells = np.empty(points.shape, dtype=np.uint16)
        for column, row, into in zip(columns, points, cells, strict=True):
            into[:] = self._edges[column][1:-1].searchsorted(row, side="right")
        return cells

    def logs(self, columns: Iterable[int], cells: NDArray[np.uint16]) -> Floats:
        """Return the logarithm of the density in those columns, by way of stretching and by point."""
        chances = self._chances[:, None]
        logs = np.zeros((len(chances), cells.shape[1]))
        for column, row in zip(columns, cells, strict=True):
            widths = self.widths[column]
            logs += np.log(1 - chances + chances / (widths * len(widths))).take(row, axis=1)
        return logs


class _Unaimed(NamedTuple):
    """All of a probe that does not depend on the model's outputs."""

    stretch: _StretchedProposal
    stretched: Floats
    clipped_scores: Floats
    """Of the stretched points."""
    normal: Floats
    """The other half of the points, before they are aimed."""
    cells: NDArray[np.uint16]
    logs: Floats


@functools.lru_cache(maxsize=1)
def _unaimed(cuts: tuple[tuple[float, ...], ...], size: int) -> _Unaimed:
    """The last is kept, since the next analysis or the next edit mostly has the same columns."""
    rng, stretch, columns = np.random.default_rng(0), _StretchedProposal(cuts), range(len(cuts))
    stretched = _off_the_faces(stretch.points(size, rng))
    normal = _off_the_faces(ndtr(rng.standard_normal(stretched.shape)))
    cells = np.hstack([stretch.cells(columns, half) for half in (stretched, normal)])
    scores = ndtri(stretched.clip(ndtr(-2), ndtr(2)))
    return _Unaimed(stretch, stretched, scores, normal, cells, stretch.logs(columns, cells))


def _shifts_into_tails(scores: Floats, values: Floats) -> Floats:
    """Return shifts of the normal scores that lead into each output's longer tail, one in a row.

    The direction is that in which the `scores` of a point tell whether its value is far from the
    median.
    """
    stride = math.ceil(len(values) / _MOST_AIMS)
    values = np.nan_to_num(values[::stride])
    distances = np.abs(values - np.median(values[:, :128], axis=1, keepdims=True))
    is_far = distances > np.quantile(distances[:, :128], 0.7, axis=1, keepdims=True)
    slopes = (is_far - is_far.mean(axis=1, keepdims=True)) @ scores.T
    slopes[np.abs(slopes) < 1.5 * np.sqrt(scores.shape[1])] = 0  # about three standard errors
    directions = slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1)
    return np.concatenate([shift * directions for shift in _SHIFTS])


def _off_the_faces(points: Floats) -> Floats:
    """Move points just inside the unit cube, where every normal score is finite, in place."""
    return np.clip(points, 2.0**-53, 1 - 2.0**-53, out=points)


def _exp(logs: Floats) -> Floats:
    """Return exp(logs) in their place, clipped so that it cannot overflow."""
    return np.exp(np.clip(logs, -600, 600, out=logs), out=logs)
