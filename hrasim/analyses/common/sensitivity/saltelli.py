"""Sobol indices of any function on the unit cube, from independent scrambles of a Sobol sequence.

SALib gives each scramble's indices. The same estimators, of Saltelli et al. (2010) and Saltelli (2002),
are here for the designs that it cannot take. The points are SciPy's, as in SALib's sampler, which would
build the whole design in a Python loop. Intervals come from the scrambles, since a bootstrap
overstates the errors of Sobol' points.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from hrasim.analyses.common.sensitivity.designs import Extent
from hrasim.analyses.common.sensitivity.estimators import HRASIM, SALIB, sobol_estimator
from hrasim.analyses.common.sensitivity.ranking import least_scrambles
from hrasim.engine.incremental_evaluation import GroupChange, PathEvaluator
from hrasim.engine.program_runner import Floats
from hrasim.engine.sample_points import MOST_DIMENSIONS, scipy_sobol

MOST_COLUMNS = MOST_DIMENSIONS // 2
LEAST_SAMPLES = 64
_NUMBERS_IN_A_SCRAMBLE = 2**22
_BITS = 30
_LEAST_VARIANCE_FOR_SALIB = 1e-15  # of the whole design's. It gives 0 from 2.2e-16 down.


class Scramble(NamedTuple):
    """What one scramble says of one output."""

    extent: Extent
    mean: float
    sd: float
    indices: dict[str, Floats]
    moves: Floats
    """For each factor, at how many points drawing it again changed the output."""
    estimator: str | None = None
    """Whose code gave Sobol indices, if they needed estimating."""


def scramble_size(samples: int, columns: int, factors: int) -> int:
    """Sixteen scrambles, or more if they would be large. `samples` is a power of two."""
    fits = _NUMBERS_IN_A_SCRAMBLE // (3 * columns + 2 * factors + 2)
    return min(samples // least_scrambles(samples), 2 ** max(5, fits.bit_length() - 1))


def base_points(columns: int, size: int, rng: np.random.Generator) -> Floats:
    """The matrices A and B, with a row for each column, strictly inside the cube."""
    points = scipy_sobol(2 * columns, bits=_BITS, rng=rng).random(size)
    return np.add(points.T, 0.5 * 2.0**-_BITS, order="C").reshape(2, columns, size)


def analyse_scramble(
    walker: PathEvaluator, base: Floats, scale: str, second_order: bool
) -> list[Scramble]:
    """The design is A, then A with each factor from B, then the reverse if wanted, then B."""

    def swaps(start: Floats, other: Floats) -> Iterator[GroupChange]:
        for group, rows in enumerate(walker.groups):
            yield GroupChange(group, other[rows])
            yield GroupChange(group, start[rows], is_evaluated=False)

    a, b = base
    from_a, from_b = (
        walker.along(a, swaps(a, b)),
        walker.along(b, swaps(b, a) if second_order else ()),
    )
    blocks = zip(from_a, np.roll(from_b, -1, axis=1), strict=True)
    return [
        _analyse(np.vstack(of_output), len(walker.groups), scale, second_order)
        for of_output in blocks
    ]


def _analyse(values: Floats, factors: int, scale: str, second_order: bool) -> Scramble:
    """Estimate one output's Sobol indices from one scramble.

    `values` has a row for each block of Saltelli's design, from A to B, and a column for each
    point.
    """
    extent = Extent.of(values)
    indices = {"S1": np.zeros(factors), "ST": np.zeros(factors)}
    if second_order:
        indices["S2"] = np.zeros((factors, factors))
    moves = np.count_nonzero(values[1 : factors + 1] != values[0], axis=1) * 1.0
    if extent.flaw(scale) or Extent.of(values[[0, -1]]).is_constant:
        return Scramble(extent, np.nan, 0.0, indices, moves)

    unit = 1.0 if scale == "log10" else max(abs(extent.least), abs(extent.greatest))
    values = np.log10(values) if scale == "log10" else values / unit
    mean, sd = unit * float(values[[0, -1]].mean()), unit * float(values[[0, -1]].std())
    if factors == 1:  # A single factor explains everything, which no estimate should blur.
        return Scramble(extent, mean, sd, indices | {"S1": np.ones(1), "ST": np.ones(1)}, moves)

    estimator = sobol_estimator(factors, second_order)
    if values[[0, -1]].var() < _LEAST_VARIANCE_FOR_SALIB * values.var():
        estimator = HRASIM  # A rare event fell outside A and B, and SALib would drop it.
    if estimator == SALIB:
        from hrasim.analyses.common.sensitivity import salib_calls

        indices = salib_calls.sobol_indices(values, factors, second_order)
    else:
        indices = _vectorised_indices(values, factors, second_order)
    return Scramble(extent, mean, sd, indices, moves, estimator)


def _vectorised_indices(values: Floats, factors: int, second_order: bool) -> dict[str, Floats]:
    """Estimate Sobol indices as SALib does, from a row of outputs for each block of the design."""
    values = (values - values.mean()) / values.std()
    a, from_b, from_a, b = values[0], values[1 : factors + 1], values[factors + 1 : -1], values[-1]
    variance = np.var(values[[0, -1]])
    first = np.mean(b * (from_b - a), axis=1) / variance
    indices = {"S1": first, "ST": 0.5 * np.mean((a - from_b) ** 2, axis=1) / variance}
    if second_order:
        pairs = indices["S2"] = np.zeros((factors, factors))
        for j in range(factors):
            joint = np.mean(from_a[j] * from_b[j + 1 :] - a * b, axis=1) / variance
            pairs[j, j + 1 :] = pairs[j + 1 :, j] = joint - first[j] - first[j + 1 :]
    return indices


def pooled(scrambles: Sequence[Scramble]) -> dict[str, Floats] | None:
    """Each index with the half-width of its 95% interval, or None if too few scrambles vary.

    An index is a ratio of variances, so scrambles are weighted by theirs. A plain mean would be
    biased wherever a rare event holds much of the variance.
    """
    sds = np.array([scramble.sd for scramble in scrambles])
    if np.count_nonzero(sds) < 2:
        return None
    weights = (sds / sds.max()) ** 2
    weights /= weights.sum()
    count = len(scrambles)
    reach = stdtrit(count - 1, 0.975) * np.sqrt(count / (count - 1))
    result = {}
    for name, first in scrambles[0].indices.items():
        # Measured from the first scramble, an index that all agree on stays exact.
        values = np.stack([scramble.indices[name] - first for scramble in scrambles], axis=-1)
        mean = (values * weights).sum(axis=-1)
        result[name] = first + mean
        deviations = weights * (values - mean[..., None])
        result[f"{name}_conf"] = reach * np.sqrt((deviations**2).sum(axis=-1))
    return result
