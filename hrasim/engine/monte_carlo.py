"""Read estimates, with their errors, from what a run has kept."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hrasim.engine import scramble_errors
from hrasim.engine.cdfs import Cdf
from hrasim.engine.error_diagnostics import (
    MissedTail,
    SampleStatistics,
    find_missed_tails,
    proportion_error,
)
from hrasim.engine.program_runner import Floats
from hrasim.engine.sample_run import SampleRun, Series
from hrasim.engine.tail_probe import FEW
from hrasim.errors import StudyError
from hrasim.kernels.layout import (
    GREATEST,
    GREATEST_BINNED,
    LARGEST_TERM,
    LEAST,
    LEAST_BINNED,
    MEAN,
    SPREAD,
    TERMS,
    TIE,
)
from hrasim.symbolic.functions import as_constant, is_constant, is_indicator, product
from hrasim.symbolic.graph import Value, bounds, same

if TYPE_CHECKING:
    from hrasim.engine.importance.proposal import Proposal


class Moments(NamedTuple):
    mean: float
    sd: float
    mean_se: float


class PairedComparison(NamedTuple):
    """A scenario against the baseline, sample by sample."""

    difference: Moments
    p_lower: float
    p_higher: float


class MonteCarlo(SampleRun):
    """Call the `keep` methods, then `sample`, then read."""

    _moments_read_at = -1
    """How many samples there were when every series' moments were last worked out."""

    def mean(self, value: Value) -> Moments:
        """Return the moments of a value that was given to `keep_mean`."""
        if not is_indicator(value):
            return self.moments(value)
        p = self.fraction_above(value, 0.5)
        return Moments(p, math.sqrt(p * (1 - p)), self.fraction_error(value, 0.5))

    def moments(self, value: Value, baseline: "Value | None" = None) -> Moments:
        """Return the moments of a value, or of the baseline minus the value."""
        if is_constant(value) and baseline is None:
            return Moments(_finite(value), 0.0, 0.0)
        if self._moments_read_at != self.samples:
            self._every_moments = list(map(Moments, *self._means_sds_and_errors()))
            self._moments_read_at = self.samples
        return self._every_moments[self._series_numbers[value, baseline]]

    def _means_sds_and_errors(self) -> tuple[Floats, Floats, Floats]:
        """Return them for every series at once."""
        means, spreads = self._moments[:, MEAN], self._moments[:, SPREAD]
        errors = spreads / (math.sqrt(self.kept - 1) or math.nan)
        sds = errors * math.sqrt(self.kept)
        if self._has_scrambles:
            between = self._error_between_scrambles(self._moments_by_scramble[:, :, MEAN].T)
            errors = np.maximum(between, self._least_error(self._moments))
        elif self.proposal:
            errors = np.maximum(errors, self._moments[:, TERMS] / self._sizes.sum())
        return means, sds, errors

    @property
    def _has_scrambles(self) -> bool:
        """Whether errors come from the spread between scrambles of Sobol' points."""
        return self.points.scrambles > 1 and self.kept >= scramble_errors.LEAST_KEPT

    def _scramble_means(self, value: Value, baseline: "Value | None" = None) -> Floats:
        """Return each scramble's mean of a value, or of the baseline minus the value."""
        if is_constant(value) and baseline is None:
            return np.full(len(self._sizes), value)
        return self._moments_by_scramble[:, self._series_numbers[value, baseline], MEAN]

    def _error_between_scrambles(self, means: Floats) -> Floats:
        """Return the standard error of an overall mean, from each scramble's mean on the last axis."""
        return scramble_errors.scramble_error((means - means[..., :1]) * self._sizes, self._sizes)

    def _least_error(self, moments: Floats) -> Floats:
        """Return a floor for a mean's error under Sobol' points, from its row of moments.

        A step may fall between the same two points of every scramble, and so not show in their
        spread.
        """
        if self.proposal:
            return scramble_errors.UNSEEN * (moments[..., LARGEST_TERM] / self._sizes.sum())
        return scramble_errors.UNSEEN * (moments[..., GREATEST] - moments[..., LEAST]) / self.kept

    def _terms(self, value: Value, baseline: "Value | None") -> Floats:
        """Return a weighted mean's error if its samples were independent, and the most that one moved it."""
        return (
            self._moments[self._series_numbers[value, baseline], [TERMS, LARGEST_TERM]]
            / self._sizes.sum()
        )

    def _reach(self, value: Value, baseline: "Value | None") -> float:
        """How far the furthest sample was from the mean."""
        row = self._moments[self._series_numbers[value, baseline]]
        return max(row[GREATEST] - row[MEAN], row[MEAN] - row[LEAST])

    def ratio_error(self, value: Value, baseline: Value) -> float | None:
        """Return the error of the baseline's mean over the value's, if there are scrambles to show it."""
        if not (self._has_scrambles and (value, baseline) in self._series_numbers):
            return None
        mean, baseline_mean = self.moments(value).mean, self.moments(baseline).mean
        if not min(mean, baseline_mean) > 0:
            return None
        error = self._error_between_scrambles(
            self._scramble_means(baseline) - baseline_mean / mean * self._scramble_means(value)
        )
        least = self._least_error(self._moments[self._series_numbers[value, baseline]])
        return max(float(error), float(least)) / mean

    def cdf(self, value: Value) -> Cdf:
        if is_constant(value):
            return Cdf.of_constant(_finite(value), self.kept)
        origin = self._origins[value]
        found = self._cdf(self._series_numbers[value - origin, None])
        return found._replace(lows=found.lows + origin, highs=found.highs + origin)

    def comparison(self, value: Value, baseline: Value) -> PairedComparison:
        if (value, baseline) in self._series_numbers:
            lower, higher, whole = self._sides_of(self._series_numbers[value, baseline])
            return PairedComparison(self.moments(value, baseline), lower / whole, higher / whole)
        gap, differ = as_constant(baseline - value), not _is_a_tie(value, baseline)
        return PairedComparison(Moments(gap, 0.0, 0.0), differ and gap > 0, differ and gap < 0)

    def ratio_cdf(self, value: Value, baseline: Value) -> Cdf:
        """Return the CDF of the baseline over the value. It is NaN if either is ever below 0."""
        if self._least(value) < 0 or self._least(baseline) < 0:
            return Cdf.of_constant(math.nan, self.kept)
        if (value, baseline) in self._series_numbers:
            lower, higher, whole = self._sides_of(number := self._series_numbers[value, baseline])
            return self._cdf(number, ones=whole - lower - higher)
        if _is_a_tie(value, baseline):
            return Cdf.of_constant(1.0, self.kept)
        return Cdf.of_constant(as_constant(baseline / value) if value else math.inf, self.kept)

    def _sides_of(self, number: int) -> tuple[int, int, int]:
        """Return a comparison's count below the baseline, above it, and in all."""
        assert self._job
        lower, higher = self._sides[number]
        if not self.proposal:
            return lower, higher, self.kept
        return lower, higher, self._histograms.total(self._job.series[number, 2])

    def _least(self, value: Value) -> float:
        """Return a value's least sample."""
        return (
            value if is_constant(value) else self._moments[self._series_numbers[value, None], LEAST]
        )

    def fraction_above(self, value: Value, threshold: float) -> float:
        if (value, threshold) in self._flags:
            return self.moments(self._flags[value, threshold]).mean
        if (value, threshold) in self._count_slots:
            return self._counts[:, self._count_slots[value, threshold]].sum() / self.kept
        return float(bounds(value)[0] > threshold)

    def flag_above(self, value: Value, threshold: float) -> "Value | None":
        """Under weights, return the value whose mean is `fraction_above`."""
        return self._flags.get((value, threshold))

    def fraction_error(self, value: Value, threshold: float) -> float:
        """Return the error of `fraction_above`. It is 0 only if the value cannot cross the threshold."""
        if (value, threshold) in self._flags:
            fraction, _, error = self.moments(self._flags[value, threshold])
            return error or proportion_error(fraction, self.kept)
        if (value, threshold) not in self._count_slots:
            return 0.0
        fraction = self.fraction_above(value, threshold)
        if self._has_scrambles and min(fraction, 1 - fraction) * self.kept >= FEW:
            counts = self._counts[:, self._count_slots[value, threshold]]
            return float(scramble_errors.fraction_error(counts, self._sizes))
        return proportion_error(fraction, self.kept)

    def missed_tails(self) -> dict[Series, MissedTail]:
        """Return what the sample missed of each mean whose standard error cannot be trusted."""
        if self.kept < 2:
            return {}
        if self.proposal:
            return self._missed_weighted_tails(self.proposal)
        all_series, seen = list(self._series_numbers), []
        for value, baseline in all_series:
            mean, sd, error = self.moments(value, baseline)
            averaged = value if baseline is None else baseline - value
            low, high = (-1, 1) if self._of_probabilities else bounds(averaged)
            reach, limit = self._reach(value, baseline), max(high - mean, mean - low)
            seen.append(SampleStatistics(averaged, mean, sd, error, reach, limit))
        recording, kept_fraction = self._recording, self.kept / self.samples
        tails = find_missed_tails(
            recording, recording.graph, seen, self.kept, recording.acceptance, kept_fraction
        )
        return {all_series[place]: tail for place, tail in tails.items()}

    def _missed_weighted_tails(self, proposal: "Proposal") -> dict[Series, MissedTail]:
        """A weighted mean's error is the plain mean of weight times deviation, so probe that."""
        recorded = proposal.record()
        all_series = [
            pair for pair in self._series_numbers if pair[1] is not None or not is_constant(pair[0])
        ]
        averaged = [
            value if baseline is None else baseline - value for value, baseline in all_series
        ]
        weight, size, seen = product([recorded.aim_weight, *recorded.weights]), self.samples, []
        for series, value in zip(
            all_series, recorded.copies(self._recording.graph, averaged), strict=True
        ):
            mean, _, error = self.moments(*series)
            spread, largest = self._terms(*series)
            term = weight * (value - mean)
            seen.append(
                SampleStatistics(
                    term, 0.0, spread * math.sqrt(size), error, largest * size, math.inf
                )
            )
        tails = find_missed_tails(self._recording, recorded.graph, seen, size)
        return {all_series[place]: tail for place, tail in tails.items()}

    def _cdf(self, number: int, ones: int = 0) -> Cdf:
        """Return the CDF of a series, by its number. `ones` of its samples are known to be exactly 1."""
        assert self._job
        least, greatest = self._moments[number, [LEAST_BINNED, GREATEST_BINNED]]
        return self._histograms.cdf(
            self._job.series[number, 2], least, greatest, ones, self.kept if self.proposal else 0
        )


def _is_a_tie(value: Value, baseline: Value) -> bool:
    """Compare two values that needed no samples: one expression twice, or two constants."""
    return same(value, baseline) or math.isclose(
        as_constant(value), as_constant(baseline), rel_tol=TIE
    )


def _finite(constant: float) -> float:
    if not math.isfinite(constant):
        raise StudyError("The study's fixed numbers overflow to NaN. Check the largest of them.")
    return float(constant)
