"""configs/shanghai.yaml."""

import numpy as np

from benchmarks.baselines.summary import Samples

CPCS = [  # the DEMATEL fractions, the professor's beliefs and the captain's
    ([1, 0, -0.5, -1], [0.6, 0.4, 0, 0], [0.5, 0.3, 0.2, 0]),
    ([1, 0, -1], [0, 0.4, 0.6], [0, 0.7, 0.3]),
    ([1, 0, 0, -1], [0, 0.8, 0.2, 0], [0, 0.6, 0.3, 0.1]),
    ([1, 0, -1], [0.8, 0.2, 0], [0.7, 0.2, 0.1]),
    ([0, -0.5, -1], [0, 1, 0], [0, 1, 0]),
    ([1, 0, -1], [0.6, 0.4, 0], [0.7, 0.3, 0]),
    ([0, -0.5, -1], [0.4, 0.6, 0], [0.6, 0.4, 0]),
    ([1, 0, -1], [0, 0.8, 0.2], [0.2, 0.8, 0]),
    ([1, 0, -0.5, -1], [0.1, 0.8, 0.1, 0], [0, 0.6, 0.4, 0]),
]
INFLUENCE = np.zeros((2, 9, 9))
for (source, target), scores in {
    (0, 1): (2, 1.5), (0, 2): (2.5, 2), (0, 3): (2, 2), (0, 7): (2, 1.5), (0, 8): (1.5, 2),
    (1, 4): (2, 2.8), (1, 5): (2, 3), (2, 1): (1, 2), (2, 4): (1.5, 1), (2, 5): (2, 1.5),
    (3, 4): (1, 1), (3, 5): (1.5, 1.5), (4, 5): (2.5, 2), (5, 1): (1, 0.5),
    (6, 1): (1, 1.5), (6, 5): (2, 1), (7, 1): (1, 0.5), (7, 8): (2, 2),
}.items():  # fmt: skip
    INFLUENCE[:, source, target] = scores
WORST_NOMINAL = 0.2  # The steps share one multiplier, so the worst step is always the same.
MATRICES_AT_ONCE = 20_000  # Ten million would take 6.5 GB for each array.


def cpc_weights(weights: np.ndarray) -> np.ndarray:
    scores = np.tensordot(weights, INFLUENCE, 1)
    x = scores / scores.sum(axis=2).max(axis=1)[:, None, None]
    system, ones = np.eye(9) - x, np.ones((len(x), 9, 1))
    # T = (I - X)^-1 - I, so its sums need two solves and no inverse.
    sums = np.linalg.solve(system, ones) + np.linalg.solve(system.transpose(0, 2, 1), ones)
    prominence = sums[:, :, 0] - 2
    return prominence / prominence.mean(axis=1, keepdims=True)


def sample(n: int, rng: np.random.Generator) -> Samples:
    weights = rng.dirichlet([6, 4], n)
    parts = np.array_split(weights, -(-n // MATRICES_AT_ONCE))
    importance = np.concatenate([cpc_weights(part) for part in parts]).T.copy()
    w1, w2 = weights.T.copy()
    betas = {name: np.zeros(n) for name in ("baseline", "professor_alone", "captain_alone")}
    for (fractions, professor, captain), v in zip(CPCS, importance, strict=True):
        u, table = rng.random(n), np.array(fractions, dtype=float)
        # Evidential pooling of two complete beliefs, before it is normalised.
        masses = [
            w1 * w1 * a + w2 * w2 * b + w1 * w2 * a * b
            for a, b in zip(professor, captain, strict=True)
        ]
        cumulative = np.cumsum(masses, axis=0)
        betas["baseline"] -= v * table[(u * cumulative[-1] >= cumulative[:-1]).sum(axis=0)]
        for name, belief in [("professor_alone", professor), ("captain_alone", captain)]:
            betas[name] -= v * table[np.searchsorted(np.cumsum(belief)[:-1], u)]
    return {
        name: {
            "collision_avoidance": np.minimum(WORST_NOMINAL * np.exp(0.2688 * np.log(10) * beta), 1)
        }
        for name, beta in betas.items()
    }
