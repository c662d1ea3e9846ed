"""Whether the model could have produced each count: before the evidence, and after it."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from hrasim.analyses.simulate.view import is_a_conflict
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.errors import listed, quoted
from hrasim.model.evidence import Evidence
from hrasim.model.recording import Recording
from hrasim.notes import Note, Severity
from hrasim.symbolic.graph import Value

_UNEXPLAINED = 1e-4  # The posterior has seen the count, so it seldom finds one unlikely by chance.
_LEAST_SAMPLES = 10  # that a stated chance must stand for


class PredictiveCheck:
    """One count against a run's samples. Make it before sampling, and read it after."""

    def __init__(self, observation: Evidence, parameter: Value, sampler: MonteCarlo) -> None:
        self.observation, self.parameter, self._sampler = observation, parameter, sampler
        # A histogram resolves a probability near 0, but not one near 1.
        self._counts_successes = (
            not observation.is_yearly and observation.count > observation.exposure / 2
        )
        self._binned = 1 - parameter if self._counts_successes else parameter
        sampler.keep_mean(parameter)
        sampler.keep_distribution(self._binned)

    def tails(self, is_generous: bool = False) -> tuple[float, float]:
        """Return the chances of a count as low as the one observed, and of one as high.

        If generous, each bin of the histogram counts at the end that explains the count best.
        """
        observation, cdf = self.observation, self._sampler.cdf(self._binned)
        if self._counts_successes:
            successes = round(observation.exposure - observation.count)
            observation = dataclasses.replace(observation, count=successes)
        if is_generous:
            low, high = observation.tails(cdf.lows)[0], observation.tails(cdf.highs)[1]
        else:
            low, high = observation.tails(cdf.lows / 2 + cdf.highs / 2)
        weights = np.diff(cdf.below) / cdf.below[-1]
        chances = float(weights @ low), float(weights @ high)
        return chances[::-1] if self._counts_successes else chances


def predictive_checks(recording: Recording, sampler: MonteCarlo) -> list[PredictiveCheck]:
    return [
        PredictiveCheck(observation, observation.parameter(values), sampler)
        for observation, values in zip(recording.evidence, recording.observed, strict=True)
    ]


def conflict_notes(observation: Evidence, low: float, high: float, samples: int) -> Iterator[Note]:
    """Yield a note if the prior, from so many samples, can hardly have produced a count."""
    chance, least = min(low, high), _LEAST_SAMPLES / samples
    if not is_a_conflict(observation.weight, chance):
        return
    size = f"of {chance:.1g}" if chance >= least else f"below about {min(least, 0.01):.1g}"
    yield Note(
        "evidence-conflicts",
        Severity.GRAVE,
        f"The model and the evidence {quoted(observation.id)} disagree: the prior gives a count this "
        f"{'low' if low < high else 'high'} a chance {size}. "
        "The posterior then rests on the model's far tail. Check both.",
    )


def clash_notes(of_posterior: list[PredictiveCheck]) -> Iterator[Note]:
    """Yield a note if the posterior explains several counts badly, as when they pull it apart."""
    unexplained = [
        quoted(check.observation.id)
        for check in of_posterior
        if check.observation.weight and min(check.tails(is_generous=True)) < _UNEXPLAINED
    ]
    if unexplained:
        yield Note(
            "evidence-clashes",
            Severity.GRAVE,
            f"Even after the update, the model can hardly have produced the evidence "
            f"{listed(unexplained)}. The counts may not hold together, and the posterior is then a "
            "compromise whose band is too narrow. If they were made in different conditions, give "
            "each its own task or scenario.",
        )
