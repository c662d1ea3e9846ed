"""Reduce rows of samples to moments and histograms that can be merged."""

import math

import numpy as np
from numpy.typing import NDArray

from hrasim.kernels.float_simd import (
    LANES,
    Pointer,
    absolute,
    address,
    advance,
    as_integers,
    at_least,
    at_most,
    broadcast,
    flags,
    fma,
    inline,
    kernel,
    lane,
    load,
    set_bits,
    store,
    sum_lanes,
    where,
)
from hrasim.kernels.layout import (
    BIN_BITS,
    BINS,
    COUNT,
    EXPONENTS,
    GREATEST,
    GREATEST_BINNED,
    LARGEST_TERM,
    LEAST,
    LEAST_BINNED,
    MEAN,
    MOMENTS,
    OCTAVES,
    SPREAD,
    TERMS,
    TIE,
)

_BELOW_A_BIN = 52 - BIN_BITS
_MOST_OCTAVES_IN_A_RUN = 96


@kernel
def merge(into: Pointer, n: float, mean: float, spread: float, low: float, high: float) -> None:
    """Merge the moments and extremes of n more samples into a row of moments, by Chan's update.

    It works on the root mean square deviation, so that 1e-300 is not squared to 0.
    """
    if n == 0:
        return
    new = n / (into[COUNT] + n)
    old = into[COUNT] / (into[COUNT] + n)
    step = mean - into[MEAN]
    within = math.hypot(into[SPREAD] * math.sqrt(old), spread * math.sqrt(new))
    into[SPREAD] = math.hypot(within, step * math.sqrt(old * new))
    into[MEAN] += step * new
    into[LEAST] = low if old == 0 else min(into[LEAST], low)
    into[GREATEST] = high if old == 0 else max(into[GREATEST], high)
    into[COUNT] += n


@kernel
def merge_binned_extremes(into: Pointer, low: float, high: float) -> None:
    """Widen the extremes of what a series' histogram holds. Call this before its count goes up."""
    into[LEAST_BINNED] = min(into[LEAST_BINNED], low) if into[COUNT] else low
    into[GREATEST_BINNED] = max(into[GREATEST_BINNED], high) if into[COUNT] else high


@kernel
def extremes(row: Pointer, n: int) -> tuple[float, float]:
    """Return the least and the greatest of n values, after padding the row to whole vectors."""
    for i in range(n, n + -n % LANES):
        row[i] = row[0]  # Copies of the first value change neither extremes nor deviations from it.
    lows = highs = load(row, 0)
    for i in range(LANES, n, LANES):
        lows, highs = at_most(lows, load(row, i)), at_least(highs, load(row, i))
    low = high = row[0]
    for i in range(LANES):
        low, high = min(low, lane(lows, i)), max(high, lane(highs, i))
    return low, high


@kernel
def _add_moments(into: Pointer, row: Pointer, n: int, low: float, high: float) -> None:
    """Merge n values, which lie from `low` to `high`, into a row of moments."""
    unit = max(high - low, 1e-307)
    origin, scale = row[0], 1 / unit
    sums = squares = broadcast(0.0)
    for i in range(0, n, LANES):
        deviation = (load(row, i) - origin) * scale
        sums, squares = sums + deviation, fma(deviation, deviation, squares)
    shift = sum_lanes(sums) / n
    variance = max(sum_lanes(squares) / n - shift * shift, 0.0)
    merge(into, n, origin + shift * unit, math.sqrt(variance) * unit, low, high)


@kernel
def most_new_pages(low: float, high: float) -> int:
    """Return the most pages of bins that values in this range can open, with a margin and one for NaN."""
    if 0 < low <= high < math.inf or -math.inf < low <= high < 0:
        return int(abs(math.log2(abs(high)) - math.log2(abs(low))) * 4 / 3) + 7
    return EXPONENTS + 2 if low >= 0 else OCTAVES


@inline
def _octave(value: float) -> int:
    """Return a positive float's biased exponent, which numbers its page of a histogram."""
    return math.frexp(value)[1] + 1022


