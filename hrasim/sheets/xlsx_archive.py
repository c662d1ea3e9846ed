"""Check an xlsx archive against the limits, and copy it in a form that openpyxl reads without loss."""

import io
import re
import zipfile
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree import ElementTree

from openpyxl.utils.cell import range_boundaries

from hrasim import limits
from hrasim.format.entries import Invalid

_ADVICE = "Copy the sheets that the study needs into a new workbook."

# Excel's "Strict Open XML" differs in its namespaces, and openpyxl knows only the usual ones.
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
_LINK_TO_DECORATION = re.compile(rb"relationships/(drawing|pivotTable|comments)\b")
_TEXT_FORMULA_WITHOUT_VALUE = re.compile(rb' t="str"(?=[^<>]*><f\b[^<>]*(/>|>[^<]*</f>)</c>)')
_RANGE_OF_CELLS = re.compile(rb"""(?:mergeCell|hyperlink)\s[^<>]*?\bref=["']([$\w]+:[$\w]+)""")


class Archive(NamedTuple):
    content: bytes
    calculation: Mapping[str, str]
    """The attributes of `calcPr` as they were saved. openpyxl fills in those that are absent."""


def prepare_archive(data: bytes) -> Archive:
    """Refuse a workbook that is too large, before openpyxl parses any of it."""
    source, copy = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    _check_sizes(source.infolist())
    calculation: Mapping[str, str] = {}
    cells = 0
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as file:
                part = file.read(source.getinfo(name).file_size)
            if b"sheetData" in part:
                cells += _count_cells(part)
            if cells > limits.SHEET_CELLS:
                raise Invalid(
                    f"its sheets pass the limit of {limits.SHEET_CELLS:,} cells. {_ADVICE}"
                )
            if name.endswith("workbook.xml"):
                settings = ElementTree.fromstring(part).find("{*}calcPr")
                calculation = {} if settings is None else settings.attrib
            target.writestr(name, _adapt_part(name, part))
    return Archive(copy.getvalue(), calculation)


def _check_sizes(members: list[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
        limit = limits.WORKBOOK_BYTES // 10**6
        raise Invalid(f"it unpacks to over the limit of {limit} MB. {_ADVICE}")
    for member in members:
        if _is_shared_strings(member.filename) and member.file_size > limits.WORKBOOK_TEXT_BYTES:
            limit = limits.WORKBOOK_TEXT_BYTES // 10**6
            raise Invalid(f"its text unpacks to over the limit of {limit} MB. {_ADVICE}")


def _is_shared_strings(name: str) -> bool:
    return "sharedstrings" in name.lower()


def _count_cells(sheet: bytes) -> int:
    """Count the cells that openpyxl would build, which include all of a merged or linked range."""
    cells = sum(sheet.count(tag) for tag in (b"<c ", b"<c>", b"<c/", b":c "))
    for reference in _RANGE_OF_CELLS.findall(sheet, sheet.rfind(b"sheetData")):
        left, top, right, bottom = range_boundaries(reference.decode())
        cells += (abs(right - left) + 1) * (abs(bottom - top) + 1)
    return cells


def _adapt_part(name: str, part: bytes) -> bytes:
    """Rewrite the few things in one file of the archive that openpyxl would misread."""
    part = _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, part)
    if name.endswith(".rels"):  # Charts, pivot tables and comments are slow, and may be refused.
        return _LINK_TO_DECORATION.sub(b"relationships/unread", part)
    if _is_shared_strings(name):  # openpyxl deletes each x005F_, and so leaves one of these.
        return part.replace(b"x005F_", b"x005Fx005F__")
    # openpyxl would take a formula that was never calculated for one whose result is empty text.
    return _TEXT_FORMULA_WITHOUT_VALUE.sub(b"", part)
