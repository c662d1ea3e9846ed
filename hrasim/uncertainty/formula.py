"""A user's formula over named quantities, once it has been parsed."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hrasim.errors import Problem, StudyError, listed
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

    def walk(self) -> Iterator["Term"]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()


class NamedValue(NamedTuple):
    """What a formula is told about one name."""

    value: PerEncounter[Value]
    is_probability: bool


LookUp = Callable[[str], NamedValue]


class FormulaError(StudyError):
    """A formula gave no legal number."""

    def __init__(self, formula: "Formula", owner: str, fault: str) -> None:
        super().__init__([Problem("", owner, fault)])
        self.formula, self.owner, self.fault = formula, owner, fault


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
        return tuple(dict.fromkeys(t.name for t in self.term.walk() if t.operation == NAME))

    @np.errstate(all="ignore")
    def value(self, look_up: LookUp, owner: str) -> PerEncounter[Value]:
        """Worked out in each encounter.

        A fault in plain numbers is raised at once. In a symbol it becomes NaN, and the engine then
        works that sample out again in plain numbers to say what went wrong.
        """
        result = _work_out(self.term, look_up)
        if any(map(self._is_illegal, cases(result))):
            raise FormulaError(self, owner, self._fault(result, look_up))
        low = -math.inf if self.low == 0 and _is_positive(self.term, look_up) else self.low
        return lift(_nan_outside, result, low, self.high)

    def _is_illegal(self, value: Value) -> bool:
        if isinstance(value, Symbol):
            return False
        return not np.all(np.isfinite(_nan_outside(value, self.low, self.high)))

    def _fault(self, result: PerEncounter[Value], look_up: LookUp) -> str:
        term = _first_without_value(self.term, look_up) or self.term
        names = list(dict.fromkeys(t.name for t in term.walk() if t.operation == NAME))
        inputs = (look_up(name).value for name in names)
        rows = cases(
            lift(lambda *row: tuple(map(_plain, row)), result, _work_out(term, look_up), *inputs)
        )
        _, value, *values = next(
            row for row in rows if row[0] is not None and self._is_illegal(row[0])
        )

        known = [f"{n} = {v:.6g}" for n, v in zip(names, values, strict=True) if v is not None]
        where = f" where {listed(known)}" if known else ""
        subject = f'the formula "{self.text}"'
        if term is not self.term:
            subject = f'in {subject}, "{term.text}"'
        if term.operation == "at_least_once" and (value is None or math.isnan(value)):
            return f"{subject} is NaN{where}. Give it a probability first, and then a count."
        if value is None or not math.isfinite(value):
            return (
                f"{subject} is {'infinite' if value in (math.inf, -math.inf) else 'NaN'}{where}. Narrow "
                "those inputs, or guard the formula with max, min or where."
            )
        return (
            f"{subject} gives {value:.6g}{where}, which is not {self.noun}. Narrow those inputs, or "
            "hold the formula in range with max or min."
        )


def formulas_among(numbers: Iterable[object]) -> tuple[Formula, ...]:
    return tuple(dict.fromkeys(number for number in numbers if isinstance(number, Formula)))


def _plain(value: Value) -> float | None:
    return None if isinstance(value, Symbol) else float(np.ravel(value)[0])


def _work_out(term: Term, look_up: LookUp) -> PerEncounter[Value]:
    if term.operation == NUMBER:
        return term.number
    if term.operation == NAME:
        return look_up(term.name).value

    operation = OPERATIONS[term.operation]
    values = [_work_out(argument, look_up) for argument in term.arguments]
    if operation.averages_first:
        values[0] = average(values[0])
    for k, argument in enumerate(term.arguments):
        if operation.needs_positive and not _is_positive(argument, look_up):
            values[k] = lift(_nan_outside, values[k], 0.0, math.inf)
    return lift(operation.function, *values)


def _is_positive(term: Term, look_up: LookUp) -> bool:
    """Whether a term is surely never below 0, so that no instruction need check."""
    if term.operation == NUMBER:
        return term.number >= 0
    if term.operation == NAME:
        value, is_probability = look_up(term.name)
        plain = (c for c in cases(value) if not isinstance(c, np.ndarray))
        return is_probability or sum(bounds(case)[0] >= 0 for case in plain) == len(cases(value))
    signs = [_is_positive(argument, look_up) for argument in term.arguments]
    return OPERATIONS[term.operation].stays_positive(signs)


def _nan_outside(value: Value, low: float, high: float) -> Value:
    checked = value
    if low > -math.inf:
        checked = compare(value, low - _ROUND_OFF, math.nan, checked, checked)
    if high < math.inf:
        checked = compare(value, high * (1 + _ROUND_OFF), checked, checked, math.nan)
    return checked if (low, high) == (-math.inf, math.inf) else clip(checked, low, high)


def _first_without_value(term: Term, look_up: LookUp) -> Term | None:
    """The innermost term that is NaN or infinite, and passes that on."""
    values: list[Value] = [c for c in cases(_work_out(term, look_up)) if not isinstance(c, Symbol)]
    if all(np.isfinite(value).all() for value in values):
        return None
    arguments = term.arguments
    if term.operation == "where":
        tests = {_plain(case) for case in cases(_work_out(arguments[0], look_up))}
        taken = [True, tests != {0}, 0 in tests]
        arguments = tuple(a for a, is_taken in zip(arguments, taken, strict=True) if is_taken)
    return next(filter(None, (_first_without_value(a, look_up) for a in arguments)), term)
