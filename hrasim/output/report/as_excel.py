"""A report as a workbook: a sheet for each section, with numbers as numbers."""

import io
import math
import re
from collections import Counter
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from hrasim.output.spreadsheets import put_text
from hrasim.presentation.blocks import Block, Figure, Heading, Paragraph, Report
from hrasim.presentation.table import Table

_NUMBER = re.compile(r"(-?\d[\d,]*(?:\.(\d+))?(e-?\d+)?)(%?)")
_PAIRS = {" ± ": ("", ", ±"), " to ": (", from", ", to")}
_BLUE = "005A8C"
_FIRST, _OTHER, _ACROSS = 46, 17, 7  # the widths of columns, and how many a paragraph spans
_PICTURE_WIDTH, _ROW_HEIGHT = 720, 20  # pixels


def excel_bytes(report: Report, summary: pd.DataFrame | None) -> bytes:
    book, counts = openpyxl.Workbook(), Counter[str]()
    book.remove(book.active)
    for section in report.sections:
        sheet = _Sheet(book.create_sheet(section.short_title), counts)
        if section is report.sections[0]:
            sheet.line(report.title, Font(size=16, bold=True))
            for name, text in report.facts.items():
                sheet.line(f"{name}: {text}")
        sheet.line(section.title, Font(size=14, bold=True, color=_BLUE))
        for block in section.blocks:
            sheet.add(block)
    if summary is not None:
        _in_full(book.create_sheet("All digits"), summary.reset_index())
    book.save(content := io.BytesIO())
    return content.getvalue()


def _in_full(sheet: Any, frame: pd.DataFrame) -> None:
    for row, values in enumerate([list(frame.columns), *frame.to_numpy(object).tolist()], 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str) or math.isinf(value):
                put_text(sheet.cell(row, column), str(value))
            elif not math.isnan(value):
                sheet.cell(row, column, value)
    sheet.freeze_panes, sheet.sheet_format.defaultColWidth = "A2", 18


class _Sheet:
    def __init__(self, sheet: Any, counts: Counter[str]) -> None:
        self._sheet, self._counts, self._row = sheet, counts, 1
        sheet.sheet_view.showGridLines, sheet.sheet_properties.pageSetUpPr.fitToPage = False, True
        sheet.page_setup.fitToHeight = 0
        for column in range(1, 20):
            sheet.column_dimensions[get_column_letter(column)].width = (
                _OTHER if column > 1 else _FIRST
            )

    def line(self, text: str, font: Font | None = None) -> None:
        cell, font = self._sheet.cell(self._row, 1), font or Font(size=11)
        put_text(cell, text)
        cell.font, cell.alignment = font, Alignment(wrap_text=True, vertical="top")
        self._sheet.merge_cells(f"A{self._row}:{get_column_letter(_ACROSS)}{self._row}")
        lines = 1 + int(len(text) * font.sz / 11) // (_FIRST + _OTHER * (_ACROSS - 1))
        self._sheet.row_dimensions[self._row].height = min(4 + 1.4 * font.sz * lines, 409)
        self._row += 1

    def _caption(self, kind: str, text: str) -> None:
        self._counts[kind] += 1
        self._row += 1
        self.line(f"{kind} {self._counts[kind]}. {text}", Font(size=11, bold=True))

    def add(self, block: Block) -> None:
        if isinstance(block, Heading):
            self._row += 1
            self.line(block.text, Font(size=12, bold=True, color=_BLUE))
        elif isinstance(block, Paragraph):
            self.line(
                block.text,
                Font(
                    size=11,
                    bold=block.style == "lead",
                    color="A04000" if block.style == "warning" else "000000",
                ),
            )
        elif isinstance(block, Figure):
            self._caption("Figure", block.caption)
            image = Image(io.BytesIO(block.plot.png))
            image.width, image.height = _PICTURE_WIDTH, image.height * _PICTURE_WIDTH // image.width
            self._sheet.add_image(image, f"A{self._row}")
            self._row += image.height // _ROW_HEIGHT + 1
        elif not block.rows:
            self.line(f"{block.title}. {block.note}")
        else:
            self._caption("Table", block.title)
            self._table(block)
            if block.note:
                self.line(block.note, Font(size=9, color="555555"))

    def _table(self, table: Table) -> None:
        columns = [column for place in range(len(table.header)) for column in _split(table, place)]
        for column, texts in enumerate(columns, 1):
            is_text = column <= table.text_columns
            if is_text and column > 1:
                size = self._sheet.column_dimensions[get_column_letter(column)]
                size.width = max(size.width, min(max(map(len, texts)), 50))
            for row, text in enumerate(texts):
                cell = self._sheet.cell(self._row + row, column)
                if is_text or row == 0:
                    put_text(cell, text)
                else:
                    _put_number(cell, text)
                indent = table.indents[row - 1] if table.indents and row and column == 1 else 0
                cell.alignment = Alignment(
                    "left" if is_text else "right", "top", wrap_text=True, indent=min(indent, 15)
                )
                if not row:
                    cell.font, cell.border = Font(bold=True), Border(bottom=Side("thin"))
        self._row += len(table.rows) + 1


def _split(table: Table, place: int) -> list[list[str]]:
    """Return a table's column, heading first, as the sheet's columns: two if it holds intervals."""
    heading, cells = table.header[place], [row[place] for row in table.rows]
    marks = [mark for mark in _PAIRS if any(mark in cell for cell in cells)]
    if place < table.text_columns or not marks:
        return [[heading, *cells]]
    mark = marks[0]
    if heading.count(mark) == 1:
        left_heading, right_heading = heading.split(mark)
    else:
        left_heading, right_heading = (heading + ending for ending in _PAIRS[mark])
    lefts, _, rights = zip(*(cell.partition(mark) for cell in cells), strict=True)
    return [[left_heading, *lefts], [right_heading, *rights]]


def _put_number(cell: Any, text: str) -> None:
    """Store a number's text in a cell as a number, formatted to show the digits that the text has."""
    if not (found := _NUMBER.fullmatch(text)):
        put_text(cell, text)
        return
    number, decimals, exponent, percent = found.groups("")
    cell.value = float(f"{float(number.replace(',', '')) / (100 if percent else 1):.15g}")
    shape = ("#,##0" if "," in number else "0") + ("." + "0" * len(decimals) if decimals else "")
    cell.number_format = shape + ("E+00" if exponent else "") + percent
