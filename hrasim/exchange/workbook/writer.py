"""Write a study's rows as a workbook, with drop-down lists and a note on every column."""

import io
import json
import re
from typing import Any

import openpyxl
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from hrasim.errors import StudyError, quoted
from hrasim.exchange.workbook import topics
from hrasim.exchange.workbook.layout import Grid, sheets_of
from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import A_NUMBER
from hrasim.format.plain import from_python
from hrasim.format.terms import using_terms
from hrasim.methods.base import Method
from hrasim.output.spreadsheets import for_workbook, put_text
from hrasim.parts.tasks.keys import STEP_FIELDS, task_fields
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.sheets.layouts.expand import OWN_TABLES
from hrasim.study.help import A_BELIEF, A_LEVEL, choices, levels_of, note_on
from hrasim.study.keys import StudyFields

_SPARE_ROWS = 500
_LONGEST_CELL = 32_767
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9]|\.0)?(e[-+]?\d\d?)?")
_LABELS = {*topics.TEXT_KEYS, *topics.LIST_KEYS, "parent", "same_as", "setting", "epcs", "variant"}
_TABLE_LABELS = {label for table in OWN_TABLES.values() for label in table.labels}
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
_TASKS_PURPOSE = (
    "A row for each task and step. A task with steps needs a relation and a dependence. A step "
    "needs its method's columns, or a hep."
)


def workbook_bytes(document: str) -> bytes:
    data = json.loads(document)
    with using_terms(data.get("terms")):
        method = read_method(as_options(Entry(from_python(data.get("method")), "", "", [], [])))
    assert method
    book, content = _Book(method), io.BytesIO()
    sheets = sheets_of(data, method)
    for name, grid in sheets.items():
        book.add(name, grid)
    book.finish()
    book.workbook.save(content)
    return content.getvalue()


