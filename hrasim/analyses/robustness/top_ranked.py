"""The best scenario, the top factor and the top lever, each with those that it cannot be told from."""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import xarray as xr

from hrasim.analyses.common.estimates import estimated_mean
from hrasim.analyses.common.public import quietly
from hrasim.analyses.common.sensitivity.designs import Sensitivity
from hrasim.analyses.common.sensitivity.posterior_shares import PosteriorShares
from hrasim.analyses.common.sensitivity.view import Index
from hrasim.analyses.shapley.compute import shapley
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.sobol.compute import sobol
from hrasim.analyses.sobol.view import Sobol
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.workers import Workers
from hrasim.kernels.layout import TIE
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.model.tolerability import INTOLERABLE
from hrasim.results.values import ZERO, Estimate, is_clearly_above
from hrasim.study.study import Study


class TopRanked(NamedTuple):
    name: str = ""
    title: str = ""
    rivals: tuple[str, ...] = ()
    """The names of those that the sample cannot tell from it."""


def _leader(sizes: Mapping[str, Estimate], titles: Mapping[str, str], scale: float) -> TopRanked:
    """Return the greatest of `sizes`, with those that tie with it. `scale` sets what is round-off."""
    # Rounded, so that round-off breaks no tie.
    first, *others = sorted(sizes, key=lambda name: -round(sizes[name].value / (scale or 1), 12))
    rivals = (
        name for name in others if not is_clearly_above(sizes[first], sizes[name], TIE * scale)
    )
    return TopRanked(first, titles[first], tuple(rivals))


def _sign(model: Model, output: str) -> int:
    """Return 1 if a fall in the output is a gain, and -1 if it is a loss."""
    return 1 if model.quantities[output].better == "lower" else -1


def best_scenario(model: Model, bands: xr.Dataset, output: str) -> TopRanked:
    of_output = bands.sel(output=output)
    falls = zip(
        model.scenarios,
        of_output["mean_difference"].values,
        of_output["mean_difference_se"].values,
        strict=True,
    )
    gains = {name: Estimate(_sign(model, output) * fall, error) for name, fall, error in falls}
    if "region" in bands:
        is_tolerable = (bands["region"] != INTOLERABLE).all("criterion").values
        gains = dict(itertools.compress(gains.items(), is_tolerable)) or gains
    titles = {name: scenario.title for name, scenario in model.scenarios.items()}
    return _leader(gains, titles, abs(of_output["mean"].values).max())


def top_posterior_factor(
    model: Model, output: str, samples: int, seed: int, workers: Workers
) -> TopRanked:
    """By first-order share of the posterior's variance. A factor that has no share is a rival."""
    frame = Sensitivity(model, output, BASELINE, "log10", None, unlinked=True)
    frame.designs()
    shares = PosteriorShares(frame, samples, seed, workers)
    sizes, unranked = {}, []
    for k, factor in enumerate(frame.factors):
        share, acts = (
            Index(shares.values[0, 0, k], shares.half_widths[0, 0, k]),
            frame.acts[0, 0, k],
        )
        if acts and math.isnan(share.value):
            unranked.append(factor.name)
        elif acts or share.low > 0:
            sizes[factor.name] = share.estimate
    if not sizes:
        return TopRanked()
    top = _leader(sizes, {factor.name: factor.title for factor in frame.factors}, 1.0)
    return top._replace(rivals=(*top.rivals, *unranked))


def top_factor(model: Model, output: str, samples: int, **settings: Any) -> TopRanked:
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
        else TopRanked()
    )


def top_lever(model: Model, output: str, samples: int, seed: int, workers: Workers) -> TopRanked:
    """The one that helps most by one step, if any clearly does."""
    levers = {lever.name: lever for lever in model.levers}
    if not levers:
        return TopRanked()
    recording = model.record_moves(
        [(model.levers[0], 0.0), *((lever, 0.5) for lever in levers.values())]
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
    gains = {name: estimated_mean(sampler, fall) for name, fall in falls.items()}
    scale = abs(sampler.mean(as_is).mean)
    helpful = {
        name: gain for name, gain in gains.items() if is_clearly_above(gain, ZERO, TIE * scale)
    }
    return (
        _leader(helpful, {name: lever.title for name, lever in levers.items()}, scale)
        if helpful
        else TopRanked()
    )
