"""Quantiles, their errors and coarse histograms, from the CDFs that a run has kept.

A result may have thousands of CDFs, and NumPy's calls would cost more than their work. So they are
read many at a time.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine import scramble_errors
from hrasim.engine.program_runner import Floats

_LOPSIDED = 0.75
_CDFS_AT_ONCE = 32


class Cdf(NamedTuple):
    """The bins that hold samples, and how many samples lie below each."""

    lows: Floats
    highs: Floats
    below: Floats
    """It has one more entry, which is the number of samples."""
    is_exact: bool = False
    """The value is a constant of the model, and so was not sampled."""
    by_scramble: Floats | None = None
    """For Sobol' points: by coarse bin and scramble, how many samples lie in that bin or below it."""

    @classmethod
    def of_constant(cls, value: float, samples: int) -> "Cdf":
        return cls(np.array([value]), np.array([value]), np.array([0.0, samples]), True)


class Cdfs:
    """Some CDFs, laid end to end. Each method gives a row for each of them."""

    def __init__(self, cdfs: Sequence[Cdf]) -> None:
        self._cdfs = cdfs
        self._lows = np.concatenate([cdf.lows for cdf in cdfs])
        self._highs = np.concatenate([cdf.highs for cdf in cdfs])
        self._below = np.concatenate([cdf.below for cdf in cdfs])
        sizes = np.array([[len(cdf.lows)] for cdf in cdfs])
        self._last = np.cumsum(sizes, axis=0) - 1
        self._first = self._last - sizes + 1
        self._extra = np.arange(len(cdfs))[:, None]
        """How much further on a bin's place is in `_below`."""
        self._samples = self._counts(self._last)[1]
        self._is_exact = np.array([[cdf.is_exact] for cdf in cdfs])

    @property
    def has_both_signs(self) -> NDArray[np.bool_]:
        return (self._lows[self._first] < 0) & (self._highs[self._last] > 0)

    def _counts(self, bins: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Return how many samples lie below the start of each bin, and below its end."""
        return self._below[bins + self._extra], self._below[bins + self._extra + 1]

    def _ranks_and_bins(self, probabilities: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """Return the rank of each quantile, and the bin that holds it."""
        ranks = np.clip(probabilities, 0, 1) * self._samples
        rows = zip(self._cdfs, ranks, strict=True)
        return ranks, self._first + [cdf.below[1:-1].searchsorted(row) for cdf, row in rows]

    @np.errstate(invalid="ignore", divide="ignore")
    def quantiles(self, probabilities: Floats) -> Floats:
        """The probabilities are the same for all, or have a row for each."""
        ranks, bins = self._ranks_and_bins(probabilities)
        (start, end), lows, highs = self._counts(bins), self._lows[bins], self._highs[bins]
        within = (ranks - start) / (end - start)
        return np.where(np.isinf(highs) | self._is_exact, lows, lows + within * (highs - lows))

    def quantile_errors(self, probabilities: Floats) -> Floats:
        """Standard errors, from sampling or from the width of a bin, whichever is greater."""
        return np.maximum(self.sampling_errors(probabilities), self.bin_errors(probabilities))

    @np.errstate(invalid="ignore")
    def sampling_errors(self, probabilities: Floats) -> Floats:
        """Return each quantile's error, from the quantiles two binomial errors to either side.

        NaN where one of those lies beyond the sample, since nothing then bounds that side.
        """
        reach = 2 * np.sqrt(probabilities * (1 - probabilities) / self._samples)
        is_beyond = np.minimum(probabilities, 1 - probabilities) <= reach
        reach *= self._error_ratios(probabilities)
        low, middle, high = (self.quantiles(probabilities + k * reach) for k in (-1, 0, 1))
        span = np.where(high == low, 0.0, high - low)
        longer = np.fmax(high - middle, middle - low)
        # Beside a jump, the true quantile may be on its other side.
        errors = np.where(longer > _LOPSIDED * span, longer / 1.95, span / 4)
        return np.where(self._is_exact, 0.0, np.where(is_beyond, np.nan, errors))

    @np.errstate(all="ignore")
    def _error_ratios(self, probabilities: Floats) -> Floats:
        """Return the error of the CDF under Sobol' points, over that of independent samples.

        It is known at the edges of coarse bins. Between two of them, the greater ratio holds.
        """
        ratios = np.ones((len(self._cdfs), len(probabilities)))
        rows, at_edges, sizes, is_inside = [], [], [], []
        for row, cdf in enumerate(self._cdfs):
            if cdf.by_scramble is not None:
                below = np.einsum("bs->b", cdf.by_scramble)
                after = (below[:-1] / below[-1]).searchsorted(probabilities)
                edges = np.array([after - 1, after])
                rows.append(row)
                at_edges.append(cdf.by_scramble[edges])
                sizes.append(cdf.by_scramble[-1])
                is_inside.append((edges >= 0) & (edges < len(below) - 1))
        if rows:
            counts, by_scramble = np.array(at_edges), np.array(sizes)[:, None, None]
            samples = by_scramble.sum(axis=-1)
            fractions = counts.sum(axis=-1) / samples
            errors = scramble_errors.fraction_error(counts, by_scramble)
            found = errors / np.sqrt(fractions * (1 - fractions) / samples)
            ratios[rows] = np.where(is_inside, found, 1.0).max(axis=1)
        return ratios

    @np.errstate(all="ignore")
    def bin_errors(self, probabilities: Floats) -> Floats:
        """Return the error that the width of its bin gives each quantile.

        It is half a bin where many samples share one value, and far less where the density is
        smooth.
        """
        _, holding = self._ranks_and_bins(probabilities)
        bins = np.clip([holding - 1, holding, holding + 1], self._first, self._last)
        (start, end), lows, highs = self._counts(bins), self._lows[bins], self._highs[bins]
        widths = np.where(highs < np.inf, highs - lows, 0.0)
        densities = (end - start) / (widths / widths[1])
        steps = np.abs(densities[::2] - densities[1]) / np.maximum(densities[::2], densities[1])
        steps = np.where(lows[1:] == highs[:-1], np.fmin(steps, 1.0), 1.0)
        # The first and last of several bins have one neighbour.
        steps[(bins[::2] == holding) & (self._first < self._last)] = 0.0
        return np.where(self._is_exact, 0.0, widths[1] * steps.max(axis=0) / 1.95)

    @np.errstate(invalid="ignore", divide="ignore")
    def coarse(self, count: int) -> tuple[Floats, Floats]:
        """Log-spaced edges of so many bins, and the fraction of samples in each. Zeros join the first.

        With a value below 0, the edges are evenly spaced.
        """
        edges = self._coarse_edges(count)
        rows = zip(self._cdfs, edges, strict=True)
        bins = self._first + [cdf.lows[1:].searchsorted(row, side="right") for cdf, row in rows]
        (start, end), lows, highs = self._counts(bins), self._lows[bins], self._highs[bins]
        within = np.where(edges >= highs, 1.0, np.maximum((edges - lows) / (highs - lows), 0.0))
        below = start + within * (end - start)
        below[edges[:, 0] == edges[:, -1]] = np.inf  # One value: it all goes in the first bin.
        below[:, 0], below[:, -1] = 0.0, np.inf
        return edges, np.diff(np.minimum(below, self._samples)) / self._samples

    def _coarse_edges(self, count: int) -> Floats:
        least, greatest = self._lows[self._first[:, 0]], self._highs[self._last[:, 0]]
        above_zero = self._first[:, 0] + [c.lows.searchsorted(0, side="right") for c in self._cdfs]
        edges = np.repeat(least[:, None], count + 1, axis=1)
        is_linear = (least < 0) & (least < greatest)
        is_logarithmic = (least >= 0) & (least < greatest) & (above_zero <= self._last[:, 0])
        edges[is_linear] = np.linspace(least[is_linear], greatest[is_linear], count + 1, axis=1)
        edges[is_logarithmic] = np.geomspace(
            self._lows[above_zero[is_logarithmic]], greatest[is_logarithmic], count + 1, axis=1
        )
        return edges


def read_in_batches(cdfs: Iterable[Cdf], read: Callable[[Cdfs], Sequence[Floats]]) -> list[Floats]:
    """Return each array that `read` gives, with a row for every CDF. Only a few are held at a time."""
    waiting, found = iter(cdfs), []
    while batch := list(itertools.islice(waiting, _CDFS_AT_ONCE)):
        found.append(read(Cdfs(batch)))
    return [np.concatenate(parts) for parts in zip(*found, strict=True)]
