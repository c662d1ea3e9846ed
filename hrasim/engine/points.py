"""Where a run's points in the unit cube come from: random streams, or scrambled Sobol' sequences."""

import functools
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.kernels.layout import DIGITS

SCRAMBLES = 16
MOST_SOBOL_SAMPLES = SCRAMBLES * 2**DIGITS
_FIRST_POINTS = 16  # one for each of the kernel's lanes
MOST_DIMENSIONS = 21_201


class Points(NamedTuple):
    seed: int
    order: tuple[str, ...] = ()
    """The columns that take Sobol' dimensions, from the first on. All others are random."""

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

    def directions(self, columns: Sequence[str]) -> NDArray[np.uint32]:
        """As the kernel takes them. A random column has zeros."""
        table = np.zeros((len(columns) if self.order else 0, DIGITS + _FIRST_POINTS), np.uint32)
        dimensions = {name: k for k, name in enumerate(self.order[:MOST_DIMENSIONS])}
        for row, column in zip(table, columns, strict=False):
            if column in dimensions:
                row[:] = _directions(dimensions[column])
        return table


@functools.cache
def _published() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Joe and Kuo's (2008) polynomials and first numbers. Importing scipy.stats for them would be slow."""
    with (resources.files("scipy") / "stats/_sobol_direction_numbers.npz").open("rb") as file:
        data = np.load(file)
        return data["poly"], data["vinit"]


@functools.cache
def direction_numbers(dimension: int) -> list[int]:
    """The odd number of k bits for each digit k, from 1 on."""
    polynomial = int(_published()[0][dimension])
    degree = polynomial.bit_length() - 1
    numbers = _published()[1][dimension, :degree].tolist() if dimension else [1] * DIGITS
    while len(numbers) < DIGITS:
        new = numbers[-degree]
        for back in range(1, degree + 1):
            new ^= (polynomial >> (degree - back) & 1) * numbers[-back] << back
        numbers.append(new)
    return numbers


@functools.cache
def _directions(dimension: int) -> NDArray[np.uint32]:
    """With their bits reversed, and followed by the first points."""
    numbers = direction_numbers(dimension)
    words = [int(f"{number:0{digit}b}"[::-1], 2) for digit, number in enumerate(numbers, 1)]
    first = [0]
    for word in words[: _FIRST_POINTS.bit_length() - 1]:
        first += [point ^ word for point in first]
    return np.array(words + first, dtype=np.uint32)
