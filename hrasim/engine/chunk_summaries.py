"""One task of a Monte Carlo run: sample a span, and keep only what can be merged."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.histograms import Histograms, PackedHistograms
from hrasim.engine.program_runner import Floats, StopFlag, aligned_zeros, load_kernels
from hrasim.engine.rejection_sampling import BATCH, RejectionSampler
from hrasim.engine.sample_points import SamplePoints
from hrasim.kernels.layout import MOMENTS
from hrasim.symbolic.program import Program

# Moments are rounded after each batch and each chunk, so these two sizes fix a result's last bits.
# Everything else that is kept is a whole count, so a task may hold any number of chunks.
CHUNK = 16 * BATCH


class SummaryJob(NamedTuple):
    program: Program
    series: NDArray[np.int64]
    """For each series: its row, its baseline's row or -1, and its histogram or -1."""
    points: SamplePoints
    sieve: Program | None

    @property
    def chunk(self) -> int:
        """One scramble's part of a chunk."""
        return CHUNK // self.points.scrambles

    @property
    def histograms(self) -> int:
        return int(np.count_nonzero(self.series[:, 2] >= 0))


class SpanSummary(NamedTuple):
    span: range
    kept: int
    moments: Floats
    """For each chunk and series."""
    sides: NDArray[np.int64]
    counts: NDArray[np.int64]
    histograms: PackedHistograms


def summarise_span(job: SummaryJob, span: range, stop: StopFlag) -> SpanSummary:
    summarise = load_kernels().summarise
    source, kept = RejectionSampler(job.program, job.sieve, job.points, stop), 0
    scratch = aligned_zeros(2, BATCH)
    moments = np.zeros((len(span[:: job.chunk]), len(job.series), MOMENTS))
    sides = np.zeros((len(job.series), 2), dtype=np.int64)
    histograms = Histograms(job.histograms)
    for chunk, first in zip(moments, span[:: job.chunk], strict=True):
        into = (scratch, chunk, sides, histograms.pages)
        for batch in source.batches(range(first, min(first + job.chunk, span.stop))):
            samples, done = batch.shape[1], 0
            while done < len(job.series):
                done, histograms.used, wanted = summarise(
                    source.machine.outputs,
                    samples,
                    job.series,
                    done,
                    *into,
                    histograms.bins,
                    histograms.used,
                )
                histograms.grow(wanted)
            kept += samples
    return SpanSummary(span, kept, moments, sides, source.machine.counts, histograms.pack())
