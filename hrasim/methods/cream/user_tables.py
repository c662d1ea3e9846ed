"""Read `cpcs` and `failure_types`: the name of a published table, or the user's own rows."""

import functools
import math
from typing import Annotated, NamedTuple

from pydantic import Field

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Cell, Key
from hrasim.format.names import Id, Names, Text, find_mark, one_of, squashed
from hrasim.format.numbers import PROBABILITY, Domain
from hrasim.format.shapes import Holds, ListOf, OneOf
from hrasim.methods.conditions import parse_condition_name
from hrasim.methods.cream import catalogue as tables
from hrasim.methods.cream.catalogue import Catalogue, Level
from hrasim.methods.nominal import NominalRow
from hrasim.methods.user_tables import OwnTable, TableFields, read_rows, table_option

_INDEX = Annotated[float | None, *Domain("an index", -100, 100).field]
_PROBABILITY = Annotated[float | None, *PROBABILITY.field]
_RESERVED = {"unknown", "share", "blend"}
_VALUE_COLUMNS = ("nominal", *tables.FAILURE_TYPE_SOURCES)


class LevelRow(Fields):
    catalogue: Text | None = None
    cpc: Id = Field(description="The CPC's name.")
    level: Id = Field(description="The level's name.")
    neutral: Text = "no"
    effect: Annotated[str | None, *one_of("effect", *tables.EFFECT_COUNTS)] = None
    pii: _INDEX = None
    dematel_fraction: _INDEX = None


class FailureRow(Fields):
    code: Id = Field(description="The failure type's code.")
    function: Text | None = None
    name: Text = ""
    nominal: _PROBABILITY = None
    hollnagel: _PROBABILITY = None
    he: _PROBABILITY = None
    p05: _PROBABILITY = None
    p95: _PROBABILITY = None


class _OwnCatalogue(TableFields):
    catalogue: Annotated[Text | None, Key(cell=Cell.VALUE)] = None


class _OwnFailureTypes(TableFields):
    column: Annotated[str | None, *one_of("column", *_VALUE_COLUMNS)] = None


_ONE_CATALOGUE, *_MARKS = table_option(
    OwnTable(LevelRow, ("catalogue", "cpc", "level")), tables.CATALOGUE_SOURCES, _OwnCatalogue
)
CATALOGUE_OPTION = Holds(OneOf(_ONE_CATALOGUE.shape, ListOf(_ONE_CATALOGUE.shape))), *_MARKS
FAILURE_TYPES_OPTION = table_option(
    OwnTable(FailureRow, ("code", "name", "function")),
    tables.FAILURE_TYPE_SOURCES,
    _OwnFailureTypes,
)


class FailureTypes(NamedTuple):
    name: str
    source: str | None
    rows: dict[str, NominalRow]


def read_catalogue(entry: Entry, default: str) -> Catalogue | None:
    """Read a published catalogue's name, the user's table, or a list of those to join.

    Return None if there is a problem.
    """
    if isinstance(entry.value, list) and entry.value:
        parts = [read_catalogue(element, default) for element in entry.elements("")]
        sound = [part for part in parts if part is not None]
        if len(sound) < len(parts):
            return None
        return functools.reduce(Catalogue.extended_by, sound)
    if isinstance(entry.value, dict):
        return _read_users_catalogue(entry)
    if not entry.given:
        return tables.published_catalogue(default)
    name = entry.parse(Names("catalogue", tables.CATALOGUE_SOURCES).parse)
    return tables.published_catalogue(name) if name else None


