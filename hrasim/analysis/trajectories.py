"""Morris's trajectories, and the statistics of their elementary effects.

The draws and the estimators are SALib's, and a test holds them equal. Its own code needs time and
memory that grow with the cube and the square of the number of factors.
"""

from collections.abc import Iterable, Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.machine import Floats, StopFlag
from hrasim.engine.walks import Groups, Move, Route

GRID = 20
_RESAMPLES = 100
_NUMBERS_AT_ONCE = 2**19


class Trajectories(NamedTuple):
    ends: Floats
    """The first point and the last, by column and trajectory."""
    ranks: NDArray[np.intp]
    """By factor and trajectory, the step at which it moves."""
    signs: NDArray[np.intp]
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


def draw(cuts: Sequence[tuple[float, ...]], factors: int, count: int, seed: int) -> Trajectories:
    """`cuts` has those of each column."""
    size = max(GRID, *(len(own) + 1 + (len(own) + 1) % 2 for own in cuts))
    rng, spare = (
        np.random.default_rng(seed).spawn(1)[0],
        factors == 1,
    )  # SALib needs a second factor.
    columns = len(cuts) + spare
    drawn = [
        (
            rng.permutation(factors + spare),
            rng.choice([-1, 1], columns),
            rng.choice(size // 2, columns),
        )
        for _ in range(count)
    ]
    ranks, signs, lows = (
        np.transpose(own)[: -1 if spare else None] for own in zip(*drawn, strict=True)
    )
    grids = {own: grid_points(own, size) for own in set(cuts)}
    table = np.array([grids[own] for own in cuts])
    ends = [np.take_along_axis(table, lows + size // 2 * (signs == up), axis=1) for up in (-1, 1)]
    return Trajectories(np.array(ends), ranks, signs, factors + spare)


def outputs_along(route: Route, paths: Trajectories, stop: StopFlag) -> Floats:
    """By output, trajectory and point."""
    (first, last), points = paths.ends, paths.steps + 1
    if route.fed:
        walker = route.walker(1, stop)

        def moves(k: int) -> Iterator[Move]:
            return (Move(g, last[route.groups[g], k, None]) for g in np.argsort(paths.ranks[:, k]))

        return np.stack(
            [walker.along(first[:, [k]], moves(k))[..., 0] for k in range(first.shape[1])], 1
        )
    ranks = np.empty(first.shape, dtype=np.int32)
    for columns, own in zip(route.groups, paths.ranks, strict=True):
        ranks[columns] = own
    at_once = max(_NUMBERS_AT_ONCE // len(first) // 512, 1) * 512
    function, found = route.walker(at_once, stop).function, []
    for start in range(0, first.shape[1] * points, at_once):
        path, step = np.divmod(
            np.arange(start, min(start + at_once, first.shape[1] * points)), points
        )
        cube = np.empty((len(first), len(path)))
        for k in range(path[0], path[-1] + 1):
            own = slice(*np.searchsorted(path, [k, k + 1]))
            cube[:, own] = np.where(ranks[:, [k]] < step[own], last[:, [k]], first[:, [k]])
        found.append(function(cube).copy())
    return np.hstack(found).reshape(-1, first.shape[1], points)


def statistics(values: Floats, paths: Trajectories, groups: Groups, seed: int) -> dict[str, Floats]:
    """Each by output and factor. A step is half of a column's probability."""
    effects = 2 * np.take_along_axis(np.diff(values).swapaxes(1, 2), paths.ranks[None], axis=1)
    signed = effects * np.array(
        [paths.signs[own[0]] * (1 if len(own) == 1 else np.nan) for own in groups]
    )
    rng, count, spreads = (
        np.random.default_rng(seed).spawn(1)[0],
        values.shape[1],
        np.zeros(effects.shape[:2]),
    )
    for _, factor in sorted((column, k) for k, own in enumerate(groups) for column in own):
        picks = rng.integers(count, size=(_RESAMPLES, count))
        for output, own in enumerate(np.abs(effects[:, factor])):
            spreads[output, factor] += own.take(picks).mean(axis=1).std(ddof=1) / len(
                groups[factor]
            )
    return {
        "mu": signed.mean(axis=2),
        "mu_star": np.abs(effects).mean(axis=2),
        "mu_star_conf": NormalDist().inv_cdf(0.975) * spreads,
        "sigma": signed.std(axis=2, ddof=1),
        "moves": np.count_nonzero(effects, axis=2),
    }
