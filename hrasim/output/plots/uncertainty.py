"""Plots of bands."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.output.labels import band_ends, percent, titles
from hrasim.output.plots import style
from hrasim.output.plots.style import Result


def bands(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    outputs: Sequence[str] | None = None,
) -> Axes:
    """The band, mean and point value of each output. Beyond 100 outputs, the highest are shown."""
    data = style.part(result, "bands")
    scenario = style.selected(data, "scenario", scenario)
    if outputs is not None:
        data = data.sel(output=[style.selected(data, "output", name) for name in outputs])
    rows = data.sel(scenario=scenario)
    lines = [f"Uncertainty of each output: {titles(data, 'scenario')[scenario]}"]
    if rows.sizes["output"] > style.MOST_ROWS:
        lines.append(f"The {style.MOST_ROWS} highest means of {rows.sizes['output']:,}")
        rows = rows.isel(output=np.sort(np.argsort(-rows["mean"].values)[: style.MOST_ROWS]))
    ax = _band_rows(ax, rows, "output")
    style.set_title(ax, *lines)
    return ax


def scenarios(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """One output's band in each scenario, side by side."""
    data = style.part(result, "bands")
    output = style.selected(data, "output", output)
    rows = data.sel(output=output)
    ax = _band_rows(ax, rows, "scenario")
    ax.axvline(
        rows["mean"].values[0], color=style.VERMILION, linewidth=0.8, linestyle=":", zorder=1
    )
    style.set_title(ax, f"{titles(data, 'output')[output]}, by scenario")
    return ax


def _band_rows(ax: Axes | None, rows: xr.Dataset, dim: str) -> Axes:
    ax = style.axes(ax, rows.sizes[dim])
    y = np.arange(rows.sizes[dim])
    band = dict(
        zip(rows["quantile"].values, rows["band"].transpose("quantile", dim).values, strict=True)
    )
    low, high = band_ends(rows)
    entries: list[tuple[Artist, str]] = []
    for (start, end), colour, width in [((low, high), style.SKY, 3), ((0.25, 0.75), style.BLUE, 7)]:
        if start in band and end in band:
            lines = ax.hlines(y, band[start], band[end], color=colour, linewidth=width)
            entries.append((lines, f"{percent(start)}–{percent(end)}"))
    marks: list[tuple[str, Any, dict[str, Any]]] = [
        ("Median", band.get(0.5), {"marker": "|", "color": "black", "markersize": 11}),
        ("Mean", rows["mean"].values, {"marker": "D", "color": style.VERMILION, "markersize": 5}),
        ("Point", rows["point"].values, {"marker": "o", "color": "black", "mfc": "white", "ms": 4}),
    ]
    for label, values, look in marks:
        if values is not None:
            entries.append((ax.plot(values, y, linestyle="", **look)[0], label))
    style.probability_axis(ax, [band[low], band[high], rows["mean"].values, rows["point"].values])
    zeros = rows["mean"].values == 0
    labels = titles(rows, dim).values()
    style.label_rows(
        ax,
        (
            f"{label} (always 0)" if zero else label
            for label, zero in zip(labels, zeros, strict=True)
        ),
    )
    style.legend(ax, entries)
    ax.set_xlabel("Probability")
    return ax
