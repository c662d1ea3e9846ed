"""Plots of simulations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.output.labels import band_ends, percent, titles
from hrasim.output.plots import style
from hrasim.output.plots.style import Result

_MOST_CURVES = 14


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


def exceedance(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """The probability that an output exceeds each value, with a curve for each scenario."""
    data = style.part(result, "bands")
    output = style.selected(data, "output", output)
    rows, note = _first_scenarios(data.sel(output=output))
    ax = style.axes(ax)
    values, chances = _exceedance_curves(rows)
    entries: list[tuple[Artist, str]] = []
    for k, label in enumerate(titles(rows, "scenario").values()):
        entries.append((ax.plot(values[k], chances[k], **style.series(k))[0], label))
    limits = rows["limit"].values if "limit" in rows.dims else np.zeros(0)
    for limit in limits:
        line = ax.axvline(limit, color=style.GREY, linewidth=0.8)
        entries.append((line, f"Limit {limit:g}"))
    least = min(max(10 / rows.attrs["samples"], 1e-4), 0.1)  # Ten samples, at the fewest.
    shown = values[(chances >= least) & (chances <= 1 - least)]
    style.probability_axis(ax, np.concatenate([shown, rows["band"].values.ravel(), limits]))
    ax.set(yscale="log", ylim=(least, 1.2), xlabel="Value", ylabel="Probability of exceeding it")
    ax.grid(color=style.GRID)
    style.legend_beside(ax, entries)
    style.set_title(ax, f"Exceedance: {titles(data, 'output')[output]}", *note)
    return ax


def _exceedance_curves(rows: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Values and the chances of exceeding them, a row for each scenario."""
    if "exceeded" in rows:
        values = rows["exceeded"].values
        return values, np.broadcast_to(rows["chance"].values, values.shape)
    # A result without that has only its histogram, whose last bin may be a pile at the cap.
    values = rows["histogram_edges"].values[:, 1:]
    above = np.cumsum(rows["histogram"].values[:, :0:-1], axis=1)[:, ::-1]
    return values, np.column_stack([above, np.maximum(rows["capped"].values, 1e-300)])


def sweep(
    result: Result,
    ax: Axes | None = None,
    *,
    output: str | None = None,
    scenarios: Sequence[str] | None = None,
) -> Axes:
    """The mean and band against the swept value, for the baseline and the scenarios that move."""
    data = style.part(result, "sweep").sortby("value")
    output = style.selected(data, "output", output)
    rows = data.sel(output=output)
    if scenarios is None:
        moves = np.ptp(rows["mean"].values, axis=1) > 0
        rows = rows.isel(scenario=[0, *np.flatnonzero(moves[1:]) + 1])
    else:
        rows = rows.sel(scenario=[style.selected(data, "scenario", name) for name in scenarios])
    rows, note = _first_scenarios(rows)
    ax = style.axes(ax)
    x, ends = rows["value"].values, band_ends(rows)
    band = rows["band"].sel(quantile=list(ends)).transpose("scenario", "quantile", "value").values
    entries: list[tuple[Artist, str]] = []
    for k, label in enumerate(titles(rows, "scenario").values()):
        look = style.series(k)
        ax.fill_between(x, band[k, 0], band[k, 1], color=look["color"], alpha=0.12, linewidth=0)
        entries.append((ax.plot(x, rows["mean"].values[k], marker="o", ms=4, **look)[0], label))
    style.probability_axis(ax, np.append(band, rows["mean"].values), "y")
    if 0 < 100 * x[0] <= x[-1]:
        ax.set_xscale("log")
    path = style.short(data.attrs["path"], 70)
    ax.set_xlabel(path, **style.plain(path))
    ax.set_ylabel(f"Mean, and {percent(ends[0])} to {percent(ends[1])} band")
    ax.grid(color=style.GRID)
    style.legend_beside(ax, entries)
    style.set_title(ax, f"Sweep: {titles(data, 'output')[output]}", *note)
    return ax


def _first_scenarios(rows: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    count = rows.sizes["scenario"]
    note = [f"The first {_MOST_CURVES} of {count} scenarios"] * (count > _MOST_CURVES)
    return rows.isel(scenario=slice(_MOST_CURVES)), note