class _Book:
    def __init__(self, method: Method) -> None:
        self.workbook, self._method = openpyxl.Workbook(), method
        self._lists: dict[str, list[str]] = {}
        self._purposes = {topics.TASKS: _TASKS_PURPOSE} | {
            own.sheet: own.purpose for own in (*topics.TOPICS, *topics.SETTINGS)
        }

    def add(self, name: str, grid: Grid) -> None:
        sheet = self.workbook.create_sheet(name)
        topic = next((own for own in topics.TOPICS if own.sheet == name), None)
        fields = (
            task_fields(*STEP_FIELDS) if name == topics.TASKS else topic.fields if topic else Fields
        )
        labels = _LABELS.union(topic.keys if topic else ())
        if name not in topics.ORDER:
            labels |= _TABLE_LABELS
        if "notes" in grid.columns:
            self._annotate_settings(sheet, grid)
        for number, column in enumerate(grid.columns, 1):
            letter, texts = get_column_letter(number), [row.get(column, "") for row in grid.rows]
            is_series = bool(topic and topic.series and column not in (*topic.keys, *topic.columns))
            is_label = not is_series and column in labels
            note = self._series_note(name, column) if is_series else note_on(column, fields)
            self._head(sheet.cell(1, number), column, note or "A column of your own table.")
            for place, text in enumerate(texts, 2):
                is_text = is_label or (
                    column == "value"
                    and grid.rows[place - 2].get("setting", "").split("/")[-1] in _LABELS
                )
                _fill(sheet.cell(place, number), text, is_text)
            sheet.column_dimensions[
                letter
            ].number_format = "@"  # So that 1.10 and 1/3 stay as typed.
            sheet.column_dimensions[letter].width = min(
                max(len(column) + 3, 14, *(len(t) + 2 for t in texts)),
                90 if column == "notes" else 60,
            )
            cells = f"{letter}2:{letter}{len(texts) + _SPARE_ROWS}"
            if topic is topics.CONDITIONS and column == "level":
                self._offer_levels(sheet, cells)
            elif (topic and not (is_series and name != "Judgements")) or name == topics.TASKS:
                self._offer(
                    sheet, cells, choices(column, Fields if is_series else fields, self._method)
                )
        sheet.freeze_panes = "B2"

    def _series_note(self, sheet: str, column: str) -> str:
        if sheet == "Comparisons":
            return "This expert's grade: 1 to 9, or a reciprocal such as 1/3."
        title = (
            self._method.conditions[column].title
            if column in self._method.conditions
            else "The rest"
        )
        if sheet == "Judgements":
            return f"{title}. {A_BELIEF} So does an empty cell, if others answered."
        return f"{title}. How strongly the row acts on it, from 0."

    def _head(self, cell: Any, text: str, note: str) -> None:
        put_text(cell, text)
        cell.font, cell.fill = (
            Font(bold=True, color="FFFFFF"),
            PatternFill("solid", fgColor="0072B2"),
        )
        codes = self._method.step_choices().get(text, {})
        lines = [note, *(f"{code}: {title}" for code, title in codes.items() if title)]
        comment = for_workbook("\n".join(lines))
        cell.comment = Comment(comment, "hrasim", width=380, height=120 + 20 * len(lines))

    def _annotate_settings(self, sheet: Any, grid: Grid) -> None:
        for place, row in enumerate(grid.rows, 2):
            key, fields = row["setting"], self._method.option_fields
            if sheet.title == topics.STUDY.sheet:
                fields = topics.SECTIONS.get(topics.SHORT_NAMES[key][0], StudyFields)  # type: ignore[assignment]
            row["notes"] = note_on(key, fields)
            if key in fields.model_fields:
                self._offer(sheet, f"B{place}", choices(key, fields, self._method))

    def _offer(self, sheet: Any, cells: str, words: list[str]) -> None:
        if words:
            name = next(
                (n for n, own in self._lists.items() if own == words), f"list_{len(self._lists)}"
            )
            self._lists[name] = words
            _validate(sheet, cells, name)

    def _offer_levels(self, sheet: Any, cells: str) -> None:
        """Each row gets the levels of the condition in its first cell."""
        if conditions := choices("condition", Fields, self._method):
            self._lists["conditions"] = conditions
            for number, condition in enumerate(conditions, 1):
                self._lists[f"levels_{number}"] = levels_of(condition, self._method)
            _validate(sheet, cells, 'INDIRECT("levels_"&MATCH($A2,conditions,0))')

    def finish(self) -> None:
        start = self.workbook.worksheets[0]
        start.title, start.sheet_view.showGridLines = topics.READ_ME, False
        for line in _START:
            start.append(["", line])
        start.append([])
        for name in topics.ORDER[1:]:
            start.append([name, self._purposes[name]])
        start.column_dimensions["A"].width, start.column_dimensions["B"].width = 15, 110
        for name, text in start.iter_rows():
            name.font, text.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        lists = self.workbook.create_sheet(topics.LISTS)
        lists.sheet_state = "hidden"
        for number, (name, words) in enumerate(self._lists.items(), 1):
            for place, word in enumerate(words, 1):
                put_text(lists.cell(place, number), word)
            letter = get_column_letter(number)
            self.workbook.defined_names[name] = DefinedName(
                name, attr_text=f"{topics.LISTS}!${letter}$1:${letter}${len(words)}"
            )


def _validate(sheet: Any, cells: str, formula: str) -> None:
    """It only offers, since a cell may also hold a belief."""
    validation = DataValidation(
        type="list", formula1=formula, allow_blank=True, showErrorMessage=False
    )
    validation.add(cells)
    sheet.add_data_validation(validation)


def _fill(cell: Any, text: str, is_text: bool) -> None:
    """A number that 15 digits cannot hold stays text, since a spreadsheet would round it."""
    if len(for_workbook(text)) > _LONGEST_CELL:
        raise StudyError(f"{quoted(text)} is too long for a cell. Shorten it, or write YAML.")
    if not is_text and _NUMBER.fullmatch(text) and float(f"{float(text):.15g}") == float(text):
        cell.value = float(text)
    else:
        put_text(cell, text)
