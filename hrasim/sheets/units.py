"""A unit in a column's header, such as `(%)` or `(x 1E-3)`, and what it does to the cells."""

import re
import unicodedata
from typing import Any, NamedTuple

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.numbers import NUMBER, parse_number

# After a number, a percent sign names a percentile.
_PERCENT = r"(?:0\s*-\s*100\s*|(?<!\d)(?<!\d ))%|\bper ?cent(?:age)?\b|\bpct\b"
_POWER = r"(?:[x×*·]\s*|(?<![\w.]))(?:10\s*(?:\^|\*\*|e)?\s*\(?|1?e)-0?(?P<power>[1-9])(?!\d)"
_UNCLEAR = (
    r"[‰‱]|\bppm\b|(?:\bper\b|/|\bin\b)\s*(?:mil|thousand|hundred|10)|(?<![a-z])[x×*·]\s*(?:10|0[.,])"
    r"|\b1?e[-+]\d|\b1e\d|10\s*\^|\blog ?10|\b(?:log|ln)\s*(?:[()]|hep)"
)
_UNIT = re.compile(rf"(?:\bin )?(?:(?P<percent>{_PERCENT})|{_POWER})|{_UNCLEAR}")
_NUMBER = re.compile(rf"{NUMBER}\s*%?")
_PUNCTUATION = " \n,:()[]"


class Unit(NamedTuple):
    header: str
    rest: str
    """The header without its unit."""
    is_percent: bool
    power: int | None
    """The power of ten that a cell is multiplied by, unless the unit is unclear."""

    def apply(self, value: Any) -> Any:
        """Words are left as they are, and so is a percentage that has its own sign."""
        if isinstance(value, list):
            return [self.apply(item) for item in value]
        if isinstance(value, dict):
            if any(isinstance(item, dict | list) for item in value.values()):
                raise self._refusal("which of these numbers are in that unit")
            return {key: self.apply(item) for key, item in value.items()}
        text = str(value)
        if not _NUMBER.fullmatch(text):
            return value
        if self.is_percent:
            return text.removesuffix("%") + "%"
        if self.power is None or text.endswith("%"):
            raise self._refusal(f"what {quoted(text)} stands for")
        return float(f"{parse_number(text) * 10.0**self.power:.15g}")

    def _refusal(self, what: str) -> Invalid:
        return Invalid(
            f"under {quoted(self.header)}, it is unclear {what}. Write the column's numbers in "
            "full, as in 0.005 or 0.5%, and then take the unit out of its header."
        )


def unit_in(header: str) -> Unit | None:
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", header[:400])).lower()
    found = list(_UNIT.finditer(text))
    if not found:
        return None
    rest = _UNIT.sub("", text).strip(_PUNCTUATION)
    if len(found) > 1:
        return Unit(header, rest, False, None)
    if found[0]["percent"]:
        return Unit(header, rest, True, -2)
    # 10E-3 is 0.01 to a spreadsheet, and 0.001 to many who type it. Dividing by 1E-3 is unclear too.
    is_plain = found[0]["power"] and not re.search(r"10\s*e|[/÷]\s*\(?1", text)
    return Unit(header, rest, False, -int(found[0]["power"]) if is_plain else None)
