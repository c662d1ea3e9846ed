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
from typing import Any, NamedTuple

import yaml

from hrasim.errors import StudyError
from hrasim.format.yaml_text import parse_yaml

Route = tuple[str | int, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN = re.compile(r"(\w|[-+.]\d)[\w .+%/()*'-]*(?<! )")
_WIDTH = 100


def as_yaml(data: dict[str, Any]) -> str:
    """With each small thing on one line."""
    return "".join(_entry(key, value, 0) + "\n" for key, value in data.items())


def _inline(value: Any, as_json: bool = False) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{_inline(k, as_json)}: {_inline(v, as_json)}" for k, v in value.items())
            + "}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(_inline(own, as_json) for own in value) + "]"
    if (
        isinstance(value, str)
        and not as_json
        and _PLAIN.fullmatch(value)
        and value.lower() != "null"
    ):
        return value
    text = json.dumps(value, ensure_ascii=False)
    return re.sub(
        "[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]",
        lambda c: f"\\u{ord(c[0]):04x}",
        text,
    )


def _is_large(value: Any) -> bool:
    if not isinstance(value, dict | list) or not value:
        return False
    parts = list(value.values() if isinstance(value, dict) else value)
    has_rows = isinstance(value, list) and any(isinstance(own, dict) for own in parts)
    return has_rows or len(_inline(value)) > _WIDTH or any(map(_is_large, parts))


def _entry(key: str, value: Any, indent: int) -> str:
    head = f"{' ' * indent}{_inline(key)}:"
    if not (_is_large(value) or (indent == 0 and isinstance(value, dict) and value)):
        return f"{head} {_inline(value)}"
    lines = (
        (_entry(k, v, indent + 2) for k, v in value.items())
        if isinstance(value, dict)
        else (_item(own, indent + 2) for own in value)
    )
    return "\n".join([head, *lines])


def _item(value: Any, indent: int) -> str:
    if not (isinstance(value, dict) and _is_large(value)):
        return f"{' ' * indent}- {_inline(value)}"
    return (
        " " * indent
        + "- "
        + "\n".join(_entry(k, v, indent + 2) for k, v in value.items())[indent + 2 :]
    )


@dataclass
class _Node:
    start: int
    end: int
    is_block: bool = False
    is_alias: bool = False
    anchor: str = ""
    keys: dict[str, "_Node"] = field(default_factory=dict)
    children: dict[Any, "_Node"] | None = None


def _tree(text: str) -> _Node:
    starts = [0, *(found.end() for found in re.finditer("[\n\x85\u2028\u2029]", text)), len(text)]
    events = (
        own
        for own in yaml.parse(text, _LOADER)
        if isinstance(own, yaml.NodeEvent | yaml.CollectionEndEvent)
    )

    def place(mark: Any) -> int:
        return min(starts[mark.line] + mark.column, len(text))

    def node(event: Any) -> _Node:
        own = _Node(
            place(event.start_mark),
            place(event.end_mark),
            anchor=event.anchor or "",
            is_alias=isinstance(event, yaml.AliasEvent),
        )
        if not isinstance(event, yaml.CollectionStartEvent):
            own.end = own.start + len(text[own.start : own.end].rstrip())
            return own
        own.children, own.is_block = {}, not event.flow_style
        while not isinstance(following := next(events), yaml.CollectionEndEvent):
            key: Any = len(own.children)
            if isinstance(event, yaml.MappingStartEvent):
                key = getattr(following, "value", "")
                own.keys[key], following = node(following), next(events)
            own.children[key] = node(following)
            own.end = own.children[key].end
        own.end = own.end if own.is_block else place(following.end_mark)
        return own

    return node(next(events))


class _Change(NamedTuple):
    action: str
    route: Route
    value: Any = None


def _same(value: Any) -> str:
    return json.dumps(value)


def _changes(old: Any, new: Any, node: _Node, route: Route) -> Iterator[_Change]:
    """In an order that keeps each route true."""
    if _same(old) == _same(new):
        return
    is_merged = isinstance(old, dict) and "<<" in node.keys
    if (
        node.children is None
        or not (new and old)
        or is_merged
        or isinstance(old, dict) != isinstance(new, dict)
        or not isinstance(new, dict | list)
    ):
        yield _Change("set", route, new)
    elif isinstance(old, dict):
        gone, added = (
            [key for key in one if key not in other] for one, other in ((old, new), (new, old))
        )
        if len(gone) == len(added) == 1 and list(old).index(gone[0]) == list(new).index(added[0]):
            yield from _changes(
                old[gone[0]], new[added[0]], node.children[gone[0]], (*route, gone[0])
            )
            yield _Change("rename", (*route, gone.pop()), added.pop())
        for key in (key for key in old if key in new):
            yield from _changes(old[key], new[key], node.children[key], (*route, key))
        yield from (_Change("add", (*route, key), new[key]) for key in added)
        yield from (_Change("remove", (*route, key)) for key in gone)
    else:
        before, after = (
            [
                str(own["id"]) if isinstance(own, dict) and "id" in own else _same(own)
                for own in items
            ]
            for items in (old, new)
        )
        steps = difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
        for _, i, j, k, m in reversed(steps):
            if j - i == m - k:
                for step in range(j - i):
                    yield from _changes(
                        old[i + step], new[k + step], node.children[i + step], (*route, i + step)
                    )
                continue
            yield from (_Change("add", (*route, j), own) for own in reversed(new[k:m]))
            yield from (
                _Change("remove", (*route, place), old[place]) for place in reversed(range(i, j))
            )


