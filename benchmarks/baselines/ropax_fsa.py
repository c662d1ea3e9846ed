"""configs/ropax-fsa.yaml in vectorised NumPy, with the evidence as weights or by rejection."""

import numpy as np
from scipy.special import ndtri

from benchmarks.baselines.summary import QUANTILES, Z95

SIGMA = np.log(3) / Z95
NOMINALS = {"O2": 0.007, "O3": 0.007, "I1": 0.02, "I3": 0.01, "E2": 0.003, "E5": 0.003}
FATALITIES = [1, 2, 5, 10, 12, 20, 50, 100, 200]
SHARES = (0.6, 0.33, 0.07)  # open water, narrows, fog
DAY_AND_NIGHT = ((0.6, 1.0), (0.4, 10**0.15))


def _multipliers(*piis: float) -> np.ndarray:
    return 10 ** (0.25 * np.array(piis))


LINKED = {
    "organisation": ([0.2, 0.8], _multipliers(-0.6, 0, 0.6)),
    "procedures": ([0.2, 0.9], _multipliers(-1.2, 0, 1.4)),
    "training": ([0.3, 0.8], _multipliers(-1.4, 0, 1)),
    "crew": ([0.2, 0.8], _multipliers(-1.4, 0, 0.4)),
}
MMI, TIME, FOG = _multipliers(-0.4, 0, 1.4), _multipliers(-1.4, 0, 1), 10 ** (0.25 * 2.2)
Inputs = dict[str, np.ndarray]


def _observed_inputs(n: int, rng: np.random.Generator) -> Inputs:
    """Those that the evidence is about."""
    scores = np.sqrt(0.6) * rng.standard_normal((4, n)) + np.sqrt(0.4) * rng.standard_normal(n)
    levels = [
        (z > ndtri(a)).astype(np.intp) + (z > ndtri(b))
        for z, ((a, b), _) in zip(scores, LINKED.values(), strict=True)
    ]
    tables = [table for _, table in LINKED.values()]
    crossings = 1300 + 160 * rng.beta(3.5, 2.5, n)
    return {
        "others": tables[0][levels[0]] * tables[1][levels[1]] * tables[2][levels[2]],
        "crew": levels[3],
        "mmi": (rng.random(n) > 0.4).astype(np.intp),
        "time": 1 + (rng.random(n) > 0.6).astype(np.intp),
        **{code: rng.lognormal(np.log(NOMINALS[code]), SIGMA, n) for code in ("O3", "I1", "E2")},
        "crossings": crossings,
        "meetings": crossings
        * rng.triangular(0.2, 0.5, 1, n)
        * np.minimum(rng.lognormal(np.log(0.005), np.log(4) / Z95, n), 1),
    }


def _other_inputs(x: Inputs, rng: np.random.Generator) -> Inputs:
    n = len(x["crew"])
    o2, i3, e5 = (rng.lognormal(np.log(NOMINALS[code]), SIGMA, n) for code in ("O2", "I3", "E5"))
    return x | {
        "fix": np.where(rng.random(n) < 0.7, o2, i3),
        "E5": e5,
        "turns": 3 * x["crossings"] * np.exp(rng.uniform(np.log(5e-5), np.log(1e-3), n)),
        "dead": rng.triangular(20, 80, 300, n),
        "alarm": rng.uniform(0.3, 0.7, n),
        **{
            name: rng.random(n) < p
            for name, p in [("helps", 0.8), ("distracts", 0.2), ("course", 0.7)]
        },
    }


def _avoid(x: Inputs, steady: np.ndarray, times: list, dependences: tuple) -> tuple:
    """The officer's mean HEP, and for each dependence the bridge's in each situation."""
    officer, bridge = 0.0, [[0.0] * 3 for _ in dependences]
    for s, (share, time) in enumerate(zip(SHARES, times, strict=True)):
        for part, night in DAY_AND_NIGHT:
            multiplier = steady * (time * night * (FOG if s == 2 else 1))
            see, judge, alter = (np.minimum(x[code] * multiplier, 1) for code in ("O3", "I1", "E2"))
            fails = 1 - (1 - see) * (1 - judge) * (1 - alter)
            officer = officer + share * part * fails
            for own, d in zip(bridge, dependences, strict=True):
                own[s] = own[s] + part * fails * (d + (1 - d) * see)
    return officer, np.array(bridge)


def _turn(x: Inputs, multiplier: np.ndarray) -> np.ndarray:
    return sum(
        part
        * (
            1
            - np.prod(
                [1 - np.minimum(x[key] * multiplier * night, 1) for key in ("fix", "E5")], axis=0
            )
        )
        for part, night in DAY_AND_NIGHT
    )


