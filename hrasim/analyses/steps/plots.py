"""The plot of which step to fix."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from hrasim.analyses.steps.view import RankedStep, StepRanking, Steps
from hrasim.analyses.views import Views
from hrasim.presentation import style
from hrasim.presentation.figures import Drawing
from hrasim.results.about import Result
from hrasim.results.values import Output


class _Bars(NamedTuple):
    label: str
    colour: str
    values: list[float]


def steps(result: Result, ax: Axes | None = None, *, scenario: str | None = None) -> Axes:
    """Plot the steps, by how much better the headline's mean is if they never fail.

    For a probability the gain is relative, beside each step's chance of being the worst. For any
    other headline it is in the headline's unit.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `rank_steps` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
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
    >>> tasks = [{"id": "look", "hep": 0.01}, {"id": "turn", "hep": 0.02}]
    >>> ax = plots.steps(hrasim.rank_steps(hrasim.load_study({"tasks": tasks}), 1000))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['turn', 'look']
    """
    view = Views(result)[Steps]
    ranking = view.ranking(style.chosen_scenario(view.scenarios, scenario))
    if not ranking.steps:
        return style.explain(style.axes(ax, height=1.5), "The study has no steps.")
    shown = ranking.steps[: style.MOST_ROWS.get()]
    lines = [f"Which step to fix first: {ranking.scenario_label}"]
    if len(shown) < len(ranking.steps):
        lines.append(f"The first {len(shown)} of {len(ranking.steps):,} steps")
    ax = style.axes(ax, len(shown))
    headline = ranking.separate_headline
    if headline and not ranking.has_fractions and any(map(ranking.moves_headline, shown)):
        _draw_gains(ax, shown, headline)
    else:
        _draw_fractions(ax, shown, ranking)
    style.label_rows(ax, (step.label for step in shown))
    style.set_title(ax, *lines)
    return ax


def _draw_gains(ax: Axes, shown: list[RankedStep], headline: Output) -> None:
    change = "Rise" if headline.higher_is_better else "Fall"
    gains = [step.gain.value for step in shown]
    _draw_bars(ax, [_Bars(f"{change} in the mean if it never fails", style.BLUE, gains)])
    style.linear_ticks(ax.xaxis)
    style.label_axis(ax, f"{change} in {style.short(headline.label)}", headline.unit)


def _draw_fractions(ax: Axes, shown: list[RankedStep], ranking: StepRanking) -> None:
    bars = []
    headline = ranking.separate_headline
    if headline and ranking.has_fractions and sum(step.gain.value != 0 for step in shown) > 1:
        label = f"Fall in {style.short(headline.label, 20)} without it"
        bars.append(_Bars(label, style.BLUE, [ranking.fraction(step) for step in shown]))
    elif not ranking.has_only_lone_steps:
        falls = [step.fall_fraction for step in shown]
        bars.append(_Bars("Fall in the top task if it never fails", style.BLUE, falls))
    bars.append(_Bars("Chance of being the worst", style.ORANGE, [step.p_worst for step in shown]))
    _draw_bars(ax, bars)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("Relative fall, and probability" if len(bars) > 1 else "Probability")


def _draw_bars(ax: Axes, bars: list[_Bars]) -> None:
    height = 0.76 / len(bars)
    entries: list[tuple[Artist, str]] = []
    for k, (label, colour, values) in enumerate(bars):
        y = np.arange(len(values)) - 0.38 + k * height
        entries.append((ax.barh(y, values, height, color=colour, align="edge")[0], label))
    style.legend(ax, entries)


def drawings(views: Views) -> Iterator[Drawing]:
    yield Drawing("steps", "The steps, by how much is gained if they never fail.", steps)
