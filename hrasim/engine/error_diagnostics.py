"""Whether a sample was large enough for the standard error of its mean to hold."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrasim.engine.program_runner import Floats
from hrasim.engine.tail_probe import BEYOND, FEW, Probe, probe
from hrasim.kernels.layout import TIE
from hrasim.model.recording import Recording
from hrasim.symbolic.graph import Graph, Value, same
from hrasim.symbolic.program import assemble, column_cuts

_MEANS_AT_ONCE = 8  # so that their arrays stay in the cache
_TOLERATED = 0.5  # standard errors. The coverage benchmark checks this choice.


class SampleStatistics(NamedTuple):
    """What a sample showed of one value."""

    value: Value
    mean: float
    sd: float
    error: float
    reach: float
    """How far the furthest sample was from the mean."""
    limit: float
    """How far the value could be from the mean."""

    def from_extremes(self, samples: int) -> float:
        """Return how much the few furthest samples add to the mean: each its square, over `reach`."""
        if not self.reach:
            return 0.0
        return min(self.sd * (self.sd / self.reach), FEW * self.reach / samples)

    def most_missed(self, samples: int) -> float:
        """Return the most of the mean that so many samples could have missed."""
        return (BEYOND * self.limit + FEW * self.reach) / samples - self.from_extremes(samples)

    def tolerates(self, missed: float) -> bool:
        """Return whether the standard error still holds, if this much of the mean was missed."""
        return missed <= _TOLERATED * self.error


class MissedTail(NamedTuple):
    """Rare cases that weigh more in a mean than its sample showed."""

    missed: float
    """About how much of the mean lies in cases that were drawn too seldom, or never."""
    factor: str
    """The factor whose rare values are most to blame."""

    def exceeds_round_off_of(self, mean: float) -> bool:
        """Whether it is more than the round-off of a mean of this size."""
        return self.missed > TIE * abs(mean)


def find_missed_tails(
    recording: Recording,
    graph: Graph,
    seen: Sequence[SampleStatistics],
    samples: int,
    acceptance: Value = 1.0,
    kept_fraction: float = 1.0,
) -> dict[int, MissedTail]:
    """Probe for far cases that weigh more in a mean than they did in the sample.

    Return what is found, by the mean's place in `seen`, whose values are in `graph`. Under rejection,
    give the chance that a draw is kept, and the part of them that was.
    """
    suspects = [
        k
        for k, statistics in enumerate(seen)
        if not statistics.tolerates(statistics.most_missed(samples))
    ]
    series = [seen[k].value for k in suspects]
    if not series:
        return {}
    if not same(acceptance, 1.0):
        series.append(acceptance)
    program = assemble(graph, series)
    if not program.columns:
        return {}

    probed = probe(program, column_cuts(graph, series), len(program.columns) + len(suspects))
    if len(series) > len(suspects):  # Weigh the points by the posterior.
        chances = np.nan_to_num(probed.values[-1])
        probed = probed._replace(probabilities=probed.probabilities * chances / kept_fraction)
    factors, result = recording.factors, {}
    is_a_factor = np.isin(program.columns, list(factors))  # A proposal has columns of its own.
    for first in range(0, len(suspects), _MEANS_AT_ONCE):
        places = suspects[first : first + _MEANS_AT_ONCE]
        rows = probed.values[first : first + len(places)]
        parts = _parts_of_far_cases(probed, rows, [seen[k] for k in places], samples)
        for k, by_point, whole in zip(places, parts, parts.sum(axis=1), strict=True):
            missed = whole - seen[k].from_extremes(samples)
            if not seen[k].tolerates(missed):
                rarest = np.where(is_a_factor, probed.rarity(by_point), -1.0).argmax()
                result[k] = MissedTail(missed, factors[program.columns[rarest]].name)
    return result


@np.errstate(divide="ignore", invalid="ignore")
def _parts_of_far_cases(
    probed: Probe, values: Floats, seen: Sequence[SampleStatistics], samples: int
) -> Floats:
    """Return, by mean and point, what the probe's points near or beyond the sample's reach add to it."""
    means, reaches = np.array([(s.mean, s.reach) for s in seen]).T[:, :, None]
    distances = np.abs(values - means)
    distances[~np.isfinite(distances)] = 0.0
    is_beyond = distances > reaches * (1 + 1e-9)
    is_far = (distances > reaches / 3) & ~is_beyond
    weights = probed.limited(is_far, samples, FEW) * np.fmin(distances / reaches, 1)
    return (probed.limited(is_beyond, samples, BEYOND) + weights) * distances


def proportion_error(fraction: float, samples: int) -> float:
    """The standard error of a fraction of samples that could have come out otherwise.

    With few samples on one side, the usual formula is too small, and with none it is 0. It then
    gives way to half the longer arm of Wilson's interval.
    """
    count = min(fraction, 1 - fraction) * samples
    if count < FEW:
        return (1 + math.sqrt(count + 1)) / samples
    return math.sqrt(fraction * (1 - fraction) / samples)
