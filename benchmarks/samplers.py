"""Sobol' points beside random ones, for the same standard error of the mean."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import hrasim
from benchmarks.contenders import CONFIGS, OUTPUTS
from benchmarks.timing import alternately

SOBOL, RANDOM, ROUNDS, SEEDS = 2**22, 2**25, 3, 200


def _mean(example: str, sampler: str, samples: int, seed: int = 0) -> tuple[float, float]:
    study, outputs = hrasim.load_study(CONFIGS / f"{example}.yaml"), OUTPUTS[example]
    found = hrasim.simulate(study, samples, seed, outputs, sampler=sampler)
    return tuple(found[name].sel(output=outputs[-1]).values[0] for name in ("mean", "mean_se"))


def _scaled(example: str, sampler: str, times: int, samples: int) -> tuple[float, float]:
    return _mean(example, sampler, samples * times)


def samplers() -> Iterator[list[str]]:
    """The time of random points is in proportion to one over the square of their error."""
    yield [
        "Example",
        "Seconds, sobol",
        "Its error",
        "Seconds, random",
        "Its error",
        "Speed-up, by the true error",
        "By the stated one",
        "Covers",
    ]
    for example in ("en-collision", "departure"):
        field = {
            "sobol": partial(_scaled, example, "sobol", 1),
            "random": partial(_scaled, example, "random", RANDOM // SOBOL),
        }
        sobol, random = alternately(field, SOBOL, ROUNDS).values()
        # One run's error is itself rough, so the true one comes from the spread over seeds.
        means, stated = np.transpose([_mean(example, "sobol", SOBOL, SEEDS + k) for k in range(40)])
        truth, error = np.mean(means), np.std(means, ddof=1)
        if abs(random.answer[0] - truth) > 5 * random.answer[1]:
            raise AssertionError(f"The two samplers differ on {example}.")
        trials = [_mean(example, "sobol", 2**16, seed) for seed in range(SEEDS)]
        covers = np.mean([abs(mean - truth) <= 1.96 * own for mean, own in trials])
        gain = random.seconds * (random.answer[1] / error) ** 2 / sobol.seconds
        yield [
            example,
            f"{sobol.seconds:.2f}",
            f"{error / truth:.1e}",
            f"{random.seconds:.2f}",
            f"{random.answer[1] / truth:.1e}",
            f"{gain:,.1f}",
            f"{gain * (error / np.mean(stated)) ** 2:,.1f}",
            f"{covers:.0%}",
        ]
