"""Which step to fix first."""

from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection
from hrasim.analysis.results import attributes, labels, scenario_coords
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.model.outputs import ScenarioModel
from hrasim.model.steps import without_each_leaf, worst_shares
from hrasim.model.traced import TracedModel
from hrasim.study.structure import BASELINE, Study
from hrasim.symbolic.graph import Value

DEFAULT_SAMPLES = 100_000


def rank_steps(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    *,
    scenarios: Selection = None,
) -> xr.Dataset:
    """For each leaf, the chance that it is the worst, and what its top task gains without it.

    `fall` is how far the top task's mean HEP, `top_mean`, falls if the step never fails.
    """
    arguments.require_study(study)
    names = arguments.chosen("scenario", scenarios, study.scenarios, study.scenarios)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(study, seed)
    workers = arguments.chosen_workers(threads, client)
    baseline = study._scenarios[BASELINE]
    tops = {leaf: root for root in baseline.roots for leaf in baseline.leaves(root)}

    means, errors = np.zeros((2, 3, len(names), len(tops)))
    for s, name in enumerate(names):  # One at a time, since each needs a row for every step.
        model = TracedModel([study._scenarios[name]])
        table = _trace(model.models[0], tops)
        sampler = MonteCarlo(model, seed, samples)
        for value in (value for row in table for value in row):
            sampler.keep_mean(value)
        sampler.sample(samples, workers, "Ranking the steps")
        moments = np.array([[sampler.mean(value) for value in row] for row in table])
        means[:, s], errors[:, s] = moments[:, :, 0].T, moments[:, :, 2].T

    (p_worst, top_mean, fall), dims = np.maximum(means, 0), ("scenario", "step")
    variables = {"p_worst": p_worst, "p_worst_se": errors[0], "top_mean": top_mean, "fall": fall}
    variables["fall_se"] = errors[2]
    variables["fall_fraction"] = np.divide(fall, top_mean, np.zeros_like(fall), where=top_mean > 0)
    coords = scenario_coords(study, names) | {
        "step": labels(tops),
        "step_title": ("step", labels(baseline.tasks[leaf].title for leaf in tops)),
        "top": ("step", labels(tops.values())),
    }
    settings = attributes(study, "steps", [], seed=seed, samples=samples)
    return xr.Dataset(
        {name: (dims, values) for name, values in variables.items()}, coords, settings
    )


@np.errstate(all="ignore")
def _trace(model: ScenarioModel, tops: dict[str, str]) -> list[tuple[Value, Value, Value]]:
    worst = worst_shares([model.value(leaf) for leaf in tops])
    whole = {top: model.value(top) for top in model.scenario.roots}
    without = dict(pair for top in whole for pair in without_each_leaf(model, top))
    return [
        (share, whole[top], whole[top] - without[leaf])
        for share, (leaf, top) in zip(worst, tops.items(), strict=True)
    ]
