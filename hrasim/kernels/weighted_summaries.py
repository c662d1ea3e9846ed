"""Reduce rows of weighted samples to moments and histograms that can be merged.

Histograms add up weights as whole numbers of `WEIGHT_UNIT`, so that the order cannot matter.
"""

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
    broadcast,
    fma,
    kernel,
    lane,
    load,
    sum_lanes,
    where,
)
from hrasim.kernels.layout import (
    BIN_BITS,
    BINS,
    LARGEST_TERM,
    MEAN,
    MOMENTS,
    OCTAVES,
    TERMS,
    TIE,
    WEIGHT_UNIT,
)
from hrasim.kernels.summaries import (
    compare_with_baseline,
    extremes,
    merge,
    merge_binned_extremes,
    most_new_pages,
    open_run_of_pages,
)

_BELOW_A_BIN = 52 - BIN_BITS
_MOST_UNITS = 2.0**40


@kernel
def _add_moments(
    into: Pointer, row: Pointer, weights: Pointer, n: int, whole: float, low: float, high: float
) -> None:
    """Merge n values, which lie from `low` to `high` and whose weights sum to `whole`."""
    unit = max(high - low, 1e-307)
    origin, scale = min(max(0.0, low), high), 1 / unit  # A rare event's mean must keep its digits.
    sums = broadcast(0.0)
    for i in range(0, n, LANES):
        sums = fma((load(row, i) - origin) * scale, load(weights, i), sums)
    mean = origin + sum_lanes(sums) / whole * unit
    squares = terms = largest = broadcast(0.0)
    for i in range(0, n, LANES):
        deviation = (load(row, i) - mean) * scale
        term = deviation * load(weights, i)
        squares, terms = fma(term, deviation, squares), fma(term, term, terms)
        largest = at_least(largest, absolute(term))
    into[TERMS] = math.hypot(into[TERMS], math.sqrt(sum_lanes(terms)) * unit)
    for i in range(LANES):
        into[LARGEST_TERM] = max(into[LARGEST_TERM], lane(largest, i) * unit)
    merge(into, whole, mean, math.sqrt(sum_lanes(squares) / whole) * unit, low, high)


@kernel
def _add_to_histogram(
    row: Pointer,
    units: Pointer,
    n: int,
    low: float,
    high: float,
    pages: Pointer,
    bins: Pointer,
    used: int,
) -> int:
    """Add each value's weight to its bin, and return how many pages of `bins` are then used."""
    bits, whole_units = as_integers(row), as_integers(units)
    is_run, used, offset = open_run_of_pages(low, high, pages, used)
    if is_run:  # No page needs looking up.
        run = advance(bins, offset)
        for i in range(n):
            run[bits[i] >> _BELOW_A_BIN] += whole_units[i]
        return used
    for i in range(n):
        page = pages[(bits[i] >> 52) & (OCTAVES - 1)]
        if page == 0:
            page = pages[(bits[i] >> 52) & (OCTAVES - 1)] = used
            used += 1
        bins[page * BINS + ((bits[i] >> _BELOW_A_BIN) & (BINS - 1))] += whole_units[i]
    return used


@kernel
def _weights_on_each_side(
    baseline: Pointer, scenario: Pointer, units: Pointer, n: int
) -> tuple[int, int]:
    """Return the weight of the samples in which the scenario is below the baseline, and above it."""
    lower = higher = broadcast(0.0)  # Whole numbers, too small for a sum to be rounded.
    for i in range(0, n, LANES):
        a, b, weight = load(baseline, i), load(scenario, i), load(units, i)
        slack = at_least(absolute(a), absolute(b)) * TIE
        lower = lower + where(a - b > slack, weight, 0.0)
        higher = higher + where(b - a > slack, weight, 0.0)
    return int(sum_lanes(lower)), int(sum_lanes(higher))


def summarise_weighted(
    outputs: NDArray[np.float64],
    n: int,
    series: NDArray[np.int64],
    first: int,
    scratch: NDArray[np.float64],
    moments: NDArray[np.float64],
    sides: NDArray[np.int64],
    pages: NDArray[np.int32],
    bins: NDArray[np.int64],
    used: int,
    loose: NDArray[np.float64],
) -> tuple[int, int, int]:
    """As `summarise`, where the last row of `outputs` holds the weights.

    `scratch` has four rows. The last is left holding the weights as whole numbers.
    """
    width = scratch.shape[1]
    ratios, gaps = address(scratch), advance(address(scratch), width)
    units, whole_units = advance(address(scratch), 2 * width), advance(address(scratch), 3 * width)
    weights = advance(address(outputs), (len(outputs) - 1) * outputs.shape[1])
    whole = 0.0
    for i in range(n):
        whole += weights[i]
        as_integers(whole_units)[i] = int(min(weights[i] / WEIGHT_UNIT, _MOST_UNITS)) + 1
        units[i] = as_integers(whole_units)[i]
    for i in range(n, n + -n % LANES):
        weights[i] = units[i] = 0.0
    for number in range(first, len(series)):
        baseline_row, histogram = series[number, 1], series[number, 2]
        row = advance(address(outputs), series[number, 0] * outputs.shape[1])
        lower = higher = 0
        if baseline_row >= 0:
            baseline = advance(address(outputs), baseline_row * outputs.shape[1])
            compare_with_baseline(baseline, row, n, ratios, gaps)
            lower, higher = _weights_on_each_side(baseline, row, units, n)
            row = ratios
        low, high = extremes(row, n)
        spare = most_new_pages(low, high) if histogram >= 0 and not len(loose) else 0
        if used + spare > len(bins):
            return number, used, spare
        into = advance(address(moments), number * MOMENTS)
        merge_binned_extremes(into, low, high)
        sides[number, 0] += lower
        sides[number, 1] += higher
        if baseline_row >= 0:
            _add_moments(into, gaps, weights, n, whole, *extremes(gaps, n))
        else:
            _add_moments(into, row, weights, n, whole, low, high)
        if histogram >= 0 and len(loose):
            for i in range(n):
                loose[histogram, i] = row[i]
        elif histogram >= 0:
            page_table = advance(address(pages), histogram * OCTAVES)
            low += into[MEAN] * 0  # Extremes pass over a NaN, and it must not pass for one of them.
            used = _add_to_histogram(
                row, whole_units, n, low, high, page_table, address(bins), used
            )
    return len(series), used, 0
