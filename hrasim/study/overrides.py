"""Set one value of a study by its path."""

import difflib
from typing import Any

from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Invalid, Placed, PlacedList
from hrasim.format.forms import FORMS
from hrasim.format.keys import split_path
from hrasim.format.paths import (
    Match,
    Route,
    id_of,
    items_with_steps,
    matches,
    value_at,
    written_out,
)
from hrasim.format.slots import Slot
from hrasim.parts.quantities import in_full, redefined
from hrasim.study.keys import STUDY

PLACE = "override"
_SPELT_EXACTLY = ("scenario", "task")
"""The kinds of id that a path must give as they are, since two may differ only in case."""


def overridden(document: Placed, path: str, value: Any) -> Placed:
    """Return a copy with one value set, or removed by None. What an alias shares with it stays as it was."""
    keys = split_path(path)
    if not all(keys):
        raise Invalid("a path is keys joined by /, as in collision/encounters_per_year.")
    if keys[0] == "quantities" and keys[1:] and value is not None:
        keys, value = keys[:2], _new_quantity(document.get("quantities"), keys[1:], value)
    return _set(document, keys, value, STUDY, "")


def _new_quantity(quantities: Any, keys: list[str], value: Any) -> Any:
    """Return the quantity `keys[0]` with a value set, whether it is written in short or in full."""
    name, *rest = keys
    known = quantities if isinstance(quantities, dict) else {}
    if name not in known:
        # A slip would otherwise add a quantity that nothing reads.
        if rest or difflib.get_close_matches(name.lower(), known, cutoff=0.8):
            raise Invalid(
                f"{unknown('quantity', name, known)} To add one, set it whole, by a new name."
            )
        return value
    if rest and rest[0] in FORMS and rest[0] != "formula":
        rest = ["value", *rest]
    if rest:
        full = _set(in_full(known[name]), rest, value, STUDY.at(["quantities", name]), name)
        value = Placed({rest[0]: full[rest[0]]})
    return redefined(known[name], value)


def _set(node: Any, keys: list[str], value: Any, slot: Slot, name: str) -> Any:
    """Return a copy of `node`, which stands in `slot` under `name`, with `value` at `keys`."""
    if not keys:
        return value
    if isinstance(node, list):
        match = _item_named(node, keys, slot)
    else:
        node = written_out(node, slot) if isinstance(node, str) else node
        if not isinstance(node, dict | None):
            raise Invalid(
                f"{name} is {quoted(node)}, which has no part {quoted(keys[0])}. Set it whole."
            )
        node = Placed(node or {})
        match = _key_named(node, keys, slot)
    rest, last = keys[match.keys_used :], match.route[-1]
    if value is None and not rest and isinstance(node, dict) and last in node:
        del node[last]
        return node
    child_name = "/".join(keys[: match.keys_used]) if isinstance(last, int) else last
    child = _set(value_at(node, match.route), rest, value, slot.at(match.route), child_name)
    return _with_child(node, match.route, child, is_whole=not rest)


def _with_child(node: Any, route: Route, child: Any, is_whole: bool) -> Any:
    """Return a copy of `node` with `child` at `route`. One that is set whole is placed at the override."""
    key, *rest = route
    copy: Any = PlacedList(node) if isinstance(node, list) else Placed(node)
    copy[key] = _with_child(node[key], tuple(rest), child, is_whole) if rest else child
    if is_whole and not rest:
        copy.places[key] = PLACE
    elif isinstance(copy, Placed):
        copy.places.setdefault(str(key), PLACE)
    return copy


def _key_named(mapping: Placed, keys: list[str], slot: Slot) -> Match:
    """Return the key of a mapping that a path starts with, which may be a new one."""
    is_loose = slot.kind_named not in _SPELT_EXACTLY
    for match in matches(mapping, keys):
        if match.is_exact or (is_loose and match.keys_used == 1):
            return match
    if slot.key.defines == "scenario" and keys[1:]:
        raise Invalid(unknown("scenario", keys[0], mapping) + " To add one, set it whole.")
    if keys[0] == "correlations" and keys[1:]:
        raise Invalid("the study has no correlations. Add an entry, even at 0, and then set it.")
    return Match((keys[0],), 1, True)


def _item_named(items: list[Any], keys: list[str], slot: Slot) -> Match:
    """Return the item of a list that a path starts with, by its id or by its place."""
    key = keys[0]
    ids = [name for _, item in items_with_steps(items) if (name := id_of(item))]
    needs_an_id = slot.entry.child("id").is_required
    if ids.count(key) > 1 and not needs_an_id:
        places = [place for place, item in enumerate(items) if id_of(item) == key]
        raise Invalid(f"several have the id {quoted(key)}. Give a place: {listed(places, 'or')}.")
    for match in matches(items, keys):
        if match.is_exact:
            return match
    if slot is STUDY.keys["tasks"]:
        raise Invalid(unknown("task", key, ids))
    if items and all(map(id_of, items)) and (needs_an_id or not key.isdecimal()):
        raise Invalid(unknown("id", key, ids))
    if key not in map(str, range(len(items))):
        raise Invalid(f"the list has {len(items)} items and no item {quoted(key)}. Count from 0.")
    return Match((int(key),), 1, True)
