"""Which step to fix first."""

from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection
from hrasim.analysis.public import public
from hrasim.analysis.results import attributes, labels, output_coords, scenario_coords
from hrasim.analysis.simulation_notes import doubt_notes
from hrasim.engine.doubts import Doubt
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.workers import Workers
from hrasim.errors import quoted
from hrasim.model.outputs import ScenarioModel
from hrasim.model.steps import without_each_leaf, worst_shares
from hrasim.model.traced import TracedModel
from hrasim.study.structure import BASELINE, Study
from hrasim.symbolic.graph import Value

DEFAULT_SAMPLES = 100_000
_VARIABLES = ("p_worst", "top_mean", "fall", "headline_mean", "headline_fall")
_NOTICEABLE = 0.01  # of the mean that a fall is a part of


@public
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
    `headline_fall` is how far the mean of the main headline output falls.
    """
    names = arguments.chosen("scenario", scenarios, study.scenarios, study.scenarios)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(study, seed)
    workers = arguments.chosen_workers(threads, client)
    baseline = study._scenarios[BASELINE]
    tops = {leaf: root for root in baseline.roots for leaf in baseline.leaves(root)}

    main = _main_output(study, samples, seed, workers)

    means, errors = np.zeros((2, len(_VARIABLES), len(names), len(tops)))
    doubted: list[tuple[str, Doubt]] = []
    for s, name in enumerate(names):  # One at a time, since each needs a row for every step.
        model = TracedModel([study._scenarios[name]])
        table = _trace(model.models[0], tops, main)
        sampler = MonteCarlo(model, seed, samples)
        for value in (value for row in table for value in row):
            sampler.keep_mean(value)
        sampler.sample(samples, workers, "Ranking the steps")

        doubts = sampler.doubts()
        for k, (leaf, row) in enumerate(zip(tops, table, strict=True)):
            means[:, s, k], _, errors[:, s, k] = np.transpose([sampler.mean(v) for v in row])
            wholes = (1.0, *means[[1, 1, 3, 3], s, k])
            for v, (value, whole) in enumerate(zip(row, wholes, strict=True)):
                if (doubt := doubts.get((value, None))) and doubt.counts_beside(whole):
                    # A step that seldom matters is common, so a small doubt only widens the error.
                    errors[v, s, k] += doubt.missed
                    if doubt.missed > _NOTICEABLE * whole:
                        doubted.append((f"the step {quoted(leaf)} ({name})", doubt))

    found = dict(zip(_VARIABLES, np.maximum(means, 0), strict=True))
    found |= {f"{n}_se": e for n, e in zip(_VARIABLES, errors, strict=True) if "mean" not in n}
    fall, top_mean = found["fall"], found["top_mean"]
    found["fall_fraction"] = np.divide(fall, top_mean, np.zeros_like(fall), where=top_mean > 0)
    variables: dict[str, Any] = {n: (("scenario", "step"), values) for n, values in found.items()}
    variables["headline_mean"] = ("scenario", found["headline_mean"][:, 0])

    coords = scenario_coords(study, names) | {
        "step": labels(tops),
        "step_title": ("step", labels(baseline.tasks[leaf].title for leaf in tops)),
        "top": ("step", labels(tops.values())),
        "headline": np.array(main, object),
        "headline_title": np.array(output_coords(study, [main])["output_title"][1][0], object),
    }
    settings = attributes(study, "steps", doubt_notes(doubted), seed=seed, samples=samples)
    return xr.Dataset(variables, coords, settings)


@np.errstate(all="ignore")
def _main_output(study: Study, samples: int, seed: int, workers: Workers) -> str:
    """The headline output, or the one with the highest mean in the baseline if there are several."""
    if len(study.headline) == 1:
        return study.headline[0]
    model = TracedModel([study._scenarios[BASELINE]])
    values = {name: model.models[0].value(name) for name in study.headline}
    sampler = MonteCarlo(model, seed, samples)
    for value in values.values():
        sampler.keep_mean(value)
    sampler.sample(samples, workers, stage=None)
    return max(values, key=lambda name: sampler.mean(values[name]).mean)


@np.errstate(all="ignore")
def _trace(model: ScenarioModel, tops: dict[str, str], main: str) -> list[tuple[Value, ...]]:
    """The variables of each leaf."""

    def falls(output: str) -> dict[str, Value]:
        return {
            leaf: model.value(output) - model.value_from(output, hep)
            for leaf, hep in without_each_leaf(model, model.task_of(output))
        }

    worst = worst_shares([model.value(leaf) for leaf in tops])
    in_tree = {leaf: fall for top in model.scenario.roots for leaf, fall in falls(top).items()}
    in_headline = falls(main)
    return [
        (share, model.value(top), in_tree[leaf], model.value(main), in_headline.get(leaf, 0.0))
        for share, (leaf, top) in zip(worst, tops.items(), strict=True)
    ]
