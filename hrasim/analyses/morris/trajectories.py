"""Morris's trajectories, and the statistics of their elementary effects.

SALib draws them and gives the statistics. It needs time and memory that grow with the cube and the
square of the number of factors, so the same draws and statistics are here for large designs.
"""

from collections.abc import Iterable, Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.analyses.common.sensitivity.estimators import SALIB
from hrasim.engine.incremental_evaluation import EvaluationPlan, GroupChange, Groups
from hrasim.engine.program_runner import Floats, StopFlag

GRID = 20
_RESAMPLES = 100
_NUMBERS_AT_ONCE = 2**19

Integers = NDArray[np.intp]


class Trajectories(NamedTuple):
    ends: Floats
    """The first point and the last, by column and trajectory."""
    ranks: Integers
    """By factor and trajectory, the step at which it moves."""
    signs: Integers
    """By column and trajectory, 1 if it moves up and -1 if down."""
    steps: int


def grid_points(cuts: Iterable[float], size: int) -> Floats:
    """Evenly spaced interior quantiles, with the nearest moved into any level that they miss."""
    edges = np.array([0.0, *cuts, 1.0])
    points = (np.arange(size) + 0.5) / size
    places = np.arange(len(edges) - 1)
    # Each level's first point, pushed along so that every level has one.
    starts = np.maximum.accumulate(np.searchsorted(points, edges[:-1]) - places)
    starts = np.minimum(starts, size - len(places)) + places
    level = np.searchsorted(starts, np.arange(size), side="right") - 1
    low, high = edges[level], edges[level + 1]
    nudged = np.clip(points, low + 1e-9 * (high - low), high - 1e-9 * (high - low))  # off the cuts
    return np.where(np.abs(nudged - points) < 1e-8, nudged, (low + high) / 2)


