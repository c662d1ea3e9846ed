"""Uncertainty bands, and each scenario against the baseline."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, Selection
from hrasim.analyses.common.datasets import attributes, output_coords, scenario_coords
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sample_points import IMPORTANCE, aimed_points
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.common.tolerability import Tolerability
from hrasim.analyses.evaluate.compute import point_values
from hrasim.analyses.simulate.beliefs import beliefs_of
from hrasim.analyses.simulate.caps import cap_notes
from hrasim.analyses.simulate.draws import DRAW_BYTES, first_draws
from hrasim.analyses.simulate.histogram_origins import narrow_origins
from hrasim.analyses.simulate.intermediate_means import Averages
from hrasim.analyses.simulate.precision_notes import simulation_notes
from hrasim.analyses.simulate.predictive_checks import clash_notes, predictive_checks
from hrasim.analyses.simulate.prior import prior_of
from hrasim.analyses.simulate.sobol_dimensions import column_order
from hrasim.analyses.simulate.tolerance import MOST_SAMPLES_FOR_RTOL, RTOL, sample_to_tolerance
from hrasim.engine.cdfs import Cdfs, read_in_batches
from hrasim.engine.error_diagnostics import MissedTail
from hrasim.engine.memory import require_memory
from hrasim.engine.monte_carlo import Moments, MonteCarlo
from hrasim.engine.sample_points import MOST_SOBOL_SAMPLES, SamplePoints
from hrasim.engine.workers import Workers
from hrasim.errors import quoted
from hrasim.format.numbers import ANY_NUMBER, PROBABILITY
from hrasim.kernels.layout import TIE
from hrasim.model.evaluation import CAP_THRESHOLD, Peaks
from hrasim.model.model import Model
from hrasim.model.quantity import Quantity
from hrasim.model.recording import Recording
from hrasim.results.about import BY_OUTPUT
from hrasim.study.study import Study, model_of
from hrasim.symbolic.functions import is_constant
from hrasim.symbolic.graph import Value, same

QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)

_HISTOGRAM_BINS = 100
_CHANCES = np.append(np.linspace(1, 0.3, 35, endpoint=False), np.geomspace(0.3, 1e-4, 115))
_BYTES_FOR_AN_OUTPUT = 8000  # its variables, and its nodes in the graph
_VARIABLES: dict[str, tuple[str, ...]] = {
    "mean": (),
    "mean_se": (),
    "sd": (),
    "band": ("quantile",),
    "band_se": ("quantile",),
    "capped": (),
    "capped_within": (),
    "p_better": (),
    "p_worse": (),
    "reduction_factor": ("quantile",),
    "reduction_factor_se": ("quantile",),
    "ratio_of_means": (),
    "ratio_of_means_se": (),
    "mean_difference": (),
    "mean_difference_se": (),
    "uncertain": (),
    "differs": (),
    "exceeded": ("chance",),
    "histogram": ("bin",),
    "histogram_edges": ("edge",),
    "p_exceed": ("limit",),
    "p_exceed_se": ("limit",),
}
"""In a result's order, each with its dimensions after the scenario and the output."""


class _Output(NamedTuple):
    quantity: Quantity
    value: Value
    baseline: Value
    peaks: Peaks


class Request(NamedTuple):
    """The checked arguments of a simulation."""

    samples: int
    seed: int
    outputs: list[str]
    quantiles: np.ndarray
    limits: list[float]
    sampler: str
    rtol: float | None = None

    def points(self, model: Model) -> SamplePoints:
        if self.sampler == "random":
            return SamplePoints(self.seed)
        if self.samples > MOST_SOBOL_SAMPLES:
            raise arguments.bad_argument(
                "samples",
                f"{self.sampler} takes at most {MOST_SOBOL_SAMPLES:.2g}. Use fewer, or random.",
            )
        if self.sampler == IMPORTANCE:
            return aimed_points(model, self.seed, self.limits)
        return SamplePoints(self.seed, column_order(model))

    @classmethod
    def of(
        cls,
        model: Model,
        samples: object,
        seed: object,
        outputs: Selection,
        quantiles: object,
        limits: object,
        sampler: object = None,
    ) -> "Request":
        levels = sorted(arguments.checked_list("quantiles", quantiles, PROBABILITY))
        if not levels:
            raise arguments.bad_argument("quantiles", "the list is empty. Give at least one.")
        return cls(
            arguments.chosen_samples(samples, model.defaults.samples),
            arguments.chosen_seed(model, seed),
            arguments.chosen("output", outputs, model.quantities, model.quantities),
            np.array(levels),
            arguments.checked_list(
                "limits",
                model.defaults.limits if limits is None else limits,
                PROBABILITY if model.are_probabilities(model.quantities) else ANY_NUMBER,
            ),
            arguments.chosen_sampler(model, sampler),
        )


