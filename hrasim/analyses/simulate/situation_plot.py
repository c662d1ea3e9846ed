"""The plot of where the risk lies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.errors import StudyError
from hrasim.presentation import style
from hrasim.results.about import Result


def situations(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Plot each situation's share of the encounters beside its share of the risk.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`, of a study with situations.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the baseline.
    output : str, optional
        The default is the first leading output that is split among the situations.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> shares = {"clear": {"share": 0.9}, "fog": {"share": 0.1}}
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": 0.01}], "situations": shares})
    >>> [label.get_text() for label in plots.situations(hrasim.simulate(study)).get_yticklabels()]
    ['clear', 'fog']
    """
    view = Views(result)[Bands]
    if not view.split_by_situation:
        raise StudyError("This plot needs a study with situations, and a task among the outputs.")
    name = style.chosen_scenario(view.scenarios, scenario)
    chosen = view.split_by_situation[0] if output is None else style.chosen_output(view, output)
    found = view.situations(name, chosen)[: style.MOST_ROWS.get()]
    if np.isnan(found[0].risk.value):
        reason = f"{chosen.label} is 0, or is no sum over the encounters, so it has no shares."
        return style.explain(style.axes(ax, height=1.5), reason)
    ax, y = style.axes(ax, 2 * len(found)), np.arange(len(found))
    bars = {
        "Share of the encounters": (
            [situation.share.value for situation in found],
            -0.19,
            style.LIGHT_GREY,
        ),
        "Share of the risk": ([situation.risk.value for situation in found], 0.19, style.BLUE),
    }
    for values, offset, colour in bars.values():
        ax.barh(y + offset, values, 0.38, color=colour)
    style.label_rows(ax, (situation.label for situation in found))
    style.legend(ax, [(Patch(color=colour), label) for label, (*_, colour) in bars.items()])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    style.set_title(ax, f"Where the risk lies: {chosen.label}, {view.scenarios[name]}")
    return ax
