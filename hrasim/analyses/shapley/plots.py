"""The plot of Shapley effects."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from hrasim.analyses.common.sensitivity.plots import (
    MOST_FACTORS,
    chosen_ranking,
    embolden_cpcs,
    explain_undefined,
    strongest_factors,
)
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.view import main_output_name
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result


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
    ranking = chosen_ranking(Views(result)[Shapley], scenario, output)
    if ranking.why_undefined:
        return explain_undefined(ax, ranking, "Shapley effects")
    factors, note = strongest_factors(ranking, MOST_FACTORS)
    ax = style.axes(ax, len(factors))
    values, errors = np.transpose([factor.strength for factor in factors])
    colours = [style.BLUE if factor.is_cpc else style.GREY for factor in factors]
    ax.barh(
        range(len(factors)), values, 0.7, color=colours, xerr=errors, error_kw={"linewidth": 0.9}
    )
    style.label_rows(ax, (factor.label for factor in factors))
    embolden_cpcs(ax, factors)
    if len(set(colours)) > 1:
        style.legend(ax, [(Patch(color=style.BLUE), "CPC"), (Patch(color=style.GREY), "Other")])
    ax.set_xlabel(f"Share of variance ({ranking.scale} scale), with 95% interval")
    style.set_title(ax, f"Shapley effects: {ranking.subject}", *note)
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing(
        "shapley",
        "Shapley effects, which rank linked factors apart and sum to 1.",
        partial(shapley, output=main_output_name(views)),
    )
