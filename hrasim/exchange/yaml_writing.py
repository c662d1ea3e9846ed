"""Write plain data as new YAML text."""

import json
import re
from collections.abc import Callable
from typing import Any

_PLAIN = re.compile(r"(\w|[-+.]\d)[\w .+%/()*'-]*(?<! )")
_NEEDS_AN_ESCAPE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_NOT_TEXT = ("null", "yes", "no")  # Other readers of YAML take the last two for booleans.
_WIDTH = 100

Keys = tuple[Any, ...]
KnownItems = Callable[[Any, int, Keys], str | None]
"""Given a list's item, its indent and its route, returns its lines, or None to have them written."""


def _no_known_items(item: Any, indent: int, route: Keys) -> None:
    return None


def as_yaml(data: dict[str, Any]) -> str:
    """Write data as new YAML text, with each small list or mapping on one line."""
    return "".join(f"{inline(key)}:{block_value(value, 0)}\n" for key, value in data.items())


def inline(value: Any, as_json: bool = False) -> str:
    """Write a value on one line. Text is quoted only where it must be, unless `as_json`."""
    if isinstance(value, dict):
        entries = [
            f"{inline(key, as_json)}: {inline(child, as_json)}" for key, child in value.items()
        ]
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(inline(item, as_json) for item in value) + "]"
    is_plain = isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() not in _NOT_TEXT
    if is_plain and not as_json:
        return value
    text = json.dumps(value, ensure_ascii=False)
    return _NEEDS_AN_ESCAPE.sub(lambda character: f"\\u{ord(character[0]):04x}", text)


def is_large(value: Any) -> bool:
    """Return whether a value needs several lines: it is long, or has a list of mappings in it."""
    if not isinstance(value, dict | list) or not value:
        return False
    children = list(value.values() if isinstance(value, dict) else value)
    has_rows = isinstance(value, list) and any(isinstance(child, dict) for child in children)
    return has_rows or len(inline(value)) > _WIDTH or any(map(is_large, children))


def block_value(
    value: Any, indent: int, route: Keys = (), known: KnownItems = _no_known_items
) -> str:
    """Write what follows the colon of a key that stands at `indent` in a block mapping."""
    is_section = indent == 0 and isinstance(value, dict) and bool(value)
    if not (is_section or is_large(value)):
        return f" {inline(value)}"
    if isinstance(value, dict):
        return _block_mapping(value, indent + 2, route, known)
    return "".join(
        block_item(item, indent + 2, (*route, index), known) for index, item in enumerate(value)
    )


def block_item(value: Any, indent: int, route: Keys, known: KnownItems) -> str:
    """Write an item of a block list, with a line break before it."""
    if lines := known(value, indent, route):
        return lines
    dash = f"\n{' ' * indent}- "
    if isinstance(value, dict) and is_large(value):
        return dash + _block_mapping(value, indent + 2, route, known).lstrip()
    return dash + inline(value)


def _block_mapping(mapping: dict[str, Any], indent: int, route: Keys, known: KnownItems) -> str:
    return "".join(
        f"\n{' ' * indent}{inline(key)}:{block_value(value, indent, (*route, key), known)}"
        for key, value in mapping.items()
    )
