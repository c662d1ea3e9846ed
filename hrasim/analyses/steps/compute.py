"""Which step to fix first."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.datasets import attributes, labels, scenario_coords
from hrasim.analyses.common.main_output import main_output
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sample_points import IMPORTANCE, study_points
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.errors import quoted
from hrasim.kernels.layout import TIE
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.steps import forced_steps
from hrasim.study.study import Study, model_of
from hrasim.symbolic.functions import largest, total, where_less
from hrasim.symbolic.graph import Value

DEFAULT_SAMPLES = 100_000
_NOTICEABLE = 0.01  # of the mean that a fall is a part of


class _Estimate(NamedTuple):
    """One variable of one step, and the value whose mean it is a part of."""

    name: str
    step: int
    value: Value
    whole: Value


@public
def rank_steps(
    study: Study,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    threads: int | None = None,
    client: Client = None,
    *,
    scenarios: Selection = None,
) -> xr.Dataset:
    """Find what is gained if each step never fails.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, default 100,000
    seed : int, optional
        The default is the study's own.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    scenarios : str or list of str, optional
        The default is every scenario.

    Returns
    -------
    xarray.Dataset
        By scenario and step: ``headline_fall``, how far the mean of the main headline output falls;
        ``fall``, the same for the step's top task, with ``birnbaum``, ``raw`` and ``rrw``; and
        ``p_worst``, its chance of having the highest HEP.

    Examples
    --------
    >>> import hrasim
    >>> steps = [{"id": "look", "hep": 0.03}, {"id": "turn", "hep": 0.01}]
    >>> top = {"id": "evade", "relation": "serial", "dependence": "low", "steps": steps}
    >>> hrasim.rank_steps(hrasim.load_study({"tasks": [top]}))["fall_fraction"].values
    array([[0.75, 0.25]])
    """
    model = model_of(study)
    names = arguments.chosen("scenario", scenarios, model.scenarios, model.scenarios)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)
    tops, main = model.steps, main_output(model, None, samples, seed, workers)

    variables = [
        "p_worst",
        "p_worst_se",
        "top_mean",
        "fall",
        "fall_se",
        "headline_fall",
        "headline_fall_se",
        "birnbaum",
        "birnbaum_se",
        "if_never",
    ]
    found = {name: np.zeros((len(names), len(tops))) for name in variables}
    points = study_points(model, seed)
    headline_means, doubted, notes = [], [], []
    for s, scenario in enumerate(names):  # One at a time, since each needs a row for every step.
        recording = model.record([scenario])
        [values] = recording.scenarios
        estimates = list(_estimates(values, tops, main))
        sampler = MonteCarlo(recording, points, samples, model.are_probabilities([main]))
        for value in (*(estimate.value for estimate in estimates), values.value(main)):
            sampler.keep_mean(value)
        sampler.sample(samples, workers, "Ranking the steps")

        headline_means.append(sampler.mean(values.value(main)).mean)
        doubts, notes = sampler.missed_tails(), sampler.notes
        for name, k, value, whole in estimates:
            (mean, _, error), size = sampler.mean(value), abs(sampler.mean(whole).mean)
            if (doubt := doubts.get((value, None))) and doubt.exceeds_round_off_of(size):
                # A step that seldom matters is common, so a small doubt only widens the error.
                error += doubt.missed
                if doubt.missed > _NOTICEABLE * size:
                    doubted.append((f"the step {quoted(list(tops)[k])} ({scenario})", doubt))
            found[name][s, k] = 0.0 if -TIE * size <= mean < 0 else mean
            if f"{name}_se" in found:
                found[f"{name}_se"][s, k] = error

    fall, top_mean = found["fall"], found["top_mean"]
    found["fall_fraction"] = np.divide(fall, top_mean, np.zeros_like(fall), where=top_mean > 0)
    never = found.pop("if_never")
    with np.errstate(all="ignore"):
        found["raw"], found["rrw"] = (never + found["birnbaum"]) / top_mean, top_mean / never
    result = xr.Dataset(
        {name: (("scenario", "step"), values) for name, values in found.items()},
        scenario_coords(model, names) | _coords(model, main),
        attributes(
            model,
            "steps",
            [*notes, *doubt_notes(doubted, model.defaults.sampler != IMPORTANCE)],
            seed=seed,
            samples=samples,
        ),
    )
    return result.assign(headline_mean=("scenario", headline_means))


def _coords(model: Model, main: str) -> dict[str, Any]:
    tops = model.steps
    quantity = model.quantities[main]
    facts = {
        f"headline_{fact}": np.array(getattr(quantity, fact), object)
        for fact in ("title", "unit", "kind", "better")
    }
    return {
        "step": labels(tops),
        "step_title": ("step", labels(model.quantities[step].title for step in tops)),
        "top": ("step", labels(tops.values())),
        "headline": np.array(main, object),
        **facts,
    }


def _estimates(values: Evaluation, tops: dict[str, str], main: str) -> Iterator[_Estimate]:
    """Yield the values whose means rank each step. `tops` maps each step to its top task."""
    worst = _worst_shares([values.value(step) for step in tops]) if tops else []
    for k, (step, at_hep) in enumerate(forced_steps(values)):
        without, failed = at_hep(0.0), at_hep(1.0)
        top, headline = values.value(tops[step]), values.value(main)
        yield _Estimate("p_worst", k, worst[k], 1.0)
        yield _Estimate("top_mean", k, top, top)
        yield _Estimate("fall", k, top - without.value(tops[step]), top)
        always, never = failed.value(tops[step]), without.value(tops[step])
        yield _Estimate("birnbaum", k, always - never, top)
        yield _Estimate("if_never", k, never, top)
        yield _Estimate("headline_fall", k, headline - without.value(main), headline)


def _worst_shares(heps: Sequence[Value]) -> list[Value]:
    """Return 1 for the highest HEP and 0 for each other. Steps that tie split the 1 evenly."""
    threshold = largest(heps) * (1 - TIE)
    leads = [where_less(hep, threshold, 0.0, 1.0) for hep in heps]
    share = 1 / total(leads)
    return [lead * share for lead in leads]
