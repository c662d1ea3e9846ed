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
    """The evidence's likelihood was NaN in a span of samples, which is this error's argument."""


def acceptance_program_for(recording: Recording, program: Program) -> Program | None:
    """Return the program that says which samples to keep, or None if there is no evidence.

    It stores a number that is above 0 where a sample is kept, and then each column that `program`
    reads.
    """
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
        acceptance_program: Program | None,
        points: SamplePoints,
        stop: StopFlag | None = None,
    ) -> None:
        self.runner = ProgramRunner(program, BATCH, stop)
        self._points = points
        self._acceptance_runner: ProgramRunner | None = None
        if acceptance_program is not None:
            self._acceptance_runner = ProgramRunner(acceptance_program, BATCH, stop)
            self._kept_points = np.full((len(program.columns), BATCH), 0.5)

    def batches(self, span: range) -> Iterator[Floats]:
        """Yield the outputs of the span's kept samples, in batches. Each is overwritten by the next."""
        filled = 0
        for first in span[::BATCH]:
            size = min(BATCH, span.stop - first)
            if self._acceptance_runner is None:
                yield self.runner.sample(self._points, first, size)
                continue
            margins = self._acceptance_runner.sample(self._points, first, size)[0]
            if np.isnan(margins.max()):
                raise NoLikelihood(range(first, first + size))
            kept = np.flatnonzero(margins > 0)
            if filled + len(kept) > BATCH:
                yield self.runner.evaluate_first(self._kept_points, filled)
                filled = 0
            columns = self._acceptance_runner.outputs[1:]
            self._kept_points[:, filled : filled + len(kept)] = columns.take(kept, axis=1)
            filled += len(kept)
        if filled:
            yield self.runner.evaluate_first(self._kept_points, filled)


def first_kept(
    recording: Recording, values: Sequence[Value], points: SamplePoints, samples: int, count: int
) -> Floats:
    """Return a row for each value, in the first `count` of so many samples that are kept."""
    prepare_kernels()
    program = assemble(recording.graph, values)
    acceptance_program = acceptance_program_for(recording, program)
    sampler = RejectionSampler(program, acceptance_program, points)
    spans = points.spans(0, samples if acceptance_program else count)
    batches, size = [], 0
    for batch in itertools.chain.from_iterable(map(sampler.batches, spans)):
        batches.append(batch[:, : count - size].copy())
        size += batch.shape[1]
        if size >= count:
            break
    return np.hstack(batches)


def _listed_ids(evidence: Sequence[Evidence]) -> str:
    return listed(quoted(observation.id) for observation in evidence if observation.weight)


def too_few_kept(evidence: Sequence[Evidence], kept: int, samples: int) -> StudyError:
    if kept:
        advice = f"Use about {samples * 2 * _ENOUGH / kept:.0e} samples, or check"
    else:
        advice = "The model may be unable to produce it. Check"
    message = (
        f"only {kept:,} of {samples:,} samples agree with the evidence {_listed_ids(evidence)}, "
        f"which is too few to go by. {advice} the counts and their output, widen the "
        "distributions that it rests on, or lower its weight."
    )
    return StudyError([Problem("", "evidence", message)])


def few_kept_notes(evidence: Sequence[Evidence], kept: int, samples: int) -> list[str]:
    if kept >= _ENOUGH:
        return []
    return [
        f"Only {kept:,} of {samples:,} samples agree with the evidence {_listed_ids(evidence)}, so the "
        f"posterior is rough. Use about {samples * 2 * _ENOUGH / max(kept, 1):.0e} samples."
    ]
