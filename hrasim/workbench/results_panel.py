"""The numbers beside the editor. One that is not about the study as it stands is greyed, and says so."""

import math
from collections.abc import Callable, Hashable, Sequence

from nicegui import ui

from hrasim.analyses.simulate.view import Bands
from hrasim.model.scenario import BASELINE
from hrasim.presentation import amounts, digits
from hrasim.presentation.unmodelled import not_modelled_sentence
from hrasim.results.values import Band, Output
from hrasim.workbench.session import Session
from hrasim.workbench.widgets import heading

_MOST_ROWS = 8
_MOST_RANKED = 5


class _Panel:
    """A part of the page that is drawn again only when what it shows has changed."""

    def __init__(self, name: str, draw: Callable[[], None]) -> None:
        self._element, self._draw = ui.element().classes("panel").props(f"id={name}"), draw
        self._shown: object = self

    def show(self, what: Hashable, is_current: bool) -> None:
        self._element.classes(**{"remove" if is_current else "add": "stale"}).props(
            f"aria-busy={str(not is_current).lower()}"
        )
        if what != self._shown:
            self._shown = what
            self._element.clear()
            with self._element:
                self._draw()


class ResultsPanel:
    def __init__(self, session: Session) -> None:
        self._draft, self._estimates = session.draft, session.estimates
        self._status = ui.label().classes("status").props("id=status role=status")
        self._answer = _Panel("answer", self._draw_answer)
        self._step = _Panel("step", self._draw_step)
        self._ranking = _Panel("ranking", self._draw_ranking)
        self._warnings = _Panel("warnings", self._draw_warnings)

    def show(self) -> None:
        found, revision = self._estimates, self._draft.revision
        self._status.props(f"data-revision={revision}").set_text(self._state())
        self._answer.show(found.bands, found.bands[0] == revision)
        self._step.show(found.step, found.step[0] == (revision, found.step_name))
        self._ranking.show(id(found.ranking), found.ranking[0] == revision)
        self._warnings.show(found.bands, found.bands[0] == revision)

    def _state(self) -> str:
        found, revision = self._estimates, self._draft.revision
        if found.checked[0] == revision and found.checked[2]:
            return "Out of date: the study has problems."
        if found.checked[0] == revision and found.failure:
            return f"No answer. {found.failure}"
        if found.bands[0] != revision or found.bands[1] is None:
            return "Out of date: working it out…"
        samples = f"{found.bands[1].about.settings['samples']:,} samples"
        return (
            f"Up to date, from {samples}."
            if found.is_refined
            else f"A quick estimate, from {samples}. Refining…"
        )

    def _draw_answer(self) -> None:
        if (bands := self._estimates.bands[1]) is None:
            return
        output = bands.main_output
        heading(amounts.titled(output))
        if output.name in bands.unmodelled:
            ui.label(not_modelled_sentence(output)).props("id=band")
            return
        band = bands.band(BASELINE, output)
        with ui.row().classes("items-baseline gap-2"):
            ui.label(amounts.bare(band.mean, output)).classes("big").props("id=mean")
            ui.label("mean").classes("note")
        ui.label(_band_in_words(bands, band, output)).props("id=band")
        rows = [
            (label, bands.band(name, output))
            for name, label in list(bands.scenarios.items())[:_MOST_ROWS]
        ]
        if earlier := self._draw_last_change(output):
            rows.insert(0, ("Before this change", earlier))
        _draw_bands(rows, bands.ends, output, has_ghost=earlier is not None)
        if (more := len(bands.scenarios) - _MOST_ROWS) > 0:
            ui.label(f"The report has {more} more scenarios.").classes("note")

    def _draw_last_change(self, output: Output) -> Band | None:
        """Draw a sentence on what the last edit did, and return the band before it if the mean moved."""
        before, after = self._estimates.before, self._estimates.quick
        if (
            before is None
            or after is None
            or output.name not in before.outputs.keys() & after.outputs.keys()
        ):
            return None
        old, new = before.band(BASELINE, output), after.band(BASELINE, output)
        if math.isclose(old.mean.value, new.mean.value, rel_tol=1e-9):
            ui.label("The last change did not move the baseline's mean.").classes("note").props(
                "id=change"
            )
            return None
        way = "up" if new.mean.value > old.mean.value else "down"
        text = f"The last change took it {way} from about {amounts.bare(old.mean, output)}"
        if min(old.mean.value, new.mean.value) > 0:
            ratio = max(old.mean.value, new.mean.value) / min(old.mean.value, new.mean.value)
            text += (
                f", by a factor of {digits.written_out(digits.number(ratio, most=2))}"
                if ratio > 1.5
                else f", by {digits.number(100 * abs(new.mean.value / old.mean.value - 1), most=2)}%"
            )
        ui.label(f"{text}.").classes("change").props("id=change")
        return old

    def _draw_step(self) -> None:
        if step := self._estimates.step[1]:
            output = step.bands.main_output
            band = step.bands.band(BASELINE, output)
            heading(f"Selected: {output.label}")
            ui.label(
                f"Mean HEP {amounts.bare(band.mean, output)}, point value {digits.amount(band.point)}"
            ).props("id=step-hep")
            ui.label(_band_in_words(step.bands, band, output))
            if step.mode:
                ui.label(f"Control mode: {step.mode}").props("id=mode")
            if step.mode_note:
                ui.label(step.mode_note).classes("note")

    def _draw_ranking(self) -> None:
        _, shares, levers = self._estimates.ranking
        if shares and shares.factors:
            quick = self._estimates.quick
            is_prior = quick is not None and any(
                observation.weight for observation in quick.observations
            )
            title = "What drives the uncertainty"
            heading(f"{title}, before the evidence" if is_prior else title)
            _draw_bars(
                [
                    (factor.label, factor.strength.value, digits.index(*factor.strength))
                    for factor in shares.factors[:_MOST_RANKED]
                ],
                1.0,
            )
        if levers and levers.levers:
            heading(f"One step better {'divides' if levers.has_ratios else 'moves'} the mean by")
            moves = [(lever.label, lever.moves.better) for lever in levers.levers[:_MOST_RANKED]]
            rows = [
                (
                    label,
                    move.gain.value,
                    digits.quantile(*move.ratio)
                    if levers.has_ratios
                    else amounts.bare(move.gain, levers.output),
                )
                for label, move in moves
            ]
            _draw_bars(rows, max(row[1] for row in rows) or 1.0)

    def _draw_warnings(self) -> None:
        _, bands = self._estimates.bands
        if bands is not None:
            for text in bands.about.warnings:
                ui.label(text).classes("warning")


