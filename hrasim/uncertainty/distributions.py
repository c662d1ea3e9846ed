"""The distributions that a number in a study may have, each as a point value and an inverse CDF."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TypeAlias, TypeGuard

import numpy as np

from hrasim.symbolic.functions import (
    as_constant,
    clip,
    is_constant,
    pick,
    smallest,
    trapezoid_quantile,
    where_less,
)
from hrasim.symbolic.graph import Value
from hrasim.uncertainty import fuzzy
from hrasim.uncertainty.formula import Formula
from hrasim.uncertainty.fuzzy import Corners
from hrasim.uncertainty.special import beta_quantile, log_gamma_quantile, normal_quantile

Z95 = NormalDist().inv_cdf(0.95)


class Distribution(ABC):
    @property
    def membership(self) -> Corners | None:
        """The fuzzy number that it is the density of, if it was written as one."""
        return None

    def of_member(self, member: Value) -> Value:
        """Return what it is where that fuzzy number has this value. It rises with it."""
        return member

    @property
    @abstractmethod
    def point(self) -> float:
        """The mean, or the median for the log forms."""

    @abstractmethod
    def quantile(self, u: Value) -> Value:
        """The inverse CDF."""

    @property
    def cuts(self) -> tuple[float, ...]:
        """Where the inverse CDF jumps."""
        return ()

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest value. Infinite on a side where no value is ever the last."""
        return -math.inf, math.inf


Number: TypeAlias = float | Distribution | Formula
"""A number as a study may write it."""


def is_plain(number: Number) -> TypeGuard[float]:
    return not isinstance(number, Distribution | Formula)


def point_of(number: Number) -> float:
    """Return a number's point value. It is NaN for a formula, which needs the rest of the study."""
    if isinstance(number, Formula):
        return math.nan
    return number.point if isinstance(number, Distribution) else number


def point_or_zero(number: Number) -> float:
    """Return a number's point value, or 0 for a formula, whose value is not yet known."""
    return 0.0 if isinstance(number, Formula) else point_of(number)


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    @property
    def point(self) -> float:
        return self.low / 2 + self.high / 2

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    def quantile(self, u: Value) -> Value:
        return self.low + u * (self.high - self.low)


@dataclass(frozen=True)
class LogUniform(Distribution):
    low: float
    high: float

    @property
    def point(self) -> float:
        return math.sqrt(self.low) * math.sqrt(self.high)

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    def quantile(self, u: Value) -> Value:
        return np.exp(Uniform(math.log(self.low), math.log(self.high)).quantile(u))


@dataclass(frozen=True)
class Trapezoid(Distribution):
    """A fuzzy number's membership function as a density. A triangle has b equal to c."""

    a: float
    b: float
    c: float
    d: float
    is_fuzzy: bool = field(default=False, compare=False)

    @property
    def membership(self) -> Corners | None:
        return Corners(self.a, self.b, self.c, self.d) if self.is_fuzzy else None

    @property
    def point(self) -> float:
        width = self.d - self.a
        b, c = (self.b - self.a) / width, (self.c - self.a) / width
        return self.a + width * (1 + c + c * c - b * b) / (3 * (1 + c - b))

    @property
    def ends(self) -> tuple[float, float]:
        return self.a, self.d

    def quantile(self, u: Value) -> Value:
        return trapezoid_quantile(u, self.a, self.b, self.c, self.d)


@dataclass(frozen=True)
class Possibility(Distribution):
    """A fuzzy failure possibility, which Onisawa's formula turns into a probability."""

    corners: Corners
    """They are sampled, where experts with sampled weights have been pooled."""

    @property
    def membership(self) -> Corners:
        return self.corners

    def of_member(self, member: Value) -> Value:
        return fuzzy.onisawa_probability(member)

    @property
    def point(self) -> float:
        return float(as_constant(self.of_member(fuzzy.centre_of_area(self.corners))))

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.of_member(self.corners.a), self.of_member(self.corners.d)
        return (low, high) if is_constant(low) and is_constant(high) else super().ends

    def quantile(self, u: Value) -> Value:
        return self.of_member(fuzzy.membership_quantile(u, self.corners))


