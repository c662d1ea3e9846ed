"""Change a draft's plain data in place."""

from collections.abc import Collection
from itertools import count
from typing import Any

from hrasim.errors import quoted
from hrasim.format import paths
from hrasim.format.entries import Invalid
from hrasim.format.keys import CONDITION, FACTOR
from hrasim.format.names import parse_id
from hrasim.format.paths import Route, children, id_of, list_at, mapping_at, path_of, value_at, walk
from hrasim.parts.network.outline import outline_of
from hrasim.parts.network.realignment import realigned
from hrasim.study.keys import STUDY
from hrasim.study.references import AS_KEY, Things, path_mentions, rewrite, things_in
from hrasim.study.renaming import change_id


def put(data: Any, route: Route, value: Any) -> None:
    """Set a value of a study. None removes it, and any mapping or list that this leaves empty."""
    paths.put(data, route, value, STUDY)


def has(data: Any, route: Route) -> bool:
    """Return whether the study has this key or item, even with an empty value."""
    return route[-1] in dict(children(value_at(data, route[:-1])))


def put_typed(data: Any, route: Route, value: Any) -> None:
    """Set what a field holds. An empty field keeps its key, and so the key's place and comment."""
    sets_parents = route[-4:-2] == ("network", "nodes") and route[-1] == "parents"
    scenario = str(route[1]) if sets_parents and route[0] == "scenarios" else None
    before = outline_of(data, scenario) if sets_parents else {}
    if value is None and has(data, route):
        value_at(data, route[:-1])[route[-1]] = None
    elif value is not None:
        put(data, route, value)
    if sets_parents and (name := str(route[-2])) in before:
        after = outline_of(data, scenario)
        for table in [(*route[:-1], "table"), *_changes_to(data, (*route[:-1], "table"))]:
            if table[:-1] == route[:-1] or not has(data, (*table[:-1], "parents")):
                old = value_at(data, table)
                put(data, table, realigned(old, before[name].parents, after[name].parents, after))


def append(data: Any, route: Route, item: Any) -> None:
    put(data, route, [*list_at(data, route), item])


def add_entry(data: Any, route: Route, name: str, value: Any) -> None:
    """Add an entry to a mapping by names. Its value may be empty."""
    if name in mapping_at(data, route):
        raise Invalid(f"there is already one called {quoted(name)}. Choose another name.")
    put(data, route, {**mapping_at(data, route), name: value})


def rename(data: Any, route: Route, new: str) -> None:
    """Give the item or entry at a route a new id or name, and follow every reference to it."""
    new, old, section = parse_id(new), _name_at(data, route), STUDY.at(route[:-1]).key
    if old == new:
        return
    if new in mapping_at(data, route[:-1]):
        raise Invalid(f"there is already one called {quoted(new)}. Choose another name.")
    ids = Things(data, section.defines).ids
    is_a_section = STUDY.child(route[0]).key.defines == section.defines
    if old and ids.count(old) == 1 and (is_a_section or new not in ids):
        _replace(data, change_id(data, section.defines, old, new).data)
    elif isinstance(route[-1], int):
        put(data, (*route, "id"), new)
    elif section.refers_to == CONDITION:
        _rename_condition(data, str(old), new)
    else:
        _rename_within_its_owner(data, route, new)


def _rename_within_its_owner(data: Any, route: Route, new: str) -> None:
    """Rename an entry whose name others may have under other owners, as two accidents' outcomes may."""
    old_path = list(path_of(data, route))
    for path in list(path_mentions(data, things_in(data))):
        texts = [segment.text for segment in path.segments]
        for start in (0, 2) if texts[:1] == ["scenarios"] else (0,):
            if texts[start : start + len(old_path)] == old_path:
                texts[start + len(old_path) - 1] = new
                path.rewrite(texts)
    for place in (route, *_changes_to(data, route)):
        rewrite(mapping_at(data, place[:-1]), place[-1], AS_KEY, new)


def _changes_to(data: Any, route: Route) -> list[Route]:
    """Return the places at which scenarios change the baseline's entry at a route."""
    places = [("scenarios", name, *route) for name in mapping_at(data, ("scenarios",))]
    return [place for place in places if isinstance(route[-1], str) and has(data, place)]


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
    changes = _changes_to(data, route) if kind else []
    also_removed = ["/".join(path_of(data, place)) for place in changes]
    for place in (route, *changes):
        put(data, place, None)
    return also_removed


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
