"""The rows of one sheet of a workbook, as a spreadsheet program would show them."""

import datetime
import io
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel

from hrasim import limits
from hrasim.format.entries import Invalid
from hrasim.sheets.grids import (
    TOO_MANY_CELLS,
    Grid,
    Row,
    Spoilt,
    Verbatim,
    letters,
    turned_into_date,
)
from hrasim.sheets.number_formats import as_shown, hides_text
from hrasim.sheets.shared_strings import RichText, SharedStrings, rich_text, unescaped

TRUE = ("1", "true")

_MERGE = re.compile(rb"""mergeCell\s[^>]*?ref=["']([$\w]+:[$\w]+)""")
_RULE = re.compile(rb"""cfRule\s[^>]*?dxfId=["'](\d+)""")
_SUMMARY = r"(SUM|AVERAGE|MEDIAN|SUBTOTAL)\((\d+,)?\$?{0}\$?\d+:\$?{0}\$?{1}\)"
_LONGEST_TEXT = 131_072  # as in a CSV file

_RECALCULATE = (
    "Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) "
    "and save it"
)
_NO_VALUE = f"this formula has no saved value. {_RECALCULATE}, or type the value."
_PLACEHOLDER = (
    "this formula has no saved value, only what may be a placeholder: the program that wrote the "
    f"workbook did not calculate it. {_RECALCULATE}, or type the value."
)
_STALE = (
    f"the formula's saved value was read, but it may never have been calculated. {_RECALCULATE}."
)
_SUSPECT_ZERO = (
    "the formula's saved value, 0, was read, but it may never have been calculated. "
    f"{_RECALCULATE}. If it is still 0, type 0."
)
_STRUCK = "this is struck through, but it was counted. Delete it if it should not count."
_MAYBE_STRUCK = (
    "a conditional format may strike some of this through, but all of it was counted. "
    "Delete what should not count."
)
_HIDDEN = "this is hidden or filtered out, but it was counted. Delete it if it should not count."
_SUMS_UP = "this sums up the rows above it, but it was counted as one more. If it is not one, delete the row."


class Style(NamedTuple):
    number_format: str = "General"
    is_date: bool = False
    is_struck: bool = False


class Book(NamedTuple):
    """What the sheets of a workbook share."""

    strings: SharedStrings
    styles: dict[int, Style]
    striking_rules: set[int]
    """The styles of conditional formats that strike a cell through."""
    epoch: datetime.datetime
    awaits_calculation: bool
    """A script wrote it, and asks for its formulas to be worked out when it is opened."""
    may_be_stale: bool
    may_keep_placeholders: bool
    """Excel did not save it. LibreOffice, for one, saves a script's zeros again as they are."""


