"""Write a study's rows as a workbook, with drop-down lists and a note on every column."""

import io
import json
import re
from collections.abc import Sequence
from typing import Any

import openpyxl
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from hrasim.errors import StudyError, quoted
from hrasim.exchange.workbook.contents import ColumnHeading, SheetContent
from hrasim.exchange.workbook.layout import LISTS, READ_ME
from hrasim.exchange.workbook.study_rows import sheets_of
from hrasim.format.entries import Entry
from hrasim.format.keys import A_NUMBER
from hrasim.format.plain import from_python
from hrasim.format.terms import using_terms
from hrasim.methods.base import Method
from hrasim.output.spreadsheets import for_workbook, put_text
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.sheets.raw_rows import Verbatim
from hrasim.study.help import A_LEVEL, levels_of

_SPARE_ROWS = 500
_LONGEST_CELL = 32_767
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9]|\.0)?(e[-+]?\d\d?)?")
_FIRST_STUDY = ("Study", "Method", "Tasks", "Conditions", "Scenarios", "Effects")
_HOW_TO_SHOW = (
    "Those below are hidden. To show one, right-click any sheet's tab, and choose Unhide."
)
_START = (
    "A study for hrasim. Fill in the sheets that you need, and leave the others empty or delete them.",
    "For a first study: a title in Study, the steps in Tasks, and their conditions in "
    "Conditions or Judgements. An option is a row in Scenarios, and what it does is a row in "
    "Effects.",
    "Each column's header has a note. Columns may stand in any order, and under title rows.",
    f"An uncertain number: {A_NUMBER}",
    f"A condition: {A_LEVEL}",
    "Then: hrasim run study.xlsx, and for Word: hrasim report study-results/result.nc -o report.docx",
    "The columns and lists suit this workbook's method. For another, start from its example: hrasim init "
    "lists them, and hrasim init NAME --xlsx writes one.",
)


def workbook_bytes(document: str, is_blank: bool = False) -> bytes:
    """A blank workbook shows only the sheets that a first study needs."""
    data = json.loads(document)
    with using_terms(data.get("terms")):
        method = read_method(as_options(Entry(from_python(data.get("method")), "", "", [], [])))
    assert method
    writer, content = _WorkbookWriter(method), io.BytesIO()
    sheets = sheets_of(data, method)
    for name, sheet in sheets.items():
        writer.add_sheet(name, sheet)
    hidden = [
        n for n, sheet in sheets.items() if is_blank and not sheet.rows and n not in _FIRST_STUDY
    ]
    for name in hidden:
        writer.workbook[name].sheet_state = "hidden"
    purposes = {name: sheet.purpose for name, sheet in sheets.items() if sheet.purpose}
    shown = {name: purpose for name, purpose in purposes.items() if name not in hidden}
    writer.add_read_me(shown | ({"More sheets": _HOW_TO_SHOW} if hidden else {}) | purposes)
    writer.add_lists()
    writer.workbook.save(content)
    return content.getvalue()


class _WorkbookWriter:
    def __init__(self, method: Method) -> None:
        self.workbook, self._method = openpyxl.Workbook(), method
        self._lists: dict[str, list[str]] = {}
        """The words of each drop-down list, by the name that the workbook defines for it."""

    def add_sheet(self, name: str, content: SheetContent) -> None:
        sheet = self.workbook.create_sheet(name)
        for number, row in enumerate(content.rows, 2):
            words = content.words_by_setting.get(row.get("setting", ""), ())
            self._offer(sheet, f"B{number}", words)
        for column, heading in enumerate(content.headings, 1):
            texts = [row.get(heading.name, "") for row in content.rows]
            _write_heading(sheet.cell(1, column), heading)
            for number, text in enumerate(texts, 2):
                _fill(sheet.cell(number, column), text)
            letter = get_column_letter(column)
            dimension = sheet.column_dimensions[letter]
            dimension.number_format = "@"  # So that 1.10 and 1/3 stay as typed.
            needed = max(len(heading.name) + 3, 14, *(len(text) + 2 for text in texts))
            dimension.width = min(needed, 90 if heading.name == "notes" else 60)
            cells = f"{letter}2:{letter}{len(texts) + _SPARE_ROWS}"
            if (name, heading.name) == ("Conditions", "level"):
                self._offer_levels(sheet, cells, content.headings[0].words)
            else:
                self._offer(sheet, cells, heading.words)
        sheet.freeze_panes = "B2"

    def _offer(self, sheet: Any, cells: str, words: Sequence[str]) -> None:
        """Give some cells a drop-down list. Cells with the same words share one."""
        if words:
            same = [name for name, known in self._lists.items() if known == list(words)]
            name = same[0] if same else f"list_{len(self._lists)}"
            self._lists[name] = list(words)
            _validate(sheet, cells, name)

    def _offer_levels(self, sheet: Any, cells: str, conditions: Sequence[str]) -> None:
        """Give each of some cells a list of the levels of the condition in its row's first cell."""
        if conditions:
            self._lists["conditions"] = list(conditions)
            for number, condition in enumerate(conditions, 1):
                self._lists[f"levels_{number}"] = levels_of(condition, self._method)
            _validate(sheet, cells, 'INDIRECT("levels_"&MATCH($A2,conditions,0))')

    def add_read_me(self, purposes: dict[str, str]) -> None:
        sheet = self.workbook.worksheets[0]
        sheet.title, sheet.sheet_view.showGridLines = READ_ME, False
        for line in _START:
            sheet.append(["", line])
        sheet.append([])
        for name, purpose in purposes.items():
            sheet.append([name, purpose])
        sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 15, 110
        for name, text in sheet.iter_rows():
            name.font, text.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")

    def add_lists(self) -> None:
        sheet = self.workbook.create_sheet(LISTS)
        sheet.sheet_state = "hidden"
        for column, (name, words) in enumerate(self._lists.items(), 1):
            for number, word in enumerate(words, 1):
                put_text(sheet.cell(number, column), word)
            letter = get_column_letter(column)
            self.workbook.defined_names[name] = DefinedName(
                name, attr_text=f"{LISTS}!${letter}$1:${letter}${len(words)}"
            )


def _write_heading(cell: Any, heading: ColumnHeading) -> None:
    put_text(cell, heading.name)
    cell.font = Font(bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor="0072B2")
    height = 120 + 20 * len(heading.note.splitlines())
    cell.comment = Comment(for_workbook(heading.note), "hrasim", width=380, height=height)


def _validate(sheet: Any, cells: str, formula: str) -> None:
    """Add a drop-down list that refuses nothing, since a cell may also hold a belief."""
    validation = DataValidation(
        type="list", formula1=formula, allow_blank=True, showErrorMessage=False
    )
    validation.add(cells)
    sheet.add_data_validation(validation)


def _fill(cell: Any, text: str) -> None:
    """Write text, or the number that it spells if a spreadsheet's 15 digits can hold that."""
    if len(for_workbook(text)) > _LONGEST_CELL:
        raise StudyError(f"{quoted(text)} is too long for a cell. Shorten it, or write YAML.")
    is_a_number = not isinstance(text, Verbatim) and _NUMBER.fullmatch(text)
    if is_a_number and float(f"{float(text):.15g}") == float(text):
        cell.value = float(text)
    else:
        put_text(cell, text)
