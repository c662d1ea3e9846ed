"""configs/en-collision.yaml."""

import numpy as np
from scipy import special, stats

from benchmarks.baselines.summary import Z95, Samples

CPCS = {  # the beliefs and the indices, from the best level to the worst
    "organisation": ([0.2, 0.6, 0.15, 0.05], [-0.6, 0, 0.6, 1.0]),
    "working_conditions": ([0.2, 0.65, 0.15], [-0.6, 0, 1.0]),
    "mmi": ([0.1, 0.3, 0.5, 0.1], [-1.2, -0.4, 0, 1.4]),
    "procedures": ([0.2, 0.7, 0.1], [-1.2, 0, 1.4]),
    "simultaneous_goals": ([0.2, 0.65, 0.15], [0, 0, 1.2]),
    "available_time": ([0.2, 0.55, 0.2, 0.05], [-1.4, 0, 1.0, 2.4]),
    "time_of_day": ([0.6, 0.4], [0, 0.6]),
    "training": ([0.2, 0.6, 0.15, 0.05], [-1.4, 0, 1.0, 1.8]),
    "crew_collaboration": ([0.15, 0.7, 0.1, 0.05], [-1.4, 0, 0.4, 1.4]),
}
PII = {cpc: np.array(pii, dtype=float) for cpc, (_, pii) in CPCS.items()}
STAGES = (
    {"O1": 0.001, "O2": 0.007, "O3": 0.007},
    {"I1": 0.02, "I2": 0.01, "I3": 0.01, "P1": 0.01, "P2": 0.01},
    {"E1": 0.003, "E2": 0.003, "E3": 0.0005, "E4": 0.003, "E5": 0.003},
)
NOMINALS = {code: median for stage in STAGES for code, median in stage.items()}
SIGMA = np.log(3) / Z95
TARGET = 1.875e-4
IMPROVED = {
    "baseline": [],
    "en_time": ["available_time"],
    "en_training": ["training"],
    "en_both": ["available_time", "training"],
}
FACTORS = [
    *CPCS,
    *(f"nominal/{code}" for code in NOMINALS),
    "collision/target_ship",
    "collision/encounters_per_year",
]


def stage_sums(nominals: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Awareness and action. All steps share one multiplier, so it is applied after the sums."""
    detection, assessment, action = (sum(nominals[code] for code in stage) for stage in STAGES)
    return np.minimum(detection, assessment), action


def evasive_action(sums: tuple[np.ndarray, np.ndarray], multiplier: np.ndarray) -> np.ndarray:
    return np.minimum(sums[0] * multiplier, 1) * np.minimum(sums[1] * multiplier, 1)


def per_year(own: np.ndarray, target: np.ndarray, encounters: np.ndarray) -> np.ndarray:
    return -np.expm1(encounters * np.log1p(-own * target))


def model(
    levels: dict[str, np.ndarray],
    nominals: dict[str, np.ndarray],
    target: np.ndarray,
    encounters: np.ndarray,
    scenarios: list[str],
) -> Samples:
    beta = sum(PII[cpc][level] for cpc, level in levels.items())
    sums, target = stage_sums(nominals), np.minimum(target, 1)
    gains = {cpc: np.diff(pii, prepend=pii[0]) for cpc, pii in PII.items()}
    samples = {}
    for scenario in scenarios:
        gain = sum(gains[cpc][levels[cpc]] for cpc in IMPROVED[scenario])
        own = evasive_action(sums, np.exp(0.25 * np.log(10) * (beta - gain)))
        samples[scenario] = {
            "evasive_action": own,
            "collision_per_year": per_year(own, target, encounters),
        }
    return samples


def sample(n: int, rng: np.random.Generator) -> Samples:
    levels = {cpc: rng.choice(len(p), n, p=p) for cpc, (p, _) in CPCS.items()}
    nominals = {code: rng.lognormal(np.log(median), SIGMA, n) for code, median in NOMINALS.items()}
    target = rng.lognormal(np.log(TARGET), SIGMA, n)
    return model(levels, nominals, target, rng.triangular(3650, 7300, 10950, n), list(IMPROVED))


def baseline_at(points: np.ndarray) -> np.ndarray:
    """The baseline's yearly probability at points of the unit cube, with a column for each factor."""
    u = dict(zip(FACTORS, points.T, strict=True))
    levels = {cpc: np.searchsorted(np.cumsum(p)[:-1], u[cpc]) for cpc, (p, _) in CPCS.items()}
    nominals = {
        c: m * np.exp(SIGMA * special.ndtri(u[f"nominal/{c}"])) for c, m in NOMINALS.items()
    }
    target = TARGET * np.exp(SIGMA * special.ndtri(u["collision/target_ship"]))
    encounters = stats.triang.ppf(u["collision/encounters_per_year"], 0.5, 3650, 7300)
    return model(levels, nominals, target, encounters, ["baseline"])["baseline"][
        "collision_per_year"
    ]
