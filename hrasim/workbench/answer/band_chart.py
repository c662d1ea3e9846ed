"""Bands over one axis, each under its label."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

from nicegui import ui

from hrasim.model.tolerability import ALARP, INTOLERABLE, NEGLIGIBLE
from hrasim.presentation import amounts
from hrasim.presentation.tolerability import REGION_COLOURS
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


def draw_bands(
    rows: Sequence[BandRow], ends: tuple[float, float], output: Output, bounds: Sequence[float] = ()
) -> None:
    """`bounds` are those between a negligible, an ALARP and an intolerable risk."""
    levels = (ends[0], 0.25, 0.75, ends[1])
    values = [
        [*(row.band.quantiles[level].value for level in levels), row.band.mean.value]
        for row in rows
    ]
    axis = Axis([value for of_row in values for value in of_row] + list(bounds))
    ticks = {axis.place(tick): text for tick, text in axis.ticks().items()}
    with ui.element().classes("chart"):
        if len(rows) > _MOST_ROWS_FOR_ONE_AXIS:
            _draw_axis(ticks).classes("above")
        for row, of_row in zip(rows, values, strict=True):
            with ui.element().classes("band-row"):
                ui.label(row.label).classes("what")
                ui.label(amounts.bare(row.band.mean, output)).classes("figure")
                places = zip(("a", "b", "c", "d", "mean"), map(axis.place, of_row), strict=True)
                with _regions(list(map(axis.place, bounds))) if bounds else nullcontext():
                    bar = ui.element().classes("band ghost" if row.is_past else "band")
                bar.style("; ".join(f"--{name}:{place:.1f}%" for name, place in places))
                if row.change:
                    note(row.change)
        _draw_axis(ticks)
    scale = "log" if axis.is_log else "linear"
    note(f"Each band has its middle half and its mean (◆), on a {scale} scale.")


def _regions(places: Sequence[float]) -> ui.element:
    edges, regions = [0, *places, 100], (NEGLIGIBLE, ALARP, INTOLERABLE)
    stops = (
        f"{REGION_COLOURS[r]} {edges[k]:.1f}% {edges[k + 1]:.1f}%" for k, r in enumerate(regions)
    )
    return (
        ui.element()
        .classes("regions")
        .style(f"background:linear-gradient(90deg, {', '.join(stops)})")
    )


def _draw_axis(ticks: dict[float, str]) -> ui.element:
    with ui.element().classes("axis") as element:
        for place, text in ticks.items():
            ui.label(text).classes("tick").style(f"left:{place:.1f}%")
    return element
