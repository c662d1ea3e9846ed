"""The value of learning a group with too many cases for cells, by nested Monte Carlo.

Each block takes some samples of the posterior, and crosses the group's random numbers in each with all
the other numbers in each. A row of that table is then what may happen once the group is known. As with
cells, each fold of a row is judged by the choice that its other folds make, so the estimate errs low.

Evidence ties the group to the rest. The crossed points come from the product of the posterior's two
marginals, and the posterior's density over that is the likelihood, times a function of the row and a
function of the column. Sinkhorn's scaling finds those, since each row and column must average 1.
Under a close tie few crossed points fit the evidence, and there is then no estimate.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from hrasim.engine.chunk_summaries import BATCH
from hrasim.engine.posterior_draws import first_kept
from hrasim.engine.program_runner import Floats, ProgramRunner, StopFlag
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.model.recording import Recording
from hrasim.symbolic.functions import total
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import Program, assemble

_FOLDS = 16
_BLOCKS = (16, 64)  # at the least and the most
_BLOCK_SIZE = 512
_MOST_NUMBERS = 2**23  # in all the blocks
_SCALINGS = 50
_LEAST_IN_A_ROW = 24  # effective points. With fewer, the estimate errs low.
LEAST_KEPT = _BLOCKS[0] * 4 * _FOLDS


class _NestedJob(NamedTuple):
    program: Program
    """It gives each option's net benefit, and then the log-likelihood."""
    is_known: np.ndarray
    """For each of its columns, whether the group owns it."""
    best: int


def nested_value(
    recording: Recording,
    benefits: Sequence[Value],
    columns: Collection[str],
    best: int,
    points: SamplePoints,
    samples: int,
    kept: int,
    workers: Workers,
) -> tuple[float, float] | None:
    """Return the value of learning some columns of the unit cube, and its standard error.

    Return None if the evidence ties them too closely to the other columns.
    """
    program = assemble(recording.graph, [*benefits, total(recording.log_likelihoods.values())])
    size = min(_BLOCK_SIZE, kept // _BLOCKS[0] // _FOLDS * _FOLDS)
    room = min(kept, _MOST_NUMBERS // len(program.columns))
    blocks = int(np.clip(room // size, *_BLOCKS))
    units = list(map(recording.graph.unit, program.columns))
    posterior = first_kept(recording, units, points, samples, blocks * size)
    job = _NestedJob(program, np.isin(program.columns, list(columns)), best)
    found = workers.map(_gain_in_block, job, np.split(posterior, blocks, axis=1))
    gains, concentrations = np.transpose(list(found))
    if concentrations.mean() > 1 / _LEAST_IN_A_ROW:
        return None
    widening = special.stdtrit(blocks - 1, 0.975) / 1.96  # So that 1.96 errors are a 95% interval.
    return max(float(np.mean(gains)), 0.0), widening * np.std(gains, ddof=1) / math.sqrt(blocks)


def _gain_in_block(job: _NestedJob, block: Floats, stop: StopFlag) -> tuple[float, float]:
    """Return the mean gain over the best option, where the choice is made knowing the row.

    Return too the mean over the rows of the sum of squared weights: 1 over their effective size.
    """
    size, rows_at_once = block.shape[1], BATCH // block.shape[1]
    machine, crossed = ProgramRunner(job.program, BATCH, stop), np.tile(block, rows_at_once)
    table = np.empty((job.program.stores, size, size))
    for first in range(0, size, rows_at_once):
        known = np.repeat(block[job.is_known, first : first + rows_at_once], size, axis=1)
        crossed[job.is_known, : known.shape[1]] = known
        values = machine.evaluate(crossed[:, : known.shape[1]])
        table[:, first : first + rows_at_once] = values.reshape(len(table), -1, size)
    weights = _scaled(table[-1])
    gains = np.where(weights > 0, (table[:-1] - table[job.best]) * weights, 0.0)
    by_fold = gains.reshape(len(gains), size, _FOLDS, -1).sum(axis=3)
    elsewhere = by_fold.sum(axis=2, keepdims=True) - by_fold
    choices = np.where(elsewhere.max(axis=0) > 0, elsewhere.argmax(axis=0), job.best)
    gain = np.take_along_axis(by_fold, choices[None], axis=0).sum()
    return float(gain / size), float(np.square(weights).sum() / size)


def _scaled(log_likelihoods: Floats) -> Floats:
    """Return the likelihoods scaled so that each row sums to 1, and each column nearly so."""
    logs = np.where(np.isnan(log_likelihoods), -np.inf, log_likelihoods)
    # Strong evidence underflows unless it is measured from the greatest. No row may be all 0.
    weights = np.maximum(np.exp(logs - logs.max(axis=0)), 1e-300 * np.eye(len(logs)))
    for _ in range(_SCALINGS):
        weights /= weights.sum(axis=0)
        weights /= weights.sum(axis=1, keepdims=True)
        if np.abs(weights.sum(axis=0) - 1).max() < 1e-3:
            break
    return weights
