"""configs/en-operations.yaml."""

import itertools

import numpy as np

from benchmarks.baselines.en_collision import (
    NOMINALS,
    PII,
    SIGMA,
    TARGET,
    evasive_action,
    per_year,
    stage_sums,
)
from benchmarks.baselines.summary import Samples

TIME_SHARES = [0.3, 0.55, 0.13, 0.02]
OTHER_SHARES = [  # of time of day and simultaneous goals together, with their multiplier
    (a * b, 10 ** (0.25 * (i + j)))
    for (a, i), (b, j) in itertools.product([(0.5, 0), (0.5, 0.6)], [(0.9, 0), (0.1, 1.2)])
]
MULTIPLIERS = {cpc: 10 ** (0.25 * pii) for cpc, pii in PII.items()}


def sample(n: int, rng: np.random.Generator) -> Samples:
    training, organisation = (rng.choice(3, n, p=[0.2, 0.6, 0.2]) for _ in range(2))
    sums = stage_sums({code: rng.lognormal(np.log(m), SIGMA, n) for code, m in NOMINALS.items()})
    target = np.minimum(rng.lognormal(np.log(TARGET), SIGMA, n), 1)
    technical = np.exp(rng.uniform(np.log(1e-6), np.log(1e-4), n))
    encounters = rng.triangular(3650, 7300, 10950, n)
    u_time, u_training, u_mmi = rng.random((3, n))
    of_organisation = MULTIPLIERS["organisation"][organisation]

    def averaged(more_time: np.ndarray, trained: np.ndarray, misused: np.ndarray) -> tuple:
        steady = of_organisation * MULTIPLIERS["training"][np.maximum(training - trained, 0)]
        steady *= MULTIPLIERS["mmi"][2 + misused]
        hep, own_ship = np.zeros(n), np.zeros(n)
        for level, time_share in enumerate(TIME_SHARES):
            with_time = steady * MULTIPLIERS["available_time"][np.maximum(level - more_time, 0)]
            for share, multiplier in OTHER_SHARES:
                value = evasive_action(sums, with_time * multiplier)
                hep += time_share * share * value
                own_ship += time_share * share * np.minimum(value + technical, 1)
        return hep, own_ship

    heps = {
        "baseline": averaged(0, 0, 0),
        "en_as_designed": averaged(1, 1, 0),
        "en_in_practice": averaged(u_time < 0.8, u_training < 0.6, u_mmi < 0.25),
        "training_course": averaged(0, u_training < 0.9, 0),
    }
    heps["quieter_route"] = heps["baseline"]
    traffic = dict.fromkeys(heps, encounters) | {"quieter_route": encounters * (5000 / 7300)}
    return {
        name: {
            "evasive_action": hep,
            "collision_per_year": per_year(own_ship, target, traffic[name]),
        }
        for name, (hep, own_ship) in heps.items()
    }
