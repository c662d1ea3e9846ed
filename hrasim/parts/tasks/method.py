"""Read `method`."""

from typing import Any

from hrasim.format.entries import Entry, Placed
from hrasim.format.names import Names
from hrasim.format.shapes import marked
from hrasim.methods.base import ByEntry, Method, NoMethod, Options
from hrasim.methods.registry import METHODS


def as_options(method: Entry) -> Entry:
    """A method may be just its name."""
    if isinstance(method.value, dict) or not method.given:
        return method
    mapping = Placed()
    mapping.put("name", method.value, method.place)
    return method.holding(mapping)


def names_a_method(entry: Entry) -> bool:
    """A panel that gives every HEP needs no method, but may have options on pooling."""
    return entry.given and (
        not entry.value or not set(entry.value) <= set(Options.model_fields) - {"name"}
    )


def read_method(entry: Entry) -> Method | None:
    if not names_a_method(entry):
        shared = entry.holding(Placed(entry.value or {}, {"name": NoMethod.NAME})).read(Options)
        return NoMethod(shared) if shared else None
    name = entry["name"].parse(Names("method", METHODS).parse)
    if name is None:
        return None
    options = entry.holding(Placed(entry.value, {"name": name})).read(METHODS[name].option_fields)
    return None if options is None else METHODS[name].read(entry, options)


def merged_options(base: dict[str, Any], changes: dict[str, Any]) -> Placed:
    """Options that are tables of named values keep the values that the scenario leaves alone."""
    marks = (marked(method.option_fields, ByEntry) for method in METHODS.values())
    depths = {key: mark.depth for own in marks for key, mark in own.items()}
    merged = Placed(base, changes)
    for key in depths.keys() & base.keys() & changes.keys():
        merged[key] = _merged(base[key], changes[key], depths[key])
    return merged


def _merged(old: Any, new: Any, depth: int) -> Any:
    if not (depth and isinstance(old, dict) and isinstance(new, dict)):
        return new
    return Placed(
        old, new, {key: _merged(old[key], new[key], depth - 1) for key in new if key in old}
    )
