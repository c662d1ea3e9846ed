"""Standard errors from the spread between independent scrambles."""

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.program_runner import Floats
from hrasim.engine.sample_points import SCRAMBLES

_WIDENING = 2.1314 / 1.96  # Student's t for 16 scrambles, so that 1.96 errors are a 95% interval.
UNSEEN = 1.6
"""The least error, in samples. Twice as many could be on the wrong side of a step that no
scramble shows, at 95%."""
LEAST_KEPT = 16 * SCRAMBLES
"""With fewer samples, errors are those of independent ones."""


def scramble_error(sums: Floats, sizes: Floats) -> Floats:
    """Return a mean's standard error, from each scramble's sum (on the last axis) and its size."""
    samples = sizes.sum(axis=-1)
    gaps = sums - (sums.sum(axis=-1) / samples)[..., None] * sizes
    # Measure them by the largest, so that 1e-300 does not square to 0.
    unit = np.maximum(np.abs(gaps).max(axis=-1, keepdims=True), 1e-307)
    spread = (gaps / unit).std(axis=-1, ddof=1) * unit[..., 0]
    return _WIDENING * spread * np.sqrt(SCRAMBLES) / samples


def fraction_error(counts: NDArray[np.number], sizes: Floats) -> Floats:
    """Return a fraction's standard error, from each scramble's count and size.

    It has a floor, since scrambles can all give one count, and all be out by part of a sample.
    """
    return np.maximum(scramble_error(counts.astype(float), sizes), UNSEEN / sizes.sum(axis=-1))