def draw(
    cuts: Sequence[tuple[float, ...]], groups: Groups, count: int, seed: int, estimator: str
) -> Trajectories:
    """`cuts` has those of each column."""
    size = max(GRID, *(len(of_column) + 1 + (len(of_column) + 1) % 2 for of_column in cuts))
    moving = groups if len(groups) > 1 else [*groups, [len(cuts)]]  # SALib needs a second factor.
    sampler = _salib_steps if estimator == SALIB else _compact_steps
    ranks, signs, lows = sampler(moving, count, size, seed)
    ranks, signs, lows = ranks[: len(groups)], signs[: len(cuts)], lows[: len(cuts)]
    grids = {of_column: grid_points(of_column, size) for of_column in set(cuts)}
    table = np.array([grids[of_column] for of_column in cuts])
    ends = [np.take_along_axis(table, lows + size // 2 * (signs == up), axis=1) for up in (-1, 1)]
    return Trajectories(np.array(ends), ranks, signs, len(moving))


def _salib_steps(groups: Groups, count: int, size: int, seed: int) -> tuple[Integers, ...]:
    """Return the ranks, the signs, and the lower of each column's two places on the grid."""
    from hrasim.analyses.common.sensitivity import salib_calls

    levels = salib_calls.morris_levels(_owners(groups), count, size, seed)
    first, last = levels[:, 0].T, levels[:, -1].T
    leaders = levels[:, :, [columns[0] for columns in groups]]
    ranks = np.argmax(np.diff(leaders, axis=1) != 0, axis=1).T
    return ranks, np.sign(last - first), np.minimum(first, last)


def _compact_steps(groups: Groups, count: int, size: int, seed: int) -> tuple[Integers, ...]:
    """Return what `_salib_steps` does, without building every point."""
    rng, columns = np.random.default_rng(seed).spawn(1)[0], sum(map(len, groups))
    drawn = [
        (rng.permutation(len(groups)), rng.choice([-1, 1], columns), rng.choice(size // 2, columns))
        for _ in range(count)
    ]
    return tuple(np.transpose(part) for part in zip(*drawn, strict=True))


def _owners(groups: Groups) -> Integers:
    """Return the factor of each column."""
    owners = np.empty(sum(map(len, groups)), dtype=np.intp)
    for factor, columns in enumerate(groups):
        owners[columns] = factor
    return owners


def outputs_along(route: EvaluationPlan, paths: Trajectories, stop: StopFlag) -> Floats:
    """By output, trajectory and point."""
    (first, last), points = paths.ends, paths.steps + 1
    if route.code_by_group:
        walker = route.evaluator(1, stop)

        def moves(k: int) -> Iterator[GroupChange]:
            return (
                GroupChange(g, last[route.groups[g], k, None])
                for g in np.argsort(paths.ranks[:, k])
            )

        return np.stack(
            [walker.along(first[:, [k]], moves(k))[..., 0] for k in range(first.shape[1])], 1
        )
    ranks = np.empty(first.shape, dtype=np.int32)
    for columns, of_factor in zip(route.groups, paths.ranks, strict=True):
        ranks[columns] = of_factor
    at_once = max(_NUMBERS_AT_ONCE // len(first) // 512, 1) * 512
    function, found = route.evaluator(at_once, stop).function, []
    for start in range(0, first.shape[1] * points, at_once):
        path, step = np.divmod(
            np.arange(start, min(start + at_once, first.shape[1] * points)), points
        )
        cube = np.empty((len(first), len(path)))
        for k in range(path[0], path[-1] + 1):
            on_path = slice(*np.searchsorted(path, [k, k + 1]))
            cube[:, on_path] = np.where(ranks[:, [k]] < step[on_path], last[:, [k]], first[:, [k]])
        found.append(function(cube).copy())
    return np.hstack(found).reshape(-1, first.shape[1], points)


def statistics(
    values: Floats, paths: Trajectories, groups: Groups, seed: int, estimator: str
) -> dict[str, Floats]:
    """Each by output and factor. A step is half of a column's probability."""
    effects = 2 * np.take_along_axis(np.diff(values).swapaxes(1, 2), paths.ranks[None], axis=1)
    if estimator == SALIB:
        found = _salib_statistics(values, paths, groups, seed)
    else:
        found = _compact_statistics(effects, paths, groups, seed)
    return found | {"moves": np.count_nonzero(effects, axis=2)}


def _salib_statistics(
    values: Floats, paths: Trajectories, groups: Groups, seed: int
) -> dict[str, Floats]:
    from hrasim.analyses.common.sensitivity import salib_calls

    owners, ranks = _owners(groups), paths.ranks
    if len(groups) == 1:  # Leave out the step of the second factor, which only the sampler needs.
        values, ranks = values[:, :, [0, -1]], np.zeros_like(ranks)
    has_moved = ranks[owners].T[:, None] < np.arange(len(groups) + 1)[:, None]
    is_high = has_moved == (paths.signs.T[:, None] == 1)
    found = salib_calls.morris_statistics(2 * values, is_high, owners, _RESAMPLES, seed)
    found["mu"][:, [len(columns) > 1 for columns in groups]] = np.nan
    return found


def _compact_statistics(
    effects: Floats, paths: Trajectories, groups: Groups, seed: int
) -> dict[str, Floats]:
    signed = effects * np.array(
        [paths.signs[columns[0]] * (1 if len(columns) == 1 else np.nan) for columns in groups]
    )
    rng, count, spreads = (
        np.random.default_rng(seed).spawn(1)[0],
        effects.shape[2],
        np.zeros(effects.shape[:2]),
    )
    for _, factor in sorted((column, k) for k, columns in enumerate(groups) for column in columns):
        picks = rng.integers(count, size=(_RESAMPLES, count))
        for output, sizes in enumerate(np.abs(effects[:, factor])):
            spreads[output, factor] += sizes.take(picks).mean(axis=1).std(ddof=1) / len(
                groups[factor]
            )
    return {
        "mu": signed.mean(axis=2),
        "mu_star": np.abs(effects).mean(axis=2),
        "mu_star_conf": NormalDist().inv_cdf(0.975) * spreads,
        "sigma": signed.std(axis=2, ddof=1),
    }