@public
def simulate(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Client = None,
    *,
    quantiles: Iterable[float] = QUANTILES,
    limits: float | Iterable[float] | None = None,
    rtol: float | None = None,
    sampler: str | None = None,
) -> xr.Dataset:
    """Sample the outputs in every scenario, with common random numbers.

    Parameters
    ----------
    study : Study
        From `load_study`.
    samples : int, optional
        The default is the study's own.
    seed : int, optional
        The default is the study's own.
    outputs : str or list of str, optional
        The default is every output.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    quantiles : list of float, optional
        The default is seven, from 0.025 to 0.975.
    limits : float or list of float, optional
        Adds the probability of exceeding each. The default is the study's own.
    rtol : float, optional
        Stop once the standard error of every mean and quantile is this fraction of it.
        `samples` is then the most to take, 1e8 by default.
    sampler : {"random", "sobol", "importance"}, optional
        Scrambled Sobol' points give smaller errors, above all at a power of two. Importance sampling
        also aims them at the headline's means and at `limits`. The default is the study's own.

    Returns
    -------
    xarray.Dataset
        ``mean``, ``sd`` and ``band`` by scenario and output, and each scenario against the
        baseline: ``ratio_of_means``, ``mean_difference`` and ``p_better``. A name that ends in
        ``_se`` is a standard error. With evidence these are the posterior's, beside ``prior_mean``
        and ``prior_band``, and ``prior_belief`` and ``posterior_belief`` give each uncertain CPC's
        chance of each level.

    Examples
    --------
    >>> import hrasim
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]})
    >>> bands = hrasim.simulate(study, samples=100_000)
    >>> round(bands["band"].sel(quantile=0.95).item(), 2)
    0.19
    """
    model = model_of(study)
    request = Request.of(model, samples, seed, outputs, quantiles, limits, sampler)
    if rtol is not None:
        most = arguments.chosen_samples(samples, MOST_SAMPLES_FOR_RTOL)
        request = request._replace(samples=most, rtol=arguments.checked("rtol", rtol, RTOL))
    workers = arguments.chosen_workers(threads, client)
    result = simulate_request(model, request, workers, DRAW_BYTES)
    if model.is_updated:
        result.update(beliefs_of(model, result, workers))
    return result


