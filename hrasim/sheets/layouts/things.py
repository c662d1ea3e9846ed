"""A sheet with a row for each thing in a section, such as each accident."""

from hrasim.errors import quoted
from hrasim.format.entries import Invalid, Placed
from hrasim.format.names import Names
from hrasim.format.paths import Route, list_at, value_at
from hrasim.sheets.cell_kinds import as_declared, holds_text, holds_words_by_name, read_cell
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.builder import StudyBuilder
from hrasim.sheets.layouts.column_aliases import ALIASES
from hrasim.sheets.records import Record, Sheet
from hrasim.sheets.sections import StudySection


def layout(section: StudySection) -> Layout:
    ids = section.id_columns
    texts = [
        column
        for column in section.columns
        if holds_text(section.slot_of(column).cell) or holds_words_by_name(section.slot_of(column))
    ]
    # A list of experts or of observations may end in a row of averages or totals.
    may_be_summed = section.lineage[0].is_a_list
    return Layout(
        column_names([*ids, *section.columns], ids),
        ids,
        [*ids, *texts],
        never_summed=[] if may_be_summed else ids,
    )


def column_names(columns: list[str], required: list[str]) -> Names:
    """Return the columns with their aliases. The first required one may also be called id or name."""
    aliases = dict.fromkeys(["id", "name"], required[0]) if required else {}
    return Names("column", columns, ALIASES | aliases)


def add_things(builder: StudyBuilder, section: StudySection, sheet: Sheet, name: str) -> None:
    """Add each row of the section's sheet, which is called `name`, to the study."""
    for row in sheet.rows:
        if section.holds_plain_values:
            _add_plain_value(builder, section, sheet, row)
        elif (route := thing_named(builder, section, row, is_its_sheet=True)) is not None:
            _add_keys(builder, section, sheet, row, route)
    builder.listed_in[section.all_keys] = name


def thing_named(
    builder: StudyBuilder, section: StudySection, row: Record, *, is_its_sheet: bool = False
) -> Route | None:
    """Return the route of the thing that a row names, or None once the problem is noted.

    The thing is added if it is new, unless the section's sheet has been read, which lists them all.
    """
    route = _route_of_section(builder, section, row)
    if route is None:
        return None
    column = section.id_column
    if column and not builder.has(row, column):
        return None
    known = builder.ids_at(route) if column else {}
    if sheet := builder.listed_in.get(section.all_keys):
        found = builder.find(row, column, Names(column, known), sheet)
        return None if found is None else (*route, known[found])
    name, place = row.get(column), row.place_of(column)
    if name in known:
        if is_its_sheet and section.owner is None:
            first_place = value_at(builder.study.value, route).places[known[name]]
            builder.fail(place, f"{quoted(name)} is also on {first_place}. Keep one row.")
            return None
        return (*route, known[name])
    thing = Placed()
    if section.is_a_list and column:
        thing.put("id", name, place)
    key = len(list_at(builder.study.value, route)) if section.is_a_list else str(name)
    return (*route, key) if builder.put((*route, key), thing, place) else None


def _route_of_section(builder: StudyBuilder, section: StudySection, row: Record) -> Route | None:
    """Return the route of the list or mapping that a row belongs in, inside the owner that it names."""
    owner = thing_named(builder, section.owner, row) if section.owner else ()
    return None if owner is None else (*owner, *section.keys)


def _add_plain_value(
    builder: StudyBuilder, section: StudySection, sheet: Sheet, row: Record
) -> None:
    [column] = section.columns
    route = _route_of_section(builder, section, row)
    if route is not None and builder.has(row, section.id_column) and builder.has(row, column):
        _put_cell(builder, section, sheet, row, column, (*route, row[section.id_column]))


def _add_keys(
    builder: StudyBuilder, section: StudySection, sheet: Sheet, row: Record, route: Route
) -> None:
    thing = value_at(builder.study.value, route)
    for column in sheet.columns:
        keys = section.columns.get(column, ())
        if keys and column in row:
            _put_cell(builder, section, sheet, row, column, (*route, *keys))
        elif len(keys) == 1:  # So that a missing value is pointed at its empty cell.
            thing.places.setdefault(keys[0], row.places[column])


def _put_cell(
    builder: StudyBuilder,
    section: StudySection,
    sheet: Sheet,
    row: Record,
    column: str,
    route: Route,
) -> None:
    """Put one cell's value at a route. The table's reader has left text and ids unparsed."""
    kind, value = section.slot_of(column).cell, row[column]
    try:
        if holds_text(kind) or holds_words_by_name(section.slot_of(column)):
            value = read_cell(value, route, builder.root, sheet.values)
    except Invalid as fault:
        builder.fail(row.places[column], str(fault))
    else:
        builder.put(route, as_declared(value, kind), row.places[column])