def rewritten(text: str, data: dict[str, Any]) -> str:
    """An alias goes on following its anchor, unless it is itself changed or the anchor goes."""
    old = parse_yaml(text, [])
    if not isinstance(old, dict) or not old or not data:
        return as_yaml(data)
    editor = _Editor(text, old, data)
    for change in list(_changes(old, data, _tree(text), ())):
        editor.make(change)
    try:
        parse_yaml(editor.text, [])
    except StudyError:
        return (
            rewritten(_without_aliases(text, old), data)
            if _has_aliases(_tree(text))
            else as_yaml(data)
        )
    return editor.text


def _walk(node: _Node, value: Any, route: Route = ()) -> Iterator[tuple[Route, _Node, Any]]:
    yield route, node, value
    for key, child in (node.children or {}).items():
        if key != "<<":
            yield from _walk(child, value[key], (*route, key))


def _has_aliases(node: _Node) -> bool:
    return node.is_alias or any(map(_has_aliases, (node.children or {}).values()))


def _without_aliases(text: str, data: Any) -> str:
    editor = _Editor(text, data, data)
    found = [
        (route, value)
        for route, node, value in _walk(_tree(text), data)
        if node.is_alias or "<<" in node.keys
    ]
    for route, value in reversed(found):
        editor.make(_Change("set", route, value))
    return editor.text


class _Editor:
    def __init__(self, text: str, data: Any, goal: Any) -> None:
        self._goal = _same(goal)
        self.text, self._is_json = text, text.lstrip().startswith("{") and '"' in text[:200]
        self._written: dict[str, str] = {}
        """The lines of each item of a block list, so that one that moves keeps its comments."""
        for _, node, value in _walk(_tree(text), data):
            for key in (node.children or {}) if node.is_block and not node.keys else ():
                if isinstance(value[key], dict) and "id" in value[key]:
                    self._written[_same(value[key])] = textwrap.dedent(
                        text[slice(*self._with_comments(node, key))]
                    )

    def _splice(self, start: int, end: int, new: str) -> None:
        self.text = self.text[:start] + new + self.text[end:]

    def _opening(self, parent: _Node, key: Any) -> int:
        """Where an entry starts: at its key, or at its dash."""
        assert parent.children
        start = (parent.keys or parent.children)[key].start
        return start if parent.keys or not parent.is_block else self.text.rindex("-", 0, start)

    def _line_start(self, place: int) -> int:
        return self.text.rfind("\n", 0, place) + 1

    def _lines(self, parent: _Node, key: Any) -> tuple[int, int]:
        assert parent.children
        end = self.text.find("\n", parent.children[key].end)
        return self._line_start(self._opening(parent, key)), len(self.text) if end < 0 else end + 1

    def _with_comments(self, parent: _Node, key: Any) -> tuple[int, int]:
        """An item's lines, and the comments right above it that are indented as it is."""
        start, end = self._lines(parent, key)
        mark = self.text[start : self._opening(parent, key)] + "#"
        while start and self.text.startswith(mark, above := self._line_start(start - 1)):
            start = above
        return start, end

    def make(self, change: _Change) -> None:
        parent = _tree(self.text)
        if not change.route:
            self.text = as_yaml(change.value)
            return
        for key in change.route[:-1]:
            parent = (parent.children or {})[key]
        getattr(self, f"_{change.action}")(parent, change.route[-1], change.value)

    def _rename(self, parent: _Node, key: str, name: str) -> None:
        self._splice(parent.keys[key].start, parent.keys[key].end, _inline(name, self._is_json))

    def _set(self, parent: _Node, key: Any, value: Any) -> None:
        node, opening = (parent.children or {})[key], self._opening(parent, key)
        anchor = f"&{node.anchor} " if node.anchor and not node.is_alias else ""
        if parent.is_block and parent.keys and _is_large(value) and not anchor:
            indent = opening - self._line_start(opening)
            self._splice(opening, node.end, _entry(key, value, indent)[indent:])
        elif parent.keys and (node.is_block or node.start == node.end):
            self._splice(
                parent.keys[key].end,
                max(node.end, parent.keys[key].end),
                f": {anchor}{_inline(value, self._is_json)}",
            )
        else:
            self._splice(node.start, node.end, anchor + _inline(value, self._is_json))

    def _add(self, parent: _Node, key: Any, value: Any) -> None:
        assert parent.children
        last = next(reversed(parent.children))
        is_last = bool(parent.keys) or key > last
        if not parent.is_block:
            text = (f"{_inline(key, self._is_json)}: " if parent.keys else "") + _inline(
                value, self._is_json
            )
            place = parent.children[last].end if is_last else parent.children[key].start
            self._splice(place, place, f", {text}" if is_last else f"{text}, ")
            return
        opening = self._opening(parent, last)
        indent = opening - self._line_start(opening)
        text = (_entry(key, value, indent) if parent.keys else _item(value, indent)) + "\n"
        if not parent.keys and _same(value) in self._written:
            text = textwrap.indent(self._written[_same(value)], " " * indent).rstrip("\n") + "\n"
        place = self._lines(parent, last)[1] if is_last else self._with_comments(parent, key)[0]
        self._splice(place, place, "\n" * (place > 0 and self.text[place - 1] != "\n") + text)

    def _remove(self, parent: _Node, key: Any, value: Any) -> None:
        assert parent.children
        keys = list(parent.children)
        place, opening = keys.index(key), self._opening(parent, key)
        if parent.is_block and not self.text[self._line_start(opening) : opening].strip():
            is_moving = _same(value) in self._written and _same(value) in self._goal
            self._splice(*(self._with_comments if is_moving else self._lines)(parent, key), "")
        elif key != keys[-1]:
            self._splice(opening, self._opening(parent, keys[place + 1]), "")
        else:
            self._splice(parent.children[keys[place - 1]].end, parent.children[key].end, "")
