"""A scenario that makes the changes of several others."""

import fnmatch
from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import parse_id, squashed
from hrasim.parts.base import Combined

_ADDED_UP = ("effects", "cost")
_OWN = ("title", "combine", "source")
_BY_ENTRY = (
    "context", "collision", "quantities", "tasks", "tasks/*", "tasks/*/context",
    "method", "method/nominal", "method/multipliers", "method/factors", "method/groups",
    "method/condition_tables", "method/pii", "method/pii/*",
    "situations", "situations/*", "situations/*/context",
    "accidents", "accidents/*", "accidents/*/outcomes", "accidents/*/outcomes/*",
)  # fmt: skip


def combined(name: str, scenarios: Mapping[str, Entry]) -> Entry:
    """Its own changes come last, and may replace the others'."""
    entry = scenarios[name]
    if not entry["combine"].given:
        return entry
    if entry["combine"].value == []:
        entry["combine"].fail("the list is empty. Name the scenarios to combine.")
    names = list(_parts(name, scenarios, [], set()))
    whole = Combined({part: scenarios[part] for part in names})
    owners: dict[tuple[str, ...], str] = {}
    for own in names:
        changes = _changes(scenarios[own])
        kept = [key for key in changes if key not in _ADDED_UP and (own == name or key not in _OWN)]
        for path, earlier in _merge(whole, changes, kept, (), owners, own):
            if own != name:
                entry["combine"].fail(
                    f"{quoted(earlier)} and {quoted(own)} both replace {'/'.join(path)}. Take it out of one, "
                    "or write this scenario's changes out."
                )
    return entry.holding(whole)


def _parts(
    name: str, scenarios: Mapping[str, Entry], above: list[str], seen: set[str]
) -> Iterator[str]:
    """Those that it combines, through any others, and then itself."""
    for element in scenarios[name]["combine"].elements("[alarm, course]"):
        part = element.parse(parse_id)
        if part is None:
            continue
        if part not in scenarios:
            element.fail(unknown("scenario", part, scenarios))
        elif part in (*above, name):
            element.fail(f"{quoted(part)} would be combined with itself. Take it out.")
        elif part in seen:
            element.fail(f"{quoted(part)} comes twice in {quoted([*above, name][0])}. Keep one.")
        else:
            seen.add(part)
            yield from _parts(part, scenarios, [*above, name], seen)
    yield name


def _changes(scenario: Entry) -> Placed:
    """With the short forms of a method and of tasks written out."""
    changes = Placed(scenario.value) if isinstance(scenario.value, dict) else Placed()
    if isinstance(changes.get("method"), str):
        changes["method"] = Placed({"name": changes["method"]})
    if isinstance(tasks := changes.get("tasks"), list):
        edits = (Placed(task) for task in tasks if isinstance(task, dict))
        changes["tasks"] = Placed({str(edit.pop("id", "")): edit for edit in edits})
    return changes


def _merge(
    into: Placed,
    new: Any,
    keys: list[str],
    above: tuple[str, ...],
    owners: dict[tuple[str, ...], str],
    owner: str,
) -> Iterator[tuple[tuple[str, ...], str]]:
    """Gives each entry that was replaced again, with the scenario that had it first."""
    for key in (key for key in keys if new[key] is not None):
        is_spelt_freely = above[-1:] == ("context",) or above[:1] == ("method",)
        same = next(
            (own for own in into if is_spelt_freely and squashed(own) == squashed(key)), key
        )
        path, place = (*above, same), getattr(new, "places", {}).get(key, "")
        if (
            isinstance(new[key], dict)
            and _is_by_entry(path)
            and isinstance(into.get(same, {}), dict)
        ):
            into.put(same, Placed(into.get(same, {})), place)
            yield from _merge(into[same], new[key], list(new[key]), path, owners, owner)
            continue
        if same in into and not (path == ("method", "name") and into[same] == new[key]):
            yield path, owners.get(path, owner)
        into.put(same, new[key], place)
        owners[path] = owner


def _is_by_entry(path: tuple[str, ...]) -> bool:
    patterns = (own.split("/") for own in _BY_ENTRY)
    return any(
        len(own) == len(path) and all(map(fnmatch.fnmatchcase, path, own)) for own in patterns
    )
