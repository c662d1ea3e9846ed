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


def pooled_level(sample, column, cpc, levels):
    """Its place from the best, with ignorance spread evenly over the levels."""
    opinions, pooling = sample.opinions(column, cpc), sample.method["pooling"]
    weights = sample.weights_among(opinions) if pooling == "mixture" else sample.expert_weights
    beliefs = [[opinions.get(name, [{}])[0].get(level, 0) for level in levels] for name in weights]
    *masses, ignorance = POOLS.get(pooling, linear)(list(weights.values()), beliefs)
    chances = np.array(masses) + ignorance / len(levels)
    return int(np.searchsorted(np.cumsum(chances), sample.random_numbers(column)))


def dematel_weights(encounter, cpcs):
    """Prominences, scaled to average 1."""
    sample = encounter.sample

    def score(expert, a, b):
        return encounter.number(
            f"influence/{expert['id']}/{a}/{b}", expert["influence"].get(a, {}).get(b, 0)
        )

    weights = sample.weights_among(sample.expert_weights)
    scores = sum(
        weights[expert["id"]] * np.array([[score(expert, a, b) for b in cpcs] for a in cpcs])
        for expert in sample.experts
    )
    x = scores / scores.sum(axis=1).max()
    t = x @ np.linalg.inv(np.eye(len(cpcs)) - x)
    prominence = t.sum(axis=0) + t.sum(axis=1)
    return dict(zip(cpcs, prominence / prominence.mean(), strict=True))
