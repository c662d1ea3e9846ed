"""Write a result's report."""

import os
from pathlib import Path

from hrasim.analyses.views import Views
from hrasim.errors import StudyError, listed
from hrasim.output.files import check_writable, write_files
from hrasim.output.parallel_plotting import render_plots
from hrasim.output.report.as_html import html_bytes
from hrasim.output.report.content import report_of
from hrasim.output.summary_frame import summary
from hrasim.presentation.blocks import Report
from hrasim.results.about import Result

ENDINGS = (".html", ".docx", ".xlsx")


def report_bytes(report: Report, result: Result, ending: str) -> bytes:
    if ending == ".docx":
        from hrasim.output.report.as_word import word_bytes

        return word_bytes(report)
    if ending == ".xlsx":
        from hrasim.output.report.as_excel import excel_bytes

        return excel_bytes(report, summary(result))
    return html_bytes(report)


def checked_ending(path: Path) -> str:
    if (ending := path.suffix.lower()) not in (*ENDINGS, ".htm"):
        raise StudyError(
            f"Cannot write '{path}'. Give a name that ends in {listed(ENDINGS, 'or')}."
        )
    return ending


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the report on a result, for a reader who has not seen the study.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From `run`, or from any one analysis.
    path : str or path
        Its ending sets the format: ``.html``, ``.docx`` or ``.xlsx``. It may replace an earlier
        report, but no file that hrasim did not write.

    Returns
    -------
    None

    Examples
    --------
    >>> import hrasim, pathlib, tempfile
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": 0.01}]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hrasim.write_report(hrasim.evaluate(study), path := pathlib.Path(folder, "moor.docx"))
    ...     path.exists()
    True
    """
    ending, views = checked_ending(target := Path(path)), Views(result)
    check_writable(target.parent, (target.name,))
    write_files({target: report_bytes(report_of(views, render_plots(views)), result, ending)})
