"""Find the sheets in an xlsx archive, and copy one of them out as a workbook of its own.

openpyxl gives merged ranges and hidden rows only when it loads a whole workbook, with every sheet
and every shared string. So it is handed a workbook that holds just the rows to be read.
"""

import functools
import io
import posixpath
import zipfile
from array import array
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from openpyxl.xml import constants

from hrasim import limits
from hrasim.format.entries import Invalid
from hrasim.sheets.raw_rows import TOO_MANY_CELLS

_MAIN = f"{{{constants.SHEET_MAIN_NS}}}"
_SPARE_CELLS = 1_000  # for the rows above a header, which do not count towards the limit

_CONTENT_TYPES = f"""<Types xmlns="{constants.CONTYPES_NS}">
<Override PartName="/{constants.ARC_WORKBOOK}" ContentType="{constants.XLSX}"/>
<Override PartName="/{constants.ARC_SHARED_STRINGS}" ContentType="{constants.SHARED_STRINGS}"/>
</Types>"""
_LINKS = f"""<Relationships xmlns="{constants.PKG_REL_NS}">
<Relationship Id="sheet" Type="{constants.REL_NS}/worksheet" Target="sheet.xml"/>
</Relationships>"""
_WORKBOOK = f"""<workbook xmlns="{constants.SHEET_MAIN_NS}" xmlns:r="{constants.REL_NS}">
<workbookPr date1904="%d"/><sheets><sheet name="Sheet" sheetId="1" r:id="sheet"/></sheets>
</workbook>"""


class SheetPart(NamedTuple):
    title: str
    path: str
    is_visible: bool


class SheetCopy(NamedTuple):
    workbook: bytes
    merged_ranges: list[str]
    """These are kept out of `workbook`, as openpyxl would build every cell that they cover."""
    has_every_row: bool


class Archive:
    """An xlsx file, in which a sheet is unpacked only when it is copied."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in self._zip.infolist()) > limits.WORKBOOK_BYTES:
            raise Invalid(
                f"it unpacks to over the limit of {limits.WORKBOOK_BYTES // 10**6} MB. "
                "Copy the sheets that the study needs into a new workbook."
            )
        [self._workbook_path] = self._linked_paths("", "officeDocument").values()
        self._workbook = ElementTree.fromstring(self._read(self._workbook_path))

    def sheets(self) -> list[SheetPart]:
        """Return the sheets of cells, in the order of their tabs."""
        paths = self._linked_paths(self._workbook_path, "worksheet")
        sheets = []
        for sheet in self._workbook.iterfind("{*}sheets/{*}sheet"):
            if path := paths.get(sheet.get(f"{{{constants.REL_NS}}}id", "")):
                is_visible = sheet.get("state", "visible") == "visible"
                sheets.append(SheetPart(sheet.attrib["name"], path, is_visible))
        return sheets

    def settings(self, tag: str) -> Mapping[str, str]:
        """Return the attributes of one of the workbook's elements, such as `calcPr`."""
        element = self._workbook.find(f"{{*}}{tag}")
        return {} if element is None else element.attrib

    def copy_sheet(self, path: str, most_rows: int | None) -> SheetCopy:
        """Copy a sheet's first rows. With `None`, copy all, unless the sheet passes the limit."""
        xml = self._read(path)
        if most_rows is None and _count_cells(xml) > limits.SHEET_CELLS + _SPARE_CELLS:
            raise Invalid(TOO_MANY_CELLS)
        rows, has_every_row = _first_rows(xml, most_rows)
        _untype_formulas_without_values(rows)
        strings = self._shared_strings.copy_for(rows)
        layout = ElementTree.fromstring(_without_rows(xml))
        sheet = Element(f"{_MAIN}worksheet")
        sheet.extend([*layout.findall("{*}cols"), rows])
        sheet.extend(layout.findall("{*}conditionalFormatting"))
        merged_ranges = [merge.attrib["ref"] for merge in layout.iterfind(".//{*}mergeCell")]
        return SheetCopy(self._workbook_of(sheet, strings), merged_ranges, has_every_row)

    def _workbook_of(self, sheet: Element, strings: bytes) -> bytes:
        """Return an xlsx file of one sheet, with this workbook's styles and calendar."""
        counts_from_1904 = self.settings("workbookPr").get("date1904") in ("1", "true")
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as copy:
            copy.writestr(constants.ARC_CONTENT_TYPES, _CONTENT_TYPES)
            copy.writestr(constants.ARC_WORKBOOK, _WORKBOOK % counts_from_1904)
            copy.writestr(constants.ARC_WORKBOOK_RELS, _LINKS)
            # A carriage return that is not escaped would be parsed as a line feed.
            copy.writestr("xl/sheet.xml", ElementTree.tostring(sheet).replace(b"\r", b"&#13;"))
            # openpyxl deletes each x005F_, and so leaves one of these.
            copy.writestr(constants.ARC_SHARED_STRINGS, strings.replace(b"x005F_", b"x005Fx005F__"))
            if styles := self._common_part("styles"):
                copy.writestr(constants.ARC_STYLE, styles)
        return content.getvalue()

    @functools.cached_property
    def _shared_strings(self) -> "_SharedStrings":
        return _SharedStrings(self._common_part("sharedStrings") or b"<sst/>")

    def _common_part(self, kind: str) -> bytes | None:
        """Return a file that all the sheets use: their "styles" or their "sharedStrings"."""
        linked = self._linked_paths(self._workbook_path, kind).values()
        path = next(iter(linked), f"xl/{kind}.xml")
        return self._read(path) if path in self._zip.namelist() else None

    def _linked_paths(self, path: str, kind: str) -> dict[str, str]:
        """Return the files of one kind to which the file at `path` refers, by the link's id."""
        folder, name = posixpath.split(path)
        links = ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        present = set(self._zip.namelist())
        paths = {}
        for link in links:
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
            if link.get("Type", "").endswith(f"/{kind}") and target in present:
                paths[link.attrib["Id"]] = target
        return paths

    def _read(self, path: str) -> bytes:
        """Unpack one file, no further than the size that the archive declares for it."""
        with self._zip.open(path) as file:
            xml = file.read(self._zip.getinfo(path).file_size)
        # Excel's "Strict Open XML" differs in its namespaces, and openpyxl knows only the usual ones.
        for name in (b"spreadsheetml", b"officeDocument"):
            strict = b"http://purl.oclc.org/ooxml/%b/" % name
            xml = xml.replace(strict, b"http://schemas.openxmlformats.org/%b/2006/" % name)
        return xml


