"""Plots of what to do about a HEP."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from hrasim.output.labels import titles
from hrasim.output.plots import style
from hrasim.output.plots.style import Result
from hrasim.output.tabulate.rankings import headline_fractions, ranked_levers, ranked_steps


def steps(result: Result, ax: Axes | None = None, *, scenario: str | None = None) -> Axes:
    """The leaves, by how far the headline's mean falls if they never fail."""
    data = style.part(result, "steps")
    scenario = style.selected(data, "scenario", scenario)
    rows = ranked_steps(data.sel(scenario=scenario))
    lines = [f"Which step to fix first: {titles(data, 'scenario')[scenario]}"]
    if rows.sizes["step"] > style.MOST_ROWS:
        lines.append(f"The first {style.MOST_ROWS} of {rows.sizes['step']:,} steps")
        rows = rows.isel(step=slice(style.MOST_ROWS))
    ax = style.axes(ax, rows.sizes["step"])
    y = np.arange(rows.sizes["step"])
    bars = [("p_worst", style.ORANGE, "Chance of being the worst")]
    if (rows["top"] != rows["step"]).any():  # Otherwise every fall is the whole HEP.
        bars.insert(0, ("fall_fraction", style.BLUE, "Fall in the top task if it never fails"))
    if (fractions := headline_fractions(rows)) is not None and np.count_nonzero(fractions) > 1:
        rows = rows.assign(fall_fraction=("step", fractions))
        label = f"Fall in {style.short(rows['headline_title'].item(), 20)} without it"
        bars = [("fall_fraction", style.BLUE, label), bars[-1]]
    height, entries = 0.76 / len(bars), []
    for k, (name, colour, label) in enumerate(bars):
        drawn = ax.barh(
            y - 0.38 + k * height, rows[name].values, height, color=colour, align="edge"
        )
        entries.append((drawn[0], label))
    style.label_rows(ax, titles(rows, "step").values())
    style.legend(ax, entries)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("Relative fall, and probability" if len(bars) > 1 else "Probability")
    style.set_title(ax, *lines)
    return ax


def levers(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """A tornado: the mean with each lever moved, the one that helps most at the top."""
    data = style.part(result, "levers")
    output = style.selected(data, "output", output)
    if not data.sizes["lever"]:
        return style.explain(style.axes(ax, height=1.5), "The study has no levers.")
    rows = ranked_levers(data.sel(output=output)).isel(lever=slice(style.MOST_ROWS))
    ax = style.axes(ax, rows.sizes["lever"])
    y, means = np.arange(rows.sizes["lever"]), rows["mean"]
    as_is = means.sel(setting="as_is").values
    bars = {}
    for setting, colour, height in [
        ("best", style.SKY, 0.35),
        ("better", style.BLUE, 0.7),
        ("worst", style.ORANGE, 0.35),
        ("worse", style.VERMILION, 0.7),
    ]:
        widths = means.sel(setting=setting).values - as_is
        bars[setting] = ax.barh(y, widths, height, as_is, color=colour)[0]
    ax.axvline(as_is[0], color="black", linewidth=0.8)
    ax.use_sticky_edges = False
    style.probability_axis(ax, means.values)
    style.label_rows(ax, titles(rows, "lever").values())
    style.legend(
        ax, [(bars[name], name.capitalize()) for name in ("best", "better", "worse", "worst")]
    )
    ax.set_xlabel("Mean probability. The line is the study as it is")
    style.set_title(ax, f"What to improve: {titles(data, 'output')[output]}")
    return ax
