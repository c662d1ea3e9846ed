"""The best scenario, the top factor and the top lever, each with those that it cannot be told from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import xarray as xr

from hrasim.analyses.common.public import quietly
from hrasim.analyses.shapley.compute import shapley
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.sobol.compute import sobol
from hrasim.analyses.sobol.view import Sobol
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.workers import Workers
from hrasim.kernels.layout import TIE
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.results.values import ZERO, Estimate, is_clearly_above
from hrasim.study.study import Study


class Leader(NamedTuple):
    name: str = ""
    title: str = ""
    rivals: tuple[str, ...] = ()
    """The names of those that the sample cannot tell from it."""


def _leader(sizes: Mapping[str, Estimate], titles: Mapping[str, str], scale: float) -> Leader:
    # Rounded, so that round-off breaks no tie.
    first, *others = sorted(sizes, key=lambda name: -round(sizes[name].value / (scale or 1), 12))
    rivals = (
        name for name in others if not is_clearly_above(sizes[first], sizes[name], TIE * scale)
    )
    return Leader(first, titles[first], tuple(rivals))


def _sign(model: Model, output: str) -> int:
    """What makes a fall in the output a gain."""
    return 1 if model.quantities[output].better == "lower" else -1


def best_scenario(model: Model, bands: xr.Dataset, output: str) -> Leader:
    own = bands.sel(output=output)
    falls = zip(
        model.scenarios,
        own["mean_difference"].values,
        own["mean_difference_se"].values,
        strict=True,
    )
    gains = {name: Estimate(_sign(model, output) * fall, error) for name, fall, error in falls}
    titles = {name: scenario.title for name, scenario in model.scenarios.items()}
    return _leader(gains, titles, abs(own["mean"].values).max())


def top_factor(model: Model, output: str, samples: int, **settings: Any) -> Leader:
    """By total Sobol index, or by Shapley effect where there are correlations."""
    analysis, kind = (shapley, Shapley) if model.has_correlations else (sobol, Sobol)
    view = kind(
        quietly(analysis)(Study(model), samples, outputs=output, scenarios=BASELINE, **settings)
    )  # type: ignore[operator]
    factors = view.ranking(BASELINE, view.outputs[output]).factors
    sizes = {factor.name: factor.strength.estimate for factor in factors}
    return (
        _leader(sizes, {factor.name: factor.label for factor in factors}, 1.0)
        if factors
        else Leader()
    )


def top_lever(model: Model, output: str, samples: int, seed: int, workers: Workers) -> Leader:
    """The one that helps most by one step, if any clearly does."""
    levers = {lever.name: lever for lever in model.levers}
    if not levers:
        return Leader()
    recording = model.record_moves(
        [(model.levers[0], 0.0), *((own, 0.5) for own in levers.values())]
    )
    as_is, *moved = (values.value(output) for values in recording.scenarios)
    falls = {
        name: (as_is - value) * _sign(model, output)
        for name, value in zip(levers, moved, strict=True)
    }
    sampler = MonteCarlo(recording, seed, samples)
    for value in (as_is, *falls.values()):
        sampler.keep_mean(value)
    sampler.sample(samples, workers, stage=None)
    gains = {name: Estimate(*sampler.mean(fall)[::2]) for name, fall in falls.items()}
    scale = abs(sampler.mean(as_is).mean)
    helpful = {
        name: gain for name, gain in gains.items() if is_clearly_above(gain, ZERO, TIE * scale)
    }
    return (
        _leader(helpful, {name: own.title for name, own in levers.items()}, scale)
        if helpful
        else Leader()
    )