class _SharedStrings:
    """The table of text that a workbook's cells refer to by number. It may hold millions."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self._offsets = array("q")  # where each string starts, and then where the file ends
        parser = expat.ParserCreate(namespace_separator="}")
        string_tag = f"{constants.SHEET_MAIN_NS}}}si"

        def note_offset(tag: str, attributes: object) -> None:
            if tag == string_tag:
                self._offsets.append(parser.CurrentByteIndex)

        parser.StartElementHandler = note_offset
        parser.Parse(xml, True)
        self._offsets.append(len(xml))

    def copy_for(self, rows: Element) -> bytes:
        """Return a table of the strings that `rows` use, and renumber their cells to match it."""
        values = [value for value in rows.iterfind(f"*/*[@t='s']/{_MAIN}v") if value.text]
        old_numbers = [int(value.text or "") for value in values]
        in_table = range(len(self._offsets) - 1)
        if not all(number in in_table for number in old_numbers):
            raise IndexError("a cell refers to a shared string that does not exist")
        kept = sorted({*old_numbers, *in_table[-1:]})  # The last string brings the closing tag.
        new_numbers = {old: new for new, old in enumerate(kept)}
        for value, old in zip(values, old_numbers, strict=True):
            value.text = str(new_numbers[old])
        strings = [self._xml[self._offsets[old] : self._offsets[old + 1]] for old in kept]
        return self._xml[: self._offsets[0]] + b"".join(strings)


def _count_cells(sheet: bytes) -> int:
    """Count the opening tags of a sheet's cells and rows, which is far quicker than parsing them."""
    tags = (b"<c ", b"<c>", b"<c/", b":c ", b"<row ", b"<row>", b"<row/", b":row ")
    return sum(map(sheet.count, tags))


def _first_rows(sheet: bytes, most_rows: int | None) -> tuple[Element, bool]:
    """Return a sheet's first rows that have cells, as `sheetData`, and whether there are no more."""
    rows = Element(f"{_MAIN}sheetData")
    cell_count, row_number = 0, 0
    for _, element in ElementTree.iterparse(io.BytesIO(sheet)):
        if element.tag == f"{_MAIN}c":
            cell_count += 1
            if cell_count > limits.SHEET_CELLS + _SPARE_CELLS:
                raise Invalid(TOO_MANY_CELLS)
        elif element.tag == f"{_MAIN}row":
            if len(rows) == most_rows:
                return rows, False
            previous, row_number = row_number, int(float(element.get("r") or row_number + 1))
            if row_number <= previous:
                raise ValueError("a row is out of order, and openpyxl would skip it")
            element.set("r", str(row_number))
            if len(element) > 0:
                rows.append(element)
    return rows, True


def _without_rows(sheet: bytes) -> bytes:
    """Cut out a sheet's rows, so that what follows them can be parsed without a wait."""
    opening, closing = sheet.find(b"sheetData>"), sheet.rfind(b"sheetData>")
    if opening == closing:
        return sheet
    return sheet[:opening] + b"sheetData/>" + sheet[closing + len(b"sheetData>") :]


def _untype_formulas_without_values(rows: Element) -> None:
    """Stop openpyxl from taking a formula that was never calculated for one that gave empty text."""
    for cell in rows.iterfind(f"*/*[@t='str'][{_MAIN}f]"):
        if cell.find(f"{_MAIN}v") is None:
            del cell.attrib["t"]
