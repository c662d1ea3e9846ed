"""Where each value of a YAML text is written, with its comments, anchors and aliases."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from hrasim.format.yaml_text import scalar_value

MERGE = "<<"
COMMENT = re.compile("#.*")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")
_UP_TO_A_DASH = re.compile(r"(?:\s|#.*|[&!]\S*)*+-")
_UP_TO_A_COLON = re.compile(r"(?:\s*:)?")
_COMMA_OR_COMMENT = re.compile(",|(#.*)")
_COMMENT_AFTER = re.compile(r"[ \t]*,?[ \t]*(#.*)")
_ANCHOR = re.compile(r"(?:!\S*\s+)?&[\w-]+[ \t]*")


@dataclass(eq=False, slots=True)
class Node:
    """A value and its place, as offsets in characters."""

    start: int
    end: int
    content: int
    """Where it starts, after any anchor."""
    value: Any = None
    style: Literal["block", "flow", ""] = ""
    """Empty for a scalar or an alias."""
    anchor: str = ""
    target: "Node | None" = None
    """What an alias stands for."""
    items: list["Item"] = field(default_factory=list)
    has_anchors: bool = False
    has_aliases: bool = False
    is_merged: bool = False
    """Whether some `<<` takes its keys."""

    def walk(self) -> Iterator["Node"]:
        yield self
        for item in self.items:
            yield from item.node.walk()

    @property
    def merged_nodes(self) -> list["Node"]:
        """The mappings that this value of a `<<` stands for. The first has the last word."""
        node = self.target or self
        sources = [item.node for item in node.items] if isinstance(node.value, list) else [node]
        return [source.target or source for source in sources]


@dataclass(eq=False, slots=True)
class Item:
    """A key with its value, or an item of a list, whose key is its index."""

    key: Any
    node: Node
    start: int
    """Of its key, of its dash, or else of its value."""
    key_end: int
    indicator_end: int
    """Just after its colon or dash."""
    is_in_block: bool


class Layout:
    """The text must be sound YAML."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._line_starts = [0, *(found.end() for found in _LINE_BREAK.finditer(text)), len(text)]
        self._anchored: dict[str, Node] = {}
        self._events: Iterator[Any] = (
            event
            for event in yaml.parse(text, _LOADER)
            if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent)
        )
        self.root = self._read(next(self._events))

    def column(self, offset: int) -> int:
        return offset - self.text.rfind("\n", 0, offset) - 1

    def line_end(self, offset: int) -> int:
        found = self.text.find("\n", offset)
        return len(self.text) if found < 0 else found

    def begins_its_line(self, offset: int) -> bool:
        return not self.text[offset - self.column(offset) : offset].strip()

    def comments_above(self, item: Item) -> str:
        """Return the comments just above a block's item, at its indent, each after a line break."""
        indent = self.column(item.start)
        start = end = item.start - indent - 1
        while start > 0 and self.begins_its_line(item.start):
            above = self.text.rfind("\n", 0, start)
            if above < 0 or not self.text.startswith(" " * indent + "#", above + 1):
                break
            start = above
        return self.text[start:end]

    def comments_after(self, item: Item) -> list[str]:
        """Return the comment that ends an item's last line, if nothing else stands between them."""
        found = _COMMENT_AFTER.match(self.text, item.node.end)
        return [found[1]] if found else []

    def comments_within(self, node: Node) -> list[str]:
        if not node.items:
            is_empty_collection = bool(node.style)
            return COMMENT.findall(self.text, node.start, node.end) if is_empty_collection else []
        comments, offset = [], node.start
        for item in node.items:
            comments += COMMENT.findall(self.text, offset, item.start)
            comments += COMMENT.findall(self.text, item.key_end, item.node.start)
            comments += self.comments_within(item.node)
            offset = item.node.end
        return comments + COMMENT.findall(self.text, offset, node.end)

    def _offset(self, mark: Any) -> int:
        return min(self._line_starts[mark.line] + int(mark.column), len(self.text))

    def _end_of(self, pattern: re.Pattern[str], offset: int) -> int:
        found = pattern.match(self.text, offset)
        return found.end() if found else offset

    def _read(self, event: Any) -> Node:
        start, end = self._offset(event.start_mark), self._offset(event.end_mark)
        node = Node(start, end, start)
        if isinstance(event, yaml.AliasEvent):
            node.target = self._anchored[str(event.anchor)]
            node.value, node.has_aliases = node.target.value, True
            return node
        if isinstance(event, yaml.ScalarEvent):
            node.value, node.end = scalar_value(event), start + len(self.text[start:end].rstrip())
        else:
            self._read_collection(node, event)
        if event.anchor:
            node.anchor, node.has_anchors = event.anchor, True
            node.content = min(self._end_of(_ANCHOR, start), node.end)
            self._anchored[event.anchor] = node
        return node

    def _read_collection(self, node: Node, opening: Any) -> None:
        is_mapping, is_block = isinstance(opening, yaml.MappingStartEvent), not opening.flow_style
        node.style, node.end = "block" if is_block else "flow", node.start
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            key: Any = len(node.items)
            if is_mapping:
                written = self._read(event)
                key = getattr(event, "value", str(written.value))
                start, key_end = written.start, written.end
                indicator_end, event = self._end_of(_UP_TO_A_COLON, key_end), next(self._events)
            elif is_block:
                key_end = indicator_end = self._end_of(_UP_TO_A_DASH, node.end)
                start = key_end - 1
            else:
                start = key_end = indicator_end = self._offset(event.start_mark)
            child = self._read(event)
            if child.start == child.end:
                child.start = child.content = child.end = indicator_end
            node.items.append(Item(key, child, start, key_end, indicator_end, is_block))
            node.end = child.end
            node.has_anchors |= child.has_anchors
            node.has_aliases |= child.has_aliases
        if not is_block:
            node.end = self._offset(event.end_mark)
        node.value = _mapping_of(node) if is_mapping else [item.node.value for item in node.items]


