"""Plots of Sobol and Morris results."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hrasim.output.labels import titles
from hrasim.output.plots import style
from hrasim.output.plots.style import Result
from hrasim.output.tabulate import ranked

_MOST_FACTORS = 30


def _cell(result: Result, name: str, scenario: str | None, output: str | None) -> xr.Dataset:
    data = style.part(result, name)
    return data.sel(
        scenario=style.selected(data, "scenario", scenario),
        output=style.selected(data, "output", output),
    )


def _subject(cell: xr.Dataset) -> str:
    return ", ".join(
        label for dim in ("output", "scenario") for label in titles(cell, dim).values()
    )


def _undefined(ax: Axes | None, cell: xr.Dataset, indices: str) -> Axes:
    reason = f"{indices} are undefined for {_subject(cell)}, because {cell['reason'].item()}."
    return style.explain(style.axes(ax, height=1.5), reason)


def _strongest(cell: xr.Dataset, by: str, most: int) -> tuple[xr.Dataset, list[str]]:
    """The factors that act, strongest first, and a line to say if some are left out."""
    cell = ranked(cell, by)
    count = int((cell[by] > 0).sum())
    note = [f"The {most} strongest of {count:,} factors"] * (count > most)
    return cell.isel(factor=slice(max(min(count, most), 1))), note


def _embolden_cpcs(ax: Axes, cell: xr.Dataset) -> None:
    for label, kind in zip(ax.get_yticklabels(), cell["kind"].values, strict=True):
        if kind == "cpc":
            label.set_fontweight("bold")


def sobol(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Total and first-order indices with their 95% intervals, strongest first."""
    cell = _cell(result, "sobol", scenario, output)
    if cell["reason"].item():
        return _undefined(ax, cell, "Sobol indices")
    cell, note = _strongest(cell, "ST", _MOST_FACTORS)
    ax = style.axes(ax, round(1.2 * cell.sizes["factor"]))
    y, is_cpc = np.arange(cell.sizes["factor"]), cell["kind"].values == "cpc"
    entries: list[tuple[Artist, str]] = []
    for name, label, offset, cpc_colour, other_colour in [
        ("ST", "total", -0.19, style.BLUE, style.GREY),
        ("S1", "first order", 0.19, style.SKY, style.LIGHT_GREY),
    ]:
        colours = np.where(is_cpc, cpc_colour, other_colour)
        values, errors = cell[name].values, cell[f"{name}_conf"].values
        ax.barh(y + offset, values, 0.38, color=colours, xerr=errors, error_kw={"linewidth": 0.9})
        for kind, colour in [("CPC", cpc_colour), ("Other", other_colour)]:
            if colour in colours:
                entries.append((Patch(color=colour), f"{kind}, {label}"))
    style.label_rows(ax, titles(cell, "factor").values())
    _embolden_cpcs(ax, cell)
    style.legend(ax, entries, columns=4)
    ax.set_xlabel(f"Share of the variance on the {cell.attrs['scale']} scale, with 95% interval")
    style.set_title(ax, f"What drives the uncertainty: {_subject(cell)}", *note)
    return ax
