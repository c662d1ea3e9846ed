"""Each criterion's risk in every scenario, over its regions."""

import numpy as np
from nicegui import ui

from hrasim.analyses.simulate.view import Bands
from hrasim.model.tolerability import ALARP, INTOLERABLE, NEGLIGIBLE
from hrasim.parts.accidents.criteria import FN, risk_of
from hrasim.presentation import digits, style
from hrasim.presentation.tolerability import REGION_COLOURS, REGIONS
from hrasim.study.labels import capitalised
from hrasim.workbench.answer.axis import Axis
from hrasim.workbench.answer.band_chart import BandRow, draw_bands
from hrasim.workbench.widgets import heading, note

_LEFT, _WIDTH, _HEIGHT = 44, 250, 150  # of the F–N chart's axes
_MOST_CURVES = 7


def draw_criteria(bands: Bands) -> None:
    for k, (name, label) in enumerate(bands.criteria.items()):
        heading(label)
        standings = {scenario: bands.standings(scenario)[k] for scenario in bands.scenarios}
        verdicts = {
            scenario: f"{REGIONS[standing.region]}. Chance that it is intolerable: "
            f"{digits.percentage(standing.p_intolerable, bands.about.samples / 100)}."
            for scenario, standing in standings.items()
        }
        if name == FN:
            _draw_fn(bands, verdicts)
        elif output := bands.outputs.get(risk_of(name)):
            rows = [
                BandRow(capitalised(title), bands.band(scenario, output), verdicts[scenario])
                for scenario, title in bands.scenarios.items()
            ]
            first = next(iter(standings.values()))
            draw_bands(rows, bands.ends, output, (first.negligible_up_to, first.intolerable_above))


def _draw_fn(bands: Bands, verdicts: dict[str, str]) -> None:
    names = list(bands.scenarios)[:_MOST_CURVES]
    curves = [bands.fn_curve(name) for name in names]
    ends = np.array([1.0, max(2 * curves[0].fatalities[-1], 10)])
    bounds = bands.fn_bounds(ends)
    assert bounds
    means = [mean.value for curve in curves for mean in curve.means if mean.value > 0]
    across, up = Axis(ends.tolist()), Axis([*means, *np.concatenate(bounds).tolist()])

    def point(dead: float, frequency: float) -> tuple[float, float]:
        height = up.place(frequency) if frequency > 0 else 0
        return _LEFT + _WIDTH * (across.place(dead) - 9) / 82, _HEIGHT * (1 - height / 100)

    def points(*pairs: tuple[float, float]) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)

    right = _LEFT + _WIDTH
    edges: list[list[tuple[float, float]]] = [[(_LEFT, _HEIGHT), (right, _HEIGHT)]]
    edges += [list(map(point, ends, bound)) for bound in bounds]
    edges.append([(_LEFT, 0), (right, 0)])
    shapes = [
        f'<polygon fill="{REGION_COLOURS[region]}" points="{points(*edges[k], *edges[k + 1][::-1])}"/>'
        for k, region in enumerate((NEGLIGIBLE, ALARP, INTOLERABLE))
    ]
    for k, curve in enumerate(curves):
        starts = [1.0, *curve.fatalities[:-1]]
        steps = zip(starts, curve.fatalities, curve.means, strict=True)
        corners = [point(max(n, 1), mean.value) for *span, mean in steps for n in span]
        colour = style.series(k)["color"]
        shapes.append(
            f'<polyline fill="none" stroke="{colour}" stroke-width="2" points="{points(*corners)}"/>'
        )
    for frequency, text in up.ticks().items():
        shapes.append(
            f'<text x="{_LEFT - 3}" y="{point(1, frequency)[1] + 3:.1f}" text-anchor="end">{text}</text>'
        )
    for dead, text in across.ticks().items():
        shapes.append(
            f'<text x="{point(dead, 1)[0]:.1f}" y="{_HEIGHT + 12}" text-anchor="middle">{text}</text>'
        )
    # Only numbers go into this markup.
    size = f'viewBox="0 0 {right + 12} {_HEIGHT + 16}" font-size="10" role="img" aria-label="F–N curve"'
    ui.html(f"<svg {size}>{''.join(shapes)}</svg>", sanitize=False).classes("w-full")
    note(
        "Mean accidents a year with at least N dead, against N. Red is intolerable, and green negligible."
    )
    for k, name in enumerate(names):
        line = ui.label(f"{capitalised(bands.scenarios[name])}: {verdicts[name]}").classes("note")
        line.style(f"border-left:4px solid {style.series(k)['color']};padding-left:6px")