def _mapping_of(node: Node) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for item in node.items:
        if item.key == MERGE:
            for source in reversed(item.node.merged_nodes):
                source.is_merged = True
                merged |= source.value
    return merged | {item.key: item.node.value for item in node.items if item.key != MERGE}


def gaps_after_a_change(gaps: list[str], old: list[Item], new: list[Item | None]) -> list[str]:
    """Return what stands before, between and after the items in brackets, once they have changed.

    A comment at the end of a line goes with the item before it. One on a line of its own goes with
    the item after it, and stays if that is removed.
    """
    bare = [_COMMA_OR_COMMENT.sub(lambda found: found[1] or "", gap) for gap in gaps]
    tails = [gap.partition("\n")[0] if "#" in gap.partition("\n")[0] else "" for gap in bare]
    leads = [gap.removeprefix(tail) for gap, tail in zip(bare, tails, strict=True)]
    spaces = [lead[max(lead.rfind("\n"), 0) :] for lead in leads]
    own_lines = [lead.removesuffix(space) for lead, space in zip(leads, spaces, strict=True)]
    usual = next((space for space in reversed(spaces[:-1]) if "\n" in space), " ")
    line_break = next((space for space in spaces if "\n" in space), "\n")
    places = {item: place for place, item in enumerate(old)}
    for place, item in enumerate(old):
        if item not in new:
            if item.key == MERGE and tails[place + 1]:
                own_lines[place] += line_break + tails[place + 1].strip()
            own_lines[place + 1] = own_lines[place] + own_lines[place + 1]

    result, tail = [], tails[0]
    for index, entry in enumerate([*new, None]):
        if index == len(new):
            comma, above, space = "", own_lines[-1], spaces[-1]
        else:
            place = places[entry] if entry else 0
            comma, above = "," if index else "", own_lines[place] if entry else ""
            space = (spaces[place] if place else usual) if index else spaces[0]
        needs_a_break = (tail or above) and "\n" not in space
        result.append(comma + tail + above + (line_break if needs_a_break else space))
        tail = tails[places[entry] + 1] if entry else ""
    return result
