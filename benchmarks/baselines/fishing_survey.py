"""configs/fishing-survey.yaml."""

import numpy as np

from benchmarks.baselines.summary import Samples

SCORES = [
    [20, 80, 90, 30, 70, 60, 10, 100, 50],
    [100, 10, 100, 50, 50, 70, 20, 40, 50],
    [20, 50, 80, 20, 20, 20, 20, 80, 50],
    [80, 100, 50, 50, 40, 40, 90, 40, 30],
    [100, 10, 80, 80, 100, 100, 10, 100, 70],
    [100, 100, 10, 50, 50, 50, 10, 10, 50],
    [100, 50, 80, 50, 50, 90, 80, 100, 80],
]
GROUPS = np.array([0.372, 0.31, 0.318])
WITHIN = np.array([[0.35, 0.225, 0.425], [0.1625, 0.3125, 0.525], [0.3825, 0.3975, 0.22]])
CONDITIONS = np.array(
    [
        [[0.85, 0.0875, 0.0625], [0.6125, 0.2875, 0.1], [0.0625, 0.15, 0.7875]],
        [[0.9, 0.0625, 0.0375], [0.6, 0.2525, 0.1475], [0.05, 0.1775, 0.7725]],
        [[0.875, 0.0825, 0.0425], [0.65, 0.1975, 0.1525], [0.0275, 0.0825, 0.89]],
        *[[[0.875, 0.078, 0.047], [0.621, 0.246, 0.133], [0.047, 0.137, 0.816]]] * 6,
    ]
)
MODES = CONDITIONS @ np.array(
    [[0.775, 0.116, 0.064, 0.045], [0.658, 0.117, 0.09, 0.135], [0.049, 0.088, 0.128, 0.735]]
)
BASES, PEAKS = np.array([3.3, 2, 1.7, 1]), np.array([-3.65, -2, -1.15, -0.5])


def sample(n: int, rng: np.random.Generator) -> Samples:
    groups = rng.dirichlet(30 * GROUPS, n).T
    weights = np.concatenate(
        [g * rng.dirichlet(30 * w, n).T for g, w in zip(groups, WITHIN, strict=True)]
    )
    weights = np.ascontiguousarray(weights)
    neutral = MODES[:, 1].T @ weights
    gain, loss = (MODES[:, 0] - MODES[:, 1]).T, (MODES[:, 2] - MODES[:, 1]).T
    heps = {}
    for number, scores in enumerate(SCORES, 1):
        position = rng.triangular(-0.25, 0, 0.25, (9, n)) + (np.array(scores)[:, None] - 50) / 40
        good, bad = np.clip(position, 0, 1), np.clip(position, -1, 0)
        modes = neutral + gain @ (weights * good) - loss @ (weights * bad)
        kept = modes * (2 - modes)
        heps[f"fisher_{number}"] = np.exp(np.log(10) * ((BASES * PEAKS) @ kept) / (BASES @ kept))
    return {"baseline": heps}
