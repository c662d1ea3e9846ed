"""Change a YAML text's data, and leave every other character as it was.

A round-trip library keeps comments, but lays the whole file out again. So the changes are found by
comparing the data, and each is spliced in at the place that the parser gives.
"""

import difflib
import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import yaml

from hrasim.errors import StudyError
from hrasim.format.paths import Route
from hrasim.format.yaml_text import parse_yaml

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN = re.compile(r"(\w|[-+.]\d)[\w .+%/()*'-]*(?<! )")
_NEEDS_AN_ESCAPE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")
_WIDTH = 100


def as_yaml(data: dict[str, Any]) -> str:
    """Write data as new YAML text, with each small list or mapping on one line."""
    return "".join(_block_entry(key, value, 0) + "\n" for key, value in data.items())


def _inline(value: Any, as_json: bool = False) -> str:
    """Write a value on one line. Text is quoted only where it must be, unless `as_json`."""
    if isinstance(value, dict):
        entries = [
            f"{_inline(key, as_json)}: {_inline(child, as_json)}" for key, child in value.items()
        ]
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_inline(item, as_json) for item in value) + "]"
    is_plain = isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() != "null"
    if is_plain and not as_json:
        return value
    text = json.dumps(value, ensure_ascii=False)
    return _NEEDS_AN_ESCAPE.sub(lambda character: f"\\u{ord(character[0]):04x}", text)


def _is_large(value: Any) -> bool:
    """Return whether a value needs several lines: it is long, or has a list of mappings in it."""
    if not isinstance(value, dict | list) or not value:
        return False
    children = list(value.values() if isinstance(value, dict) else value)
    has_rows = isinstance(value, list) and any(isinstance(child, dict) for child in children)
    return has_rows or len(_inline(value)) > _WIDTH or any(map(_is_large, children))


def _block_entry(key: str, value: Any, indent: int) -> str:
    """Write `key: value` as an entry of a block mapping."""
    head = f"{' ' * indent}{_inline(key)}:"
    is_section = indent == 0 and isinstance(value, dict) and bool(value)
    if not (is_section or _is_large(value)):
        return f"{head} {_inline(value)}"
    if isinstance(value, dict):
        lines = [_block_entry(name, child, indent + 2) for name, child in value.items()]
    else:
        lines = [_block_item(item, indent + 2) for item in value]
    return "\n".join([head, *lines])


def _block_item(value: Any, indent: int) -> str:
    """Write `- value` as an item of a block list."""
    dash = " " * indent + "- "
    if not (isinstance(value, dict) and _is_large(value)):
        return dash + _inline(value)
    entries = "\n".join(_block_entry(key, child, len(dash)) for key, child in value.items())
    return dash + entries[len(dash) :]


@dataclass
class _Node:
    """Where a value is in a YAML text, as offsets in characters."""

    start: int
    end: int
    is_block: bool = False
    is_alias: bool = False
    anchor: str = ""
    keys: dict[str, "_Node"] = field(default_factory=dict)
    """Where each key of a mapping is. It is empty for a list."""
    children: dict[Any, "_Node"] = field(default_factory=dict)
    """The values of a mapping by key, or of a list by index."""


def _parse_nodes(text: str) -> _Node:
    """Return the root of a tree that says where each value of a YAML text is."""
    line_starts = [0, *(found.end() for found in _LINE_BREAK.finditer(text)), len(text)]
    events = (
        event
        for event in yaml.parse(text, _LOADER)
        if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent)
    )

    def offset(mark: Any) -> int:
        return min(line_starts[mark.line] + mark.column, len(text))

    def read_node(event: Any) -> _Node:
        node = _Node(
            offset(event.start_mark),
            offset(event.end_mark),
            anchor=event.anchor or "",
            is_alias=isinstance(event, yaml.AliasEvent),
        )
        if not isinstance(event, yaml.CollectionStartEvent):
            node.end = node.start + len(text[node.start : node.end].rstrip())
            return node
        node.is_block = not event.flow_style
        following = next(events)
        while not isinstance(following, yaml.CollectionEndEvent):
            key: Any = len(node.children)
            if isinstance(event, yaml.MappingStartEvent):
                key = getattr(following, "value", "")
                node.keys[key] = read_node(following)
                following = next(events)
            node.children[key] = read_node(following)
            node.end = node.children[key].end
            following = next(events)
        if not node.is_block:
            node.end = offset(following.end_mark)
        return node

    return read_node(next(events))


class _Change(NamedTuple):
    action: Literal["set", "add", "remove", "rename"]
    route: Route
    value: Any = None


def _fingerprint(value: Any) -> str:
    """Return text that is equal only for equal data. Unlike ==, it tells 1 from 1.0, and sees order."""
    return json.dumps(value)


