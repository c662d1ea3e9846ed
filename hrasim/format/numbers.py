"""Plain numbers, and the values that each quantity may take."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from pydantic import PlainValidator, WithJsonSchema

from hrasim import limits
from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.terms import is_term, offer_of_terms, parse_term

NUMBER = r"[-+]?(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WRITTEN = re.compile(rf"({NUMBER})\s*(%?)")
_WITH_COMMA = re.compile(r"[-+]?[0-9.]*(,[0-9]+)+(\.[0-9]+)?([eE][-+]?[0-9]+)?\s*%?")
_LARGEST = 1e300
_EXACT_FLOATS = 2**53
_ROUNDED_SUM = 0.0015  # 0.333 three times is meant as 1.

# YAML 1.1 editors take 1e-3 for text, so the schema accepts numbers written as text.
NUMBER_SCHEMA = {"type": ["number", "string"], "pattern": rf"^{NUMBER}\s*%?$"}


def parse_number(value: Any) -> float:
    if isinstance(value, bool | dict | list | None):
        raise Invalid(f"found {quoted(value)}. Give a number.")
    text = str(value).strip().replace("−", "-")
    match = _WRITTEN.fullmatch(text[:400])
    if match is None or len(text) > 400:
        if _WITH_COMMA.fullmatch(text[:400]):
            raise Invalid(
                f"{quoted(value)} has a decimal comma or a thousands separator. "
                "Write numbers as 0.25 or 7300."
            )
        raise Invalid(
            f"{quoted(value)} is not a number. Write it as 0.25 or 1e-3.{offer_of_terms()}"
        )
    number = float(match[1]) + 0.0
    if abs(number) > _LARGEST:
        raise Invalid(f"{quoted(value)} is too large. Stay below {_LARGEST:g}.")
    return float(f"{number / 100:.15g}") if match[2] else number


@dataclass(frozen=True)
class Domain:
    """What a number stands for, and so which values are legal."""

    noun: str
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    is_capped: bool = False
    """Whether the model caps a draw that passes `high`, and counts it."""

    def check(self, number: float, role: str = "") -> float:
        legal = self.low < number <= self.high or (number == self.low and not self.above_low)
        if not legal or (self.whole and number % 1):
            shown = str(number) if isinstance(number, int) else f"{number:.15g}"
            subject = f"{role}, {shown}," if role else shown
            raise Invalid(f"{subject} is not {self.noun}. Give {self._legal_values()}.")
        return number

    def parse(self, value: Any) -> float:
        if is_term(value):
            return parse_term(value, self.parse)
        if self.high == 100 and str(value).strip().endswith("%"):
            value = str(value).strip()[:-1]  # On a scale of 0 to 100, 80% is 80.
        number = parse_number(value)
        if not self.whole:
            return self.check(number)
        if _EXACT_FLOATS <= number < 1e20 and not isinstance(value, float):
            with suppress(InvalidOperation):  # A float would lose the last digits of a long seed.
                number = int(Decimal(str(value)))
        return int(self.check(number))

    @property
    def field(self) -> tuple[PlainValidator, WithJsonSchema]:
        """Annotations for a field that takes a plain number of this kind."""
        return PlainValidator(self.parse), WithJsonSchema(NUMBER_SCHEMA)

    def _legal_values(self) -> str:
        kind = "a whole number" if self.whole else "a value"
        low, high = (
            f"{end:,}" if isinstance(end, int) else f"{end:g}" for end in (self.low, self.high)
        )
        if self.high == math.inf:
            return f"{kind} above {low}" if self.above_low else f"{kind} of {low} or more"
        if self.above_low:
            return f"{kind} above {low} and up to {high}"
        return f"{kind} from {low} to {high}"


PROBABILITY = Domain("a probability", 0, 1, is_capped=True)
ANY_NUMBER = Domain("a number", -math.inf)
POSITIVE = Domain("positive", above_low=True)
WEIGHT = Domain("a weight")
SAMPLES = Domain("a usable sample count", 1, limits.SAMPLES, whole=True)
SEED = Domain("a seed", 0, limits.SEED, whole=True)
ERROR_FACTOR = Domain("an error factor", 1)


def normalised(parts: Sequence[float], what: str, slack: float = _ROUNDED_SUM) -> tuple[float, ...]:
    """Parts of a whole, which must sum to 1 but for rounding."""
    whole = math.fsum(parts)
    if abs(whole - 1) > slack:
        raise Invalid(f"the {what} sum to {whole:.6g}. Make them sum to 1.")
    return tuple(part / whole for part in parts)
