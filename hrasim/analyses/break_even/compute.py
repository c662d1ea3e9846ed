"""The value of one input at which a scenario's mean equals the baseline's."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np
import xarray as xr
from scipy import optimize

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client, bad_argument
from hrasim.analyses.common.datasets import attributes
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.sweep.compute import updates_afresh, with_value
from hrasim.engine.error_diagnostics import MissedTail
from hrasim.engine.monte_carlo import Moments, MonteCarlo
from hrasim.engine.progress import watcher
from hrasim.errors import listed
from hrasim.format.numbers import ANY_NUMBER
from hrasim.kernels.layout import TIE
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.study.study import Study, model_of

_SCAN = 9
_USUAL_EVALUATIONS = 35
_Z = 1.96

Gain = Callable[[float], Moments]
"""The baseline minus the scenario, at a value of the input."""


@public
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
    client: Client = None,
) -> xr.Dataset:
    """Find the value of one number at which a scenario's mean equals the baseline's.

    Parameters
    ----------
    study : Study
        From `load_study`.
    path : str
        A number in the study, such as ``method/slope`` or ``quantities/crossings``.
    scenario : str
        The scenario to compare with the baseline.
    low, high : float
        The ends of the search.
    samples : int, optional
        The default is the study's own.
    seed : int, optional
        The default is the study's own.
    output : str, optional
        The default is the main headline output.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.

    Returns
    -------
    xarray.Dataset
        ``break_even``, the lowest such value, and ``break_even_se``. Where there is none, it is NaN
        and ``reason`` says why. The attribute ``evidence_updated`` is as for `sweep`.

    Examples
    --------
    >>> import hrasim
    >>> quantities = {"price": 0, "loss": 10, "cost": {"formula": "price + loss"}}
    >>> aid = {"quantities": {"price": 1, "loss": 4}}
    >>> study = hrasim.load_study({"quantities": quantities, "scenarios": {"aid": aid}})
    >>> found = hrasim.break_even(study, "scenarios/aid/quantities/price", "aid", 0, 10)
    >>> round(found["break_even"].item(), 6)
    6.0
    """
    model = model_of(study)
    [scenario] = arguments.chosen("scenario", [scenario], list(model.scenarios)[1:], ())
    is_given = output is not None
    output, *others = arguments.chosen("output", output, model.quantities, model.headline.outputs)
    if others and (is_given or not model.headline.main):
        raise bad_argument("output", f"say which to compare: {listed([output, *others], 'or')}.")
    low, high = (arguments.checked(*end, ANY_NUMBER) for end in [("low", low), ("high", high)])
    if low >= high:
        raise bad_argument("high", f"{high:g} is not above low, {low:g}. Give a range.")
    samples = arguments.chosen_samples(samples, model.defaults.samples)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)
    for end in (low, high):
        with_value(model, path, end)

    doubts: dict[float, MissedTail] = {}
    rough: list[Note] = []

    @functools.cache
    def gain(value: float) -> Moments:
        recording = with_value(model, path, value).record([BASELINE, scenario])
        baseline, changed = (case.value(output) for case in recording.scenarios)
        sampler = MonteCarlo(recording, seed, samples, model.are_probabilities([output]))
        sampler.keep_mean(baseline)
        sampler.keep_mean(baseline - changed)
        sampler.sample(samples, workers, stage=None)
        advance(1)
        rough[:] = rough or sampler.notes
        found = sampler.mean(baseline - changed)
        is_round_off = abs(found.mean) + found.sd <= TIE * abs(sampler.mean(baseline).mean)
        doubt = sampler.missed_tails().get((baseline - changed, None))
        if doubt and doubt.exceeds_round_off_of(sampler.mean(baseline).mean):
            doubts[value] = doubt
            return found._replace(mean_se=found.mean_se + doubt.missed)
        return Moments(0.0, 0.0, 0.0) if is_round_off else found

    grid = (np.geomspace if 0 < 100 * low <= high else np.linspace)(low, high, _SCAN).tolist()
    with watcher.get().stage("Searching", _USUAL_EVALUATIONS) as advance:
        value, error, reason, notes = _search(gain, grid)
    # Far from the crossing a doubt matters only if it could change the sign.
    notes += rough + doubt_notes(
        ("the break-even", doubt)
        for x, doubt in doubts.items()
        if abs(gain(x).mean) <= _Z * gain(x).mean_se
    )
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
    updated = int(updates_afresh(model, path, low))
    settings = attributes(
        model, "break_even", notes, seed=seed, samples=samples, path=path, evidence_updated=updated
    )
    return xr.Dataset(variables, coords, settings)


def _search(gain: Gain, grid: list[float]) -> tuple[float, float, str, list[Note]]:
    """Find the lowest root of `gain`, the baseline's mean minus the scenario's, within the grid.

    Return the root, its standard error, the reason if there is no root, and any notes.
    """
    signs = {x: np.sign(gain(x).mean) for x in grid}
    span = f"from {grid[0]:g} to {grid[-1]:g}"
    if not any(signs.values()):
        return math.nan, math.nan, f"the scenario equals the baseline all the way {span}", []
    brackets = [(a, b) for a, b in itertools.pairwise(grid) if signs[a] * signs[b] < 0]
    meetings = sorted([*brackets, *((x, x) for x in grid if signs[x] == 0)])
    if not meetings:
        side = "lower" if signs[grid[0]] > 0 else "higher"
        close = [f"{x:g}" for x in grid if abs(gain(x).mean) < 2 * gain(x).mean_se]
        notes = [
            Note(
                "means-tie",
                Severity.GRAVE,
                f"At {listed(close)} the two means cannot be told apart. Use more samples.",
            )
        ]
        reason = f"the scenario's mean is {side} than the baseline's at all {len(grid)} values tried {span}"
        return math.nan, math.nan, reason, notes if close else []
    notes = (
        [
            Note(
                "several-break-evens",
                Severity.CAUTION,
                f"The means meet more than once {span}. This is the lowest.",
            )
        ]
        if meetings[1:]
        else []
    )
    a, b = meetings[0]
    if a == b:
        return a, 0.0, "", notes
    value = _crossing(gain, 0, a, b)
    if abs(gain(value).mean) > _Z * gain(value).mean_se + 1e-6 * min(
        abs(gain(x).mean) for x in (a, b)
    ):
        reason = f"the means jump past each other at {value:.4g}, and never meet"
        return math.nan, math.nan, reason, notes

    below, above = [x for x in reversed(grid) if x < value], [x for x in grid if x > value]
    ends = [_end_of_interval(gain, value, side) for side in (below, above)]
    if unbounded := [f"{x:g}" for x in ends if x in (grid[0], grid[-1])]:
        notes.append(
            Note(
                "unbounded-break-even",
                Severity.GRAVE,
                f"The two means cannot be told apart even at {listed(unbounded)}, so the break-even may "
                "lie outside this range. Use more samples.",
            )
        )
    return value, max(abs(end - value) for end in ends) / _Z, "", notes


def _crossing(gain: Gain, errors: float, a: float, b: float) -> float:
    """Return the value from `a` to `b` at which the gain equals `errors` of its standard errors."""

    def excess(x: float) -> float:
        mean, _, error = gain(x)
        return 0.0 if abs(mean - errors * error) <= error / 20 else mean - errors * error

    precision = 1e-13 * max(abs(a), abs(b))
    return optimize.brentq(excess, a, b, xtol=precision, maxiter=200, disp=False)


def _end_of_interval(gain: Gain, value: float, outward: list[float]) -> float:
    """Return one end of the 95% interval around the break-even `value`.

    The interval holds the values at which the two means cannot be told apart. `outward` has the
    scanned values on that side, nearest first. The end does not depend on their spacing.
    """
    if gain(value).mean_se == 0:
        return value
    inner = value
    for outer in outward:
        mean, _, error = gain(outer)
        if abs(mean) > _Z * error:
            return _crossing(gain, math.copysign(_Z, mean), inner, outer)
        inner = outer
    return inner