@kernel
def _open_consecutive_pages(first: int, last: int, pages: Pointer, used: int) -> tuple[bool, int]:
    """Return whether these octaves' pages lie in a row, and how many pages are then used.

    If the middle octave has no page yet, first open pages for them all, and for a margin to either
    side.
    """
    if not pages[(first + last) // 2]:
        margin = (last - first) // 6 + 1
        for octave in range(first - margin, last + margin + 1):
            if pages[octave] == 0:
                pages[octave] = used
                used += 1
    for octave in range(first, last + 1):
        if pages[octave] == 0 or pages[octave] - pages[first] != octave - first:
            return False, used
    return True, used


@kernel
def open_run_of_pages(low: float, high: float, pages: Pointer, used: int) -> tuple[bool, int, int]:
    """Return whether the pages for this range lie in a row, and how many pages are then used.

    If they do, the third number plus a value's top bits is the place of its bin.
    """
    if not 1e-290 < low <= high < min(low * 2.0**_MOST_OCTAVES_IN_A_RUN, 1e290):
        return False, used, 0
    is_run, used = _open_consecutive_pages(_octave(low), _octave(high), pages, used)
    return is_run, used, (pages[_octave(low)] - _octave(low)) * BINS


@kernel
def _add_to_histogram(
    row: Pointer, n: int, low: float, high: float, pages: Pointer, bins: Pointer, used: int
) -> int:
    """Count n values into a histogram, and return how many pages of `bins` are then used.

    A value's sign and exponent name a page of bins, and its top mantissa bits the bin in it.
    """
    bits, start = as_integers(row), 0
    is_run, used, offset = open_run_of_pages(low, high, pages, used)
    if is_run:  # No page needs looking up.
        run, start = advance(bins, offset), n - n % 4
        for i in range(0, start, 4):
            a, b = bits[i] >> _BELOW_A_BIN, bits[i + 1] >> _BELOW_A_BIN
            c, d = bits[i + 2] >> _BELOW_A_BIN, bits[i + 3] >> _BELOW_A_BIN
            # Two are read before either is written, which halves the wait for a popular bin.
            run[a], run[b] = run[a] + 1, run[b] + 1 + (a == b)
            run[c], run[d] = run[c] + 1, run[d] + 1 + (c == d)
    for i in range(start, n):
        page = pages[(bits[i] >> 52) & (OCTAVES - 1)]
        if page == 0:
            page = pages[(bits[i] >> 52) & (OCTAVES - 1)] = used
            used += 1
        bins[page * BINS + ((bits[i] >> _BELOW_A_BIN) & (BINS - 1))] += 1
    return used


@kernel
def compare_with_baseline(
    baseline: Pointer, scenario: Pointer, n: int, ratios: Pointer, gaps: Pointer
) -> tuple[int, int]:
    """Return how often the scenario is below the baseline, and how often above it.

    Also fill `ratios` with the baseline over the scenario, or 1 for a tie, and `gaps` with the
    baseline minus the scenario.
    """
    lower = higher = 0
    for i in range(0, n, LANES):
        a, b = load(baseline, i), load(scenario, i)
        gap = a - b
        differ = absolute(gap) > at_least(absolute(a), absolute(b)) * TIE
        store(ratios, i, where(differ, a / b, 1.0))
        store(gaps, i, gap)
        differing, above = flags(differ) & ((1 << min(n - i, LANES)) - 1), flags(gap > 0.0)
        lower += set_bits(differing & above)
        higher += set_bits(differing & ~above)
    return lower, higher


def summarise(
    outputs: NDArray[np.float64],
    n: int,
    series: NDArray[np.int64],
    first: int,
    scratch: NDArray[np.float64],
    moments: NDArray[np.float64],
    sides: NDArray[np.int64],
    pages: NDArray[np.int32],
    bins: NDArray[np.uint32],
    used: int,
    loose: NDArray[np.float64],
) -> tuple[int, int, int]:
    """Add `n` samples to each series from `first` on, for as long as `bins` has pages to spare.

    A series is a row of `outputs`, the row that is its baseline or -1, and its histogram or -1.
    With a baseline, the moments are those of the difference, and the histogram is that of the
    ratio. If `loose` has rows, each takes what its histogram would have counted. Returns the first
    series not done, the pages used, and the pages it needs.
    """
    ratios, gaps = address(scratch), advance(address(scratch), scratch.shape[1])
    for number in range(first, len(series)):
        output_row, baseline_row, histogram = (
            series[number, 0],
            series[number, 1],
            series[number, 2],
        )
        row = advance(address(outputs), output_row * outputs.shape[1])
        lower = higher = 0
        if baseline_row >= 0:
            baseline = advance(address(outputs), baseline_row * outputs.shape[1])
            lower, higher = compare_with_baseline(baseline, row, n, ratios, gaps)
            row = ratios
        low, high = extremes(row, n)
        spare = most_new_pages(low, high) if histogram >= 0 and not len(loose) else 0
        if used + spare > len(bins):
            return number, used, spare
        into = advance(address(moments), number * MOMENTS)
        merge_binned_extremes(into, low, high)
        if baseline_row < 0:
            _add_moments(into, row, n, low, high)
        else:
            sides[number, 0] += lower
            sides[number, 1] += higher
            _add_moments(into, gaps, n, *extremes(gaps, n))
        if histogram >= 0 and len(loose):
            for i in range(n):
                loose[histogram, i] = row[i]
        elif histogram >= 0:
            page_table = advance(address(pages), histogram * OCTAVES)
            low += into[MEAN] * 0  # Extremes pass over a NaN, and it must not pass for one of them.
            used = _add_to_histogram(row, n, low, high, page_table, address(bins), used)
    return len(series), used, 0


def merge_moments(into: NDArray[np.float64], chunks: NDArray[np.float64]) -> None:
    """Merge the moments of each chunk, in order."""
    for chunk in range(len(chunks)):
        for number in range(len(into)):
            source = advance(address(chunks), (chunk * len(into) + number) * MOMENTS)
            target = advance(address(into), number * MOMENTS)
            if source[COUNT]:  # Evidence may have kept none of a chunk.
                target[TERMS] = math.hypot(target[TERMS], source[TERMS])
                target[LARGEST_TERM] = max(target[LARGEST_TERM], source[LARGEST_TERM])
                merge_binned_extremes(target, source[LEAST_BINNED], source[GREATEST_BINNED])
                merge(
                    target,
                    source[COUNT],
                    source[MEAN],
                    source[SPREAD],
                    source[LEAST],
                    source[GREATEST],
                )
