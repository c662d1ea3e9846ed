"""Plots of Sobol indices."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hrasim.analyses.common.sensitivity.plots import (
    MOST_FACTORS,
    chosen_ranking,
    embolden_cpcs,
    explain_undefined,
    posterior_drawings,
    strongest_factors,
)
from hrasim.analyses.levers.plots import drawings as lever_drawings
from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.view import Bands, main_output_name
from hrasim.analyses.sobol.network_plot import network
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.views import Views
from hrasim.errors import StudyError
from hrasim.model.scenario import BASELINE
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result

_MOST_IN_A_MAP = 15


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
    ranking = chosen_ranking(view, scenario, output)
    if ranking.why_undefined:
        return explain_undefined(ax, ranking, "Sobol indices")
    factors, note = strongest_factors(ranking, MOST_FACTORS)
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
            entries.append((Patch(color=cpc_colour), f"{ranking.condition_noun}, {label}"))
        if not all(is_cpc):
            text = f"Other, {label}" if any(is_cpc) else label.capitalize()
            entries.append((Patch(color=other_colour), text))
    style.label_rows(ax, (factor.label for factor in factors))
    embolden_cpcs(ax, factors)
    style.legend(ax, entries, columns=4)
    ax.set_xlabel(f"Share of variance ({ranking.scale} scale), with 95% interval")
    style.set_title(ax, f"What drives the uncertainty: {ranking.subject}", *note)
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
    ranking = chosen_ranking(view, scenario, output)
    if not view.has_second_order:
        raise StudyError("This plot needs second-order indices. Call sobol with second_order=True.")
    if ranking.why_undefined:
        return explain_undefined(ax, ranking, "Sobol indices")
    factors, note = strongest_factors(ranking, _MOST_IN_A_MAP)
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
    embolden_cpcs(ax, factors)
    ax.set_xticks(range(count), [str(k + 1) for k in range(count)], fontsize=9)
    ax.set_xlabel("Other factor. Grey: not clearly above 0")
    ax.grid(False)
    style.set_title(ax, f"Interactions: {ranking.subject}", *note)
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    """Where a run's indices are undefined, its levers stand in for them."""
    if Shapley not in views:  # Its shares are of each linked factor, and so lead.
        yield from posterior_drawings(views, views[Sobol])
    has_levers = LeverEffects in views and views[LeverEffects].labels
    if has_levers and views[Sobol].ranking(BASELINE, views[Bands].main_output).why_undefined:
        [tornado] = lever_drawings(views)
        yield tornado._replace(name="ranking")
    else:
        caption = "Sobol indices. Learning more about the first factors would narrow the band most."
        if views[Sobol].has_evidence:
            caption = "Sobol indices of the study as it stood before the evidence."
        yield Drawing("ranking", caption, partial(sobol, output=main_output_name(views)))
    if views.study.document.get("network"):
        caption = (
            "The network. Each percentage is the share of the uncertainty that comes from the "
            "node's own table, apart from any HEP in it. A heavy border marks a node that is queried."
        )
        yield Drawing("network", caption, network)
