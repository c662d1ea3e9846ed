"""Bring data from Python into the shape that a parsed file has."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.format.entries import Placed, PlacedList
from hrasim.format.sheet_references import InMemory, is_frame

_NODES = 10 * limits.YAML_NODES  # A saved study holds its sheets too.


def from_python(data: Any, place: str = "") -> Any:
    """A copy with text for keys, and only mappings, lists, numbers and text for values."""
    budget = _NODES

    def copy(value: Any, depth: int) -> Any:
        nonlocal budget
        budget -= 1
        if depth > limits.NESTING:
            raise StudyError(
                f"The study is nested too deep. A tree may be {limits.TREE_DEPTH} deep. Flatten it."
            )
        if budget < 0:
            raise StudyError(f"The study passes the limit of {_NODES:,} nodes. Split it.")
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, InMemory):
            return value
        if is_frame(value):
            value = {"file": value}
        if isinstance(value, Mapping):
            mapping = Placed()
            for key, item in value.items():
                if str(key) in mapping:
                    raise StudyError(f"Duplicate key '{key}', as a number and as text. Keep one.")
                if key == "file" and is_frame(item):
                    item = InMemory.of("the DataFrame", item)
                mapping.put(str(key), copy(item, depth + 1), place)
            return mapping
        if isinstance(value, list | tuple):
            items = PlacedList()
            for item in value:
                items.add(copy(item, depth + 1), place)
            return items
        if value is None or isinstance(value, int | float):
            return value
        return float(value) if isinstance(value, numbers.Real) else str(value)

    return copy(data, 0)


def inline(value: Any) -> str:
    """A value as the study file would write it on one line."""
    if isinstance(value, dict):
        return "{" + inline_entries(value) + "}"
    return "[" + ", ".join(map(inline, value)) + "]" if isinstance(value, list) else str(value)


def inline_entries(mapping: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}: {inline(item)}" for key, item in mapping.items() if item is not None)
