"""From a workbook to a study's plain data: find each sheet, and hand it to the reader of its layout."""

import difflib
import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hrasim.errors import Problem, StudyError, listed, quoted, unknown
from hrasim.exchange.workbook import node_tables
from hrasim.exchange.workbook.layout import (
    FIRST_SHEETS,
    LISTS,
    NODE_TABLES,
    READ_ME,
    SECTION_SHEETS,
    SETTINGS_SHEETS,
    SHEET_NAMES,
)
from hrasim.format.entries import Entry, Invalid, PlacedList
from hrasim.format.files import read_bytes
from hrasim.format.names import Names, squashed
from hrasim.format.terms import using_terms
from hrasim.methods.base import Method
from hrasim.methods.user_tables import OwnTable
from hrasim.notes import Severity
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.parts.tasks.outline import read_outline
from hrasim.sheets.headers import REMARKS, Layout, find_header
from hrasim.sheets.layouts import (
    comparisons,
    conditions,
    influence,
    panels,
    settings,
    task_columns,
    tasks,
    things,
    user_tables,
)
from hrasim.sheets.layouts.builder import StudyBuilder
from hrasim.sheets.layouts.experts import Roster
from hrasim.sheets.layouts.step_answers import StepAnswers
from hrasim.sheets.raw_rows import Grid, is_workbook
from hrasim.sheets.records import Sheet
from hrasim.sheets.sources import ROWS_ABOVE_HEADER, source_of
from hrasim.sheets.table_reader import read_table
from hrasim.sheets.workbooks import every_sheet
from hrasim.study.keys import STUDY


def read_workbook(source: Path | bytes, path: Path) -> Entry:
    try:
        data = source if isinstance(source, bytes) else read_bytes(source)
        if not is_workbook(data):
            raise Invalid("this is not an xlsx workbook. Save it again as xlsx.")
        study = _WorkbookReader(*every_sheet(data)).read()
    except Invalid as fault:
        raise StudyError([Problem("", "", str(fault))], str(path)) from None
    if study.problems:
        raise StudyError(study.problems, str(path), list(map(str, study.notes)))
    return study


