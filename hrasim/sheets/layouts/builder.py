"""Build a study's plain data from the rows of a workbook, with the cell of every value."""

import re
from typing import Any

from hrasim.errors import Problem, quoted, unknown
from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.format.names import Names
from hrasim.format.paths import Route, children, id_of, value_at
from hrasim.format.slots import Slot
from hrasim.notes import Severity
from hrasim.sheets.records import Record

_MAYBE_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}\.\d\d0(?![\w.])")
_MISFIT = (
    "this does not fit the rows before it. Give a value whole, or else part by part and in order."
)


class StudyBuilder:
    def __init__(self, root: Slot) -> None:
        self.root = root
        self.study = Entry(Placed(), "", "", [], [])
        self.listed_in: dict[tuple[str, ...], str] = {}
        """For the keys of each section whose sheet has been read and had rows, that sheet's name."""

    def fail(self, place: str, message: str) -> None:
        self.study.problems.append(Problem(place, "", message))

    def has(self, row: Record, column: str) -> bool:
        """Return whether a row fills in a column that it needs. If not, note the problem."""
        if column not in row:
            message = f"this row has no {column}. Fill it in, or delete the row."
            self.fail(row.place_of(column), message)
        return column in row

    def find(self, row: Record, column: str, names: Names, sheet: str) -> str | None:
        """Return which of the things in another sheet a cell names. If none, note the problem."""
        found = names.find(row[column])
        if found is None:
            advice = f"Each needs a row in the sheet {sheet}."
            self.fail(row.places[column], f"{unknown(column, row[column], names)} {advice}")
        return found

    def put(self, route: Route, value: Any, place: str) -> bool:
        """Set a value that no other cell gives, and return whether it could be set.

        It makes the lists and mappings that lead there. In a list, a name stands for an item's id.
        """
        node = self.study.value
        for depth, step in enumerate(route, 1):
            key = _key_in(node, step)
            if key is None:
                self.fail(place, _MISFIT)
                return False
            is_new = key == len(node) if isinstance(node, list) else key not in node
            if depth == len(route) and not is_new:
                self.fail(place, f"this is also given at {node.places[key]}. Keep one.")
                return False
            if is_new:
                child = value if depth == len(route) else _container_for(route[depth])
                if isinstance(node, PlacedList):
                    node.add(child, place)
                else:
                    node.put(key, child, place)
            node = node[key]
        return True

    def ids_at(self, route: Route) -> dict[str, str | int]:
        """Return the ids of the things in a list or mapping, each with its place or key there."""
        things = value_at(self.study.value, route)
        if isinstance(things, list):
            return {name: place for place, item in enumerate(things) if (name := id_of(item))}
        return {key: key for key, _ in children(things)}

    def warn_of_thousands(self, value: Any, place: str) -> None:
        """Warn of a number such as 20.000, whose point may have been meant to mark thousands."""
        if found := _MAYBE_THOUSANDS.search(str(value)):
            self.study.warn(
                "thousands-mark",
                f"{place}: {quoted(found[0])} was read as {float(found[0]):g}. If its point marks "
                "thousands, remove it.",
                Severity.GRAVE,
            )


def _key_in(node: Any, step: str | int) -> str | int | None:
    """Return the key or place that a route's step stands for, or None if `node` cannot have it."""
    if isinstance(node, Placed):
        return step if isinstance(step, str) else None
    if not isinstance(node, PlacedList):
        return None
    if isinstance(step, int):
        return step if step <= len(node) else None
    return next((place for place, item in enumerate(node) if id_of(item) == step), None)


def _container_for(key: str | int) -> Placed | PlacedList:
    return PlacedList() if isinstance(key, int) else Placed()
