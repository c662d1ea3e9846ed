"""Which indices stand clear of each other, and of 0."""

import itertools

import numpy as np

from hrasim.engine.program_runner import Floats
from hrasim.kernels.layout import TIE
from hrasim.results.values import Estimate, Z, is_clearly_above

_LEAST_PAIR = 1e-3


def ranking(index: Floats, conf: Floats) -> tuple[Floats, Floats]:
    """Rank indices along their last axis, given the half-widths of their 95% intervals.

    Return each one's rank from 1, and 1 where it ties with the next one down. Both are NaN where
    the index is.
    """
    ranks, tied = np.zeros(index.shape), np.zeros(index.shape)
    for row in np.ndindex(index.shape[:-1]):
        order = np.argsort(-index[row], kind="stable").tolist()
        ranks[row][order] = np.arange(1, len(order) + 1)
        estimates = list(map(Estimate, index[row].tolist(), (conf[row] / Z).tolist()))
        for upper, lower in itertools.pairwise(order):
            round_off = TIE * abs(estimates[upper].value)
            tied[row][upper] = not is_clearly_above(estimates[upper], estimates[lower], round_off)
    ranks[np.isnan(index)] = tied[np.isnan(index)] = np.nan
    return ranks, tied


def least_scrambles(samples: int) -> int:
    return 16 if samples >= 1024 else 8


def clear_pairs(indices: Floats, conf: Floats, factors: int, samples: int) -> np.ndarray:
    """Where a second-order index is surely above 0, for one scenario and output.

    Among hundreds of pairs, some 95% intervals exclude 0 by chance alone. Bonferroni's rule widens
    them until the chance of any such pair is under 1%.
    """
    from scipy.special import stdtrit

    pairs = max(factors * (factors - 1) // 2, 1)
    freedom = least_scrambles(samples) - 1
    widening = stdtrit(freedom, 1 - 0.01 / pairs) / stdtrit(freedom, 0.975)
    return indices > np.maximum(widening * conf, _LEAST_PAIR)
