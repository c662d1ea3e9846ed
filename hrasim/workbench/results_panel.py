"""The numbers beside the editor. One that is not about the study as it stands is greyed, and says so."""

from collections.abc import Callable, Sequence

from nicegui import ui

from hrasim.analyses.common.sensitivity.sentences import unranked_sentences
from hrasim.analyses.decide.view import Decision
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.presentation import amounts, digits
from hrasim.presentation.unmodelled import not_modelled_sentence
from hrasim.study.labels import capitalised
from hrasim.study.study import model_of
from hrasim.workbench.answer.band_chart import BandRow, draw_bands
from hrasim.workbench.answer.criteria_charts import draw_criteria
from hrasim.workbench.answer.decision_table import draw_decision
from hrasim.workbench.answer.point_value import gap_in_words
from hrasim.workbench.answer.sentences import band_in_words, option_in_words, samples_in_words
from hrasim.workbench.session import Session
from hrasim.workbench.widgets import heading, note

_MOST_RANKED = 5
_MOST_WARNINGS_ON_TOP = 2


class _Panel:
    """A part of the page that is drawn again only when what it shows has changed."""

    def __init__(self, name: str, draw: Callable[[], None]) -> None:
        self._element, self._draw = ui.element().classes("panel").props(f"id={name}"), draw
        self._shown: object = self

    def show(self, what: object, is_current: bool) -> None:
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
        self._grave_notes: list[Note] = []
        """Those of the last final estimate."""
        self._grave_warnings = _Panel("grave-warnings", self._draw_grave_warnings)
        self._decision = _Panel("decision", self._draw_decision)
        with ui.element().props("id=answer") as self._answer:
            self._headline = _Panel("headline", self._draw_headline)
            self._gap = _Panel("gap", self._draw_gap)
            self._chart = _Panel("chart", self._draw_chart)
        self._criteria = _Panel("criteria", self._draw_criteria)
        self._warnings = _Panel("warnings", self._draw_warnings)
        self._step = _Panel("step", self._draw_step)
        self._ranking = _Panel("ranking", self._draw_ranking)
        self._change = _Panel("change", self._draw_change)

    def show(self) -> None:
        found, revision = self._estimates, self._draft.revision
        self._status.props(f"data-revision={revision}").set_text(self._state())
        has_bands, notes = found.bands[0] == revision, self._notes()
        # A quick estimate warns of its own few samples, which would shift the panel at every key.
        if found.is_refined or found.bands[1] is None:
            self._grave_notes = [warning for warning in notes if warning.severity == Severity.GRAVE]
        self._grave_warnings.show(self._grave_notes, has_bands and found.is_refined)
        self._decision.show(found.decision[1], found.decision[0] == revision)
        self._answer.classes(**{"remove" if has_bands else "add": "stale"})
        self._headline.show(found.bands, True)
        reason = found.why_the_mean_differs
        self._gap.show((found.bands, reason[1]), not has_bands or reason[0] == revision)
        self._chart.show((found.bands, self._rows_before(), self._is_weighed()), True)
        self._criteria.show(found.bands, has_bands)
        self._warnings.show((notes, found.is_refined), has_bands)
        self._step.show(
            (found.tasks, found.mode),
            found.tasks[0] == revision and found.mode[0] == (revision, found.step_name),
        )
        self._ranking.show(found.ranking[0], found.ranking[0] == revision)
        self._change.show(found.change[1], found.change[0] == revision)

    def _state(self) -> str:
        found, revision = self._estimates, self._draft.revision
        if found.checked[0] == revision and found.checked[2]:
            return "Out of date: the study has problems."
        if found.checked[0] == revision and found.failure:
            return f"No answer. {found.failure}"
        if found.bands[0] != revision or (bands := found.bands[1]) is None:
            return "Out of date: working it out…"
        if not found.is_refined:
            return f"A quick estimate, from {samples_in_words(bands)}. Refining…"
        text = f"Up to date, from {samples_in_words(bands)}."
        asked_for = model_of(found.last_sound).defaults.samples if found.last_sound else 0
        if asked_for > bands.about.settings["samples"]:
            text += f" Run draws {asked_for:,}."
        if count := len(self._notes()):
            text += f" {count:,} warning{'s' if count > 1 else ''}."
        return text

    def _notes(self) -> list[Note]:
        """Return those of the bands and the decision, the gravest first."""
        revision, bands = self._estimates.bands
        notes = list(bands.about.notes) if bands else []
        of_revision, tasks = self._estimates.tasks
        if of_revision == revision and tasks is not None:
            # A step's cap or tail may show only in its own band.
            told = {warning.code for warning in notes} - {"capped"}
            of_steps = [warning for warning in tasks.about.notes if warning.code not in told]
            codes = {warning.code for warning in of_steps}
            notes = [warning for warning in notes if warning.code not in codes] + of_steps
        of_revision, decision = self._estimates.decision
        if of_revision == revision and isinstance(decision, Decision):
            # Each counts the samples that it kept, and one such warning will do.
            told = {warning.code for warning in notes} - {"untrusted-error"}
            notes += [warning for warning in decision.about.notes if warning.code not in told]
        return sorted(notes, key=lambda warning: warning.severity)

    def _draw_grave_warnings(self) -> None:
        _draw_notes(self._grave_notes[:_MOST_WARNINGS_ON_TOP])
        if (more := len(self._grave_notes) - _MOST_WARNINGS_ON_TOP) > 0:
            note(f"And {more:,} more as grave, under the bands.")

    def _draw_warnings(self) -> None:
        on_top = self._grave_notes[:_MOST_WARNINGS_ON_TOP] if self._estimates.is_refined else []
        _draw_notes([warning for warning in self._notes() if warning not in on_top])

    def _draw_decision(self) -> None:
        decision = self._estimates.decision[1]
        if isinstance(decision, Decision):
            draw_decision(decision)
        elif decision:
            ui.label(f"The options could not be weighed. {decision}").classes("warning grave")

    def _draw_headline(self) -> None:
        if (bands := self._estimates.bands[1]) is None:
            return
        output = bands.main_output
        heading(amounts.titled(output))
        if output.name in bands.unmodelled:
            ui.label(not_modelled_sentence(output)).props("id=band")
            return
        band = bands.band(BASELINE, output)
        with ui.element().classes("pair"):
            with ui.element():
                ui.label(amounts.bare(band.mean, output)).classes("big").props("id=mean")
                note("mean")
            with ui.element():
                ui.label(digits.amount(band.point)).classes("point").props("id=point")
                note("point value")
        ui.label(band_in_words(bands, band, output)).props("id=band")

    def _draw_gap(self) -> None:
        bands = self._estimates.bands[1]
        if bands and (gap := gap_in_words(bands.band(BASELINE, bands.main_output))):
            note(f"{gap} {self._estimates.why_the_mean_differs[1]}")

    def _is_weighed(self) -> bool:
        """Whether economics compare the options, in which case the lowest band need not be the best."""
        study = self._estimates.last_sound
        return bool(study and model_of(study).goal)

    def _rows_before(self) -> list[BandRow]:
        revision, change = self._estimates.change
        if change and change.baseline_before and revision == self._estimates.bands[0]:
            return [BandRow("Before the last change", change.baseline_before, is_past=True)]
        return []

    def _draw_chart(self) -> None:
        bands = self._estimates.bands[1]
        if bands is None or (output := bands.main_output).name in bands.unmodelled:
            return
        rows = [BandRow(capitalised(bands.scenarios[BASELINE]), bands.band(BASELINE, output))]
        rows += self._rows_before()
        if not self._is_weighed():
            rows += [
                BandRow(label, bands.band(name, output), option_in_words(bands, name, output))
                for name, label in bands.alternatives.items()
            ]
        if len(rows) > 1 or rows[0].band.is_uncertain:
            draw_bands(rows, bands.ends, output)

    def _draw_criteria(self) -> None:
        if bands := self._estimates.bands[1]:
            draw_criteria(bands)

    def _draw_change(self) -> None:
        if change := self._estimates.change[1]:
            ui.label(" ".join(change.sentences)).classes("change" if change.has_moved else "note")

    def _draw_step(self) -> None:
        bands, ((_, name), mode) = self._estimates.tasks[1], self._estimates.mode
        if bands is None or mode is None or name not in bands.outputs:
            return
        output = bands.outputs[name]
        band = bands.band(BASELINE, output)
        heading(f"Selected: {output.label}")
        ui.label(
            f"Mean HEP {amounts.bare(band.mean, output)}, point value {digits.amount(band.point)}"
        ).props("id=step-hep")
        ui.label(band_in_words(bands, band, output))
        if mode.name:
            ui.label(f"Control mode: {mode.name}").props("id=mode")
        if mode.note:
            note(mode.note)

    def _draw_ranking(self) -> None:
        _, shares, levers = self._estimates.ranking
        if shares and shares.factors:
            title = "What drives the uncertainty"
            heading(f"{title}, {shares.when}" if shares.when else title)
            _draw_bars(
                [
                    (factor.label, factor.strength.value, digits.index(*factor.strength))
                    for factor in shares.factors[:_MOST_RANKED]
                ],
                1.0,
            )
            for sentence in unranked_sentences(shares):
                ui.label(sentence).classes("warning caution")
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


def _draw_notes(notes: Sequence[Note]) -> None:
    for warning in notes:
        ui.label(str(warning)).classes(f"warning {warning.severity.name.lower()}")


def _draw_bars(rows: Sequence[tuple[str, float, str]], whole: float) -> None:
    with ui.element().classes("rows"):
        for label, size, text in rows:
            ui.label(label).classes("what")
            ui.element().classes("bar").style(f"width:{100 * min(max(size / whole, 0), 1):.0f}%")
            ui.label(text).classes("figure")
