"""Sobol indices beside SALib as its own docs use it, and the sizes at which SALib is too slow."""

import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import numpy as np

import hrasim
from benchmarks.baselines import en_collision
from benchmarks.contenders import CONFIGS
from hrasim.analyses.common.sensitivity import estimators as size_limits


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


def estimators() -> Iterator[list[str]]:
    """A sum of uniforms, at each analysis's defaults, with each estimator forced in turn."""
    yield ["Analysis", "Factors", "Seconds, SALib", "Seconds, hrasim", "MB, SALib", "MB, hrasim"]
    limits = ("MOST_SOBOL_FACTORS", "MOST_SECOND_ORDER_FACTORS", "MOST_MORRIS_NUMBERS")
    for analysis in (hrasim.sobol, hrasim.morris):  # Imports would count as memory.
        analysis(hrasim.load_study(CONFIGS / "lifeboat.yaml"))
    for title, analysis, sizes in (
        ("Sobol", hrasim.sobol, (24, 100, 300)),
        ("Sobol, second order", partial(hrasim.sobol, second_order=True), (32,)),
        ("Morris", hrasim.morris, (71, 144)),
    ):
        for factors in sizes:
            steps = [{"id": f"s{k}", "hep": {"uniform": [0, 1e-4]}} for k in range(factors)]
            top = {"id": "top", "relation": "serial", "dependence": "low", "steps": steps}
            work = partial(analysis, hrasim.load_study({"tasks": [top]}), threads=1)
            seconds, megabytes = [], []
            for limit in (10**12, 0):
                with patch.multiple(size_limits, **dict.fromkeys(limits, limit)):
                    tracemalloc.start()
                    work()  # This also warms it.
                    megabytes.append(f"{tracemalloc.get_traced_memory()[1] / 1e6:,.0f}")
                    tracemalloc.stop()
                    start = time.process_time()
                    work()
                    seconds.append(f"{time.process_time() - start:.2f}")
            yield [title, str(factors), *seconds, *megabytes]
