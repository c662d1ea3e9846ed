"""Plots of what to do about a HEP."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from hrasim.output.labels import titles
from hrasim.output.plots import style
from hrasim.output.plots.style import Result
from hrasim.output.tabulate import ranked_steps


def steps(result: Result, ax: Axes | None = None, *, scenario: str | None = None) -> Axes:
    """The leaves, by how far their top task's mean HEP falls if they never fail."""
    data = style.part(result, "steps")
    scenario = style.selected(data, "scenario", scenario)
    rows = ranked_steps(data.sel(scenario=scenario))
    lines = [f"Which step to fix first: {titles(data, 'scenario')[scenario]}"]
    if rows.sizes["step"] > style.MOST_ROWS:
        lines.append(f"The first {style.MOST_ROWS} of {rows.sizes['step']:,} steps")
        rows = rows.isel(step=slice(style.MOST_ROWS))
    ax = style.axes(ax, rows.sizes["step"])
    y = np.arange(rows.sizes["step"])
    fall = ax.barh(y - 0.19, rows["fall_fraction"].values, 0.38, color=style.BLUE)
    worst = ax.barh(y + 0.19, rows["p_worst"].values, 0.38, color=style.ORANGE)
    style.label_rows(ax, titles(rows, "step").values())
    entries = [(fall[0], "Fall in the top task's mean"), (worst[0], "Chance of being the worst")]
    style.legend(ax, entries)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("Fall if the step never fails, and chance that it is the worst step")
    style.set_title(ax, *lines)
    return ax
