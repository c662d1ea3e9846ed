"""SALib's analysers and its Morris sampler, on hrasim's arrays.

SALib and scipy.stats are slow to import, so import this module only where it is called. Each call
gets a problem and a generator of its own, since SALib changes the first, and without the second
would use NumPy's global state.
"""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray
from SALib.analyze import morris, sobol
from SALib.sample import morris as morris_sampler

from hrasim.engine.program_runner import Floats

# SALib makes many short NumPy calls. Two threads of those spend much of their time passing the GIL.
_ONE_AT_A_TIME = threading.Lock()


class _FirstTwoPoints(np.random.Generator):
    """Makes each of the bootstrap's resamples the first two points.

    SALib cannot leave its bootstrap out. Its intervals are not used, and even two whole resamples take
    most of the time, and bring a warning whenever they happen to miss a rare event.
    """

    def integers(self, *_: Any, **__: Any) -> Any:
        return np.array([[0, 0], [1, 1]])


def sobol_indices(values: Floats, factors: int, second_order: bool) -> dict[str, Floats]:
    """`values` has a row for each block of Saltelli's design, from A to B, and a column for each point."""
    # With the extremes of A and B first, no resample is constant. The order changes no index.
    ends, size = values[[0, -1]], values.shape[1]
    extremes = np.unique([ends.argmin() % size, ends.argmax() % size])
    order = np.concatenate([extremes, np.delete(np.arange(size), extremes)])
    with _ONE_AT_A_TIME:
        found = sobol.analyze(
            _problem(np.arange(factors)),
            values.T[order].ravel(),
            calc_second_order=second_order,
            num_resamples=2,
            seed=_FirstTwoPoints(np.random.PCG64(0)),
        )
    indices = {"S1": found["S1"], "ST": found["ST"]}
    if second_order:
        pairs = np.triu(found["S2"], 1)
        indices["S2"] = pairs + pairs.T
    return indices


def morris_levels(owners: NDArray[np.intp], count: int, size: int, seed: int) -> NDArray[np.intp]:
    """Places on a grid of `size`, by trajectory, point and column. `owners` has each column's factor."""
    points = morris_sampler.sample(_problem(owners), count, size, seed=np.random.default_rng(seed))
    return np.rint(points * (size - 1)).astype(np.intp).reshape(count, -1, len(owners))


def morris_statistics(
    values: Floats, is_high: NDArray[np.bool_], owners: NDArray[np.intp], resamples: int, seed: int
) -> dict[str, Floats]:
    """By output and factor, for steps of length 1.

    `values` is by output, trajectory and point. `is_high` is by trajectory, point and column, and
    says whether the column is at the higher of its two values on that trajectory.
    """
    points = is_high.reshape(-1, len(owners)).astype(float)
    by_output = [
        morris.analyze(
            _problem(owners),
            points,
            output.ravel(),
            num_resamples=resamples,
            num_levels=2,
            seed=np.random.default_rng(seed),
        )
        for output in values
    ]
    return {
        name: np.array([found[name] for found in by_output])
        for name in ("mu", "mu_star", "mu_star_conf", "sigma")
    }


def _problem(owners: NDArray[np.intp]) -> dict[str, Any]:
    """Describe the unit cube to SALib. `owners` has the number of each column's factor.

    Factors must be numbered in the order of their first columns, which is SALib's order.
    """
    return {
        "num_vars": len(owners),
        "names": [f"column {column}" for column in range(len(owners))],
        "bounds": [[0.0, 1.0]] * len(owners),
        "groups": [f"factor {factor}" for factor in owners],
    }
