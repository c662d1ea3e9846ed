"""An event tree, with the mean of each sequence."""

import textwrap
from collections import Counter

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.errors import StudyError, unknown
from hrasim.presentation import digits, style
from hrasim.presentation.event_tree_diagram import MOST_ROWS, event_tree_diagram, event_tree_names
from hrasim.results.about import Result

_ROOM_FOR_NAMES = 0.42  # of the width
_LETTERS_ACROSS = 62


def event_tree(
    result: Result, ax: Axes | None = None, *, tree: str | None = None, scenario: str | None = None
) -> Axes:
    """Draw an event tree, with the mean of each barrier and of each sequence.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    tree : str, optional
        The default is the study's first.
    scenario : str, optional
        The default is the result's first, usually the baseline.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> sequences = {"held": {"anchor": "holds"}, "adrift": {"anchor": "fails"}}
    >>> tasks, trees = [{"id": "anchor", "hep": 0.2}], {"drift": {"sequences": sequences}}
    >>> result = hrasim.simulate(hrasim.load_study({"tasks": tasks, "event_trees": trees}))
    >>> plots.event_tree(result).figure.get_suptitle()
    'Event tree: drift'
    """
    view = Views(result)[Bands]
    if not (names := event_tree_names(view.study.document)):
        raise StudyError("This plot needs a study with an event tree.")
    if tree is not None and tree not in names:
        raise StudyError(unknown("event tree", tree, names))
    diagram = event_tree_diagram(view.study.document, tree or names[0])
    case, rows = style.chosen_scenario(view.scenarios, scenario), len(diagram.rows)
    if rows > MOST_ROWS:
        return style.explain(style.axes(ax, height=1.5), f"{rows:,} paths are too many to draw.")

    def label(name: str) -> str:
        return view.outputs[name].label if name in view.outputs else name

    def mean(name: str) -> str:
        return (
            digits.number(*view.mean(case, view.outputs[name]), most=3)
            if name in view.outputs
            else ""
        )

    ax, across = style.axes(ax, height=1.6 + 0.34 * rows), len(diagram.columns)
    width = across / (1 - _ROOM_FOR_NAMES)
    ax.add_collection(
        LineCollection(diagram.lines, colors="black", linewidths=1.1, capstyle="projecting")
    )
    for (x, y), word in diagram.words:
        ax.annotate(
            word, (x, y), (3, 2), textcoords="offset points", fontsize=7.5, color=style.GREY
        )
    paths = Counter(diagram.rows)
    for row, name in enumerate(diagram.rows):
        text = style.short(label(name), 28)
        ax.annotate(
            text,
            (across, row),
            (5, 0),
            textcoords="offset points",
            va="center",
            **style.plain(text),
        )
        in_all = " in all" if paths[name] > 1 and mean(name) else ""
        ax.text(width, row, mean(name) + in_all, ha="right", va="center")
    letters = max(_LETTERS_ACROSS // across, 6)
    for column, name in enumerate(diagram.columns):
        lines = textwrap.wrap(label(name), letters, max_lines=4, placeholder="…")
        text = "\n".join([*lines, mean(name)])
        ax.text(column + 0.5, -0.8, text, ha="center", va="bottom", fontsize=8, **style.plain(text))
        ax.axvline(column + 1, color=style.GRID, linewidth=0.6, zorder=0)
    ax.text(width, -0.8, "Mean", ha="right", va="bottom", fontsize=8)
    ax.axhline(-0.7, color=style.GREY, linewidth=0.6)
    ax.set(xlim=(0, width), ylim=(rows - 0.6, -0.75), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    others = [view.scenarios[case]] if len(view.scenarios) > 1 else []
    style.set_title(ax, f"Event tree: {style.short(diagram.title, 60)}", *others)
    return ax
