"""The value of learning one factor, by regressing the net benefits on it.

The samples are sorted into cells by the factor's value, and each cell gets its best option. Chosen and
judged on the same samples, that would find value in noise. So the samples are dealt into folds, and each
fold is judged by the choices that the others make.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from hrasim.engine.machine import Floats, StopFlag
from hrasim.engine.points import Points
from hrasim.engine.progress import watcher
from hrasim.engine.sieve import Source, sieve_for
from hrasim.engine.tally import CHUNK
from hrasim.engine.workers import Workers
from hrasim.model.recording import Recording
from hrasim.symbolic.functions import pick, total
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import Program, assemble, columns_read
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Reading

_FOLDS = 16
_WIDENING = special.stdtrit(_FOLDS - 1, 0.975) / 1.96  # So that 1.96 errors are a 95% interval.
_MOST_CELLS = 1024
_SAMPLES_IN_A_CELL = 100
_BINS = (5, 64)  # for a continuous value, at the least and the most
_CHUNKS_IN_A_TASK = 4


class Information(NamedTuple):
    factor: Factor
    value: float
    error: float
    reason: str = ""


class _Job(NamedTuple):
    program: Program
    sieve: Program | None
    seed: int
    options: int
    cells: int


class Regression:
    def __init__(
        self,
        recording: Recording,
        benefits: Sequence[Value],
        seed: int,
        samples: int,
        kept: int,
        workers: Workers,
    ) -> None:
        readings = _readings(recording)
        self._factors = {name: own[0].factor for name, own in readings.items()}
        self._spans: dict[str, slice] = {}
        self._too_wide: dict[str, int] = {}
        # One that cancels out of every difference, and says nothing of the others, is worth exactly 0.
        reached = set(columns_read(recording.graph, [*benefits, recording.acceptance]))
        cells: list[Value] = [0.0]
        count = 1
        for name, own in readings.items():
            if reached.isdisjoint(
                columns_read(recording.graph, (reading.value for reading in own))
            ):
                continue
            if found := _cells(own, kept):
                cells.append(found[0] + count)
                self._spans[name], count = slice(count, count + found[1]), count + found[1]
            else:
                self._too_wide[name] = len(own)
        program = assemble(recording.graph, [*benefits, *cells])
        job = _Job(program, sieve_for(recording, program), seed, len(benefits), count)
        size = _CHUNKS_IN_A_TASK * CHUNK
        spans = (range(at, min(at + size, samples)) for at in range(0, samples, size))
        self._sums = np.zeros((_FOLDS, count, len(benefits) + 1))
        with watcher.get().stage("The value of information", samples) as advance:
            for sums in workers.map(_sum_cells, job, spans, 3 * self._sums.nbytes):
                self._sums += sums
                advance(size)

    def error_of_difference(self, one: int, other: int) -> float:
        whole = self._sums[:, 0]
        return _estimate(whole[:, one] - whole[:, other], whole[:, -1])[1]

    def values(self, best: int) -> Iterator[Information]:
        for name, factor in self._factors.items():
            if name in self._too_wide:
                reason = (
                    f"it has {self._too_wide[name]} random numbers, and too many cases to regress "
                    "on with this many samples"
                )
                yield Information(factor, math.nan, math.nan, reason)
            elif name not in self._spans:
                yield Information(factor, 0.0, 0.0)
            else:
                own = self._sums[:, self._spans[name], :-1]
                gains = own - own[..., [best]]
                elsewhere = gains.sum(axis=0) - gains
                choices = np.where(elsewhere.max(axis=2) > 0, elsewhere.argmax(axis=2), best)
                won = np.take_along_axis(gains, choices[..., None], axis=2).sum(axis=(1, 2))
                value, error = _estimate(won, self._sums[:, 0, -1])
                yield Information(factor, max(value, 0.0), error)


def _estimate(sums: Floats, counts: Floats) -> tuple[float, float]:
    """A mean and its standard error, from each fold's sum and count."""
    mean = sums.sum() / counts.sum()
    return mean, _WIDENING * np.std(sums - mean * counts, ddof=1) * math.sqrt(_FOLDS) / counts.sum()


def _readings(recording: Recording) -> Mapping[str, list[Reading]]:
    """By factor, conditions first. A value that is read in several ways has the cuts of all."""
    merged: dict[tuple[bool, str], dict[Value, Reading]] = {}
    for reading in (reading for inputs in recording.all_inputs for reading in inputs.readings):
        own = merged.setdefault((not reading.factor.is_condition, reading.factor.name), {})
        earlier = own.get(reading.value, reading).cuts
        cuts = (
            None if earlier is None or reading.cuts is None else sorted({*earlier, *reading.cuts})
        )
        own[reading.value] = reading._replace(cuts=cuts)
    return {name: list(merged[flag, name].values()) for flag, name in sorted(merged)}


def _cells(readings: Sequence[Reading], kept: int) -> tuple[Value, int] | None:
    """The number of a sample's cell, and how many there are. None if they would be too many."""
    cases = math.prod(len(own.cuts) + 1 for own in readings if own.cuts is not None)
    continuous = sum(own.cuts is None for own in readings)
    room = max(min(_MOST_CELLS, kept // _SAMPLES_IN_A_CELL), _BINS[0]) / cases
    bins = (
        int(min(room ** (1 / continuous) + 1e-9, max(kept ** (1 / 3), _BINS[0]), _BINS[1]))
        if continuous
        else 0
    )
    if room < 1 or (continuous and bins < _BINS[0]):
        return None
    # Even in the normal score, since the choice often turns in a tail.
    reach = min(3.5, bins / 4)
    edges = special.ndtr(np.linspace(-reach, reach, bins + 1)[1:-1]).tolist()
    places, count = [], 1
    for own in readings:
        cuts = edges if own.cuts is None else own.cuts
        places.append(pick(own.value, cuts, [float(count * k) for k in range(len(cuts) + 1)]))
        count *= len(cuts) + 1
    return total(places), count


def _sum_cells(job: _Job, span: range, stop: StopFlag) -> Floats:
    """By fold and cell: the sum of each option's net benefit, and then the count."""
    from scipy import sparse

    sums, done = np.zeros((_FOLDS * job.cells, job.options + 1)), 0
    for batch in Source(job.program, job.sieve, Points(job.seed), stop).batches(span):
        size, factors = batch.shape[1], len(batch) - job.options
        folds = (done + np.arange(size)) % _FOLDS
        rows = (batch[job.options :].T + job.cells * folds[:, None]).astype(np.int32, order="C")
        starts = np.arange(0, rows.size + 1, factors, dtype=np.int32)
        into = sparse.csc_array((np.ones(rows.size), rows.ravel(), starts), (len(sums), size))
        sums += into @ np.column_stack([*batch[: job.options], np.ones(size)])
        done += size
    return sums.reshape(_FOLDS, job.cells, -1)
