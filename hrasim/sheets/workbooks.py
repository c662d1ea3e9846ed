"""Open an xlsx workbook: its sheets, its styles, and whether its formulas were worked out.

openpyxl's streaming reader leaves out merged cells and hidden rows, parses every shared string
before the first cell, and warns through state that threads share. So the parts are read here, and
openpyxl supplies what it knows of formats, dates and references.
"""

import codecs
import functools
import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from hrasim import limits
from hrasim.errors import listed, unknown
from hrasim.format.entries import Invalid
from hrasim.sheets.grids import Grid
from hrasim.sheets.shared_strings import SharedStrings, is_on, unescaped
from hrasim.sheets.worksheets import TRUE, Book, Style, sheet_rows

_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}


def workbook_sheets(data: bytes, wanted: str | None) -> dict[str, Grid]:
    """The named sheet, or else all that are visible. Rows are read as they are asked for."""
    sheets, visible = every_sheet(data)
    if wanted is None:
        return {name: sheets[name]() for name in visible}
    for name in (name for name in sheets if name.strip().casefold() == wanted.casefold()):
        return {name: sheets[name]()}
    raise Invalid(f"{unknown('sheet', wanted, sheets)} It has {listed(sheets)}.")


def every_sheet(data: bytes) -> tuple[dict[str, Callable[[], Grid]], list[str]]:
    """A way to read each, and the names of those that are visible."""
    with _if_damaged("this is not an xlsx workbook, or it is damaged. Save it again as xlsx."):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            limit = limits.WORKBOOK_BYTES // 10**6
            raise Invalid(f"it unpacks to over the limit of {limit} MB. Copy out the sheet.")
        [path] = _related(archive, "", "officeDocument").values()
        workbook = ElementTree.fromstring(archive.read(path))
        book = _book(archive, path, workbook)
        parts = _related(archive, path, "worksheet")
        paths, visible = {}, []
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link in parts:
                name = unescaped(sheet.attrib["name"])
                paths[name] = parts[link]
                if sheet.get("state", "visible") == "visible":
                    visible.append(name)
    return {
        name: functools.partial(_grid, archive, own, book) for name, own in paths.items()
    }, visible


@contextmanager
def _if_damaged(message: str) -> Iterator[None]:
    try:
        yield
    except Invalid:
        raise
    except Exception:  # A damaged archive can raise nearly anything.
        raise Invalid(message) from None


def _grid(archive: zipfile.ZipFile, path: str, book: Book) -> Grid:
    with _if_damaged("the sheet is damaged. Open the workbook and save it again."):
        yield from sheet_rows(_in_utf8(archive, path), book)


def _in_utf8(archive: zipfile.ZipFile, path: str) -> bytes:
    with archive.open(path) as part:
        xml = part.read(archive.getinfo(path).file_size)
    if xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = xml.decode("utf-16")
        return (text.partition("?>")[2] if text.startswith("<?xml") else text).encode()
    return xml


def _related(archive: zipfile.ZipFile, path: str, kind: str) -> dict[str, str]:
    """The paths of the parts of one kind to which a part refers, by the id of the link."""
    folder, name = posixpath.split(path)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    found = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
        for link in links
        if link.get("Type", "").endswith(f"/{kind}")
    }
    present = set(archive.namelist())
    return {key: part.lstrip("/") for key, part in found.items() if part.lstrip("/") in present}


def _book(archive: zipfile.ZipFile, path: str, workbook: Element) -> Book:
    def part(kind: str) -> bytes:
        paths = list(_related(archive, path, kind).values())
        paths += [name for name in archive.namelist() if name == f"xl/{kind}.xml"]
        return _in_utf8(archive, paths[0]) if paths else b"<none/>"

    def setting(element: str, name: str) -> str:
        found = workbook.find(f"{{*}}{element}")
        return "" if found is None else found.get(name, "")

    styles = ElementTree.fromstring(part("styles"))
    conditional = enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
    is_manual = setting("calcPr", "calcMode") == "manual"
    return Book(
        strings=SharedStrings(part("sharedStrings")),
        styles=_cell_styles(styles),
        striking_rules={k for k, style in conditional if is_on(style.find("{*}font/{*}strike"))},
        epoch=MAC_EPOCH if setting("workbookPr", "date1904") in TRUE else WINDOWS_EPOCH,
        awaits_calculation=setting("calcPr", "fullCalcOnLoad") in TRUE,
        may_be_stale=is_manual and setting("calcPr", "calcOnSave") in ("0", "false"),
        may_keep_placeholders=not setting("calcPr", "calcId"),
    )


def _cell_styles(styles: Element) -> dict[int, Style]:
    codes = BUILTIN_FORMATS | dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd")
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(own.attrib["numFmtId"])] = own.get("formatCode") or "General"
    fonts = enumerate(styles.iterfind("{*}fonts/{*}font"))
    struck = {number for number, font in fonts if is_on(font.find("{*}strike"))}
    is_date = functools.cache(is_date_format)
    found = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(int(style.get("numFmtId", 0)), "General")
        found[number] = Style(code, is_date(code), int(style.get("fontId", 0)) in struck)
    return found
