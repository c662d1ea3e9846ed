"""Replace each `{file: ...}` in a study with what its sheet holds."""

import functools
import re
from pathlib import Path
from typing import Any

from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.methods.base import Method
from hrasim.parts.tasks.keys import PanelReference
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.parts.tasks.outline import Outline, read_outline
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts import (
    comparisons,
    expert_columns,
    influence,
    panels,
    task_columns,
    tasks,
)
from hrasim.sheets.layouts.experts import Roster
from hrasim.sheets.layouts.matrices import read_matrices
from hrasim.sheets.layouts.references import is_reference, open_reference
from hrasim.sheets.layouts.step_answers import StepAnswers
from hrasim.sheets.layouts.user_tables import read_own_tables
from hrasim.sheets.records import Sheet

_SECTIONS = ("comparisons", "tasks", "experts")
_KEY_OF_A_REFERENCE = re.compile(
    "(/(file|sheet)|(^/?(tasks|experts)|comparisons|influence)/(encoding|columns(/.*)?))$"
)
_INSIDE_A_SHEET = re.compile(
    f"/?(({'|'.join(_SECTIONS)})/|method/.*/rows/|scenarios/.*/comparisons/)"
)
_MATRIX = re.compile("/?(tasks/.+/comparisons|experts/.+/influence)$")


def leads_into_a_sheet(path: str, value: Any) -> bool:
    """Whether an override may edit what a sheet holds, so that the sheet must be read first."""
    if _KEY_OF_A_REFERENCE.search(path) or (is_reference(value) and not _MATRIX.match(path)):
        return False
    return bool(_INSIDE_A_SHEET.match(path))


def read_sheets(study: Entry, folder: Path) -> bool:
    """Put each sheet's content into `study.value`, and return whether all could be read."""
    known = len(study.problems)
    study.value = Placed(study.value)
    read_own_tables(study, folder)
    if len(study.problems) > known:
        return False

    @functools.cache
    def method() -> Method | None:
        """Read the study's method, which says which columns are CPCs."""
        return read_method(as_options(study["method"]))

    wanted = [section for section in _SECTIONS if is_reference(study[section].value)]
    if wanted:
        if (found := method()) is None:
            return False
        known = len(study.problems)
        for section in wanted:
            rows = _read_section(study, section, folder, found)
            if len(study.problems) == known:
                study.value[section] = rows
    read_matrices(study, folder, method)
    return len(study.problems) == known


def _compared_tasks(study: Entry) -> set[str]:
    written = study["comparisons"].value
    items = written if isinstance(written, list) else []
    return {str(item.get("task")) for item in items if isinstance(item, dict)}


def _read_section(study: Entry, section: str, folder: Path, method: Method) -> PlacedList | None:
    entry = study[section]
    if entry.path == "tasks":
        sheet = open_reference(
            entry, folder, task_columns.layout(method, step_fields_in(study.value))
        )
        return tasks.trees(entry, sheet, method, _compared_tasks(study)) if sheet else None
    if entry.path == "comparisons":
        sheet = open_reference(entry, folder, comparisons.LAYOUT)
        return comparisons.from_rows(entry, sheet) if sheet else None
    return _read_experts(study, folder, StepAnswers(method, step_fields_in(study.value)))


def _read_experts(study: Entry, folder: Path, answers: StepAnswers) -> PlacedList | None:
    """Read the sheet of experts, and then the sheet of their DEMATEL scores if there is one."""
    entry, scores = study["experts"], study["experts"]["influence"]
    conditions = answers.conditions
    sheet = _open_panel(entry, folder, panels.layout(answers))
    experts = None
    if sheet:
        # The tasks' own problems are noted when they are read in earnest.
        outline = read_outline(Entry(study["tasks"].value, "tasks", "", [], [])) or Outline()
        experts = panels.read_panel(entry, sheet, answers, outline.names)
    if scores.given:
        sheet_of_scores = open_reference(scores, folder, influence.layout(conditions))
        if sheet and experts and sheet_of_scores:
            roster = Roster(experts, listed_in=sheet.name)
            influence.add_to_experts(scores, sheet_of_scores, conditions, roster)
    return experts


def _open_panel(entry: Entry, folder: Path, layout: Layout) -> Sheet | None:
    """Read a sheet with a row for each expert, or else one with a column for each."""
    by_rows, by_columns = (Entry(entry.value, entry.path, entry.place, [], []) for _ in range(2))
    sheet, outcome = open_reference(by_rows, folder, layout, PanelReference), by_rows
    if sheet is None:
        turned = open_reference(by_columns, folder, expert_columns.LAYOUT, PanelReference)
        if turned and expert_columns.fits(turned):
            sheet, outcome = (
                expert_columns.as_survey(by_columns, turned, layout.columns),
                by_columns,
            )
    entry.problems.extend(outcome.problems)
    entry.notes.extend(outcome.notes)
    return None if outcome.problems else sheet
