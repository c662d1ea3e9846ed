"""A workbook's table of text. A string is parsed only when a cell asks for it."""

import bisect
import itertools
import re
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_ROOT = re.compile(rb"<((?:[\w.-]+:)?)sst\b[^>]*>")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_BLOCK_BYTES = 4096


class RichText(NamedTuple):
    text: str
    is_struck: bool = False
    """Whether any part of it has a line through it."""


def is_on(flag: Element | None) -> bool:
    return flag is not None and flag.get("val") not in ("0", "false")


def rich_text(item: Element) -> RichText:
    """From a shared or inline string. Its phonetic guide is no part of it."""
    text, is_struck = item.findtext("{*}t", ""), False
    for run in item.iterfind("{*}r"):
        part = run.findtext("{*}t", "")
        text += part
        if part.strip() and is_on(run.find("{*}rPr/{*}strike")):
            is_struck = True
    return RichText(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text), is_struck)


class SharedStrings:
    """Counting the strings in each block of bytes takes a small part of the time to parse them."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self._latest: tuple[int, list[bytes]] = (-1, [])
        self._known: dict[int, RichText] = {}
        self._starts: list[int] = []  # of each block, in bytes
        self._firsts: list[int] = []  # the number of each block's first string
        root = _ROOT.search(xml, 0, 10_000)
        if root is None:
            return
        self._wrapping = root[0], b"</%bsst>" % root[1]
        self._opening = re.compile(rb"<%bsi[\s/>]" % re.escape(root[1]))
        self._end = xml.rindex(b"</%bsst" % root[1]) if not root[0].endswith(b"/>") else 0
        count, found = 0, self._opening.search(xml)
        while found:
            start = found.start()
            self._starts.append(start)
            self._firsts.append(count)
            found = self._opening.search(xml, start + _BLOCK_BYTES)
            count += xml.count(b"<%bsi" % root[1], start, found.start() if found else len(xml))

    def __getitem__(self, number: int) -> RichText:
        if number not in self._known:
            block = bisect.bisect_right(self._firsts, number) - 1
            start = self._starts[block]
            end = self._starts[block + 1] if block + 1 < len(self._starts) else self._end
            item = self._items(start, end)[number - self._firsts[block]]
            self._known[number] = rich_text(ElementTree.fromstring(item.join(self._wrapping))[0])
        return self._known[number]

    def _items(self, start: int, end: int) -> list[bytes]:
        """A block's strings. Neighbouring cells mostly ask for the same block."""
        if self._latest[0] != start:
            edges = [found.start() for found in self._opening.finditer(self._xml, start, end)]
            self._latest = start, [self._xml[a:b] for a, b in itertools.pairwise([*edges, end])]
        return self._latest[1]
