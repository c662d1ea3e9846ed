"""Say what to keep about some values, sample them, and read what was kept."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hrasim.engine import scramble_errors
from hrasim.engine.chunk_summaries import BATCH, CHUNK, SpanSummary, SummaryJob, summarise_span
from hrasim.engine.error_diagnostics import (
    MissedTail,
    SampleStatistics,
    find_missed_tails,
    proportion_error,
)
from hrasim.engine.histograms import Cdf, Histograms
from hrasim.engine.memory import require_memory
from hrasim.engine.nan_diagnosis import nan_error
from hrasim.engine.program_runner import Floats, load_kernels
from hrasim.engine.progress import Watcher, watcher
from hrasim.engine.rejection_sampling import (
    LEAST_KEPT,
    NoLikelihood,
    acceptance_program_for,
    few_kept_notes,
    too_few_kept,
)
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.tail_probe import FEW
from hrasim.engine.workers import Workers
from hrasim.errors import StudyError
from hrasim.kernels.layout import (
    GREATEST,
    GREATEST_BINNED,
    LEAST,
    LEAST_BINNED,
    MEAN,
    MOMENTS,
    SPREAD,
    TIE,
)
from hrasim.model.recording import Recording
from hrasim.symbolic.functions import as_constant, is_constant, is_indicator
from hrasim.symbolic.graph import Value, bounds, same
from hrasim.symbolic.opcodes import STRIDE
from hrasim.symbolic.program import assemble

_HISTOGRAM_BYTES = 60_000  # 25 octaves and a table of pages
_OPERATIONS_IN_A_TASK = 5e8  # about a tenth of a second
_MOST_CHUNKS_IN_A_TASK = 4096  # Its counts must fit in 32 bits.

Series = tuple[Value, "Value | None"]
"""A value, and the baseline with which it is compared sample by sample, if any."""


class Moments(NamedTuple):
    mean: float
    sd: float
    mean_se: float


class PairedComparison(NamedTuple):
    """A scenario against the baseline, sample by sample."""

    ratio: Cdf
    """The baseline over the scenario. NaN if either is ever below 0."""
    difference: Moments
    p_lower: float
    p_higher: float


class MonteCarlo:
    """Call the `keep` methods, then `sample`, then read. Constants cost nothing."""

    def __init__(
        self,
        recording: Recording,
        points: SamplePoints | int,
        most_samples: int,
        of_probabilities: bool = True,
    ) -> None:
        """A plain seed means random points. `of_probabilities` promises that every value is from -1 to 1."""
        self._of_probabilities = of_probabilities
        self._recording, self._most_samples = recording, most_samples
        self._points = points if isinstance(points, SamplePoints) else SamplePoints(points)
        self._has_histogram: dict[Series, bool] = {}
        """Each series whose moments are kept, and whether its histogram is kept too."""
        self._count_slots: dict[tuple[Value, float], int] = {}
        """For each value and threshold, the place of the count of samples above it."""
        self._origins: dict[Value, float] = {}
        """For each value with a histogram, the number that is taken from it before it is binned."""
        self._job: SummaryJob | None = None
        self.samples = 0
        """How many samples have been drawn from the prior."""
        self.kept = 0
        """How many of them the evidence kept, on which every estimate rests."""

    def keep_mean(self, value: Value) -> None:
        if is_indicator(value):
            self.keep_count_above(value, 0.5)  # much cheaper
        elif not is_constant(value):
            self._has_histogram.setdefault((value, None), False)

    def keep_distribution(self, value: Value, origin: float = 0.0) -> None:
        """Keep a value's moments and quantiles. A quantile holds within 0.2% of its distance from
        `origin`.
        """
        if not is_constant(value) and value not in self._origins:
            self._has_histogram.setdefault((value, None), False)
            self._has_histogram[value - origin, None] = True
            self._origins[value] = origin

    def keep_comparison(self, value: Value, baseline: Value) -> None:
        if not same(value, baseline) and not (is_constant(value) and is_constant(baseline)):
            self._has_histogram[value, baseline] = True

    def keep_count_above(self, value: Value, threshold: float) -> None:
        least, most = bounds(value)
        if least <= threshold < most:
            self._count_slots.setdefault((value, threshold), len(self._count_slots))

    def sample(self, samples: int, workers: Workers, stage: str | None = "Sampling") -> None:
        """As `extend_to`, but it is an error if the evidence kept too few to go by."""
        self.extend_to(samples, workers, stage)
        if not self.has_enough:
            raise too_few_kept(self._recording.evidence, self.kept, self.samples)

    @property
    def has_enough(self) -> bool:
        return self.kept >= LEAST_KEPT or not self._has_evidence

    @property
    def _has_evidence(self) -> bool:
        return self._job is not None and self._job.acceptance_program is not None

    @property
    def notes(self) -> list[str]:
        if not self._has_evidence:
            return []
        return few_kept_notes(self._recording.evidence, self.kept, self.samples)

    def extend_to(self, samples: int, workers: Workers, stage: str | None = "Sampling") -> None:
        """Go on to this many samples in all. The result is that of one run of that size."""
        assert self.samples % CHUNK == 0
        job = self._job or self._start()
        if not (self._has_histogram or self._count_slots or job.acceptance_program):
            self.samples = self.kept = samples
            return
        spans = self._task_spans(job, samples, workers)
        shown = watcher.get() if stage else Watcher()
        with shown.stage(str(stage), samples - self.samples) as advance, self._explaining_nans():
            for summary in workers.map(summarise_span, job, spans, self._task_bytes):
                self._merge(summary)
                advance(len(summary.span))
                del summary  # Free its histograms while the next is awaited.
        self.samples = samples
        self._moments = np.zeros(self._moments_by_scramble.shape[1:])
        load_kernels().merge_moments(self._moments, self._moments_by_scramble)

    def _task_spans(self, job: SummaryJob, samples: int, workers: Workers) -> Iterator[range]:
        """Cut the samples still to be drawn into tasks of whole chunks, several for each worker."""
        cost = 20 * len(job.series)  # operations for one sample
        for program in (job.program, job.acceptance_program):
            if program is not None:
                cost += len(program.offsets) + 20 * len(program.columns)
        chunks = int(_OPERATIONS_IN_A_TASK * workers.task_cost / (cost * CHUNK))
        fair_share = (samples - self.samples) // (8 * workers.count * CHUNK)
        size = CHUNK * max(1, min(chunks, fair_share, _MOST_CHUNKS_IN_A_TASK))
        for span in self._points.spans(self.samples, samples):
            for first in span[::size]:
                yield range(first, min(first + size, span.stop))

    def _merge(self, summary: SpanSummary) -> None:
        """Add what one task kept to the run's totals."""
        scramble = self._points.scramble_of(summary.span)
        load_kernels().merge_moments(self._moments_by_scramble[scramble], summary.moments)
        self._check_for_nan(self._moments_by_scramble[scramble], summary.span)
        self._sides += summary.sides
        self._counts[scramble] += summary.counts
        self._histograms.add(summary.histograms, scramble)
        self._kept_by_scramble[scramble] += summary.kept
        self.kept += summary.kept

    @contextmanager
    def _explaining_nans(self) -> Iterator[None]:
        """Turn a NaN in the evidence's likelihood into an error that names its formula or factor."""
        try:
            yield
        except NoLikelihood as fault:
            recording = self._recording
            raise nan_error(recording, [recording.acceptance], self._points, *fault.args) from None

    def _start(self) -> SummaryJob:
        """Lay out the program for all that is to be kept, check that it fits, and zero the totals."""
        rows: dict[Value, int] = {}
        series, histograms = [], 0
        for (value, baseline), has_histogram in self._has_histogram.items():
            row = rows.setdefault(value, len(rows))
            baseline_row = -1 if baseline is None else rows.setdefault(baseline, len(rows))
            if has_histogram:
                series.append((row, baseline_row, histograms))
                histograms += 1
            else:
                series.append((row, baseline_row, -1))
        program = assemble(self._recording.graph, list(rows), list(self._count_slots))
        acceptance_program = acceptance_program_for(self._recording, program)
        table = np.array(series, dtype=np.int64).reshape(-1, 3)
        self._job = SummaryJob(program, table, self._points, acceptance_program)

        histogram_bytes = histograms * _HISTOGRAM_BYTES
        rows_held = len(rows) + (2 * acceptance_program.stores if acceptance_program else 0)
        self._task_bytes = histogram_bytes + 8 * (rows_held * BATCH + program.rows * STRIDE)
        require_memory(
            2 * (histogram_bytes + self._task_bytes),
            f"Sampling {len(rows):,} different outputs",
            "Ask for fewer outputs, or cut scenarios.",
        )

        scrambles = self._points.scrambles
        self._series_numbers = {pair: number for number, pair in enumerate(self._has_histogram)}
        self._kept_by_scramble = np.zeros(scrambles)
        self._moments_by_scramble = np.zeros((scrambles, len(series), MOMENTS))
        self._sides = np.zeros((len(series), 2), dtype=np.int64)
        self._counts = np.zeros((scrambles, len(self._count_slots)), dtype=np.int64)
        count_type = np.uint32 if self._most_samples < 2**32 else np.uint64
        self._histograms = Histograms(histograms, count_type, scrambles)
        return self._job

    def _check_for_nan(self, moments: Floats, latest: range) -> None:
        """Raise an error that names the cause, if the `latest` samples left a mean not finite."""
        bad = np.flatnonzero(~np.isfinite(moments[:, MEAN]))
        if len(bad):
            series = list(self._has_histogram)[bad[0]]
            values = [value for value in series if value is not None]
            raise nan_error(self._recording, values, self._points, latest)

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
        mean, spread = self._moments[self._series_numbers[value, baseline], [MEAN, SPREAD]]
        if self.kept == 1:
            return Moments(mean, math.nan, math.nan)
        error = spread / math.sqrt(self.kept - 1)
        sd = error * math.sqrt(self.kept)
        if self._has_scrambles:
            error = max(
                self._error_between_scrambles(self._scramble_means(value, baseline)),
                self._least_error(value, baseline),
            )
        return Moments(mean, sd, error)

    @property
    def _has_scrambles(self) -> bool:
        """Whether errors come from the spread between scrambles of Sobol' points."""
        return self._points.scrambles > 1 and self.kept >= scramble_errors.LEAST_KEPT

    def _scramble_means(self, value: Value, baseline: "Value | None" = None) -> Floats:
        """Return each scramble's mean of a value, or of the baseline minus the value."""
        if is_constant(value) and baseline is None:
            return np.full(len(self._kept_by_scramble), value)
        return self._moments_by_scramble[:, self._series_numbers[value, baseline], MEAN]

    def _error_between_scrambles(self, means: Floats) -> float:
        """Return the standard error of an overall mean, from each scramble's mean."""
        return float(
            scramble_errors.scramble_error(
                (means - means[0]) * self._kept_by_scramble, self._kept_by_scramble
            )
        )

    def _least_error(self, value: Value, baseline: "Value | None") -> float:
        """Return a floor for a mean's error under Sobol' points.

        A step may fall between the same two points of every scramble, and so not show in their
        spread.
        """
        least, greatest = self._moments[self._series_numbers[value, baseline], [LEAST, GREATEST]]
        return scramble_errors.UNSEEN * (greatest - least) / self.kept

    def _reach(self, value: Value, baseline: "Value | None") -> float:
        """How far the furthest sample was from the mean."""
        least, mean, greatest = self._moments[
            self._series_numbers[value, baseline], [LEAST, MEAN, GREATEST]
        ]
        return max(greatest - mean, mean - least)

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
        return max(error, self._least_error(value, baseline)) / mean

    def cdf(self, value: Value) -> Cdf:
        if is_constant(value):
            return Cdf.of_constant(_finite(value), self.kept)
        origin = self._origins[value]
        found = self._cdf(self._series_numbers[value - origin, None])
        return replace(found, lows=found.lows + origin, highs=found.highs + origin)

    def comparison(self, value: Value, baseline: Value) -> PairedComparison:
        if (value, baseline) in self._series_numbers:
            number = self._series_numbers[value, baseline]
            lower, higher = self._sides[number]
            ratio = self._cdf(number, ones=self.kept - lower - higher)
            difference = self.moments(value, baseline)
            found = PairedComparison(ratio, difference, lower / self.kept, higher / self.kept)
        else:
            found = self._exact_comparison(value, baseline)
        if self._least(value) < 0 or self._least(baseline) < 0:
            return found._replace(ratio=Cdf.of_constant(math.nan, self.kept))
        return found

    def _exact_comparison(self, value: Value, baseline: Value) -> PairedComparison:
        """Compare two values that needed no samples: one expression twice, or two constants."""
        gap = as_constant(baseline - value)
        difference = Moments(gap, 0.0, 0.0)
        if same(value, baseline) or math.isclose(
            as_constant(value), as_constant(baseline), rel_tol=TIE
        ):
            return PairedComparison(Cdf.of_constant(1.0, self.kept), difference, False, False)
        ratio = as_constant(baseline / value) if value else math.inf
        return PairedComparison(Cdf.of_constant(ratio, self.kept), difference, gap > 0, gap < 0)

    def _least(self, value: Value) -> float:
        """Return a value's least sample."""
        return (
            value if is_constant(value) else self._moments[self._series_numbers[value, None], LEAST]
        )

    def fraction_above(self, value: Value, threshold: float) -> float:
        if (value, threshold) in self._count_slots:
            return self._counts[:, self._count_slots[value, threshold]].sum() / self.kept
        return float(bounds(value)[0] > threshold)

    def fraction_error(self, value: Value, threshold: float) -> float:
        """Return the error of `fraction_above`. It is 0 only if the value cannot cross the threshold."""
        if (value, threshold) not in self._count_slots:
            return 0.0
        fraction = self.fraction_above(value, threshold)
        if self._has_scrambles and min(fraction, 1 - fraction) * self.kept >= FEW:
            counts = self._counts[:, self._count_slots[value, threshold]]
            return float(scramble_errors.fraction_error(counts, self._kept_by_scramble))
        return proportion_error(fraction, self.kept)

    def missed_tails(self) -> dict[Series, MissedTail]:
        """Return what the sample missed of each mean whose standard error cannot be trusted."""
        if self.kept < 2:
            return {}
        all_series, seen = list(self._series_numbers), []
        for value, baseline in all_series:
            mean, sd, error = self.moments(value, baseline)
            averaged = value if baseline is None else baseline - value
            low, high = (-1, 1) if self._of_probabilities else bounds(averaged)
            reach, limit = self._reach(value, baseline), max(high - mean, mean - low)
            seen.append(SampleStatistics(averaged, mean, sd, error, reach, limit))
        tails = find_missed_tails(self._recording, seen, self.kept, self.kept / self.samples)
        return {all_series[place]: tail for place, tail in tails.items()}

    def _cdf(self, number: int, ones: int = 0) -> Cdf:
        """Return the CDF of a series, by its number. `ones` of its samples are known to be exactly 1."""
        assert self._job
        least, greatest = self._moments[number, [LEAST_BINNED, GREATEST_BINNED]]
        return self._histograms.cdf(self._job.series[number, 2], least, greatest, ones)


def _finite(constant: float) -> float:
    if not math.isfinite(constant):
        raise StudyError("The study's fixed numbers overflow to NaN. Check the largest of them.")
    return float(constant)