class _WorkbookReader:
    def __init__(self, grids: dict[str, Callable[[], Grid]], visible: list[str]) -> None:
        self._grids, self._visible, self._unread = grids, visible, dict.fromkeys(grids)
        self._builder = StudyBuilder(STUDY)
        self._study = self._builder.study

    def read(self) -> Entry:
        """Read in stages, since the method says which columns are CPCs, and other sheets name tasks."""
        if not any(map(self._titles_of, ("Study", "Tasks", "Quantities"))):
            raise Invalid(
                f"it has no sheet called Study or Tasks, only {listed(self._grids)}. Start from "
                "'hrasim init study.xlsx', or name this file in a YAML study, as in tasks: {file: ...}."
            )
        study = self._study
        for name, section in SECTION_SHEETS.items():
            if sheet := self._open(name, things.layout(section)):
                things.add_things(self._builder, section, sheet, name)
        for name, settings_sheet in SETTINGS_SHEETS.items():
            if sheet := self._open(name, settings_sheet.layout):
                settings.add_settings(self._builder, settings_sheet, sheet, self._own_table)
        if sheet := self._open(NODE_TABLES, node_tables.LAYOUT):
            node_tables.add_node_tables(self._builder, sheet)
        with using_terms(study["terms"].value):
            method = None if study.problems else read_method(as_options(study["method"]))
        if method is None:
            return study
        self._read_tasks(method)
        if not study.problems:
            if sheet := self._open("Conditions", conditions.LAYOUT):
                conditions.add_conditions(self._builder, sheet)
            self._read_experts_answers(StepAnswers(method, step_fields_in(study.value)))
        if not study.problems:
            self._report_unread_sheets()
        return study

    def _read_tasks(self, method: Method) -> None:
        layout = task_columns.layout(method, step_fields_in(self._study.value))
        sheet = self._read_sheet("Tasks", layout) if self._has_rows("Tasks", layout) else None
        if sheet:
            grids = [self._grids[title]() for title in self._titles_of("Comparisons")]
            compared = comparisons.tasks_named(grids[0]) if grids else set()
            trees = tasks.trees(self._study, sheet, method, compared)
            self._builder.put(("tasks",), trees, sheet.name)
        self._study.value.places.setdefault("tasks", _place_of("Tasks"))

    def _read_experts_answers(self, answers: StepAnswers) -> None:
        """Read the sheets Judgements, Influence and Comparisons, each of which names experts."""
        study, is_listed = self._study, ("experts",) in self._builder.listed_in
        experts = study["experts"].value
        roster = Roster(
            experts if isinstance(experts, PlacedList) else PlacedList(),
            listed_in="the sheet Experts" if is_listed else "",
        )
        cpcs = answers.conditions
        layout = panels.layout(answers, panels.JUDGEMENT_COLUMNS)
        if sheet := self._open("Judgements", layout):
            known = len(study.problems)
            outline = read_outline(study["tasks"])
            if outline and len(study.problems) == known:
                panels.add_judgements(study, sheet, answers, outline.names, roster)
        if sheet := self._open("Influence", influence.layout(cpcs, influence.MATRIX_COLUMNS)):
            influence.add_to_experts(study, sheet, cpcs, roster, influence.MATRIX_COLUMNS)
        if roster.experts and roster.experts is not experts:
            self._builder.put(("experts",), roster.experts, roster.experts.places[0])
        layout = comparisons.pair_layout(Names("expert", roster.by_id))
        if sheet := self._open("Comparisons", layout):
            self._builder.put(("comparisons",), comparisons.from_pairs(study, sheet), sheet.name)

    def _own_table(self, name: str, kind: OwnTable) -> Any:
        if not self._titles_of(name):
            raise Invalid(unknown("sheet", name, self._grids))
        self._claim(name)
        sheet = self._read_sheet(name, user_tables.layout(kind))
        return user_tables.table_of(sheet) if sheet else None

    def _titles_of(self, name: str) -> list[str]:
        """Return the titles of the workbook's sheets that stand for a name, however they spell it."""
        return [
            title
            for title in self._grids
            if SHEET_NAMES.find(title) == name or squashed(title) == squashed(name)
        ]

    def _claim(self, name: str, has_rows: bool = True) -> None:
        """Count a sheet as read. Refuse a second one of its name, and warn if it is hidden."""
        title, *others = self._titles_of(name)
        if others:
            both = listed(map(quoted, [title, *others]))
            self._builder.fail("", f"the sheets {both} have one purpose. Keep one.")
        if has_rows and title not in self._visible:
            message = f"the sheet {quoted(title)} is hidden, and was read all the same."
            self._study.warn("hidden-sheet", message)
        self._unread.pop(title, None)

    def _has_rows(self, name: str, layout: Layout) -> bool:
        """Claim a sheet if there is one, and return whether it holds more than a header."""
        if not (titles := self._titles_of(name)):
            return False
        if name not in FIRST_SHEETS and not self._has_our_header(titles[0], layout):
            return False
        has_rows = self._holds_more_than_a_header(titles[0], layout)
        self._claim(name, has_rows)
        return has_rows

    def _holds_more_than_a_header(self, title: str, layout: Layout) -> bool:
        grid = self._grids[title]
        top = itertools.islice(grid(), ROWS_ABOVE_HEADER)
        filled = [row for row in top if any(map(str.strip, row.cells))]
        header = find_header(filled, layout, {})
        if not header.found:
            return bool(filled)
        return any(any(row.cells) and row.number > header.row.number for row in grid())

    def _has_our_header(self, title: str, layout: Layout) -> bool:
        try:
            top = list(itertools.islice(self._grids[title](), ROWS_ABOVE_HEADER))
        except Invalid:
            return False
        header = find_header(top, layout, {})
        return header.fit(layout) > 0 and len(header.found) > 1

    def _open(self, name: str, layout: Layout) -> Sheet | None:
        """Read any sheet but Tasks and the user's tables. None if it is absent, empty or at fault."""
        # Here a row may hold just a name, every column has a header, and a slip in one is refused.
        layout = layout._replace(has_results=True, key_suffices=True, corner=None, optional=())
        if not self._has_rows(name, layout) or not (sheet := self._read_sheet(name, layout)):
            return None
        for row in sheet.rows:
            for column, value in row.items():
                if column not in layout.labels and column not in layout.unread:
                    self._builder.warn_of_thousands(value, row.places[column])
        return sheet

    def _read_sheet(self, name: str, layout: Layout) -> Sheet | None:
        """Return a sheet's rows, or None once its problems are noted."""
        title, known = self._titles_of(name)[0], len(self._study.problems)
        try:
            source = source_of(_place_of(title), self._grids[title](), layout, {})
            sheet = read_table(self._study, source._replace(can_map_columns=False), layout)
        except Invalid as fault:
            self._builder.fail(_place_of(title), str(fault))
            return None
        return sheet if len(self._study.problems) == known else None

    def _report_unread_sheets(self) -> None:
        """Refuse a sheet whose title is nearly a study's, and warn of any other that holds something."""
        for title in self._unread:
            is_ours = SHEET_NAMES.find(title) in (READ_ME, LISTS, *FIRST_SHEETS)
            if is_ours or squashed(title) in REMARKS or title not in self._visible:
                continue
            if near := difflib.get_close_matches(
                title.capitalize(), [READ_ME, LISTS, *FIRST_SHEETS], 1, 0.8
            ):
                message = f"this is nearly {quoted(near[0])}. Correct its name, or call it Notes."
                self._builder.fail(_place_of(title), message)
            elif not self._is_blank(title):
                message = f"ignored the sheet {quoted(title)}, which is none of a study's."
                if SHEET_NAMES.find(title):
                    message = f"ignored the sheet {quoted(title)}, since it lacks hrasim's headers."
                self._study.warn("unknown-sheet", message, Severity.GRAVE)

    def _is_blank(self, title: str) -> bool:
        try:
            return not any(any(row.cells) for row in self._grids[title]())
        except Invalid:  # It is too large or damaged, so it may hold anything.
            return False


def _place_of(title: str) -> str:
    return f"sheet {quoted(title)}"
