"""What was observed, and how well a sample explains it."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import Scenario
from hrasim.symbolic.functions import clip, total
from hrasim.symbolic.graph import Value, same


def binomial_log_likelihood(probability: Value, failures: float, trials: float) -> Value:
    """But for a term that the data alone set."""
    of_failures = failures * np.log(probability) if failures else 0.0
    return of_failures + (
        (trials - failures) * np.log1p(-probability) if trials > failures else 0.0
    )


def poisson_log_likelihood(rate: Value, events: float, years: float) -> Value:
    """But for a term that the data alone set."""
    return (events * np.log(rate) if events else 0.0) - rate * years


@dataclass(frozen=True, eq=False)
class Evidence:
    id: str
    title: str
    output: str
    scenario: Scenario
    """As it was when this was observed, whatever a lever or a sweep then does."""
    count: int
    exposure: float
    is_yearly: bool
    """Whether these are events in years, rather than failures in trials."""
    weight: float

    @np.errstate(all="ignore")
    def parameter(self, values: Evaluation) -> Value:
        """The chance of failing a trial, or the yearly rate."""
        value = values.value(self.output)
        if self.is_yearly and self.scenario.quantities[self.output].yearly == "chance":
            return -np.log1p(-clip(value, 0.0, 1 - 2.0**-53))
        return clip(value, 0.0, 1e300 if self.is_yearly else 1.0)

    @np.errstate(all="ignore")
    def log_relative_likelihood(self, values: Evaluation) -> Value:
        """Against the greatest that any model could give, and so never above 0."""
        law = poisson_log_likelihood if self.is_yearly else binomial_log_likelihood
        greatest = law(self.count / self.exposure, self.count, self.exposure)
        return self.weight * (law(self.parameter(values), self.count, self.exposure) - greatest)

    def tails(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The chances of a count this low or lower, and of one this high or higher."""
        from scipy import special

        if self.is_yearly:
            mean = np.minimum(parameters * self.exposure, 1e18)
            low, high = special.pdtr(self.count, mean), special.gammainc(self.count, mean)
        else:
            spared = self.exposure - self.count
            low = (
                special.betaincc(self.count + 1, spared, parameters)
                if spared
                else np.ones_like(parameters)
            )
            high = special.betainc(self.count, spared + 1, parameters)
        return low, high if self.count else np.ones_like(parameters)


def log_likelihoods(
    evidence: Sequence[Evidence], observed: Sequence[Evaluation]
) -> dict[str, Value]:
    """Return the relative log-likelihood of each piece of evidence that has weight, in order of id."""
    pairs = sorted(zip(evidence, observed, strict=True), key=lambda pair: pair[0].id)
    return {
        observation.id: observation.log_relative_likelihood(values)
        for observation, values in pairs
        if observation.weight
    }


def acceptance(logs: Collection[Value]) -> Value:
    """The chance of keeping a sample, so that those kept are draws from the posterior."""
    return 0.0 if any(same(log, -math.inf) for log in logs) else np.exp(total(logs))
