"""Keep each sample with the chance that the evidence gives it, so that all have the same weight.

A first program works out only what the evidence is about. The main one then runs on the few samples
that are kept, at the very random numbers that they would have had with no evidence.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hrasim.engine.program_runner import Floats, ProgramRunner, StopFlag
from hrasim.engine.sample_points import SamplePoints
from hrasim.model.recording import Recording
from hrasim.symbolic.graph import same
from hrasim.symbolic.program import Program, assemble

BATCH = 4096
COLUMN = "evidence/"  # No factor's name ends in a slash.


class NoLikelihood(Exception):
    """The evidence's likelihood was NaN in a span of samples, which is this error's argument."""


class Thinning(NamedTuple):
    """Says which draws are kept. Its groups of columns are kept or dropped each by itself."""

    program: Program
    """It stores a margin for each group, and then each column that the main program reads.

    A draw is kept as many times as there are whole numbers from 0 to below its margin.
    """
    columns: tuple[np.ndarray, ...]
    """For each group, the places of its columns among the main program's."""


def rejection_from_the_prior(recording: Recording, program: Program) -> Thinning | None:
    """Return None if there is no evidence."""
    if same(recording.acceptance, 1.0):
        return None
    unit = recording.graph.unit
    stores = [recording.acceptance - unit(COLUMN), *map(unit, program.columns)]
    return Thinning(assemble(recording.graph, stores), (np.arange(len(program.columns)),))


class RejectionSampler:
    """Gives a program's outputs for the samples that are kept."""

    def __init__(
        self,
        program: Program,
        thinning: Thinning | None,
        points: SamplePoints,
        stop: StopFlag | None = None,
    ) -> None:
        self.runner = ProgramRunner(program, BATCH, stop)
        self._points, self._thinning = points, thinning
        if thinning is not None:
            self._thinning_runner = ProgramRunner(thinning.program, BATCH, stop)
            self._kept_points = np.full((len(program.columns), BATCH), 0.5)

    def batches(self, span: range) -> Iterator[Floats]:
        """Yield the outputs of the span's kept samples, in batches. Each is overwritten by the next."""
        filled = 0
        for first in span[::BATCH]:
            size = min(BATCH, span.stop - first)
            if self._thinning is None:
                yield self.runner.sample(self._points, first, size)
                continue
            groups = self._thinning.columns
            margins = self._thinning_runner.sample(self._points, first, size)[: len(groups)]
            if np.isnan(greatest := margins.max()):
                raise NoLikelihood(range(first, first + size))
            kept = [
                np.flatnonzero(row > 0) if greatest <= 1 else _with_copies(row) for row in margins
            ]
            count = min(map(len, kept))
            if filled + count > BATCH:
                yield self.runner.evaluate_first(self._kept_points, filled)
                filled = 0
            columns = self._thinning_runner.outputs[len(groups) :]
            into = self._kept_points[:, filled : filled + count]
            if len(groups) == 1:
                into[:] = columns.take(kept[0], axis=1)
            else:
                for rows, places in zip(groups, kept, strict=True):
                    into[rows] = columns[rows].take(places[:count], axis=1)
            filled += count
        if filled:
            yield self.runner.evaluate_first(self._kept_points, filled)


def _with_copies(margins: Floats) -> np.ndarray:
    """Return the place of each draw as often as it is kept, for as many as a batch holds."""
    copies = np.ceil(margins.clip(0, BATCH)).astype(int)
    return np.repeat(np.arange(len(margins)), copies)[:BATCH]
