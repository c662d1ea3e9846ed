"""A value as one cell, and a path as another. Each writer checks its work against the reader."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from hrasim.errors import quoted
from hrasim.exchange.workbook.topics import LIST_KEYS, TEXT_KEYS
from hrasim.format.entries import Invalid
from hrasim.format.forms import FORMS
from hrasim.format.phrases import phrase
from hrasim.sheets.cells import DATE, Values
from hrasim.sheets.grids import Spoilt, Verbatim, turned_into_date

Keys = tuple[str | int, ...]
"""A number is a place in a list."""

_PLAIN = Values((), has_semicolons=False)
_KEY = re.compile(r"(?:\\.|[^/\\])+")
_ALWAYS_LISTS = ("combine", "limits", "grades")
_BY_NAME = (
    "quantities",
    "terms",
    "context",
    "situations",
    "accidents",
    "outcomes",
    "factors",
    "cpcs",
)


def _role(keys: Sequence[str | int]) -> str:
    """The last key, unless it is a name that the user chose."""
    parts: list[str] = ["", "", *"/".join(map(str, keys)).split("/")]
    above, last = parts[:-1], parts[-1]
    if above[-1] == "about" or above[2:3] == ["sources"]:
        return "title"
    return "" if above[-1] in _BY_NAME else last


def read_cell(cell: str, keys: Sequence[str | int], values: Values = _PLAIN) -> Any:
    role = _role(keys)
    if isinstance(cell, Spoilt):
        if cell.date and role in ("title", "source"):
            return cell.date.removesuffix(" 00:00:00")
        raise Invalid(cell)
    if cell[0] + cell[-1] == '""' and role not in TEXT_KEYS:
        return cell[1:-1]
    if role in TEXT_KEYS:
        return str(cell)
    if DATE.fullmatch(cell) and not isinstance(cell, Verbatim):
        raise Invalid(turned_into_date(cell))
    if cell.startswith('["') or cell == "[]":
        try:
            return json.loads(cell)
        except (ValueError, RecursionError):
            raise Invalid(
                f"cannot read {quoted(cell)}. Put | between the items, as in a | b."
            ) from None
    is_ids = role in LIST_KEYS and ":" not in cell and "{" not in cell
    value = (
        [own.strip() for own in re.split(r"[|;\n]|,\s", cell) if own.strip()]
        if is_ids
        else values.parse(cell)
    )
    if is_ids and len(value) == 1:
        [value] = value
    return [value] if role in _ALWAYS_LISTS and not isinstance(value, list | dict) else value


def as_text(value: Any) -> Any:
    """For comparing: a study means the same by 1 and by '1'."""
    if isinstance(value, dict):
        return [(key, as_text(own)) for key, own in value.items()]
    return tuple(map(as_text, value)) if isinstance(value, list) else str(value).strip()


def cell_for(value: Any, keys: Sequence[str | int]) -> str | None:
    """None if no one cell holds it plainly."""
    texts = [phrase(value).strip()]
    if isinstance(value, str):
        texts.append(f'"{value}"')
    elif value in ({}, []) or (isinstance(value, list) and _role(keys) in LIST_KEYS):
        texts.append(json.dumps(list(as_text(value)) if value else value, ensure_ascii=False))
    is_lone_id = isinstance(value, list) and len(value) == 1 and _role(keys) in LIST_KEYS
    for text in filter(None, texts):
        try:
            if as_text(read_cell(text, keys)) in (
                as_text(value),
                *(as_text(value) if is_lone_id else ()),
            ):
                return text
        except Invalid:
            continue
    return None


def flattened(value: Any, keys: Keys, depth: int = 0) -> Iterator[tuple[Keys, str]]:
    """Down to what single cells hold, and at least `depth` deep."""
    if value is None:
        return
    text = (
        None
        if depth > 0 and isinstance(value, dict) and value.keys() - FORMS.keys()
        else cell_for(value, keys)
    )
    if text is not None:
        yield keys, text
    elif isinstance(value, dict | list):
        for key, own in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flattened(own, (*keys, key), depth - 1)


def path_text(keys: Keys) -> str:
    return "/".join(
        f"#{key + 1}" if isinstance(key, int) else re.sub(r"([/\\]|^#)", r"\\\1", key)
        for key in keys
    )


def parse_path(text: str) -> Keys:
    """#1 is a list's first item, and a backslash keeps the next character in its key."""
    keys = (key.strip() for key in _KEY.findall(text))
    return tuple(
        int(key[1:]) - 1 if re.fullmatch(r"#[1-9]\d{0,5}", key) else re.sub(r"\\(.)", r"\1", key)
        for key in keys
    )
