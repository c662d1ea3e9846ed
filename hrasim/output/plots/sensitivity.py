"""Plots of Sobol, Shapley and Morris results."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hrasim.errors import StudyError
from hrasim.output.plots import style
from hrasim.results.about import Result
from hrasim.results.indices import Morris, RankedFactor, Ranking, Shapley, Sobol
from hrasim.results.views import Views

_MOST_FACTORS = 30
_MOST_IN_A_MAP = 15
_MARKERS = "osD^vP<>Xp*h"
_MOST_IN_A_PLANE = len(_MARKERS)


def _ranking(view: Sobol | Morris | Shapley, scenario: str | None, output: str | None) -> Ranking:
    return view.ranking(
        style.chosen_scenario(view.scenarios, scenario), style.chosen_output(view, output)
    )


def _undefined(ax: Axes | None, ranking: Ranking, indices: str) -> Axes:
    reason = f"{indices} are undefined for {ranking.subject}, because {ranking.why_undefined}."
    return style.explain(style.axes(ax, height=1.5), reason)


def _strongest(ranking: Ranking, most: int) -> tuple[list[RankedFactor], list[str]]:
    """The first factors, and a line to say if some are left out."""
    if len(ranking.factors) <= most:
        return ranking.factors, []
    return ranking.factors[:most], [f"The {most} strongest of {len(ranking.factors):,} factors"]


def _embolden_cpcs(ax: Axes, factors: list[RankedFactor]) -> None:
    for label, factor in zip(ax.get_yticklabels(), factors, strict=True):
        if factor.is_cpc:
            label.set_fontweight("bold")


def sobol(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Plot total and first-order indices with their 95% intervals, strongest first.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `sobol` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the result's first, usually the baseline.
    output : str, optional
        The default is the first headline output.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on. If the indices are undefined, they say why.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> quantities = {"a": {"uniform": [1, 2]}, "b": {"uniform": [1, 9]}}
    >>> study = hrasim.load_study({"quantities": quantities | {"c": {"formula": "a * b"}}})
    >>> ax = plots.sobol(hrasim.sobol(study, 1024))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['b', 'a']
    """
    view = Views(result)[Sobol]
    ranking = _ranking(view, scenario, output)
    if ranking.why_undefined:
        return _undefined(ax, ranking, "Sobol indices")
    factors, note = _strongest(ranking, _MOST_FACTORS)
    ax = style.axes(ax, round(1.2 * len(factors)))
    y, is_cpc = np.arange(len(factors)), [factor.is_cpc for factor in factors]
    totals = [factor.strength for factor in factors]
    firsts = [view.first_order(ranking, factor) for factor in factors]
    entries: list[tuple[Artist, str]] = []
    for indices, label, offset, cpc_colour, other_colour in [
        (totals, "total", -0.19, style.BLUE, style.GREY),
        (firsts, "first order", 0.19, style.SKY, style.LIGHT_GREY),
    ]:
        colours = np.where(is_cpc, cpc_colour, other_colour)
        values, errors = np.transpose(indices)
        ax.barh(y + offset, values, 0.38, color=colours, xerr=errors, error_kw={"linewidth": 0.9})
        if any(is_cpc):
            entries.append((Patch(color=cpc_colour), f"CPC, {label}"))
        if not all(is_cpc):
            text = f"Other, {label}" if any(is_cpc) else label.capitalize()
            entries.append((Patch(color=other_colour), text))
    style.label_rows(ax, (factor.label for factor in factors))
    _embolden_cpcs(ax, factors)
    style.legend(ax, entries, columns=4)
    ax.set_xlabel(f"Share of variance ({ranking.scale} scale), with 95% interval")
    style.set_title(ax, f"What drives the uncertainty: {ranking.subject}", *note)
    return ax


