"""The tab that shows a run's progress, and then its report."""

from nicegui import ui

from hrasim.workbench.session import Session
from hrasim.workbench.widgets import button

_DOWNLOADS = {"HTML": "html", "Word": "docx", "Excel": "xlsx"}


class ReportTab:
    def __init__(self, session: Session, root: str) -> None:
        self._session, self._root = session, root
        self._shown: object = None
        self._stage = ui.label().props("id=stage role=status")
        self._bar = ui.linear_progress(0, show_value=False).props("instant-feedback")
        self._cancel = button("Cancel the run", session.run.cancel, "close")
        self._report = ui.column().classes("w-full grow")
        self.show()

    def show(self) -> None:
        run = self._session.run
        is_stale = bool(run.finished and run.finished.revision != self._session.draft.revision)
        self._report.classes(**{"add" if is_stale else "remove": "stale"})
        stage, fraction = run.progress or (run.failure, 0.0)
        if not stage and run.finished is None:
            stage = "Run does every analysis, and writes the report."
        elif is_stale and not run.progress:
            stage += " The study has changed since this report was made. Run it again."
        self._stage.set_text(stage.strip())
        self._bar.set_value(fraction)
        for element in (self._bar, self._cancel):
            element.set_visibility(run.progress is not None)
        if (finished := None if run.progress else run.finished) is not self._shown:
            self._shown = finished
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
