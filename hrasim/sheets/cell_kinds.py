"""Read and write a value as one cell, by the kind of cell that its key declares.

`route` leads to the value from `root`, the slot of a whole study. Whatever is written is first
checked by reading it back.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.forms import FORMS
from hrasim.format.keys import Cell
from hrasim.format.paths import Route, children
from hrasim.format.phrases import phrase
from hrasim.format.slots import UNDECLARED, Slot
from hrasim.sheets.cells import DATE, Values
from hrasim.sheets.layouts.user_tables import OWN_TABLES
from hrasim.sheets.raw_rows import Spoilt, Verbatim, turned_into_date

_PLAIN = Values((), has_semicolons=False)
_BETWEEN_MAPPINGS = " OR "
_BETWEEN_PAIRS = re.compile(r"[|\n]|[,;](?=[^,;|:]*:)")
_BETWEEN_IDS = re.compile(r"[|;\n]|,\s")


def cell_kind(route: Sequence[str | int], root: Slot) -> Cell:
    keys = "/".join(map(str, route)).split("/")  # A variant's route holds a whole path.
    option = own_table_in(keys)
    if option and "rows" in keys[:-2]:
        return Slot.of(OWN_TABLES[option].rows).child(keys[-1]).cell
    if option and keys[-2:] == ["cpcs", "name"]:
        return (
            UNDECLARED.cell
        )  # Saved workbooks have this text in quotes, where a value needs them.
    return root.at(route).cell


def own_table_in(route: Sequence[str | int]) -> str | None:
    """Return the method's option on a route that may hold a table of the user's own, if any."""
    if "method" not in route:
        return None
    return next((str(key) for key in route if key in OWN_TABLES), None)


def holds_text(kind: Cell) -> bool:
    return kind is Cell.TEXT or kind.holds_ids


def read_cell(cell: str, route: Sequence[str | int], root: Slot, values: Values = _PLAIN) -> Any:
    kind = cell_kind(route, root)
    if isinstance(cell, Spoilt):
        if cell.date and kind is Cell.TEXT and _is_only_descriptive(route, root):
            return cell.date.removesuffix(" 00:00:00")
        raise Invalid(cell)
    if kind is Cell.TEXT:
        return str(cell)
    if cell.startswith('"') and cell.endswith('"'):
        return cell[1:-1]
    if DATE.fullmatch(cell) and not isinstance(cell, Verbatim):
        raise Invalid(turned_into_date(cell))
    if holds_words_by_name(root.at(route)) and not cell.startswith("{"):
        return _words_by_name(cell)
    if cell.startswith('["') or cell == "[]":
        try:
            return json.loads(cell)
        except (ValueError, RecursionError):
            raise Invalid(
                f"cannot read {quoted(cell)}. Put | between the items, as in a | b."
            ) from None
    if kind.holds_ids and ":" not in cell and "{" not in cell:
        ids = [name.strip() for name in _BETWEEN_IDS.split(cell) if name.strip()]
        return as_declared(ids[0] if len(ids) == 1 else ids, kind)
    return as_declared(values.parse(cell), kind)


def holds_words_by_name(slot: Slot) -> bool:
    return (
        slot.key.cell is Cell.VALUE and slot.is_a_mapping_by_names and slot.entry.cell is Cell.TEXT
    )


def _words_by_name(cell: str) -> Any:
    """Read `a: fails | b: holds`, or several such mappings with OR between them."""
    mappings = []
    for text in cell.split(_BETWEEN_MAPPINGS):
        pairs = [item.partition(":") for item in _BETWEEN_PAIRS.split(text) if item.strip()]
        mappings.append({name.strip(): word.strip() for name, _, word in pairs})
        if len(mappings[-1]) < len(pairs) or not all(mappings[-1].values()):
            raise Invalid(
                f"cannot read {quoted(cell)}. Give each name once, as in a: fails | b: holds."
            )
    return mappings if len(mappings) > 1 else mappings[0]


def as_declared(value: Any, kind: Cell) -> Any:
    """Put a lone value in a list, if its key always holds one."""
    return [value] if kind.is_always_a_list and not isinstance(value, list | dict) else value


def _is_only_descriptive(route: Sequence[str | int], root: Slot) -> bool:
    """Return whether text, such as a title, is no id and no input, so that it may be a date."""
    slots = [root.at(route[:depth]) for depth in range(1, len(route) + 1)]
    if slots[-1].name == "id" or slots[-1].key.refers_to:
        return False
    if len(route) > 3 and slots[2].name == "set":
        return _is_only_descriptive([*str(route[3]).split("/"), *route[4:]], root)
    return any(slot.key.is_metadata for slot in slots)


def _as_text(value: Any) -> Any:
    """Return a value with text for its numbers, to compare: a study means the same by 1 and '1'."""
    if isinstance(value, dict):
        return [(key, _as_text(item)) for key, item in value.items()]
    return tuple(map(_as_text, value)) if isinstance(value, list) else str(value).strip()


def cell_for(value: Any, route: Sequence[str | int], root: Slot) -> str | None:
    """Return the text that `read_cell` reads as this value, or None if no one cell holds it plainly."""
    is_list_of_ids = isinstance(value, list) and cell_kind(route, root).holds_ids
    texts = [phrase(value).strip()]
    if isinstance(value, str):
        texts.append(f'"{value}"')
    elif value in ({}, []):
        texts.append(json.dumps(value))
    elif is_list_of_ids:
        texts.append(json.dumps(_as_text(value), ensure_ascii=False))
    meanings = [_as_text(value)]
    if isinstance(value, list) and value and holds_words_by_name(root.at(route)):
        texts = [_BETWEEN_MAPPINGS.join(map(phrase, value))]
    if is_list_of_ids and len(value) == 1:
        meanings.append(_as_text(value[0]))
    for text in filter(None, texts):
        try:
            if _as_text(read_cell(text, route, root)) in meanings:
                return text
        except Invalid:
            continue
    return None


def column_cell_for(value: Any, route: Route, root: Slot) -> str | None:
    """Like `cell_for`, for a key's own column, where numbers take braces but no quotes."""
    text = cell_for(value, route, root)
    if holds_text(cell_kind(route, root)):
        return text
    if text is None and isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    return None if text is None or text.startswith(('"', "[")) else text


def flattened(value: Any, route: Route, root: Slot, depth: int = 0) -> Iterator[tuple[Route, str]]:
    """Yield the route and text of each cell that a value takes. Mappings split `depth` deep at least."""
    if value is None:
        return
    must_split = depth > 0 and isinstance(value, dict) and bool(value.keys() - FORMS.keys())
    text = None if must_split else cell_for(value, route, root)
    if text is not None:
        yield route, text
        return
    for key, child in children(value):
        yield from flattened(child, (*route, key), root, depth - 1)