def _likelihood(x: Inputs) -> np.ndarray:
    steady = x["others"] * LINKED["crew"][1][x["crew"]] * MMI[x["mmi"]]
    officer, [bridge] = _avoid(x, steady, [TIME[0], TIME[x["time"]], 1.0], (1 / 7,))
    mean, p = 140 * x["meetings"] * (SHARES @ bridge), 9 / 320
    with np.errstate(divide="ignore"):
        runs = 9 * np.log(officer / p) + 311 * np.log((1 - np.minimum(officer, 1)) / (1 - p))
    return np.exp(2 * np.log(mean / 2) - (mean - 2) + runs / 2)


def _frequencies(x: Inputs) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Collisions by situation, and groundings, in each scenario."""
    found, crew = {}, LINKED["crew"][1]
    for name, with_en, level in [
        ("baseline", "en", x["crew"]),
        ("course", "en_and_course", np.maximum(x["crew"] - x["course"], 0)),
    ]:
        common = x["others"] * crew[level]
        steady, time = common * MMI[x["mmi"]], TIME[x["time"]]
        _, (bridge, *second) = _avoid(
            x, steady, [TIME[0], time, 1.0], (1 / 7, 1 / 20)[: 1 + (name == "baseline")]
        )
        aided_time = TIME[x["time"] - x["helps"]]
        _, [aided] = _avoid(x, steady, [TIME[0], aided_time, TIME[1 - x["helps"]]], (1 / 7,))
        turn, distracted = _turn(x, steady * time), common * MMI[x["mmi"] + x["distracts"]]
        aided_turn = 0.95 * _turn(x, distracted * aided_time) + 0.05 * _turn(x, distracted * time)
        found[name], found[with_en] = (bridge, turn), (0.95 * aided + 0.05 * bridge, aided_turn)
        if second:
            found["track_alarm"], found["second_officer"] = (
                (bridge, turn * x["alarm"]),
                (second[0], turn),
            )
    parts = np.array(SHARES)[:, None] * x["meetings"]
    return {name: (parts * bridge, x["turns"] * turn) for name, (bridge, turn) in found.items()}


def _summary(values: np.ndarray, weights: np.ndarray | None) -> dict:
    if weights is None:
        return {
            "mean": values.mean(),
            "mean_se": values.std() / len(values) ** 0.5,
            "band": np.quantile(values, QUANTILES),
        }
    mean = weights @ values
    band = np.quantile(values, QUANTILES, method="inverted_cdf", weights=weights)
    return {"mean": mean, "mean_se": np.linalg.norm(weights * (values - mean)), "band": band}


def _lives(x: Inputs, collisions: np.ndarray, groundings: np.ndarray) -> np.ndarray:
    return collisions * (0.18 + 0.01 * x["dead"]) + groundings * 0.24


def simulate(n: int, rng: np.random.Generator, by_rejection: bool) -> dict:
    """The potential loss of life as `simulate` reports it, with its prior, situations and F–N curve."""
    x = _observed_inputs(n, rng)
    weights = _likelihood(x)
    first = _other_inputs({key: own[: max(2**20, n // 16)] for key, own in x.items()}, rng)
    prior = {
        name: _summary(_lives(first, c.sum(axis=0), g), None)
        for name, (c, g) in _frequencies(first).items()
    }
    if by_rejection:
        kept = np.flatnonzero(rng.random(n) < weights)
        x, weights = {key: own[kept] for key, own in x.items()}, None
    else:
        weights /= weights.sum()
    x, result, baseline = _other_inputs(x, rng), {}, None
    grave = [0.09 * (least <= 2) + 0.01 * (x["dead"] >= least) for least in FATALITIES]
    for name, (by_situation, groundings) in _frequencies(x).items():
        collisions = by_situation.sum(axis=0)
        lives = _lives(x, collisions, groundings)
        baseline = lives if baseline is None else baseline
        curve = {
            (least > 2, least > 12, max(least, 20)): (least, own)
            for least, own in zip(FATALITIES, grave, strict=True)
        }
        result[name] = _summary(lives, weights) | {
            "prior": prior[name],
            "reduction_factor": _summary(baseline / lives, weights)["band"]
            if lives is not baseline
            else None,
            "situations": np.average(_lives(x, by_situation, 0), axis=1, weights=weights),
            "fn": [
                _summary(collisions * own + groundings * 0.02 * (least <= 12), weights)
                for least, own in curve.values()
            ],
        }
    return result