def simulate_request(
    model: Model,
    request: Request,
    workers: Workers,
    draw_bytes: int,
    points: SamplePoints | None = None,
    with_input_draws: bool = True,
) -> xr.Dataset:
    names, points = request.outputs, points or request.points(model)
    require_memory(
        len(names) * len(model.scenarios) * _BYTES_FOR_AN_OUTPUT,
        f"A result of {len(names):,} outputs in {len(model.scenarios)} scenarios",
        "Ask for fewer outputs, or cut scenarios.",
    )
    point = point_values(model.at_the_point(), names)
    recording = model.recorded(names)
    table = _trace(recording, names)
    values = [[output.value for output in row] for row in table]
    are_probabilities = model.are_probabilities(names) and not model.has_criteria
    sampler = MonteCarlo(recording, points, request.samples, are_probabilities)
    narrow = narrow_origins(recording, names)
    for column in zip(*table, strict=True):
        for output in column:
            _keep(sampler, output, request.limits, narrow.get(output.value, 0.0))
    averages = Averages(model, recording, names, sampler)
    tolerability = Tolerability(recording, sampler)
    checks = predictive_checks(recording, sampler) if len(model.evidence) > 1 else []
    notes = []
    if request.rtol is None:
        sampler.sample(request.samples, workers)
    else:
        every = {value for row in values for value in row}
        notes = sample_to_tolerance(
            sampler,
            every,
            request.quantiles,
            request.rtol,
            request.samples,
            workers,
        )

    coords = scenario_coords(model, model.scenarios) | output_coords(model, names)
    coords |= {"quantile": request.quantiles, "chance": _CHANCES} | (
        {"limit": request.limits} if request.limits else {}
    )
    result = xr.Dataset({"point": (BY_OUTPUT, point)} | _variables(sampler, table, request), coords)
    result.update(averages.dataset(model, request.quantiles))
    result.update(tolerability.dataset())
    notes += tolerability.notes()
    of_draws = sampler.points
    if request.sampler == IMPORTANCE:  # Random points, so that two studies' draws can be paired.
        of_draws = SamplePoints(request.seed, fits_evidence=of_draws.fits_evidence)
    result.update(
        first_draws(
            recording, values, of_draws, sampler.samples, sampler.kept, draw_bytes, with_input_draws
        )
    )
    if model.evidence:
        prior, disagreements = prior_of(
            recording, names, request.quantiles, points._replace(aim=None), sampler.samples, workers
        )
        result.update(prior.assign(effective_samples=sampler.kept))
        notes += [*disagreements, *clash_notes(checks), *sampler.notes]
    notes += cap_notes(
        result, recording, model.headline.outputs, sampler.points, sampler.samples, workers
    )
    can_aim = request.sampler != IMPORTANCE
    notes += doubt_notes(_doubted_means(sampler, table, model.scenarios, request.limits), can_aim)
    notes += simulation_notes(result, sampler.kept, can_aim)
    return result.assign_attrs(
        attributes(
            model,
            "simulate",
            notes,
            request.limits,
            seed=request.seed,
            samples=sampler.samples,
            rtol=request.rtol,
            sampler=request.sampler,
            weighted=1 if sampler.proposal else None,
            effective_samples=sampler.kept if model.evidence or sampler.proposal else None,
        )
    )


@np.errstate(all="ignore")
def _trace(recording: Recording, names: Sequence[str]) -> list[list[_Output]]:
    """Record the named outputs, and return them by scenario.

    A scenario is recorded at a time, which is then the kernels' order too, and keeps few rows
    alive.
    """
    return [
        [
            _Output(
                scenario.scenario.quantities[name],
                scenario.value(name),
                recording.scenarios[0].value(name),
                scenario.peaks(name),
            )
            for name in names
        ]
        for scenario in recording.scenarios
    ]


def _keep(sampler: MonteCarlo, output: _Output, limits: list[float], origin: float) -> None:
    """Ask the sampler for all that `_read` needs of an output. Its histogram starts at `origin`."""
    for limit in limits:
        sampler.keep_count_above(output.value, limit)
    sampler.keep_distribution(output.value, origin)
    sampler.keep_comparison(output.value, output.baseline)
    for peak in output.peaks:
        sampler.keep_count_above(peak, CAP_THRESHOLD)


def _read(sampler: MonteCarlo, output: _Output, limits: list[float]) -> dict[str, Any]:
    """Return the variables of one output in one scenario that need no histogram."""
    above = [sampler.fraction_above(output.value, limit) for limit in limits]
    errors = [sampler.fraction_error(output.value, limit) for limit in limits]
    moments = sampler.moments(output.value)
    comparison = sampler.comparison(output.value, output.baseline)
    is_lower_better = output.quantity.better == "lower"
    ratio, ratio_se = ratio_of_means(
        sampler.moments(output.baseline), moments, comparison.difference
    )
    return {
        "mean": moments.mean,
        "mean_se": moments.mean_se,
        "sd": moments.sd,
        "capped": sampler.fraction_above(output.peaks.direct, CAP_THRESHOLD),
        "capped_within": sampler.fraction_above(output.peaks.within, CAP_THRESHOLD),
        "p_better": comparison.p_lower if is_lower_better else comparison.p_higher,
        "p_worse": comparison.p_higher if is_lower_better else comparison.p_lower,
        "ratio_of_means": ratio,
        "ratio_of_means_se": sampler.ratio_error(output.value, output.baseline) or ratio_se,
        "mean_difference": comparison.difference.mean,
        "mean_difference_se": comparison.difference.mean_se,
        "uncertain": not is_constant(output.value),
        "differs": _can_differ(output.value, output.baseline),
    } | ({"p_exceed": above, "p_exceed_se": errors} if limits else {})


