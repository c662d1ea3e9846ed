"""Fuzzification, inference and defuzzification.

Every node's table is a weighted sum of one row for each parent (equation 19). So a control mode's
probability is linear in each CPC's memberships, and no full table is ever needed.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.functions import clip, dot, exp10, total
from hrasim.symbolic.graph import Value

STATES = ("appropriate", "neutral", "inappropriate")
GROUP_STATES = ("supportive", "neutral", "unsupportive")

# Table 9: each mode is a symmetric triangle in log10 HEP, between these ends.
MODE_ENDS = {
    "strategic": (-5.3, -2.0),
    "tactical": (-3.0, -1.0),
    "opportunistic": (-2.0, -0.3),
    "scrambled": (-1.0, 0.0),
}

Table = NDArray[np.float64]


def memberships(score: Value) -> tuple[Value, Value]:
    """A score's memberships of appropriate and of inappropriate, with knots at 10, 50 and 90.

    What they leave of 1 is its membership of neutral.

    >>> [float(membership) for membership in memberships(score=70)]
    [0.5, 0.0]
    """
    return clip((score - 50) / 40, 0.0, 1.0), clip((50 - score) / 40, 0.0, 1.0)


def distribution(
    weights: Sequence[Value], scores: Sequence[Value], tables: Sequence[Table]
) -> list[Value]:
    """The probability of each column of the tables, which have a row for each state of their CPC."""
    terms = list(weights)
    rows = [table[1] for table in tables]
    for weight, score, table in zip(weights, scores, tables, strict=True):
        terms += [weight * membership for membership in memberships(score)]
        rows += [table[0] - table[1], table[2] - table[1]]
    # The neutral rows are summed apart, since every step shares that sum.
    cpcs = len(tables)
    return [
        dot(terms[:cpcs], column[:cpcs]) + dot(terms[cpcs:], column[cpcs:])
        for column in np.transpose(rows).tolist()
    ]


def crisp_value(modes: Sequence[Value]) -> Value:
    """The centre of area of the modes' triangles, each clipped at its probability (equation 16)."""
    kept = [h * (2 - h) for h in modes]  # 1 - (1 - h)**2 of the area
    areas = [
        share * (high - low) for share, (low, high) in zip(kept, MODE_ENDS.values(), strict=True)
    ]
    return dot(areas, [(low + high) / 2 for low, high in MODE_ENDS.values()]) / total(areas)


def hep(modes: Sequence[Value]) -> Value:
    """Ten to the crisp value (equation 18), from the four control modes' probabilities.

    >>> round(float(hep([0, 1, 0, 0])), 4)  # surely tactical
    0.01
    """
    return exp10(crisp_value(modes))


def posteriors(weights: Sequence[float], priors: Table, tables: Sequence[Table]) -> Table:
    """P(state of a CPC | control mode), by mode, CPC and state. NaN where the mode is impossible."""
    shares = np.einsum("c,csm->mcs", weights, tables)
    from_each_cpc = np.einsum("mcs,cs->mc", shares, priors)
    modes = from_each_cpc.sum(axis=1)
    likelihoods = (modes[:, None] - from_each_cpc)[:, :, None] + shares
    return priors * likelihoods / modes[:, None, None]
