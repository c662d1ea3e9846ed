"""A study with evidence beside NumPy, for the same standard error of the mean."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import hrasim
from benchmarks.baselines import ropax_fsa
from benchmarks.contenders import CONFIGS
from benchmarks.timing import alternately

SAMPLES, ROUNDS = 2**22, 2
Means = dict[str, tuple[float, float]]


def _with_hrasim(threads: int, sampler: str, samples: int) -> Means:
    study = hrasim.load_study(CONFIGS / "ropax-fsa.yaml")
    result = hrasim.simulate(study, samples, outputs="pll", threads=threads, sampler=sampler)
    rows = zip(
        *(result[name].values.ravel() for name in ("scenario", "mean", "mean_se")), strict=True
    )
    return {name: (mean, error) for name, mean, error in rows}


def _with_numpy(by_rejection: bool, samples: int) -> Means:
    result = ropax_fsa.simulate(samples, np.random.default_rng(0), by_rejection)
    return {name: (own["mean"], own["mean_se"]) for name, own in result.items()}


def evidence() -> Iterator[list[str]]:
    yield ["ropax-fsa", "Seconds", "Standard error", "Speed-up for that error", "Peak MB"]
    field = {
        "NumPy, by weights": partial(_with_numpy, False),
        "NumPy, by rejection": partial(_with_numpy, True),
        "hrasim, 1 thread": partial(_with_hrasim, 1, "random"),
        "hrasim, 2 threads": partial(_with_hrasim, 2, "random"),
        "hrasim, 2 threads, Sobol' points": partial(_with_hrasim, 2, "sobol"),
    }
    times = alternately(field, SAMPLES, ROUNDS)
    costs = {name: own.seconds * own.answer["baseline"][1] ** 2 for name, own in times.items()}
    for name, (seconds, megabytes, means) in times.items():
        for scenario, (mean, error) in times["hrasim, 2 threads"].answer.items():
            if abs(means[scenario][0] - mean) > 7.1 * error:
                raise AssertionError(f"{name} gives {means[scenario][0]} in {scenario}, not {mean}")
        mean, error = means["baseline"]
        yield [
            name,
            f"{seconds:.2f}",
            f"{error / mean:.3%}",
            f"{costs['NumPy, by weights'] / costs[name]:.1f}",
            f"{megabytes:,.0f}",
        ]
