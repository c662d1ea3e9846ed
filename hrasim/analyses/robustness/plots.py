"""The plot of each variant's band."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.simulate.band_plots import BandRow, draw_band_rows
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result


def robustness(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    output: str | None = None,
) -> Axes:
    """Plot one output's band in each variant. A dotted line marks the mean as written.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `robustness` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the baseline.
    output : str, optional
        The default is the one that the variants were compared on.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> task = {"id": "look", "failure": "O3", "activity": "scan", "context": {"others": "neutral"}}
    >>> study = hrasim.load_study({"method": "cream-extended", "tasks": [task]})
    >>> plots.robustness(hrasim.robustness(study)).get_yticklabels()[1].get_text()
    'Failure types: Hollnagel'
    """
    view = Views(result)[Robustness]
    name = style.chosen_scenario(view.scenarios, scenario)
    chosen = view.main_output if output is None else style.chosen_output(view, output)
    shown = list(view.variants.items())[: style.MOST_ROWS.get()]
    rows = [BandRow(label, view.bands(variant).band(name, chosen)) for variant, label in shown]
    ax = style.axes(ax, len(rows))
    style.legend(ax, draw_band_rows(ax, rows, chosen, view.bands(shown[0][0]).ends))
    ax.axvline(
        rows[0].band.mean.value, color=style.VERMILION, linewidth=0.8, linestyle=":", zorder=1
    )
    style.set_title(
        ax, f"{chosen.label}, {view.scenarios[name]}, by variant", *style.direction(chosen)
    )
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    if len(views[Robustness].variants) > 1:
        yield Drawing(
            "robustness",
            "The baseline's band under each variant. The dotted line is the mean as written.",
            robustness,
        )
