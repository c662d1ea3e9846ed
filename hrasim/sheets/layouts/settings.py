"""A sheet with a row for each value, which the column `setting` names by its path."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hrasim.format.entries import Invalid
from hrasim.format.names import squashed
from hrasim.format.paths import Route, parse_route, value_at
from hrasim.methods.user_tables import OwnTable
from hrasim.sheets.cell_kinds import cell_kind, holds_text, own_table_in, read_cell
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.builder import StudyBuilder
from hrasim.sheets.layouts.things import column_names, thing_named
from hrasim.sheets.layouts.user_tables import OWN_TABLES
from hrasim.sheets.records import Record, Sheet
from hrasim.sheets.sections import StudySection

REMOVE = "remove"
"""A variant's value that takes a key out."""
WITHIN = " > "
"""In a variant's setting, it parts the path that is set from a part of its value."""
IN_A_SHEET = "sheet "
"""It starts a value that names the sheet of a table of the user's own."""

TableReader = Callable[[str, OwnTable], Any]
"""Reads the sheet of a name as a table. It gives None once the problem is noted."""


class SettingsSheet(NamedTuple):
    route_of: Callable[[str], Route]
    """Reads a setting, as a route from the study or from the row's owner."""
    owner: StudySection | None = None
    """The section of the things, such as scenarios, that each row names one of."""
    is_of_variants: bool = False

    @property
    def columns(self) -> list[str]:
        columns = [self.owner.id_column] if self.owner else []
        if self.is_of_variants:
            columns.append("title")
        return [*columns, "setting", "value"]

    @property
    def layout(self) -> Layout:
        required = [column for column in self.columns if column != "title"]
        return Layout(
            column_names(self.columns, required),
            required,
            self.columns[:-1],
            never_summed=required,
            unread=["value"],
        )


def route_by_path(setting: str) -> Route:
    """Read a path whose first key may be in any case, with spaces. `method` is the method's name."""
    if squashed(setting) == "method":
        return ("method", "name")
    first, *rest = parse_route(setting) or [setting]
    return (first.lower().replace(" ", "_") if isinstance(first, str) else first, *rest)


def route_in_method(setting: str) -> Route:
    route = route_by_path(setting)
    return route if squashed(setting) == "method" else ("method", *route)


def route_in_variant(setting: str) -> Route:
    path, _, part = setting.partition(WITHIN)
    return ("set", path.strip(), *parse_route(part))


def add_settings(
    builder: StudyBuilder, settings: SettingsSheet, sheet: Sheet, read_table: TableReader
) -> None:
    for row in sheet.rows:
        owner = thing_named(builder, settings.owner, row) if settings.owner else ()
        if owner and "title" in row:
            value_at(builder.study.value, owner).put("title", row["title"], row.places["title"])
        if "value" in row and "setting" not in row:
            builder.fail(row.places["setting"], "this value has no setting. Name it, or delete it.")
        if owner is None or "setting" not in row:
            continue
        route = (*owner, *settings.route_of(row["setting"]))
        if settings.is_of_variants and row.get("value") == REMOVE:
            builder.put(route, None, row.places["value"])
        elif "value" in row:
            _put_value(builder, route, row, sheet, read_table)
        elif settings.owner:
            remedy = f"write {REMOVE}" if settings.is_of_variants else "delete the row"
            builder.fail(row.places["value"], f"this is empty. Give a value, or {remedy}.")


def _put_value(
    builder: StudyBuilder, route: Route, row: Record, sheet: Sheet, read_table: TableReader
) -> None:
    """Put the row's value at a route: what its cell says, or the table in the sheet that it names."""
    cell, place = row["value"], row.places["value"]
    option = own_table_in(route)
    try:
        if option and route[-1] != "name" and cell.lower().startswith(IN_A_SHEET):
            value = read_table(cell[len(IN_A_SHEET) :].strip(), OWN_TABLES[option])
            if route[-1] == "rows":
                value = value_at(value, ("rows",))
        else:
            value = read_cell(cell, route, builder.root, sheet.values)
    except Invalid as fault:
        builder.fail(place, str(fault))
        return
    if not holds_text(cell_kind(route, builder.root)):
        builder.warn_of_thousands(value, place)
    builder.put(route, value, place)
