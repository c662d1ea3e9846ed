"""A Bayesian network, coloured by each node's share of the uncertainty."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path

from hrasim.analyses.common.sensitivity.view import Ranking
from hrasim.analyses.simulate.view import main_output_name
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.views import Views
from hrasim.errors import StudyError
from hrasim.model.scenario import BASELINE
from hrasim.presentation import digits, style
from hrasim.presentation.network_diagram import BOX_HEIGHT, BOX_WIDTH, network_diagram, shade_of
from hrasim.results.about import Result

_PAGE_WIDTH, _MARGIN, _ROOM_FOR_TITLE = 540, 6, 48  # points
_LETTERS, _LINES = 18, 3


def network(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """Draw the study's Bayesian network, with each node's share of an output's uncertainty.

    Parameters
    ----------
    result : Dataset or DataTree
        From `sobol` or `run`.
    ax : matplotlib.axes.Axes, optional
        The default is a new figure.
    output : str, optional
        The default is the main output.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> nodes = {"tired": {"table": 0.2}, "slips": {"parents": ["tired"], "table": [0.1, 0.02]}}
    >>> study = hrasim.load_study({"network": {"concentration": 50, "nodes": nodes}})
    >>> ax = plots.network(hrasim.sobol(study, 1024))
    """
    views = Views(result)
    view = views[Sobol]
    if (diagram := network_diagram(view.study.document)) is None:
        raise StudyError("This plot needs a study with a network.")
    chosen = style.chosen_output(view, output or main_output_name(views))
    ranking = view.leading_ranking(
        BASELINE if BASELINE in view.scenarios else next(iter(view.scenarios)), chosen
    )
    shares = {factor.name: factor.strength.value for factor in ranking.factors}

    width = max(diagram.width + 2 * _MARGIN, _PAGE_WIDTH)
    if ax is None:
        ax = style.axes(None, height=(diagram.height + 2 * _MARGIN + _ROOM_FOR_TITLE) / 72)
        ax.figure.figure.set_figwidth(width / 72)
    for points in diagram.arrows:
        arrow = FancyArrowPatch(path=Path(points), arrowstyle="-|>", mutation_scale=7)
        arrow.set(edgecolor=style.GREY, facecolor=style.GREY, linewidth=0.6)
        ax.add_artist(arrow).set_in_layout(False)
    for name, title, (x, y), is_asked_about in diagram.boxes:
        share = shares.get(f"network/{name}")
        box = Rectangle((x - BOX_WIDTH / 2, y - BOX_HEIGHT / 2), BOX_WIDTH, BOX_HEIGHT, zorder=2)
        box.set(
            facecolor=shade_of(share or 0),
            edgecolor="black",
            linewidth=1.8 if is_asked_about else 0.5,
        )
        ax.add_artist(box).set_in_layout(False)
        lines = textwrap.wrap(style.short(title, 60), _LETTERS, max_lines=_LINES, placeholder="…")
        if share is not None:
            lines.append(digits.percentage(max(share, 0), 100))
        text = "\n".join(lines)
        label = ax.text(x, y, text, ha="center", va="center", fontsize=7.5, **style.plain(text))
        label.set(linespacing=1.05, in_layout=False)
    left = (diagram.width - width) / 2
    ax.set(
        xlim=(left, left + width), ylim=(diagram.height + _MARGIN, -_MARGIN), xticks=[], yticks=[]
    )
    ax.spines[:].set_visible(False)
    left_out = [f"{diagram.left_out:,} nodes further up are left out"] if diagram.left_out else []
    style.set_title(ax, _title(ranking), *left_out)
    return ax


def _title(ranking: Ranking) -> str:
    if not ranking.factors:
        return "The network"
    return f"Each node's share of the uncertainty in {ranking.subject}"
