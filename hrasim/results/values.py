"""The small types that every kind of result is made of."""

import math
from typing import NamedTuple

Z = 1.96
"""Standard errors to either side in a 95% interval."""
ROUND_OFF = 1e-11
"""An error below this part of its value comes from arithmetic, and not from sampling."""


class Estimate(NamedTuple):
    value: float
    error: float
    """One standard error."""

    @property
    def is_clear_of_zero(self) -> bool:
        return abs(self.value) > Z * self.error

    def is_too_close_to(self, bound: float) -> bool:
        """Return whether sampling error hides on which side of a bound it lies."""
        return self.error != 0 and not Estimate(self.value - bound, self.error).is_clear_of_zero

    def negated(self) -> "Estimate":
        return Estimate(0.0 - self.value, self.error)


ZERO = Estimate(0.0, 0.0)


def is_clearly_above(a: Estimate, b: Estimate, round_off: float = 0.0) -> bool:
    """Return whether `a` exceeds `b` at 95% confidence, taking their errors as independent.

    This is the one rule for a statistical tie: two estimates tie if neither is clearly above.
    """
    return a.value - b.value > Z * math.hypot(a.error, b.error) + round_off


class Output(NamedTuple):
    name: str
    title: str
    label: str
    """Its title, made distinct and safe to print."""
    unit: str
    is_probability: bool
    higher_is_better: bool

    @property
    def is_risk(self) -> bool:
        """A probability of something bad, whose changes are always told as ratios."""
        return self.is_probability and not self.higher_is_better

    @property
    def measure(self) -> tuple[bool, str]:
        """Outputs can be compared, or share an axis, only if this is the same."""
        return self.is_probability, self.unit

    def gain(self, fall: Estimate) -> Estimate:
        """A fall in this output, signed so that above 0 is good."""
        return fall.negated() if self.higher_is_better else fall


class Band(NamedTuple):
    point: float
    mean: Estimate
    sd: float
    quantiles: dict[float, Estimate]
    capped: float
    """The fraction of samples in which it, or a probability that it is made from, was capped."""
    is_uncertain: bool
    """False only if the model's graph rules out that anything uncertain acts on it."""
