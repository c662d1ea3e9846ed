"""Say what to keep about some values, sample them, and read what was kept."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hrasim.engine import scramble_errors
from hrasim.engine.chunk_summaries import BATCH, CHUNK, SummaryJob, summarise_span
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
from hrasim.symbolic.functions import is_constant, is_indicator
from hrasim.symbolic.graph import Value, bounds, same
from hrasim.symbolic.opcodes import STRIDE
from hrasim.symbolic.program import assemble

_HISTOGRAM_BYTES = 60_000  # 25 octaves and a table of pages
_OPERATIONS_IN_A_TASK = 5e8  # about a tenth of a second
_MOST_CHUNKS_IN_A_TASK = 4096  # Its counts must fit in 32 bits.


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
        self._wanted: dict[tuple[Value, Value], bool] = {}
        self._slots: dict[tuple[Value, float], int] = {}
        self._origins: dict[Value, float] = {}
        self._job: SummaryJob | None = None
        self.samples = 0
        """Draws from the prior."""
        self.kept = 0
        """Those of them that the evidence kept, on which every estimate rests."""

    def keep_mean(self, value: Value) -> None:
        if is_indicator(value):
            self.keep_count_above(value, 0.5)  # much cheaper
        elif not is_constant(value):
            self._wanted.setdefault((value, None), False)

    def keep_distribution(self, value: Value, origin: float = 0.0) -> None:
        """A quantile is held within 0.2% of its distance from the origin."""
        if not is_constant(value) and value not in self._origins:
            self._wanted.setdefault((value, None), False)
            self._wanted[value - origin, None] = True
            self._origins[value] = origin

    def keep_comparison(self, value: Value, baseline: Value) -> None:
        if not same(value, baseline) and not (is_constant(value) and is_constant(baseline)):
            self._wanted[value, baseline] = True

    def keep_count_above(self, value: Value, threshold: float) -> None:
        least, most = bounds(value)
        if least <= threshold < most:
            self._slots.setdefault((value, threshold), len(self._slots))

    def sample(self, samples: int, workers: Workers, stage: str | None = "Sampling") -> None:
        """As `extend_to`, but it is an error if the evidence kept too few to go by."""
        self.extend_to(samples, workers, stage)
        if not self.has_enough:
            raise too_few_kept(self._recording.evidence, self.kept, self.samples)

    @property
    def has_enough(self) -> bool:
        return self.kept >= LEAST_KEPT or not (self._job and self._job.sieve)

    @property
    def notes(self) -> list[str]:
        is_sieved = self._job and self._job.sieve
        return (
            few_kept_notes(self._recording.evidence, self.kept, self.samples) if is_sieved else []
        )

    def extend_to(self, samples: int, workers: Workers, stage: str | None = "Sampling") -> None:
        """Go on to this many samples in all. The result is that of one run of that size."""
        assert self.samples % CHUNK == 0
        job = self._job or self._start()
        if not (self._wanted or self._slots or job.sieve):
            self.samples = self.kept = samples
            return
        programs = filter(None, [job.program, job.sieve])
        cost = sum(len(own.offsets) + 20 * len(own.columns) for own in programs) + 20 * len(
            job.series
        )
        chunks = int(_OPERATIONS_IN_A_TASK * workers.task_cost / (cost * CHUNK))
        fair_share = (samples - self.samples) // (8 * workers.count * CHUNK)
        size = CHUNK * max(1, min(chunks, fair_share, _MOST_CHUNKS_IN_A_TASK))
        spans = (
            range(at, min(at + size, span.stop))
            for span in self._points.spans(self.samples, samples)
            for at in span[::size]
        )
        shown = watcher.get() if stage else Watcher()
        with shown.stage(str(stage), samples - self.samples) as advance, self._explaining_nans():
            for tally in workers.map(summarise_span, job, spans, self._task_bytes):
                scramble = self._points.scramble_of(tally.span)
                load_kernels().merge_moments(self._by_scramble[scramble], tally.moments)
                self._check_for_nan(self._by_scramble[scramble], tally.span)
                self._sides += tally.sides
                self._counts[scramble] += tally.counts
                self._histograms.add(tally.histograms, scramble)
                self._sizes[scramble] += tally.kept
                self.kept += tally.kept
                advance(len(tally.span))
                del tally
        self.samples, self._moments = samples, np.zeros(self._by_scramble.shape[1:])
        load_kernels().merge_moments(self._moments, self._by_scramble)

    @contextmanager
    def _explaining_nans(self) -> Iterator[None]:
        try:
            yield
        except NoLikelihood as fault:
            recording = self._recording
            raise nan_error(recording, [recording.acceptance], self._points, *fault.args) from None

    def _start(self) -> SummaryJob:
        values = (value for pair in self._wanted for value in pair if value is not None)
        rows = {value: row for row, value in enumerate(dict.fromkeys(values))}
        histograms = np.cumsum(list(self._wanted.values()), dtype=np.int64) - 1
        series = [
            (rows[value], rows.get(baseline, -1), number if wanted else -1)
            for ((value, baseline), wanted), number in zip(
                self._wanted.items(), histograms, strict=True
            )
        ]
        program = assemble(self._recording.graph, list(rows), list(self._slots))
        sieve = acceptance_program_for(self._recording, program)
        self._job = SummaryJob(
            program, np.array(series, dtype=np.int64).reshape(-1, 3), self._points, sieve
        )
        kept = self._job.histograms * _HISTOGRAM_BYTES
        rows_held = len(rows) + (2 * sieve.stores if sieve else 0)
        self._task_bytes = kept + 8 * (rows_held * BATCH + program.rows * STRIDE)
        require_memory(
            2 * (kept + self._task_bytes),
            f"Sampling {len(rows):,} different outputs",
            "Ask for fewer outputs, or cut scenarios.",
        )
        self._numbers = {pair: number for number, pair in enumerate(self._wanted)}
        self._sizes = np.zeros(self._points.scrambles)
        self._by_scramble = np.zeros((len(self._sizes), len(series), MOMENTS))
        self._sides = np.zeros((len(series), 2), dtype=np.int64)
        self._counts = np.zeros((len(self._sizes), len(self._slots)), dtype=np.int64)
        count_type = np.uint32 if self._most_samples < 2**32 else np.uint64
        self._histograms = Histograms(self._job.histograms, count_type, len(self._sizes))
        return self._job

    def _check_for_nan(self, moments: Floats, latest: range) -> None:
        if len(bad := np.flatnonzero(~np.isfinite(moments[:, MEAN]))):
            values = [value for value in list(self._wanted)[bad[0]] if value is not None]
            raise nan_error(self._recording, values, self._points, latest)

    def mean(self, value: Value) -> Moments:
        """Reads what `keep_mean` kept."""
        if not is_indicator(value):
            return self.moments(value)
        p = self.fraction_above(value, 0.5)
        return Moments(p, math.sqrt(p * (1 - p)), self.fraction_error(value, 0.5))

    def moments(self, value: Value, baseline: Value = None) -> Moments:
        """Of a value, or of the baseline minus the value."""
        if is_constant(value) and baseline is None:
            return Moments(_finite(value), 0.0, 0.0)
        mean, spread = self._moments[self._numbers[value, baseline], [MEAN, SPREAD]]
        if self.kept == 1:
            return Moments(mean, math.nan, math.nan)
        error = spread / math.sqrt(self.kept - 1)
        sd = error * math.sqrt(self.kept)
        if self._has_scrambles:
            error = max(
                self._error_of(self._means(value, baseline)),
                self._least_error(value, baseline),
            )
        return Moments(mean, sd, error)

    @property
    def _has_scrambles(self) -> bool:
        return self._points.scrambles > 1 and self.kept >= scramble_errors.LEAST_KEPT

    def _means(self, value: Value, baseline: Value = None) -> Floats:
        if is_constant(value) and baseline is None:
            return np.full(len(self._sizes), value)
        return self._by_scramble[:, self._numbers[value, baseline], MEAN]

    def _error_of(self, means: Floats) -> float:
        return float(scramble_errors.scramble_error((means - means[0]) * self._sizes, self._sizes))

    def _least_error(self, value: Value, baseline: Value) -> float:
        """A step may fall between the same two points of every scramble, and go unseen."""
        least, greatest = self._moments[self._numbers[value, baseline], [LEAST, GREATEST]]
        return scramble_errors.UNSEEN * (greatest - least) / self.kept

    def _reach(self, value: Value, baseline: Value) -> float:
        """How far the furthest sample was from the mean."""
        least, mean, greatest = self._moments[
            self._numbers[value, baseline], [LEAST, MEAN, GREATEST]
        ]
        return max(greatest - mean, mean - least)

    def ratio_error(self, value: Value, baseline: Value) -> float | None:
        """Of the baseline's mean over the value's, if there are scrambles to show it."""
        if not (self._has_scrambles and (value, baseline) in self._numbers):
            return None
        own, theirs = (self.moments(v).mean for v in (value, baseline))
        if not min(own, theirs) > 0:
            return None
        error = self._error_of(self._means(baseline) - theirs / own * self._means(value))
        return max(error, self._least_error(value, baseline)) / own

    def cdf(self, value: Value) -> Cdf:
        if is_constant(value):
            return Cdf.of_constant(_finite(value), self.kept)
        origin = self._origins[value]
        found = self._cdf(self._numbers[value - origin, None])
        return replace(found, lows=found.lows + origin, highs=found.highs + origin)

    def comparison(self, value: Value, baseline: Value) -> PairedComparison:
        if (value, baseline) in self._numbers:
            number = self._numbers[value, baseline]
            lower, higher = self._sides[number]
            ratio = self._cdf(number, self.kept - lower - higher)
            difference = self.moments(value, baseline)
            p_lower, p_higher = lower / self.kept, higher / self.kept
        else:
            is_equal = same(value, baseline) or math.isclose(value, baseline, rel_tol=TIE)
            factor = 1.0 if is_equal else baseline / value if value else math.inf
            ratio = Cdf.of_constant(factor, self.kept)
            difference = Moments(baseline - value, 0.0, 0.0)
            p_lower, p_higher = (not is_equal and sign * difference.mean > 0 for sign in (1, -1))

        if self._least(value) < 0 or self._least(baseline) < 0:
            ratio = Cdf.of_constant(math.nan, self.kept)
        return PairedComparison(ratio, difference, p_lower, p_higher)

    def _least(self, value: Value) -> float:
        return value if is_constant(value) else self._moments[self._numbers[value, None], LEAST]

    def fraction_above(self, value: Value, threshold: float) -> float:
        if (value, threshold) in self._slots:
            return self._counts[:, self._slots[value, threshold]].sum() / self.kept
        return float(bounds(value)[0] > threshold)

    def fraction_error(self, value: Value, threshold: float) -> float:
        """0 only where the model leaves the value no way across the threshold."""
        if (value, threshold) not in self._slots:
            return 0.0
        fraction = self.fraction_above(value, threshold)
        if self._has_scrambles and min(fraction, 1 - fraction) * self.kept >= FEW:
            return float(
                scramble_errors.fraction_error(
                    self._counts[:, self._slots[value, threshold]], self._sizes
                )
            )
        return proportion_error(fraction, self.kept)

    def missed_tails(self) -> dict[tuple[Value, Value], MissedTail]:
        """The means whose standard errors cannot be trusted, by value and baseline (or None)."""
        if self.kept < 2:
            return {}
        seen = []
        for value, baseline in self._numbers:
            (mean, sd, error), reach = self.moments(value, baseline), self._reach(value, baseline)
            series = value if baseline is None else baseline - value
            low, high = (-1, 1) if self._of_probabilities else bounds(series)
            seen.append(
                SampleStatistics(series, mean, sd, error, reach, max(high - mean, mean - low))
            )
        pairs = list(self._numbers)
        return {
            pairs[k]: doubt
            for k, doubt in find_missed_tails(
                self._recording, seen, self.kept, self.kept / self.samples
            ).items()
        }

    def _cdf(self, number: int, ones: int = 0) -> Cdf:
        assert self._job
        least, greatest = self._moments[number, [LEAST_BINNED, GREATEST_BINNED]]
        return self._histograms.cdf(self._job.series[number, 2], least, greatest, ones)


def _finite(constant: float) -> float:
    if not math.isfinite(constant):
        raise StudyError("The study's fixed numbers overflow to NaN. Check the largest of them.")
    return float(constant)
