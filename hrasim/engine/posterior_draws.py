"""Choose between rejection and a fitted proposal, and give equally weighted draws by either."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hrasim.engine.program_runner import Floats, ProgramRunner, prepare_kernels
from hrasim.engine.rejection_sampling import (
    BATCH,
    RejectionSampler,
    Thinning,
    rejection_from_the_prior,
)
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.weight_diagnostics import ENOUGH, LEAST_KEPT
from hrasim.model.recording import Recording
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import Program, assemble

if TYPE_CHECKING:
    from hrasim.engine.importance.proposal import Proposal

_FAIR_PART = 1 / 25  # A small run that keeps this much would gain little from a proposal.
_COUNTED_BEFORE_A_PILOT = 2**20
_MOST_TRIES_FOR_A_DRAW = 1000


def proposal_for(recording: Recording, points: SamplePoints) -> "Proposal":
    # These import scipy.special, which a plain run can do without.
    from hrasim.engine.importance.posterior_pilot import fitted_posterior
    from hrasim.engine.importance.proposal import Proposal

    return Proposal(recording.graph, fitted_posterior(recording, points.seed), points.aim)


def rejection_keeps_enough(recording: Recording, points: SamplePoints, samples: int) -> bool:
    """Return whether rejection from the prior would keep enough of these very samples.

    Saved results rest on that: a run that keeps 1,000 has the same draws in every release.
    """
    thinning = rejection_from_the_prior(recording, assemble(recording.graph, []))
    if thinning is None:
        return True
    prepare_kernels()
    runner, kept, counted = ProgramRunner(thinning.program, BATCH), 0, 0
    enough = min(ENOUGH, max(LEAST_KEPT, _FAIR_PART * samples))
    for span in points.spans(0, samples):
        for first in span[::BATCH]:
            [margins] = runner.sample(points, first, min(BATCH, span.stop - first))
            kept += int(np.count_nonzero(margins > 0))
            if kept >= enough or np.isnan(margins.max()):  # The run itself will explain a NaN.
                return True
            if counted < _COUNTED_BEFORE_A_PILOT <= counted + len(margins) < samples / 4:
                expected = samples * _acceptance(recording, points)
                if not enough / 2 < expected < 2 * enough:
                    return expected > enough
            counted += len(margins)
    return False


def _acceptance(recording: Recording, points: SamplePoints) -> float:
    return math.exp(proposal_for(recording, points).log_acceptance(recording))


def equally_weighted(
    recording: Recording, values: Sequence[Value], points: SamplePoints
) -> tuple[Program, Thinning | None]:
    """Return the programs that give the values' draws from the posterior. They take no aim."""
    if points.fits_evidence:
        return proposal_for(recording, points._replace(aim=None)).equally_weighted(values)
    program = assemble(recording.graph, values)
    return program, rejection_from_the_prior(recording, program)


def first_kept(
    recording: Recording, values: Sequence[Value], points: SamplePoints, samples: int, count: int
) -> Floats:
    """Return a row for each value, in the first `count` of so many samples that are kept."""
    prepare_kernels()
    program, thinning = equally_weighted(recording, values, points)
    if thinning is None:
        samples = count
    elif points.fits_evidence:  # Equal weights take more draws than the run's own did.
        points, samples = SamplePoints(points.seed), max(samples, _MOST_TRIES_FOR_A_DRAW * count)
    sampler = RejectionSampler(program, thinning, points)
    batches, size = [np.zeros((len(values), 0))], 0
    for batch in itertools.chain.from_iterable(map(sampler.batches, points.spans(0, samples))):
        batches.append(batch[:, : count - size].copy())
        size += batch.shape[1]
        if size >= count:
            break
    draws = np.hstack(batches)
    return draws if size >= count else draws[:, np.arange(count) % size]