def _changes(old: Any, new: Any, node: _Node, route: Route) -> Iterator[_Change]:
    """Yield the changes that turn `old` into `new`, in an order that keeps each one's route valid."""
    if _fingerprint(old) == _fingerprint(new):
        return
    can_be_edited = bool(node.children and old and new) and "<<" not in node.keys
    if can_be_edited and isinstance(old, dict) and isinstance(new, dict):
        yield from _mapping_changes(old, new, node, route)
    elif can_be_edited and isinstance(old, list) and isinstance(new, list):
        yield from _list_changes(old, new, node, route)
    else:
        yield _Change("set", route, new)


def _mapping_changes(
    old: dict[str, Any], new: dict[str, Any], node: _Node, route: Route
) -> Iterator[_Change]:
    """Yield the changes to a mapping. One key that takes the place of another is a renaming."""
    removed = [key for key in old if key not in new]
    added = [key for key in new if key not in old]
    if len(removed) == len(added) == 1 and list(old).index(removed[0]) == list(new).index(added[0]):
        old_key, new_key = removed.pop(), added.pop()
        yield from _changes(old[old_key], new[new_key], node.children[old_key], (*route, old_key))
        yield _Change("rename", (*route, old_key), new_key)
    for key in old:
        if key in new:
            yield from _changes(old[key], new[key], node.children[key], (*route, key))
    for key in added:
        yield _Change("add", (*route, key), new[key])
    for key in removed:
        yield _Change("remove", (*route, key))


def _list_changes(old: list[Any], new: list[Any], node: _Node, route: Route) -> Iterator[_Change]:
    """Yield the changes to a list from its end backwards, so that earlier indices stay valid."""
    old_identities, new_identities = list(map(_identity, old)), list(map(_identity, new))
    matcher = difflib.SequenceMatcher(None, old_identities, new_identities, autojunk=False)
    for _, old_start, old_end, new_start, new_end in reversed(matcher.get_opcodes()):
        indices, items = range(old_start, old_end), new[new_start:new_end]
        if len(indices) == len(items):
            for index, item in zip(indices, items, strict=True):
                yield from _changes(old[index], item, node.children[index], (*route, index))
            continue
        for item in reversed(items):
            yield _Change("add", (*route, old_end), item)
        for index in reversed(indices):
            yield _Change("remove", (*route, index), old[index])


def _has_id(item: Any) -> bool:
    return isinstance(item, dict) and "id" in item


def _identity(item: Any) -> str:
    """Return what matches a list's item before and after an edit: its id, or else its content."""
    return str(item["id"]) if _has_id(item) else _fingerprint(item)


def rewritten(text: str, data: dict[str, Any]) -> str:
    """Return `text`, changed as little as possible so that it holds `data`.

    An alias goes on following its anchor, unless it is itself changed or the anchor goes.
    """
    old = parse_yaml(text, [])
    if not isinstance(old, dict) or not old or not data:
        return as_yaml(data)
    editor = _Editor(text, old, data)
    for change in list(_changes(old, data, _parse_nodes(text), ())):
        editor.apply(change)
    try:
        parse_yaml(editor.text, [])
    except StudyError:
        if _has_aliases(_parse_nodes(text)):
            return rewritten(_without_aliases(text, old), data)
        return as_yaml(data)
    return editor.text


def _walk(node: _Node, value: Any, route: Route = ()) -> Iterator[tuple[Route, _Node, Any]]:
    """Yield the route, node and data of a value, and of all that is written out within it."""
    yield route, node, value
    for key, child in node.children.items():
        if key != "<<":
            yield from _walk(child, value[key], (*route, key))


def _has_aliases(node: _Node) -> bool:
    return node.is_alias or any(map(_has_aliases, node.children.values()))


def _without_aliases(text: str, data: Any) -> str:
    """Return a YAML text with each alias and merge replaced by the data that it stands for."""
    editor = _Editor(text, data, data)
    aliased = [
        (route, value)
        for route, node, value in _walk(_parse_nodes(text), data)
        if node.is_alias or "<<" in node.keys
    ]
    for route, value in reversed(aliased):
        editor.apply(_Change("set", route, value))
    return editor.text


