"""Bands over one axis, each under its label."""

from collections.abc import Sequence
from typing import NamedTuple

from nicegui import ui

from hrasim.presentation import amounts
from hrasim.results.values import Band, Output
from hrasim.workbench.answer.axis import Axis
from hrasim.workbench.widgets import note

_MOST_ROWS_FOR_ONE_AXIS = 6


class BandRow(NamedTuple):
    label: str
    band: Band
    change: str = ""
    """From the baseline, in words."""
    is_past: bool = False


def draw_bands(rows: Sequence[BandRow], ends: tuple[float, float], output: Output) -> None:
    levels = (ends[0], 0.25, 0.75, ends[1])
    values = [
        [*(row.band.quantiles[level].value for level in levels), row.band.mean.value]
        for row in rows
    ]
    axis = Axis([value for of_row in values for value in of_row])
    ticks = {axis.place(tick): text for tick, text in axis.ticks().items()}
    with ui.element().classes("chart"):
        if len(rows) > _MOST_ROWS_FOR_ONE_AXIS:
            _draw_axis(ticks).classes("above")
        for row, of_row in zip(rows, values, strict=True):
            with ui.element().classes("band-row"):
                ui.label(row.label).classes("what")
                ui.label(amounts.bare(row.band.mean, output)).classes("figure")
                places = zip(("a", "b", "c", "d", "mean"), map(axis.place, of_row), strict=True)
                bar = ui.element().classes("band ghost" if row.is_past else "band")
                bar.style("; ".join(f"--{name}:{place:.1f}%" for name, place in places))
                if row.change:
                    note(row.change)
        _draw_axis(ticks)
    scale = "log" if axis.is_log else "linear"
    note(f"Each band has its middle half and its mean (◆), on a {scale} scale.")


def _draw_axis(ticks: dict[float, str]) -> ui.element:
    with ui.element().classes("axis") as element:
        for place, text in ticks.items():
            ui.label(text).classes("tick").style(f"left:{place:.1f}%")
    return element
