"""CPC weights by DEMATEL (Xi et al., equations 16 to 19)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrasim.symbolic.functions import divide, dot, largest, total
from hrasim.symbolic.graph import Value

Matrix = Sequence[Sequence[Value]]


class Influence(NamedTuple):
    """The row and column sums of T = X(I - X)^-1."""

    given: list[Value]
    received: list[Value]

    @property
    def prominence(self) -> list[Value]:
        return [r + c for r, c in zip(self.given, self.received, strict=True)]

    @property
    def net(self) -> list[Value]:
        return [r - c for r, c in zip(self.given, self.received, strict=True)]

    @property
    def weights(self) -> list[Value]:
        scale = len(self.given) / total(self.prominence)
        return [prominence * scale for prominence in self.prominence]


def average_matrix(matrices: Sequence[Matrix], weights: Sequence[Value]) -> Matrix:
    """M = Σ w A: the experts' scores, averaged by weight (Xi et al., equation 16).

    >>> average_matrix([[[0, 2], [1, 0]], [[0, 1.5], [1, 0]]], weights=[0.6, 0.4])[0]
    [0.0, 1.8]
    """
    return [
        [dot(weights, scores) for scores in zip(*rows, strict=True)]
        for rows in zip(*matrices, strict=True)
    ]


def is_singular(scores: Matrix) -> bool:
    """Return whether I - X has no inverse, for averaged scores that are plain numbers."""
    matrix = np.array(scores, dtype=float)
    system = matrix.sum(axis=1).max() * np.eye(len(matrix)) - matrix
    values = np.linalg.svd(system, compute_uv=False)
    return bool(values[-1] <= 1e-10 * values[0])


def total_influence(scores: Matrix) -> Influence:
    """With A the averaged scores and s their largest row sum, T = (sI - A)^-1 A = A (sI - A)^-1.

    Only T's sums are needed, so two systems are solved and nothing is inverted.
    """
    row_sums = [total(row) for row in scores]
    column_sums = [total(column) for column in zip(*scores, strict=True)]
    largest_sum = largest(row_sums)
    system = [
        [largest_sum if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(scores)
    ]
    factors, pivots = _factorise(system)
    transposed = [list(column) for column in zip(*factors, strict=True)]
    return Influence(_solve(factors, pivots, row_sums), _solve(transposed, pivots, column_sums))


def _factorise(system: Matrix) -> tuple[Matrix, list[Value]]:
    """Factorise as (D + L) D^-1 (D + U). Return one matrix that holds L, D and U, and 1 / D.

    The diagonal dominates, so no pivoting is needed, and scores of 0 cost nothing.
    """
    factors = [list(row) for row in system]
    pivots: list[Value] = []
    for i, row in enumerate(factors):
        ratios: list[Value] = []
        for j in range(len(row)):
            row[j] = row[j] - dot(ratios, [factors[k][j] for k in range(len(ratios))])
            if j < i:
                ratios.append(row[j] * pivots[j])
        pivots.append(divide(1.0, row[i]))
    return factors, pivots


def _solve(factors: Matrix, pivots: Sequence[Value], right: Sequence[Value]) -> list[Value]:
    """Solve a system from its triangular factors, by forward and then back substitution.

    `pivots` has the reciprocals of their diagonal, and `right` is the right-hand side.
    """
    x: list[Value] = []
    for i, row in enumerate(factors):
        x.append((right[i] - dot(row[:i], x)) * pivots[i])
    for i in reversed(range(len(x))):
        x[i] = x[i] - dot(factors[i][i + 1 :], x[i + 1 :]) * pivots[i]
    return x
