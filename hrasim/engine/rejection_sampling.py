"""Keep each sample with the chance that the evidence gives it, so that all have the same weight.

A first program works out only what the evidence is about. The main one then runs on the few samples
that are kept, at the very random numbers that they would have had with no evidence.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from hrasim.engine.program_runner import Floats, ProgramRunner, StopFlag, prepare_kernels
from hrasim.engine.sample_points import SamplePoints
from hrasim.errors import Problem, StudyError, listed, quoted
from hrasim.model.evidence import Evidence
from hrasim.model.recording import Recording
from hrasim.symbolic.graph import Value, same
from hrasim.symbolic.program import Program, assemble

BATCH = 4096
LEAST_KEPT = 50
_ENOUGH = 1000
COLUMN = "evidence/"  # No factor's name ends in a slash.


class NoLikelihood(Exception):
    """It was NaN in this span of samples."""


def acceptance_program_for(recording: Recording, program: Program) -> Program | None:
    """It stores a number that is above 0 where a sample is kept, and then the program's columns."""
    if same(recording.acceptance, 1.0):
        return None
    unit = recording.graph.unit
    return assemble(
        recording.graph, [recording.acceptance - unit(COLUMN), *map(unit, program.columns)]
    )


class RejectionSampler:
    """Gives a program's outputs for the samples that are kept."""

    def __init__(
        self,
        program: Program,
        sieve: Program | None,
        points: SamplePoints,
        stop: StopFlag | None = None,
    ) -> None:
        self.machine, self._from = ProgramRunner(program, BATCH, stop), points
        self._sieve = ProgramRunner(sieve, BATCH, stop) if sieve else None
        self._points = np.full((len(program.columns), BATCH), 0.5) if sieve else np.empty(0)

    def batches(self, span: range) -> Iterator[Floats]:
        """Each is overwritten by the next."""
        filled = 0
        for first in span[::BATCH]:
            size = min(BATCH, span.stop - first)
            if self._sieve is None:
                yield self.machine.sample(self._from, first, size)
                continue
            margins = self._sieve.sample(self._from, first, size)[0]
            if np.isnan(margins.max()):
                raise NoLikelihood(range(first, first + size))
            kept = np.flatnonzero(margins > 0)
            if filled + len(kept) > BATCH:
                yield self.machine.evaluate_first(self._points, filled)
                filled = 0
            self._points[:, filled : filled + len(kept)] = self._sieve.outputs[1:].take(
                kept, axis=1
            )
            filled += len(kept)
        if filled:
            yield self.machine.evaluate_first(self._points, filled)


def first_kept(
    recording: Recording, values: Sequence[Value], points: SamplePoints, samples: int, count: int
) -> Floats:
    """Return a row for each value, in the first `count` of so many samples that are kept."""
    prepare_kernels()
    program, found, size = assemble(recording.graph, values), [], 0
    sieve = acceptance_program_for(recording, program)
    source, spans = (
        RejectionSampler(program, sieve, points),
        points.spans(0, samples if sieve else count),
    )
    for batch in itertools.chain.from_iterable(map(source.batches, spans)):
        found.append(batch[:, : count - size].copy())
        if (size := size + batch.shape[1]) >= count:
            break
    return np.hstack(found)


def _named(evidence: Sequence[Evidence]) -> str:
    return listed(quoted(own.id) for own in evidence if own.weight)


def too_few_kept(evidence: Sequence[Evidence], kept: int, samples: int) -> StudyError:
    more = (
        f"Use about {samples * 2 * _ENOUGH / kept:.0e} samples, or"
        if kept
        else "The model may be unable to produce it."
    )
    message = (
        f"only {kept:,} of {samples:,} samples agree with the evidence {_named(evidence)}, which is too few "
        f"to go by. {more} {'check' if kept else 'Check'} the counts and their output, widen the "
        "distributions that it rests on, or lower its weight."
    )
    return StudyError([Problem("", "evidence", message)])


def few_kept_notes(evidence: Sequence[Evidence], kept: int, samples: int) -> list[str]:
    if kept >= _ENOUGH:
        return []
    return [
        f"Only {kept:,} of {samples:,} samples agree with the evidence {_named(evidence)}, so the "
        f"posterior is rough. Use about {samples * 2 * _ENOUGH / max(kept, 1):.0e} samples."
    ]