def shapley(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Plot Shapley effects with their 95% intervals, strongest first.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `shapley` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the result's first, usually the baseline.
    output : str, optional
        The default is the first headline output.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on. If the effects are undefined, they say why.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> quantities = {"a": {"uniform": [1, 2]}, "b": {"uniform": [1, 9]}}
    >>> study = hrasim.load_study({"quantities": quantities | {"c": {"formula": "a * b"}}})
    >>> ax = plots.shapley(hrasim.shapley(study, 1024))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['b', 'a']
    """
    ranking = _ranking(Views(result)[Shapley], scenario, output)
    if ranking.why_undefined:
        return _undefined(ax, ranking, "Shapley effects")
    factors, note = _strongest(ranking, _MOST_FACTORS)
    ax = style.axes(ax, len(factors))
    values, errors = np.transpose([factor.strength for factor in factors])
    colours = [style.BLUE if factor.is_cpc else style.GREY for factor in factors]
    ax.barh(
        range(len(factors)), values, 0.7, color=colours, xerr=errors, error_kw={"linewidth": 0.9}
    )
    style.label_rows(ax, (factor.label for factor in factors))
    _embolden_cpcs(ax, factors)
    if len(set(colours)) > 1:
        style.legend(ax, [(Patch(color=style.BLUE), "CPC"), (Patch(color=style.GREY), "Other")])
    ax.set_xlabel(f"Share of variance ({ranking.scale} scale), with 95% interval")
    style.set_title(ax, f"Shapley effects: {ranking.subject}", *note)
    return ax


def second_order(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Plot second-order indices of the strongest factors. Those not clearly above 0 are grey.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `sobol` with ``second_order=True``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the result's first, usually the baseline.
    output : str, optional
        The default is the first headline output.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on. If the indices are undefined, they say why.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> quantities = {"a": {"uniform": [1, 2]}, "b": {"uniform": [1, 9]}}
    >>> study = hrasim.load_study({"quantities": quantities | {"c": {"formula": "a * b"}}})
    >>> result = hrasim.sobol(study, 1024, scale="linear", second_order=True)
    >>> plots.second_order(result).images[-1].get_array().shape
    (2, 2)
    """
    view = Views(result)[Sobol]
    ranking = _ranking(view, scenario, output)
    if not view.has_second_order:
        raise StudyError("This plot needs second-order indices. Call sobol with second_order=True.")
    if ranking.why_undefined:
        return _undefined(ax, ranking, "Sobol indices")
    factors, note = _strongest(ranking, _MOST_IN_A_MAP)
    count, places = len(factors), {factor: k for k, factor in enumerate(factors)}
    values = np.zeros((count, count))
    for first, second, interaction in view.clear_pairs(ranking):
        if first in places and second in places:
            i, j = places[first], places[second]
            values[i, j] = values[j, i] = interaction.value

    ax = style.axes(ax, height=2.2 + 0.25 * count)
    ax.imshow(np.ma.masked_equal(1 - np.eye(count), 0), cmap="Greys", vmin=0, vmax=8, aspect="auto")
    top = values.max(initial=1e-3)
    image = ax.imshow(np.ma.masked_equal(values, 0), "viridis", vmin=0, vmax=top, aspect="auto")
    ax.figure.colorbar(image, ax=ax, label=f"Second-order index, {ranking.scale} scale")
    style.label_rows(ax, (f"{factor.label}  {k}" for k, factor in enumerate(factors, 1)))
    _embolden_cpcs(ax, factors)
    ax.set_xticks(range(count), [str(k + 1) for k in range(count)], fontsize=9)
    ax.set_xlabel("Other factor. Grey: not clearly above 0")
    ax.grid(False)
    style.set_title(ax, f"Interactions: {ranking.subject}", *note)
    return ax


def morris(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Plot the Morris plane: how strong each factor is, and how much its effect varies.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `morris` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the result's first, usually the baseline.
    output : str, optional
        The default is the first headline output.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on. If the indices are undefined, they say why.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> quantities = {"a": {"uniform": [1, 2]}, "b": {"uniform": [1, 9]}}
    >>> study = hrasim.load_study({"quantities": quantities | {"c": {"formula": "a * b"}}})
    >>> ax = plots.morris(hrasim.morris(study, 20))
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['b', 'a']
    """
    view = Views(result)[Morris]
    ranking = _ranking(view, scenario, output)
    if ranking.why_undefined:
        return _undefined(ax, ranking, "Morris indices")
    factors, key = _strongest(ranking, _MOST_IN_A_PLANE)
    sigmas = [view.effects(ranking, factor).sigma for factor in factors]
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    # Labels on the points would collide, so each point has its own mark, and the key is in order.
    for factor, sigma, marker in zip(factors, sigmas, _MARKERS, strict=False):
        colour = style.BLUE if factor.is_cpc else style.GREY
        point = ax.errorbar(
            factor.strength.value, np.nan_to_num(sigma), xerr=factor.strength.half_width,
            fmt=marker, color=colour, ms=7, mfc=colour if factor.is_cpc else "white",
            elinewidth=0.7, clip_on=False,
        )  # fmt: skip
        entries.append((point.lines[0], f"{factor.label} †" if math.isnan(sigma) else factor.label))
    style.legend_beside(ax, entries)
    ax.set(xlim=(0, None), ylim=(0, None))
    unit = ranking.output.unit if ranking.scale == "linear" else ""
    style.label_axis(ax, f"μ*: mean size of the effect, {ranking.scale} scale", unit)
    style.label_axis(ax, "σ: how much the effect varies", unit, "y")
    style.linear_ticks(ax.xaxis)
    style.linear_ticks(ax.yaxis)
    if any(factor.is_cpc for factor in factors):
        key.append("Filled: CPCs")
    if any(map(math.isnan, sigmas)):
        key.append("†: several columns, so no σ, and drawn at 0")
    lines = [f"Morris screening: {ranking.subject}"]
    if key:
        lines.append(". ".join(key))
    style.set_title(ax, *lines)
    return ax
