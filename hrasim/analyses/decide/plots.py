"""Plots of the options, and of what is worth finding out."""

from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.analyses.decide.view import Decision
from hrasim.analyses.views import Views
from hrasim.presentation import digits, style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result
from hrasim.results.values import Z

_MOST_FACTORS = 15


def decide(result: Result, ax: Axes | None = None) -> Axes:
    """Plot each option's net benefit, with its chance of being the best.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `decide` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> accident = {"task": "turn", "exposures_per_year": 10, "outcomes": {"sunk": {"fatalities": 5}}}
    >>> alarm = {"tasks": {"turn": {"hep": 0.001}}, "cost": {"initial": 1e6}}
    >>> study = hrasim.load_study(
    ...     {
    ...         "tasks": [{"id": "turn", "hep": {"uniform": [0, 0.01]}}],
    ...         "accidents": {"grounding": accident},
    ...         "evidence": [{"id": "fleet", "output": "grounding", "events": 1, "years": 20}],
    ...         "economics": {"years": 10, "value_of_life": 1e6},
    ...         "scenarios": {"alarm": alarm},
    ...     }
    ... )
    >>> plots.decide(hrasim.decide(study)).get_yticklabels()[1].get_text()
    'baseline'
    """
    view = Views(result)[Decision]
    options = sorted(view.options.values(), key=lambda option: -option.net_benefit.value)[
        : style.MOST_ROWS.get()
    ]
    ax, y = style.axes(ax, round(1.3 * len(options))), np.arange(len(options))
    entries: list[tuple[Artist, str]] = []
    for ends, colour, width in [((0.05, 0.95), style.SKY, 3), ((0.25, 0.75), style.BLUE, 7)]:
        low, high = ([option.quantiles[end].value for option in options] for end in ends)
        entries.append(
            (
                ax.hlines(y, low, high, color=colour, linewidth=width),
                "–".join(map(digits.percent, ends)),
            )
        )
    means = [option.net_benefit.value for option in options]
    entries.append((ax.plot(means, y, "D", color=style.VERMILION, ms=5)[0], "Mean"))
    ax.axvline(0, color=style.GREY, linewidth=0.8, zorder=1)
    for row, option in enumerate(options):
        text = f"best in {digits.percentage(option.p_best, view.about.samples / 10)}"
        text = text if view.is_tolerable(option.name) else "intolerable"
        ax.annotate(text, (1.01, row), xycoords=("axes fraction", "data"), va="center", fontsize=9)
    style.label_rows(ax, (option.label for option in options))
    style.linear_ticks(ax.xaxis)
    style.label_axis(ax, view.measure.label, view.measure.unit)
    style.legend(ax, entries)
    style.set_title(ax, "The options against the baseline, from the best on average")
    return ax


def cost_effectiveness(result: Result, ax: Axes | None = None) -> Axes:
    """Plot each option's gross and net cost of averting a fatality, against the criterion.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `decide` or `run`, of a study with economics.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> accident = {"task": "turn", "exposures_per_year": 10, "outcomes": {"sunk": {"fatalities": 5}}}
    >>> alarm = {"tasks": {"turn": {"hep": 0.001}}, "cost": {"initial": 1e6}}
    >>> study = hrasim.load_study(
    ...     {
    ...         "tasks": [{"id": "turn", "hep": {"uniform": [0, 0.01]}}],
    ...         "accidents": {"grounding": accident},
    ...         "evidence": [{"id": "fleet", "output": "grounding", "events": 1, "years": 20}],
    ...         "economics": {"years": 10, "value_of_life": 1e6},
    ...         "scenarios": {"alarm": alarm},
    ...     }
    ... )
    >>> plots.cost_effectiveness(hrasim.decide(study)).get_yticklabels()[0].get_text()
    'alarm'
    """
    view = Views(result)[Decision]
    options = sorted(
        (option for option in view.options.values() if not option.why_no_gcaf),
        key=lambda option: option.gcaf.value,
    )
    if not options:
        reason = "No option has a cost for each life saved."
        return style.explain(
            style.axes(ax, height=1.5), reason if view.models_deaths else "Deaths are not modelled."
        )
    options = options[: style.MOST_ROWS.get()]
    ax, y = style.axes(ax, 2 * len(options)), np.arange(len(options))
    gross = ax.barh(y - 0.19, [option.gcaf.value for option in options], 0.38, color=style.BLUE)
    net = ax.barh(y + 0.19, [option.ncaf.value for option in options], 0.38, color=style.SKY)
    criterion = ax.axvline(view.criterion, color=style.VERMILION)
    style.label_rows(ax, (option.label for option in options))
    style.linear_ticks(ax.xaxis)
    style.label_axis(ax, "Cost of averting a fatality", view.measure.unit)
    style.legend(
        ax,
        [
            (gross[0], "Gross (GCAF)"),
            (net[0], "Net of losses saved (NCAF)"),
            (criterion, "Criterion"),
        ],
    )
    style.set_title(ax, "Cost-effectiveness: an option passes if it is left of the line")
    return ax


def information(result: Result, ax: Axes | None = None) -> Axes:
    """Plot what it is worth to learn each factor before choosing, with 95% intervals.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `decide` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> accident = {"task": "turn", "exposures_per_year": 10, "outcomes": {"sunk": {"fatalities": 5}}}
    >>> alarm = {"tasks": {"turn": {"hep": 0.001}}, "cost": {"initial": 1e6}}
    >>> study = hrasim.load_study(
    ...     {
    ...         "tasks": [{"id": "turn", "hep": {"uniform": [0, 0.01]}}],
    ...         "accidents": {"grounding": accident},
    ...         "evidence": [{"id": "fleet", "output": "grounding", "events": 1, "years": 20}],
    ...         "economics": {"years": 10, "value_of_life": 1e6},
    ...         "scenarios": {"alarm": alarm},
    ...     }
    ... )
    >>> plots.information(hrasim.decide(study)).get_yticklabels()[0].get_text()
    'Given HEP: turn'
    """
    view = Views(result)[Decision]
    shown = [learning for learning in view.learnings if learning.worth.is_clear_of_zero][
        :_MOST_FACTORS
    ]
    if not shown:
        return style.explain(
            style.axes(ax, height=1.5), "Learning any one factor was not seen to change the choice."
        )
    ax = style.axes(ax, len(shown))
    values, errors = np.transpose([learning.worth for learning in shown])
    bars = ax.barh(
        range(len(shown)),
        values,
        0.7,
        color=style.BLUE,
        xerr=Z * errors,
        error_kw={"linewidth": 0.9},
    )
    everything = ax.axvline(view.evpi.value, color=style.VERMILION, linestyle=":")
    style.label_rows(ax, (learning.label for learning in shown))
    style.linear_ticks(ax.xaxis)
    style.label_axis(ax, "Expected gain from a better choice", view.measure.unit)
    style.legend(ax, [(bars[0], "This factor alone (EVPPI)"), (everything, "Everything (EVPI)")])
    style.set_title(ax, "What is worth finding out")
    return ax


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing(
        "decision",
        "Each option's net benefit. The best on average need not be the best most often.",
        decide,
    )
    yield Drawing(
        "cost-effectiveness",
        "What each option costs for each life that it saves.",
        cost_effectiveness,
    )
    yield Drawing(
        "information", "What it is worth to learn each factor before choosing.", information
    )
