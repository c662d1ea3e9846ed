"""Tell hrasim's own results, reports and plots from other files, which an output never replaces.

Files are known by what every release has written in them, so earlier outputs count too.
"""

import mmap
import re
import zipfile
from pathlib import Path

from hrasim.errors import StudyError

_HDF5, _ZIP = b"\x89HDF", b"PK\x03\x04"
_HEAD_BYTES = 2048
_HEADS = {
    "summary": rb"(\xef\xbb\xbf)?scenario,output,title,",
    "page": rb"<!doctype html>.*content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    rb"\s*<link rel=\"icon\" href=\"data:,\">",
    "PNG by matplotlib, at 200 dots an inch": rb"\x89PNG.*Software\0Matplotlib.*pHYs\0\0\x1e\xc2",
    "SVG by matplotlib, with no date": rb"<\?xml(?!.*<dc:date>).*<dc:title>Matplotlib",
}
_OFFICE_REPORTS = {
    "xl/workbook.xml": b'name="Rerun"',
    "word/document.xml": b"How to run it again</w:t>",
}
"""A part of the archive, and what it holds if the file is a report."""
_NAMES_AN_EDITOR = re.compile(rb"<cp:lastModifiedBy>[^<]")


def check_replaceable(path: Path) -> None:
    if not is_replaceable(path):
        raise StudyError(
            f"'{path}' exists already, and is not a result, report or plot as hrasim wrote it. "
            "Choose another name, or move that file away."
        )


def is_replaceable(path: Path) -> bool:
    """Return whether `path` is absent, empty, or an output of hrasim. An unreadable file is not."""
    try:
        if not path.is_file() or not path.stat().st_size:
            return True
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            if head.startswith(_HDF5):
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                    return content.find(b"hrasim_version") >= 0
    except OSError:
        return False
    if head.startswith(_ZIP):
        return _is_unedited_report(path)
    return any(re.match(pattern, head, re.DOTALL) for pattern in _HEADS.values())


def _is_unedited_report(path: Path) -> bool:
    """Return whether a Word or Excel file is a report of hrasim's that nobody has saved since.

    Word and Excel name whoever saves a file, and a report saved there may hold their work.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            parts = _OFFICE_REPORTS.keys() & archive.namelist()
            is_report = any(_OFFICE_REPORTS[part] in archive.read(part) for part in parts)
            return is_report and not _NAMES_AN_EDITOR.search(archive.read("docProps/core.xml"))
    except Exception:  # A damaged archive can raise nearly anything.
        return False
