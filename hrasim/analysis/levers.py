"""Levers: what the mean becomes if one condition is made better or worse."""

import dataclasses
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection
from hrasim.analysis.results import attributes, labels, output_coords
from hrasim.analysis.simulate import ratio_of_means
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.engine.workers import Workers
from hrasim.methods.effects import Effect
from hrasim.model.traced import TracedModel
from hrasim.study.structure import BASELINE, Scenario, Study

DEFAULT_SAMPLES = 100_000
_MOVES = {
    "best": ("improve", 1.0),
    "better": ("improve", 0.5),
    "as_is": None,
    "worse": ("worsen", 0.5),
    "worst": ("worsen", 1.0),
}
_VARIABLES = ("mean", "mean_se", "ratio_of_means", "ratio_of_means_se")


def levers(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Any = None,
) -> xr.Dataset:
    """The baseline's mean with each CPC, EPC or SLIM factor moved, on common random numbers.

    `better` and `worse` move one level, or halfway to the end of a scale. `ratio_of_means` is the
    mean as it is, divided by the mean with the lever moved.
    """
    arguments.require_study(study)
    names = arguments.chosen("output", outputs, study.outputs, study.headline)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(study, seed)
    workers = arguments.chosen_workers(threads, client)
    baseline = study._scenarios[BASELINE]
    cpcs = {
        name: cpc.title for name, cpc in baseline.method.conditions.items() if baseline.contexts
    }
    titles = cpcs | baseline.method.epcs(baseline.method_steps)

    found = np.zeros((len(_VARIABLES), len(names), len(titles), len(_MOVES)))
    with watcher.get().stage("Levers", len(titles)) as advance:
        for k, lever in enumerate(titles):
            found[:, :, k] = _pull(baseline, lever, names, samples, seed, workers)
            advance(1)

    coords = output_coords(study, names) | {
        "lever": labels(titles),
        "lever_title": ("lever", labels(titles.values())),
        "kind": ("lever", labels("cpc" if lever in cpcs else "epc" for lever in titles)),
        "setting": labels(_MOVES),
    }
    variables = {
        name: (("output", "lever", "setting"), v) for name, v in zip(_VARIABLES, found, strict=True)
    }
    notes = [] if titles else ["There are no levers, since no step has a CPC, an EPC or a rating."]
    return xr.Dataset(
        variables, coords, attributes(study, "levers", notes, seed=seed, samples=samples)
    )


def _pull(
    baseline: Scenario, lever: str, outputs: list[str], samples: int, seed: int, workers: Workers
) -> np.ndarray:
    """The variables, by output and setting."""
    effects = [
        (Effect(move[0], lever, move[1], relative=True),) if move else ()
        for move in _MOVES.values()
    ]
    model = TracedModel(dataclasses.replace(baseline, effects=moved) for moved in effects)
    as_is = effects.index(())
    sampler = MonteCarlo(model, seed, samples)
    with np.errstate(all="ignore"):
        table = [[setting.value(name) for setting in model.models] for name in outputs]
    for row in table:
        for value in row:
            sampler.keep_mean(value)
            sampler.keep_mean(row[as_is] - value)
    sampler.sample(samples, workers, stage=None)

    def read(value: Any, unmoved: Any) -> tuple[float, ...]:
        moments = sampler.mean(value)
        ratio = ratio_of_means(sampler.mean(unmoved), moments, sampler.mean(unmoved - value))
        return moments.mean, moments.mean_se, *ratio

    return np.array([[read(value, row[as_is]) for value in row] for row in table]).transpose(
        2, 0, 1
    )