def _read_histograms(
    sampler: MonteCarlo, outputs: Sequence[_Output], levels: np.ndarray
) -> dict[str, np.ndarray]:
    """Return the variables that come from histograms, with a row for each output."""

    def band(cdfs: Cdfs) -> tuple[np.ndarray, ...]:
        return cdfs.quantiles(levels), cdfs.quantile_errors(levels)

    def whole(cdfs: Cdfs) -> tuple[np.ndarray, ...]:
        return *band(cdfs), cdfs.quantiles(1 - _CHANCES), *cdfs.coarse(_HISTOGRAM_BINS)

    of_values = read_in_batches((sampler.cdf(output.value) for output in outputs), whole)
    of_ratios = read_in_batches((sampler.ratio_cdf(o.value, o.baseline) for o in outputs), band)
    names = ["band", "band_se", "exceeded", "histogram_edges", "histogram"]
    names += ["reduction_factor", "reduction_factor_se"]
    return dict(zip(names, [*of_values, *of_ratios], strict=True))


def _doubted_means(
    sampler: MonteCarlo, table: list[list[_Output]], scenarios: Iterable[str], limits: list[float]
) -> Iterator[tuple[str, MissedTail]]:
    """Yield each mean, or change from the baseline, that rare cases put in doubt, named in words."""
    doubts = sampler.missed_tails()
    for scenario, row in zip(scenarios, table, strict=True):
        for output in row:
            name = output.quantity.name
            of_mean, change = (doubts.get((output.value, b)) for b in (None, output.baseline))
            if of_mean and of_mean.exceeds_round_off_of(sampler.moments(output.value).mean):
                yield f"the mean of {quoted(name)} ({scenario})", of_mean
            elif change and change.exceeds_round_off_of(sampler.moments(output.baseline).mean):
                yield f"the change in {quoted(name)} ({scenario})", change
            for limit in limits:
                flag = sampler.flag_above(output.value, limit)
                if flag is not None and (doubt := doubts.get((flag, None))):
                    yield f"the chance that {quoted(name)} passes {limit:g} ({scenario})", doubt


def _can_differ(value: Value, baseline: Value) -> bool:
    if is_constant(value) and is_constant(baseline):
        return not math.isclose(value, baseline, rel_tol=TIE)
    return not same(value, baseline)


def ratio_of_means(
    baseline: Moments, scenario: Moments, difference: Moments
) -> tuple[float, float]:
    """With its standard error, by the delta method. The difference gives the covariance.

    NaN if either mean is below 0, where a ratio would mislead.
    """
    if min(baseline.mean, scenario.mean) < 0:
        return np.nan, np.nan
    if scenario.mean == 0:
        return (np.inf if baseline.mean else 1.0), 0.0
    if baseline.mean == 0:
        return 0.0, 0.0
    ratio = baseline.mean / scenario.mean
    b, s, d = (moments.mean_se / baseline.mean for moments in (baseline, scenario, difference))
    covariance = (b * b + s * s - d * d) / 2
    return ratio, ratio * np.sqrt(np.maximum(b * b + (ratio * s) ** 2 - 2 * ratio * covariance, 0))


@np.errstate(all="ignore")
def _variables(sampler: MonteCarlo, table: list[list[_Output]], request: Request) -> dict[str, Any]:
    numbers: dict[object, int] = {}  # Steps and scenarios often have the same values.
    distinct: list[_Output] = []

    def number_of(output: _Output) -> int:
        key = (output.value, output.baseline, output.peaks, output.quantity.better)
        if key not in numbers:
            numbers[key] = len(distinct)
            distinct.append(output)
        return numbers[key]

    places = np.array([list(map(number_of, row)) for row in table])
    read = [_read(sampler, output, request.limits) for output in distinct]
    rows = {name: np.array([cell[name] for cell in read], dtype=float) for name in read[0]}
    rows |= _read_histograms(sampler, distinct, request.quantiles)
    return {
        name: ((*BY_OUTPUT, *extra_dims), rows[name][places])
        for name, extra_dims in _VARIABLES.items()
        if name in rows
    }
