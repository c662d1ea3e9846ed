"""Replace each `{file: ...}` in a study with what its sheet holds."""

import functools
import re
from pathlib import Path
from typing import Any

from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.format.names import Names
from hrasim.format.shapes import marked
from hrasim.format.sheet_references import SheetReference
from hrasim.methods.base import Method
from hrasim.methods.registry import METHODS
from hrasim.methods.user_tables import OwnTable
from hrasim.parts.tasks.keys import PanelReference
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.parts.tasks.outline import Outline, read_outline
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts import comparisons, influence, panels, tasks
from hrasim.sheets.layouts.matrices import read_matrices
from hrasim.sheets.layouts.references import is_reference, open_reference

_SECTIONS = ("comparisons", "tasks", "experts")
OWN_TABLES = {
    key: table for m in METHODS.values() for key, table in marked(m.option_fields, OwnTable).items()
}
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
    """Changes `study.value`. False if a sheet could not be read, which leaves too little to check."""
    known = len(study.problems)
    study.value = Placed(study.value)
    read_own_tables(study, folder)
    if len(study.problems) > known:
        return False

    @functools.cache
    def method() -> Method | None:
        """It says which columns are CPCs."""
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
        sheet = open_reference(entry, folder, tasks.layout(method, step_fields_in(study.value)))
        return tasks.trees(entry, sheet, method, _compared_tasks(study)) if sheet else None
    if entry.path == "comparisons":
        sheet = open_reference(entry, folder, comparisons.LAYOUT)
        return comparisons.from_rows(entry, sheet) if sheet else None
    conditions, scores = method.condition_names, entry["influence"]
    sheet = open_reference(entry, folder, panels.layout(conditions), PanelReference)
    # The tasks' own problems are noted when they are read in earnest.
    outline = read_outline(Entry(study["tasks"].value, "tasks", "", [], [])) or Outline()
    experts = panels.panel(entry, sheet, conditions, outline.names) if sheet else None
    sheet = open_reference(scores, folder, influence.layout(conditions)) if scores.given else None
    if experts and sheet:
        influence.add_to_panel(scores, sheet, conditions, experts)
    return experts


def read_own_tables(owner: Entry, folder: Path) -> None:
    """The user's own tables, in the study's method and in its scenarios'."""
    for key, kind in OWN_TABLES.items():
        option = owner["method"][key]
        is_list = isinstance(option.value, list)
        tables = option.elements("") if is_list else [option]
        if any(is_reference(table.value) for table in tables):
            read = [
                table_in_a_sheet(t, folder, kind) if is_reference(t.value) else t.value
                for t in tables
            ]
            owner.value["method"] = Placed(
                owner.value["method"], {key: read if is_list else read[0]}
            )
    if isinstance(owner["scenarios"].value, dict) and not owner.path:
        scenarios = owner.value["scenarios"] = Placed(owner.value["scenarios"])
        for name, scenario in scenarios.items():
            if isinstance(scenario, dict):
                scenarios[name] = Placed(scenario)
                read_own_tables(owner["scenarios"][name], folder)


def table_in_a_sheet(entry: Entry, folder: Path, kind: OwnTable) -> Any:
    row_fields = kind.rows
    table = Placed(entry.value)
    reference = Placed({key: table.pop(key) for key in SheetReference.model_fields if key in table})
    required = [name for name, field in row_fields.model_fields.items() if field.is_required()]
    columns = row_fields.model_fields
    numbers = Names("column", [column for column in columns if column not in kind.labels])
    layout = Layout(
        Names("column", columns),
        required,
        kind.labels,
        series=numbers,
        never_summed=["level", "name"],
    )
    sheet = open_reference(entry.holding(reference), folder, layout)
    if sheet is None:
        return entry.value
    table |= {"name": sheet.name, "rows": PlacedList()}
    for row in sheet.rows:
        table["rows"].add(row, row.places[""])
    return table
