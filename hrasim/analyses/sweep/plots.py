"""The plot of a sweep."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.analyses.simulate.curve_plots import first_scenarios
from hrasim.analyses.sweep.view import Sweep
from hrasim.analyses.views import Views
from hrasim.model.scenario import BASELINE
from hrasim.presentation import digits, style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result
from hrasim.results.values import Output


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
    names, note = first_scenarios(
        [style.chosen_scenario(view.scenarios, name) for name in scenarios]
    )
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


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing("sweep", "The mean and band at each value.", sweep)
