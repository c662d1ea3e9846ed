"""Studies whose Sobol indices are known exactly."""

import numpy as np
from oracle.tables import catalogue
from support import cream, gate, lognormal

import hrasim

SIGMAS = np.array([0.5, 0.35, 0.2])
BELIEFS = {
    "available_time": [0.2, 0.5, 0.2, 0.1],
    "procedures": [0.3, 0.6, 0.1],
    "time_of_day": [0.7, 0.3],
}


def lognormal_product(scale):
    """The study, and its first-order and total indices."""
    study = cream(gate("parallel", "low", *(lognormal(1e-3, sigma) for sigma in SIGMAS)))
    if scale == "log10":
        shares = SIGMAS**2 / np.sum(SIGMAS**2)
        return study, shares, shares
    own, whole = np.expm1(SIGMAS**2), np.expm1(np.sum(SIGMAS**2))
    return study, own / whole, own * (whole + 1) / (own + 1) / whole


def categorical_sum(scale):
    """On the log scale a HEP is a sum of the CPCs' indices."""
    assert scale == "log10"
    rows = {cpc: catalogue("he")[cpc] for cpc in BELIEFS}
    context = {
        cpc: {row["level"]: p for row, p in zip(rows[cpc], BELIEFS[cpc], strict=True)}
        for cpc in rows
    }
    variances = [
        np.cov([float(row["pii"]) for row in rows[c]], aweights=BELIEFS[c], ddof=0) for c in rows
    ]
    shares = np.array(variances) / np.sum(variances)
    return cream(context=context), shares, shares


CASES = [(lognormal_product, "log10"), (lognormal_product, "linear"), (categorical_sum, "log10")]


def correlated_normals(formula, sds, pair, correlation):
    quantities = {f"x{k}": {"normal": {"mean": 0, "sd": sd}} for k, sd in enumerate(sds, 1)}
    linked = {"between": [f"quantities/x{k}" for k in pair], "correlation": correlation}
    data = {"quantities": quantities | {"y": {"formula": formula}}, "correlations": [linked]}
    return hrasim.load_study(data)


SHAPLEY_CASES = {
    "correlated sum": (("x1 + x2 + x3", [1, 1, 2], [2, 3], 0.9), [0.104167, 0.418229, 0.477604]),
    "correlated product": (("x1 + x2 * x3", [1, 1, 1], [1, 3], 0.3), [0.485, 0.2575, 0.2575]),
}
