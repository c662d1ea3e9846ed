"""Sobol indices of any function on the unit cube, from independent scrambles of a Sobol sequence.

The estimators are those of Saltelli et al. (2010) and Saltelli (2002), and a test holds them equal to
SALib's. Its sampler and its bootstrap are not used: the first builds the whole design in a Python
loop, and the second needs much memory and overstates errors.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from hrasim.analysis.designs import Extent
from hrasim.engine.machine import Floats
from hrasim.results.ranking import least_scrambles

MOST_COLUMNS = stats.qmc.Sobol.MAXDIM // 2
LEAST_SAMPLES = 64
_NUMBERS_IN_A_SCRAMBLE = 2**22
_BITS = 30


class Scramble(NamedTuple):
    """What one scramble says of one output."""

    extent: Extent
    mean: float
    sd: float
    indices: dict[str, Floats]
    moves: Floats
    """For each factor, at how many points drawing it again changed the output."""


def scramble_size(samples: int, columns: int, factors: int) -> int:
    """Sixteen scrambles, or more if they would be large. `samples` is a power of two."""
    fits = _NUMBERS_IN_A_SCRAMBLE // (3 * columns + 2 * factors + 2)
    return min(samples // least_scrambles(samples), 2 ** max(5, fits.bit_length() - 1))


def base_points(columns: int, size: int, rng: np.random.Generator) -> Floats:
    """The matrices A and B, with a row for each column, strictly inside the cube."""
    points = stats.qmc.Sobol(2 * columns, bits=_BITS, rng=rng).random(size) + 2.0 ** -(_BITS + 1)
    return np.ascontiguousarray(points.T).reshape(2, columns, size)


def design_blocks(
    base: Floats, factors: Sequence[list[int]], second_order: bool
) -> Iterator[Floats]:
    """A, then A with each factor from B, then the reverse if wanted, then B: SALib's order.

    Each block is overwritten by the next.
    """
    a, b = base
    yield a
    for own, other in [(a, b), (b, a)][: 1 + second_order]:
        block = own.copy()
        for rows in factors:
            block[rows] = other[rows]
            yield block
            block[rows] = own[rows]
    yield b


def analyse_scramble(
    function: Callable[[Floats], Floats],
    base: Floats,
    factors: Sequence[list[int]],
    scale: str,
    second_order: bool,
) -> list[Scramble]:
    """`function` takes a row for each column and gives a row for each output."""
    blocks = [function(block).copy() for block in design_blocks(base, factors, second_order)]
    return [_analyse(values, len(factors), scale, second_order) for values in np.stack(blocks, 1)]


def _analyse(values: Floats, factors: int, scale: str, second_order: bool) -> Scramble:
    """`values` has a row for each block of the design."""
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

    values = (values - values.mean()) / values.std()
    a, from_b, from_a, b = values[0], values[1 : factors + 1], values[factors + 1 : -1], values[-1]
    variance = np.var(values[[0, -1]])
    first = indices["S1"] = np.mean(b * (from_b - a), axis=1) / variance
    indices["ST"] = 0.5 * np.mean((a - from_b) ** 2, axis=1) / variance
    for j in range(factors) if second_order else ():
        joint = np.mean(from_a[j] * from_b[j + 1 :] - a * b, axis=1) / variance
        indices["S2"][j, j + 1 :] = indices["S2"][j + 1 :, j] = joint - first[j] - first[j + 1 :]
    return Scramble(extent, mean, sd, indices, moves)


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
    reach = stats.t.ppf(0.975, count - 1) * np.sqrt(count / (count - 1))
    result = {}
    for name, first in scrambles[0].indices.items():
        # Measured from the first scramble, an index that all agree on stays exact.
        values = np.stack([scramble.indices[name] - first for scramble in scrambles], axis=-1)
        mean = (values * weights).sum(axis=-1)
        result[name] = first + mean
        deviations = weights * (values - mean[..., None])
        result[f"{name}_conf"] = reach * np.sqrt((deviations**2).sum(axis=-1))
    return result
