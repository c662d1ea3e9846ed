"""Standard errors from the spread between independent scrambles."""

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.program_runner import Floats
from hrasim.engine.sample_points import SCRAMBLES

_WIDENING = 2.1314 / 1.96  # Student's t for 16 scrambles, so that 1.96 errors are a 95% interval.
UNSEEN = 1.6
"""Samples. Twice as many could be on the wrong side of a step that no scramble shows, at 95%."""
LEAST_KEPT = 16 * SCRAMBLES
"""With fewer samples, errors are those of independent ones."""


def scramble_error(sums: Floats, sizes: Floats) -> Floats:
    """Of a mean, from each scramble's sum, on the last axis, and its number of samples."""
    gaps = sums - sums.sum(axis=-1, keepdims=True) / sizes.sum() * sizes
    unit = np.maximum(
        np.abs(gaps).max(axis=-1, keepdims=True), 1e-307
    )  # 1e-300 must not square to 0.
    spread = (gaps / unit).std(axis=-1, ddof=1) * unit[..., 0]
    return _WIDENING * spread * np.sqrt(SCRAMBLES) / sizes.sum()


def fraction_error(counts: NDArray[np.integer], sizes: Floats) -> Floats:
    """Scrambles can all give one count, and all be out by part of a sample."""
    return np.maximum(scramble_error(counts * 1.0, sizes), UNSEEN / sizes.sum())
