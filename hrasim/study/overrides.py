"""Set one value of a study by its path."""

import difflib
from typing import Any

from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Invalid, Placed, PlacedList
from hrasim.format.forms import FORMS
from hrasim.format.names import squashed
from hrasim.parts.quantities import in_full, redefined

PLACE = "override"


def overridden(document: Placed, path: str, value: Any) -> Placed:
    """A copy with one value set, or removed by None. What an alias shares with it stays as it was."""
    keys = path.strip("/").split("/")
    if not all(keys):
        raise Invalid("a path is keys joined by /, as in collision/encounters_per_year.")
    if keys[0] == "tasks" and isinstance(document.get("tasks"), list) and keys[1:]:
        keys = ["tasks", *_route_to_task(document["tasks"], keys[1:])]
    if keys[0] == "experts" and isinstance(
        document.get("experts"), list
    ):  # An id may hold slashes.
        ids = {str(own.get("id")) for own in document["experts"] if isinstance(own, dict)}
        size = next((n for n in range(len(keys), 1, -1) if "/".join(keys[1:n]) in ids), 2)
        keys[1:size] = ["/".join(keys[1:size])] if keys[1:] else []
    if keys[0] == "quantities" and keys[1:] and value is not None:
        keys, value = keys[:2], _new_quantity(document.get("quantities"), keys[1:], value)
    return _set(document, keys, value, "")


def _new_quantity(quantities: Any, keys: list[str], value: Any) -> Any:
    """A path may lead into a quantity's short form or its full one, whichever is written."""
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
        full = _set(in_full(known[name]), rest, value, name)
        value = Placed({rest[0]: full[rest[0]]})
    return redefined(known[name], value)


def _route_to_task(tasks: list[Any], keys: list[str]) -> list[str]:
    """A task is named by its id alone, however deep it is. An id may hold slashes."""
    routes: dict[str, list[str]] = {}

    def visit(steps: Any, route: list[str]) -> None:
        for task in steps if isinstance(steps, list) else ():
            if isinstance(task, dict) and "same_as" not in task:
                name = str(task.get("id"))
                routes.setdefault(name, [*route, name])
                visit(task.get("steps"), [*route, name, "steps"])

    visit(tasks, [])
    for size in range(len(keys), 0, -1):
        if (name := "/".join(keys[:size])) in routes:
            return routes[name] + keys[size:]
    raise Invalid(unknown("task", keys[0], routes))


def _set(node: Any, keys: list[str], value: Any, parent: str) -> Any:
    if not keys:
        return value
    key, *rest = keys
    if isinstance(node, list):
        index = _index(node, key, parent)
        items = PlacedList(node)
        items[index] = _set(node[index], rest, value, key)
        if not rest:
            items.places[index] = PLACE
        return items
    if parent == "method" and isinstance(node, str):
        node = {"name": node}
    if not isinstance(node, dict | None):
        raise Invalid(f"{parent} is {quoted(node)}, which has no part {quoted(key)}. Set it whole.")
    mapping = Placed(node or {})
    if key not in mapping and parent not in ("scenarios", "tasks"):
        key = next((own for own in mapping if squashed(own) == squashed(key)), key)
    if parent == "scenarios" and key not in mapping and rest:
        raise Invalid(unknown("scenario", key, mapping) + " To add one, set it whole.")
    if key == "correlations" and key not in mapping and rest:
        raise Invalid("the study has no correlations. Add an entry, even at 0, and then set it.")
    if value is None and not rest and key in mapping:
        del mapping[key]
        return mapping
    child = _set(mapping.get(key), rest, value, key)
    mapping.put(key, child, mapping.places.get(key, PLACE) if rest else PLACE)
    return mapping


def _index(items: list[Any], key: str, parent: str) -> int:
    ids = [str(item["id"]) for item in items if isinstance(item, dict) and "id" in item]
    named = [
        k
        for k, i in enumerate(items)
        if isinstance(i, dict) and str(i.get("id")) == key and "same_as" not in i
    ]
    if len(named) > 1 and parent == "effects":
        raise Invalid(f"several have the id {quoted(key)}. Give a place: {listed(named, 'or')}.")
    if named:
        return named[0]
    if items and len(ids) == len(items) and not (parent == "effects" and key.isdecimal()):
        raise Invalid(unknown("id", key, ids))
    if key not in map(str, range(len(items))):
        raise Invalid(f"the list has {len(items)} items and no item {quoted(key)}. Count from 0.")
    return int(key)
