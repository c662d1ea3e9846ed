"""Fit a proposal to the posterior of each block of evidence.

The pilot raises the likelihood's power from 0 to 1 in rounds. Each draws from the last fit, goes as far
as its weights allow, and fits again. Its target gives rare cases more than their due, since a case that
one round loses sight of is never found again: its peak is by then too narrow to hit by chance.
"""

import math
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hrasim.engine.importance.evidence_blocks import Block, Likelihood, independent_likelihoods
from hrasim.engine.importance.mixture import Component, Mixture, prior_component, record_draw
from hrasim.engine.importance.mixture_fitting import WeightedPoints
from hrasim.engine.importance.random_walks import walked_log_weights
from hrasim.engine.importance.weights import (
    effective_size,
    greatest_power,
    log_mean,
    one_blas_thread,
    softened,
)
from hrasim.engine.program_runner import Floats, ProgramRunner, prepare_kernels
from hrasim.engine.progress import watcher
from hrasim.engine.weight_diagnostics import NoPosterior
from hrasim.errors import Problem, listed, quoted
from hrasim.model.recording import Recording
from hrasim.symbolic.graph import Graph, bounds
from hrasim.symbolic.program import assemble
from hrasim.uncertainty.special import normal_quantile

_FIRST_SAMPLE = 2**44  # No run reaches it, so the pilot's random numbers are its own.
_POINTS = (2**12, 2**17)  # in a round, at the least and the most
_MOST_NUMBERS = 2**24  # in a round
_MOST_ROUNDS = 120
_MOST_STALLS = 3
_WIDER_PRIOR = 0.6
_POINTS_FOR_A_COMPONENT = 128
_MOST_REFITS = 6
_MOST_COMPONENTS, _MOST_PARAMETERS = 32, 3000
_KEPT_OF_THE_SIZE = 0.25  # by each rise in the power
_GOOD_EFFICIENCY = 0.4
_PRIOR_SHARE = 2**-6
_LEAST_FIRST_CHANCE = 0.02
_PART_FOR_RARE_CASES = 0.25  # of the pilot's target, if nearly all cases are rare
_MOST_BOOST = 1e4
_POINTS_FOR_A_CASE = 48
_LAST_SCORE = 8.0  # Bounded distributions are tabulated no further.
_KEPT_WEIGHTS = 2048
_MOST_REMEMBERED = 1024


class BlockFit(NamedTuple):
    mixture: Mixture
    log_acceptance: float
    """The logarithm of the likelihood's mean under the prior."""
    efficiency: float
    weights: Floats
    """Some weights of fresh draws, with a mean of about 1."""
    unreached: Floats
    """The weights, from the largest down, of some points that random walks found in the posterior."""
    beyond_reach: tuple[str, ...]
    """The columns whose posterior lies further out than any number of their prior's."""


Posterior = Sequence[tuple[Likelihood, BlockFit]]

_remembered: dict[tuple[Block, int], BlockFit] = {}
_remembering = threading.Lock()


def fitted_posterior(recording: Recording, seed: int) -> Posterior:
    """Return a fit for each block. Fits are remembered, as a study's analyses all need the same ones."""
    terms = recording.log_likelihoods
    if impossible := [name for name, term in terms.items() if bounds(term)[1] == -math.inf]:
        raise _no_posterior(
            f"the model cannot produce the evidence {listed(map(quoted, impossible))}."
        )
    prepare_kernels()
    likelihoods, fits = independent_likelihoods(recording.graph, terms), []
    with (
        watcher.get().stage("Fitting the evidence", len(likelihoods)) as advance,
        one_blas_thread(),
    ):
        for likelihood in likelihoods:
            fit = _remembered.get((likelihood.block, seed)) or _Pilot(likelihood, seed).fit(advance)
            with _remembering:
                _remembered[likelihood.block, seed] = fit
                if len(_remembered) > _MOST_REMEMBERED:
                    del _remembered[next(iter(_remembered))]
            fits.append(fit)
            advance(1)
    return list(zip(likelihoods, fits, strict=True))


def _no_posterior(finding: str) -> NoPosterior:
    advice = "Check the counts and their output, or widen the distributions that it rests on."
    return NoPosterior([Problem("", "evidence", f"{finding} {advice}")])


