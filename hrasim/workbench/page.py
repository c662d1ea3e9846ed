"""One open page: the toolbar, the editor's tabs, and the numbers beside them."""

from functools import partial
from importlib import resources
from typing import Any

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.workbench import dialogs
from hrasim.workbench.forms import TabForm, button
from hrasim.workbench.results_panel import ResultsPanel
from hrasim.workbench.session import Session
from hrasim.workbench.tabs import FORMS, Selection

_TEXT, _REPORT = "YAML", "Report"
_DOWNLOADS = {"HTML": "html", "Word": "docx", "Excel": "xlsx"}
_MOST_PROBLEMS = 5
_FILES = resources.files(__package__)


class Page:
    def __init__(self, session: Session, root: str) -> None:
        self._session, self._root, self._chosen = session, root, Selection()
        self._form: TabForm | None = None
        self._shown_run: object = None
        self._shown_problems: object = None
        ui.add_css((_FILES / "workbench.css").read_text("utf-8"))
        ui.add_head_html(f"<script>{(_FILES / 'keyboard.js').read_text('utf-8')}</script>")
        ui.colors(primary="#005a8c")
        self._toolbar()
        with ui.element("main").classes("bench"):
            with ui.element("section").classes("editor").props("aria-label=Editor"):
                with ui.tabs().props("dense no-caps align=left active-color=primary") as self._tabs:
                    for name in (*FORMS, _TEXT, _REPORT):
                        ui.tab(name)
                self._tabs.set_value("Tasks")
                self._tabs.on_value_change(self._draw)
                self._problems = ui.element().classes("problems").props("id=problems")
                self._body = ui.column().classes("body")
            with ui.element("aside").classes("readout").props("aria-label=Results"):
                self._results_panel = ResultsPanel(session)
        session.viewers.append(self)
        ui.context.client.on_delete(lambda: session.viewers.remove(self))
        self.show_draft(None)
        if session.draft.revision:
            session.estimates.update()
        else:
            dialogs.offer_starts(session)

    def _toolbar(self) -> None:
        session = self._session

        def step(move: Any) -> None:
            move()
            session.changed()

        with ui.header().classes("toolbar"):
            ui.label("hrasim").classes("brand")
            self._title = ui.label().classes("title").props("role=heading aria-level=1")
            self._file = ui.label().classes("note grow").props("id=file")
            button("Open", partial(dialogs.offer_starts, session), "folder_open")
            self._undo = button("Undo", partial(step, session.draft.undo), "undo").props("id=undo")
            self._redo = button("Redo", partial(step, session.draft.redo), "redo").props("id=redo")
            button("Save", partial(dialogs.save, session), "save").props("id=save")
            button("Save as", partial(dialogs.save, session, True))
            self._run = ui.button("Run", icon="play_arrow", on_click=self._start_run).props(
                "unelevated no-caps"
            )

    async def _start_run(self) -> None:
        self._tabs.set_value(_REPORT)
        await self._session.run()

    def _draw(self) -> None:
        self._body.clear()
        self._form, self._shown_run, tab = None, None, self._tabs.value
        with self._body:
            if tab == _REPORT:
                self._stage = ui.label().props("id=stage role=status")
                self._bar = ui.linear_progress(0, show_value=False).props("instant-feedback")
                self._cancel = button("Cancel the run", self._session.cancel, "close")
                self._report = ui.column().classes("w-full grow")
                self.show_run()
            elif tab == _TEXT:
                self._text = ui.codemirror(
                    self._session.draft.text,
                    language="YAML",
                    line_wrapping=True,
                    on_change=self._typed,
                ).classes("text")
            elif self._session.draft.data is None:
                ui.label(
                    "The text is not valid YAML, so the forms cannot show it. Mend it under YAML, or undo."
                )
            else:
                self._form = TabForm(self._session, self._draw)
                FORMS[tab](self._form, self._chosen)
                self._form.refresh()

    def _typed(self, event: Any) -> None:
        if event.value == self._session.draft.text:
            return
        try:
            self._session.draft.type(event.value, _TEXT)
        except StudyError as error:
            ui.notify(str(error), type="negative")
        self._session.changed(self)

    def show_draft(self, typed_in: object) -> None:
        if self._tabs.value == _TEXT:
            if typed_in is not self:
                self._text.set_value(self._session.draft.text)
        elif typed_in is None or typed_in is not self._form:
            self._draw()
        elif self._form:
            self._form.after_typing()
        self.show_numbers()

    def show_numbers(self) -> None:
        draft, (revision, _, problems) = self._session.draft, self._session.estimates.checked
        self._title.set_text(str((draft.data or {}).get("title") or ""))
        self._file.set_text(
            f"{draft.name}, not saved" if draft.is_unsaved or not draft.file else draft.name
        )
        self._undo.set_enabled(draft.can_undo)
        self._redo.set_enabled(draft.can_redo)
        self._results_panel.show()
        if self._form and revision == draft.revision:
            self._form.show_problems(problems)
        if revision == draft.revision and problems != self._shown_problems:
            self._shown_problems = problems
            self._problems.clear()
            with self._problems:
                for problem in problems[:_MOST_PROBLEMS]:
                    ui.label(str(problem))
                if len(problems) > _MOST_PROBLEMS:
                    ui.label(f"and {len(problems) - _MOST_PROBLEMS:,} more.")

    def show_run(self) -> None:
        session = self._session
        self._run.set_enabled(session.progress is None)
        if self._tabs.value != _REPORT:
            return
        is_stale = bool(session.finished and session.finished.revision != session.draft.revision)
        self._report.classes(**{"add" if is_stale else "remove": "stale"})
        stage, fraction = session.progress or (session.run_failure, 0.0)
        if not stage and session.finished is None:
            stage = "Run does every analysis, and writes the report."
        elif is_stale and not session.progress:
            stage += " The study has changed since this report was made. Run it again."
        self._stage.set_text(stage.strip())
        self._bar.set_value(fraction)
        for element in (self._bar, self._cancel):
            element.set_visibility(session.progress is not None)
        if (finished := None if session.progress else session.finished) is not self._shown_run:
            self._shown_run = finished
            self._report.clear()
            if finished:
                self._draw_report()

    def _draw_report(self) -> None:
        with self._report:
            with ui.row():
                for name, ending in _DOWNLOADS.items():
                    address = f"{self._root}/report.{ending}?download=1"
                    ui.button(f"Download as {name}", icon="download").props(
                        f'flat dense no-caps download href="{address}"'
                    )
            ui.element("iframe").classes("report").props(
                f'sandbox=allow-same-origin title=Report src="{self._root}/report.html"'
            )
