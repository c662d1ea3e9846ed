"""The rows of one sheet of a workbook, as a spreadsheet program would show them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.worksheet.formula import ArrayFormula

from hrasim import limits
from hrasim.format.entries import Invalid
from hrasim.sheets.number_formats import as_shown, hides_text
from hrasim.sheets.raw_rows import Grid, Row, Spoilt, Verbatim, column_letters, turned_into_date

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_SUMMARY = r"(SUM|AVERAGE|MEDIAN|SUBTOTAL)\((\d+,)?\$?{0}\$?\d+:\$?{0}\$?{1}\)"
_LONGEST_TEXT = 131_072  # as in a CSV file
_EAST_ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}  # built in, but unknown to openpyxl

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


class Calculation(NamedTuple):
    """What a workbook says of whether its formulas were worked out before it was saved."""

    is_pending: bool
    """A script wrote it, and asks for its formulas to be worked out when it is opened."""
    may_be_stale: bool
    may_keep_placeholders: bool
    """Excel did not save it. LibreOffice, for one, saves a script's zeros again as they are."""

    @classmethod
    def from_attributes(cls, attributes: Mapping[str, str]) -> "Calculation":
        """Read the attributes of the workbook's `calcPr` element."""
        is_manual = attributes.get("calcMode") == "manual"
        return cls(
            is_pending=attributes.get("fullCalcOnLoad") in ("1", "true"),
            may_be_stale=is_manual and attributes.get("calcOnSave") in ("0", "false"),
            may_keep_placeholders=not attributes.get("calcId"),
        )


class _CellRange(NamedTuple):
    """A block of cells, with both ends. Rows count from 1, and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int

    @classmethod
    def parse(cls, reference: str) -> "_CellRange":
        left, top, right, bottom = range_boundaries(reference)
        return cls(top, bottom, left - 1, right - 1)


def unescaped(text: str) -> str:
    """Decode each _xHHHH_, which is a UTF-16 unit, so that two may make one character."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def sheet_rows(value_sheet: Any, formula_sheet: Any, calculation: Calculation) -> Grid:
    """Yield the rows that have cells, from two loads of one sheet by openpyxl.

    `value_sheet` is read-only, and has the saved values. `formula_sheet` has the formulas, the
    rich text, and all that is not in a cell: merged ranges, hidden rows and conditional formats.
    """
    merges = [_CellRange.parse(merge.coord) for merge in formula_sheet.merged_cells.ranges]
    may_strike = _has_striking_rule(formula_sheet)
    rows = _RowReader(formula_sheet, calculation).rows(value_sheet)
    for row in _fill_merged_cells(rows, merges):
        if may_strike:
            for column in row.written:
                row.remarks.setdefault(column, []).append(_MAYBE_STRUCK)
        yield row


def _has_striking_rule(sheet: Any) -> bool:
    """Return whether any of a sheet's conditional formats strikes text through."""
    styles = [rule.dxf for formats in sheet.conditional_formatting for rule in formats.rules]
    return any(style and style.font and style.font.strike for style in styles)


def _fill_merged_cells(rows: Grid, merges: list[_CellRange]) -> Grid:
    """Repeat each merged cell on all of its rows, and blank the cells that it covers."""
    waiting = sorted(merges, reverse=True)
    current: dict[_CellRange, tuple[str, list[str]]] = {}
    for row in rows:
        while waiting and waiting[-1].top <= row.number:
            merge = waiting.pop()
            first = row if merge.top == row.number else Row(merge.top, [])
            current[merge] = first[merge.left], first.remarks.get(merge.left, [])
        current = {merge: cell for merge, cell in current.items() if merge.bottom >= row.number}
        for merge, (text, remarks) in current.items():
            for column in range(merge.left, min(merge.right + 1, len(row.cells))):
                row.cells[column] = ""
                row.remarks.pop(column, None)
            _put_cell(row, merge.left, text)
            row.remarks[merge.left] = list(remarks)
            if merge.right > merge.left:
                row.spans[merge.left] = merge.right
            if merge.top < row.number:
                row.from_above.add(merge.left)
        yield row


def _put_cell(row: Row, column: int, text: str) -> None:
    while len(row.cells) <= column:
        row.cells.append("")
    row.cells[column] = text


