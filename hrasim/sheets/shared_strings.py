"""A workbook's table of text. A string is parsed only when a cell asks for it."""

import bisect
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
    return RichText(unescaped(text), is_struck)


def unescaped(text: str) -> str:
    """Decode each _xHHHH_, which is a UTF-16 unit, so that two may make one character."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


class SharedStrings:
    """Counting the strings in each block of bytes takes a small part of the time to parse them."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self._known: dict[int, RichText] = {}
        self._edges: list[int] = []  # of the blocks, in bytes
        self._firsts: list[int] = []  # the number of each block's first string
        root = _ROOT.search(xml, 0, 10_000)
        if root is None:
            return
        self._root, self._opening, self._ending = root[0], b"<%bsi" % root[1], b"</%bsst>" % root[1]
        count, start = 0, xml.find(self._opening, root.end())
        while start >= 0:
            self._edges.append(start)
            self._firsts.append(count)
            count += xml.count(self._opening, start, start + _BLOCK_BYTES + len(self._opening) - 1)
            start = xml.find(self._opening, start + _BLOCK_BYTES)
        self._edges.append(xml.rfind(self._ending[:-1]))

    def __getitem__(self, number: int) -> RichText:
        if number not in self._known:
            block = bisect.bisect_right(self._firsts, number) - 1
            items = self._xml[self._edges[block] : self._edges[block + 1]].split(self._opening)
            item = self._opening + items[1 + number - self._firsts[block]]
            table = ElementTree.fromstring(self._root + item + self._ending)
            self._known[number] = rich_text(table[0])
        return self._known[number]
