"""Where a run's points in the unit cube come from: random streams, or scrambled Sobol' sequences."""

import functools
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.kernels.layout import DIGITS

if TYPE_CHECKING:
    from hrasim.engine.importance.aim import Aim

SCRAMBLES = 16
MOST_SOBOL_SAMPLES = SCRAMBLES * 2**DIGITS
_FIRST_POINTS = 16  # one for each of the kernel's lanes
MOST_DIMENSIONS = 21_201
_SCIPY_TABLE_LOCK = threading.Lock()


class SamplePoints(NamedTuple):
    seed: int
    order: tuple[str, ...] = ()
    """The columns that take Sobol' dimensions, from the first on. All others are random."""
    aim: "Aim | None" = None
    fits_evidence: bool = False
    """Whether the evidence is met by a fitted proposal, and not by rejection from the prior."""

    @property
    def scrambles(self) -> int:
        return SCRAMBLES if self.order else 1

    def spans(self, start: int, stop: int) -> Iterator[range]:
        """For each scramble, its sample numbers. Samples are dealt to the scrambles in turn."""
        for scramble in range(self.scrambles):
            first, last = (len(range(scramble, end, self.scrambles)) for end in (start, stop))
            yield range((scramble << DIGITS) + first, (scramble << DIGITS) + last)

    def scramble_of(self, span: range) -> int:
        return span.start >> DIGITS if self.order else 0

    def directions(self, columns: tuple[str, ...]) -> NDArray[np.uint32]:
        """Return a row of Sobol' direction numbers for each column, as the kernel takes them.

        A random column's row is zeros. If all columns are random, there are no rows.
        """
        return _table_of_directions(self.order, columns if self.order else ())


@functools.lru_cache(maxsize=8)  # Every task of a run asks for the same.
def _table_of_directions(order: tuple[str, ...], columns: tuple[str, ...]) -> NDArray[np.uint32]:
    table = np.zeros((len(columns), DIGITS + _FIRST_POINTS), np.uint32)
    dimensions = {name: k for k, name in enumerate(order[:MOST_DIMENSIONS])}
    for row, column in zip(table, columns, strict=True):
        if column in dimensions:
            row[:] = _directions(dimensions[column])
    return table


def scipy_sobol(dimensions: int, **options: Any) -> Any:
    """Return a `scipy.stats.qmc.Sobol`. scipy.stats is slow to import, and random points need none of it."""
    # SciPy fills a global table on first use, and a second thread could read it half filled.
    with _SCIPY_TABLE_LOCK:
        from scipy.stats import qmc

        return qmc.Sobol(dimensions, **options)


def direction_numbers(dimension: int) -> list[int]:
    """Return Joe and Kuo's (2008) odd number of k bits for each digit k, from 1 on.

    SciPy would have to step through 2**31 points to show the last. So its sequence gives the first
    few, they give the dimension's primitive polynomial, and its recurrence gives the rest.
    """
    if dimension == 0:
        return [1] * DIGITS
    degree = 1
    while dimension >= _dimensions_up_to(degree):
        degree += 1
    numbers = _first_direction_numbers(degree)[dimension].tolist()

    # The numbers are odd, so the lowest bit that is still unexplained names the next term.
    unexplained, lags = numbers[degree] ^ numbers[0], []
    for lag in range(1, degree + 1):
        if unexplained >> lag & 1:
            lags.append(lag)
            unexplained ^= numbers[degree - lag] << lag

    while len(numbers) < DIGITS:
        new = numbers[-degree]
        for lag in lags:
            new ^= numbers[-lag] << lag
        numbers.append(new)
    return numbers


@functools.cache
def _dimensions_up_to(degree: int) -> int:
    """Count the first dimension, and one for each primitive polynomial of at most this degree."""
    if degree == 0:
        return 1
    period = 2**degree - 1
    totient = int(np.count_nonzero(np.gcd(np.arange(period), period) == 1))
    return _dimensions_up_to(degree - 1) + totient // degree


@functools.cache
def _first_direction_numbers(degree: int) -> NDArray[np.int64]:
    """Return the first `degree` + 1, for each dimension whose polynomial has at most this degree."""
    sequence = scipy_sobol(_dimensions_up_to(degree), scramble=False)
    numbers = np.zeros((sequence.d, degree + 1), dtype=np.int64)
    previous = np.zeros(sequence.d, dtype=np.int64)
    for digit in range(degree + 1):
        # In Gray code, point 2**k is the exclusive or of direction k and the one before it.
        [point] = sequence.fast_forward(2**digit - sequence.num_generated).random(1)
        numbers[:, digit] = (point * 2 ** (digit + 1)).astype(np.int64) ^ (previous << 1)
        previous = numbers[:, digit]
    return numbers


@functools.cache
def _directions(dimension: int) -> NDArray[np.uint32]:
    """Return a dimension's direction numbers with their bits reversed, and then its first points."""
    numbers = direction_numbers(dimension)
    words = [int(f"{number:0{digit}b}"[::-1], 2) for digit, number in enumerate(numbers, 1)]
    first = [0]
    for word in words[: _FIRST_POINTS.bit_length() - 1]:
        first += [point ^ word for point in first]
    return np.array(words + first, dtype=np.uint32)