class _Round(NamedTuple):
    """Points that were drawn from a mixture."""

    mixture: Mixture
    scores: Floats
    log_start: Floats
    """The weights for the distribution from which the pilot starts."""
    log_rest: Floats
    """The posterior's density over that distribution's."""
    cases: np.ndarray
    """For each level, the case of each point."""
    least_share: float
    """Of the pilot's target, for any case that is not far rarer still."""

    def log_weights(self, power: float) -> Floats:
        """Return the weights for the pilot's target."""
        logs = self.log_start + max(power, 1e-300) * self.log_rest
        if not (len(self.cases) and np.isfinite(logs).any()):
            return logs
        weights = np.exp(logs - logs.max())
        boosts = np.ones(len(weights))
        for cases in self.cases:
            shares = np.bincount(cases, weights * boosts)
            least = self.least_share * shares.sum()
            boosts *= np.maximum(least / np.maximum(shares, least / _MOST_BOOST), 1)[cases]
        return logs + np.log(boosts)

    @property
    def efficiency(self) -> float:
        return effective_size(self.log_weights(1.0)) / self.scores.shape[1]


class _Pilot:
    def __init__(self, likelihood: Likelihood, seed: int) -> None:
        self._likelihood, self._block, self._seed = likelihood, likelihood.block, seed
        self._rng = np.random.default_rng(0)
        self._drawn, self._poor_efficiency = 0, _GOOD_EFFICIENCY
        block = self._block
        rows = block.first_score + len(block.columns) + len(block.thresholds)
        self._most_points = int(np.clip(2 ** int(math.log2(_MOST_NUMBERS / rows)), *_POINTS))
        self._case_count = sum(map(len, block.prior_chances))
        for_cases = min(_POINTS_FOR_A_CASE * self._case_count, self._most_points // 16)
        self._needed = max(256, 2 * block.parameters, for_cases if block.continuous else 0)
        """The effective size that a fit needs."""
        self._points = self._points_for(self._needed)
        self._most_components = int(
            np.clip(_MOST_PARAMETERS // block.parameters, 1, _MOST_COMPONENTS)
        )
        # A rare level may be the one that explains the data, so each starts with a fair chance.
        raised = [np.maximum(prior, _LEAST_FIRST_CHANCE) for prior in block.prior_chances]
        self._start = prior_component(block)._replace(chances=[c / c.sum() for c in raised])
        self._fitted = [self._start]

    def _points_for(self, needed: int) -> int:
        return int(np.clip(2 ** math.ceil(math.log2(8 * needed)), _POINTS[0], self._most_points))

    def fit(self, advance: Callable[[float], None]) -> BlockFit:
        latest, power, stalls = self._first_round(), 0.0, 0
        for _ in range(_MOST_ROUNDS):
            advance(0)
            reached, size = power, effective_size(latest.log_weights(power))
            if size >= 1.5 * self._needed:
                wanted = max(self._needed, _KEPT_OF_THE_SIZE * size)
                power, stalls = greatest_power(latest.log_weights, power, wanted), 0
            elif self._points < self._most_points:
                self._points *= 2
            elif (stalls := stalls + 1) > _MOST_STALLS:
                break
            efficiency = size / latest.scores.shape[1] if reached else 1.0
            latest = self._draw(self._refitted(latest, power, efficiency))
            if power == 1:
                return self._summary(self._improved(latest))
        return self._summary(latest)

    def _first_round(self) -> _Round:
        """Draw from the start. If the evidence allows no point there, look further and further out."""
        for width in (1.0, 1.0, 2.0, 3.0):
            start = self._start._replace(spreads=self._start.spreads * width)
            first = self._draw([start])
            if np.isfinite(first.log_rest).any():
                return first
            self._points = self._most_points
        names = listed(map(quoted, self._likelihood.evidence))
        raise _no_posterior(
            f"none of {self._drawn:,} samples, some far out in the tails, could have produced the "
            f"evidence {names}. Either the model cannot, or only in very rare cases."
        )

    def _improved(self, last: _Round) -> _Round:
        """Fit the posterior itself again, while that helps."""
        for _ in range(_MOST_REFITS):
            if last.efficiency >= 2 * _GOOD_EFFICIENCY:
                break
            if effective_size(last.log_weights(1.0)) < 2 * self._needed:
                self._points = min(2 * self._points, self._most_points)
            earlier, last = last, self._draw(self._refitted(last, 1.0, last.efficiency))
            if 0.8 < last.efficiency / (earlier.efficiency or math.inf) < 1.2:
                break
        return last

    def _refitted(self, latest: _Round, power: float, efficiency: float) -> list[Component]:
        """Fit the target at a power. If the last fit had a poor `efficiency`, try more components."""
        count = had = len(self._fitted)
        if tries_more := efficiency < self._poor_efficiency or had > 4:
            count = min(2 * had + 2, self._most_components)
        log_weights = latest.log_weights(power)
        if had > 1:
            # Components that follow a bent ridge stop where the points do. A wider prior takes them on.
            scores = latest.scores[len(self._block.levels) :].clip(-5, 5)
            widening = _WIDER_PRIOR / (2 * math.sqrt(len(scores) or 1))
            log_weights = log_weights + widening * np.square(scores).sum(axis=0)
        possible = int(np.isfinite(log_weights).sum())
        weights = softened(log_weights, min(self._needed, possible / 2))
        kept = weights > 1e-3 / len(weights)
        points = WeightedPoints(
            self._block, latest.scores[:, kept], weights[kept] / weights[kept].sum()
        )
        fitted = points.fit(count, self._rng)
        self._needed = max(self._needed, _POINTS_FOR_A_COMPONENT * len(fitted))
        self._points = max(self._points, self._points_for(self._needed))
        if tries_more and len(fitted) <= had:  # It is no use trying again until things get worse.
            self._poor_efficiency = efficiency / 2
        if points.effective_size < 20:  # Too few to show a spread, so look around them.
            fitted = [part._replace(spreads=np.maximum(part.spreads, 0.5)) for part in fitted]
        self._fitted = fitted
        fitted = [part.rounded() for part in fitted]
        scale = (1 - _PRIOR_SHARE) / sum(part.share for part in fitted)
        scaled = [part._replace(share=part.share * scale) for part in fitted]
        return [*scaled, self._start._replace(share=_PRIOR_SHARE)]

    def _draw(self, mixture: Mixture) -> _Round:
        block, graph, size = self._block, Graph(), self._points
        scores, log_ratio = record_draw(
            block, mixture, graph.unit, lambda name: normal_quantile(graph.unit(name))
        )
        program = assemble(graph, [*(scores[name] for name in block.columns), log_ratio])
        rows = ProgramRunner(program, size).sample(self._seed, _FIRST_SAMPLE + self._drawn, size)
        self._drawn += size
        log_likelihood = self._likelihood.at(rows)
        start_over_prior = np.zeros(size)
        cases = block.cases(rows)
        for chances, prior, of_level in zip(
            self._start.chances, block.prior_chances, cases, strict=True
        ):
            start_over_prior += np.log(chances / prior)[of_level]
        log_rest = log_likelihood - start_over_prior
        least_share = _PART_FOR_RARE_CASES / max(self._case_count, 1)
        return _Round(mixture, rows[:-1], start_over_prior - rows[-1], log_rest, cases, least_share)

    def _summary(self, last: _Round) -> BlockFit:
        log_weights = last.log_start + last.log_rest
        log_acceptance = log_mean(log_weights)
        if log_acceptance == -math.inf:
            return self._summary(self._first_round())
        log_acceptance = round(log_acceptance, 3)
        weights = np.exp(log_weights - log_acceptance)
        far_out = (np.abs(last.scores) > _LAST_SCORE) @ weights / len(weights)
        beyond_reach = tuple(np.compress(far_out > 0.01, self._block.columns).tolist())
        by_size = np.sort(weights).reshape(_KEPT_WEIGHTS, -1).mean(axis=1)
        unreached = np.zeros(0)
        if len(last.mixture) > 3 or last.efficiency < _GOOD_EFFICIENCY:
            found = walked_log_weights(
                self._likelihood, last.mixture, last.scores, weights, self._rng
            )
            unreached = np.exp((np.sort(found)[::-1] - log_acceptance).clip(-300, 300))
        return BlockFit(
            last.mixture, log_acceptance, last.efficiency, by_size, unreached, beyond_reach
        )
