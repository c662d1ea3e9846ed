"""One task of a Monte Carlo run: sample a span, and keep only what can be merged."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.histograms import Histograms, LooseSamples, PackedHistograms
from hrasim.engine.program_runner import Floats, StopFlag, aligned_zeros, load_kernels
from hrasim.engine.rejection_sampling import BATCH, RejectionSampler, Thinning
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.weight_diagnostics import WeightTotals
from hrasim.kernels.layout import MOMENTS
from hrasim.symbolic.program import Program

# Moments are rounded after each batch and each chunk, so these two sizes fix a result's last bits.
# Everything else that is kept is a whole count, so a task may hold any number of chunks.
CHUNK = 16 * BATCH
_SHORT_SPAN = BATCH  # It has one batch at most.


class SummaryJob(NamedTuple):
    """What all the tasks of one Monte Carlo run share."""

    program: Program
    series: NDArray[np.int64]
    """For each series: its row, its baseline's row or -1, and its histogram or -1."""
    points: SamplePoints
    thinning: Thinning | None
    """What says which samples the evidence keeps, or None if there is no evidence."""
    is_weighted: bool = False
    """Whether the program's last row holds each sample's weight."""

    @property
    def chunk(self) -> int:
        """How many of a chunk's samples each scramble has."""
        return CHUNK // self.points.scrambles

    @property
    def histograms(self) -> int:
        """How many of the series have a histogram."""
        return int(np.count_nonzero(self.series[:, 2] >= 0))


class SpanSummary(NamedTuple):
    """What is kept of one span of sample numbers."""

    span: range
    kept: int
    """How many of its samples the evidence kept."""
    moments: Floats
    """A row of moments for each chunk and series."""
    sides: NDArray[np.int64]
    """For each series, how many samples were below its baseline, and how many above."""
    counts: NDArray[np.int64]
    """For each of the program's thresholds, how many samples passed it."""
    histograms: PackedHistograms | LooseSamples
    weights: WeightTotals


def summarise_span(job: SummaryJob, span: range, stop: StopFlag) -> SpanSummary:
    summarise = load_kernels().summarise_weighted if job.is_weighted else load_kernels().summarise
    sampler = RejectionSampler(job.program, job.thinning, job.points, stop)
    kept, weights = 0, WeightTotals()
    scratch = aligned_zeros(4, BATCH)
    chunk_starts = span[:: job.chunk]
    moments = np.zeros((len(chunk_starts), len(job.series), MOMENTS))
    sides = np.zeros((len(job.series), 2), dtype=np.int64)
    is_short = len(span) <= _SHORT_SPAN
    loose = np.empty((job.histograms * is_short, BATCH if job.thinning else min(len(span), BATCH)))
    histograms = Histograms(
        0 if is_short else job.histograms, np.int64 if job.is_weighted else np.uint32
    )
    for chunk_moments, first in zip(moments, chunk_starts, strict=True):
        for batch in sampler.batches(range(first, min(first + job.chunk, span.stop))):
            samples, series_done = batch.shape[1], 0
            while series_done < len(job.series):  # The kernel stops when it needs more pages.
                series_done, histograms.used, pages_wanted = summarise(
                    sampler.runner.outputs,
                    samples,
                    job.series,
                    series_done,
                    scratch,
                    chunk_moments,
                    sides,
                    histograms.pages,
                    histograms.bins,
                    histograms.used,
                    loose,
                )
                histograms.grow(pages_wanted)
            kept += samples
            if job.is_weighted:
                weights.add_batch(batch[-1])
    whole_weights = scratch[3, :kept].view(np.int64) if job.is_weighted else None
    counted = LooseSamples(loose[:, :kept], whole_weights) if is_short else histograms.pack()
    return SpanSummary(span, kept, moments, sides, sampler.runner.counts, counted, weights)
