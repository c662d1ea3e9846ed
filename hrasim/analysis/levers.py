"""Levers: what the mean becomes if one condition is made better or worse."""

import dataclasses
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection
from hrasim.analysis.public import public
from hrasim.analysis.results import attributes, labels, output_coords
from hrasim.analysis.simulate import ratio_of_means
from hrasim.analysis.simulation_notes import doubt_notes
from hrasim.engine.doubts import Doubt
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.engine.workers import Workers
from hrasim.errors import quoted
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
_GIVEN_BY_NATURE = ("time_of_day", "environmental_condition")
_VARIABLES = ("mean", "mean_se", "ratio_of_means", "ratio_of_means_se")


@public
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
    doubted: list[tuple[str, Doubt]] = []
    with watcher.get().stage("Levers", len(titles)) as advance:
        for k, lever in enumerate(titles):
            found[:, :, k], doubts = _pull(baseline, lever, names, samples, seed, workers)
            doubted += [(f"the lever {quoted(lever)}", doubt) for doubt in doubts]
            advance(1)

    coords = output_coords(study, names) | {
        "lever": labels(titles),
        "lever_title": ("lever", labels(titles.values())),
        "kind": ("lever", labels("cpc" if lever in cpcs else "epc" for lever in titles)),
        "setting": labels(_MOVES),
    }
    variables: dict[str, Any] = {
        name: (("output", "lever", "setting"), v) for name, v in zip(_VARIABLES, found, strict=True)
    }
    notes = [] if titles else ["There are no levers, since no step has a CPC, an EPC or a rating."]
    assessed = [baseline.assessed_conditions(name) for name in names]
    caveats = [[_caveat(lever, own.get(lever, {True})) for lever in titles] for own in assessed]
    variables["caveat"] = (("output", "lever"), np.array(caveats, dtype=object))
    notes += doubt_notes(doubted)
    return xr.Dataset(
        variables, coords, attributes(study, "levers", notes, seed=seed, samples=samples)
    )


def _caveat(lever: str, is_assessed: set[bool]) -> str:
    caveats = []
    if False in is_assessed:
        caveats.append("nobody assessed it" + (" for some steps" if True in is_assessed else ""))
    if lever in _GIVEN_BY_NATURE:
        caveats.append("it can seldom be chosen")
    return ", and ".join(caveats)


def _pull(
    baseline: Scenario, lever: str, outputs: list[str], samples: int, seed: int, workers: Workers
) -> tuple[np.ndarray, list[Doubt]]:
    """The variables, by output and setting, and any doubts about their errors."""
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

    doubts = sampler.doubts()
    serious = [
        doubt
        for row in table
        for value in (*row, *(row[as_is] - moved for moved in row))
        if (doubt := doubts.get((value, None)))
        and doubt.counts_beside(sampler.mean(row[as_is]).mean)
    ]
    variables = np.array([[read(value, row[as_is]) for value in row] for row in table])
    return variables.transpose(2, 0, 1), serious
