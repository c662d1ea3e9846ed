"""Replace each `{file: ...}` in a study with what its sheet holds, as YAML would have written it."""

import re
from pathlib import Path
from typing import Any

from hrasim.methods.registry import METHODS
from hrasim.reading.entries import Entry, Fields, Placed, PlacedList
from hrasim.reading.names import Names
from hrasim.reading.sheets import Layout, SheetReference, read_sheet

_TABLE_ROWS = {key: rows for m in METHODS.values() for key, rows in m.sheet_options.items()}
_TABLE_LABELS = ("catalogue", "cpc", "level", "code", "name", "function")


def names_a_sheet(path: str, value: Any) -> bool:
    """Whether an override says which sheet to read, or replaces one, rather than editing it."""
    whole_section = path.strip("/") in ("tasks", "experts", "comparisons")
    return whole_section or _is_reference(value) or bool(re.search("/(file|sheet)$", path))


def _is_reference(value: Any) -> bool:
    return isinstance(value, dict) and "file" in value


def read_sheets(study: Entry, folder: Path) -> bool:
    """Changes `study.value`. False if a sheet could not be read, which leaves too little to check."""
    known = len(study.problems)
    study.value = Placed(study.value)
    _read_tables(study, folder)
    return len(study.problems) == known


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
    keys = SheetReference.model_fields
    reference = entry.holding({k: v for k, v in entry.value.items() if k in keys}).read(
        SheetReference
    )
    required = [name for name, field in row_fields.model_fields.items() if field.is_required()]
    layout = Layout(Names("column", row_fields.model_fields), required, _TABLE_LABELS)
    sheet = read_sheet(entry, reference, folder, layout) if reference else None
    if sheet is None:
        return entry.value
    table = Placed(entry.value, {"name": sheet.name, "rows": PlacedList()})
    for key in keys:
        table.pop(key, None)
    for row in sheet.rows:
        table["rows"].add(row, row.places[""])
    return table
