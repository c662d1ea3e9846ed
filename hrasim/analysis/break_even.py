"""The value of one input at which a scenario's mean equals the baseline's."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy import optimize

from hrasim.analysis import arguments
from hrasim.analysis.arguments import bad_argument
from hrasim.analysis.results import attributes
from hrasim.analysis.sweep import with_value
from hrasim.engine.monte_carlo import Moments, MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.errors import listed
from hrasim.kernels.layout import TIE
from hrasim.model.traced import TracedModel
from hrasim.reading.numbers import ANY_NUMBER
from hrasim.study.structure import BASELINE, Study

_SCAN = 9
_USUAL_EVALUATIONS = 25

Gain = Callable[[float], Moments]
"""The baseline minus the scenario, at a value of the input."""


def break_even(
    study: Study,
    path: str,
    scenario: str,
    low: float,
    high: float,
    samples: int | None = None,
    seed: int | None = None,
    output: str | None = None,
    threads: int | None = None,
    client: Any = None,
) -> xr.Dataset:
    """Search from `low` to `high`, with the same random numbers at every value.

    `break_even` is the lowest such value, or NaN, and then `reason` says why there is none.
    """
    arguments.require_study(study)
    [scenario] = arguments.chosen("scenario", [scenario], study.scenarios[1:], ())
    output, *others = arguments.chosen("output", output, study.outputs, study.headline)
    if others:
        raise bad_argument("output", f"say which to compare: {listed([output, *others], 'or')}.")
    low, high = (arguments.checked(*end, ANY_NUMBER) for end in [("low", low), ("high", high)])
    if low >= high:
        raise bad_argument("high", f"{high:g} is not above low, {low:g}. Give a range.")
    samples = arguments.chosen_samples(samples, study._run.samples)
    seed = arguments.chosen_seed(study, seed)
    workers = arguments.chosen_workers(threads, client)
    for end in (low, high):
        with_value(study, path, end)

    @functools.cache
    def gain(value: float) -> Moments:
        scenarios = with_value(study, path, value)._scenarios
        model = TracedModel([scenarios[BASELINE], scenarios[scenario]])
        with np.errstate(all="ignore"):
            baseline, changed = (case.value(output) for case in model.models)
        sampler = MonteCarlo(model, seed, samples)
        sampler.keep_mean(baseline)
        sampler.keep_mean(baseline - changed)
        sampler.sample(samples, workers, stage=None)
        advance(1)
        found = sampler.mean(baseline - changed)
        is_round_off = abs(found.mean) + found.sd <= TIE * sampler.mean(baseline).mean
        return Moments(0.0, 0.0, 0.0) if is_round_off else found

    grid = (np.geomspace if 0 < 100 * low <= high else np.linspace)(low, high, _SCAN).tolist()
    with watcher.get().stage("Searching", _USUAL_EVALUATIONS) as advance:
        value, error, reason, notes = _search(gain, grid)
    variables = {
        "break_even": value,
        "break_even_se": error,
        "reason": np.array(reason, dtype=object),
        "mean_difference": ("value", [gain(x).mean for x in grid]),
        "mean_difference_se": ("value", [gain(x).mean_se for x in grid]),
    }
    coords = {
        "value": grid,
        "scenario": np.array(scenario, object),
        "output": np.array(output, object),
    }
    settings = attributes(study, "break_even", notes, seed=seed, samples=samples, path=path)
    return xr.Dataset(variables, coords, settings)


def _search(gain: Gain, grid: list[float]) -> tuple[float, float, str, list[str]]:
    """The value, its standard error, the reason if there is none, and notes."""
    signs = {x: np.sign(gain(x).mean) for x in grid}
    span = f"from {grid[0]:g} to {grid[-1]:g}"
    if not any(signs.values()):
        return math.nan, math.nan, f"the scenario equals the baseline all the way {span}", []
    brackets = [(a, b) for a, b in itertools.pairwise(grid) if signs[a] * signs[b] < 0]
    meetings = sorted([*brackets, *((x, x) for x in grid if signs[x] == 0)])
    if not meetings:
        side = "lower" if signs[grid[0]] > 0 else "higher"
        close = [f"{x:g}" for x in grid if abs(gain(x).mean) < 2 * gain(x).mean_se]
        notes = [f"At {listed(close)} the two means cannot be told apart. Use more samples."]
        reason = f"the scenario's mean is {side} than the baseline's at all {len(grid)} values tried {span}"
        return math.nan, math.nan, reason, notes * bool(close)
    notes = [f"The means meet more than once {span}. This is the lowest."] * (len(meetings) > 1)
    a, b = meetings[0]
    if a == b:
        return a, 0.0, "", notes
    slope = abs(gain(b).mean - gain(a).mean) / (b - a)
    precision = max(min(gain(a).mean_se, gain(b).mean_se) / slope / 50, 1e-12 * (b - a))
    value = optimize.brentq(lambda x: gain(x).mean, a, b, xtol=precision, disp=False)
    if abs(gain(value).mean) > 2 * gain(value).mean_se + 1e-6 * slope * (b - a):
        return (
            math.nan,
            math.nan,
            f"the means jump past each other at {value:.4g}, and never meet",
            notes,
        )
    return value, gain(value).mean_se / slope, "", notes
