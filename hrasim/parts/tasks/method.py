"""Read `method`."""

from typing import Any

from hrasim.methods.base import ByEntry, Method, NoMethod
from hrasim.methods.registry import METHODS
from hrasim.reading.entries import Entry, Placed
from hrasim.reading.names import Names
from hrasim.reading.shapes import marked


def as_options(method: Entry) -> Entry:
    """A method may be just its name."""
    if isinstance(method.value, dict) or not method.given:
        return method
    mapping = Placed()
    mapping.put("name", method.value, method.place)
    return method.holding(mapping)


def read_method(entry: Entry) -> Method | None:
    if not entry.given:
        return NoMethod()
    name = entry["name"].parse(Names("method", METHODS).parse)
    if name is None:
        return None
    options = entry.holding(Placed(entry.value, {"name": name})).read(METHODS[name].option_fields)
    return None if options is None else METHODS[name].read(entry, options)


def merged_options(base: dict[str, Any], changes: dict[str, Any]) -> Placed:
    """Options that are tables of named values keep the values that the scenario leaves alone."""
    merged = Placed(base, changes)
    for key in {
        key for method in METHODS.values() for key in marked(method.option_fields, ByEntry)
    }:
        if isinstance(base.get(key), dict) and isinstance(changes.get(key), dict):
            merged[key] = Placed(base[key], changes[key])
    return merged
