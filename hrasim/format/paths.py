"""Get, set and walk a study's plain data, whatever state it is in.

A route is the keys and list places that lead to a value: `("tasks", 0, "steps", 1, "hep")`. A path is
how people write one: `tasks/lookout/hep`. In a path a list's item goes by its id, or else by its place,
and a task goes by its id alone, however deep it is. An id may hold slashes.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hrasim.format.entries import Placed
from hrasim.format.keys import split_path
from hrasim.format.names import squashed
from hrasim.format.slots import UNDECLARED, Slot

Route = tuple[str | int, ...]
STEPS = "steps"
"""The one key whose list holds more of its owner's kind."""
_ESCAPED_KEY = re.compile(r"(?:\\.|[^/\\])+")
_PLACE = re.compile(r"#[1-9]\d{0,5}")


def value_at(data: Any, route: Sequence[str | int]) -> Any:
    """Return None if there is nothing there."""
    for key in route:
        is_in_mapping = isinstance(data, dict) and key in data
        is_in_list = isinstance(data, list) and isinstance(key, int) and key < len(data)
        if not (is_in_mapping or is_in_list):
            return None
        data = data[key]
    return data


def mapping_at(data: Any, route: Route) -> dict[str, Any]:
    found = value_at(data, route)
    return found if isinstance(found, dict) else {}


def list_at(data: Any, route: Route) -> list[Any]:
    found = value_at(data, route)
    return found if isinstance(found, list) else []


def children(node: Any) -> list[tuple[Any, Any]]:
    """Return a mapping's keys, or a list's places, each with its value."""
    if isinstance(node, dict):
        return list(node.items())
    return list(enumerate(node)) if isinstance(node, list) else []


def put(data: Any, route: Route, value: Any, root: Slot) -> None:
    """Set a value in place, and make the mappings that lead to it. `root` is the slot of `data`.

    None removes it, and any mapping or list that this leaves empty, unless that is a thing in its
    own right, such as a scenario.
    """
    above, key = route[:-1], route[-1]
    owner = value_at(data, above)
    if value is None:
        if key in dict(children(owner)):
            del owner[key]
            if not owner and not _is_a_thing(above, root):
                put(data, above, None, root)
    elif isinstance(owner, dict | list):
        owner[key] = value  # type: ignore[index]
    elif isinstance(owner, str) and (short_for := root.at(above).key.short_for):
        put(data, above, value if key == short_for else {short_for: owner, key: value}, root)
    else:
        put(data, above, {key: value}, root)


def _is_a_thing(route: Route, root: Slot) -> bool:
    """Return whether a route leads to the study, to a list's item, or to something with an id."""
    return not route or isinstance(route[-1], int) or bool(root.at(route[:-1]).key.defines)


def id_of(item: Any) -> str | None:
    """Return the id of a list's item. A step that is met again has none: its `id` is only a label."""
    if isinstance(item, dict) and "id" in item and "same_as" not in item:
        return str(item["id"]).strip()
    return None


def item_key(item: Any, place: int) -> str:
    """Return what a path calls a list's item."""
    return id_of(item) or str(place)


def items_with_steps(items: Any, route: Route = ()) -> Iterator[tuple[Route, dict[str, Any]]]:
    """Yield each mapping in a list, followed by its steps at any depth, with their routes."""
    if not isinstance(items, list):
        return
    for place, item in enumerate(items):
        if isinstance(item, dict):
            yield (*route, place), item
            yield from items_with_steps(item.get(STEPS), (*route, place, STEPS))


def tasks_in(study: Any) -> Iterator[tuple[Route, dict[str, Any]]]:
    """Yield every task and step as written, repeats too, each before its own steps."""
    return items_with_steps(value_at(study, ("tasks",)), ("tasks",))


def path_of(data: Any, route: Route) -> tuple[str, ...]:
    """Return the keys of the usual path to a route."""
    keys: list[str] = []
    for key in route:
        data = value_at(data, (key,))
        if isinstance(key, int) and keys[-1:] == [STEPS] and id_of(data):
            keys = keys[:-2]  # The parent's id, and `steps`.
        keys.append(item_key(data, key) if isinstance(key, int) else key)
    return tuple(keys)


def paths_of(data: Any, route: Route) -> set[str]:
    """Return each way in which an error message may name a place: by ids down to some depth."""
    return {
        "/".join([*path_of(data, route[:depth]), *map(str, route[depth:])])
        for depth in range(len(route) + 1)
    }


class Match(NamedTuple):
    """What the first keys of a path name in one list or mapping."""

    route: Route
    keys_used: int
    is_exact: bool
    """Whether they are spelt as it is, and not only alike but for case and spacing."""


def matches(node: Any, keys: Sequence[str]) -> Iterator[Match]:
    """Yield each child or step that a path may start with: exact ones first, and then the longest."""
    named: list[tuple[str, Route]] = []
    if isinstance(node, dict):
        named = [(key, (key,)) for key in node]
    elif isinstance(node, list):
        named = [(name, route) for route, item in items_with_steps(node) if (name := id_of(item))]
        named += [(str(place), (place,)) for place, item in enumerate(node) if not id_of(item)]
    starts = {size: "/".join(keys[:size]) for size in range(len(keys), 0, -1)}
    for size, start in starts.items():
        yield from (Match(route, size, True) for name, route in named if name == start)
    spelt = [(name, squashed(name), route) for name, route in named]
    for size, start in starts.items():
        wanted = squashed(start)
        for name, spelling, route in spelt:
            if spelling == wanted and name != start:
                yield Match(route, size, False)


def route_text(route: Route) -> str:
    """Write a route so that it can be read back without the study, as a workbook's settings are.

    `#1` is a list's first item, and a backslash keeps the next character in its key.
    """
    return "/".join(
        f"#{key + 1}" if isinstance(key, int) else re.sub(r"([/\\]|^#)", r"\\\1", key)
        for key in route
    )


def parse_route(text: str) -> Route:
    """Read what `route_text` writes."""
    keys = [key.strip() for key in _ESCAPED_KEY.findall(text)]
    return tuple(
        int(key[1:]) - 1 if _PLACE.fullmatch(key) else re.sub(r"\\(.)", r"\1", key) for key in keys
    )


def route_to(data: Any, path: str) -> Route | None:
    """Return the route that a path stands for, in any case and spacing, or None if there is none."""
    if not path.strip("/"):
        return ()
    keys = split_path(path)
    for match in matches(data, keys):
        rest = route_to(value_at(data, match.route), "/".join(keys[match.keys_used :]))
        if rest is not None:
            return (*match.route, *rest)
    return None


def walk(
    node: Any, slot: Slot = UNDECLARED, route: Route = ()
) -> Iterator[tuple[Route, Any, Slot]]:
    """Yield every value with its route and its slot, each before what it holds."""
    yield route, node, slot
    for key, child in children(node):
        yield from walk(child, slot.child(key), (*route, key))


def written_out(value: Any, slot: Slot) -> Any:
    """Return a value in its full form: a method's name as its options, or a list of changes by id."""
    if slot.key.short_for and value is not None and not isinstance(value, dict):
        return Placed({slot.key.short_for: value})
    if slot.is_a_mapping_by_names and slot.holds_names and isinstance(value, list):
        changes = [Placed(item) for item in value if isinstance(item, dict)]
        return Placed({str(change.pop("id", "")): change for change in changes})
    return value
