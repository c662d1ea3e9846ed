"""Read `method`."""

from typing import Any

from hrasim.format.entries import Entry, Placed
from hrasim.format.keys import MergeRule
from hrasim.format.names import Names
from hrasim.format.paths import written_out
from hrasim.format.slots import Slot
from hrasim.methods.base import Method, NoMethod, Options
from hrasim.methods.registry import METHODS
from hrasim.parts.tasks.keys import ScenarioKeys

_METHOD = Slot.of(ScenarioKeys).keys["method"]


def as_options(method: Entry) -> Entry:
    """Return a method's entry as a mapping, where it may have been just a name."""
    return method.holding(written_out(method.value, _METHOD))


def names_a_method(entry: Entry) -> bool:
    """Return whether `method` is more than the options that all methods share.

    A panel that gives every HEP needs no method, but may have options on pooling.
    """
    if not entry.given:
        return False
    shared_options = set(Options.model_fields) - {"name"}
    return not entry.value or not set(entry.value) <= shared_options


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
    """Return the study's options with a scenario's changes. A table keeps the entries left alone."""
    return _merged(base, changes, _METHOD)


def _merged(old: Any, new: Any, slot: Slot) -> Any:
    """Return `new`, or, where the key's rule is to merge by entry, `old` with `new`'s entries."""
    if not (slot.merge is MergeRule.BY_ENTRY and isinstance(old, dict) and isinstance(new, dict)):
        return new
    in_both = {key: _merged(old[key], new[key], slot.child(key)) for key in new if key in old}
    return Placed(old, new, in_both)
