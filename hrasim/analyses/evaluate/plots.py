"""Plots of a method's intermediate values: the cognitive profile, and DEMATEL's causes and effects."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.views import Views
from hrasim.errors import StudyError
from hrasim.model.scenario import BASELINE
from hrasim.presentation import digits, style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result

_APART = 0.04  # of the axes

_BARS = {
    "demand_profile": ("Demands", style.LIGHT_GREY),
    "failure_profile": ("Sum of the HEPs", style.BLUE),
}


def profile(result: Result, ax: Axes | None = None, *, scenario: str | None = None) -> Axes:
    """Plot each cognitive function's share of the steps' demands, and of their HEPs.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `evaluate` or `run`, of a CREAM study.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the baseline.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> task = {"id": "look", "failure": "O3", "activity": "scan", "context": {"others": "neutral"}}
    >>> study = hrasim.load_study({"method": "cream-extended", "tasks": [task]})
    >>> plots.profile(hrasim.evaluate(study)).get_yticklabels()[0].get_text()
    'Observation'
    """
    view = Views(result)[Points]
    name = style.chosen_scenario(view.scenarios, scenario)
    found = view.profiles(name)
    if not found:
        raise StudyError("This plot needs CREAM steps that have an activity or a failure type.")
    functions = list(next(iter(found.values())))
    ax, height = style.axes(ax, 2 * len(functions)), 0.76 / len(found)
    for k, (kind, by_function) in enumerate(found.items()):
        values = np.array(list(by_function.values()))
        y = np.arange(len(functions)) + (k - (len(found) - 1) / 2) * height
        bars = ax.barh(y, values / (values.sum() or 1), height, color=_BARS[kind][1])
        ax.bar_label(
            bars, [digits.number(value, most=3) for value in values], padding=3, fontsize=9
        )
    style.label_rows(ax, (function.capitalize() for function in functions))
    style.legend(ax, [(Patch(color=_BARS[kind][1]), _BARS[kind][0]) for kind in found])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.margins(x=0.12)
    ax.set_xlabel("Share of all four functions, at the point values")
    style.set_title(ax, f"Cognitive profile: {view.scenarios[name]}")
    return ax


def causes_and_effects(result: Result) -> Axes:
    """Points are numbered, and named beside the plot, so that no two names can overlap."""
    views = Views(result)
    prominence, net = (views[Points].detail(name) for name in ("prominence", "net_influence"))
    assert prominence is not None and net is not None
    titles = views[LeverEffects].labels if LeverEffects in views else {}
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


def drawings(views: Views) -> Iterator[Drawing]:
    if "demand_profile" in views[Points].profiles(BASELINE):
        yield Drawing(
            "profile",
            "Where the steps' demands and their HEPs lie, by cognitive function.",
            profile,
        )
    if views[Points].detail("net_influence") is not None:
        yield Drawing(
            "dematel",
            "Which conditions act on the others, and which are acted on.",
            causes_and_effects,
        )
