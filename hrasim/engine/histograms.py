"""Log-scale histograms over every float, of either sign, which hold bins only for the octaves that occur."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine import scramble_errors
from hrasim.engine.cdfs import Cdf
from hrasim.engine.program_runner import Floats
from hrasim.kernels.layout import BIN_BITS, BINS, EXPONENTS, OCTAVES

_PAGES_AT_ONCE = 128  # so that their copies stay in the cache
_SAMPLES_AT_ONCE = 2**15
_BELOW_A_BIN = 52 - BIN_BITS
_COARSE = 32  # bins in an octave of one scramble


class PackedHistograms(NamedTuple):
    """Histograms for travel: pages of bins, each with its histogram * OCTAVES + its octave."""

    keys: NDArray[np.intp]
    bins: NDArray[Any]


class LooseSamples(NamedTuple):
    """What a short span would have counted. Its few samples are much smaller than pages of bins."""

    values: Floats
    """A row for each histogram."""
    weights: NDArray[np.int64] | None


class Histograms:
    """Several histograms in one array of pages. A page holds the bins of one octave of one histogram."""

    def __init__(self, count: int, dtype: type = np.uint32, scrambles: int = 1) -> None:
        self.pages = np.zeros((count, OCTAVES), dtype=np.int32)
        """The row of `bins` for each octave of each histogram, or 0 for none."""
        self.bins: NDArray[Any] = np.zeros((64 + 40 * count, BINS), dtype=dtype)
        self.used = 1
        self._by_scramble: NDArray[Any] | None = None
        """Coarser counts, by page, scramble and bin, from which the errors of quantiles come."""
        if scrambles > 1:
            self._by_scramble = np.zeros((len(self.bins), scrambles, _COARSE), dtype=dtype)

    def grow(self, pages: int) -> None:
        """Make room for this many more pages."""
        if self.used + pages > len(self.bins):
            size = max(self.used + pages, len(self.bins) * 9 // 8)
            self.bins.resize((size, BINS), refcheck=False)
            if self._by_scramble is not None:
                self._by_scramble.resize((size, *self._by_scramble.shape[1:]), refcheck=False)

    def pack(self) -> PackedHistograms:
        keys = np.flatnonzero(self.pages != 0)
        return PackedHistograms(keys[np.argsort(self.pages.flat[keys])], self.bins[1 : self.used])

    def add(self, other: PackedHistograms | LooseSamples, scramble: int = 0) -> None:
        if isinstance(other, PackedHistograms):
            self._add_pages(other, scramble)
            return
        at_once = _SAMPLES_AT_ONCE // max(other.values.shape[1], 1)
        for first in range(0, len(other.values), at_once):
            self._add_samples(first, other.values[first : first + at_once], other.weights, scramble)

    def _rows_of(self, keys: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return the row of `bins` for each key, after opening the pages that are new."""
        pages = self.pages.ravel()
        rows = pages[keys].astype(np.intp)
        missing = np.flatnonzero(rows == 0)
        new = np.unique(keys[missing])
        self.grow(len(new))
        pages[new] = np.arange(self.used, self.used + len(new))
        self.used += len(new)
        rows[missing] = pages[keys[missing]]
        return rows

    def _add_pages(self, other: PackedHistograms, scramble: int) -> None:
        every_row = self._rows_of(other.keys)
        for start in range(0, len(every_row), _PAGES_AT_ONCE):
            rows, bins = (part[start : start + _PAGES_AT_ONCE] for part in (every_row, other.bins))
            self.bins[rows] += bins
            if self._by_scramble is not None:
                coarse = np.einsum("pcb->pc", bins.reshape(len(bins), _COARSE, -1))
                self._by_scramble[rows, scramble] += coarse

    def _add_samples(
        self, first: int, values: Floats, weights: NDArray[np.int64] | None, scramble: int
    ) -> None:
        """Count a row of values into each histogram from `first` on, as the kernels would."""
        top_bits = (values.view(np.uint64) >> _BELOW_A_BIN).view(np.int64)
        histograms = np.arange(first, first + len(values))[:, None]
        rows = self._rows_of((histograms * OCTAVES + (top_bits >> BIN_BITS)).ravel())
        places = top_bits.ravel() & (BINS - 1)
        amounts = self.bins.dtype.type(1) if weights is None else np.tile(weights, len(values))
        np.add.at(self.bins.ravel(), rows * BINS + places, amounts)
        if self._by_scramble is not None:
            starts = (rows * self._by_scramble.shape[1] + scramble) * _COARSE
            np.add.at(self._by_scramble.ravel(), starts + places // (BINS // _COARSE), amounts)

    def _below_by_scramble(
        self, positive: NDArray[np.int32], negative: NDArray[np.int32], worth: float
    ) -> Floats | None:
        """Return `Cdf.by_scramble` from the pages of each sign, or None if it would tell nothing."""
        if self._by_scramble is None:
            return None
        pages = self._by_scramble[positive]
        if len(negative):  # From the most negative bin upwards.
            pages = np.concatenate([self._by_scramble[negative[::-1], :, ::-1], pages])
        counts = pages.swapaxes(1, 2)[np.einsum("psb->pb", pages) != 0]
        below = np.cumsum(counts, axis=0, dtype=float) * worth
        return below if below[-1].sum() >= scramble_errors.LEAST_KEPT else None

    def total(self, number: int) -> int:
        pages = self.pages[number]
        return int(self.bins[pages[pages > 0]].sum())

    def cdf(
        self, number: int, least: float, greatest: float, ones: int = 0, samples: int = 0
    ) -> Cdf:
        """Return one histogram's CDF, given its extremes.

        `ones` of its count is known to be exactly 1. If it adds up weights, `samples` is their
        effective number.
        """
        octaves = np.flatnonzero(self.pages[number] != 0)
        pages, split = self.pages[number, octaves], octaves.searchsorted(EXPONENTS)
        lows, highs, counts = self._filled_bins(octaves[:split], pages[:split])
        if split < len(octaves):
            inner, outer, below_zero = self._filled_bins(octaves[split:] - EXPONENTS, pages[split:])
            lows, highs = np.append(0.0 - outer[::-1], lows), np.append(0.0 - inner[::-1], highs)
            counts = np.append(below_zero[::-1], counts)

        if ones:
            place = int(np.searchsorted(lows, 1.0))
            counts[place] -= ones
            lows, highs = np.insert(lows, place, 1.0), np.insert(highs, place, 1.0)
            counts = np.insert(counts, place, ones)
            kept = counts > 0
            lows, highs, counts = lows[kept], highs[kept], counts[kept]
        lows, highs = (np.minimum(np.maximum(edges, least), greatest) for edges in (lows, highs))
        below = np.zeros(len(counts) + 1)
        np.cumsum(counts, dtype=float, out=below[1:])
        worth = samples / below[-1] if samples else 1.0
        by_scramble = self._below_by_scramble(pages[:split], pages[split:], worth)
        return Cdf(lows, highs, below * worth, by_scramble=by_scramble)

    def _filled_bins(
        self, octaves: NDArray[np.intp], pages: NDArray[np.int32]
    ) -> tuple[Floats, Floats, NDArray[np.integer]]:
        """The inner and outer edges, and the counts, of the bins of one sign that hold samples."""
        counts = self.bins[pages].ravel()
        filled = np.flatnonzero(counts != 0)
        keys = (octaves[filled >> BIN_BITS] << BIN_BITS) | (filled & (BINS - 1))
        outer = _inner_edge(keys + 1)
        if len(keys) and keys[0] == 0:  # The first bin of all stands for exact zeros.
            outer[0] = 0.0
        return _inner_edge(keys), outer, counts[filled]


def _inner_edge(keys: NDArray[np.intp]) -> Floats:
    """Return the edge nearest to 0 of each bin, whose key is the top bits of the floats in it."""
    infinity = (EXPONENTS - 1) * BINS
    return (np.minimum(keys, infinity, dtype=np.int64) << _BELOW_A_BIN).view(np.float64)
