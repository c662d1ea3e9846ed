"""Shapley effects of any function on the unit cube, with some of its columns correlated.

A walk goes from one point to another, taking the second's factors one at a time in a random order.
Those not yet taken move too, as far as their correlations ask. Half the squared distance that is
left in the output is then, on average, the variance that they leave (Song, Nelson and Staum 2016),
and each factor is credited with the fall at its own step. Every order is also walked in reverse,
which cancels most of the noise.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from hrasim.analyses.common.sensitivity.designs import Design, Extent
from hrasim.analyses.common.sensitivity.saltelli import Scramble
from hrasim.engine.incremental_evaluation import GroupChange, PathEvaluator
from hrasim.engine.program_runner import Floats
from hrasim.uncertainty.copula import symmetric_root

_MOST_ORDERS = 64  # in a scramble. Its points are shared out among them.
_MOST_GAINS = 2**20
_MANY_FACTORS = 100
_KNOWN = 1e-9  # A score with less variance than this left is set by those before it.


def analyse_scramble(
    walker: PathEvaluator, base: Floats, design: Design, rng: np.random.Generator
) -> list[Scramble]:
    """`walker` takes normal scores in the design's linked columns."""
    size, factors = base.shape[2], len(design.factors)
    fit = _MOST_GAINS // (1 + sum(matrix.size for _, matrix in design.links))
    orders = min(_MOST_ORDERS, size, 2 ** max(fit.bit_length() - 1, 0))
    if factors > _MANY_FACTORS:  # With one order, a step works out only what its factor feeds.
        orders = 1
    ranks = rng.permuted(np.tile(np.arange(factors), (orders, 1)), axis=1)
    ends = base.reshape(2, -1, orders, size // orders)
    scores = [
        np.einsum("ij,ejop->eiop", symmetric_root(m), ndtri(ends[:, c])) for c, m in design.links
    ]
    for (columns, _), of_block in zip(design.links, scores, strict=True):
        ends[:, columns] = of_block

    def at(points: Floats) -> Floats:
        return walker.function(points.reshape(-1, size)).copy()

    def walked(ranks: np.ndarray) -> Floats:
        steps = _walk(ends, scores, design, ranks)
        if orders > 1:
            return np.stack([first, *map(at, steps), last], 1)
        taken = zip(np.argsort(ranks[0]), steps, strict=False)
        moves = (GroupChange(factor, points[walker.groups[factor], 0]) for factor, points in taken)
        return np.concatenate([walker.along(ends[0, :, 0], moves), last[:, None]], axis=1)

    first, last = map(at, ends)
    both = (ranks, factors - 1 - ranks)
    values = np.stack(list(map(walked, both)), 1).reshape(len(first), 2, factors + 1, orders, -1)
    return [_analyse(of_output, np.array(both), design.scale) for of_output in values]


def _walk(
    ends: Floats, scores: list[Floats], design: Design, ranks: np.ndarray
) -> Iterator[Floats]:
    """Go from `ends[0]` to `ends[1]`, a factor at a time in the orders that `ranks` gives.

    Yield the points after each step but the last. Each is overwritten by the next.
    """
    steps = np.empty(ends.shape[1:3], dtype=int)  # at which each order takes each column
    for factor, columns in enumerate(design.factors.values()):
        steps[columns] = ranks[:, factor]
    linked = [
        _LinkedWalk(columns, matrix, of_block, steps[columns])
        for (columns, matrix), of_block in zip(design.links, scores, strict=True)
    ]
    for columns, _ in design.links:
        steps[columns] = -1
    points = ends[0].copy()
    in_turn = np.argsort(steps, axis=None, kind="stable")
    starts = np.searchsorted(steps.ravel()[in_turn], np.arange(ranks.shape[1]))
    for step in range(ranks.shape[1] - 1):
        taken = np.divmod(in_turn[starts[step] : starts[step + 1]], len(ranks))
        points[taken] = ends[1][taken]
        for block in linked:
            block.take(step, points)
        yield points


class _LinkedWalk:
    """The normal scores of some correlated columns, given those that each order has taken so far."""

    def __init__(
        self, columns: list[int], matrix: Floats, scores: Floats, steps: np.ndarray
    ) -> None:
        self._columns, self._steps = np.array(columns), steps.T
        self._scores, self._goal = scores[0].swapaxes(0, 1).copy(), scores[1].swapaxes(0, 1)
        self._left = np.tile(matrix, (len(self._steps), 1, 1))
        """For each order, the covariance of what is not yet known."""

    def take(self, step: int, points: Floats) -> None:
        due = self._steps == step
        if not len(moved := np.flatnonzero(due.any(axis=1))):
            return
        while len(orders := np.flatnonzero(due.any(axis=1))):  # A group may have several columns.
            rows = due[orders].argmax(axis=1)
            due[orders, rows] = False
            covariances, variances = self._left[orders, rows], self._left[orders, rows, rows]
            gains = covariances / np.where(variances > _KNOWN, variances, np.inf)[:, None]
            gaps = self._goal[orders, rows] - self._scores[orders, rows]
            some = slice(None) if len(orders) == len(due) else orders  # A slice needs no copy.
            self._scores[some] += gains[:, :, None] * gaps[:, None]
            self._left[some] -= gains[:, :, None] * covariances[:, None]
        if len(moved) == len(due):
            points[self._columns] = self._scores.swapaxes(0, 1)
        else:
            points[self._columns, moved[:, None]] = self._scores[moved]


def _analyse(values: Floats, ranks: np.ndarray, scale: str) -> Scramble:
    """Estimate one output's Shapley effects from its values along one scramble's walks.

    `values` is by direction, step, order and point, and `ranks` by direction, order and factor.
    """

    def by_factor(by_step: Floats) -> Floats:
        return np.take_along_axis(by_step.swapaxes(1, 2), ranks, axis=2).sum(axis=(0, 1))

    extent, ends = Extent.of(values), values[0, [0, -1]]
    moves = by_factor(np.count_nonzero(np.diff(values, axis=1), axis=3) / 2)
    if extent.flaw(scale) or np.array_equal(*ends) or Extent.of(ends).is_constant:
        return Scramble(extent, np.nan, 0.0, {"shapley": np.zeros(ranks.shape[2])}, moves)
    unit = 1.0 if scale == "log10" else max(abs(extent.least), abs(extent.greatest))
    values = np.log10(values) if scale == "log10" else values / unit
    left = ((values - values[:, -1:]) ** 2).mean(axis=3) / 2
    falls = by_factor(-np.diff(left, axis=1))
    mean, sd = values[0, [0, -1]].mean(), np.sqrt(left[:, 0].mean())
    return Scramble(extent, unit * mean, unit * sd, {"shapley": falls / falls.sum()}, moves)
