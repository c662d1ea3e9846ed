"""Change a YAML text's data, and leave every other character as it was.

A round-trip library keeps comments, but lays the whole file out again. So the text is copied from top
to bottom, and only what differs from the new data is written anew. Going in that order, it is always
known which anchors stand above an alias.
"""

import re
from functools import lru_cache
from typing import Any

from hrasim.errors import Problem, StudyError
from hrasim.exchange.yaml_layout import COMMENT, MERGE, Item, Layout, Node, gaps_after_a_change
from hrasim.exchange.yaml_matching import ListMatcher, Match, is_same, match_keys, overrides
from hrasim.exchange.yaml_writing import as_yaml, block_item, block_value, inline, is_large
from hrasim.format.paths import Route
from hrasim.format.yaml_text import parse_yaml, without_surrogates

_FITS_IN_BRACKETS = re.compile(r"""[^\n,:?#\[\]{}]+|".*"|'.*'""")
_layout_of = lru_cache(maxsize=2)(Layout)


class LayoutError(Exception):
    """The text is laid out in a way that cannot be kept through this change."""


@lru_cache(maxsize=8)
def data_of(text: str) -> dict[str, Any] | None:
    """Return a text's data, which callers share, or None if it is not a sound YAML mapping."""
    problems: list[Problem] = []
    try:
        data = parse_yaml(text, problems)
    except StudyError:
        return None
    if problems or not isinstance(data, dict | None):
        return None
    return data or {}


def rewritten(text: str, data: dict[str, Any]) -> str:
    """Return `text`, changed as little as possible so that it holds `data`, or raise `LayoutError`.

    An alias goes on following its anchor, unless it is itself changed. An anchor that is removed, or
    that moves below an alias, passes to its first use.
    """
    if not data_of(text):
        return "".join(f"{comment}\n" for comment in COMMENT.findall(text)) + as_yaml(data)
    writer = _Rewriter(_layout_of(without_surrogates(text)), data)
    new = writer.document()
    if not writer.is_as_meant(data_of(new), data, ()):
        raise LayoutError
    return new


def _shifted(lines: str, columns: int) -> str:
    """Move every line but the first to the right, or to the left if `columns` is negative."""
    if columns < 0:
        return re.sub(f"\n {{1,{-columns}}}", "\n", lines)
    return re.sub("\n(?=.)", "\n" + " " * columns, lines)


def _trailing(comments: list[str]) -> str:
    return "".join(f"  {comment}" for comment in comments)


def _only_key(outer: Any, inner: Any) -> str | None:
    """Return the key, if `outer` is just `inner` under one key, as a share is a belief under `share`."""
    if isinstance(outer, dict) and isinstance(inner, dict) and len(outer) == 1 and inner:
        [(key, value)] = outer.items()
        return key if is_same(value, inner) else None
    return None


