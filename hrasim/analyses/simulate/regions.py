"""Shade a plot's regions of intolerable, ALARP and negligible risk."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.analyses.simulate.view import Bands
from hrasim.model.tolerability import ALARP, INTOLERABLE, NEGLIGIBLE
from hrasim.presentation import style
from hrasim.presentation.tolerability import REGION_COLOURS, REGIONS
from hrasim.results.values import Output

Entries = list[tuple[Artist, str]]


def shade_individual_risk(ax: Axes, view: Bands, output: Output) -> Entries:
    """If the x axis is a group's risk, widen it to the two bounds. Return the entries of a legend."""
    if (standing := view.standing_of(output)) is None:
        return []
    lower, upper = standing.negligible_up_to, standing.intolerable_above
    left, right = ax.get_xlim()
    edges = [min(left if left > 0 else lower, lower / 3), lower, upper, max(right, upper * 3)]
    ax.set_xlim(edges[0], edges[-1])
    ax.set_xscale("log")
    style.plain_powers(ax.xaxis)
    return [
        (
            ax.axvspan(*edges[k : k + 2], color=REGION_COLOURS[region], lw=0, zorder=0),
            REGIONS[region],
        )
        for k, region in enumerate((NEGLIGIBLE, ALARP, INTOLERABLE))
    ]


def shade_fn(ax: Axes, view: Bands) -> Entries:
    """If the study has F–N bounds, widen the axes to them. Return the entries of a legend."""
    ends = np.array(ax.get_xlim())
    if (bounds := view.fn_bounds(ends)) is None:
        return []
    lower, upper = bounds
    bottom, top = ax.get_ylim()
    edges = [
        np.full(2, min(bottom, lower[1] / 3)),
        lower,
        upper,
        np.full(2, max(top, upper[0] * 2)),
    ]
    ax.set(xlim=ends, ylim=(edges[0][0], edges[-1][0]))
    return [
        (
            ax.fill_between(ends, edges[k], edges[k + 1], color=REGION_COLOURS[r], lw=0, zorder=0),
            REGIONS[r],
        )
        for k, r in reversed(list(enumerate((NEGLIGIBLE, ALARP, INTOLERABLE))))
    ]
