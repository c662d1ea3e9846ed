"""Tabulate an inverse CDF that has no closed form, as a function of the normal score."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hrasim.errors import StudyError

REACH = 8.25
"""The table covers normal scores within this of 0, which is all that 53 bits can give."""

TERMS = 6
_TOLERANCE = 2e-10
_MOST_PIECES = 2**17
_NODES = (1 - np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)) / 2  # Chebyshev, on 0 to 1
_CHECKS = np.array([0.0, 0.5, 1.0])  # near the peaks of the interpolation error


@dataclass(frozen=True, eq=False)
class Spline:
    """Polynomial pieces of equal width: a row of coefficients for each, lowest power first."""

    coefficients: NDArray[np.float64]


def fit_spline(
    function: Callable[[NDArray[np.float64]], NDArray[np.float64]],
    what: str,
    noise: float = 0.0,
    clipped_at: float = np.inf,
) -> Spline:
    """Return a spline of `function`, a logarithm or a logit of the normal score.

    The pieces are halved until they match it between their nodes. `what` names the distribution in
    the error, if they never do. `noise` is the function's own error. Values beyond `clipped_at`, either
    way, need only stay beyond it.
    """
    pieces = 32
    while pieces <= _MOST_PIECES:
        starts = np.arange(pieces)[:, None]
        width = 2 * REACH / pieces
        heights = function((starts + _NODES) * width - REACH)
        middle = heights[:, [TERMS // 2]]
        coefficients = np.linalg.solve(np.vander(_NODES, increasing=True), (heights - middle).T).T
        coefficients[:, [0]] += middle
        exact = function((starts + _CHECKS) * width - REACH)
        fitted = coefficients @ np.vander(_CHECKS, TERMS, increasing=True).T
        fitted, exact = np.clip([fitted, exact], -clipped_at, clipped_at)
        if np.all(np.abs(fitted - exact) <= _TOLERANCE + noise + 1e-13 * np.abs(exact)):
            return Spline(np.ascontiguousarray(coefficients))
        pieces *= 2
    raise StudyError(f"{what} is too extreme to sample accurately. Use parameters nearer to 1.")
