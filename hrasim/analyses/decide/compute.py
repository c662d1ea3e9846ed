"""The scenarios as risk control options: which is best, how surely, and what is worth finding out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, bad_argument
from hrasim.analyses.common.datasets import attributes, labels, output_coords, scenario_coords
from hrasim.analyses.common.estimates import estimated_mean
from hrasim.analyses.common.groups import Groups, groups_setting
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sample_points import IMPORTANCE, study_points
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.common.tolerability import Tolerability
from hrasim.analyses.decide.value_of_information import Regression
from hrasim.analyses.simulate.compute import QUANTILES
from hrasim.engine.cdfs import Cdfs
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.errors import StudyError, listed, quoted
from hrasim.kernels.layout import TIE
from hrasim.model.appraisal import Appraisal, HasAppraisal
from hrasim.model.model import Model
from hrasim.model.recording import Recording
from hrasim.model.tolerability import INTOLERABLE
from hrasim.notes import Note, Severity
from hrasim.results.values import Estimate
from hrasim.study.study import Study, model_of
from hrasim.symbolic.functions import largest, total, where_less
from hrasim.symbolic.graph import Value

_TERMS = ("cost", "lives_saved", "benefit")


@public
def decide(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    output: str | None = None,
    threads: int | None = None,
    client: Client = None,
    *,
    groups: Groups = None,
) -> xr.Dataset:
    """Compare the scenarios as risk control options.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, optional
        Draws from the prior. The default is the study's own.
    seed : int, optional
        The default is the study's own.
    output : str, optional
        Takes the gain in this output as the net benefit. The default is the study's economics, or else
        its headline, if that is one output.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    groups : dict, optional
        Joins factors under new names, as in ``{"nominal values": "nominal/*"}``, for the value of
        learning them together.

    Returns
    -------
    xarray.Dataset
        ``net_benefit``, ``gcaf``, ``ncaf`` and ``p_best`` by scenario; the ``best``; ``evpi``, the most
        that any further study is worth; and ``evppi`` by factor. With criteria, ``tolerable`` by
        scenario too, and the choice is among the tolerable ones, if any is.

    Examples
    --------
    >>> import hrasim
    >>> delay = {"value": {"uniform": [0, 10]}, "unit": "h"}
    >>> tug = {"quantities": {"delay": 4}}
    >>> study = hrasim.load_study({"quantities": {"delay": delay}, "scenarios": {"tug": tug}})
    >>> found = hrasim.decide(study)
    >>> found["best"].item(), round(found["evpi"].item(), 1)
    ('tug', 0.8)
    """
    model = model_of(study)
    name = _chosen_output(model, output)
    samples = arguments.chosen_samples(samples, model.defaults.samples)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)
    recording = model.record()
    benefits, appraisals, stake = _net_benefits(model, recording, name)
    judged, candidates, doubts_of_regions = _tolerable(model, recording, samples, seed, workers)
    eligible = [benefits[k] for k in candidates]
    # Options within round-off of each other tie.
    most, slack = largest(eligible), TIE * abs(stake)
    leads = [
        where_less(benefit, most - slack, 0.0, 1.0) if k in candidates else 0.0
        for k, benefit in enumerate(benefits)
    ]
    share = 1 / total(leads)
    rows: dict[str, list[Value]] = {
        "net_benefit": benefits,
        "p_cost_effective": [where_less(slack, benefit, 1.0, 0.0) for benefit in benefits],
        "p_best": [lead * share for lead in leads],
        **{
            term: [getattr(appraisal, term) for appraisal in appraisals]
            for term in (*_TERMS, "value_of_life")
        },
        "regret": [most - benefit for benefit in benefits],
    }
    sampler = MonteCarlo(recording, study_points(model, seed), samples, of_probabilities=False)
    for value in (stake, *(value for row in rows.values() for value in row)):
        sampler.keep_mean(value)
    for value in benefits:
        sampler.keep_distribution(value)
    sampler.sample(samples, workers, "Weighing the options")
    found: dict[str, Any] = {}
    for key, row in rows.items():
        means = [estimated_mean(sampler, value) for value in row]
        if not row:  # Without economics there are no costs, lives or losses.
            means = [Estimate(math.nan, math.nan) for _ in benefits]
        found[key], found[f"{key}_se"] = np.transpose(means)
    size = abs(sampler.mean(stake).mean)
    sizes = np.round(found["net_benefit"] / (size or 1), 12)
    best, *others = sorted(candidates, key=lambda k: -sizes[k])
    found |= _cost_effectiveness(found, size)
    unweighted = SamplePoints(seed, fits_evidence=sampler.points.fits_evidence)
    regression = Regression(recording, eligible, groups, unweighted, samples, sampler.kept, workers)
    information = list(regression.values(candidates.index(best)))
    names, levels = list(model.scenarios), np.array(QUANTILES)
    cdfs = Cdfs([sampler.cdf(value) for value in benefits])
    of_all: dict[str, Any] = {
        "best": labels([names[best]]).reshape(()),
        "runner_up": labels([names[others[0]] if others else ""]).reshape(()),
        "margin": math.nan,
        "margin_se": math.nan,
        "evpi": max(found.pop("regret")[best], 0.0),
        "evpi_se": found.pop("regret_se")[best],
        "value_of_life": found.pop("value_of_life")[0],
        "value_of_life_se": found.pop("value_of_life_se")[0],
    }
    if others:
        of_all["margin"] = found["net_benefit"][best] - found["net_benefit"][others[0]]
        of_all["margin_se"] = regression.error_of_difference(
            *map(candidates.index, (best, others[0]))
        )
    variables = (
        {key: ("scenario", values) for key, values in found.items()}
        | of_all
        | {
            "net_benefit_band": (("scenario", "quantile"), cdfs.quantiles(levels)),
            "net_benefit_band_se": (("scenario", "quantile"), cdfs.quantile_errors(levels)),
            "evppi": (
                "factor",
                np.array([learning.value for learning in information], dtype=float),
            ),
            "evppi_se": (
                "factor",
                np.array([learning.error for learning in information], dtype=float),
            ),
            "evppi_reason": ("factor", labels(learning.reason for learning in information)),
        }
    )
    coords = (
        scenario_coords(model, names)
        | output_coords(model, [name])
        | {
            "quantile": levels,
            "factor": labels(learning.factor.name for learning in information),
            "factor_title": ("factor", labels(learning.factor.title for learning in information)),
        }
    )
    doubts = sampler.missed_tails()
    doubted = [
        (f"the net benefit of {quoted(option)}", doubt)
        for option, value in zip(names, benefits, strict=True)
        if (doubt := doubts.get((value, None))) and doubt.exceeds_round_off_of(size)
    ]
    notes = (
        doubts_of_regions
        + sampler.notes
        + doubt_notes(doubted, model.defaults.sampler != IMPORTANCE)
    )
    if wide := [learning.factor.name for learning in information if learning.reason]:
        notes.append(
            Note(
                "information-unknown",
                Severity.CAUTION,
                f"The value of learning {listed(wide)} is not known, as there are too many "
                "cases to regress on.",
            )
        )
    effective = sampler.kept if model.evidence or sampler.proposal else None
    settings = attributes(
        model, "decide", notes,
        seed=seed, samples=samples, effective_samples=effective, groups=groups_setting(groups),
    )  # fmt: skip
    result = xr.Dataset(variables, coords, settings)
    result.update(judged)
    return result


def _tolerable(
    model: Model, recording: Recording, samples: int, seed: int, workers: Workers
) -> tuple[xr.Dataset, list[int], list[Note]]:
    """Return the variables of the criteria, the places of the scenarios to choose among, and any doubts.

    Those are the tolerable ones, or all if none is.
    """
    every = list(range(len(model.scenarios)))
    if not model.has_criteria:
        return xr.Dataset(), every, []
    sampler = MonteCarlo(recording, study_points(model, seed), samples, of_probabilities=False)
    tolerability = Tolerability(recording, sampler)
    sampler.sample(samples, workers, "Judging the risks")
    judged = tolerability.dataset()
    is_tolerable = (judged["region"].values != INTOLERABLE).all(axis=1)
    judged["tolerable"] = ("scenario", is_tolerable)
    return judged, np.flatnonzero(is_tolerable).tolist() or every, list(tolerability.notes())


def _chosen_output(model: Model, output: str | None) -> str:
    if len(model.scenarios) < 2:
        raise StudyError("There is nothing to decide between. Add scenarios, one for each option.")
    default = [model.goal] if model.goal else model.headline.outputs
    first, *others = arguments.chosen("output", output, model.quantities, default)
    if others:
        raise bad_argument("output", f"say which to decide by: {listed([first, *others], 'or')}.")
    return first


def _net_benefits(
    model: Model, recording: Recording, name: str
) -> tuple[list[Value], list[Appraisal], Value]:
    """Return each scenario's net benefit in the output `name`, its appraisal, and the stake.

    There are appraisals only if that output is the study's economic goal. The stake is the size
    beside which a difference may be mere round-off.
    """
    for values in recording.scenarios:  # So that every factor is listed, whether it acts or not.
        for quantity in model.quantities:
            values.uncapped(quantity)
    outputs = [values.value(name) for values in recording.scenarios]
    if name == model.goal:
        appraisals = []
        for values in recording.scenarios:
            part = values.scenario.part_of[name]
            assert isinstance(part, HasAppraisal)
            appraisals.append(part.appraisal(values))
        return outputs, appraisals, appraisals[0].stake
    sign = 1 if model.quantities[name].better == "higher" else -1
    return [sign * (output - outputs[0]) + 0.0 for output in outputs], [], outputs[0]


def _cost_effectiveness(found: dict[str, Any], stake: float) -> dict[str, Any]:
    """Return each option's gross and net costs of averting a fatality, from the means in `found`."""
    cost, lives, benefit = (found[term] for term in _TERMS)
    reasons = _reasons(
        lives, found["lives_saved_se"], TIE * stake / (found["value_of_life"][0] or math.inf)
    )
    saved = np.where(reasons == "", lives, np.nan)
    return {"gcaf": cost / saved, "ncaf": (cost - benefit) / saved, "reason": reasons}


def _reasons(lives: Sequence[float], errors: Sequence[float], round_off: float) -> np.ndarray:
    """Return why each scenario has no cost for a life saved. The reason is empty if it has one."""
    reasons = ["it is the baseline"]
    for saved in map(Estimate, lives[1:], errors[1:]):
        if math.isnan(saved.value):
            reasons.append("the comparison is not by the study's economics")
        elif saved.value <= round_off:
            reasons.append("it saves no lives")
        elif not saved.is_clear_of_zero:
            reasons.append("it cannot be shown to save lives with this many samples")
        else:
            reasons.append("")
    return labels(reasons)
