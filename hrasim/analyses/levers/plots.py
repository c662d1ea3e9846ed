"""The tornado plot of the levers."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.simulate.view import main_output_name
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.digits import in_unit
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result


def levers(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """Plot a tornado: the mean with each lever moved, the one that helps most at the top.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `levers` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    output : str, optional
        The default is the first headline output.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> study = hrasim.load_study({
    ...     "method": "cream-extended",
    ...     "context": {"training": "inadequate", "others": "neutral"},
    ...     "tasks": [{"id": "steer", "failure": "E1"}],
    ... })
    >>> plots.levers(hrasim.levers(study, 1000)).figure.get_suptitle()
    'What to improve: steer'
    """
    view = Views(result)[LeverEffects]
    chosen = style.chosen_output(view, output)
    shown = view.ranking(chosen).levers[: style.MOST_ROWS.get()]
    if not shown:
        return style.explain(style.axes(ax, height=1.5), "The study has no levers.")
    ax = style.axes(ax, len(shown))
    means = np.array([[move.mean.value for move in lever.moves] for lever in shown])
    best, better, as_is, worse, worst = means.T
    bars = {}
    for label, moved, colour, height in [
        ("Best", best, style.SKY, 0.35),
        ("Better", better, style.BLUE, 0.7),
        ("Worst", worst, style.ORANGE, 0.35),
        ("Worse", worse, style.VERMILION, 0.7),
    ]:
        bars[label] = ax.barh(np.arange(len(shown)), moved - as_is, height, as_is, color=colour)[0]
    ax.axvline(as_is[0], color="black", linewidth=0.8)
    ax.use_sticky_edges = False
    style.value_axis(ax, means, chosen)
    style.label_rows(ax, (lever.label for lever in shown))
    order = ["Best", "Better", "Worse", "Worst"]
    if chosen.higher_is_better:
        order.reverse()
    style.legend(ax, [(bars[label], label) for label in order])
    mean = in_unit("Mean probability" if chosen.is_probability else "Mean", chosen.unit)
    style.label_axis(ax, f"{mean}. The line is the study as it is")
    style.set_title(ax, f"What to improve: {chosen.label}", *style.direction(chosen))
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing(
        "levers",
        "The mean with one condition made better or worse.",
        partial(levers, output=main_output_name(views)),
    )
