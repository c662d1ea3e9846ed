"""What a sheet is to hold, and the part of a study that no sheet has taken yet."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hrasim.format.paths import Route, children, item_key, value_at
from hrasim.format.slots import Slot
from hrasim.methods.base import Method
from hrasim.sheets.cell_kinds import cell_kind, holds_text
from hrasim.sheets.raw_rows import Verbatim
from hrasim.study.help import help_for, words_for
from hrasim.study.keys import STUDY

Cells = dict[str, str]
"""A row's text by column name. `Verbatim` text stays text, however much it looks like a number."""


class ColumnHeading(NamedTuple):
    name: str
    note: str
    words: Sequence[str] = ()
    """Those of the column's drop-down list."""


class SheetContent(NamedTuple):
    purpose: str
    headings: list[ColumnHeading]
    rows: list[Cells]
    words_by_setting: Mapping[str, Sequence[str]] = {}
    """In a sheet of settings, the drop-down lists of the values."""


def heading_for(name: str, slot: Slot, method: Method) -> ColumnHeading:
    return ColumnHeading(name, help_for(slot) or f"Its {slot.label}.", words_for(slot, method))


def typed_cell(text: str, route: Route) -> str:
    """Mark the text of a value's cell as `Verbatim`, if its key holds text or ids."""
    return Verbatim(text) if holds_text(cell_kind(route, STUDY)) else text


class Unwritten:
    """A study's plain data, from which each sheet takes what it holds. The rest goes by path."""

    def __init__(self, study: dict[str, Any]) -> None:
        self.study = study
        self._taken: set[Route] = set()
        self._named: set[Route] = {()}

    def take(self, route: Route) -> Any:
        """Return a value, and count all of it as written."""
        self._taken.add(route)
        self.mark_named(route[:-1])
        return value_at(self.study, route)

    def mark_named(self, route: Route) -> None:
        """Count a thing as having a row, though its keys may still be unwritten."""
        self._named.update(route[: depth + 1] for depth in range(len(route)))

    def is_taken(self, route: Route) -> bool:
        return route in self._taken

    def rest(self, route: Route = ()) -> Any:
        """Return what is left under a route. A list that has rows becomes a mapping by ids."""
        node = value_at(self.study, route)
        if route not in self._named:
            return node
        left = {}
        for key, child in children(node):
            inner = (*route, key)
            if inner in self._taken:
                continue
            rest = self.rest(inner)
            if rest or inner not in self._named:
                left[item_key(child, key) if isinstance(key, int) else key] = rest
        return left
