"""The proposal for one block of evidence: a mixture of conditional Gaussians over normal scores.

In each component the levels are drawn first, each by chances of its own. Each continuous score is then
normal, about a linear function of the features before it. So when the data pin down a product of a
level and a nominal value, the nominal value follows the level that was drawn.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from hrasim.engine.importance.evidence_blocks import Block
from hrasim.engine.program_runner import Floats
from hrasim.symbolic.functions import clip, dot, largest, pick, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.special import normal_quantile

_BITS = 11
_EDGE = 2.0**-53
SHARES_OF_WIDTHS = (0.875, 0.09375, 0.03125)


class Component(NamedTuple):
    share: float
    chances: Sequence[Floats]
    """For each level, the chance of each of its cases."""
    intercepts: Floats
    slopes: Sequence[Floats]
    """For each continuous column, one for each of its regressors."""
    spreads: Floats

    def rounded(self) -> "Component":
        """Return it to about four digits, which hides one CPU's round-off from another's."""
        spreads = _to_few_bits(self.spreads)
        steps = 2.0 ** (np.frexp(spreads)[1] - _BITS)
        chances = [_to_few_bits(row) for row in self.chances]
        return Component(
            float(_to_few_bits(np.array(self.share))),
            [row / row.sum() for row in chances],
            np.round(self.intercepts / steps) * steps,
            [np.round(row / step) * step for row, step in zip(self.slopes, steps, strict=True)],
            spreads,
        )


def _to_few_bits(numbers: Floats) -> Floats:
    fractions, exponents = np.frexp(numbers)
    return np.ldexp(np.round(fractions * 2**_BITS), exponents - _BITS)


Mixture = Sequence[Component]


def prior_component(block: Block, share: float = 1.0) -> Component:
    size = len(block.continuous)
    slopes = [np.zeros(len(features)) for features in block.regressors]
    return Component(share, block.prior_chances, np.zeros(size), slopes, np.ones(size))


def switch_columns(block: Block) -> tuple[str, str]:
    """Return the names of the columns that pick a block's component, and its width."""
    return f"{block.columns[0]}/component/", f"{block.columns[0]}/width/"


def widths_for(dimensions: int) -> tuple[float, ...]:
    """Return the factors by which a component is widened now and then, to give it heavier tails."""
    root = math.sqrt(max(dimensions, 1))
    return 1.0, 1 + 1 / root, 1 + 3 / root


def record_draw(
    block: Block, mixture: Mixture, unit: Callable[[str], Value], normal: Callable[[str], Value]
) -> tuple[dict[str, Value], Value]:
    """Return a draw's scores by column, and the logarithm of its density over the prior's.

    `unit` and `normal` give the uniform and the standard normal number that goes by a name.
    """
    component_column, width_column = switch_columns(block)
    cuts = list(itertools.accumulate(component.share for component in mixture))[:-1]
    places = range(len(mixture))
    is_chosen = [
        pick(unit(component_column), cuts, [float(j == k) for j in places]) for k in places
    ]
    log_ratios: list[list[Value]] = [[math.log(component.share)] for component in mixture]
    scores: dict[str, Value] = {}
    features: dict[int, Value] = {}

    for level, (name, level_cuts) in enumerate(block.levels):
        prior, cases = block.prior_chances[level], [float(k) for k in range(len(level_cuts) + 1)]
        case = dot(is_chosen, [_drawn_case(normal(name), part.chances[level]) for part in mixture])
        between = [k + 0.5 for k in cases[:-1]]
        start = pick(case, between, [0.0, *ndtr(level_cuts).tolist()])
        within = pick(case, between, prior.tolist()) * clip(unit(f"{name}/within/"), 1e-9, 1 - 1e-9)
        scores[name] = normal_quantile(clip(start + within, _EDGE, 1 - _EDGE))
        for cut in between:
            features[len(features)] = pick(case, [cut], [0.0, 1.0])
        for terms, component in zip(log_ratios, mixture, strict=True):
            terms.append(pick(case, between, np.log(component.chances[level] / prior).tolist()))

    dimensions = len(block.continuous)
    widths = widths_for(dimensions)
    width = pick(unit(width_column), list(itertools.accumulate(SHARES_OF_WIDTHS))[:-1], widths)
    residuals: list[list[Value]] = [[] for _ in mixture]
    for place, (name, regressors) in enumerate(
        zip(block.continuous, block.regressors, strict=True)
    ):
        for number in regressors:
            if number not in features:
                weights, cut = block.thresholds[number - block.first_score - dimensions]
                tested = total(weight * scores[column] for column, weight in weights)
                features[number] = pick(tested, [cut], [0.0, 1.0])
        known = [features[number] for number in regressors]
        means = [
            dot(part.slopes[place].tolist(), known) + float(part.intercepts[place])
            for part in mixture
        ]
        spreads = [float(part.spreads[place]) for part in mixture]
        noise = pick(unit(component_column), cuts, spreads) * width * normal(name)
        scores[name] = features[block.first_score + place] = dot(is_chosen, means) + noise
        for found, mean, spread in zip(residuals, means, spreads, strict=True):
            found.append((scores[name] - mean) / spread)

    continuous = [scores[name] for name in block.continuous]
    terms = []
    for component, of_levels, found in zip(mixture, log_ratios, residuals, strict=True):
        base, distance = (
            total(of_levels) - float(np.log(component.spreads).sum()),
            dot(found, found),
        )
        for share, factor in zip(SHARES_OF_WIDTHS, widths, strict=True):
            constant = math.log(share) - dimensions * math.log(factor)
            terms.append(base + distance * (-0.5 / factor**2) + constant)
    return scores, log_sum_exp(terms) + 0.5 * dot(continuous, continuous)


def _drawn_case(normal: Value, chances: Floats) -> Value:
    cuts = ndtri(np.cumsum(chances)[:-1].clip(_EDGE, 1 - _EDGE)).tolist()
    return pick(normal, cuts, [float(case) for case in range(len(chances))])


def log_sum_exp(terms: Sequence[Value]) -> Value:
    most = largest(terms)
    return most + np.log(total(np.exp(term - most) for term in terms))
