"""Which indices stand clear of each other, and of 0."""

import numpy as np

from hrasim.engine.program_runner import Floats
from hrasim.kernels.layout import TIE

_LEAST_PAIR = 1e-3


def ranking(index: Floats, conf: Floats) -> tuple[Floats, Floats]:
    """Ranks from 1 along the last axis, and 1 where the next one down cannot be told apart."""
    order = np.argsort(-index, axis=-1, kind="stable")
    ranked, errors = (np.take_along_axis(values, order, -1) for values in (index, conf))
    tied = np.zeros(index.shape)
    allowed = np.hypot(errors[..., :-1], errors[..., 1:]) + TIE * np.abs(ranked[..., :-1])
    tied[..., :-1] = -np.diff(ranked) <= allowed
    places = np.argsort(order, axis=-1)
    undefined = 0 * index
    return (places + 1).astype(float) + undefined, np.take_along_axis(tied, places, -1) + undefined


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
