"""A workbook's number, as its format shows it (ECMA-376, part 1, section 18.8.31)."""

import functools
import operator
import re
from typing import NamedTuple

from hrasim.errors import quoted
from hrasim.sheets.raw_rows import Exact

_TOKEN = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d*\.?\d+(?:[eE][-+]?\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGIT_TOKENS = {"0", "#", "?", ".", ",", "/", "@", "e+", "e-", "general"}
_FIXED_DECIMALS = re.compile(r"0*\.(0+)")
_PLAIN_DIGITS = re.compile(r"[0#?,]*(?:\.([0#?]*))?")
_SCALING_COMMA = re.compile(r"[0#?.],+(\.|$)")
_SCALING_TEXT = re.compile(
    r"^\d+$|[‰‱]|ppm|e[-+−]\d|[x×*·]\s*10|(per|/|in)\s*(cent|mil|thousand|hundred|1[0, .]{3})",
    re.IGNORECASE,
)
_MISLEADING_ROUNDING = 0.05


class _Section(NamedTuple):
    """One of the parts between a format's semicolons."""

    digits: str
    """The placeholders, with their point and commas."""
    text: str
    """What is shown as it is."""
    is_percentage: bool
    condition: tuple[str, float] | None


@functools.lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    sections = []
    digits, text, is_percentage, condition = "", "", False, None
    for token in [*_TOKEN.findall(code), ";"]:
        if token == ";":
            sections.append(_Section(digits, text.strip(), is_percentage, condition))
            digits, text, is_percentage, condition = "", "", False, None
        elif token == "%":
            is_percentage = True
        elif token.lower() in _DIGIT_TOKENS or (token.isdigit() and "/" in digits):
            digits += token.lower()
        elif test := _CONDITION.fullmatch(token):
            condition = (test[1], float(test[2]))
        elif token.startswith("[$"):  # a currency sign, and then a locale
            text += token[2:-1].partition("-")[0]
        elif token[0] not in "[_*":  # colours and padding
            text += token.strip('"').removeprefix("\\")
    return sections


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """Return the section of a format that shows `value`: by its condition, or else by its sign."""
    sections = sections[:3]
    if any(section.condition for section in sections):
        for section in sections:
            if section.condition is None:
                return section
            comparison, threshold = section.condition
            if _COMPARISONS[comparison](value, threshold):
                return section
        return _Section("general", "", False, None)
    if value < 0 and len(sections) > 1:
        return sections[1]
    return sections[2] if value == 0 and len(sections) > 2 else sections[0]


def hides_text(code: str) -> bool:
    """Whether a cell of text with this format shows nothing, or other text."""
    sections = _sections(code)
    return len(sections) > 3 and not re.search("@|general", sections[3].digits)


def as_shown(value: float, code: str) -> Exact:
    """Return a number as text: all the stored digits, with a percent sign wherever the format shows one."""
    sections = _sections(code)
    section = _section_for(value, sections)
    if section.is_percentage:
        value *= 100
    text = f"{value:.15g}"
    if section.is_percentage or "%" in section.text:
        text += "%"
    elif decimals := _FIXED_DECIMALS.fullmatch(section.digits):
        padded = f"{value:.{len(decimals[1])}f}"
        if float(padded) == value:
            text = padded  # An id that is shown as 1.10 is 1.10.
    number = Exact(text)
    if value == 0:
        return number
    beside = section.text.replace("%", "").strip(" ()+")
    shows_minus = section is sections[0] or re.search("[-−(]", section.text)
    if value < 0:
        beside = beside.strip("-− ")
    scales = _SCALING_COMMA.search(section.digits)
    if section.digits and (
        _SCALING_TEXT.search(beside) or beside == "-" or (scales and not beside)
    ):
        number.fault = (
            f"the cell holds {text}, but its format, {quoted(code)}, shows another number. "
            "Format it as General, and type the number that is meant."
        )
    elif beside or not section.digits or (value < 0 and not shows_minus):
        number.doubt = (
            f"the format {quoted(code)} shows a unit, or something other than the number. "
            "The stored number was read as it is. Format the cell as General to see it."
        )
    elif _rounds_far(value, section.digits):
        number.doubt = (
            f"the format {quoted(code)} rounds the number by over {_MISLEADING_ROUNDING:.0%}. "
            "The stored number was read, not the one shown. Show more decimals to see it."
        )
    return number


def _rounds_far(value: float, digits: str) -> bool:
    """Return whether a format with these placeholders rounds `value` by enough to mislead."""
    plain = _PLAIN_DIGITS.fullmatch(digits)
    if plain is None:
        return False
    return abs(round(value, len(plain[1] or "")) - value) > _MISLEADING_ROUNDING * abs(value)
