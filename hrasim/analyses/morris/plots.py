"""The plot of the Morris plane."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.analyses.common.sensitivity.plots import (
    chosen_ranking,
    explain_undefined,
    strongest_factors,
)
from hrasim.analyses.morris.view import Morris
from hrasim.analyses.simulate.view import main_output_name
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result

_MARKERS = "osD^vP<>Xp*h"
_MOST_IN_A_PLANE = len(_MARKERS)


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
    ranking = chosen_ranking(view, scenario, output)
    if ranking.why_undefined:
        return explain_undefined(ax, ranking, "Morris indices")
    factors, key = strongest_factors(ranking, _MOST_IN_A_PLANE)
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
        key.append(f"Filled: {ranking.condition_noun}s")
    if any(map(math.isnan, sigmas)):
        key.append("†: several columns, so no σ, and drawn at 0")
    lines = [f"Morris screening: {ranking.subject}"]
    if key:
        lines.append(". ".join(key))
    style.set_title(ax, *lines)
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing(
        "morris",
        "Morris screening, a second opinion on the ranking.",
        partial(morris, output=main_output_name(views)),
    )