class _Rewriter:
    """Each method returns the new text of some part. They must be called in the new text's order."""

    def __init__(self, layout: Layout, data: dict[str, Any]) -> None:
        self._layout, self._text, self._data = layout, layout.text, data
        self._lists = ListMatcher(layout.root, data)
        self._is_json = self._text.lstrip().startswith("{") and '"' in self._text[:200]
        self._anchors: dict[str, Node] = {}
        """The anchors that have been written so far."""
        self._anchored_values: dict[Node, Any] = {}
        self._own_keys: dict[Route, list[str]] = {}
        """For each alias and each mapping with a merge, the keys that do not follow an anchor."""

    def document(self) -> str:
        root, text = self._layout.root, self._text
        if root.style == "flow":
            return text[: root.start] + self._inline(root, self._data, ()) + text[root.end :]
        first = root.items[0].start
        lines = self._block_lines(root, self._data, (), first).lstrip()
        return text[:first] + lines + text[self._layout.line_end(root.end) :]

    def is_as_meant(self, found: Any, meant: Any, route: Route) -> bool:
        """Return whether the new text's data is what was asked for, but for what follows an anchor."""
        if found == meant or self._own_keys.get(route) == []:
            return True
        keys: Any
        if isinstance(meant, dict):
            keys = self._own_keys.get(route, meant)
            fits = isinstance(found, dict) and all(key in found for key in keys)
            fits = fits and (route in self._own_keys or len(found) == len(meant))
        elif isinstance(meant, list):
            keys, fits = range(len(meant)), isinstance(found, list) and len(found) == len(meant)
        else:
            return str(found) in (str(meant), inline(meant))
        return fits and all(self.is_as_meant(found[k], meant[k], (*route, k)) for k in keys)

    # Anchors

    def _is_defined(self, node: Node) -> bool:
        return self._anchors.get(node.anchor) is node

    def _value_now(self, anchored: Node) -> Any:
        return self._anchored_values.get(anchored, anchored.value)

    def _define(self, node: Node, value: Any) -> str:
        """Return the anchor to write before a node's new value, if it is to have one."""
        cannot_be_merged = node.is_merged and not isinstance(value, dict)
        if not node.anchor or self._is_defined(node) or cannot_be_merged:
            return ""
        self._anchors[node.anchor], self._anchored_values[node] = node, value
        return f"&{node.anchor} "

    def _reference(self, anchored: Node, route: Route) -> str:
        """Return an alias of a node, or the node itself if this is now its first use."""
        if self._is_defined(anchored):
            self._own_keys[route] = []
            return f"*{anchored.anchor}"
        return self._inline(anchored, self._value_now(anchored), route, is_moving=True)

    def _changed_alias(self, anchored: Node, new: Any, route: Route) -> str:
        """Return the text for what was an alias. As much of it as can goes on following the anchor."""
        old, now = anchored.value, self._value_now(anchored)
        if is_same(old, new) or is_same(now, new):
            return self._reference(anchored, route)
        if key := _only_key(new, old):
            return f"{{{inline(key)}: {self._reference(anchored, (*route, key))}}}"
        if all(isinstance(value, dict) for value in (old, now, new)):
            changed = overrides(old, new, now)
            if changed and len(changed) < len(new):
                self._own_keys[route] = list(changed)
                merge = self._reference(anchored, (*route, MERGE))
                return f"{{{MERGE}: {merge}, {inline(changed)[1:]}"
        return self._new_inline(new, route)

    # Either style

    def _matches(self, node: Node, new: Any, route: Route) -> list[Match]:
        if isinstance(new, list):
            return self._lists.match(node, new)
        inherited: dict[str, Any] = {}
        for item in node.items:
            if item.key == MERGE:
                for source in reversed(item.node.merged_nodes):
                    inherited |= self._value_now(source)
        matches = match_keys(node, new, inherited)
        if any(match.key == MERGE for match in matches):
            self._own_keys[route] = [match.key for match in matches if match.key != MERGE]
        return matches

    def _is_untouched(self, node: Node, new: Any) -> bool:
        return not (node.has_anchors or node.has_aliases) and is_same(node.value, new)

    def _keeps_its_items(self, node: Node, new: Any) -> bool:
        is_alike = isinstance(new, dict | list) and isinstance(new, type(node.value))
        return bool(is_alike and node.items and new) and not self._is_defined(node)

    def _key_text(self, match: Match) -> str:
        if match.item and match.item.key == match.key:
            return self._text[match.item.start : match.item.key_end]
        return inline(match.key, self._is_json)

    def _lost_comments(self, node: Node, new_text: str) -> list[str]:
        """Return the comments inside a value that was replaced, which must go elsewhere."""
        return [text for text in self._layout.comments_within(node) if text not in new_text]

    # Block style

    def _block_lines(self, node: Node, new: Any, route: Route, start: int) -> str:
        """Return a block's lines, each after a line break. Those above its first item begin at `start`."""
        layout, indent = self._layout, self._layout.column(node.items[0].start)
        matches = self._matches(node, new, route)
        kept = {match.item for match in matches}
        # Blank lines and loose comments keep their places. Those just above an item move with it.
        gaps, attached, left_behind = [], {}, ""
        for item in node.items:
            lead = self._text[start : max(start, item.start - indent - 1)]
            above = layout.comments_above(item)
            attached[item] = above if lead.endswith(above) else ""
            gap, start = lead.removesuffix(attached[item]), layout.line_end(item.node.end)
            if item in kept:
                gaps.append(left_behind + gap)
                left_behind = ""
            else:
                has_moved = isinstance(new, list) and self._lists.moved(item.node.value)
                staying = gap if has_moved else lead
                left_behind += staying if staying.strip() else ""
                for comment in layout.comments_after(item) if item.key == MERGE else ():
                    left_behind += f"\n{' ' * indent}{comment}"
        lines, next_gap = [], iter(gaps)
        for match in matches:
            place, margin = (*route, match.key), "\n" + " " * indent
            if match.item:
                colon = self._text[match.item.key_end : match.item.indicator_end]
                head = "-" if isinstance(new, list) else self._key_text(match) + colon
                lines += [next(next_gap), attached[match.item], margin, head]
                lines.append(self._block_value(match.item, match.value, place))
            elif isinstance(new, list):
                lines.append(block_item(match.value, indent, place, self._moved_lines))
            else:
                value = block_value(match.value, indent, place, self._moved_lines)
                lines.append(f"{margin}{self._key_text(match)}:{value}")
        return "".join(lines) + left_behind

    def _block_value(self, item: Item, new: Any, route: Route) -> str:
        """Return what follows the colon or dash of a block's item, to the end of its last line."""
        node, text, layout = item.node, self._text, self._layout
        end = layout.line_end(node.end)
        if self._is_untouched(node, new):
            return text[item.indicator_end : end]
        if node.style == "block" and self._keeps_its_items(node, new):
            return self._nested_block(item, new, route)
        before, after = text[item.indicator_end : node.start], text[node.end : end]
        is_rewritten = not (node.target or self._is_defined(node) or self._is_flow_kept(node, new))
        if is_rewritten and is_large(new) and isinstance(item.key, str):
            lines = block_value(new, layout.column(item.start), route, self._moved_lines)
            comments = COMMENT.findall(before) + self._lost_comments(node, lines)
            anchor = f" {self._define(node, new)}".rstrip()
            return anchor + _trailing(comments) + after + lines
        comments = []
        if node.style == "block":
            before, comments = " ", COMMENT.findall(before)
        is_kept = self._is_flow_kept(node, new)
        value = self._inline(node, new, route)
        comments += [] if is_kept else self._lost_comments(node, value)
        return (before or " ") + value + _trailing(comments) + after

    def _nested_block(self, item: Item, new: Any, route: Route) -> str:
        node, layout = item.node, self._layout
        first = node.items[0]
        is_compact = not layout.begins_its_line(first.start)
        start = first.start if is_compact else layout.line_end(item.indicator_end)
        if node.anchor and not is_compact:
            start = layout.line_end(node.start)
        if key := _only_key(new, node.value):
            inner = self._block_lines(node, new[key], (*route, key), start)
            lines = f"\n{' ' * layout.column(first.start)}{inline(key)}:{_shifted(inner, 2)}"
        elif self._can_unwrap(node, new) and first.node.style == "block":
            columns = layout.column(first.start) - layout.column(first.node.items[0].start)
            below = layout.line_end(first.indicator_end)
            comments = COMMENT.findall(self._text, start, below)
            lines = "".join(f"\n{' ' * layout.column(first.start)}{text}" for text in comments)
            lines += _shifted(self._block_lines(first.node, new, route, below), columns)
        else:
            lines = self._block_lines(node, new, route, start)
        self._define(node, new)
        return self._text[item.indicator_end : start] + (lines.lstrip() if is_compact else lines)

    def _can_unwrap(self, node: Node, new: Any) -> bool:
        """Return whether the new value is what stood under a mapping's only key, and can move up."""
        if not _only_key(node.value, new) or node.items[0].key == MERGE:
            return False
        return not (node.items[0].node.anchor or node.items[0].node.target)

    def _moved_lines(self, value: Any, indent: int, route: Route) -> str | None:
        """Return the lines of an item that has come from another list, with its comments."""
        if not (item := self._lists.moved(value)):
            return None
        if not item.is_in_block:
            text = self._inline(item.node, value, route, is_moving=True)
            comments = self._lost_comments(item.node, text) + self._layout.comments_after(item)
            return f"\n{' ' * indent}- {text}{_trailing(comments)}"
        was_at = self._layout.column(item.start)
        lines = f"\n{' ' * was_at}-{self._block_value(item, value, route)}"
        return _shifted(self._layout.comments_above(item) + lines, indent - was_at)

    # Flow style

    def _is_flow_kept(self, node: Node, new: Any) -> bool:
        has_brackets = node.style == "flow" and self._text[node.content] in "[{"
        return has_brackets and self._keeps_its_items(node, new)

    def _inline(self, node: Node, new: Any, route: Route, is_moving: bool = False) -> str:
        """Return a value with its anchor. With `is_moving`, the text is sound in any place."""
        if node.target or self._is_defined(node):
            return self._changed_alias(node.target or node, new, route)
        old = self._text[node.content : node.end]
        if self._keeps_its_items(node, new):
            if key := _only_key(new, node.value):
                text = self._collection(node, new[key], (*route, key))
                text = f"{{{inline(key, self._is_json)}: {text}}}"
            elif self._can_unwrap(node, new):
                text = self._collection(node.items[0].node, new, route)
            else:
                text = self._collection(node, new, route)
        elif is_same(node.value, new) and (not is_moving or _FITS_IN_BRACKETS.fullmatch(old)):
            text = old
        else:
            text = self._new_inline(new, route)
        anchor = self._define(node, new)
        return self._text[node.start : node.end] if anchor and text == old else anchor + text

    def _new_inline(self, value: Any, route: Route) -> str:
        item = self._lists.moved(value) if route and isinstance(route[-1], int) else None
        if item:
            return self._moved_inline(item, route)
        if isinstance(value, list):
            items = [self._new_inline(child, (*route, i)) for i, child in enumerate(value)]
            return f"[{', '.join(items)}]"
        if isinstance(value, dict):
            entries = [self._flow_entry(Match(*entry, None), route) for entry in value.items()]
            return f"{{{', '.join(entries)}}}"
        return inline(value, self._is_json)

    def _moved_inline(self, item: Item, route: Route) -> str:
        """Return an item that has come into brackets from another list, with its comments above it."""
        node, layout = item.node, self._layout
        text = self._inline(node, node.value, route, is_moving=True)
        above = layout.comments_above(item) if item.is_in_block else ""
        comments = COMMENT.findall(f"{above}\n{self._text[item.start : node.start]}")
        comments += self._lost_comments(node, text) + layout.comments_after(item)
        margin = "\n" + " " * (layout.column(item.start) + 2)
        return "".join(f" {comment}{margin}" for comment in comments) + text

    def _collection(self, node: Node, new: Any, route: Route) -> str:
        """Return a list or a mapping in brackets, whichever style it had."""
        matches = self._matches(node, new, route)
        if node.style == "flow" and self._text[node.content] in "[{":
            return self._flow_collection(node, matches, route)
        entries = ", ".join(self._flow_entry(match, route, is_moving=True) for match in matches)
        return f"[{entries}]" if isinstance(new, list) else f"{{{entries}}}"

    def _flow_entry(self, match: Match, route: Route, is_moving: bool = False) -> str:
        item, place, is_keyed = match.item, (*route, match.key), isinstance(match.key, str)
        if item is None:
            head = f"{self._key_text(match)}: " if is_keyed else ""
            return head + self._new_inline(match.value, place)
        node = item.node
        if not is_moving and self._is_untouched(node, match.value):
            return (self._key_text(match) if is_keyed else "") + self._text[item.key_end : node.end]
        is_kept = self._is_flow_kept(node, match.value)
        value = self._inline(node, match.value, place, is_moving)
        if not (is_moving or is_kept) and (comments := self._lost_comments(node, value)):
            value += f"{_trailing(comments)}\n{' ' * self._layout.column(item.start)}"
        if not is_keyed:
            return value
        if is_moving or node.start == node.end:
            return f"{MERGE if match.key == MERGE else inline(match.key)}: {value}"
        return self._key_text(match) + self._text[item.key_end : node.start] + value

    def _flow_collection(self, node: Node, matches: list[Match], route: Route) -> str:
        text, items = self._text, node.items
        ends = [node.content + 1, *(item.node.end for item in items)]
        starts = [*(item.start for item in items), node.end - 1]
        gaps = [text[end:start] for end, start in zip(ends, starts, strict=True)]
        if [match.item for match in matches] != items:
            gaps = gaps_after_a_change(gaps, items, [match.item for match in matches])
        entries = [self._flow_entry(match, route) for match in matches]
        inside = "".join(gap + entry for gap, entry in zip(gaps, [*entries, ""], strict=True))
        return text[node.content] + inside + text[node.end - 1]
