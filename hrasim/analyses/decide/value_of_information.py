"""The value of learning one factor or group, by regressing the net benefits on it.

The samples are sorted into cells by the factor's value, cut at the posterior's quantiles, and each cell
gets its best option. Chosen and judged on the same samples, that would find value in noise. So the samples
are dealt into folds, and each fold is judged by the choices that the others make.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hrasim.analyses.common.factor_cells import (
    FOLDS,
    T_95,
    bin_levels,
    bins_that_fit,
    columns_of,
    folds_of,
    merged,
)
from hrasim.analyses.common.groups import Groups, group_of_each
from hrasim.analyses.decide.nested_information import LEAST_KEPT, nested_value
from hrasim.engine.chunk_summaries import CHUNK
from hrasim.engine.posterior_draws import equally_weighted, first_kept
from hrasim.engine.program_runner import Floats, StopFlag
from hrasim.engine.progress import watcher
from hrasim.engine.rejection_sampling import RejectionSampler, Thinning
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.model.recording import Recording
from hrasim.symbolic.functions import pick, total
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import Program, columns_read
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Reading

_WIDENING = T_95 / 1.96  # So that 1.96 errors are a 95% interval.
_MOST_CELLS = 1024
_SAMPLES_IN_A_CELL = 100
_BINS = (5, 64)  # for a continuous value, at the least and the most
_BINS_FOR_A_GROUP = 16  # With fewer, nested sampling loses less.
_PILOT, _PILOT_NUMBERS = 16_384, 2**23  # draws that place the cuts, and numbers in them all
_CHUNKS_IN_A_TASK = 4
_LEAST_FOR_RUNS = 16_384  # samples. Fewer, dealt in runs, would fill the folds unevenly.
_TIED = (
    "it has too many cases to regress on, and the evidence ties it too closely to other factors for "
    "nested sampling. Add those to the group, or make it smaller"
)


class Information(NamedTuple):
    factor: Factor
    value: float
    error: float
    reason: str = ""


class _RegressionJob(NamedTuple):
    program: Program
    thinning: Thinning | None
    seed: int
    options: int
    cells: int
    has_copies: bool


class Regression:
    def __init__(
        self,
        recording: Recording,
        benefits: Sequence[Value],
        groups: Groups,
        points: SamplePoints,
        samples: int,
        kept: int,
        workers: Workers,
    ) -> None:
        graph, by_factor = recording.graph, _readings(recording, groups)
        self._recording, self._readings, self._kept = recording, by_factor, kept
        self._nested = functools.partial(
            nested_value, recording, benefits,
            points=points, samples=samples, kept=kept, workers=workers,
        )  # fmt: skip
        self._spans: dict[Factor, slice] = {}
        self._too_wide: set[Factor] = set()
        # One that cancels out of every difference, and says nothing of the others, is worth exactly 0.
        reached = set(columns_read(graph, [*benefits, recording.acceptance]))
        posterior = _posterior_draws(recording, by_factor, points, samples, kept)
        cells: list[Value] = [0.0]
        count = 1
        for factor, readings in by_factor.items():
            if reached.isdisjoint(columns_of(recording.graph, readings)):
                continue
            fewest_bins = _BINS_FOR_A_GROUP if self._can_nest(factor) else _BINS[0]
            if found := _cells(readings, kept, fewest_bins, posterior):
                cells.append(found[0] + count)
                self._spans[factor], count = slice(count, count + found[1]), count + found[1]
            else:
                self._too_wide.add(factor)

        programs = equally_weighted(recording, [*benefits, *cells], points)
        has_copies = points.fits_evidence and kept >= _LEAST_FOR_RUNS
        job = _RegressionJob(*programs, points.seed, len(benefits), count, has_copies)
        size = _CHUNKS_IN_A_TASK * CHUNK
        spans = (range(at, min(at + size, samples)) for at in range(0, samples, size))
        self._sums = np.zeros((FOLDS, count, len(benefits) + 1))
        with watcher.get().stage("The value of information", samples) as advance:
            for sums in workers.map(_sum_cells, job, spans, 3 * self._sums.nbytes):
                self._sums += sums
                advance(size)

    def error_of_difference(self, one: int, other: int) -> float:
        whole = self._sums[:, 0]
        return _estimate(whole[:, one] - whole[:, other], whole[:, -1])[1]

    def _can_nest(self, factor: Factor) -> bool:
        """Return whether this is a group whose columns tell nothing of any factor outside it."""
        if factor.kind != "group" or self._kept < LEAST_KEPT:
            return False
        columns = columns_of(self._recording.graph, self._readings[factor])
        outside = (found for other, found in self._readings.items() if other != factor)
        return columns.isdisjoint(
            columns_of(self._recording.graph, itertools.chain.from_iterable(outside))
        )

    def values(self, best: int) -> Iterator[Information]:
        for factor, readings in self._readings.items():
            if factor in self._too_wide and self._can_nest(factor):
                found = self._nested(columns_of(self._recording.graph, readings), best)
                yield Information(factor, *(found or (math.nan, math.nan, _TIED)))
            elif factor in self._too_wide:
                reason = (
                    f"it has {len(readings)} random numbers, and too many cases to regress "
                    "on with this many samples"
                )
                yield Information(factor, math.nan, math.nan, reason)
            elif factor not in self._spans:
                yield Information(factor, 0.0, 0.0)
            else:
                sums = self._sums[:, self._spans[factor], :-1]
                gains = sums - sums[..., [best]]
                elsewhere = gains.sum(axis=0) - gains
                choices = np.where(elsewhere.max(axis=2) > 0, elsewhere.argmax(axis=2), best)
                won = np.take_along_axis(gains, choices[..., None], axis=2).sum(axis=(1, 2))
                value, error = _estimate(won, self._sums[:, 0, -1])
                yield Information(factor, max(value, 0.0), error)


def _estimate(sums: Floats, counts: Floats) -> tuple[float, float]:
    """Return a mean and its standard error, from each fold's sum and count."""
    mean = sums.sum() / counts.sum()
    return mean, _WIDENING * np.std(sums - mean * counts, ddof=1) * math.sqrt(FOLDS) / counts.sum()


