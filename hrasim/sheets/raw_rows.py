"""A sheet's rows as uninterpreted text, the marks that a cell can carry, and the CSV parser."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from hrasim import limits
from hrasim.format.entries import Invalid

DELIMITERS = (",", ";", "\t")
TOO_MANY_CELLS = f"it passes the limit of {limits.SHEET_CELLS:,} cells. Delete spare ones."

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Spoilt(str):
    """A cell whose value cannot be trusted. The text says why."""

    date = ""
    """What it shows, if all that is wrong is that it is a date."""


class Exact(str):
    """A number that a workbook stored as one, so its point is a decimal point."""

    doubt = ""
    """How its format shows something else, if that deserves a warning."""
    fault = ""
    """How its format shows another number, so that either could be meant."""


class Verbatim(str):
    """Text from a cell that is formatted as text, which no spreadsheet turns into a date."""

    def strip(self, chars: str | None = None, /) -> "Verbatim":
        return Verbatim(super().strip(chars))


@dataclass(slots=True)
class Row:
    """Rows count from 1, and columns from 0. Only a workbook has more than cells."""

    number: int
    cells: list[str]
    remarks: dict[int, list[str]] = field(default_factory=dict)
    """What to warn of if a column's cell is read."""
    spans: dict[int, int] = field(default_factory=dict)
    """The first and last columns of each cell that is merged across."""
    from_above: set[int] = field(default_factory=set)
    """The columns whose cells are merged down from an earlier row."""

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def written(self) -> list[int]:
        """The columns that hold text in this row, other than text merged down from above."""
        return [k for k, text in enumerate(self.cells) if text and k not in self.from_above]


Grid = Iterator[Row]


def column_letters(column: int) -> str:
    """Return a column's name in a spreadsheet: A for 0, and AA for 26."""
    last = chr(ord("A") + column % 26)
    if column < 26:
        return last
    return column_letters(column // 26 - 1) + last


def is_workbook(data: bytes) -> bool:
    if data.startswith(_OLD_EXCEL):
        raise Invalid(
            "this is an old or password-protected workbook. Save it as plain xlsx or CSV."
        )
    return data.startswith(b"PK\x03\x04")


def csv_rows(text: str, delimiter: str) -> Grid:
    if delimiter != "\t":  # A space after a closing quote would otherwise be an error.
        text = re.sub(f'" +(?={delimiter}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    row = 0
    try:
        for cells in reader:
            row += 1
            if len(cells) > limits.SHEET_COLUMNS:
                raise Invalid(
                    f"row {row} passes the limit of {limits.SHEET_COLUMNS:,} columns. Cut it."
                )
            yield Row(row, cells)
    except csv.Error as error:
        raise Invalid(
            f"row {row + 1} cannot be read ({error}). Check its quotation marks."
        ) from None


def turned_into_date(text: str) -> Spoilt:
    cell = Spoilt(
        f"the spreadsheet turned this into a date or time, '{text}', as it does with 1.10 and 1/3. "
        "Format the column as text, and type the value again."
    )
    cell.date = text
    return cell
