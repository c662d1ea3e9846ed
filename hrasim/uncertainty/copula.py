"""A Gaussian copula: the one step between the unit cube and factors that go together."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.functions import dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.special import normal_cdf, normal_quantile

Matrix = NDArray[np.float64]

STUDY = "context/"
"""What the columns of the study's own conditions start with. All other factors are there too."""
ROUND_OFF = 1e-10  # of an eigenvalue


def symmetric_root(matrix: Matrix, inverse: bool = False) -> Matrix:
    """Return the symmetric square root of a correlation matrix, or the root's pseudo-inverse.

    Unlike Cholesky's, it does not depend on the order of the rows, and it exists for a correlation
    of 1.
    """
    values, vectors = np.linalg.eigh(matrix)
    kept = values > ROUND_OFF
    return vectors[:, kept] * values[kept] ** (-0.5 if inverse else 0.5) @ vectors[:, kept].T


def mixing_matrix(matrix: Matrix, first: int) -> Matrix:
    """Return a square root whose `first` rows are the symmetric root of their own block.

    The other rows are drawn given those, and so cannot change them.
    """
    leading, across, rest = matrix[:first, :first], matrix[first:, :first], matrix[first:, first:]
    regression = across @ symmetric_root(leading, inverse=True)
    root = np.zeros_like(matrix)
    root[:first, :first] = symmetric_root(leading)
    root[first:, :first] = regression
    root[first:, first:] = symmetric_root(rest - regression @ regression.T)
    return root.round(13)  # Equal rows become one draw, whatever library found them.


def linked_sets(matrix: Matrix) -> Iterator[list[int]]:
    """Yield each set of rows that correlations join, directly or through others. A lone row is in none."""
    left = set(range(len(matrix)))
    while left:
        found, new = set(), {min(left)}
        while new:
            found |= new
            new = set(np.flatnonzero(matrix[sorted(new)].any(axis=0)).tolist()) - found
        left -= found
        if len(found) > 1:
            yield sorted(found)


def joint_probabilities(first: Sequence[float], second: Sequence[float], rho: float) -> Matrix:
    """Return the chance of each pair of cases of two factors, from the chances of each alone.

    `rho` is the correlation of their normal scores.
    """
    edges = (np.cumsum([0, *chances]).clip(0, 1) for chances in (first, second))
    u, v = np.meshgrid(*edges, indexing="ij")
    below = _copula_cdf(u, v, rho)
    return np.diff(np.diff(below, axis=0), axis=1).round(12).clip(0)


def _copula_cdf(u: Matrix, v: Matrix, rho: float) -> Matrix:
    """Return the Gaussian copula's CDF at (u, v), by Owen's T function."""
    from scipy.special import ndtri, owens_t

    if rho == 1:
        return np.minimum(u, v)
    if rho == -1:
        return np.maximum(u + v - 1, 0)
    h, k = (np.where(p == 0.5, 1e-100, ndtri(p).clip(-40, 40)) for p in (u, v))  # never 0
    root = math.sqrt(1 - rho * rho)
    owens_terms = owens_t(h, (k / h - rho) / root) + owens_t(k, (h / k - rho) / root)
    return (u + v) / 2 - owens_terms - np.where(h * k < 0, 0.5, 0.0)


