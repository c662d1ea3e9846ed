"""Log-scale histograms over every float, of either sign, which hold bins only for the octaves that occur."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine import scramble_errors
from hrasim.engine.program_runner import Floats
from hrasim.kernels.layout import BIN_BITS, BINS, EXPONENTS, OCTAVES

_PAGES_AT_ONCE = 4096
_LOPSIDED = 0.75
_COARSE = 32  # bins in an octave of one scramble


class PackedHistograms(NamedTuple):
    """Histograms for travel: pages of bins, each with its histogram * OCTAVES + its octave."""

    keys: NDArray[np.intp]
    bins: NDArray[Any]


class Histograms:
    """Several histograms in one array of pages. A page holds the bins of one octave of one histogram."""

    def __init__(self, count: int, dtype: type = np.uint32, scrambles: int = 1) -> None:
        self.pages = np.zeros((count, OCTAVES), dtype=np.int32)
        """The row of `bins` for each octave of each histogram, or 0 for none."""
        self.bins: NDArray[Any] = np.zeros((64 + 20 * count, BINS), dtype=dtype)
        self.used = 1
        self._by_scramble: NDArray[Any] = np.zeros((0, _COARSE, scrambles), dtype=dtype)
        """Coarser counts, by page, bin and scramble, from which the errors of quantiles come."""

    def grow(self, pages: int) -> None:
        """Make room for this many more pages."""
        if self.used + pages > len(self.bins):
            size = max(self.used + pages, len(self.bins) * 9 // 8)
            self.bins.resize((size, BINS), refcheck=False)

    def pack(self) -> PackedHistograms:
        keys = np.flatnonzero(self.pages)
        return PackedHistograms(keys[np.argsort(self.pages.flat[keys])], self.bins[1 : self.used])

    def add(self, other: PackedHistograms, scramble: int = 0) -> None:
        new = other.keys[self.pages.flat[other.keys] == 0]
        self.grow(len(new))
        self.pages.flat[new] = np.arange(self.used, self.used + len(new))
        self.used += len(new)
        rows = self.pages.flat[other.keys]
        for start in range(0, len(rows), _PAGES_AT_ONCE):
            part = slice(start, start + _PAGES_AT_ONCE)
            self.bins[rows[part]] += other.bins[part]
        if self._by_scramble.shape[2] > 1:
            self._by_scramble.resize((len(self.bins), *self._by_scramble.shape[1:]), refcheck=False)
            coarse = other.bins.reshape(-1, _COARSE, BINS // _COARSE).sum(
                axis=2, dtype=other.bins.dtype
            )
            self._by_scramble[rows, :, scramble] += coarse

    def _error_ratios(self, number: int, worth: float) -> tuple[Floats, Floats] | None:
        """Return how much the scrambles cut the error of one histogram's CDF.

        That is: some values of the CDF, and the error at each over that of independent samples.
        None if there are no scrambles, or too few samples to tell.
        """
        if self._by_scramble.shape[2] == 1:
            return None
        positive, negative = (
            self._by_scramble[pages[pages > 0]].reshape(-1, self._by_scramble.shape[2])
            for pages in np.split(self.pages[number], 2)
        )
        counts = np.concatenate([negative[::-1], positive])  # from the most negative bin upwards
        below = np.cumsum(counts[counts.any(axis=1)], axis=0, dtype=np.int64) * worth
        samples = below[-1].sum()
        if samples < scramble_errors.LEAST_KEPT:
            return None
        fractions = below[:-1].sum(axis=1) / samples
        errors = scramble_errors.fraction_error(below[:-1], below[-1].astype(float))
        return fractions, errors / np.sqrt(fractions * (1 - fractions) / samples)

    def total(self, number: int) -> int:
        pages = self.pages[number]
        return int(self.bins[pages[pages > 0]].sum())

    def cdf(
        self, number: int, least: float, greatest: float, ones: int = 0, samples: int = 0
    ) -> "Cdf":
        """Return one histogram's CDF, given its extremes.

        `ones` of its count is known to be exactly 1. If it adds up weights, `samples` is their
        effective number.
        """
        lows, highs, counts = self._filled_bins(self.pages[number, :EXPONENTS])
        if self.pages[number, EXPONENTS:].any():
            inner, outer, below_zero = self._filled_bins(self.pages[number, EXPONENTS:])
            lows, highs = np.append(0.0 - outer[::-1], lows), np.append(0.0 - inner[::-1], highs)
            counts = np.append(below_zero[::-1], counts)

        if ones:
            place = int(np.searchsorted(lows, 1.0))
            counts[place] -= ones
            lows, highs = np.insert(lows, place, 1.0), np.insert(highs, place, 1.0)
            counts = np.insert(counts, place, ones)
            kept = counts > 0
            lows, highs, counts = lows[kept], highs[kept], counts[kept]
        for edges in (lows, highs):  # Only the outermost bins can pass the extremes.
            edges[:2], edges[-2:] = (end.clip(least, greatest) for end in (edges[:2], edges[-2:]))
        below = np.cumsum(np.append(0.0, counts))
        worth = samples / below[-1] if samples else 1.0
        return Cdf(lows, highs, below * worth, error_ratios=self._error_ratios(number, worth))

    def _filled_bins(self, pages: NDArray[np.int32]) -> tuple[Floats, Floats, NDArray[np.integer]]:
        """The inner and outer edges, and the counts, of the bins of one sign that hold samples."""
        octaves = np.flatnonzero(pages)
        counts = self.bins[pages[octaves]]
        is_filled = counts > 0
        keys = (octaves[:, None] * BINS + np.arange(BINS))[is_filled]
        outer = _inner_edge(keys + 1)
        if len(keys) and keys[0] == 0:  # The first bin of all stands for exact zeros.
            outer[0] = 0.0
        return _inner_edge(keys), outer, counts[is_filled]


def _inner_edge(keys: NDArray[np.intp]) -> Floats:
    """Return the edge nearest to 0 of each bin, whose key is the top bits of the floats in it."""
    infinity = (EXPONENTS - 1) * BINS
    return (np.minimum(keys, infinity).astype(np.int64) << (52 - BIN_BITS)).view(np.float64)


@dataclass(frozen=True)
class Cdf:
    """The bins that hold samples, and how many samples lie below each."""

    lows: Floats
    highs: Floats
    below: Floats
    is_exact: bool = False
    """The value is a constant of the model, and so was not sampled."""
    error_ratios: tuple[Floats, Floats] | None = None
    """For Sobol' points: some values of the CDF, and the error at each over that of random points.
    Between two of them, the greater ratio holds."""

    @classmethod
    def of_constant(cls, value: float, samples: int) -> "Cdf":
        return cls(np.array([value]), np.array([value]), np.array([0.0, samples]), True)

    def _ranks_and_bins(self, probabilities: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """The rank of each quantile, and the bin that holds it."""
        ranks = np.minimum(np.maximum(probabilities, 0), 1) * self.below[-1]
        return ranks, np.searchsorted(self.below[1:-1], ranks)

    def quantiles(self, probabilities: Floats) -> Floats:
        if self.is_exact:
            return np.full(len(probabilities), self.lows[0])
        ranks, bins = self._ranks_and_bins(probabilities)
        within = (ranks - self.below[bins]) / (self.below[bins + 1] - self.below[bins])
        lows, highs = self.lows[bins], self.highs[bins]
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(highs), lows, lows + within * (highs - lows))

    def quantile_errors(self, probabilities: Floats) -> Floats:
        """Standard errors, from sampling or from the width of a bin, whichever is greater."""
        if self.is_exact:
            return np.zeros(len(probabilities))
        return np.maximum(self.sampling_errors(probabilities), self.bin_errors(probabilities))

    def sampling_errors(self, probabilities: Floats) -> Floats:
        """Return each quantile's error, from the quantiles two binomial errors to either side.

        NaN where one of those lies beyond the sample, since nothing then bounds that side.
        """
        if self.is_exact:
            return np.zeros(len(probabilities))
        reach = 2 * np.sqrt(probabilities * (1 - probabilities) / self.below[-1])
        is_beyond = np.minimum(probabilities, 1 - probabilities) <= reach
        if self.error_ratios:
            fractions, ratios = self.error_ratios
            places = np.searchsorted(fractions, probabilities)
            ratios = np.pad(ratios, 1, constant_values=1)
            reach *= np.maximum(ratios[places], ratios[places + 1])
        around = probabilities + np.outer((-1, 0, 1), reach)
        low, middle, high = self.quantiles(around)
        with np.errstate(invalid="ignore"):
            span = np.where(high == low, 0.0, high - low)
            longer = np.fmax(high - middle, middle - low)
        # Beside a jump, the true quantile may be on its other side.
        errors = np.where(longer > _LOPSIDED * span, longer / 1.95, span / 4)
        return np.where(is_beyond, np.nan, errors)

    def bin_errors(self, probabilities: Floats) -> Floats:
        """Return the error that the width of its bin gives each quantile.

        It is half a bin where many samples share one value, and far less where the density is
        smooth.
        """
        _, holding = self._ranks_and_bins(probabilities)
        bins = holding + np.array([[-1], [0], [1]])  # Row 1 holds it, between its neighbours.
        bins = np.minimum(np.maximum(bins, 0), len(self.lows) - 1)
        lows, highs = self.lows[bins], self.highs[bins]
        with np.errstate(all="ignore"):
            widths = np.where(highs < np.inf, highs - lows, 0.0)
            densities = (self.below[bins + 1] - self.below[bins]) / (widths / widths[1])
            steps = np.abs(densities[::2] - densities[1]) / np.maximum(densities[::2], densities[1])
        steps = np.where(lows[1:] == highs[:-1], np.fmin(steps, 1.0), 1.0)
        if len(self.lows) > 1:
            steps[bins[::2] == bins[1]] = 0.0  # The first and last bins have one neighbour.
        return widths[1] * steps.max(axis=0) / 1.95

    def coarse(self, bins: int) -> tuple[Floats, Floats]:
        """Log-spaced edges, and the fraction of samples between them. Zeros join the first bin.

        With a value below 0, the edges are evenly spaced.
        """
        if (
            self.lows[0] == self.highs[-1]
        ):  # One value: round-off in the edges must not pick its bin.
            return np.full(bins + 1, self.lows[0]), np.eye(1, bins)[0]
        positive = self.lows[np.searchsorted(self.lows, 0, side="right") :]
        if self.lows[0] < 0:
            edges = np.linspace(self.lows[0], self.highs[-1], bins + 1)
        elif len(positive):
            edges = np.geomspace(positive[0], self.highs[-1], bins + 1)
        else:
            return np.zeros(bins + 1), np.eye(1, bins)[0]
        near = np.searchsorted(self.lows, edges, side="right") + np.array([[-1], [0]])
        near = np.unique(near.clip(0, len(self.lows) - 1))
        corners = np.column_stack([self.lows[near], self.highs[near]]).ravel()
        below = np.interp(edges, corners, self.below[near[:, None] + (0, 1)].ravel())
        below[0], below[-1] = 0, self.below[-1]
        return edges, np.diff(below) / self.below[-1]
