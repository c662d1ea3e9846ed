"""A user's formula over named quantities, once it has been parsed."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hrasim.errors import IllegalValue, listed
from hrasim.symbolic.functions import clip, compare
from hrasim.symbolic.graph import Symbol, Value, bounds
from hrasim.uncertainty.operations import OPERATIONS
from hrasim.uncertainty.shares import PerEncounter, average, cases, lift

NAME, NUMBER = "name", "number"
_ROUND_OFF = 1e-14  # How far 1 - a - b may fall below 0.


class Term(NamedTuple):
    """A part of a formula: a name, a number, or an operation on other terms."""

    operation: str
    text: str
    start: int
    arguments: tuple["Term", ...] = ()
    number: float = math.nan

    @property
    def name(self) -> str:
        return self.text.removeprefix("`").removesuffix("`").strip()

    @property
    def names(self) -> tuple[str, ...]:
        """The names that it reads, each once, in the order in which they are written."""
        return tuple(dict.fromkeys(term.name for term in self.walk() if term.operation == NAME))

    def walk(self) -> Iterator["Term"]:
        """Yield this term and every term inside it."""
        yield self
        for argument in self.arguments:
            yield from argument.walk()


class NamedValue(NamedTuple):
    """What a formula is told about one name."""

    value: PerEncounter[Value]
    is_probability: bool


LookUp = Callable[[str], NamedValue]


class FormulaError(IllegalValue):
    """A formula gave no legal number."""

    def __init__(self, formula: "Formula", owner: str, fault: str) -> None:
        super().__init__(owner, fault)
        self.formula = formula


@dataclass(frozen=True, eq=False)
class Formula:
    text: str
    term: Term
    noun: str = "a number"
    low: float = -math.inf
    high: float = math.inf
    """A value outside these is an error. A probability has no `high`, since it is capped instead."""

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return self.term.names

    @np.errstate(all="ignore")
    def value(self, look_up: LookUp, owner: str) -> PerEncounter[Value]:
        """Return the formula's value in each encounter. `owner` is its path, for an error.

        A fault in plain numbers is raised at once. In a symbol it becomes NaN, and the engine then
        works that sample out again in plain numbers to say what went wrong.
        """
        result = _evaluate(self.term, look_up)
        if any(map(self._is_illegal, cases(result))):
            raise FormulaError(self, owner, self._describe_fault(result, look_up))
        low = -math.inf if self.low == 0 and _is_never_negative(self.term, look_up) else self.low
        return lift(_nan_outside, result, low, self.high)

    def _is_illegal(self, value: Value) -> bool:
        """Return whether a number, or any in an array, is NaN, infinite or outside this formula's range."""
        if isinstance(value, Symbol):
            return False
        return not np.all(np.isfinite(_nan_outside(value, self.low, self.high)))

    def _describe_fault(self, result: PerEncounter[Value], look_up: LookUp) -> str:
        """Say which term made the result illegal, at what inputs, and what to do about it."""
        term = _innermost_non_finite(self.term, look_up) or self.term
        inputs = (look_up(name).value for name in term.names)
        # A row for each kind of encounter: the result, the term's value, and then its inputs.
        rows = cases(lift(_first_numbers, result, _evaluate(term, look_up), *inputs))
        _, value, *input_values = next(
            row for row in rows if row[0] is not None and self._is_illegal(row[0])
        )

        known = [
            f"{name} = {number:.6g}"
            for name, number in zip(term.names, input_values, strict=True)
            if number is not None
        ]
        where = f" where {listed(known)}" if known else ""
        subject = f'the formula "{self.text}"'
        if term is not self.term:
            subject = f'in {subject}, "{term.text}"'
        if term.operation == "at_least_once" and (value is None or math.isnan(value)):
            return f"{subject} is NaN{where}. Give it a probability first, and then a count."
        if value is None or not math.isfinite(value):
            fault = "infinite" if value in (math.inf, -math.inf) else "NaN"
            return (
                f"{subject} is {fault}{where}. Narrow "
                "those inputs, or guard the formula with max, min or where."
            )
        return (
            f"{subject} gives {value:.6g}{where}, which is not {self.noun}. Narrow those inputs, or "
            "hold the formula in range with max or min."
        )


def formulas_among(numbers: Iterable[object]) -> tuple[Formula, ...]:
    return tuple(dict.fromkeys(number for number in numbers if isinstance(number, Formula)))


def _first_number(value: Value) -> float | None:
    """Return a plain number, or the first of an array. A symbol has none."""
    return None if isinstance(value, Symbol) else float(np.ravel(value)[0])


def _first_numbers(*values: Value) -> tuple[float | None, ...]:
    return tuple(map(_first_number, values))


def _evaluate(term: Term, look_up: LookUp) -> PerEncounter[Value]:
    """Return a term's value in each encounter, with no check of the result."""
    if term.operation == NUMBER:
        return term.number
    if term.operation == NAME:
        return look_up(term.name).value

    operation = OPERATIONS[term.operation]
    values = [_evaluate(argument, look_up) for argument in term.arguments]
    if operation.averages_first:
        values[0] = average(values[0])
    for k, argument in enumerate(term.arguments):
        if operation.needs_positive and not _is_never_negative(argument, look_up):
            values[k] = lift(_nan_outside, values[k], 0.0, math.inf)
    return lift(operation.function, *values)


def _is_never_negative(term: Term, look_up: LookUp) -> bool:
    """Whether a term is surely never below 0, so that no instruction need check."""
    if term.operation == NUMBER:
        return term.number >= 0
    if term.operation == NAME:
        value, is_probability = look_up(term.name)
        return is_probability or all(
            not isinstance(case, np.ndarray) and bounds(case)[0] >= 0 for case in cases(value)
        )
    signs = [_is_never_negative(argument, look_up) for argument in term.arguments]
    return OPERATIONS[term.operation].stays_positive(signs)


def _nan_outside(value: Value, low: float, high: float) -> Value:
    """Return the value, or NaN where it is outside the range. Round-off past an end is clipped."""
    checked = value
    if low > -math.inf:
        checked = compare(value, low - _ROUND_OFF, math.nan, checked, checked)
    if high < math.inf:
        checked = compare(value, high * (1 + _ROUND_OFF), checked, checked, math.nan)
    return checked if (low, high) == (-math.inf, math.inf) else clip(checked, low, high)


def _innermost_non_finite(term: Term, look_up: LookUp) -> Term | None:
    """Return the innermost term that is NaN or infinite and passes that on, if this term is."""
    values = [case for case in cases(_evaluate(term, look_up)) if not isinstance(case, Symbol)]
    if all(np.isfinite(value).all() for value in values):
        return None
    for argument in _arguments_used(term, look_up):
        culprit = _innermost_non_finite(argument, look_up)
        if culprit is not None:
            return culprit
    return term


def _arguments_used(term: Term, look_up: LookUp) -> list[Term]:
    """Return a term's arguments, without any branch of a `where` that no encounter takes."""
    if term.operation != "where":
        return list(term.arguments)
    test, then, otherwise = term.arguments
    outcomes = {_first_number(case) for case in cases(_evaluate(test, look_up))}
    used = [test]
    if outcomes != {0}:
        used.append(then)
    if 0 in outcomes:
        used.append(otherwise)
    return used
