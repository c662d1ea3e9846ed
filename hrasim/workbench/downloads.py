"""Serve the last run's report, in each of its formats, and its result."""

from pathlib import Path
from urllib.parse import quote

from fastapi import FastAPI, Response

from hrasim.output.report.writing import report_bytes
from hrasim.output.storage import netcdf_bytes
from hrasim.workbench.session import Session

_OFFICE = "application/vnd.openxmlformats-officedocument"
_TYPES = {
    "html": "text/html",
    "docx": f"{_OFFICE}.wordprocessingml.document",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
}
_NO_RUN = "There is no such report. Run the study first."
_OUT_OF_DATE = "The study has changed since this report was made. Run it again."


def add_downloads(app: FastAPI, root: str, session: Session) -> None:
    run = session.run

    @app.get(f"{root}/report.{{ending}}")
    def report(ending: str, download: bool = False) -> Response:
        if (finished := run.finished) is None or ending not in _TYPES:
            return _refusal(_NO_RUN, 404)
        is_for_the_frame = ending == "html" and not download
        if run.is_out_of_date and not is_for_the_frame:
            return _refusal(_OUT_OF_DATE, 409)
        content = report_bytes(finished.report, finished.result, f".{ending}")
        name = f"{Path(session.draft.name).stem}-report.{ending}"
        return _file(content, _TYPES[ending], name if download else None)

    @app.get(f"{root}/result.nc")
    def result() -> Response:
        if (finished := run.finished) is None:
            return _refusal(_NO_RUN, 404)
        if run.is_out_of_date:
            return _refusal(_OUT_OF_DATE, 409)
        return _file(netcdf_bytes(finished.result), "application/x-netcdf", "result.nc")


def _refusal(text: str, status: int) -> Response:
    return Response(text, status, media_type="text/plain")


def _file(content: bytes, media_type: str, save_as: str | None) -> Response:
    headers = {"cache-control": "no-store"}
    if save_as:
        headers["content-disposition"] = f"attachment; filename*=UTF-8''{quote(save_as)}"
    return Response(content, media_type=media_type, headers=headers)
