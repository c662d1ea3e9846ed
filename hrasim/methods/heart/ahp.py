"""Buckley's fuzzy AHP, as Uflaz et al. use it to weigh a step's EPCs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.functions import dot, product, total
from hrasim.symbolic.graph import Value

MOST_ITEMS = 10
_RANDOM_INDICES = dict(enumerate([0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49], start=3))

Matrix = NDArray[np.float64]
Pair = tuple[int, int]


class Grade(NamedTuple):
    """How much more the first item of a pair matters than the second, or, if `inverse`, less."""

    size: float
    inverse: bool = False

    @property
    def ratio(self) -> float:
        return 1 / self.size if self.inverse else self.size

    @property
    def triangle(self) -> tuple[float, float, float]:
        """The size as a fuzzy number. It narrows to stay from 1 to 9, so those two grades are crisp."""
        spread = min(1.0, self.size - 1.0, 9.0 - self.size)
        return self.size - spread, float(self.size), self.size + spread


Grades = Mapping[Pair, Sequence[Grade]]
"""Each expert's grade for each pair of items."""


def fuzzy_matrix(items: int, grades: Grades, weights: Sequence[float]) -> Matrix:
    """The experts' weighted mean, as a triangle in each cell (Table 7)."""
    matrix = np.ones((items, items, 3))
    for (i, j), row in grades.items():
        sizes = np.array([grade.triangle for grade in row])
        cells = np.where([[grade.inverse] for grade in row], 1 / sizes[:, ::-1], sizes)
        matrix[i, j], matrix[j, i] = np.dot(weights, cells), np.dot(weights, 1 / cells[:, ::-1])
    return matrix


def fuzzy_weights(matrix: Matrix) -> Matrix:
    """A triangle for each item (Table 8)."""
    means = np.exp(np.log(matrix).mean(axis=1))
    return means / means.sum(axis=0)[::-1]


def buckley_weights(matrix: Matrix) -> list[float]:
    """Return each item's crisp weight: the centroid of its fuzzy weight, normalised."""
    centroids = fuzzy_weights(matrix).mean(axis=1)
    return (centroids / centroids.sum()).tolist()


def sampled_weights(
    items: int, draws: Mapping[Pair, Sequence[tuple[Value, bool]]], weights: Sequence[Value]
) -> list[Value]:
    """The normalised row geometric means, from each grade's drawn size and whether it is inverse."""
    rows: list[list[Value]] = [[] for _ in range(items)]
    for (i, j), row in draws.items():
        rows[i].append(dot(weights, [1 / size if inverse else size for size, inverse in row]))
        rows[j].append(dot(weights, [size if inverse else 1 / size for size, inverse in row]))
    means = [np.exp(np.log(product(row)) / items) for row in rows]
    scale = 1 / total(means)
    return [mean * scale for mean in means]


def crisp_matrix(items: int, grades: Grades, weights: Sequence[float]) -> Matrix:
    """The reciprocal matrix of the experts' weighted geometric-mean grades."""
    logs = np.zeros((items, items))
    for (i, j), row in grades.items():
        logs[i, j] = np.dot(weights, [_log_ratio(grade) for grade in row])
        logs[j, i] = -logs[i, j]
    return np.exp(logs)


def _log_ratio(grade: Grade) -> float:
    return -np.log(grade.size) if grade.inverse else np.log(grade.size)


def consistency_ratio(matrix: Matrix) -> float:
    """Return Saaty's consistency ratio: (λmax − n) / (n − 1), over the random index for n items."""
    items = len(matrix)
    if items < 3:
        return 0.0
    excess = round(np.linalg.eigvals(matrix).real.max() - items, 12)
    return excess / (items - 1) / _RANDOM_INDICES[items] + 0.0  # Adding 0 turns -0 into 0.


def least_consistent_pair(matrix: Matrix) -> Pair:
    """The cell that is furthest from the ratio of its two items' weights."""
    log_weights = np.log(matrix).mean(axis=1)
    misfit = np.abs(np.log(matrix) + log_weights - log_weights[:, None]).round(12)
    i, j = np.unravel_index(misfit.argmax(), misfit.shape)
    return int(i), int(j)