def _readings(recording: Recording, groups: Groups) -> dict[Factor, list[Reading]]:
    """Return the random numbers that each factor or group reads, with the conditions first."""
    readings = [reading for inputs in recording.all_inputs for reading in inputs.readings]
    factors = {reading.factor.name: reading.factor for reading in reversed(readings)}
    owners = factors | group_of_each(factors, groups)
    by_owner: dict[Factor, list[Reading]] = {}
    for reading in readings:
        by_owner.setdefault(owners[reading.factor.name], []).append(reading)
    ordered = sorted(by_owner, key=lambda factor: (not factor.is_condition, factor.name))
    return {factor: merged(by_owner[factor]) for factor in ordered}


def _posterior_draws(
    recording: Recording,
    by_factor: Mapping[Factor, Sequence[Reading]],
    points: SamplePoints,
    samples: int,
    kept: int,
) -> dict[Value, Floats]:
    """Return some draws of each continuous random number that the evidence moves."""
    observed = set(columns_read(recording.graph, [recording.acceptance]))
    moved = [
        reading.value
        for readings in by_factor.values()
        for reading in readings
        if observed and reading.cuts is None and observed & columns_of(recording.graph, [reading])
    ]
    if not moved:
        return {}
    count = min(kept, _PILOT, max(_PILOT_NUMBERS // len(moved), 256))
    return dict(zip(moved, first_kept(recording, moved, points, samples, count), strict=True))


def _cells(
    readings: Sequence[Reading], kept: int, fewest_bins: int, posterior: Mapping[Value, Floats]
) -> tuple[Value, int] | None:
    """Divide the values of a factor's random numbers into cells.

    Return a sample's cell number as a symbol, and the count of cells, or None if `kept` samples are
    too few to fill them.
    """
    cases = math.prod(len(reading.cuts) + 1 for reading in readings if reading.cuts is not None)
    continuous = sum(reading.cuts is None for reading in readings)
    room = max(min(_MOST_CELLS, kept // _SAMPLES_IN_A_CELL), _BINS[0]) / cases
    bins = bins_that_fit(readings, room, min(max(kept ** (1 / 3), _BINS[0]), _BINS[1]))
    if room < 1 or (continuous and bins < fewest_bins):
        return None
    levels = bin_levels(bins)
    places, count = [], 1
    for _, value, cuts in readings:
        if cuts is None:  # Before any evidence the number is uniform, and its own quantile.
            edges = np.quantile(posterior[value], levels) if value in posterior else levels
            cuts = edges.tolist()
        places.append(pick(value, cuts, [float(count * k) for k in range(len(cuts) + 1)]))
        count *= len(cuts) + 1
    return total(places), count


def _sum_cells(job: _RegressionJob, span: range, stop: StopFlag) -> Floats:
    """Sample a span, and return by fold and cell the sum of each net benefit and then the count."""
    from scipy import sparse

    sums, done = np.zeros((FOLDS * job.cells, job.options + 1)), 0
    for batch in RejectionSampler(job.program, job.thinning, SamplePoints(job.seed), stop).batches(
        span
    ):
        size, factors = batch.shape[1], len(batch) - job.options
        folds = folds_of(done, size, job.has_copies)
        rows = (batch[job.options :].T + job.cells * folds[:, None]).astype(np.int32, order="C")
        starts = np.arange(0, rows.size + 1, factors, dtype=np.int32)
        into = sparse.csc_array((np.ones(rows.size), rows.ravel(), starts), (len(sums), size))
        sums += into @ np.column_stack([*batch[: job.options], np.ones(size)])
        done += size
    return sums.reshape(FOLDS, job.cells, -1)
