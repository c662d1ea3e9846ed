"""Change a draft's plain data in place."""

import copy
from collections.abc import Collection
from itertools import count
from typing import Any

from hrasim.errors import quoted
from hrasim.format import paths
from hrasim.format.entries import Invalid
from hrasim.format.keys import CONDITION, FACTOR
from hrasim.format.names import parse_id
from hrasim.format.paths import Route, children, id_of, list_at, mapping_at, value_at, walk
from hrasim.study.keys import STUDY
from hrasim.study.references import AS_KEY, Things, rewrite
from hrasim.study.renaming import change_id


def put(data: Any, route: Route, value: Any) -> None:
    """Set a value of a study. None removes it, and any mapping or list that this leaves empty."""
    paths.put(data, route, value, STUDY)


def has(data: Any, route: Route) -> bool:
    """Return whether the study has this key or item, even with an empty value."""
    return route[-1] in dict(children(value_at(data, route[:-1])))


def put_typed(data: Any, route: Route, value: Any) -> None:
    """Set what a field holds. An empty field keeps its key, and so the key's place and comment."""
    if value is None and has(data, route):
        value_at(data, route[:-1])[route[-1]] = None
    elif value is not None:
        put(data, route, value)


def append(data: Any, route: Route, item: Any) -> None:
    put(data, route, [*list_at(data, route), item])


def add_entry(data: Any, route: Route, name: str, value: Any) -> None:
    """Add an entry to a mapping by names. Its value may be empty."""
    if name in mapping_at(data, route):
        raise Invalid(f"there is already one called {quoted(name)}. Choose another name.")
    put(data, route, {**mapping_at(data, route), name: value})


def rename(data: Any, route: Route, new: str) -> None:
    """Give the item or entry at a route a new id or name, and follow every reference to it."""
    new, section = parse_id(new), STUDY.at(route[:-1]).key
    old = _name_at(data, route)
    if old == new:
        return
    alone = copy.deepcopy(data)
    if isinstance(route[-1], int):
        put(alone, (*route, "id"), new)
    elif new in mapping_at(data, route[:-1]):
        raise Invalid(f"there is already one called {quoted(new)}. Choose another name.")
    else:
        rewrite(mapping_at(alone, route[:-1]), route[-1], AS_KEY, new)
    if old and section.refers_to == CONDITION:
        _rename_condition(alone, old, new)
    if old and _must_follow_references(data, route, old):
        _replace(data, change_id(data, section.defines, old, new).data)
    else:
        _replace(data, alone)


def _must_follow_references(data: Any, route: Route, name: str) -> bool:
    """Return whether a thing's id is one that the whole study knows it by.

    An id that is taken twice is not. Nor is one that belongs to its owner, as an outcome's does,
    while nothing else names it: another owner's thing may then have the same.
    """
    kind = STUDY.at(route[:-1]).key.defines
    if not kind or Things(data, kind).ids.count(name) != 1:
        return False
    if STUDY.child(route[0]).key.defines == kind:
        return True
    probe = fresh("unused", Things(data, kind).ids)
    without_it, renamed_without_it = copy.deepcopy(data), change_id(data, kind, name, probe).data
    put(without_it, route, None)
    put(renamed_without_it, route if isinstance(route[-1], int) else (*route[:-1], probe), None)
    return bool(without_it != renamed_without_it)


def _rename_condition(data: Any, old: str, new: str) -> None:
    """Follow the name of a condition that the study made up, such as a factor of SLIM."""
    for route, node, slot in list(walk(data, STUDY)):
        if slot.kind_named == CONDITION and isinstance(node, dict) and old in node:
            rewrite(node, old, AS_KEY, new)
        elif slot.kind_named in (CONDITION, FACTOR) and node == old:
            put(data, route, new)


def remove(data: Any, route: Route) -> list[str]:
    """Remove the thing at a route. If it alone has its id, what refers to that goes too, and is listed."""
    kind, name = STUDY.at(route[:-1]).key.defines, _name_at(data, route)
    if kind and name and Things(data, kind).ids.count(name) == 1:
        changed, also_removed = change_id(data, kind, name, None)
        _replace(data, changed)
        return also_removed
    put(data, route, None)
    return []


def _name_at(data: Any, route: Route) -> str | None:
    key = route[-1]
    if isinstance(key, str):
        return key
    item = value_at(data, route)
    return id_of(item) if value_at(item, ["id"]) is not None else None


def _replace(data: Any, changed: Any) -> None:
    data.clear()
    data.update(changed)


def fresh(stem: str, taken: Collection[Any]) -> str:
    """Return the first of stem_1, stem_2 and so on that is not taken."""
    names = (f"{stem}_{number}" for number in count(1))
    return next(name for name in names if name not in taken)
