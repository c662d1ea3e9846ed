"""Sort samples into cells by the values of a factor's random numbers, to regress on the factor.

A regression that is fitted and judged on the same samples finds something in mere noise. So the samples
are dealt into folds, and each fold is judged by the others.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import special

from hrasim.engine.program_runner import Floats
from hrasim.symbolic.graph import Graph, Value
from hrasim.symbolic.program import columns_read
from hrasim.uncertainty.inputs import Reading

FOLDS = 16
T_95 = special.stdtrit(FOLDS - 1, 0.975)
"""How many standard errors from the folds make the half-width of a 95% interval."""

_RUN_WITH_COPIES = 64  # draws


def folds_of(first: int, count: int, has_copies: bool) -> np.ndarray:
    """Return the fold of each of some consecutive draws.

    A fitted proposal may give a draw twice in a row. Its draws are dealt in runs, so that a copy
    is seldom judged by its original.
    """
    return np.arange(first, first + count) // (_RUN_WITH_COPIES if has_copies else 1) % FOLDS


def merged(readings: Iterable[Reading]) -> list[Reading]:
    """Return one reading for each value. One that is read in several ways has the cuts of all."""
    by_value: dict[Value, Reading] = {}
    for reading in readings:
        earlier = by_value.get(reading.value, reading).cuts
        cuts = (
            None if earlier is None or reading.cuts is None else sorted({*earlier, *reading.cuts})
        )
        by_value[reading.value] = reading._replace(cuts=cuts)
    return list(by_value.values())


def columns_of(graph: Graph, readings: Iterable[Reading]) -> set[str]:
    return set(columns_read(graph, (reading.value for reading in readings)))


def bins_that_fit(readings: Sequence[Reading], room: float, most: float) -> int:
    """Return the bins for each continuous reading, if together they may make `room` cells."""
    continuous = sum(reading.cuts is None for reading in readings)
    return int(min(room ** (1 / continuous) + 1e-9, most)) if continuous else 0


def bin_levels(bins: int) -> Floats:
    """Return the quantile levels that cut a continuous value into bins.

    They are even in the normal score, since an output often moves most in a tail.
    """
    reach = min(3.5, bins / 4)
    return special.ndtr(np.linspace(-reach, reach, bins + 1)[1:-1])
