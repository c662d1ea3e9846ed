"""The tab that shows a run's progress, and then its report."""

from nicegui import ui

from hrasim.workbench.session import Session
from hrasim.workbench.widgets import button

_DOWNLOADS = {
    "Download as HTML": "report.html",
    "Download as Word": "report.docx",
    "Download as Excel": "report.xlsx",
    "Download result.nc": "result.nc",
}


class ReportTab:
    def __init__(self, session: Session, root: str) -> None:
        self._session, self._root = session, root
        self._shown: object = None
        self._is_offered: bool | None = None
        self._stage = ui.label().props("id=stage role=status")
        self._bar = ui.linear_progress(0, show_value=False).props("instant-feedback")
        self._cancel = button("Cancel the run", session.run.cancel, "close")
        self._downloads = ui.row().classes("gap-x-3 gap-y-0")
        self._report = ui.column().classes("w-full grow")
        self.show()

    def show(self) -> None:
        run = self._session.run
        is_stale = run.is_out_of_date
        self._report.classes(**{"add" if is_stale else "remove": "stale"})
        stage, fraction = run.progress or (run.failure, 0.0)
        if not stage and run.finished is None:
            stage = "Run does every analysis, and writes the report."
        elif is_stale and not run.progress:
            stage += " The study has changed since this report was made. Run it again."
        self._stage.set_text(stage.strip())
        self._stage.classes(
            **{"add" if is_stale and not run.progress else "remove": "warning grave"}
        )
        self._bar.set_value(fraction)
        for element in (self._bar, self._cancel):
            element.set_visibility(run.progress is not None)
        finished = None if run.progress else run.finished
        if (is_offered := None if finished is None else not is_stale) != self._is_offered:
            self._is_offered = is_offered
            self._downloads.clear()
            if is_offered is not None:
                self._draw_downloads(is_offered)
        if finished is not self._shown:
            self._shown = finished
            self._report.clear()
            if finished:
                with self._report:
                    ui.element("iframe").classes("report").props(
                        f'sandbox=allow-same-origin title=Report src="{self._root}/report.html"'
                    )

    def _draw_downloads(self, is_offered: bool) -> None:
        with self._downloads:
            for text, name in _DOWNLOADS.items():
                link = ui.button(text, icon="download").props("flat dense no-caps")
                if is_offered:
                    link.props(f'download href="{self._root}/{name}?download=1"')
                else:
                    link.props("color=grey-7").disable()
