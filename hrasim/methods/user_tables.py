"""A table of the user's own, in place of one that ships with a method."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Cell, Key, MergeRule
from hrasim.format.names import Text
from hrasim.format.shapes import TEXT, Holds, KeysOf, MapOf, OneOf
from hrasim.format.sheet_references import SheetReference

F = TypeVar("F", bound=Fields)
_MOST_ROWS = 1000


@dataclass(frozen=True)
class OwnTable:
    """Marks an option that may name a sheet, whose rows have these fields."""

    rows: type[Fields]
    labels: Sequence[str]
    """The columns that hold text."""


class TableFields(Fields):
    name: Text = "in the study"
    rows: Annotated[Any, Holds({"type": "array"}), Key(is_implied=True, cell=Cell.NESTED)] = Field(
        description="A file, as in {file: table.csv}, or its rows."
    )


def table_option(
    table: OwnTable, published: Iterable[str] = (), keys: type[TableFields] = TableFields
) -> tuple[Holds, OwnTable, Key]:
    """For an option that takes a published table's name, the user's rows, or a sheet that holds them."""
    in_a_sheet = dict.fromkeys(SheetReference.model_fields, TEXT) | {"columns": MapOf(TEXT)}
    users_table, names = KeysOf(keys, in_a_sheet, changes=True), list(published)
    return (
        Holds(OneOf({"enum": names}, users_table) if names else users_table),
        table,
        Key(merge=MergeRule.REPLACE),
    )


def read_rows(entry: Entry, fields: type[F]) -> list[tuple[Entry, F]]:
    """Return each of a table's sound rows, with its entry for the place of a later problem."""
    keys = (key for key, info in fields.model_fields.items() if info.is_required())
    cells = entry["rows"].elements("[{" + ", ".join(f"{key}: ..." for key in keys) + "}]")
    if not 0 < len(cells) <= _MOST_ROWS:
        entry.fail(f"the table has {len(cells):,} rows. Give from 1 to {_MOST_ROWS:,}.")
        return []
    return [(cell, row) for cell in cells if (row := cell.read(fields))]


def read_table(entry: Entry, fields: type[F]) -> list[tuple[Entry, F]]:
    """The rows of a table that has no keys of its own. There are none if it has a problem."""
    problems_before = len(entry.problems)
    rows = read_rows(entry, fields) if entry.read(TableFields) else []
    return rows if len(entry.problems) == problems_before else []


def table_name(entry: Entry) -> str:
    return str(entry["name"].value or TableFields.model_fields["name"].default)