class CrispPossibility(float):
    """The probability of a possibility that is one number, which it keeps for pooling."""

    corners: Corners


def possibility_from(corners: Corners) -> Number:
    if not (all(map(is_constant, corners)) and corners.a == corners.d):
        return Possibility(corners)
    crisp = CrispPossibility(as_constant(fuzzy.onisawa_probability(corners.a)))
    crisp.corners = corners
    return crisp


def corners_of_possibility(number: object) -> Corners | None:
    return number.corners if isinstance(number, Possibility | CrispPossibility) else None


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float
    scale: float

    @property
    def point(self) -> float:
        return self.shape * self.scale

    def quantile(self, u: Value) -> Value:
        return self.scale * np.exp(log_gamma_quantile(u, self.shape))


@dataclass(frozen=True)
class Beta(Distribution):
    alpha: float
    beta: float
    low: float = 0.0
    high: float = 1.0

    @classmethod
    def pert(cls, low: float, mode: float, high: float) -> "Beta":
        share = (mode - low) / (high - low)
        return cls(1 + 4 * share, 1 + 4 * (1 - share), low, high)

    @property
    def point(self) -> float:
        return self.low + (self.high - self.low) * self.alpha / (self.alpha + self.beta)

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    def quantile(self, u: Value) -> Value:
        return self.low + (self.high - self.low) * beta_quantile(u, self.alpha, self.beta)


@dataclass(frozen=True)
class TruncatedNormal(Distribution):
    mean: float
    sd: float
    low: float
    high: float

    @functools.cached_property
    def _standardised_bounds(self) -> tuple[float, float]:
        return (self.low - self.mean) / self.sd, (self.high - self.mean) / self.sd

    @property
    def mass(self) -> float:
        """How much of the whole normal lies between the bounds."""
        a, b = self._standardised_bounds
        return _normal_cdf(-a) - _normal_cdf(-b) if a > 0 else _normal_cdf(b) - _normal_cdf(a)

    @property
    def point(self) -> float:
        a, b = self._standardised_bounds
        drop = (math.exp(-a * a / 2) - math.exp(-b * b / 2)) / math.sqrt(2 * math.pi)
        return min(max(self.mean + self.sd * drop / self.mass, self.low), self.high)

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    def quantile(self, u: Value) -> Value:
        a, b = self._standardised_bounds
        # Each half is measured from its own end, where probabilities keep their digits.
        below, above = _normal_cdf(a) + u * self.mass, _normal_cdf(-b) + (1 - u) * self.mass
        z = normal_quantile(smallest([below, above]))
        return clip(self.mean + self.sd * where_less(below, above, z, -z), self.low, self.high)


@dataclass(frozen=True)
class LogNormal(Distribution):
    """Two half-lognormals that meet at the median. With equal sigmas, an ordinary lognormal."""

    median: float
    sigma_below: float
    sigma_above: float

    @classmethod
    def from_error_factor(cls, median: float, error_factor: float) -> Number:
        sigma = math.log(error_factor) / Z95
        return cls(median, sigma, sigma) if sigma and median else median

    @classmethod
    def from_percentiles(cls, p05: float, median: float, p95: float) -> Number:
        low, middle, high = map(math.log, (p05, median, p95))
        return cls(median, (middle - low) / Z95, (high - middle) / Z95) if p05 < p95 else median

    @property
    def point(self) -> float:
        return self.median

    def quantile(self, u: Value) -> Value:
        z = normal_quantile(u)
        if self.sigma_below == self.sigma_above:
            return self.median * np.exp(z * self.sigma_above)
        return self.median * np.exp(where_less(z, 0.0, z * self.sigma_below, z * self.sigma_above))


@dataclass(frozen=True)
class Discrete(Distribution):
    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    @property
    def point(self) -> float:
        return math.fsum(
            value * p for value, p in zip(self.values, self.probabilities, strict=True)
        )

    @property
    def cuts(self) -> tuple[float, ...]:
        return tuple(itertools.accumulate(self.probabilities[:-1]))

    @property
    def ends(self) -> tuple[float, float]:
        return self.values[0], self.values[-1]

    def quantile(self, u: Value) -> Value:
        return pick(u, self.cuts, self.values)


def _normal_cdf(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2
