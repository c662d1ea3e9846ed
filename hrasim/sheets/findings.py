"""Collect the problems and warnings of one sheet, each with its row and column."""

from hrasim.errors import Problem, listed
from hrasim.format.entries import Entry
from hrasim.notes import Severity
from hrasim.sheets.raw_rows import Row
from hrasim.sheets.records import cell_name


class CellPlace(str):
    """A cell's place as a message gives it, which also knows the cell."""

    __slots__ = ("column", "row")
    row: Row
    column: int


class Findings:
    """Notes on `entry` what is found in a sheet. A column of None stands for the whole row."""

    def __init__(self, entry: Entry, sheet_name: str) -> None:
        self._entry, self._sheet_name = entry, sheet_name
        self._cells_by_remark: dict[str, list[str]] = {}

    def place(self, row: Row, column: int | None = None) -> str:
        text = f"{self._sheet_name}, {cell_name(row.number, column)}"
        if column is None:
            return text
        place = CellPlace(text)
        place.row, place.column = row, column
        return place

    def fail(self, row: Row, column: int | None, message: str) -> None:
        self._entry.problems.append(Problem(self.place(row, column), self._entry.path, message))

    def warn(
        self,
        code: str,
        row: Row,
        column: int | None,
        message: str,
        severity: Severity = Severity.CAUTION,
    ) -> None:
        self._entry.warn(code, f"{self.place(row, column)}: {message}", severity)

    def remark(self, row: Row, column: int | None, message: str) -> None:
        """Hold back a warning that many cells may share, until `warn_of_remarks`."""
        self._cells_by_remark.setdefault(message, []).append(cell_name(row.number, column))

    def warn_of_remarks(self) -> None:
        """Give one warning for each remark, which lists all its cells."""
        for message, cells in self._cells_by_remark.items():
            self._entry.warn("non-data-row", f"{self._sheet_name}, {listed(cells)}: {message}")
