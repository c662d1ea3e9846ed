"""Fit an aim to some means and limits, by the cross-entropy method.

Each target gets the mixture of shifts that is nearest to its ideal proposal: the prior times the
output for a mean, and the prior where the limit is passed for a limit.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from hrasim.engine.importance.aim import PLAIN_SHARE, Aim
from hrasim.engine.importance.design_points import design_point
from hrasim.engine.importance.proposal import Proposal
from hrasim.engine.importance.weights import (
    effective_size,
    log_mean,
    normalised,
    one_blas_thread,
    resampled,
    softened,
    spread_labels,
)
from hrasim.engine.program_runner import Floats, ProgramRunner, prepare_kernels
from hrasim.engine.progress import watcher
from hrasim.engine.tail_probe import probe
from hrasim.symbolic.graph import Graph, Value
from hrasim.symbolic.program import assemble, column_cuts, columns_read

_POINTS = 8192
_MOST_NUMBERS = 2**23  # in a round
_MOST_ROUNDS = 14
_NEEDED = 100  # effective points for a fit
_ELITE = 0.04
_COMMON = 0.02  # A limit that is passed this often needs no aim.
_LEAST_GAIN = 1.5  # in a mean's variance. Sobol' points alone do better on a smooth, narrow output.
_MOST_SHIFTS_OF_A_TARGET = 24
_MOST_GAPS_TRIED = 400
_LOST = 1e-3  # of the ideal proposal's density, and of the chance
_FITTED_POINTS = 2048
_SAME_SHIFT = 0.7
_EDGE = 2.0**-53


class Target(NamedTuple):
    value: Value
    limit: float | None = None
    """None for its mean."""


class _Shifts(NamedTuple):
    rows: Floats
    shares: Floats

    def log_terms(self, scores: Floats) -> Floats:
        """Return each shift's share times its density over the prior's, at each point."""
        constants = np.log(self.shares) - np.square(self.rows).sum(axis=1) / 2
        return self.rows @ scores + constants[:, None]

    def log_density(self, scores: Floats) -> Floats:
        terms = self.log_terms(scores)
        most = terms.max(axis=0)
        return most + np.log(np.exp(terms - most).sum(axis=0))


class _Points(NamedTuple):
    scores: Floats
    values: Floats
    """A row for each target."""
    log_weights: Floats


class _Fit(NamedTuple):
    shifts: _Shifts | None
    """None if the target needs no aim."""
    is_settled: bool
    log_size: float = 0.0
    """For a limit, the logarithm of the chance that it is passed."""


def fitted_aim(
    source: Graph, proposal: Proposal, targets: Sequence[Target]
) -> tuple[Aim | None, list[str]]:
    """Return an aim, or None if no target would gain, and the columns from the most telling down.

    The pilot has a seed of its own.
    """
    prepare_kernels()
    with one_blas_thread():
        return _fitted_aim(source, proposal, targets)


def _fitted_aim(
    source: Graph, proposal: Proposal, targets: Sequence[Target]
) -> tuple[Aim | None, list[str]]:
    pilot = _Pilot(source, proposal, targets)
    if not pilot.columns:
        return None, []
    probed = points = pilot.first_points()
    fits = [_Fit(None, False)] * len(targets)
    with watcher.get().stage("Aiming", _MOST_ROUNDS) as advance:
        for number in range(_MOST_ROUNDS):
            fits = [
                fit if fit.is_settled else pilot.refit(points, place, may_settle=number > 0)
                for place, fit in enumerate(fits)
            ]
            advance(1)
            if all(fit.is_settled for fit in fits):
                break
            points = pilot.draw([fit.shifts for fit in fits if fit.shifts and not fit.is_settled])
    # A limit that no point passed is out of reach. A mean's last fit is as good as any.
    found = {
        place: pilot.with_gaps_filled(fit, probed, place)
        for place, fit in enumerate(fits)
        if fit.shifts and (fit.is_settled or pilot.has_been_reached(points, place))
    }
    ranks = np.argsort(np.argsort(points.values[0], kind="stable")) - points.values.shape[1] / 2
    strengths = np.abs(points.scores @ (ranks * normalised(points.log_weights))).astype(np.float32)
    order = [pilot.columns[k] for k in np.argsort(-strengths, kind="stable")]
    aim = _as_aim(_merged(list(found.values())), pilot.columns) if found else None
    is_at_a_limit = any(targets[place].limit is not None for place in found)
    return aim and aim._replace(is_at_a_limit=is_at_a_limit), order


class _Pilot:
    def __init__(self, source: Graph, proposal: Proposal, targets: Sequence[Target]) -> None:
        recorded = proposal.record()
        self._targets, self._rng = targets, np.random.default_rng(0)
        values = [target.value for target in targets]
        self.columns = [
            name for name in columns_read(source, values) if not proposal.group_of.get(name)
        ]
        stores = [
            *recorded.copies(source, values),
            recorded.weights[0] if recorded.weights else 1.0,
        ]
        stores += map(recorded.graph.unit, self.columns)
        self._program, self._cuts = (
            assemble(recorded.graph, stores),
            column_cuts(recorded.graph, stores),
        )
        self._rows = [self._program.columns.index(name) for name in self.columns]
        self._size = int(np.clip(_MOST_NUMBERS // max(len(stores), 1) // 512 * 512, 2048, _POINTS))

    def first_points(self) -> _Points:
        """Start from the probe of the tails, which finds even a rare level."""
        probed = probe(self._program, self._cuts, len(self._program.columns) + self._program.stores)
        return self._points(probed.values, np.log(probed.probabilities * len(probed.probabilities)))

    def draw(self, fits: list[_Shifts]) -> _Points:
        plain = _Shifts(np.zeros((1, len(self.columns))), np.ones(1))
        parts = [plain, *fits]
        shares = [0.25, *[0.75 / max(len(fits), 1)] * len(fits)]
        shifts = _Shifts(
            np.vstack([part.rows for part in parts]),
            normalised(
                np.log(
                    np.concatenate([s * part.shares for s, part in zip(shares, parts, strict=True)])
                )
            ),
        )
        chosen = self._rng.choice(len(shifts.shares), self._size, p=shifts.shares)
        scores = self._rng.standard_normal((len(self.columns), self._size)) + shifts.rows[chosen].T
        units = self._rng.random((len(self._program.columns), self._size))
        units[self._rows] = ndtr(scores)
        outputs = ProgramRunner(self._program, self._size).evaluate(units.clip(_EDGE, 1 - _EDGE))
        return self._points(outputs, -shifts.log_density(scores), scores)

    @np.errstate(divide="ignore")
    def _points(
        self, outputs: Floats, log_weights: Floats, scores: Floats | None = None
    ) -> _Points:
        values, of_evidence, units = np.split(outputs, [len(self._targets), len(self._targets) + 1])
        log_weights = log_weights + np.log(np.nan_to_num(of_evidence[0]))
        values = np.nan_to_num(values, posinf=0.0, neginf=0.0)
        return _Points(ndtri(units) if scores is None else scores, values, log_weights)

    def has_been_reached(self, points: _Points, place: int) -> bool:
        limit = self._targets[place].limit
        return limit is None or bool((points.values[place] > limit).any())

    @np.errstate(divide="ignore")
    def refit(self, points: _Points, place: int, may_settle: bool) -> _Fit:
        values, limit = points.values[place], self._targets[place].limit
        is_possible = np.isfinite(points.log_weights)
        if not is_possible.any():
            return _Fit(None, may_settle)
        weights, is_the_target = normalised(points.log_weights), True
        if limit is None:
            has_both_signs = values.min() < 0 < values.max()
            sizes = np.abs(values - has_both_signs * (weights @ values))
        elif weights @ (values > limit) > _COMMON:
            return _Fit(None, True)
        else:
            level = np.quantile(values[is_possible], 1 - _ELITE)
            is_the_target = (
                level >= limit or (values > limit).sum() >= _NEEDED or values.max() == level
            )
            sizes = (values > (limit if is_the_target else level)).astype(float)
        log_weights = points.log_weights + np.log(sizes)
        if not (count := int(np.isfinite(log_weights).sum())):
            return _Fit(None, may_settle)
        size = effective_size(log_weights)
        shifts = self._fit(points.scores, softened(log_weights, min(_NEEDED, count / 2)))
        is_settled = may_settle and is_the_target and size >= 4 * _NEEDED
        if is_settled and limit is None and _gain(points, values, shifts) < _LEAST_GAIN:
            return _Fit(None, True)
        return _Fit(shifts, is_settled, log_mean(log_weights) - log_mean(points.log_weights))

    def with_gaps_filled(self, fit: _Fit, probed: _Points, place: int) -> _Shifts:
        """Add a shift for each way of passing a limit that the probe found, and that the fit has lost.

        With many steps in series, each can pass it alone.
        """
        assert fit.shifts is not None
        shifts, limit = fit.shifts, self._targets[place].limit
        if limit is None:
            return shifts

        def passes(scores: Floats) -> np.ndarray:
            units = np.full((len(self._program.columns), scores.shape[1]), 0.5)
            units[self._rows] = ndtr(scores).clip(_EDGE, 1 - _EDGE)
            return runner.evaluate(units)[place] > limit

        def is_lost(scores: Floats) -> np.ndarray:
            return shifts.log_density(scores) + fit.log_size < math.log(_LOST)

        runner = ProgramRunner(self._program, 512)
        passing = np.flatnonzero(probed.values[place] > limit)
        waiting = probed.scores[:, passing[np.argsort(-probed.log_weights[passing], kind="stable")]]
        for _ in range(_MOST_GAPS_TRIED):
            waiting = waiting[:, is_lost(waiting)]
            if not waiting.size:
                break
            point, waiting = design_point(waiting[:, 0], passes), waiting[:, 1:]
            if point is None or log_ndtr(-np.linalg.norm(point)) - fit.log_size < math.log(_LOST):
                continue
            if is_lost(point[:, None])[0]:
                shares = np.append(shifts.shares, shifts.shares.mean())
                shifts = _Shifts(np.vstack([shifts.rows, point]), shares / shares.sum())
        return shifts

    def _fit(self, scores: Floats, weights: Floats) -> _Shifts:
        """Return one shift, or several if the points lie in separate regions, as of steps in series."""
        size = 1 / float(weights @ weights)
        best = _Shifts(_without_noise(scores @ weights, size)[None], np.ones(1))
        chosen, weights = resampled(weights, _FITTED_POINTS)
        scores = scores[:, chosen]
        if (np.square(scores - best.rows.T) @ weights).max() < 1.3 + 4 / math.sqrt(size):
            return best  # No column is spread more widely than one shift allows.
        size = min(size, 1 / float(weights @ weights))
        # Only where the points differ from the prior can the regions differ from each other.
        is_telling = np.square(scores) @ weights > 1.1 + 2 / math.sqrt(size)
        labels = spread_labels(scores[is_telling], weights, _MOST_SHIFTS_OF_A_TARGET, self._rng)
        memberships = (labels == np.arange(_MOST_SHIFTS_OF_A_TARGET)[:, None]).astype(float)
        for _ in range(10):
            parts = memberships * weights
            parts = parts[parts.sum(axis=1) * size > 1]
            shares = parts.sum(axis=1)
            rows = _without_noise(parts @ scores.T / shares[:, None], shares[:, None] * size)
            several = _Shifts(rows, shares / shares.sum())
            terms = several.log_terms(scores)
            memberships = np.exp(terms - terms.max(axis=0))
            memberships /= memberships.sum(axis=0)
        several = _merged([several])

        def penalised_fit(shifts: _Shifts) -> float:
            return (
                float(weights @ shifts.log_density(scores)) - np.count_nonzero(shifts.rows) / size
            )

        return max(best, several, key=penalised_fit)


def _without_noise(means: Floats, size: float | Floats) -> Floats:
    """Set to 0 each mean of so many standard normal scores that chance alone could give."""
    return np.where(np.abs(means) * np.sqrt(size) > 2.5, means, 0.0)


def _gain(points: _Points, values: Floats, shifts: _Shifts) -> float:
    """Return how many times less the variance of a mean would be, if these shifts were its aim."""
    deviations = np.abs(values - normalised(points.log_weights) @ values)
    log_squares = points.log_weights + 2 * np.log(deviations + 1e-300)
    log_density = np.logaddexp(
        math.log(PLAIN_SHARE), math.log(1 - PLAIN_SHARE) + shifts.log_density(points.scores)
    )
    return math.exp(log_mean(log_squares) - log_mean(log_squares - log_density))


def _merged(fits: list[_Shifts]) -> _Shifts:
    """Return the shifts of several targets, with equal shares. Those that are near each other become one."""
    rows: list[Floats] = []
    shares: list[float] = []
    for fit in fits:
        for row, share in zip(fit.rows, fit.shares / len(fits), strict=True):
            distances = [np.linalg.norm(row - other) for other in rows]
            if min(distances, default=math.inf) < _SAME_SHIFT:
                shares[int(np.argmin(distances))] += share
            else:
                rows.append(row)
                shares.append(share)
    return _Shifts(np.array(rows), np.array(shares))


def _as_aim(shifts: _Shifts, columns: list[str]) -> Aim | None:
    """Return the aim with its most shifted columns first. Rounding hides one CPU's round-off from another."""
    rows, shares = shifts.rows.round(3), np.maximum(shifts.shares.round(4), 1e-4)
    sizes = shares @ np.square(rows)
    order = [k for k in np.argsort(-sizes, kind="stable") if sizes[k]]
    return (
        Aim(tuple(columns[k] for k in order), rows[:, order], shares / shares.sum())
        if order
        else None
    )
