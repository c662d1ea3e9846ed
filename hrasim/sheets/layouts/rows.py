"""What the readers of all kinds of sheet do with rows."""

from typing import Any

from hrasim.errors import Problem, listed
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import Names
from hrasim.notes import Severity
from hrasim.sheets.records import Record, Sheet

DASHES = ("-", "–", "—")


class Rows:
    """A sheet's rows, and a way to note what is wrong with a cell."""

    def __init__(self, entry: Entry, sheet: Sheet) -> None:
        self._entry, self._sheet = entry, sheet

    def fail(self, row: Placed, column: str, message: str) -> None:
        place = row.places.get(column) or row.places[""]
        self._entry.problems.append(Problem(place, self._entry.path, message))

    def warn(
        self, code: str, place: str, message: str, severity: Severity = Severity.CAUTION
    ) -> None:
        self._entry.warn(code, f"{place}: {message}", severity)

    def filled(self, *columns: str) -> list[Record]:
        """The rows that have all these cells. Each other row is a problem."""
        return [row for row in self._sheet.rows if self.has(row, *columns)]

    def has(self, row: Placed, *columns: str) -> bool:
        if empty := [column for column in columns if column not in row]:
            advice = "Fill it in, or delete it if it is a note or a total."
            self.fail(row, empty[0], f"this row has no {listed(empty, 'or')}. {advice}")
        return not empty

    def put(self, mapping: Placed, key: str, value: Any, row: Placed, column: str) -> None:
        if key in mapping:
            self.fail(row, column, f"this repeats {mapping.places[key]}. Keep one.")
        mapping.put(key, value, row.places[column])

    def name(self, names: Names, row: Placed, column: str) -> str | None:
        cell = self._entry.holding(row[column])
        cell.place = row.places.get(column) or row.places[""]
        return cell.parse(names.parse)


def child(mapping: Placed, key: str, row: Placed) -> Placed:
    """The mapping under a key, which the row starts if there is none yet."""
    if key not in mapping:
        mapping.put(key, Placed(), row.places[""])
    return mapping[key]
