"""What a cell's text stands for: a number, a word, a list or a mapping."""

import re
from collections.abc import Iterable
from typing import Any

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.phrases import parse_phrase
from hrasim.format.yaml_text import parse_fragment, scalar
from hrasim.sheets.raw_rows import Exact

_MONTHS = (
    "jan|feb|m[aäá]r|mrz|apr|abr|avr|ma[yij]|jun|jul|au[gû]|ago|sep|o[ck]t|nov|de[csz]|ene|dic"
)
DATE = re.compile(
    rf"\d\d?[-./ ]+({_MONTHS})[a-z]?\.?([-./ ]+\d+)?|({_MONTHS})[-./ ]\d\d"
    r"|\d{4}[-/]\d\d?[-/]\d\d?([ T][\d:]+)?|\d\d?[-./]\d\d?[-./](19|20)\d\d( [\d:]+)?|\d\d?/\d\d?/\d\d",
    re.IGNORECASE,
)
_WITH_COMMA = re.compile(r"(1/)?[-+−]?\d*,\d+([eE][-+]?\d+)?\s*%?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ANY_COMMA_NUMBER = re.compile(r"(?<![\d,])(0,\d+|\d+,(\d{1,2}|\d{4,}))(?![\d,])")
_ITEM_BREAK = re.compile(r"\([^()|\n]*\)|(\s*[|;\n]\s*|,\s+(?=\d)|(?<=\d),\s+)")
_COLON = re.compile(r"\([^()]*\)|(:)")
_CODE_AND_NAME = re.compile(r"[\w -]{1,8}:\s*[^\W\d][^:]*")


def _split(text: str, pattern: re.Pattern[str]) -> list[str]:
    """Split text at the pattern's group. What else it matches, such as brackets, is kept whole."""
    parts, start = [], 0
    for match in pattern.finditer(text):
        if match[1]:
            parts.append(text[start : match.start()])
            start = match.end()
    return [*parts, text[start:]]


class Values:
    """Reads the cells of one sheet, all of which show what a comma in a number means."""

    def __init__(self, texts: Iterable[str], has_semicolons: bool) -> None:
        self._has_semicolons = has_semicolons
        self._commas_seen = any(
            _ANY_COMMA_NUMBER.search(text) for text in texts if "," in text and text[0] != "{"
        )

    def parse(self, text: str) -> Any:
        """A number, a word, `a | b`, `a: 0.3 | b: 0.7`, a phrase, or YAML in braces."""
        if isinstance(text, Exact):
            if text.fault:
                raise Invalid(text.fault)
            return scalar(str(text))
        if text.startswith("{"):
            return parse_fragment(text)
        if (found := parse_phrase(text, self.parse)) is not None:
            return found
        items = [item for item in _split(text, _ITEM_BREAK) if item]
        if all(len(_split(item, _COLON)) == 1 or _CODE_AND_NAME.fullmatch(item) for item in items):
            return self._number(text) if len(items) < 2 else [self._number(item) for item in items]
        pairs = [[part.strip() for part in _split(item, _COLON)] for item in items]
        if any(len(pair) != 2 for pair in pairs) or len({p[0] for p in pairs}) < len(pairs):
            raise Invalid(
                f"cannot read {quoted(text)}. Give each name once, as in 17: 0.8 | 34: 0.2."
            )
        return {key: self._number(value) for key, value in pairs}

    def _number(self, text: str) -> Any:
        if _MAYBE_THOUSANDS.fullmatch(text):
            uses_commas = self._commas_seen or (self._has_semicolons and "," in text)
            if uses_commas != ("," in text):
                raise Invalid(
                    f"{quoted(text)} may hold a decimal mark or a thousands separator. "
                    "Write it with fewer or more than three decimals, or with no separator."
                )
        return scalar(text.replace(",", ".") if _WITH_COMMA.fullmatch(text) else text)