class _Range(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int

    @classmethod
    def of(cls, reference: str) -> "_Range":
        left, top, right, bottom = range_boundaries(reference)
        return cls(top, bottom, left - 1, right - 1)


def sheet_rows(xml: bytes, book: Book) -> Grid:
    # These follow the rows in the file, and rows are parsed only as far as they are wanted.
    after_rows = max(xml.rfind(b"sheetData"), 0)
    if xml.count(b"mergeCell", after_rows) > limits.SHEET_CELLS:
        raise Invalid(TOO_MANY_CELLS)
    merges = [_Range.of(found.decode()) for found in _MERGE.findall(xml, after_rows)]
    may_strike = book.striking_rules & set(map(int, _RULE.findall(xml, after_rows)))
    for row in _merged(_Parser(book).rows(xml), merges):
        for column in row.written if may_strike else ():
            row.remarks.setdefault(column, []).append(_MAYBE_STRUCK)
        yield row


def _merged(rows: Grid, merges: list[_Range]) -> Grid:
    """A merged cell is repeated on each of its rows. What lies under it is not seen."""
    waiting = sorted(merges, reverse=True)
    current: dict[_Range, tuple[str, list[str]]] = {}
    for row in rows:
        while waiting and waiting[-1].top <= row.number:
            merge = waiting.pop()
            first = row if merge.top == row.number else Row(merge.top, [])
            current[merge] = first[merge.left], first.remarks.get(merge.left, [])
        current = {merge: cell for merge, cell in current.items() if merge.bottom >= row.number}
        for merge, (text, remarks) in current.items():
            row.cells.extend([""] * (merge.left + 1 - len(row.cells)))
            for column in range(merge.left, min(merge.right + 1, len(row.cells))):
                row.cells[column] = ""
                row.remarks.pop(column, None)
            row.cells[merge.left], row.remarks[merge.left] = text, list(remarks)
            if merge.right > merge.left:
                row.spans[merge.left] = merge.right
            if merge.top < row.number:
                row.from_above.add(merge.left)
        yield row


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in TRUE or float(element.get(size) or 1) == 0


class _Parser:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._hidden_columns: set[int] = set()
        self._arrays: list[_Range] = []  # Only the first cell of an array formula holds it.

    def rows(self, xml: bytes) -> Iterator[Row]:
        number, size = 0, 0
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            namespace, brace, tag = element.tag.rpartition("}")
            if tag in ("c", "row"):
                size += 1
                if size > limits.SHEET_CELLS + 1000:  # The rows above the header are not counted.
                    raise Invalid(TOO_MANY_CELLS)
            if tag == "row":
                number = int(float(element.get("r") or number + 1))
                yield self._row(number, element, namespace + brace)
                element.clear()
            elif tag == "col" and _is_hidden(element, "width"):
                last = min(int(element.attrib["max"]), limits.SHEET_COLUMNS)
                self._hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
            elif tag == "sheetData":
                return

    def _row(self, number: int, element: Element, namespace: str) -> Row:
        row, column, is_hidden = Row(number, []), -1, _is_hidden(element, "ht")
        self._arrays = [array for array in self._arrays if array.bottom >= number]
        for cell in element.findall(f"{namespace}c"):
            name = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(name) - 1 if name else column + 1
            if column >= limits.SHEET_COLUMNS:
                raise Invalid(
                    f"row {number} passes the limit of {limits.SHEET_COLUMNS:,} columns. Cut it."
                )
            remarks: list[str] = []
            text = self._value(cell, namespace, remarks)
            formula = cell.find(f"{namespace}f")
            if formula is not None:
                self._note_formula(formula, number, column, remarks)
            if formula is not None or any(a.left <= column <= a.right for a in self._arrays):
                text = self._calculated(cell, namespace, text, remarks)
            if is_hidden or column in self._hidden_columns:
                remarks.append(_HIDDEN)
            if text:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = text
                if remarks:
                    row.remarks[column] = remarks
        return row

    def _value(self, cell: Element, namespace: str, remarks: list[str]) -> str:
        kind, saved = cell.get("t", "n"), cell.findtext(f"{namespace}v", "")
        style = self._book.styles.get(int(cell.get("s") or 0), Style())
        found = RichText(unescaped(saved))
        if kind == "inlineStr" and (inline := cell.find(f"{namespace}is")) is not None:
            found = rich_text(inline)
        elif kind == "s" and saved:
            found = self._book.strings[int(saved)]
        if style.is_struck or found.is_struck:
            remarks.append(_STRUCK)
        if not found.text:
            return ""
        if len(found.text) > _LONGEST_TEXT:
            return Spoilt(f"the cell passes the limit of {_LONGEST_TEXT:,} characters. Cut it.")
        match kind:
            case "e":
                return Spoilt(f"the cell holds the error {saved}. Mend its formula.")
            case "b":
                return str(saved in TRUE)
            case "d":
                return turned_into_date(saved)
            case "n" if style.is_date:
                return turned_into_date(self._date(float(saved)))
            case "n":
                return as_shown(float(saved), style.number_format)
        if hides_text(style.number_format):
            remarks.append(_HIDDEN)
        return Verbatim(found.text) if style.number_format == "@" else found.text

    def _date(self, serial: float) -> str:
        try:
            return str(from_excel(serial, self._book.epoch)).removesuffix(" 00:00:00")
        except (OverflowError, ValueError):
            return f"{serial:g}"

    def _note_formula(self, formula: Element, row: int, column: int, remarks: list[str]) -> None:
        if formula.get("t") == "array" and formula.get("ref"):
            self._arrays.append(_Range.of(formula.attrib["ref"]))
        text = formula.text or ""
        if ":" in text and re.search(
            _SUMMARY.format(letters(column), row - 1), text, re.IGNORECASE
        ):
            remarks.append(_SUMS_UP)

    def _calculated(self, cell: Element, namespace: str, text: str, remarks: list[str]) -> str:
        """A formula's text. Scripts save nothing, empty text or 0 in place of its value."""
        saved = cell.findtext(f"{namespace}v")
        if not text and (saved is None or (not saved and cell.get("t") != "str")):
            return Spoilt(_NO_VALUE)
        is_zero = saved in ("0", "0.0") and cell.get("t") != "s"
        if self._book.awaits_calculation and (is_zero or not text):
            return Spoilt(_PLACEHOLDER)
        if self._book.awaits_calculation or self._book.may_be_stale:
            remarks.append(_STALE)
        elif self._book.may_keep_placeholders and is_zero:
            remarks.append(_SUSPECT_ZERO)
        return text
