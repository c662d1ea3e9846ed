"""Write a section of a study, such as its accidents, as a row for each thing."""

from collections.abc import Iterator
from typing import Any

from hrasim.exchange.workbook.contents import (
    Cells,
    ColumnHeading,
    SheetContent,
    Unwritten,
    heading_for,
    typed_cell,
)
from hrasim.format.keys import A_NUMBER, Cell
from hrasim.format.paths import Route, children, id_of, value_at
from hrasim.methods.base import Method
from hrasim.sheets.cell_kinds import column_cell_for
from hrasim.sheets.raw_rows import Verbatim
from hrasim.sheets.sections import StudySection
from hrasim.study.help import words_for
from hrasim.study.keys import STUDY


def section_sheet(unwritten: Unwritten, section: StudySection, method: Method) -> SheetContent:
    rows = []
    for route, owner_ids in _occurrences(unwritten.study, section):
        if not value_at(unwritten.study, route):
            unwritten.take(route)
        for thing, ids in _things(unwritten.study, section, route):
            if not unwritten.is_taken(thing):
                unwritten.mark_named(thing)
                if section.is_a_list and section.id_column:
                    unwritten.take((*thing, "id"))
                cells, routes = _cells(unwritten.study, section, thing)
                for written in routes:
                    unwritten.take(written)
                rows.append(owner_ids | ids | cells)
    headings = [id_heading(outer) for outer in section.lineage if outer.id_column]
    headings += [_heading(section, column, method) for column in section.columns]
    purpose = section.slot.help or f"A row for each of the {section.slot.label}."
    return SheetContent(purpose, headings, rows)


def id_heading(section: StudySection) -> ColumnHeading:
    column, slot = section.id_column, section.slot
    if column == "id":
        default = slot.entry.child("id").help or "A short name, used only once."
    elif slot.key.refers_to:
        default = f"The id of the {column.replace('_', ' ')}."
    else:
        default = f"A short name for the {column.replace('_', ' ')}."
    return ColumnHeading(column, slot.key.id_help or default)


def _heading(section: StudySection, column: str, method: Method) -> ColumnHeading:
    slot = section.slot_of(column)
    if not section.holds_plain_values:
        return heading_for(column, slot, method)
    note = section.slot.help if slot.cell is Cell.TEXT else A_NUMBER
    return ColumnHeading(column, note or "Any text.", words_for(slot, method))


def _occurrences(study: Any, section: StudySection) -> Iterator[tuple[Route, Cells]]:
    """Yield each route at which a section may stand, with the cells that name its owners."""
    if section.owner is None:
        yield section.keys, {}
        return
    for route, outer_ids in _occurrences(study, section.owner):
        for owner, ids in _things(study, section.owner, route):
            yield (*owner, *section.keys), outer_ids | ids


def _things(study: Any, section: StudySection, route: Route) -> list[tuple[Route, Cells]]:
    """Return the route and id cell of each thing at a route. There are none unless all fit in rows."""
    node = value_at(study, route)
    if isinstance(node, list) != section.is_a_list:
        return []
    things: list[tuple[Route, Cells]] = []
    for key, thing in children(node):
        if not _fits_a_row(study, section, (*route, key)):
            return []
        name = id_of(thing) if section.is_a_list else key
        ids: Cells = {section.id_column: Verbatim(name)} if section.id_column else {}
        things.append(((*route, key), ids))
    return things


def _fits_a_row(study: Any, section: StudySection, route: Route) -> bool:
    """Return whether a row can stand for a thing. Without an id, that row must hold all of it."""
    thing = value_at(study, route)
    if section.holds_plain_values:
        return column_cell_for(thing, route, STUDY) is not None
    if not isinstance(thing, dict):
        return False
    if section.id_column:
        return not section.is_a_list or id_of(thing) is not None
    cells, routes = _cells(study, section, route)
    trial = Unwritten(study)
    for written in routes:
        trial.take(written)
    return bool(cells) and not trial.rest(route)


def _cells(study: Any, section: StudySection, thing: Route) -> tuple[Cells, list[Route]]:
    """Return a thing's cells, and the routes of the values that they account for."""
    cells, routes = {}, []
    for column, keys in section.columns.items():
        route = (*thing, *keys)
        value, slot = value_at(study, route), section.slot_of(column)
        if value in ([], {}) and not slot.is_required and not slot.default:
            routes.append(route)
        elif value is not None and (text := column_cell_for(value, route, STUDY)):
            cells[column] = typed_cell(text, route)
            routes.append(route)
    return cells, routes
