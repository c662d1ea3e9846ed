"""The task tree, coloured by HEP."""

import numpy as np
from matplotlib import cm, colormaps, colors
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, style
from hrasim.results.about import Result
from hrasim.results.task_tree import pruned, tree_rows

_MOST_ROWS = 30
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
