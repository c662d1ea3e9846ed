"""A scenario that makes the changes of several others."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Placed
from hrasim.format.keys import MergeRule
from hrasim.format.names import parse_id, squashed
from hrasim.format.paths import written_out
from hrasim.format.slots import Slot
from hrasim.parts.base import Combined
from hrasim.study.keys import SCENARIO

Keys = tuple[str, ...]


def combined(name: str, scenarios: Mapping[str, Entry]) -> Entry:
    """Return a scenario with the changes of those that it combines, and then its own."""
    entry = scenarios[name]
    if not entry["combine"].given:
        return entry
    if entry["combine"].value == []:
        entry["combine"].fail("the list is empty. Name the scenarios to combine.")
    names = list(_in_order_of_merging(name, scenarios, [], set()))
    whole = Combined({part: scenarios[part] for part in names})
    authors: dict[Keys, str] = {}
    for part in names:
        changes = _changes_to_merge(scenarios[part].value, is_last=part == name)
        for path, is_replaced in _merge(whole, changes, SCENARIO, ()):
            if is_replaced and part != name:
                earlier = authors.get(path, part)
                entry["combine"].fail(
                    f"{quoted(earlier)} and {quoted(part)} both replace {'/'.join(path)}. "
                    "Take it out of one, or write this scenario's changes out."
                )
            authors[path] = part
    return entry.holding(whole)


def _in_order_of_merging(
    name: str, scenarios: Mapping[str, Entry], above: list[str], seen: set[str]
) -> Iterator[str]:
    """Yield the scenarios that `name` combines, through any others, and then `name`.

    `above` has those that combine it in turn, and `seen` gathers all that have been met.
    """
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
            yield from _in_order_of_merging(part, scenarios, [*above, name], seen)
    yield name


def _changes_to_merge(scenario: Any, is_last: bool) -> Placed:
    """Return a scenario's keys in their full forms, less those that add up or that it keeps to itself."""
    changes = Placed(scenario) if isinstance(scenario, dict) else Placed()
    for key, value in list(changes.items()):
        slot = SCENARIO.child(key)
        if slot.merge is MergeRule.ADD or (slot.merge is MergeRule.LOCAL and not is_last):
            del changes[key]
        else:
            changes[key] = written_out(value, slot)
    return changes


def _merge(into: Placed, new: Any, slot: Slot, above: Keys) -> Iterator[tuple[Keys, bool]]:
    """Put each entry of `new` into `into`. Yield its path, and whether it replaced another value."""
    for key, value in new.items():
        if value is None:
            continue
        same = key
        if slot.is_spelt_freely:
            same = next((known for known in into if squashed(known) == squashed(key)), key)
        child, place = slot.child(key), getattr(new, "places", {}).get(key, "")
        earlier = into.get(same, {})
        are_mappings = isinstance(value, dict) and isinstance(earlier, dict)
        if are_mappings and child.merge is MergeRule.BY_ENTRY:
            into.put(same, Placed(earlier), place)
            yield from _merge(into[same], value, child, (*above, same))
        else:
            names_the_same = key == slot.key.short_for and earlier == value
            yield (*above, same), same in into and not names_the_same
            into.put(same, value, place)
