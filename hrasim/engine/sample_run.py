"""Say what to keep about some values, and sample them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from hrasim.engine.chunk_summaries import BATCH, CHUNK, SpanSummary, SummaryJob, summarise_span
from hrasim.engine.histograms import Histograms
from hrasim.engine.memory import require_memory
from hrasim.engine.nan_diagnosis import nan_error
from hrasim.engine.posterior_draws import proposal_for, rejection_keeps_enough
from hrasim.engine.program_runner import Floats, load_kernels
from hrasim.engine.progress import Watcher, watcher
from hrasim.engine.rejection_sampling import NoLikelihood, Thinning, rejection_from_the_prior
from hrasim.engine.sample_points import MOST_SOBOL_SAMPLES, SamplePoints
from hrasim.engine.weight_diagnostics import (
    LEAST_KEPT,
    NoPosterior,
    WeightTotals,
    far_tail_notes,
    few_kept_notes,
    heavy_weight_notes,
    too_few_kept,
    unreached_part,
)
from hrasim.engine.workers import Workers
from hrasim.errors import StudyError
from hrasim.kernels.layout import (
    COUNT,
    MEAN,
    MOMENTS,
)
from hrasim.model.recording import Recording
from hrasim.notes import Note
from hrasim.symbolic.functions import is_constant, is_indicator, where_less
from hrasim.symbolic.graph import Value, bounds, same
from hrasim.symbolic.opcodes import STRIDE
from hrasim.symbolic.program import Program, assemble

if TYPE_CHECKING:
    from hrasim.engine.importance.proposal import Proposal

_HISTOGRAM_BYTES = 60_000  # 25 octaves and a table of pages
_OPERATIONS_IN_A_TASK = 5e8  # about a tenth of a second
_MOST_CHUNKS_IN_A_TASK = 4096  # Its counts must fit in 32 bits.

Series = tuple[Value, "Value | None"]
"""A value, and the baseline with which it is compared sample by sample, if any."""


class SampleRun:
    """Call the `keep` methods, and then `sample`. Constants cost nothing."""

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
        self.points = points if isinstance(points, SamplePoints) else SamplePoints(points)
        """Once sampling has begun, these also say how the evidence is met."""
        self.proposal: Proposal | None = None
        """What the samples are drawn from, if they have weights."""
        self._weights = WeightTotals()
        self._no_posterior: NoPosterior | None = None
        self._has_histogram: dict[Series, bool] = {}
        """Each series whose moments are kept, and whether its histogram is kept too."""
        self._count_slots: dict[tuple[Value, float], int] = {}
        """For each value and threshold, the place of the count of samples above it."""
        self._flags: dict[tuple[Value, float], Value] = {}
        """Under weights, what stands in for each count."""
        self._origins: dict[Value, float] = {}
        """For each value with a histogram, the number that is taken from it before it is binned."""
        self._job: SummaryJob | None = None
        self.samples = 0
        """How many samples have been drawn from the prior."""
        self.kept = 0
        """How many of them the evidence kept, or under weights their effective number."""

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
        self.require_enough()

    def require_enough(self) -> None:
        if not self.has_enough:
            raise self._no_posterior or too_few_kept(
                self._recording.evidence, self.kept, self.samples
            )

    @property
    def has_enough(self) -> bool:
        return self.kept >= LEAST_KEPT or not self._has_evidence

    @property
    def _has_evidence(self) -> bool:
        return not same(self._recording.acceptance, 1.0)

    @property
    def notes(self) -> list[Note]:
        """The doubts that the evidence and the weights raise."""
        return self.notes_tolerating(0.0)

    @property
    def unreached(self) -> float:
        """The part of the posterior on which hardly any sample falls."""
        blocks = self.proposal.posterior if self.proposal else ()
        return max((unreached_part(fit.unreached, self.samples) for _, fit in blocks), default=0.0)

    def notes_tolerating(self, part: float) -> list[Note]:
        """Return `notes`, for a caller whose errors allow for so much being `unreached`."""
        if not self._has_evidence:
            return []
        recording, is_weighted = self._recording, self.proposal is not None
        notes = few_kept_notes(recording.evidence, self.kept, self.samples, is_weighted)
        if self.proposal:
            far_out = [name for _, fit in self.proposal.posterior for name in fit.beyond_reach]
            unreached = self.unreached if self.unreached > part else 0.0
            notes = notes or heavy_weight_notes(self._weights, unreached)
            notes += far_tail_notes(sorted({recording.factors[name].name for name in far_out}))
        return notes

    @property
    def log_acceptance(self) -> float:
        """How well the model explains the evidence: the log of the part of the prior that it keeps."""
        if self.proposal:
            return self.proposal.log_acceptance(self._recording)
        return math.log(self.kept / self.samples) if self.kept else -math.inf

    def extend_to(self, samples: int, workers: Workers, stage: str | None = "Sampling") -> None:
        """Go on to this many samples in all. The result is that of one run of that size."""
        assert self.samples % CHUNK == 0
        try:
            job = self._job or self._start()
        except NoPosterior as error:
            self._no_posterior, self.samples = error, samples
            return
        if not (self._has_histogram or self._count_slots or job.thinning):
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
        self._moments: Floats = np.zeros(self._moments_by_scramble.shape[1:])
        load_kernels().merge_moments(self._moments, self._moments_by_scramble)
        if self.proposal:
            self._sizes[:] = self._moments_by_scramble[:, 0, COUNT]
            self.kept = round(self._sizes.sum() ** 2 / (sum(self._weights.squares) or math.inf))

    def _task_spans(self, job: SummaryJob, samples: int, workers: Workers) -> Iterator[range]:
        """Cut the samples still to be drawn into tasks of whole chunks, several for each worker."""
        cost = 20 * len(job.series)  # operations for one sample
        for program in (job.program, job.thinning and job.thinning.program):
            if program:
                cost += len(program.offsets) + 20 * len(program.columns)
        chunks = int(_OPERATIONS_IN_A_TASK * workers.task_cost / (cost * CHUNK))
        fair_share = (samples - self.samples) // (8 * workers.count * CHUNK)
        size = CHUNK * max(1, min(chunks, fair_share, _MOST_CHUNKS_IN_A_TASK))
        for span in self.points.spans(self.samples, samples):
            for first in span[::size]:
                yield range(first, min(first + size, span.stop))

    def _merge(self, summary: SpanSummary) -> None:
        """Add what one task kept to the run's totals."""
        scramble = self.points.scramble_of(summary.span)
        load_kernels().merge_moments(self._moments_by_scramble[scramble], summary.moments)
        self._check_for_nan(self._moments_by_scramble[scramble], summary.span)
        self._sides += summary.sides
        self._counts[scramble] += summary.counts
        self._histograms.add(summary.histograms, scramble)
        if self.proposal:
            self._weights.merge(summary.weights)
        else:
            self._sizes[scramble] += summary.kept
            self.kept += summary.kept

    @contextmanager
    def _explaining_nans(self) -> Iterator[None]:
        """Turn a NaN in the evidence's likelihood into an error that names its formula or factor."""
        try:
            yield
        except NoLikelihood as fault:
            recording = self._recording
            raise nan_error(recording, [recording.acceptance], self.points, *fault.args) from None

    def _choose_proposal(self) -> None:
        """Take a fitted proposal if the points have an aim, or if rejection would keep too few."""
        points, recording = self.points, self._recording
        fits_evidence = self._has_evidence and (
            points.fits_evidence
            or not rejection_keeps_enough(recording, points, self._most_samples)
        )
        self.points = points._replace(fits_evidence=fits_evidence)
        if not (fits_evidence or points.aim):
            return
        if self._most_samples > MOST_SOBOL_SAMPLES:
            raise StudyError(
                f"samples: weighted sampling takes at most {MOST_SOBOL_SAMPLES:.2g}. Use fewer."
            )
        self.proposal = proposal_for(recording, points)
        rest = points.order or sorted(recording.factors_of_outputs())
        self.points = self.points._replace(order=self.proposal.column_order(rest))
        # The kernel counts no weights, so each fraction becomes the mean of a flag.
        self._flags = {pair: where_less(pair[1], pair[0], 1.0, 0.0) for pair in self._count_slots}
        for flag in (*self._flags.values(), 1.0):
            self._has_histogram.setdefault((flag, None), False)
        self._count_slots = {}

    def _programs(self, values: list[Value]) -> tuple[Program, Thinning | None]:
        if self.proposal:
            return self.proposal.weighted(values)
        program = assemble(self._recording.graph, values, list(self._count_slots))
        return program, rejection_from_the_prior(self._recording, program)

    def _start(self) -> SummaryJob:
        """Lay out the program for all that is to be kept, check that it fits, and zero the totals."""
        self._choose_proposal()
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
        program, thinning = self._programs(list(rows))
        table = np.array(series, dtype=np.int64).reshape(-1, 3)
        self._job = SummaryJob(program, table, self.points, thinning, self.proposal is not None)

        histogram_bytes = histograms * _HISTOGRAM_BYTES * (2 if self.proposal else 1)
        rows_held = len(rows) + (2 * thinning.program.stores if thinning else 0)
        self._task_bytes = histogram_bytes + 8 * (rows_held * BATCH + program.rows * STRIDE)
        require_memory(
            2 * (histogram_bytes + self._task_bytes),
            f"Sampling {len(rows):,} different outputs",
            "Ask for fewer outputs, or cut scenarios.",
        )

        scrambles = self.points.scrambles
        self._series_numbers = {pair: number for number, pair in enumerate(self._has_histogram)}
        self._sizes = np.zeros(scrambles)
        """For each scramble, how many samples were kept, or the sum of their weights."""
        self._moments_by_scramble: Floats = np.zeros((scrambles, len(series), MOMENTS))
        self._sides = np.zeros((len(series), 2), dtype=np.int64)
        self._counts = np.zeros((scrambles, len(self._count_slots)), dtype=np.int64)
        count_type: type = np.uint32 if self._most_samples < 2**32 else np.uint64
        if self.proposal:
            count_type = np.int64
        self._histograms = Histograms(histograms, count_type, scrambles)
        return self._job

    def _check_for_nan(self, moments: Floats, latest: range) -> None:
        """Raise an error that names the cause, if the `latest` samples left a mean not finite."""
        bad = np.flatnonzero(~np.isfinite(moments[:, MEAN]))
        if len(bad):
            series = list(self._has_histogram)[bad[0]]
            values = [value for value in series if value is not None]
            raise nan_error(self._recording, values, self.points, latest)
