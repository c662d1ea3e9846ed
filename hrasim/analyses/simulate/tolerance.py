"""Sample until the standard errors are small enough."""

from collections.abc import Iterable

import numpy as np

from hrasim.engine.cdfs import Cdfs
from hrasim.engine.chunk_summaries import CHUNK
from hrasim.engine.error_diagnostics import MissedTail
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.program_runner import Floats
from hrasim.engine.workers import Workers
from hrasim.format.numbers import Domain
from hrasim.notes import Note, Severity
from hrasim.symbolic.graph import Value

RTOL = Domain("a relative tolerance", 0, 1, above_low=True)
MOST_SAMPLES_FOR_RTOL = 100_000_000


def sample_to_tolerance(
    sampler: MonteCarlo,
    values: Iterable[Value],
    levels: Floats,
    rtol: float,
    most: int,
    workers: Workers,
) -> list[Note]:
    """Sample until each mean and quantile is within `rtol`. Return a note if that cannot be.

    Errors are looked at only between rounds, whose sizes depend on nothing but earlier errors. So
    the number of threads cannot change where sampling stops.
    """
    levels = levels[(levels > 0) & (levels < 1)]  # The extremes never settle.
    target = 2 * CHUNK
    while True:
        if target < most:
            sampler.extend_to(target, workers)
        else:
            sampler.sample(most, workers)
        if not sampler.has_enough:
            target *= 8
            continue
        doubts = sampler.missed_tails()
        error = max(
            _relative_error(sampler, value, levels, doubts.get((value, None))) for value in values
        )
        if error <= rtol:
            return _bin_notes(sampler, values, levels, rtol)
        if sampler.samples >= most:
            size = f"{error:.2g}" if error < np.inf else "unknown size"
            return [
                Note(
                    "tolerance-missed",
                    Severity.GRAVE,
                    f"Stopped at the most samples allowed, {most:,}, with a standard error of {size}, "
                    f"above rtol = {rtol:g}. Allow more samples, or ask for fewer outputs.",
                )
            ]
        growth = min(max(1.1 * min(error / rtol, 3) ** 2, 1.25), 8)
        target = CHUNK * int(np.ceil(sampler.samples * growth / CHUNK))
        if sampler.points.order:  # Sobol' points are balanced at powers of two.
            target = sampler.samples * (4 if growth > 4 else 2)


def _relative_error(
    sampler: MonteCarlo, value: Value, levels: Floats, doubt: MissedTail | None
) -> float:
    """Return the greatest relative standard error among a value's mean and quantiles.

    What the sample has missed of the mean counts as error too.
    """
    moments, cdf = sampler.moments(value), Cdfs([sampler.cdf(value)])
    mean_error = moments.mean_se + (doubt.missed if doubt else 0.0)
    errors = np.append(cdf.sampling_errors(levels), mean_error)
    sizes = np.abs(np.append(cdf.quantiles(levels), moments.mean))
    if cdf.has_both_signs.item():  # Any of them may be 0, which no error is small beside.
        sizes = np.maximum(sizes, moments.sd)
    return _greatest_ratio(errors, sizes)


def _bin_notes(
    sampler: MonteCarlo, values: Iterable[Value], levels: Floats, rtol: float
) -> list[Note]:
    """Return a note if the width of a histogram's bins keeps some quantile's error above `rtol`."""
    cdfs = (Cdfs([sampler.cdf(value)]) for value in values)
    error = max(_greatest_ratio(cdf.bin_errors(levels), cdf.quantiles(levels)) for cdf in cdfs)
    if error <= rtol:
        return []
    return [
        Note(
            "tolerance-missed",
            Severity.GRAVE,
            f"Some quantiles have a standard error of {error:.2g}, above rtol = {rtol:g}. More samples "
            "cannot help, since a histogram holds a value that many samples share only within 0.2%.",
        )
    ]


def _greatest_ratio(errors: Floats, estimates: Floats) -> float:
    with np.errstate(all="ignore"):
        ratios = np.where(errors == 0, 0.0, errors / np.abs(estimates))
    return float(np.nan_to_num(ratios, nan=np.inf, posinf=np.inf).max(initial=0))