def _band_in_words(bands: Bands, band: Band, output: Output) -> str:
    if not band.is_uncertain:
        return "No band, since nothing uncertain acts on it"
    levels, values = map(digits.percent, bands.ends), amounts.quantiles(band, output, bands.ends)
    return f"{' to '.join(levels)} band: {' to '.join(values)}"


def _draw_bands(
    rows: Sequence[tuple[str, Band]], ends: tuple[float, float], output: Output, has_ghost: bool
) -> None:
    levels = (ends[0], 0.25, 0.75, ends[1])
    values = [
        [*(band.quantiles[level].value for level in levels), band.mean.value] for _, band in rows
    ]
    is_log = min(map(min, values)) > 0
    places = [[math.log10(x) if is_log else x for x in row] for row in values]
    low, high = min(map(min, places)), max(map(max, places))
    with ui.element().classes("rows"):
        for k, ((label, band), row) in enumerate(zip(rows, places, strict=True)):
            a, b, c, d, mean = (
                3 + 94 * (x - low) / (high - low) if high > low else 50 for x in row
            )
            ui.label(label).classes("what")
            bar = ui.element().classes("band ghost" if has_ghost and k == 0 else "band")
            bar.style(f"--a:{a:.1f}%; --b:{b:.1f}%; --c:{c:.1f}%; --d:{d:.1f}%; --mean:{mean:.1f}%")
            ui.label(amounts.bare(band.mean, output)).classes("figure")
    ui.label(
        f"Bands, their middle halves and their means, on a {'log' if is_log else 'linear'} scale."
    ).classes("note")


def _draw_bars(rows: Sequence[tuple[str, float, str]], whole: float) -> None:
    with ui.element().classes("rows"):
        for label, size, text in rows:
            ui.label(label).classes("what")
            ui.element().classes("bar").style(f"width:{100 * min(max(size / whole, 0), 1):.0f}%")
            ui.label(text).classes("figure")
