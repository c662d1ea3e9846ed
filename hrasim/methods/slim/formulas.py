"""SLIM (Embrey et al., 1984), as Uflaz et al. use it beside SOHRA."""

from collections.abc import Sequence

import numpy as np

from hrasim.symbolic.functions import divide, dot, total
from hrasim.symbolic.graph import Value


def normalised_weights(weights: Sequence[Value]) -> list[Value]:
    scale = divide(1.0, total(weights))
    return [weight * scale for weight in weights]


def success_likelihood_index(weights: Sequence[Value], ratings: Sequence[Value]) -> Value:
    """SLI = Σ weight × rating, with weights that sum to 1 and ratings from 0 (worst) to 1.

    >>> success_likelihood_index([0.75, 0.25], [1.0, 0.0])
    0.75
    """
    return dot(weights, ratings)


def hep(sli: Value, anchor_slis: Sequence[float], anchor_heps: Sequence[Value]) -> Value:
    """log HEP = a × SLI + b: the straight line through the two anchors.

    >>> round(float(hep(0.5, anchor_slis=[0, 1], anchor_heps=[1, 1e-4])), 6)
    0.01
    """
    first, second = np.log(anchor_heps[0]), np.log(anchor_heps[1])
    along = (sli - anchor_slis[0]) / (anchor_slis[1] - anchor_slis[0])
    return np.exp(first + (second - first) * along)
