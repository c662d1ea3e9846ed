"""One open page: the toolbar, the editor's tabs, and the numbers beside them."""

import json
from collections.abc import Callable
from functools import partial
from importlib import resources
from typing import Any

from nicegui import ui

from hrasim.errors import Problem, StudyError
from hrasim.format.paths import Route
from hrasim.workbench import dialogs, problems
from hrasim.workbench.forms.form import Form, Selection
from hrasim.workbench.notice_bar import NoticeBar
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.problem_list import ProblemList
from hrasim.workbench.report_tab import ReportTab
from hrasim.workbench.results_panel import ResultsPanel
from hrasim.workbench.session import Session
from hrasim.workbench.start_screen import offer_starts
from hrasim.workbench.tabs.registry import EDITORS, TABS, draw_tab, tab_of
from hrasim.workbench.vocabulary import Vocabulary
from hrasim.workbench.widgets import button, tell

_FIRST_TAB, _TEXT, _REPORT = "Tasks", "YAML", "Report"
_TAB_NAMES = (*TABS, _TEXT, _REPORT)
_FILES = resources.files(__package__)


class Page:
    def __init__(self, session: Session, root: str) -> None:
        self._session, self._root, self._selection = session, root, Selection()
        self._form: Form | None = None
        self._report: ReportTab | None = None
        self._checked: object = None
        for file in sorted(_FILES.iterdir(), key=lambda file: file.name):
            if file.name.endswith(".css"):
                ui.add_css(file.read_text("utf-8"))
            elif file.name.endswith(".js"):
                ui.add_head_html(f"<script>{file.read_text('utf-8')}</script>")
        ui.colors(primary="#005a8c")
        self._toolbar()
        self._tab_bar()
        with ui.element("main").classes("bench"):
            with ui.element("section").classes("editor").props("aria-label=Editor"):
                NoticeBar(session)
                self._body = ui.column().classes("body")
                ui.element().props("id=help")
                self._problems = ProblemList(session, self._go_to)
            with ui.element("aside").classes("readout").props("aria-label=Results"):
                self._results_panel = ResultsPanel(session)
        session.viewers.append(self)
        ui.context.client.on_delete(lambda: session.viewers.remove(self))
        self._draw()
        self.show_numbers()
        if session.draft.revision:
            session.estimates.update()
        else:
            offer_starts(session)

    def _toolbar(self) -> None:
        session = self._session

        def step(move: Callable[[], None]) -> None:
            move()
            session.changed()

        with ui.header().classes("toolbar"):
            ui.label("hrasim").classes("brand")
            self._title = ui.label().classes("title").props("role=heading aria-level=1")
            self._file = ui.label().classes("note grow").props("id=file")
            button("Open", partial(offer_starts, session), "folder_open")
            self._undo = button("Undo", partial(step, session.draft.undo), "undo").props("id=undo")
            self._redo = button("Redo", partial(step, session.draft.redo), "redo").props("id=redo")
            button("Save", partial(dialogs.save, session), "save").props("id=save")
            button("Save as", partial(dialogs.save, session, True))
            self._run = ui.button("Run", icon="play_arrow", on_click=self._start_run)
            self._run.props("unelevated no-caps")

    def _tab_bar(self) -> None:
        """The page's address names its tab, so that a reload comes back to it."""

        def switch() -> None:
            address = json.dumps(f"?tab={self._tabs.value}")
            ui.run_javascript(f"history.replaceState(null, '', {address})")
            self._draw()

        asked_for = ui.context.client.request.query_params.get("tab")
        with ui.tabs().props("dense no-caps align=left active-color=primary") as self._tabs:
            for name in _TAB_NAMES:
                ui.tab(name)
        self._tabs.set_value(asked_for if asked_for in _TAB_NAMES else _FIRST_TAB)
        self._tabs.classes("tab-bar").on_value_change(switch)

    async def _start_run(self) -> None:
        self._tabs.set_value(_REPORT)
        await self._session.run.start()

    def _go_to(self, route: Route | None) -> None:
        self._selection.target, tab = route, tab_of(route) if route else _TEXT
        if tab == self._tabs.value:
            self._draw()
        else:
            self._tabs.set_value(tab)

    def _draw(self) -> None:
        self._body.clear()
        self._form, self._report, tab = None, None, self._tabs.value
        with self._body.props(f'data-tab="{tab}"'):
            if tab == _REPORT:
                self._report = ReportTab(self._session, self._root)
            elif tab == _TEXT:
                self._text = ui.codemirror(
                    self._session.draft.text,
                    language="YAML",
                    line_wrapping=True,
                    on_change=self._typed,
                ).classes("text")
            elif self._session.draft.data is None:
                ui.label(
                    "The forms cannot show a text that is not valid. Mend it under YAML, or undo."
                )
            else:
                self._draw_form(tab)
        self._selection.target = None

    def _draw_form(self, tab: str) -> None:
        form = Form(self._session, self._selection, EDITORS, self._draw)
        form.show_problems(self._problems.problems)
        draw_tab(form, tab)
        form.show_problems()
        self._form, target = form, self._selection.target
        if target and (found := form.element_for(target)):
            ui.run_javascript(f"bringIntoView({found[1].id})")

    def _typed(self, event: Any) -> None:
        if event.value == self._session.draft.text:
            return
        try:
            self._session.draft.type(event.value, _TEXT)
        except StudyError as error:
            tell(str(error))
        self._session.changed(self)

    def show_draft(self, typed_in: object) -> None:
        if self._tabs.value == _TEXT:
            if typed_in is not self:
                self._text.set_value(self._session.draft.text)
        elif self._form and typed_in is self._form:
            self._form.follow_edit()
        else:
            self._draw()
        self.show_numbers()

    def show_numbers(self) -> None:
        draft, checked = self._session.draft, self._session.estimates.checked
        self._title.set_text(str((draft.data or {}).get("title") or ""))
        is_saved = draft.file and not draft.is_unsaved
        self._file.set_text(draft.name if is_saved else f"{draft.name}, not saved")
        self._undo.set_enabled(draft.can_undo)
        self._redo.set_enabled(draft.can_redo)
        self._results_panel.show()
        self.show_run()
        revision, study, found = checked
        if revision == draft.revision and (study or found) and checked is not self._checked:
            self._checked = checked
            self._show_problems(found)
        if self._form:
            self._form.follow_numbers()

    def _show_problems(self, found: tuple[Problem, ...]) -> None:
        draft = self._session.draft
        if draft.data is None:
            self._problems.show(problems.as_written(found))
            return
        outline = StudyOutline(draft)
        vocabulary = Vocabulary(outline, self._session.estimates.last_sound)
        self._problems.show(problems.in_form_words(found, outline, vocabulary))
        if self._form:
            self._form.show_problems(self._problems.problems)

    def show_run(self) -> None:
        self._run.set_enabled(self._session.run.progress is None)
        if self._report:
            self._report.show()
