"""What a set of importance weights says of its proposal, and how to soften it."""

import functools
import math
from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np
from threadpoolctl import ThreadpoolController

from hrasim.engine.program_runner import Floats

_BISECTIONS = 14
_LEAST_TAIL = 10


def one_blas_thread() -> AbstractContextManager[object]:
    """A pilot's matrices are small. More threads would only wait for each other, and change its bits."""
    return _thread_pools().limit(limits=1, user_api="blas")


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def normalised(log_weights: Floats) -> Floats:
    """Return weights that sum to 1. At least one must be above 0."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(log_weights: Floats) -> float:
    """Return Kish's effective number of samples, which is 0 if no sample has weight."""
    if not log_weights.max() > -math.inf:
        return 0.0
    return float(1 / np.square(normalised(log_weights)).sum())


def log_mean(log_weights: Floats) -> float:
    most = float(log_weights.max())
    return most + math.log(np.exp(log_weights - most).mean()) if most > -math.inf else most


def greatest_power(log_weights_at: Callable[[float], Floats], low: float, size: float) -> float:
    """Return the greatest power, from `low` to 1, whose weights have an effective size of `size`."""
    if effective_size(log_weights_at(1.0)) >= size:
        return 1.0
    # A log-likelihood may run to 1e12, so the search is on a log scale.
    least, most = math.log(max(low, 1e-18)), 0.0
    for _ in range(_BISECTIONS):
        middle = (least + most) / 2
        if effective_size(log_weights_at(math.exp(middle))) >= size:
            least = middle
        else:
            most = middle
    return math.exp(least)


def softened(log_weights: Floats, size: float) -> Floats:
    """Return weights that sum to 1, raised to a power that leaves them an effective size of `size`."""
    power = greatest_power(lambda power: power * log_weights, 0.0, size)
    return normalised(power * log_weights)


def resampled(weights: Floats, size: int) -> tuple[np.ndarray, Floats]:
    """Return the places of at most `size` points that stand for all, and their weights."""
    places = np.searchsorted(np.cumsum(weights), (np.arange(size) + 0.5) / size)
    chosen, copies = np.unique(places.clip(max=len(weights) - 1), return_counts=True)
    return chosen, copies / size


def spread_labels(
    points: Floats, weights: Floats, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Return each point's nearest of `count` centres, which k-means++ spreads over the points."""
    distances = np.full((count, points.shape[1]), np.inf)
    chances = weights
    for row in distances:
        centre = points[:, [rng.choice(len(chances), p=chances / chances.sum())]]
        row[:] = np.square(points - centre).sum(axis=0)
        chances = weights * distances.min(axis=0) + 1e-300
    return distances.argmin(axis=0)


def pareto_shape(largest: Floats) -> float:
    """Return the shape k of a generalised Pareto tail fitted to the largest weights, in rising order.

    Above 0.7, a weighted mean settles too slowly for its standard error to hold (Vehtari et al. 2024).
    The estimator is that of Zhang and Stephens (2009).
    """
    excesses = largest[1:] - largest[0] if len(largest) else largest
    excesses = excesses[excesses > 0]
    size = len(excesses)
    if size < _LEAST_TAIL:
        return -math.inf
    count = 30 + math.isqrt(size)
    steps = 1 - np.sqrt(count / (np.arange(count) + 0.5))
    rates = 1 / excesses[-1] + steps / (3 * excesses[int(size / 4 + 0.5) - 1])
    shapes = np.log1p(-np.outer(rates, excesses)).mean(axis=1)
    rate = normalised(size * (np.log(-rates / shapes) - shapes - 1)) @ rates
    return float(np.log1p(-rate * excesses).mean())
