"""A sheet that holds a table of the user's own, such as a catalogue of CPCs."""

from pathlib import Path
from typing import Any

from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.format.names import Names
from hrasim.format.shapes import marked
from hrasim.format.sheet_references import SheetReference
from hrasim.methods.registry import METHODS
from hrasim.methods.user_tables import OwnTable
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.references import is_reference, open_reference
from hrasim.sheets.records import Sheet

OWN_TABLES = {
    option: table
    for method in METHODS.values()
    for option, table in marked(method.option_fields, OwnTable).items()
}
"""The options of any method that may name a sheet."""


def layout(kind: OwnTable) -> Layout:
    columns = kind.rows.model_fields
    return Layout(
        Names("column", columns),
        [name for name, field in columns.items() if field.is_required()],
        kind.labels,
        series=Names("column", [column for column in columns if column not in kind.labels]),
        never_summed=["level", "name"],
    )


def table_of(sheet: Sheet) -> Placed:
    """Return the table as a study file would hold it."""
    rows = PlacedList()
    for row in sheet.rows:
        rows.add(row, row.places[""])
    return Placed({"name": sheet.name, "rows": rows})


def read_own_tables(owner: Entry, folder: Path) -> None:
    """Replace each `{file: ...}` in the method of a study, and of its scenarios, with its table."""
    for key, kind in OWN_TABLES.items():
        option = owner["method"][key]
        is_list = isinstance(option.value, list)
        entries = option.elements("") if is_list else [option]
        if any(is_reference(entry.value) for entry in entries):
            tables = [_read_if_reference(entry, folder, kind) for entry in entries]
            owner.value["method"] = Placed(
                owner.value["method"], {key: tables if is_list else tables[0]}
            )
    if isinstance(owner["scenarios"].value, dict) and not owner.path:
        scenarios = owner.value["scenarios"] = Placed(owner.value["scenarios"])
        for name, scenario in scenarios.items():
            if isinstance(scenario, dict):
                scenarios[name] = Placed(scenario)
                read_own_tables(owner["scenarios"][name], folder)


def _read_if_reference(entry: Entry, folder: Path, kind: OwnTable) -> Any:
    """Return the table that a reference names, with the keys beside it, or else the entry's value."""
    if not is_reference(entry.value):
        return entry.value
    beside = Placed(entry.value)
    reference = Placed(
        {key: beside.pop(key) for key in SheetReference.model_fields if key in beside}
    )
    sheet = open_reference(entry.holding(reference), folder, layout(kind))
    return Placed(beside, table_of(sheet)) if sheet else entry.value
