"""Fit a mixture of conditional Gaussians to weighted points, by expectation maximisation."""

import numpy as np

from hrasim.engine.importance.evidence_blocks import Block
from hrasim.engine.importance.mixture import Component, Mixture
from hrasim.engine.importance.weights import resampled, spread_labels
from hrasim.engine.program_runner import Floats

_ITERATIONS = 12
_MOST_POINTS = 4096  # for several components
_LEAST_VARIANCE = 1e-20
_RIDGE = 1e-7  # It settles the slope on a flag that never varies.


class WeightedPoints:
    def __init__(self, block: Block, scores: Floats, weights: Floats) -> None:
        """`scores` has a row for each of the block's columns, and `weights` sums to 1."""
        self._block, self._scores, self._weights = block, scores, weights
        self._cases, self._features = block.cases(scores), block.features(scores)
        self.effective_size = 1 / float(weights @ weights)

    def fit(self, count: int, rng: np.random.Generator) -> list[Component]:
        """Return a mixture of at most `count` components. Fewer are kept if more would fit only noise."""
        single = [self._component(self._weights)]
        if count == 1:
            return single
        chosen, weights = resampled(self._weights, max(_MOST_POINTS, 256 * count))
        fewer = WeightedPoints(self._block, self._scores[:, chosen], weights)
        mixture = fewer.expectation_maximisation(count, rng)
        return max(single, mixture or single, key=fewer.penalised_fit)

    def expectation_maximisation(self, count: int, rng: np.random.Generator) -> list[Component]:
        continuous = self._scores[len(self._block.levels) :]
        labels = spread_labels(np.vstack([self._cases, continuous]), self._weights, count, rng)
        memberships = (labels == np.arange(count)[:, None]).astype(float)
        least_size = 10 + 3 * max(map(len, self._block.regressors), default=0)
        for _ in range(_ITERATIONS):
            parts = memberships * self._weights
            is_large = np.square(parts.sum(axis=1)) > least_size * np.square(parts).sum(axis=1)
            mixture = [self._component(part) for part in parts[is_large]]
            if not mixture:
                return []
            logs = self.log_densities(mixture)
            memberships = np.exp(logs - logs.max(axis=0))
            memberships /= memberships.sum(axis=0)
        whole = sum(component.share for component in mixture)
        return [component._replace(share=component.share / whole) for component in mixture]

    def penalised_fit(self, mixture: list[Component]) -> float:
        """Return the mean log density, less what its parameters would gain by chance (Akaike)."""
        logs = np.logaddexp.reduce(self.log_densities(mixture), axis=0)
        return (
            float(self._weights @ logs)
            - len(mixture) * self._block.parameters / self.effective_size
        )

    def _component(self, weights: Floats) -> Component:
        block, share = self._block, float(weights.sum())
        weights = weights / share
        size = 1 / float(weights @ weights)
        means = self._features @ weights
        centred = (self._features - means[:, None]) * np.sqrt(weights)
        covariance = centred @ centred.T
        intercepts, slopes, variances = [], [], []
        for feature, regressors in enumerate(map(list, block.regressors), block.first_score):
            among = covariance[np.ix_(regressors, regressors)]
            is_flag = np.array(
                [not 0 <= k - block.first_score < len(block.continuous) for k in regressors]
            )
            among = among + np.diag(
                np.where(is_flag, _RIDGE, 1e-14 * among.diagonal() + _LEAST_VARIANCE)
            )
            slope = np.linalg.solve(among, covariance[regressors, feature])
            residuals = centred[feature] - slope @ centred[regressors]
            slopes.append(slope)
            intercepts.append(means[feature] - slope @ means[regressors])
            variances.append(residuals @ residuals * (1 + 2 * (len(regressors) + 1) / size))
        spreads = np.sqrt(np.maximum(variances, _LEAST_VARIANCE))
        return Component(share, self._chances(weights), np.array(intercepts), slopes, spreads)

    def _chances(self, weights: Floats) -> list[Floats]:
        """Return how often each case occurs, with a little left for those that did not."""
        priors = self._block.prior_chances
        spare = min(0.02, 0.1 / max(len(priors), 1))
        return [
            (1 - spare) * np.bincount(cases, weights, len(prior))
            + spare * (prior + 1 / len(prior)) / 2
            for cases, prior in zip(self._cases, priors, strict=True)
        ]

    def log_densities(self, mixture: Mixture, width: float = 1.0) -> Floats:
        """Return each component's share times its density at each point, as logarithms.

        The powers of 2π are left out.
        """
        block = self._block
        scores = self._scores[len(block.levels) :]
        logs = np.empty((len(mixture), len(self._weights)))
        for row, component in zip(logs, mixture, strict=True):
            slopes = np.zeros((len(scores), len(self._features)))
            for into, regressors, slope in zip(
                slopes, block.regressors, component.slopes, strict=True
            ):
                into[list(regressors)] = slope
            residuals = scores - slopes @ self._features - component.intercepts[:, None]
            row[:] = -0.5 * (width * component.spreads) ** -2 @ np.square(residuals)
            row += np.log(component.share) - np.log(width * component.spreads).sum()
            for chances, cases in zip(component.chances, self._cases, strict=True):
                row += np.log(chances)[cases]
        return logs
