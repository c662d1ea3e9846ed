"""Put the evidence's proposals and an aim in front of a model, and lay that out as programs.

Draws that the evidence gives little weight are dropped before the model runs, by rejection control:
a draw of weight w is kept with the chance w / c, and then weighs c. That is
exact for any c. Rejection from the prior is the case in which no weight is above c.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrasim.engine.importance.aim import SWITCH_COLUMN, Aim
from hrasim.engine.importance.mixture import record_draw, switch_columns
from hrasim.engine.importance.posterior_pilot import Posterior
from hrasim.engine.program_runner import Floats
from hrasim.engine.rejection_sampling import Thinning
from hrasim.model.recording import Recording
from hrasim.symbolic.functions import clip, is_constant, product, total
from hrasim.symbolic.graph import Graph, Value
from hrasim.symbolic.program import Program, assemble
from hrasim.symbolic.substitution import given_score, substituted
from hrasim.uncertainty.special import normal_cdf, normal_quantile

_LEAST_JOINT_EFFICIENCY = 0.3
_LEAST_THRESHOLD = 0.5  # of the mean weight
_THRESHOLD_AT_A_LIMIT = 1e-15
_VARIANCE_LEFT, _VARIANCE_LEFT_IF_EQUAL = 0.25, 0.01
_MOST_LOG_WEIGHT = 300.0


class Recorded(NamedTuple):
    """A proposal as symbols of a graph of its own."""

    graph: Graph
    scores: dict[str, Value]
    aim_weight: Value
    weights: list[Value]
    """For each group of evidence. Each has a mean of about 1."""

    def copies(self, source: Graph, values: Sequence[Value]) -> list[Value]:
        """Return a model's values at this proposal's draws."""

        def unit(column: str) -> Value:
            return (
                normal_cdf(self.scores[column])
                if column in self.scores
                else self.graph.unit(column)
            )

        return substituted(source, values, self.graph, unit)


class Proposal:
    """Blocks of evidence share one weight while that is efficient, and else are thinned one by one.

    The i-th draws that are kept of each then make the i-th sample, so 200 blocks cost no more draws
    than the worst of them.
    """

    def __init__(self, source: Graph, posterior: Posterior, aim: Aim | None = None) -> None:
        self._source, self.posterior, self._aim = source, posterior, aim
        efficiency = math.prod(fit.efficiency for _, fit in posterior)
        self.groups = [[block] for block in posterior]
        if posterior and efficiency >= _LEAST_JOINT_EFFICIENCY:
            self.groups = [list(posterior)]
        self.group_of = {
            column: number
            for number, group in enumerate(self.groups)
            for likelihood, _ in group
            for column in likelihood.block.columns
        }
        """For each column that evidence reads. All others, and the aim, go with the first group."""

    def log_acceptance(self, recording: Recording) -> float:
        """Return the logarithm of the part of the prior's draws that rejection would keep."""
        constants = filter(is_constant, recording.log_likelihoods.values())
        return sum(constants) + sum(fit.log_acceptance for _, fit in self.posterior)

    def column_order(self, rest: Sequence[str]) -> tuple[str, ...]:
        """Return the columns that take Sobol' dimensions, with the proposal's own before the `rest`.

        Later groups take random numbers, as their draws are paired by count and not by place.
        """
        first = [likelihood.block for likelihood, _ in self.groups[0]] if self.groups else []
        order = [SWITCH_COLUMN, *(self._aim.columns if self._aim else ())]
        order[1:1] = [name for block in first for name in switch_columns(block)]
        order += [*(name for block in first for name in block.columns), *rest]
        return tuple(name for name in dict.fromkeys(order) if not self.group_of.get(name))

    def record(self) -> Recorded:
        graph = Graph()
        normals, aim_weight = self._aim.record(graph.unit) if self._aim else ({}, 1.0)

        def normal(column: str) -> Value:
            return normals[column] if column in normals else normal_quantile(graph.unit(column))

        recorded = Recorded(graph, dict(normals), aim_weight, [])
        for group in self.groups:
            logs = []
            for likelihood, fit in group:
                scores, log_ratio = record_draw(likelihood.block, fit.mixture, graph.unit, normal)
                recorded.scores.update(scores)
                [log_likelihood] = recorded.copies(self._source, [likelihood.value])
                logs.append(log_likelihood - log_ratio - fit.log_acceptance)
            recorded.weights.append(np.exp(clip(total(logs), -math.inf, _MOST_LOG_WEIGHT)))
        return recorded

    def weighted(self, values: Sequence[Value]) -> tuple[Program, Thinning | None]:
        """Return a program that stores the values and then their weight, and what thins its draws."""
        recorded = self.record()
        if not self.groups:
            stores = [*recorded.copies(self._source, values), recorded.aim_weight]
            return assemble(recorded.graph, stores), None
        if len(self.groups) > 1:
            ratios = self._over_thresholds(recorded, _VARIANCE_LEFT, _LEAST_THRESHOLD)
            weights = [clip(ratio, 1.0, math.inf) for ratio in ratios]
        else:
            keeps_all = self._aim is not None and self._aim.is_at_a_limit
            threshold = _THRESHOLD_AT_A_LIMIT if keeps_all else _LEAST_THRESHOLD
            ratios = [recorded.weights[0] / threshold]
            weights = [clip(recorded.weights[0], threshold, math.inf)]
        weights[0] *= recorded.aim_weight
        return self._thinned(recorded, values, [clip(ratio, 0.0, 1.0) for ratio in ratios], weights)

    def equally_weighted(self, values: Sequence[Value]) -> tuple[Program, Thinning | None]:
        """Return the same without weights. The few draws that weigh most come more than once."""
        assert self._aim is None
        recorded = self.record()
        if not self.groups:
            return assemble(self._source, values), None
        ratios = self._over_thresholds(recorded, _VARIANCE_LEFT_IF_EQUAL, 1.0)
        return self._thinned(recorded, values, ratios, [])

    def _over_thresholds(self, recorded: Recorded, variance: float, least: float) -> list[Value]:
        """Return each group's weight over its c, which leaves the product of all about that variance."""
        each = variance / len(self.groups)
        thresholds = [_threshold(_joint_weights(group), each, least) for group in self.groups]
        return [weight / c for weight, c in zip(recorded.weights, thresholds, strict=True)]

    def _thinned(
        self, recorded: Recorded, values: Sequence[Value], copies: list[Value], weights: list[Value]
    ) -> tuple[Program, Thinning]:
        """`copies` is how often each group's draw is kept, on average."""
        graph = Graph()
        handed_on = dict(recorded.scores)
        group_of = dict(self.group_of)
        for number, weight in enumerate(weights):
            handed_on[f"weight/{number}/"], group_of[f"weight/{number}/"] = weight, number

        def unit(column: str) -> Value:
            return (
                normal_cdf(given_score(graph, column))
                if column in handed_on
                else graph.unit(column)
            )

        stores = substituted(self._source, values, graph, unit)
        if weights:
            stores.append(product(given_score(graph, f"weight/{k}/") for k in range(len(weights))))
        program, first = assemble(graph, stores), recorded.graph
        margins = [mean - first.unit(f"evidence/{k}/") for k, mean in enumerate(copies)]
        columns = [
            handed_on[name] if name in handed_on else first.unit(name) for name in program.columns
        ]
        groups = np.array([group_of.get(name, 0) for name in program.columns], dtype=int)
        rows = tuple(np.flatnonzero(groups == number) for number in range(len(margins)))
        return program, Thinning(assemble(first, [*margins, *columns]), rows)


def _joint_weights(group: Posterior) -> Floats:
    """Return some products of the independent weights of a group's blocks."""
    rng = np.random.default_rng(0)
    return np.prod([rng.permutation(fit.weights) for _, fit in group], axis=0)


def _threshold(weights: Floats, variance: float, least: float) -> float:
    """Return the least c after which the kept weights have no more than this relative variance."""
    threshold, mean = least, weights.mean()
    while (weights * np.maximum(weights, threshold)).mean() * np.minimum(
        weights / threshold, 1
    ).mean() > (1 + variance) * mean**2:
        threshold *= 1.1
    return threshold
