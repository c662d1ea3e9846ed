"""Plots with a curve for each scenario: exceedance, and F–N."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from hrasim.analyses.simulate.regions import shade_fn, shade_individual_risk
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.errors import StudyError
from hrasim.presentation import digits, style
from hrasim.results.about import Result

_MOST_CURVES = 14
_MOST_FN_CURVES = 8


def exceedance(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """Plot the probability that an output exceeds each value, with a curve for each scenario.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    output : str, optional
        The default is the first headline output.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> study = hrasim.load_study({"quantities": {"depth": {"uniform": [8, 12], "unit": "m"}}})
    >>> plots.exceedance(hrasim.simulate(study, 1000, limits=11)).get_ylabel()
    'Probability of exceeding it'
    """
    view = Views(result)[Bands]
    chosen = style.chosen_output(view, output)
    names, note = first_scenarios(list(view.scenarios))
    ax = style.axes(ax)
    least = min(max(10 / view.about.samples, 1e-4), 0.1)  # Ten samples, at the fewest.
    entries: list[tuple[Artist, str]] = []
    shown: list[float] = []
    for k, name in enumerate(names):
        values, chances = view.curve(name, chosen)
        entries.append((ax.plot(values, chances, **style.series(k))[0], view.scenarios[name]))
        shown.extend(values[(chances >= least) & (chances <= 1 - least)])
        shown.extend(quantile.value for quantile in view.band(name, chosen).quantiles.values())
    for limit in view.limits(chosen):
        line = ax.axvline(limit, color=style.GREY, linewidth=0.8)
        entries.append((line, f"Limit {digits.with_unit(digits.given(limit), chosen.unit)}"))
        shown.append(limit)
    style.value_axis(ax, shown, chosen)
    finite = [value for value in shown if math.isfinite(value)]
    if ax.get_xscale() == "linear" and (margin := 0.04 * np.ptp(finite or [0])):
        # A long lower tail is a flat line at 1, and would squeeze the rest.
        ax.set_xlim(min(finite) - margin, max(finite) + margin)
    entries += shade_individual_risk(ax, view, chosen)
    style.label_axis(ax, "Value", chosen.unit)
    ax.set(yscale="log", ylim=(least, 1.2), ylabel="Probability of exceeding it")
    style.plain_powers(ax.yaxis)
    ax.grid(color=style.GRID)
    style.legend_beside(ax, entries)
    style.set_title(ax, f"Exceedance: {chosen.label}", *style.direction(chosen), *note)
    return ax


def first_scenarios(scenarios: list[str]) -> tuple[list[str], list[str]]:
    """As many as can be told apart, and a line to say if some are left out."""
    if len(scenarios) <= _MOST_CURVES:
        return scenarios, []
    return scenarios[:_MOST_CURVES], [f"The first {_MOST_CURVES} of {len(scenarios)} scenarios"]


def fn(result: Result, ax: Axes | None = None, *, scenario: str | None = None) -> Axes:
    """Plot each scenario's mean F–N curve, with one scenario's band.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`, of a study whose accidents have fatalities.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The one whose band is drawn. The default is the baseline.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> accident = {"task": "turn", "exposures_per_year": 10, "outcomes": {"sunk": {"fatalities": 5}}}
    >>> alarm = {"tasks": {"turn": {"hep": 0.001}}, "cost": {"initial": 1e6}}
    >>> study = hrasim.load_study(
    ...     {
    ...         "tasks": [{"id": "turn", "hep": {"uniform": [0, 0.01]}}],
    ...         "accidents": {"grounding": accident},
    ...         "evidence": [{"id": "fleet", "output": "grounding", "events": 1, "years": 20}],
    ...         "economics": {"years": 10, "value_of_life": 1e6},
    ...         "scenarios": {"alarm": alarm},
    ...     }
    ... )
    >>> plots.fn(hrasim.simulate(study)).get_xlabel()
    'Fatalities, N'
    """
    view = Views(result)[Bands]
    if not view.has_fn_curve:
        raise StudyError("This plot needs accidents with outcomes that have fatalities.")
    banded = style.chosen_scenario(view.scenarios, scenario)
    names = list(dict.fromkeys([banded, *view.scenarios]))[:_MOST_FN_CURVES]
    ax, curve = style.axes(ax), view.fn_curve(banded)
    entries: list[tuple[Artist, str]] = []
    shown = [*curve.low, *curve.high]
    for k, name in enumerate(names):
        means = [mean.value for mean in view.fn_curve(name).means]
        line = ax.plot(
            curve.fatalities, means, drawstyle="steps-pre", marker=".", **style.series(k)
        )
        entries.append((line[0], view.scenarios[name]))
        shown += means
    band = ax.fill_between(
        curve.fatalities,
        curve.low,
        curve.high,
        step="pre",
        color=style.LIGHT_GREY,
        alpha=0.5,
        linewidth=0,
    )
    entries.append((band, f"{'–'.join(map(digits.percent, view.ends))}, {view.scenarios[banded]}"))
    positive = [value for value in shown if value > 0] or [1.0]
    ax.set(xscale="log", xlabel="Fatalities, N", ylabel="Accidents a year with at least N dead")
    ax.set_ylim(min(positive) / 2, 2 * max(positive))
    ax.set_yscale("log")
    entries += shade_fn(ax, view)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    style.plain_powers(ax.yaxis)
    ax.grid(color=style.GRID)
    style.legend_beside(ax, entries)
    lines = ["F–N curve: the mean in each scenario"]
    if len(view.scenarios) > len(names):
        lines.append(f"The first {len(names)} scenarios")
    style.set_title(ax, *lines)
    return ax
