"""Sobol indices beside SALib as its own docs use it."""

import numpy as np

import hrasim
from benchmarks.baselines import en_collision
from benchmarks.contenders import CONFIGS


def sobol_with_hrasim(samples: int, threads: int = 2) -> dict[str, np.ndarray]:
    study = hrasim.load_study(CONFIGS / "en-collision.yaml")
    result = hrasim.sobol(study, samples, scenarios="baseline", threads=threads)
    ordered = result.sel(factor=en_collision.FACTORS).squeeze()
    return {name: ordered[name].values for name in ("S1", "ST")}


def sobol_with_salib(samples: int) -> dict[str, np.ndarray]:
    from SALib.analyze import sobol as analysis
    from SALib.sample import sobol as sampling

    names = en_collision.FACTORS
    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    points = sampling.sample(problem, samples, calc_second_order=False, seed=1)
    values = np.log10(en_collision.baseline_at(np.clip(points, 1e-12, None)))
    return analysis.analyze(problem, values, calc_second_order=False, seed=1)


def check_indices(ours: dict[str, np.ndarray], theirs: dict[str, np.ndarray]) -> None:
    for name, values in ours.items():
        np.testing.assert_allclose(values, theirs[name], atol=0.01)
