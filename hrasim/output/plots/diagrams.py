"""The task tree coloured by HEP, and DEMATEL's causes and effects."""

import numpy as np
from matplotlib import cm, colormaps, colors
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from hrasim.model.scenario import BASELINE
from hrasim.output import amounts
from hrasim.output.plots import style
from hrasim.results.about import Result
from hrasim.results.bands import Bands
from hrasim.results.levers import Levers
from hrasim.results.points import Points
from hrasim.results.tree import pruned, tree_rows
from hrasim.results.views import Views

_MOST_ROWS = 30
_APART = 0.04  # of the axes
_CHARACTERS = 78  # across the whole width
_SHADES = colors.ListedColormap(
    colormaps["YlOrRd"](np.linspace(0.02, 0.62, 64))
)  # Black reads on all.


def tree(result: Result) -> Axes:
    views = Views(result)
    bands = views[Bands]
    means = {name: bands.mean(BASELINE, output) for name, output in bands.outputs.items()}
    whole = [row for row in tree_rows(views.study.tasks) if row.name in means]
    rows = pruned(whole, lambda name: means[name].value, _MOST_ROWS)
    ax = style.axes(None, height=1.0 + 0.27 * max(len(rows), 5))
    positive = [
        means[row.name].value for row in rows if row.name and means[row.name].value > 0
    ] or [1.0]
    scale = colors.LogNorm(
        10 ** np.floor(np.log10(min(positive)) - 1e-9),
        10 ** np.ceil(np.log10(max(positive))),
        clip=True,
    )
    indent = min(0.045, 0.4 / max(max(row.depth for row in rows), 1))
    boxes, fills, lines, above = [], [], [], {}
    for y, (depth, name, remark) in enumerate(rows):
        left, above[depth] = depth * indent, y
        if depth:
            stem = left - indent / 2
            lines.append([(stem, above[depth - 1] + 0.4), (stem, y), (left, y)])
        text = remark
        if name:
            boxes.append([(left, y - 0.4), (1, y - 0.4), (1, y + 0.4), (left, y + 0.4)])
            fills.append(
                _SHADES(scale(means[name].value)) if means[name].value > 0 else (1, 1, 1, 1)
            )
            suffix = f"  ({remark})" if remark else ""
            label = bands.outputs[name].label
            room = (
                (_CHARACTERS * (1 - left) - 10 - len(suffix)) * len(label) / style.width_of(label)
            )
            text = style.short(label, max(int(room), 14)) + suffix
            ax.text(
                0.99,
                y,
                amounts.bare(means[name], bands.outputs[name]),
                ha="right",
                va="center",
                fontsize=9,
            )
        ax.text(left + 0.01, y, text, va="center", fontsize=9, **style.plain(text))
    ax.add_collection(
        PolyCollection(boxes, facecolors=fills, edgecolors=style.GREY, linewidths=0.6)
    )
    ax.add_collection(LineCollection(lines, colors=style.GREY, linewidths=0.8))
    ax.set(xlim=(-0.005, 1.005), ylim=(max(len(rows), 5) - 0.4, -0.6), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    bar = ax.figure.colorbar(
        cm.ScalarMappable(scale, _SHADES), ax=ax, label="Mean HEP", fraction=0.03, pad=0.02
    )
    style.plain_powers(bar.ax.yaxis)
    style.set_title(
        ax,
        "The task tree"
        + (
            f": {sum(bool(row.name) for row in rows)} of {len(whole):,} tasks"
            if rows != whole
            else ""
        ),
    )
    return ax


def causes_and_effects(result: Result) -> Axes:
    """Points are numbered, and named beside the plot, so that no two names can overlap."""
    views = Views(result)
    prominence, net = (views[Points].detail(name) for name in ("prominence", "net_influence"))
    assert prominence is not None and net is not None
    titles = views[Levers].labels if Levers in views else {}
    ax, entries = style.axes(None, height=max(4.0, 1 + 0.22 * len(net))), []
    taken = prominence.values / (np.ptp(prominence.values) or 1) + 1j * net.values / (
        np.ptp(net.values) or 1
    )
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    for number, (name, x, y) in enumerate(
        zip(net["cpc"].values, prominence.values, net.values, strict=True), 1
    ):
        [dot] = ax.plot(x, y, "o", ms=6, color=style.BLUE if y > 0 else style.GREY, mec="white")
        # Each number goes on the side of its dot that has most room.
        sides = taken[number - 1] + _APART * np.exp(2j * np.pi * np.arange(8) / 8)
        best = np.abs(sides[:, None] - np.delete(taken, number - 1)).min(axis=1, initial=1).argmax()
        taken, offset = np.append(taken, sides[best]), 9 * np.exp(2j * np.pi * best / 8)
        ax.annotate(
            str(number),
            (x, y),
            (offset.real, offset.imag),
            textcoords="offset points",
            fontsize=9,
            ha="center",
            va="center",
        )
        entries.append((dot, f"{number}  {titles.get(name, name)}"))
    ax.set(xlabel="Prominence, D + R", ylabel="Net influence, D − R")
    ax.margins(0.1)
    style.legend_beside(ax, entries)
    style.set_title(ax, "DEMATEL: causes lie above the line, and effects below")
    return ax
