"""Plots of Sobol and Morris results."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hrasim.errors import StudyError
from hrasim.output.labels import titles
from hrasim.output.plots import style
from hrasim.output.plots.style import Result
from hrasim.output.tabulate.rankings import acting, ranked
from hrasim.results.ranking import clear_pairs

_MOST_FACTORS = 30
_MOST_IN_A_MAP = 15
_MARKERS = "osD^vP<>Xp*h"
_MOST_IN_A_PLANE = len(_MARKERS)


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
    cell = cell.isel(factor=acting(cell))
    count = cell.sizes["factor"]
    note = [f"The {most} strongest of {count:,} factors"] * (count > most)
    return cell.isel(factor=slice(most)), note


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


def second_order(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Second-order indices of the strongest factors. Those that cannot be told from 0 are grey."""
    cell = _cell(result, "sobol", scenario, output)
    if "S2" not in cell:
        raise StudyError("This plot needs second-order indices. Call sobol with second_order=True.")
    if cell["reason"].item():
        return _undefined(ax, cell, "Sobol indices")
    cell = cell.assign(clear=(cell["S2"].dims, clear_pairs(cell)))
    cell, note = _strongest(cell, "ST", _MOST_IN_A_MAP)
    cell = cell.sel(other_factor=cell["factor"].values)
    count, values = cell.sizes["factor"], cell["S2"].values
    ax = style.axes(ax, height=2.2 + 0.25 * count)
    clear = cell["clear"].values
    ax.imshow(np.ma.masked_equal(1 - np.eye(count), 0), cmap="Greys", vmin=0, vmax=8, aspect="auto")
    top = np.max(values[clear], initial=1e-3)
    image = ax.imshow(
        np.ma.array(values, mask=~clear), cmap="viridis", vmin=0, vmax=top, aspect="auto"
    )
    ax.figure.colorbar(image, ax=ax, label=f"Second-order index, {cell.attrs['scale']} scale")
    style.label_rows(
        ax, (f"{label}  {k}" for k, label in enumerate(titles(cell, "factor").values(), 1))
    )
    _embolden_cpcs(ax, cell)
    ax.set_xticks(range(count), [str(k + 1) for k in range(count)], fontsize=9)
    ax.set_xlabel("Other factor. Grey: not clearly above 0")
    ax.grid(False)
    style.set_title(ax, f"Interactions: {_subject(cell)}", *note)
    return ax


def morris(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """The Morris plane: how strong each factor is, and how much that depends on the others."""
    cell = _cell(result, "morris", scenario, output)
    if cell["reason"].item():
        return _undefined(ax, cell, "Morris indices")
    cell, note = _strongest(cell, "mu_star", _MOST_IN_A_PLANE)
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    columns = (cell[name].values for name in ("mu_star", "mu_star_conf", "sigma", "kind"))
    # Labels on the points would collide, so each point has its own mark, and the key is in order.
    for label, strength, error, sigma, kind, marker in zip(
        titles(cell, "factor").values(), *columns, _MARKERS, strict=False
    ):
        colour = style.BLUE if kind == "cpc" else style.GREY
        point = ax.errorbar(
            strength, np.nan_to_num(sigma), xerr=error, fmt=marker, color=colour, ms=7,
            mfc=colour if kind == "cpc" else "white", elinewidth=0.7, clip_on=False,
        )  # fmt: skip
        entries.append((point.lines[0], label + " †" * bool(np.isnan(sigma))))
    style.legend_beside(ax, entries)
    ax.set(xlim=(0, None), ylim=(0, None), ylabel="σ: how much the effect varies")
    ax.set_xlabel(f"μ*: mean size of the effect, {cell.attrs['scale']} scale")
    ax.locator_params(nbins=5)
    key = ["Filled: CPCs"] * ("cpc" in cell["kind"].values)
    key += ["†: several columns, so no σ, and drawn at 0"] * bool(cell["sigma"].isnull().any())
    style.set_title(
        ax, f"Morris screening: {_subject(cell)}", *filter(None, [". ".join(note + key)])
    )
    return ax
