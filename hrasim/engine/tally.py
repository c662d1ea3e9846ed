"""One task of a Monte Carlo run: sample a span, and keep only what can be merged."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.histograms import Histograms, Packed
from hrasim.engine.machine import Floats, Machine, StopFlag, aligned_zeros, load_kernels
from hrasim.kernels.layout import MOMENTS
from hrasim.symbolic.program import Program

# Moments are rounded after each batch and each chunk, so these two sizes fix a result's last bits.
# Everything else that is kept is a whole count, so a task may hold any number of chunks.
BATCH = 4096
CHUNK = 16 * BATCH


class Job(NamedTuple):
    program: Program
    series: NDArray[np.int64]
    """For each series: its row, its baseline's row or -1, and its histogram or -1."""
    seed: int

    @property
    def histograms(self) -> int:
        return int(np.count_nonzero(self.series[:, 2] >= 0))


class Tally(NamedTuple):
    samples: int
    moments: Floats
    """For each chunk and series."""
    sides: NDArray[np.int64]
    counts: NDArray[np.int64]
    histograms: Packed


def tally_span(job: Job, span: range, stop: StopFlag) -> Tally:
    summarise = load_kernels().summarise
    machine = Machine(job.program, min(BATCH, len(span)), stop)
    scratch = aligned_zeros(2, BATCH)
    moments = np.zeros((len(span[::CHUNK]), len(job.series), MOMENTS))
    sides = np.zeros((len(job.series), 2), dtype=np.int64)
    histograms = Histograms(job.histograms)
    for first in span[::BATCH]:
        samples = min(BATCH, span.stop - first)
        machine.sample(job.seed, first, samples)
        into = (scratch, moments[(first - span.start) // CHUNK], sides, histograms.pages)
        done = 0
        while done < len(job.series):
            done, histograms.used, wanted = summarise(
                machine.outputs, samples, job.series, done, *into, histograms.bins, histograms.used
            )
            histograms.grow(wanted)
    return Tally(len(span), moments, sides, machine.counts, histograms.pack())
