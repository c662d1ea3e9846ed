"""Look for parts of a posterior that its proposal leaves out.

Weights show only the places that the proposal does reach. Along a narrow, bent ridge its components can
leave gaps, which no sample then falls in. Metropolis walks that start from the samples drift into those.
"""

import numpy as np

from hrasim.engine.importance.evidence_blocks import Likelihood
from hrasim.engine.importance.mixture import SHARES_OF_WIDTHS, Mixture, widths_for
from hrasim.engine.importance.mixture_fitting import WeightedPoints
from hrasim.engine.program_runner import Floats

_WALKERS = 2048
_MOST_STEPS, _MOST_NUMBERS = 150, 2**23
_LEAST_STRIDE = 0.02  # of the distance between two points of one component


def walked_log_weights(
    likelihood: Likelihood,
    mixture: Mixture,
    scores: Floats,
    weights: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Walk from some weighted points, and return the importance weights of the places that are reached."""
    block, first = likelihood.block, len(likelihood.block.levels)
    even = np.full(_WALKERS, 1 / _WALKERS)
    walkers = scores[:, rng.choice(len(weights), _WALKERS, p=weights / weights.sum())]
    labels = WeightedPoints(block, walkers, even).log_densities(mixture).argmax(axis=0)
    walkers, labels = walkers[:, np.argsort(labels, kind="stable")], np.sort(labels)
    starts, ends = np.searchsorted(labels, labels), np.searchsorted(labels, labels, side="right")
    guides = walkers[first:].copy()

    def log_posterior(points: Floats) -> Floats:
        return likelihood.at(points) - np.square(points[first:]).sum(axis=0) / 2

    heights = log_posterior(walkers)
    for _ in range(min(_MOST_STEPS, _MOST_NUMBERS // walkers.size)):
        one, other = rng.integers(starts, ends, (2, _WALKERS))
        tried = walkers.copy()
        tried[first:] += _LEAST_STRIDE ** rng.random(_WALKERS) * (guides[:, one] - guides[:, other])
        new_heights = log_posterior(tried)
        moves = new_heights - heights > -rng.standard_exponential(_WALKERS)
        walkers[:, moves], heights[moves] = tried[:, moves], new_heights[moves]

    reached = WeightedPoints(block, walkers, even)
    densities = [
        np.log(share) + reached.log_densities(mixture, width)
        for share, width in zip(SHARES_OF_WIDTHS, widths_for(len(block.continuous)), strict=True)
    ]
    for prior, cases in zip(block.prior_chances, block.cases(walkers), strict=True):
        heights += np.log(prior)[cases]
    return heights - np.logaddexp.reduce(np.vstack(densities), axis=0)