@dataclass(frozen=True, eq=False)
class LinkedSet:
    """Factors that correlations join, directly or through others."""

    members: tuple[Factor, ...]
    """The baseline's factors in order of name, and then the factors that only scenarios have."""
    matrix: Matrix
    """The correlations between the members' normal scores, as the study gives them."""
    as_written: int
    """How many of the members the baseline has."""
    joint: Factor
    """The one factor that they make where independence is assumed."""

    @functools.cached_property
    def signed_matrix(self) -> Matrix:
        """The correlations between the columns, rather than between what is called high."""
        signs = self._signs
        return self.matrix * np.outer(signs, signs)

    @functools.cached_property
    def mixing(self) -> Matrix:
        """The matrix that turns independent normal scores into the members' correlated ones."""
        return mixing_matrix(self.matrix, self.as_written) * np.outer(self._signs, self._signs)

    @property
    def _signs(self) -> list[int]:
        return [-1 if member.is_reversed else 1 for member in self.members]

    @functools.cached_property
    def of_conditions(self) -> LinkedSet:
        """The set of only those members that are conditions, which are all that a task assesses."""
        rows = [k for k, member in enumerate(self.members) if member.is_condition]
        return LinkedSet(
            tuple(self.members[k] for k in rows),
            self.matrix[np.ix_(rows, rows)],
            sum(k < self.as_written for k in rows),
            self.joint,
        )

    @functools.cached_property
    def rows(self) -> dict[str, int]:
        return {member.name: row for row, member in enumerate(self.members)}

    def weights_at(self, place: str, name: str) -> dict[str, float]:
        """Return a member's row of the mixing matrix, over the columns of one place."""
        mixed = self if place == STUDY else self.of_conditions
        row = mixed.mixing[mixed.rows[name]].tolist()
        return {
            place + member.name if member.is_condition else member.name: weight
            for member, weight in zip(mixed.members, row, strict=True)
            if weight
        }


class Link(NamedTuple):
    """Where a random number stands in a linked set."""

    set: LinkedSet
    row: int
    place: str
    """What the numbers of the conditions that are assessed beside it start with."""
    weights: Mapping[str, float]
    """Its normal score, as a sum of those of independent columns."""

    def draw(self, unit: Callable[[str], Value]) -> Value:
        """Return the linked uniform number. `unit` gives each independent column by its name."""
        if list(self.weights.values()) == [1]:
            [column] = self.weights
            return unit(column)
        scores = (normal_quantile(unit(column)) for column in self.weights)
        return normal_cdf(dot(self.weights.values(), scores))

    def correlation_with(self, other: Link) -> float:
        return math.fsum(
            weight * other.weights.get(column, 0.0) for column, weight in self.weights.items()
        )


def weight_matrix(links: Sequence[Link]) -> tuple[list[str], Matrix]:
    """Return the columns that some links read, and a row of weights for each link."""
    columns = sorted({column for link in links for column in link.weights})
    places = {column: place for place, column in enumerate(columns)}
    matrix = np.zeros((len(links), len(columns)))
    for row, link in zip(matrix, links, strict=True):
        row[[places[column] for column in link.weights]] = list(link.weights.values())
    return columns, matrix


def correlated_blocks(links: Mapping[str, Link]) -> Iterator[tuple[list[str], Matrix]]:
    """Yield the numbers that share columns, with the correlations of their normal scores."""
    from scipy.cluster.hierarchy import DisjointSet

    joined, readers = DisjointSet(links), dict[str, str]()
    for number, link in links.items():
        for column in link.weights:
            joined.merge(number, readers.setdefault(column, number))
    blocks: dict[str, list[str]] = {}
    for number in links:
        blocks.setdefault(joined[number], []).append(number)
    for block in blocks.values():
        if len(block) > 1:
            _, weights = weight_matrix([links[number] for number in block])
            yield block, (weights @ weights.T).round(11)


@dataclass(frozen=True, eq=False)
class Copula:
    sets: Mapping[str, LinkedSet] = field(default_factory=dict)
    """The set of each factor that is in one."""
    scores: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The weights of each number that is drawn given numbers at other places."""

    def between(self, one: str, other: str) -> float:
        """Return the correlation of two factors, by their names. It is 0 unless they are linked."""
        linked = self.sets.get(one)
        if linked is None or other not in linked.rows:
            return 0.0
        return linked.matrix[linked.rows[one], linked.rows[other]]

    def link(self, number: str, factor: Factor) -> Link | None:
        """Return how one of a factor's random numbers is drawn, or None if the factor is not linked."""
        linked = self.sets.get(factor.name)
        if linked is None:
            return None
        place = number.removesuffix(factor.name) if factor.is_condition else STUDY
        weights = self.scores.get(number) or linked.weights_at(place, factor.name)
        return Link(linked, linked.rows[factor.name], place, weights)


INDEPENDENT = Copula()
