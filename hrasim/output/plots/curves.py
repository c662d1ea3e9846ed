"""Plots with a curve for each scenario."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.model.scenario import BASELINE
from hrasim.output import digits
from hrasim.output.plots import style
from hrasim.results.about import Result
from hrasim.results.bands import Bands
from hrasim.results.sweeps import Sweep
from hrasim.results.values import Output
from hrasim.results.views import Views

_MOST_CURVES = 14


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
    names, note = _first(list(view.scenarios))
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
    style.label_axis(ax, "Value", chosen.unit)
    ax.set(yscale="log", ylim=(least, 1.2), ylabel="Probability of exceeding it")
    style.plain_powers(ax.yaxis)
    ax.grid(color=style.GRID)
    style.legend_beside(ax, entries)
    style.set_title(ax, f"Exceedance: {chosen.label}", *style.direction(chosen), *note)
    return ax


def sweep(
    result: Result,
    ax: Axes | None = None,
    *,
    output: str | None = None,
    scenarios: Sequence[str] | None = None,
) -> Axes:
    """Plot an output's mean and band against the swept value.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `sweep`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    output : str, optional
        The default is the first headline output.
    scenarios : sequence of str, optional
        The default is the baseline, and each scenario whose mean moves.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> speed, hours = {"value": 12, "unit": "kn"}, {"formula": "300 / speed"}
    >>> study = hrasim.load_study({"quantities": {"speed": speed, "hours": hours}})
    >>> result = hrasim.sweep(study, "quantities/speed/value", [10, 15], 1000)
    >>> plots.sweep(result).lines[0].get_ydata().tolist()
    [30.0, 20.0]
    """
    view = Views(result)[Sweep]
    chosen = style.chosen_output(view, output)
    if scenarios is None:
        scenarios = [n for n in view.scenarios if n == BASELINE or _moves(view, n, chosen)]
    names, note = _first([style.chosen_scenario(view.scenarios, name) for name in scenarios])
    simulations = sorted(view.simulations, key=lambda pair: pair[0])
    x, ends = [value for value, _ in simulations], simulations[0][1].ends

    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    shown: list[float] = []
    for k, name in enumerate(names):
        bands = [simulation.band(name, chosen) for _, simulation in simulations]
        lows, highs = ([band.quantiles[end].value for band in bands] for end in ends)
        means, look = np.array([band.mean.value for band in bands]), style.series(k)
        ax.fill_between(x, lows, highs, color=look["color"], alpha=0.12, linewidth=0)
        entries.append((ax.plot(x, means, marker="o", ms=4, **look)[0], view.scenarios[name]))
        shown += [*lows, *highs, *means]
    style.value_axis(ax, shown, chosen, "y")
    if 0 < 100 * x[0] <= x[-1]:
        ax.set_xscale("log")
    else:
        style.linear_ticks(ax.xaxis)
    style.label_axis(ax, style.short(view.path, 70), view.path_unit)
    span = " to ".join(map(digits.percent, ends))
    style.label_axis(ax, f"Mean, and {span} band", chosen.unit, "y")
    ax.grid(color=style.GRID)
    style.legend_beside(ax, entries)
    style.set_title(ax, f"Sweep: {chosen.label}", *style.direction(chosen), *note)
    return ax


def _moves(view: Sweep, scenario: str, output: Output) -> bool:
    return len({bands.mean(scenario, output).value for _, bands in view.simulations}) > 1


def _first(scenarios: list[str]) -> tuple[list[str], list[str]]:
    """As many as can be told apart, and a line to say if some are left out."""
    if len(scenarios) <= _MOST_CURVES:
        return scenarios, []
    return scenarios[:_MOST_CURVES], [f"The first {_MOST_CURVES} of {len(scenarios)} scenarios"]