class _RowReader:
    """Turns openpyxl's cells into text, with remarks on what the sheet's author may not expect."""

    def __init__(self, formula_sheet: Any, calculation: Calculation) -> None:
        self._formula_sheet = formula_sheet
        self._calculation = calculation
        self._array_formulas: list[_CellRange] = []  # Only the first cell of each holds it.
        self._hidden_columns: set[int] = set()
        for columns in formula_sheet.column_dimensions.values():
            if columns.hidden or columns.width == 0:
                last = min(columns.max, limits.SHEET_COLUMNS)
                self._hidden_columns.update(range(columns.min - 1, last))

    def rows(self, value_sheet: Any) -> Grid:
        value_sheet.reset_dimensions()  # Some programs save a size that is too small.
        for number, cells in enumerate(value_sheet.iter_rows(), start=1):
            if len(cells) > limits.SHEET_COLUMNS:
                raise Invalid(
                    f"row {number} passes the limit of {limits.SHEET_COLUMNS:,} columns. Cut it."
                )
            if cells:
                yield self._row(number, [cell for cell in cells if cell is not EMPTY_CELL])

    def _row(self, number: int, cells: list[Any]) -> Row:
        row = Row(number, [])
        layout = self._formula_sheet.row_dimensions.get(number)
        is_hidden = layout is not None and (layout.hidden or layout.height == 0)
        self._array_formulas = [array for array in self._array_formulas if array.bottom >= number]
        for cell in cells:
            column = cell.column - 1
            text, remarks = self._read_cell(cell)
            if is_hidden or column in self._hidden_columns:
                remarks.append(_HIDDEN)
            if text:
                _put_cell(row, column, text)
                if remarks:
                    row.remarks[column] = remarks
        return row

    def _read_cell(self, cell: Any) -> tuple[str, list[str]]:
        """Return the text of a cell of saved values, and what to warn of if it is read."""
        typed = self._formula_sheet.cell(cell.row, cell.column)
        text, remarks = _shown_text(cell, self._formula_sheet.parent.epoch), []
        if cell.font.strike or _has_struck_text(typed.value):
            remarks.append(_STRUCK)
        if cell.data_type == "s" and hides_text(cell.number_format):
            remarks.append(_HIDDEN)
        if isinstance(typed.value, ArrayFormula) and typed.value.ref:
            self._array_formulas.append(_CellRange.parse(typed.value.ref))
        is_formula = typed.data_type == "f"
        if is_formula and _sums_the_rows_above(typed):
            remarks.append(_SUMS_UP)
        in_array = any(a.left <= cell.column - 1 <= a.right for a in self._array_formulas)
        if is_formula or in_array:
            text = self._check_calculated(cell, text, remarks)
        return text, remarks

    def _check_calculated(self, cell: Any, text: str, remarks: list[str]) -> str:
        """Return a formula's `text`, or why it cannot be used. A mere doubt is added to `remarks`.

        A script that writes a formula saves nothing, empty text or 0 in place of its value.
        """
        if not text and cell.data_type != "str":  # That type is left on a result of empty text.
            return Spoilt(_NO_VALUE)
        is_zero = cell.value in (0, "0", "0.0")
        if self._calculation.is_pending and (is_zero or not text):
            return Spoilt(_PLACEHOLDER)
        if self._calculation.is_pending or self._calculation.may_be_stale:
            remarks.append(_STALE)
        elif self._calculation.may_keep_placeholders and is_zero:
            remarks.append(_SUSPECT_ZERO)
        return text


def _shown_text(cell: Any, epoch: Any) -> str:
    """Return a cell's saved value as text. An error or a date is `Spoilt`."""
    value = cell.value
    if value is None:
        return ""
    match cell.data_type:
        case "e":
            return Spoilt(f"the cell holds the error {value}. Mend its formula.")
        case "b":
            return str(value)
        case "d":
            return turned_into_date(str(value).removesuffix(" 00:00:00"))
        case "n" if cell.style_array.numFmtId in _EAST_ASIAN_DATE_FORMATS:
            return turned_into_date(str(from_excel(value, epoch)).removesuffix(" 00:00:00"))
        case "n":
            return as_shown(float(value), cell.number_format or "General")
    text = unescaped(value)
    if len(text) > _LONGEST_TEXT:
        return Spoilt(f"the cell passes the limit of {_LONGEST_TEXT:,} characters. Cut it.")
    return Verbatim(text) if cell.number_format == "@" else text


def _has_struck_text(value: Any) -> bool:
    """Return whether a cell's value is rich text of which some part is struck through."""
    if not isinstance(value, CellRichText):
        return False
    return any(isinstance(run, TextBlock) and run.font.strike and run.text.strip() for run in value)


def _sums_the_rows_above(cell: Any) -> bool:
    """Return whether a cell's formula sums or averages its own column, down to the row above."""
    formula = cell.value.text if isinstance(cell.value, ArrayFormula) else str(cell.value)
    if ":" not in formula:
        return False
    summary = _SUMMARY.format(column_letters(cell.column - 1), cell.row - 1)
    return re.search(summary, formula, re.IGNORECASE) is not None
