"""The plot of Shapley effects."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from hrasim.analyses.common.sensitivity.plots import (
    chosen_ranking,
    posterior_drawings,
    share_bars,
)
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.view import main_output_name
from hrasim.analyses.views import Views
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
    return share_bars(ax, ranking, "Shapley effects")


def drawings(views: Views) -> Iterator[Drawing]:
    yield from posterior_drawings(views, views[Shapley])
    yield Drawing(
        "shapley",
        "Shapley effects, which rank linked factors apart and sum to 1.",
        partial(shapley, output=main_output_name(views)),
    )
