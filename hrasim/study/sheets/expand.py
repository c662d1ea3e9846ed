"""Replace each `{file: ...}` in a study with what its sheet holds."""

import re
from pathlib import Path
from typing import Any

from hrasim.methods.registry import METHODS
from hrasim.reading.entries import Entry, Fields, Placed, PlacedList
from hrasim.reading.names import Names
from hrasim.reading.sheets import Layout, Sheet, SheetReference, read_sheet
from hrasim.study.method import as_options, read_method
from hrasim.study.sheets import panels, tasks

_SECTIONS = ("tasks", "experts", "comparisons")
_TABLE_ROWS = {key: rows for m in METHODS.values() for key, rows in m.sheet_options.items()}
_TABLE_LABELS = ("catalogue", "cpc", "level", "code", "name", "function")


class PanelReference(SheetReference):
    influence: Any = None


def leads_into_a_sheet(path: str, value: Any) -> bool:
    """Whether an override may edit what a sheet holds, so that the sheet must be read first."""
    picks_a_sheet = _is_reference(value) or re.search("/(file|sheet)$", path)
    return not picks_a_sheet and bool(
        re.match(f"/?(({'|'.join(_SECTIONS)})/|method/.*/rows/)", path)
    )


def _is_reference(value: Any) -> bool:
    return isinstance(value, dict) and "file" in value


def read_sheets(study: Entry, folder: Path) -> bool:
    """Changes `study.value`. False if a sheet could not be read, which leaves too little to check."""
    known = len(study.problems)
    study.value = Placed(study.value)
    _read_tables(study, folder)
    wanted = [section for section in _SECTIONS if _is_reference(study[section].value)]
    if len(study.problems) > known or not wanted:
        return len(study.problems) == known
    method = read_method(as_options(study["method"]))  # It says which columns are CPCs.
    if method is None:
        return False
    known = len(study.problems)
    for section in wanted:
        found = _read_section(study[section], folder, method.condition_names)
        if len(study.problems) == known:
            study.value[section] = found
    return len(study.problems) == known


def _open(
    entry: Entry, folder: Path, layout: Layout, keys: type[SheetReference] = SheetReference
) -> Sheet | None:
    reference = entry.read(keys)
    return read_sheet(entry, reference, folder, layout) if reference else None


def _read_section(entry: Entry, folder: Path, conditions: Names) -> PlacedList | None:
    if entry.path == "tasks":
        sheet = _open(entry, folder, tasks.layout(conditions))
        return tasks.trees(entry, sheet) if sheet else None
    if entry.path == "comparisons":
        sheet = _open(entry, folder, panels.COMPARISONS)
        return panels.comparisons(entry, sheet) if sheet else None
    sheet = _open(entry, folder, panels.panel_layout(conditions), PanelReference)
    experts = panels.panel(entry, sheet, conditions) if sheet else None
    influence = entry["influence"]
    scores = (
        _open(influence, folder, panels.influence_layout(conditions)) if influence.given else None
    )
    if experts and scores:
        panels.add_influence(influence, scores, conditions, experts)
    return experts


def _read_tables(owner: Entry, folder: Path) -> None:
    """The user's own tables, in the study's method and in its scenarios'."""
    for key, row_fields in _TABLE_ROWS.items():
        if _is_reference((table := owner["method"][key]).value):
            owner.value["method"] = Placed(
                owner.value["method"], {key: _table(table, folder, row_fields)}
            )
    if isinstance(owner["scenarios"].value, dict) and not owner.path:
        scenarios = owner.value["scenarios"] = Placed(owner.value["scenarios"])
        for name, scenario in scenarios.items():
            if isinstance(scenario, dict):
                scenarios[name] = Placed(scenario)
                _read_tables(owner["scenarios"][name], folder)


def _table(entry: Entry, folder: Path, row_fields: type[Fields]) -> Any:
    table = Placed(entry.value)
    reference = Placed({key: table.pop(key) for key in SheetReference.model_fields if key in table})
    required = [name for name, field in row_fields.model_fields.items() if field.is_required()]
    layout = Layout(Names("column", row_fields.model_fields), required, _TABLE_LABELS)
    sheet = _open(entry.holding(reference), folder, layout)
    if sheet is None:
        return entry.value
    table |= {"name": sheet.name, "rows": PlacedList()}
    for row in sheet.rows:
        table["rows"].add(row, row.places[""])
    return table
