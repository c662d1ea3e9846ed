"""Plots of bands."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hrasim.analyses.simulate.regions import shade_individual_risk
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.errors import StudyError
from hrasim.model.scenario import BASELINE
from hrasim.presentation import style
from hrasim.presentation.digits import percent
from hrasim.results.about import Result
from hrasim.results.values import Band, Output

_MOST_UPDATED = 6


class BandRow(NamedTuple):
    label: str
    band: Band


def bands(
    result: Result,
    ax: Axes | None = None,
    *,
    scenario: str | None = None,
    outputs: Sequence[str] | None = None,
) -> Axes:
    """Plot the band, mean and point value of each output.

    Outputs that differ in kind or unit get a panel each, and the panels share the place of `ax`.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    scenario : str, optional
        The default is the result's first, usually the baseline.
    outputs : sequence of str, optional
        The default is all of them. At most 100 are shown: the highest, or if their units differ,
        the headline and the first of the rest.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on, or the top panel if there are several.

    Examples
    --------
    >>> import hrasim
    >>> from hrasim import plots
    >>> study = hrasim.load_study({"quantities": {"depth": {"uniform": [8, 12], "unit": "m"}}})
    >>> plots.bands(hrasim.simulate(study, 1000)).get_xlabel()
    'Value (m)'
    """
    view = Views(result)[Bands]
    scenario = style.chosen_scenario(view.scenarios, scenario)
    left_out = {*view.unmodelled, *(view.always_zero if scenario == BASELINE else ())}
    modelled = [name for name in view.outputs if name not in left_out]
    names = (modelled or view.outputs) if outputs is None else outputs
    shown = [style.chosen_output(view, name) for name in names]
    if not shown:
        raise StudyError("outputs: the list is empty. Name at least one.")
    lines = [f"Uncertainty of each output: {view.scenarios[scenario]}"]
    if len(shown) > style.MOST_ROWS.get():
        shown, note = _foremost(view, scenario, shown)
        lines.append(note)
    groups: dict[tuple[bool, str], list[Output]] = {}
    for output in shown:
        groups.setdefault(output.measure, []).append(output)

    ax = style.axes(ax, len(shown) + style.ROWS_BETWEEN_PANELS * (len(groups) - 1))
    style.set_title(ax, *lines)
    panels = style.panels(ax, [len(group) for group in groups.values()])
    for panel, group in zip(panels, groups.values(), strict=True):
        rows = [BandRow(output.label, view.band(scenario, output)) for output in group]
        entries = draw_band_rows(panel, rows, group[0], view.ends)
    style.legend(ax, entries)
    return ax


def _foremost(view: Bands, scenario: str, outputs: list[Output]) -> tuple[list[Output], str]:
    """Return as many outputs as a plot has rows for, in their order, and a line to say which."""
    most, count = style.MOST_ROWS.get(), len(outputs)
    if len({output.measure for output in outputs}) == 1:
        ranked = sorted(outputs, key=lambda output: -view.mean(scenario, output).value)
        note = f"The {most} highest means of {count:,}"
    else:
        headline = set(view.headline)
        ranked = sorted(outputs, key=lambda output: output not in headline)
        note = f"{most} of {count:,} outputs"
    kept = set(ranked[:most])
    return [output for output in outputs if output in kept], note


def scenarios(result: Result, ax: Axes | None = None, *, output: str | None = None) -> Axes:
    """Plot one output's band in each scenario. A dotted line marks the baseline's mean.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`.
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
    >>> quantities = {"depth": {"uniform": [8, 12], "unit": "m"}}
    >>> dredged = {"quantities": {"depth": 14}}
    >>> study = hrasim.load_study({"quantities": quantities, "scenarios": {"dredged": dredged}})
    >>> ax = plots.scenarios(hrasim.simulate(study, 1000))
    >>> ax.get_yticklabels()[1].get_text()
    'dredged'
    """
    view = Views(result)[Bands]
    chosen = style.chosen_output(view, output)
    rows = [BandRow(label, view.band(name, chosen)) for name, label in view.scenarios.items()]
    ax = style.axes(ax, len(rows))
    entries = draw_band_rows(ax, rows, chosen, view.ends)
    regions = shade_individual_risk(ax, view, chosen)
    style.legend(ax, entries + regions, 4 if regions else 5)
    if BASELINE in view.scenarios:
        mean = view.mean(BASELINE, chosen).value
        ax.axvline(mean, color=style.VERMILION, linewidth=0.8, linestyle=":", zorder=1)
    style.set_title(ax, f"{chosen.label}, by scenario", *style.direction(chosen))
    return ax


def evidence(result: Result, ax: Axes | None = None, *, scenario: str | None = None) -> Axes:
    """Plot the leading and the observed outputs, before the evidence and after it.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `simulate` or `run`, of a study with evidence.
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
    >>> plots.evidence(hrasim.simulate(study)).get_yticklabels()[0].get_text()
    'Potential loss of life, prior'
    """
    view = Views(result)[Bands]
    name = style.chosen_scenario(view.scenarios, scenario)
    outputs = view.updated_outputs[:_MOST_UPDATED]
    if not outputs:
        raise StudyError("This plot needs a study with evidence.")
    ax = style.axes(ax, (2 + style.ROWS_BETWEEN_PANELS) * len(outputs) - style.ROWS_BETWEEN_PANELS)
    for panel, output in zip(style.panels(ax, [2] * len(outputs)), outputs, strict=True):
        rows = [
            BandRow(f"{output.label}, prior", view.prior(name, output)),
            BandRow("posterior", view.band(name, output)),
        ]
        entries = draw_band_rows(panel, rows, output, view.ends)
    style.legend(ax, entries)
    style.set_title(ax, f"Before and after the evidence: {view.scenarios[name]}")
    return ax


def draw_band_rows(
    ax: Axes, rows: list[BandRow], like: Output, ends: tuple[float, float]
) -> list[tuple[Artist, str]]:
    """Rows with the kind and unit of `like`. Gives the entries of their legend."""
    y = np.arange(len(rows))
    at = {q: [row.band.quantiles[q].value for row in rows] for q in rows[0].band.quantiles}
    means, points = [row.band.mean.value for row in rows], [row.band.point for row in rows]
    entries: list[tuple[Artist, str]] = []
    for (start, end), colour, width in [(ends, style.SKY, 3), ((0.25, 0.75), style.BLUE, 7)]:
        if start in at and end in at:
            lines = ax.hlines(y, at[start], at[end], color=colour, linewidth=width)
            entries.append((lines, f"{percent(start)}–{percent(end)}"))
    if 0.5 in at:
        entries.append((ax.plot(at[0.5], y, "|", color="black", ms=11)[0], "Median"))
    entries.append((ax.plot(means, y, "D", color=style.VERMILION, ms=5)[0], "Mean"))
    entries.append((ax.plot(points, y, "o", color="black", mfc="white", ms=4)[0], "Point"))
    style.value_axis(ax, [at[ends[0]], at[ends[1]], means, points], like)
    style.label_rows(ax, map(_label, rows))
    style.label_axis(ax, "Probability" if like.is_probability else "Value", like.unit)
    return entries


def _label(row: BandRow) -> str:
    is_zero = row.band.mean.value == 0 and row.band.sd == 0
    return f"{row.label} (always 0)" if is_zero else row.label
