"""Sample until the standard errors are small enough."""

from collections.abc import Iterable

import numpy as np

from hrasim.engine.machine import Floats
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.tally import CHUNK
from hrasim.engine.workers import Workers
from hrasim.reading.numbers import Quantity
from hrasim.symbolic.graph import Value

RTOL = Quantity("a relative tolerance", 0, 1, above_low=True)
MOST_SAMPLES_FOR_RTOL = 100_000_000


def sample_to_tolerance(
    sampler: MonteCarlo,
    values: Iterable[Value],
    levels: Floats,
    rtol: float,
    most: int,
    workers: Workers,
) -> list[str]:
    """Gives a note if `most` samples were not enough.

    Errors are looked at only between rounds, whose sizes depend on nothing but earlier errors. So
    the number of threads cannot change where sampling stops.
    """
    target = 2 * CHUNK
    while True:
        sampler.sample(min(target, most), workers)
        error = max(_relative_error(sampler, value, levels) for value in values)
        if error <= rtol:
            return []
        if sampler.samples >= most:
            return [
                f"Stopped at the most samples allowed, {most:,}, with a standard error of "
                f"{error:.2g}, above rtol = {rtol:g}. Allow more samples, or ask for fewer outputs."
            ]
        growth = min(max(1.1 * min(error / rtol, 3) ** 2, 1.25), 8)
        target = CHUNK * int(np.ceil(sampler.samples * growth / CHUNK))


def _relative_error(sampler: MonteCarlo, value: Value, levels: Floats) -> float:
    moments, cdf = sampler.moments(value), sampler.cdf(value)
    errors = np.append(cdf.quantile_errors(levels), moments.mean_se)
    with np.errstate(all="ignore"):
        ratios = np.where(errors == 0, 0.0, errors / np.append(cdf.quantiles(levels), moments.mean))
    return float(np.nan_to_num(ratios, nan=np.inf, posinf=np.inf).max())
