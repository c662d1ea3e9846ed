"""The calls to the library that the live answer is made of."""

from dataclasses import replace
from typing import NamedTuple

from hrasim.analyses.common.arguments import chosen_workers
from hrasim.analyses.common.public import quietly
from hrasim.analyses.common.sample_points import IMPORTANCE, aimed_points
from hrasim.analyses.common.sensitivity.view import Ranking
from hrasim.analyses.decide.compute import decide
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.evaluate.compute import evaluate
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.levers.compute import levers
from hrasim.analyses.levers.view import LeverEffects, LeverRanking
from hrasim.analyses.shapley.compute import shapley
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.compute import QUANTILES, Request, simulate_request
from hrasim.analyses.simulate.draws import DRAW_BYTES
from hrasim.analyses.simulate.view import Bands, Observation
from hrasim.analyses.sobol.compute import sobol
from hrasim.analyses.sobol.view import Sobol
from hrasim.engine.sample_points import SamplePoints
from hrasim.errors import StudyError
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.model.tolerability import HasCriteria
from hrasim.study.study import Study, model_of

QUICK = 2**15
_MOST_REFINED = 2**20
_FOR_A_RANKING = 2048


class Sampling(NamedTuple):
    samples: int
    sampler: str

    @classmethod
    def of(cls, bands: Bands) -> "Sampling":
        return cls(bands.about.settings["samples"], bands.about.settings["sampler"])


class ControlMode(NamedTuple):
    name: str
    note: str


class Refined(NamedTuple):
    bands: Bands
    tasks: Bands
    decision: Decision | str | None


def final_sampling(study: Study) -> Sampling:
    defaults = model_of(study).defaults
    return Sampling(min(defaults.samples, _MOST_REFINED), defaults.sampler)


def quick_points(study: Study) -> SamplePoints | None:
    """Return points that are aimed at this study, if they can serve for its next edits too.

    Any aim gives a sound estimate, and fitting one takes longer than sampling. But an aim is
    fitted around the evidence's proposal, and holds only with that.
    """
    model = model_of(study)
    if model.is_updated or final_sampling(study).samples <= QUICK:
        return None
    return aimed_points(model, model.defaults.seed, model.defaults.limits)


def first_estimate(study: Study, earlier_points: SamplePoints | None = None) -> Bands:
    """Return the headline's bands from few samples, or the final ones if those will not do.

    The few are importance samples, whatever the study's own sampler.
    """
    model, final = model_of(study), final_sampling(study)
    if final.samples > QUICK:
        points = None if model.is_updated else earlier_points
        try:
            return _headline(study, Sampling(QUICK, IMPORTANCE), points)
        except StudyError:  # Under the evidence they may be worth too few.
            if not model.is_updated:
                raise
    return _headline(study, final)


def refined_estimate(study: Study) -> Refined:
    sampling = final_sampling(study)
    tasks = every_output(study, sampling)
    bands = _headline(study, sampling) if len(model_of(study).scenarios) > 1 else tasks
    return Refined(bands, tasks, decision_of(study, sampling))


def _headline(study: Study, sampling: Sampling, points: SamplePoints | None = None) -> Bands:
    """The net benefit comes too, so that a change in it can be told from noise."""
    model = model_of(study)
    judged = (
        n for part in model.baseline.parts if isinstance(part, HasCriteria) for n in part.quantities
    )
    outputs = list(dict.fromkeys([*study.headline, *([model.goal] if model.goal else []), *judged]))
    request = Request.of(model, sampling.samples, None, outputs, QUANTILES, None, sampling.sampler)
    points, workers = points and points._replace(seed=request.seed), chosen_workers(None, None)
    return Bands(
        simulate_request(model, request, workers, DRAW_BYTES, points, with_input_draws=False)
    )


def every_output(study: Study, sampling: Sampling) -> Bands:
    """Return the bands of the baseline alone, on the draws that it has beside the options."""
    return _of_the_baseline(model_of(study), sampling, None)


def _of_the_baseline(model: Model, sampling: Sampling, outputs: list[str] | None) -> Bands:
    request = Request.of(model, sampling.samples, None, outputs, QUANTILES, None, sampling.sampler)
    alone = replace(model, scenarios={BASELINE: model.baseline})
    workers, points = chosen_workers(None, None), request.points(model)
    return Bands(simulate_request(alone, request, workers, draw_bytes=0, points=points))


def decision_of(study: Study, sampling: Sampling) -> Decision | str | None:
    """Return the decision, or why it failed, or None if there is nothing to weigh."""
    model = model_of(study)
    if not model.goal or len(model.scenarios) < 2:
        return None
    try:
        return Decision(quietly(decide)(study, sampling.samples))
    except StudyError as error:
        return str(error)


def expected_counts(study: Study) -> list[Observation]:
    """Return what the prior expects of each piece of evidence, even if no sample agrees with it."""
    model = model_of(study)
    if not model.evidence:
        return []
    unweighted = replace(model, evidence=tuple(replace(e, weight=0.0) for e in model.evidence))
    try:
        found = _of_the_baseline(unweighted, final_sampling(study), [model.evidence[0].output])
    except StudyError:
        return []
    pairs = zip(found.observations, model.evidence, strict=True)
    return [observation._replace(weight=evidence.weight) for observation, evidence in pairs]


def control_mode(study: Study, name: str) -> ControlMode | None:
    if name not in study.outputs:
        return None
    points = Points(quietly(evaluate)(study, name))
    mode = points.detail("control_mode")
    return ControlMode("" if mode is None else mode.item(), points.outside_mode_note)


def rankings(study: Study, output: str) -> tuple[Ranking | None, LeverRanking | None]:
    analysis, kind = (shapley, Shapley) if model_of(study).has_correlations else (sobol, Sobol)
    try:
        shares = kind(quietly(analysis)(study, _FOR_A_RANKING, outputs=output, scenarios=BASELINE))  # type: ignore[operator]
        moves = LeverEffects(quietly(levers)(study, QUICK, outputs=output))
    except StudyError:
        return None, None
    return shares.leading_ranking(BASELINE, shares.main_output), moves.ranking(moves.main_output)
