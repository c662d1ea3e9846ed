"""Find which written item each entry of some changed data was, so that it can keep its text."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from hrasim.exchange.yaml_layout import MERGE, Item, Node


class Match(NamedTuple):
    """An entry to write, with the item that it was, if it is not new."""

    key: Any
    value: Any
    item: Item | None


def fingerprint(value: Any) -> str:
    return json.dumps(value, sort_keys=True)


def is_same(old: Any, new: Any) -> bool:
    """Return whether two values are equal. Unlike ==, it tells 1 from 1.0."""
    return bool(old == new) and fingerprint(old) == fingerprint(new)


def overrides(
    old: dict[str, Any], new: dict[str, Any], inherited: dict[str, Any]
) -> dict[str, Any] | None:
    """Return what must be written beside a merge of `inherited` to change `old` into `new`.

    None means that no merge can do it, since a merged key cannot be taken away.
    """
    if any(key in inherited and key not in new for key in old):
        return None
    return {
        key: value
        for key, value in new.items()
        if not any(key in known and is_same(known[key], value) for known in (old, inherited))
    }


def match_keys(node: Node, new: dict[str, Any], inherited: dict[str, Any]) -> list[Match]:
    """Keys keep their written order, and a new one goes after the key that it follows in `new`."""
    old, items = node.value, {item.key: item for item in node.items}
    changed = overrides(old, new, inherited) if MERGE in items else None
    added = [key for key in (new if changed is None else changed) if key not in items]
    successors = dict(zip(old, new, strict=False))
    new_names = {key for key in added if key not in old}
    matches = []
    for key, item in items.items():
        if key == MERGE:
            if changed is not None:
                matches.append(Match(key, item.node.value, item))
        elif key in new:
            matches.append(Match(key, new[key], item))
        elif (name := successors.get(key)) in new_names and _may_become(item.node, new[name]):
            added.remove(name)
            matches.append(Match(name, new[name], item))
    order = list(new)
    for key in added:
        earlier = {MERGE, *order[: order.index(key)]}
        places = [place for place, match in enumerate(matches, 1) if match.key in earlier]
        matches.insert(max(places, default=0), Match(key, new[key], None))
    return matches


def _may_become(node: Node, value: Any) -> bool:
    """Return whether a value under another name may take over a node's text.

    It may be quite another thing, so it must not change what any alias stands for.
    """
    old = node.value
    if isinstance(old, dict) and isinstance(value, dict):
        old, value = old | {"id": None}, value | {"id": None}
    return not node.has_anchors or is_same(old, value)


def _id_of(value: Any) -> str | None:
    return str(value["id"]) if isinstance(value, dict) and "id" in value else None


def _identity(value: Any) -> str:
    return _id_of(value) or fingerprint(value)


class ListMatcher:
    """Matches items within a list, and follows those with an id from one list to another."""

    def __init__(self, root: Node, data: Any) -> None:
        self._root, self._data = root, data

    def match(self, node: Node, new: list[Any]) -> list[Match]:
        old, shorter = node.items, min(len(node.items), len(new))
        head = tail = 0
        while head < shorter and is_same(old[head].node.value, new[head]):
            head += 1
        while head + tail < shorter and is_same(old[-1 - tail].node.value, new[-1 - tail]):
            tail += 1
        middle = self._match_changed(old[head : len(old) - tail], new[head : len(new) - tail])
        items = [*old[:head], *middle, *old[len(old) - tail :]]
        return [Match(index, new[index], item) for index, item in enumerate(items)]

    def _match_changed(self, old: list[Item], new: list[Any]) -> list[Item | None]:
        """Match by id or by content, and what is left by its order."""
        waiting = defaultdict(list)
        for item in reversed(old):
            waiting[_identity(item.node.value)].append(item)
        found = [alike.pop() if (alike := waiting[_identity(value)]) else None for value in new]
        left = [item for item in old if item not in found and not self.moved(item.node.value)]
        places = [i for i, item in enumerate(found) if not (item or self.moved(new[i]))]
        if len(left) == len(places):
            for item, place in zip(left, places, strict=True):
                if _id_of(item.node.value) is None or _may_become(item.node, new[place]):
                    found[place] = item
        return found

    def moved(self, value: Any) -> Item | None:
        """Return the one item that holds a value with an id, unless that was copied or removed."""
        return self._unique_items.get(fingerprint(value)) if _id_of(value) else None

    @cached_property
    def _unique_items(self) -> dict[str, Item]:
        before, after = (
            Counter(map(fingerprint, _things_in(data))) for data in (self._root.value, self._data)
        )
        lists = (node for node in self._root.walk() if isinstance(node.value, list))
        written = defaultdict(list)
        for item in (item for node in lists for item in node.items if not item.node.target):
            written[fingerprint(item.node.value)].append(item)
        return {
            mark: item
            for mark, (item, *twins) in written.items()
            if before[mark] == after[mark] and not twins
        }


def _things_in(value: Any) -> Iterator[Any]:
    if _id_of(value):
        yield value
    if isinstance(value, dict | list):
        for child in value.values() if isinstance(value, dict) else value:
            yield from _things_in(child)