def _read_users_catalogue(entry: Entry) -> Catalogue | None:
    problems_before = len(entry.problems)
    table = entry.read(_OwnCatalogue)
    rows = read_rows(entry, LevelRow) if table else []
    if table is None or len(entry.problems) > problems_before:
        return None
    names = Names("catalogue", [row.catalogue for _, row in rows if row.catalogue])
    if table.catalogue is not None:
        chosen = entry["catalogue"].parse(names.parse)
        rows = [(cell, row) for cell, row in rows if row.catalogue == chosen]
    elif len(list(names)) > 1:
        entry.fail(
            f"the table holds {listed(names)}. Say which, as in catalogue: {next(iter(names))}."
        )
        return None
    by_cpc: dict[str, list[tuple[Entry, LevelRow]]] = {}
    for cell, row in rows:
        by_cpc.setdefault(squashed(row.cpc), []).append((cell, row))
    levels = [level for group in by_cpc.values() for level in _read_levels(group)]
    for column in tables.COLUMNS:
        blank = [cell for cell, row in rows if getattr(row, column) is None]
        if 0 < len(blank) < len(rows):
            blank[0][column].fail(f"other levels have a {column}. Fill in the whole column.")
    return (
        None
        if len(entry.problems) > problems_before
        else tables.build_catalogue(table.name, None, levels)
    )


def _read_levels(rows: list[tuple[Entry, LevelRow]]) -> list[Level]:
    """Return one CPC's levels, from its rows.

    They must run from best to worst, since effects, ignorance and levers all rely on that.
    """
    first_cell, first_row = rows[0]
    cpc = first_row.cpc
    first_cell["cpc"].parse(parse_condition_name)
    levels: list[Level] = []
    for cell, row in rows:
        neutral = find_mark(row.neutral)
        if neutral is None or (neutral and any(level.neutral for level in levels)):
            cell["neutral"].fail(
                "write yes beside one level of each CPC, and leave the others empty."
            )
        if row.level in (level.level for level in levels) or squashed(row.level) in _RESERVED:
            cell["level"].fail(f"the name {quoted(row.level)} is taken. Choose another.")
        effect = tables.EFFECT_COUNTS.get(row.effect or "")
        values = {"effect": effect, "pii": row.pii, "dematel_fraction": row.dematel_fraction}
        for column, value in values.items():
            before = levels[-1].values[column] if levels else None
            sign = -1 if column == "dematel_fraction" else 1
            if value is not None and before is not None and sign * value < sign * before:
                cell[column].fail(
                    "this level is better than the one above. List them from best to worst."
                )
        levels.append(Level(cpc, row.level, bool(neutral), values))
    return levels


def read_failure_types(entry: Entry) -> FailureTypes | None:
    """Read a published set's name, or the user's table. Return None if there is a problem."""
    if isinstance(entry.value, dict):
        return _read_users_failure_types(entry)
    sources = tables.FAILURE_TYPE_SOURCES
    name = entry.parse(Names("set of failure types", sources).parse) if entry.given else "he"
    if not name:
        return None
    return FailureTypes(name, sources[name], tables.published_failure_types(name))


def _read_users_failure_types(entry: Entry) -> FailureTypes | None:
    problems_before = len(entry.problems)
    table = entry.read(_OwnFailureTypes)
    rows = read_rows(entry, FailureRow) if table else []
    if table is None or len(entry.problems) > problems_before:
        return None
    filled = [
        name for name in _VALUE_COLUMNS if any(getattr(row, name) is not None for _, row in rows)
    ]
    if table.column is None and len(filled) != 1:
        if filled:
            entry.fail(
                f"the table has the columns {listed(filled)}. Say which, as in column: {filled[0]}."
            )
        else:
            entry.fail("the table has no nominal values. Add a column called nominal.")
        return None
    column = table.column or filled[0]
    types: dict[str, NominalRow] = {}
    for cell, row in rows:
        nominal = getattr(row, column)
        spread = None
        if row.p05 is not None or row.p95 is not None:
            spread = (row.p05 or 0, row.p95 or -math.inf)  # A missing one fails the check below.
        if nominal is None:
            cell[column].fail("this is missing. Give the nominal value.")
        elif spread and not 0 < spread[0] <= nominal <= spread[1]:
            cell["p05"].fail(
                "give both p05 and p95, above 0 and on either side of the nominal value."
            )
        elif row.code in types:
            cell["code"].fail(f"{quoted(row.code)} is given twice. Keep one.")
        types[row.code] = NominalRow(row.name, nominal or 0.0, spread, squashed(row.function or ""))
    return None if len(entry.problems) > problems_before else FailureTypes(table.name, None, types)
