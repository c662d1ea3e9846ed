"""Serve the last run's report, in each of its formats."""

from pathlib import Path
from urllib.parse import quote

from fastapi import FastAPI, Response

from hrasim.output.report.writing import report_bytes
from hrasim.workbench.session import Session

_OFFICE = "application/vnd.openxmlformats-officedocument"
_TYPES = {
    "html": "text/html",
    "docx": f"{_OFFICE}.wordprocessingml.document",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
}


def add_downloads(app: FastAPI, root: str, session: Session) -> None:
    @app.get(f"{root}/report.{{ending}}")
    def report(ending: str, download: bool = False) -> Response:
        finished = session.run.finished
        if finished is None or ending not in _TYPES:
            return Response(
                "There is no such report. Run the study first.", 404, media_type="text/plain"
            )
        content = report_bytes(finished.report, finished.result, f".{ending}")
        name = quote(f"{Path(session.draft.name).stem}-report.{ending}")
        headers = {"cache-control": "no-store"} | (
            {"content-disposition": f"attachment; filename*=UTF-8''{name}"} if download else {}
        )
        return Response(content, media_type=_TYPES[ending], headers=headers)
