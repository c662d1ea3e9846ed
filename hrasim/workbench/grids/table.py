"""What a grid shows: columns, rows, and the place in the study that each cell stands for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import Names, squashed
from hrasim.format.paths import Route, list_at, value_at
from hrasim.study.labels import word_for
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.typed_text import as_typed, choice_for, typed_value


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    """The words that its cells offer, each with its title."""
    spellings: Names | None = None
    """The other ways in which the library lets those words be written."""

    def read(self, text: str, route: Route) -> Any:
        """Return the value that a cell's text stands for. The start of a choice is enough."""
        value = typed_value(self._choice(text.strip()), route)
        if not isinstance(value, dict):
            return value
        belief = {self._choice(str(name)): part for name, part in value.items()}
        is_over_choices = len(belief) == len(value) and belief.keys() <= self.choices.keys()
        return belief if is_over_choices else value

    def _choice(self, text: str) -> str:
        """Return the choice that a text names or begins, or else the text.

        A match inside a word does not count, since `appropriate` is not `inappropriate`.
        """
        if not self.choices or not text:
            return text
        if name := choice_for(text, self.choices, is_whole=True):
            return name
        if self.spellings and (name := self.spellings.find(text)):
            return text if self.spellings.doubt_about(text, name) else name
        start = squashed(text)
        begun = [name for name in self.choices if squashed(name).startswith(start)]
        return begun[0] if len(begun) == 1 and start[:1].isalpha() else text

    def text(self, value: Any, route: Route) -> str:
        """Return the text that `read` takes for this value."""
        if value is None:
            return ""
        is_over_choices = isinstance(value, dict) and value and value.keys() <= self.choices.keys()
        if is_over_choices and all(isinstance(part, int | float) for part in value.values()):
            return " | ".join(f"{word_for(name)}: {part}" for name, part in value.items())
        return self.choices.get(str(value)) or as_typed(value, route)


def put_in_mapping(data: Data, route: Route, value: Any) -> None:
    """Set a key, or remove it if the value is None."""
    for depth, key in enumerate(route):
        if isinstance(key, str) and isinstance(value_at(data, route[:depth]), list):
            raise Invalid(f"{quoted(route[depth - 1])} holds a list here. Remove that first.")
    data_edits.put(data, route, value)


class Cell(NamedTuple):
    route: Route | None = None
    """None if it cannot be changed. Its `value` is then a label, or None for a blocked cell."""
    value: Any = None
    write: Callable[[Data, Route, Any], None] = put_in_mapping
    if_empty: Any = None
    """What holds while it is empty."""


class Table(ABC):
    """Its methods take the study's data, so that a paste can add rows and then fill them."""

    has_row_names = False
    """Whether the first column names the rows."""
    is_square = False
    """Whether its rows and its other columns stand for the same things."""
    has_spare_row = False
    """Whether it ends in an empty row, which adds a row when it is typed in."""

    def __init__(self, route: Route, title: str, columns: Sequence[Column]) -> None:
        self.route, self.title, self.columns = route, title, columns

    @abstractmethod
    def cell(self, data: Data, row: int, column: int) -> Cell: ...

    def row_count(self, data: Data) -> int:
        return len(list_at(data, self.route))

    def add_row(self, data: Data, name: str | None = None, in_use: Collection[int] = ()) -> int:
        """Add a row and return its place. It may take over an unused row that is not `in_use`."""
        if name is not None:
            raise Invalid(f"there is no row called {quoted(name)}. Check the first column.")
        if not self.has_spare_row:
            raise Invalid(
                f"there are only {self.row_count(data)} rows. Start higher up, or copy fewer."
            )
        data_edits.append(data, self.route, {})
        return self.row_count(data) - 1

    def find_row(self, data: Data, text: str) -> int | None:
        return None

    @cached_property
    def _column_names(self) -> Names:
        titles = {column.title: column.name for column in self.columns}
        return Names("column", [column.name for column in self.columns], titles)

    def find_column(self, text: str) -> int | None:
        return self.place_of_column(self._column_names.find(text))

    def place_of_column(self, name: str | None) -> int | None:
        return next((k for k, column in enumerate(self.columns) if column.name == name), None)

    def dissenters(self, data: Data, column: int) -> Collection[int] | None:
        """If a column's rows should agree and do not, return those that differ from the rest."""
        return None

    def type(self, data: Data, row: int, column: int, text: str) -> None:
        """Give a cell what was typed in it. A row below the last is added first."""
        if row >= self.row_count(data):
            if not text.strip():
                return
            row = self.add_row(data)
        cell = self.cell(data, row, column)
        if cell.route is not None:
            cell.write(data, cell.route, self.columns[column].read(text, cell.route))


def key_for(mapping: Any, name: str, names: Names) -> str:
    """Return the key under which a mapping has a name, however it is spelt, or else the name."""
    if not isinstance(mapping, dict) or name in mapping:
        return name
    return next((key for key in mapping if names.find(key) == name), name)


def is_rows(value: Any) -> bool:
    """Return whether a value is a list of mappings, or nothing yet. Plain fields show any other."""
    return value is None or (isinstance(value, list) and all(isinstance(v, dict) for v in value))
