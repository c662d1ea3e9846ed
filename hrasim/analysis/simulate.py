"""Uncertainty bands, and each scenario against the baseline."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hrasim.analysis import arguments
from hrasim.analysis.arguments import Selection
from hrasim.analysis.draws import DRAW_BYTES, first_draws
from hrasim.analysis.evaluate import point_models, point_values
from hrasim.analysis.results import BY_OUTPUT, Details, attributes, output_coords, scenario_coords
from hrasim.engine.memory import require_memory
from hrasim.engine.monte_carlo import Moments, MonteCarlo
from hrasim.errors import quoted
from hrasim.methods.base import Detail
from hrasim.model.formulas import CAP_THRESHOLD
from hrasim.model.outputs import Peaks
from hrasim.model.traced import TracedModel
from hrasim.reading.numbers import PROBABILITY
from hrasim.study.structure import Study
from hrasim.symbolic.graph import Value

QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)

_HISTOGRAM_BINS = 100
_BYTES_FOR_AN_OUTPUT = 6000  # its variables, and its nodes in the graph
_OFTEN_CAPPED = 0.01
_LOOSE_MEAN = 0.05
_EXTRA_DIMS = {
    "band": "quantile",
    "band_se": "quantile",
    "reduction_factor": "quantile",
    "reduction_factor_se": "quantile",
    "histogram": "bin",
    "histogram_edges": "edge",
}


class _Output(NamedTuple):
    value: Value
    baseline: Value
    peaks: Peaks
    averages: list[Detail]


def simulate(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    outputs: Selection = None,
    threads: int | None = None,
    client: Any = None,
    *,
    quantiles: Iterable[float] = QUANTILES,
) -> xr.Dataset:
    """Sample the outputs in every scenario, with common random numbers."""
    return simulate_within(DRAW_BYTES, study, samples, seed, outputs, threads, client, quantiles)


def simulate_within(
    draw_bytes: int,
    study: Study,
    samples: int | None,
    seed: int | None,
    outputs: Selection,
    threads: int | None,
    client: Any,
    quantiles: Iterable[float],
) -> xr.Dataset:
    arguments.require_study(study)
    names = arguments.chosen("output", outputs, study.outputs, study.outputs)
    samples = arguments.chosen_samples(samples, study._run.samples)
    seed = arguments.chosen_seed(study, seed)
    levels = np.array(sorted(arguments.checked_list("quantiles", quantiles, PROBABILITY)))
    workers = arguments.chosen_workers(threads, client)
    require_memory(
        len(names) * len(study.scenarios) * _BYTES_FOR_AN_OUTPUT,
        f"A result of {len(names):,} outputs in {len(study.scenarios)} scenarios",
        "Ask for fewer outputs, or cut scenarios.",
    )

    point = point_values(point_models(study), names)
    model = TracedModel(study._scenarios.values())
    table = _trace(model, names)
    sampler = MonteCarlo(model, seed, samples)
    for column in zip(*table, strict=True):
        for output in column:
            _keep(sampler, output)
    sampler.sample(samples, workers)

    result = xr.Dataset(
        {"point": (BY_OUTPUT, point)} | _variables(sampler, table, levels),
        scenario_coords(study, study.scenarios)
        | output_coords(study, names)
        | {"quantile": levels},
    )
    values = [[output.value for output in row] for row in table]
    result.update(_averages(sampler, table))
    result.update(first_draws(model, values, seed, sampler.samples, draw_bytes))
    notes = list(_notes(result, sampler.samples))
    return result.assign_attrs(
        attributes(study, "simulate", notes, seed=seed, samples=sampler.samples)
    )


@np.errstate(all="ignore")
def _trace(model: TracedModel, names: Sequence[str]) -> list[list[_Output]]:
    values = [[scenario.value(name) for name in names] for scenario in model.models]
    return [
        [
            _Output(value, baseline, scenario.peaks(name), list(scenario.step_averages(name)))
            for name, value, baseline in zip(names, row, values[0], strict=True)
        ]
        for scenario, row in zip(model.models, values, strict=True)
    ]


def _keep(sampler: MonteCarlo, output: _Output) -> None:
    sampler.keep_distribution(output.value)
    sampler.keep_comparison(output.value, output.baseline)
    for peak in output.peaks:
        sampler.keep_count_above(peak, CAP_THRESHOLD)
    for detail in output.averages:
        for value in detail.values:
            sampler.keep_mean(value)


def _read(sampler: MonteCarlo, output: _Output, levels: np.ndarray) -> dict[str, Any]:
    moments, cdf = sampler.moments(output.value), sampler.cdf(output.value)
    comparison = sampler.comparison(output.value, output.baseline)
    edges, histogram = cdf.coarse(_HISTOGRAM_BINS)
    ratio, ratio_se = ratio_of_means(
        sampler.moments(output.baseline), moments, comparison.difference
    )
    return {
        "mean": moments.mean,
        "mean_se": moments.mean_se,
        "sd": moments.sd,
        "band": cdf.quantiles(levels),
        "band_se": cdf.quantile_errors(levels),
        "capped": sampler.fraction_above(output.peaks.own, CAP_THRESHOLD),
        "capped_within": sampler.fraction_above(output.peaks.within, CAP_THRESHOLD),
        "p_better": comparison.p_better,
        "p_worse": comparison.p_worse,
        "reduction_factor": comparison.ratio.quantiles(levels),
        "reduction_factor_se": comparison.ratio.quantile_errors(levels),
        "ratio_of_means": ratio,
        "ratio_of_means_se": ratio_se,
        "mean_difference": comparison.difference.mean,
        "mean_difference_se": comparison.difference.mean_se,
        "histogram": histogram,
        "histogram_edges": edges,
    }


def ratio_of_means(
    baseline: Moments, scenario: Moments, difference: Moments
) -> tuple[float, float]:
    """With its standard error, by the delta method. The difference gives the covariance."""
    if baseline.mean == 0 or scenario.mean == 0:
        return (1.0 if baseline.mean == scenario.mean else np.inf if baseline.mean else 0.0), 0.0
    ratio = baseline.mean / scenario.mean
    b, s, d = (moments.mean_se / baseline.mean for moments in (baseline, scenario, difference))
    covariance = (b * b + s * s - d * d) / 2
    return ratio, ratio * np.sqrt(np.maximum(b * b + (ratio * s) ** 2 - 2 * ratio * covariance, 0))


@np.errstate(all="ignore")
def _variables(
    sampler: MonteCarlo, table: list[list[_Output]], levels: np.ndarray
) -> dict[str, Any]:
    read = [[_read(sampler, output, levels) for output in row] for row in table]
    return {
        name: (
            (*BY_OUTPUT, _EXTRA_DIMS[name]) if name in _EXTRA_DIMS else BY_OUTPUT,
            np.array([[cell[name] for cell in row] for row in read], dtype=float),
        )
        for name in read[0][0]
    }


def _averages(sampler: MonteCarlo, table: list[list[_Output]]) -> xr.Dataset:
    details = Details(len(table), len(table[0]))
    for s, row in enumerate(table):
        for o, output in enumerate(row):
            for detail in output.averages:
                means = [sampler.mean(value).mean for value in detail.values]
                details.add([detail._replace(values=means)], s, o)
    return details.dataset()


def worst_cell(values: xr.DataArray) -> tuple[float, str]:
    """The greatest value over scenarios and outputs, and where it is, in words."""
    array = np.nan_to_num(values.transpose(*BY_OUTPUT).values)
    s, o = np.unravel_index(array.argmax(), array.shape)
    return array[s, o], f"{quoted(values['output'].values[o])} ({values['scenario'].values[s]})"


def _notes(result: xr.Dataset, samples: int) -> Iterator[str]:
    capped, where = worst_cell(result["capped"])
    if capped < _OFTEN_CAPPED:
        capped, where = worst_cell(result["capped_within"])
    if capped >= _OFTEN_CAPPED:
        yield (
            f"A probability passed 1 and was capped in {capped:.1%} of samples, at or under {where}. "
            "The method is beyond its range there; 'capped' has the figure for each output."
        )
    error, where = worst_cell(result["mean_se"] / result["mean"].where(result["mean"] > 0))
    if error > _LOOSE_MEAN:
        yield f"The mean of {where} has a standard error of {error:.0%}. Use more samples."
    elif samples < 1000 and (result["sd"] != 0).any():
        yield f"{samples} samples are too few for a band. Use at least 1,000."
