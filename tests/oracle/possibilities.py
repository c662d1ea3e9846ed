"""A fuzzy fault tree's event: pooled corners, one draw from them, and Onisawa's conversion."""

import numpy as np
from scipy import stats


def are_given(said):
    return any(isinstance(hep, dict) and "possibility" in hep for hep in said.values())


def hep(sample, task, said):
    weights = sample.weights_among(said)
    corners = np.array([said[expert]["possibility"] for expert in weights])
    shares = np.array(list(weights.values()))
    if sample.method.get("pooling") == "similarity" and len(shares) > 1:
        similarity = 1 - abs(corners[:, None] - corners).mean(axis=2)
        agreement = similarity.sum(axis=1) - 1
        shares = (shares + agreement / agreement.sum()) / 2
    a, b, c, d = shares @ corners
    pool = stats.trapezoid((b - a) / (d - a), (c - a) / (d - a), a, d - a)
    x = pool.ppf(sample.random_numbers(f"hep/{task}"))
    return 10 ** (-2.301 * ((1 - x) / x) ** (1 / 3))
