"""The plot of a task's cognitive profile."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from hrasim.errors import StudyError
from hrasim.output import digits
from hrasim.output.plots import style
from hrasim.results.about import Result
from hrasim.results.points import Points
from hrasim.results.views import Views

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
