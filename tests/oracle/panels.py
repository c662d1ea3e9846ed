"""A panel's pooled belief and DEMATEL weights, after Xi et al."""

import numpy as np


def evidential(weights, beliefs):
    """Equations 2 to 12 as printed, one expert at a time. The last entry is ignorance."""
    masses, by_weight, by_ignorance = np.zeros(len(beliefs[0])), 1.0, 0.0
    for w, degrees in zip(weights, np.array(beliefs), strict=True):
        m, bar, tilde = w * degrees, 1 - w, w * (1 - degrees.sum())
        k = 1 / (1 - (masses.sum() * m.sum() - masses @ m))
        masses = k * (masses * m + masses * (bar + tilde) + (by_weight + by_ignorance) * m)
        by_ignorance = k * (by_ignorance * tilde + by_ignorance * bar + by_weight * tilde)
        by_weight = k * by_weight * bar
    return [*masses / (1 - by_weight), by_ignorance / (1 - by_weight)]


def linear(weights, beliefs):
    masses = np.dot(weights, beliefs)
    return [*masses, 1 - masses.sum()]


def majority(weights, beliefs):
    """The worse level wins a tie. If no expert believes anything, the panel is ignorant."""
    masses = np.dot(weights, beliefs)
    if not masses.any():
        return [*masses, 1]
    winner = np.flatnonzero(np.isclose(masses, masses.max(), rtol=1e-12, atol=0))[-1]
    return list(np.eye(len(masses) + 1)[winner])


POOLS = {"evidential": evidential, "linear": linear, "majority": majority}


def pooled_level(sample, cpc, levels):
    """Its place from the best, with ignorance spread evenly over the levels."""
    beliefs = [
        [expert["context"].get(cpc, {}).get(level, 0) for level in levels]
        for expert in sample.experts
    ]
    pool = POOLS[sample.method["pooling"]]
    *masses, ignorance = pool(list(sample.expert_weights.values()), beliefs)
    chances = np.array(masses) + ignorance / len(levels)
    return int(np.searchsorted(np.cumsum(chances), sample.random_numbers[cpc]))


def dematel_weights(sample, cpcs):
    """Prominences, scaled to average 1."""
    scores = sum(
        sample.expert_weights[expert["id"]]
        * np.array([[expert["influence"].get(a, {}).get(b, 0) for b in cpcs] for a in cpcs])
        for expert in sample.experts
    )
    x = scores / scores.sum(axis=1).max()
    t = x @ np.linalg.inv(np.eye(len(cpcs)) - x)
    prominence = t.sum(axis=0) + t.sum(axis=1)
    return dict(zip(cpcs, prominence / prominence.mean(), strict=True))
