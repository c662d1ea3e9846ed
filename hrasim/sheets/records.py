"""A sheet once it is read: for each row, its values by column name, with their places."""

from dataclasses import dataclass

from hrasim.format.entries import Placed
from hrasim.sheets.cells import Values
from hrasim.sheets.raw_rows import column_letters


class Record(Placed):
    """A row's filled cells by column name. The place of the row itself is under ''."""

    number: int
    """The row's number in its sheet, from 1."""
    from_above: frozenset[str] = frozenset()
    """The cells that are merged down from an earlier row."""

    def place_of(self, column: str) -> str:
        """Return the place of a cell, or of the whole row if the sheet has no such column."""
        return self.places.get(column) or self.places[""]


@dataclass
class Sheet:
    name: str
    columns: dict[str, int]
    rows: list[Record]
    customary: set[str]
    """The columns that go by analysts' own headers."""
    values: Values


def cell_name(row_number: int, column: int | None = None) -> str:
    """Name a cell as in `row 3, column B`. Columns count from 0, and None is the whole row."""
    if column is None:
        return f"row {row_number}"
    return f"row {row_number}, column {column_letters(column)}"