class _Editor:
    """Splices changes into a YAML text, on the way from its `data` to the data `goal`.

    An entry is one key and value of a mapping, or one item of a list, whose key is its index.
    """

    def __init__(self, text: str, data: Any, goal: Any) -> None:
        self.text = text
        self._goal = _fingerprint(goal)
        self._is_json = text.lstrip().startswith("{") and '"' in text[:200]
        self._item_texts: dict[str, str] = {}
        """The lines of each item of a block list, so that one that moves keeps its comments."""
        for _, node, value in _walk(_parse_nodes(text), data):
            if node.is_block and not node.keys:
                self._remember_items(node, value)

    def _remember_items(self, block_list: _Node, items: list[Any]) -> None:
        for index, item in enumerate(items):
            if _has_id(item):
                start, end = self._lines_with_comments(block_list, index)
                self._item_texts[_fingerprint(item)] = textwrap.dedent(self.text[start:end])

    def _splice(self, start: int, end: int, new: str) -> None:
        self.text = self.text[:start] + new + self.text[end:]

    def _entry_start(self, parent: _Node, key: Any) -> int:
        """Return the offset of an entry's key, of its dash, or else of its value."""
        if parent.keys:
            return parent.keys[key].start
        if parent.is_block:
            return self.text.rindex("-", 0, parent.children[key].start)
        return parent.children[key].start

    def _line_start(self, offset: int) -> int:
        return self.text.rfind("\n", 0, offset) + 1

    def _lines(self, parent: _Node, key: Any) -> tuple[int, int]:
        """Return the start and end of the whole lines that an entry is on."""
        start = self._line_start(self._entry_start(parent, key))
        newline = self.text.find("\n", parent.children[key].end)
        return start, len(self.text) if newline < 0 else newline + 1

    def _lines_with_comments(self, parent: _Node, key: Any) -> tuple[int, int]:
        """Return the start and end of an entry's lines, with the equally indented comments above."""
        start, end = self._lines(parent, key)
        comment = self.text[start : self._entry_start(parent, key)] + "#"
        while start > 0:
            line_above = self._line_start(start - 1)
            if not self.text.startswith(comment, line_above):
                break
            start = line_above
        return start, end

    def apply(self, change: _Change) -> None:
        parent = _parse_nodes(self.text)
        if not change.route:
            self.text = as_yaml(change.value)
            return
        for key in change.route[:-1]:
            parent = parent.children[key]
        actions = {
            "set": self._set,
            "add": self._add,
            "remove": self._remove,
            "rename": self._rename,
        }
        actions[change.action](parent, change.route[-1], change.value)

    def _rename(self, parent: _Node, key: Any, value: Any) -> None:
        self._splice(parent.keys[key].start, parent.keys[key].end, _inline(value, self._is_json))

    def _set(self, parent: _Node, key: Any, value: Any) -> None:
        node, start = parent.children[key], self._entry_start(parent, key)
        anchor = f"&{node.anchor} " if node.anchor and not node.is_alias else ""
        inline = anchor + _inline(value, self._is_json)
        if parent.is_block and parent.keys and _is_large(value) and not anchor:
            indent = start - self._line_start(start)
            self._splice(start, node.end, _block_entry(key, value, indent)[indent:])
        elif parent.keys and (node.is_block or node.start == node.end):
            key_end = parent.keys[key].end
            self._splice(key_end, max(node.end, key_end), f": {inline}")
        else:
            self._splice(node.start, node.end, inline)

    def _add(self, parent: _Node, key: Any, value: Any) -> None:
        """Add an entry at the end of a mapping, or before the item of a list at index `key`."""
        last = next(reversed(parent.children))
        goes_last = bool(parent.keys) or key > last
        if parent.is_block:
            start = self._entry_start(parent, last)
            text = self._new_lines(parent, key, value, indent=start - self._line_start(start))
            if goes_last:
                _, offset = self._lines(parent, last)
            else:
                offset, _ = self._lines_with_comments(parent, key)
            if offset > 0 and self.text[offset - 1] != "\n":
                text = "\n" + text
        else:
            text = _inline(value, self._is_json)
            if parent.keys:
                text = f"{_inline(key, self._is_json)}: {text}"
            if goes_last:
                offset, text = parent.children[last].end, f", {text}"
            else:
                offset, text = parent.children[key].start, f"{text}, "
        self._splice(offset, offset, text)

    def _new_lines(self, parent: _Node, key: Any, value: Any, indent: int) -> str:
        """Write an entry for a block. An item that has only moved keeps the lines that it had."""
        if parent.keys:
            return _block_entry(key, value, indent) + "\n"
        if moved := self._item_texts.get(_fingerprint(value)):
            return textwrap.indent(moved, " " * indent).rstrip("\n") + "\n"
        return _block_item(value, indent) + "\n"

    def _remove(self, parent: _Node, key: Any, value: Any) -> None:
        """Remove an entry. The comments above it stay, unless it is moving to another place."""
        keys = list(parent.children)
        index, start = keys.index(key), self._entry_start(parent, key)
        begins_its_line = not self.text[self._line_start(start) : start].strip()
        if parent.is_block and begins_its_line:
            fingerprint = _fingerprint(value)
            if fingerprint in self._item_texts and fingerprint in self._goal:
                start, end = self._lines_with_comments(parent, key)
            else:
                start, end = self._lines(parent, key)
        elif key != keys[-1]:
            end = self._entry_start(parent, keys[index + 1])
        else:
            start, end = parent.children[keys[index - 1]].end, parent.children[key].end
        self._splice(start, end, "")
