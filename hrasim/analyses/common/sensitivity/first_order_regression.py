"""Estimate Var(E[Y | factor]) / Var(Y) from given draws, whose factors may depend on each other.

The draws are sorted into cells by the factor's value. A product of two draws of one cell, from
different folds, is an unbiased estimate of the square of that cell's mean. The error is the
jackknife's over the folds. What the width of the bins hides is found by trying bins twice as wide.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hrasim.analyses.common.factor_cells import FOLDS, T_95, bin_levels, bins_that_fit
from hrasim.engine.program_runner import Floats
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.inputs import Reading

_DRAWS_IN_A_CELL = 16  # on average, at the least
_BINS = (8, 256)  # for a continuous value, at the least and the most
_LEAST_BINS_GIVEN_THE_REST = 4


class Share(NamedTuple):
    value: float
    half_width: float
    """Of its 95% interval."""
    reason: str = ""
    """Why it is NaN, if it is."""

    @classmethod
    def unknown(cls, reason: str) -> "Share":
        return cls(math.nan, math.nan, reason)


class Partition:
    """The draws' cells for one factor. Only cells that hold a draw have a number."""

    def __init__(
        self, readings: Sequence[Reading], draws: Mapping[Value, Floats], folds: np.ndarray
    ) -> None:
        self.flaw = ""
        """Why no share can be estimated, if none can."""
        cases = _joined(
            np.zeros(len(folds), dtype=np.intp),
            *(np.searchsorted(cuts, draws[value]) for _, value, cuts in readings if cuts),
        )
        room = len(folds) / _DRAWS_IN_A_CELL / (cases.max() + 1)
        bins = bins_that_fit(readings, room, _BINS[1]) // 2 * 2
        continuous = [draws[value] for _, value, cuts in readings if cuts is None]
        if room < 1 or (continuous and bins < _BINS[0]):
            self.flaw = "it has too many cases to regress on with this many samples"
            return
        binned = [_binned(values, bins) for values in continuous]
        cells = _joined(cases, *binned)
        if len(readings) > 1 and _is_unresolved(cells, cases, binned):
            self.flaw = "its random numbers are tied too closely to each other to regress on"
            return
        self._slots = cells * FOLDS + folds
        self._counts = self._by_cell_and_fold(None)
        self._wider = None
        """For each cell, the one that holds it when the bins are twice as wide."""
        if binned:
            self._wider = np.zeros(len(self._counts), dtype=np.intp)
            self._wider[cells] = _joined(cases, *(places // 2 for places in binned))

    def _by_cell_and_fold(self, values: Floats | None) -> Floats:
        size = (self._slots.max() // FOLDS + 1) * FOLDS
        return np.bincount(self._slots, values, size).reshape(-1, FOLDS).astype(float)

    def share_of(self, scores: Floats) -> Share:
        """Return the factor's share of the variance of an output, given as standard scores."""
        if self.flaw:
            return Share.unknown(self.flaw)
        sums, squares = self._by_cell_and_fold(scores), self._by_cell_and_fold(scores**2)
        whole, *left_out = _explained(self._counts, sums, squares.sum(axis=0))
        half_width = T_95 * np.std(left_out) * math.sqrt(FOLDS - 1)
        # A cell that only one fold saw was taken to explain nothing, but may explain all it holds.
        half_width += squares[np.count_nonzero(self._counts, axis=1) == 1].sum() / len(scores)
        if self._wider is not None:
            wide = np.zeros((2, self._wider.max() + 1, FOLDS))
            np.add.at(wide[0], self._wider, self._counts)
            np.add.at(wide[1], self._wider, sums)
            # Richardson's extrapolation: a smooth effect loses the square of the bins' width.
            hidden = max(whole - _explained(wide[0], wide[1], squares.sum(axis=0))[0], 0) / 3
            # A step within one bin can hide about that bin's part of the variance from both.
            half_width += hidden + abs(whole) / _BINS[1]
            whole += hidden
        return Share(min(whole, 1.0), half_width)


def _binned(values: Floats, bins: int) -> np.ndarray:
    order = np.argsort(values)
    edges = values[order[(bin_levels(bins) * len(values)).astype(int)]]
    places = np.empty(len(values), dtype=np.intp)
    places[order] = np.searchsorted(edges, values[order])  # much faster on sorted values
    return places


def _joined(first: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """Number from 0 the combinations of some whole numbers that occur."""
    for places in others:
        keys = first * (places.max() + 1) + places
        first = (np.cumsum(np.bincount(keys) > 0) - 1)[keys]
    return first


def _is_unresolved(cells: np.ndarray, cases: np.ndarray, binned: list[np.ndarray]) -> bool:
    """Return whether some continuous value all but keeps to one bin, once the others are known.

    The draws then lie along a ridge, and the cells cannot see what happens across it.
    """
    rests = (_joined(cases, *binned[:k], *binned[k + 1 :]) for k in range(len(binned)))
    least = _entropy(cells) - math.log(_LEAST_BINS_GIVEN_THE_REST)
    return any(_entropy(rest) > least for rest in rests)


def _entropy(cells: np.ndarray) -> float:
    parts = np.bincount(cells) / len(cells)
    return -float(np.sum(parts * np.log(parts)))


def _explained(counts: Floats, sums: Floats, squares: Floats) -> Floats:
    """Return the share from all the folds, and then with each left out.

    `counts` and `sums` are by cell and fold, and `squares` is by fold.
    """
    of_cells = _mean_squared_mean(counts, sums)
    of_all = _mean_squared_mean(counts.sum(axis=0)[None], sums.sum(axis=0)[None])
    variance = _totals(squares) / _totals(counts.sum(axis=0)) - of_all
    return (of_cells - of_all) / np.maximum(variance, np.finfo(float).eps)


def _mean_squared_mean(counts: Floats, sums: Floats) -> Floats:
    """Return the mean over the draws of the square of their cell's mean, as `_totals` lays it out."""
    sizes = _totals(counts)
    pairs, products = sizes**2 - _totals(counts**2), _totals(sums) ** 2 - _totals(sums**2)
    squared_means = np.divide(products, pairs, out=np.zeros_like(pairs), where=pairs > 0)
    return (sizes * squared_means).sum(axis=0) / sizes.sum(axis=0)


def _totals(by_fold: Floats) -> Floats:
    """Return, along the last axis, the sum of all folds and then the sum without each."""
    whole = by_fold.sum(axis=-1, keepdims=True)
    return np.concatenate([whole, whole - by_fold], axis=-1)
