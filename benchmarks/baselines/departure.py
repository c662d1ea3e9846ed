"""configs/departure.yaml."""

import csv
import functools
from pathlib import Path

import numpy as np
import yaml

from benchmarks.baselines.summary import Z95, Samples

ROOT = Path(__file__).parents[2]
STUDY = yaml.safe_load((ROOT / "configs/departure.yaml").read_text())
BRIDGE, DECK, ENGINE = (group["steps"] for group in STUDY["tasks"][0]["steps"])
COMPARED = next(step for step in BRIDGE if "comparisons" in step)


def table(name: str) -> list[dict[str, str]]:
    return list(
        csv.DictReader((ROOT / "hrasim/methods/heart/tables" / name).read_text().splitlines())
    )


MULTIPLIERS = {int(row["number"]): float(row["sohra"] or 2.5) for row in table("epcs.csv")}
TASKS = {
    row["code"]: np.log([float(row[key]) for key in ("p05", "nominal", "p95")])
    for row in table("generic-tasks.csv")
    if row["code"] in "DEFGH"
}


def compared_apoas(n: int, rng: np.random.Generator) -> dict[int, np.ndarray]:
    weights = rng.dirichlet([4] * 5, n).T.copy()
    products = dict.fromkeys(COMPARED["epcs"], 1.0)
    for pair in COMPARED["comparisons"]:
        grades = [rng.triangular(g - 1, g, g + 1, n) if g > 1 else 1.0 for g in pair["grades"]]
        products[pair["more"]] *= sum(w * g for w, g in zip(weights, grades, strict=True))
        products[pair["less"]] *= sum(w / g for w, g in zip(weights, grades, strict=True))
    means = {epc: np.sqrt(np.sqrt(product)) for epc, product in products.items()}
    whole = sum(means.values())
    return {epc: mean / whole for epc, mean in means.items()}


def departure(
    nominals: dict[str, np.ndarray], apoas: dict[int, np.ndarray], kept: dict
) -> np.ndarray:
    """`kept` holds the part of each mitigated EPC's APOA that is left."""

    def hep(step: dict) -> np.ndarray:
        scale = 1.0
        for epc, apoa in (apoas if step is COMPARED else step["epcs"]).items():
            scale = scale * (1 + apoa * (MULTIPLIERS[epc] - 1) * kept.get(epc, 1.0))
        return nominals[step["generic_task"]] * scale

    bridge, deck = (functools.reduce(np.minimum, map(hep, steps)) for steps in (BRIDGE, DECK))
    return np.minimum(bridge + deck + functools.reduce(np.maximum, map(hep, ENGINE)), 1)


def sample(n: int, rng: np.random.Generator) -> Samples:
    nominals = {}
    for code, (low, median, high) in TASKS.items():
        z = rng.standard_normal(n)
        nominals[code] = np.exp(
            median + z * np.where(z < 0, (median - low) / Z95, (high - median) / Z95)
        )
    apoas = compared_apoas(n, rng)
    scenarios = {
        "baseline": {},
        "more_drills": {22: 0.2},
        "second_check": {17: rng.random(n) >= 0.9},
    }
    return {
        name: {"departure": departure(nominals, apoas, kept)} for name, kept in scenarios.items()
    }
