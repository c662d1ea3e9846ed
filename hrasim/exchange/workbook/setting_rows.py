"""Write the sheets that have a row for each value: Study, Method, Changes and Variants."""

from typing import Any

from hrasim.exchange.workbook.contents import (
    Cells,
    ColumnHeading,
    SheetContent,
    Unwritten,
    heading_for,
    typed_cell,
)
from hrasim.exchange.workbook.layout import SECTION_SHEETS, STUDY_SETTINGS, setting_for
from hrasim.exchange.workbook.section_rows import id_heading
from hrasim.format.keys import A_NUMBER
from hrasim.format.paths import Route, mapping_at, route_text, value_at
from hrasim.format.phrases import phrase
from hrasim.format.slots import Slot
from hrasim.methods.base import Method
from hrasim.methods.user_tables import OwnTable
from hrasim.sheets.cell_kinds import cell_for, flattened
from hrasim.sheets.layouts.settings import IN_A_SHEET, REMOVE, WITHIN
from hrasim.sheets.layouts.user_tables import OWN_TABLES
from hrasim.sheets.raw_rows import Verbatim
from hrasim.study.help import help_for, option_words_for, words_for
from hrasim.study.keys import STUDY

_SETTING = ColumnHeading("setting", "A path: keys joined by /, as in tasks/lookout/hep.")
_VALUE = ColumnHeading("value", A_NUMBER)
_NOTES = ColumnHeading("notes", "Never read.")
_DEPTH_OF_A_KEY = 3
"""A section, an id and a key, as in tasks/lookout/hep."""


def _cells_by_route(mapping: Any, route: Route, depth: int) -> dict[Route, str]:
    """Split a mapping into cells, at least `depth` deep. Their routes start at the mapping."""
    if not mapping:
        return {}
    return {
        inner[len(route) :]: typed_cell(text, inner)
        for inner, text in flattened(mapping, route, STUDY, depth)
    }


def own_table_sheets(study: dict[str, Any]) -> dict[str, SheetContent]:
    """Give each table of the user's own a sheet, and put that sheet's name in place of its rows."""
    sheets: dict[str, SheetContent] = {}
    for owner in (study, *mapping_at(study, ("scenarios",)).values()):
        for option, kind in OWN_TABLES.items():
            written = value_at(owner, ("method", option))
            tables = written if isinstance(written, list) else [written]
            for table in tables:
                if isinstance(value_at(table, ("rows",)), list):
                    name = f"Table {len(sheets) + 1}"
                    sheets[name] = _own_table_sheet(table["rows"], kind)
                    table["rows"] = IN_A_SHEET + name
    return sheets


def _own_table_sheet(table: list[dict[str, Any]], kind: OwnTable) -> SheetContent:
    rows = [
        {
            key: Verbatim(value) if key in kind.labels else phrase(value)
            for key, value in row.items()
        }
        for row in table
    ]
    headings = [
        ColumnHeading(
            column, Slot.of(kind.rows).child(column).help or "A column of your own table."
        )
        for column in dict.fromkeys(key for row in rows for key in row)
    ]
    return SheetContent("", headings, rows)


def method_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    """Each of the method's options has a row, or else a row for each part of its value."""
    given = _cells_by_route(unwritten.take(("method",)), ("method",), 1)
    in_parts = {route[0] for route in given if len(route) > 1}
    options = Slot.of(method.option_fields).keys
    values = {option: "" for option in options if option not in in_parts}
    values |= {route_text(route): text for route, text in given.items()}
    rows = [
        {"setting": Verbatim(setting), "value": text}
        | ({"notes": help_for(options[setting])} if setting in options else {})
        for setting, text in values.items()
    ]
    words = {option: option_words_for(slot, method) for option, slot in options.items()}
    return SheetContent(STUDY.keys["method"].help, [_SETTING, _VALUE, _NOTES], rows, words)


def variants_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    rows: list[Cells] = []
    for name in mapping_at(unwritten.study, ("variants",)):
        route, first = ("variants", name, "set"), len(rows)
        for path, value in unwritten.take(route).items():
            for setting, text in _variant_cells(value, (*route, path)).items():
                rows.append(
                    {"variant": Verbatim(name), "setting": Verbatim(setting), "value": text}
                )
        if title := unwritten.take(("variants", name, "title")):
            rows[first]["title"] = Verbatim(title)
    unwritten.mark_named(("variants",))
    slot = STUDY.keys["variants"]
    headings = [
        ColumnHeading("variant", slot.key.id_help),
        heading_for("title", slot.entry.keys["title"], method),
    ]
    return SheetContent(slot.help, [*headings, _SETTING, _VALUE], rows)


def _variant_cells(value: Any, route: Route) -> dict[str, str]:
    """Return the cells of what a variant sets at one path, which ends the route, by their settings."""
    path = str(route[-1])
    if value is None:
        return {path: REMOVE}
    cells = {}
    for inner, text in flattened(value, route, STUDY):
        part = route_text(inner[len(route) :])
        setting = path + WITHIN + part if part else path
        cells[setting] = typed_cell(f'"{text}"' if text == REMOVE else text, inner)
    return cells


def changes_sheet(unwritten: Unwritten) -> SheetContent:
    """It takes all that other sheets have left of the scenarios."""
    rows: list[Cells] = []
    for name in mapping_at(unwritten.study, ("scenarios",)):
        route = ("scenarios", name)
        for inner, text in _cells_by_route(unwritten.rest(route), route, _DEPTH_OF_A_KEY).items():
            setting = Verbatim(route_text(inner))
            rows.append({"scenario": Verbatim(name), "setting": setting, "value": text})
        unwritten.take(route)
    return SheetContent(
        "Values that an option replaces, such as tasks/lookout/hep.",
        [id_heading(SECTION_SHEETS["Scenarios"]), _SETTING, _VALUE],
        rows,
    )


def study_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    """It has a row for each plain key of the study, and takes all that other sheets have left."""
    rows, words = [], {}
    for setting, route in STUDY_SETTINGS.items():
        value, slot = value_at(unwritten.study, route), STUDY.at(route)
        row = {"setting": Verbatim(setting), "notes": help_for(slot)}
        if value == [] and slot.default == []:
            unwritten.take(route)
        elif value is not None and (text := cell_for(value, route, STUDY)):
            unwritten.take(route)
            row["value"] = typed_cell(text, route)
        rows.append(row)
        words[setting] = words_for(slot, method)
    for inner, text in _cells_by_route(unwritten.rest(), (), _DEPTH_OF_A_KEY).items():
        rows.append({"setting": Verbatim(setting_for(inner)), "value": text})
    return SheetContent(
        "What the study is, and how to run it. Empty values are left at their defaults.",
        [_SETTING, _VALUE, _NOTES],
        rows,
        words,
    )
