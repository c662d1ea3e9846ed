"""What a user's formula may do. Each operation works on floats, arrays and symbols alike."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hrasim.symbolic.functions import compare, largest, product, smallest, total, where
from hrasim.symbolic.graph import Symbol, Value
from hrasim.symbolic.opcodes import EQUAL


def at_least_once(probability: Value, times: Value) -> Value:
    """The probability of at least one event in so many tries (Montewka et al., equation 5).

    >>> round(float(at_least_once(0.5, 3)), 3)
    0.875
    """
    # Not 1 - (1 - p)**n, which rounds a rare event to zero. The floor keeps 0 * log(0) at 0.
    return 0.0 - np.expm1(times * np.maximum(np.log1p(-probability), -1e300))


def _sum(*terms: Value) -> Value:
    """Add terms. Plain ones that cancel but for round-off give 0, as 1 - 0.9 - 0.1 does in Excel."""
    result = total(terms)
    if isinstance(result, Symbol) or any(isinstance(term, Symbol) for term in terms):
        return result
    size = sum(np.abs(term) for term in terms)
    is_round_off = (np.abs(result) <= EQUAL * size) & np.isfinite(size)
    return np.multiply(result, ~is_round_off)  # np.where would make an array of a plain number.


def _comparison(below: float, equal: float, above: float) -> Callable[[Value, Value], Value]:
    """Return an operator that gives one of these, as its left side is below, equal to or above its right."""
    return functools.partial(compare, below=below, equal=equal, above=above)


class Operation(NamedTuple):
    function: Callable[..., Value]
    arguments: tuple[int, float]
    """The fewest and the most arguments that it takes."""
    stays_positive: Callable[[Sequence[bool]], bool]
    """Whether it is never below 0, given which of its arguments never are."""
    averages_first: bool = False
    """Whether its first argument is averaged over the encounters before anything else."""
    needs_positive: bool = False
    """Whether an argument below 0 is a fault, though the function itself would take it."""


def _always(signs: Sequence[bool]) -> bool:
    return True


def _never(signs: Sequence[bool]) -> bool:
    return False


OPERATORS = {
    "+": Operation(_sum, (2, math.inf), all),
    "*": Operation(lambda *factors: product(factors), (2, math.inf), all),
    "/": Operation(np.divide, (2, 2), all),
    "**": Operation(np.power, (2, 2), lambda signs: signs[0]),
    "-": Operation(np.negative, (1, 1), _never),
    "<": Operation(_comparison(1, 0, 0), (2, 2), _always),
    "<=": Operation(_comparison(1, 1, 0), (2, 2), _always),
    ">": Operation(_comparison(0, 0, 1), (2, 2), _always),
    ">=": Operation(_comparison(0, 1, 1), (2, 2), _always),
    "==": Operation(_comparison(0, 1, 0), (2, 2), _always),
    "!=": Operation(_comparison(1, 0, 1), (2, 2), _always),
}
FUNCTIONS = {
    "min": Operation(lambda *values: smallest(values), (2, math.inf), all),
    "max": Operation(lambda *values: largest(values), (2, math.inf), any),
    "abs": Operation(np.abs, (1, 1), _always),
    "exp": Operation(np.exp, (1, 1), _always),
    "expm1": Operation(np.expm1, (1, 1), all),
    "log": Operation(np.log, (1, 1), _never),
    "log10": Operation(np.log10, (1, 1), _never),
    "sqrt": Operation(np.sqrt, (1, 1), _always),
    "where": Operation(where, (3, 3), lambda signs: all(signs[1:])),
    "average": Operation(lambda value: value, (1, 1), all, averages_first=True),
    "at_least_once": Operation(
        at_least_once, (2, 2), _always, averages_first=True, needs_positive=True
    ),
}
OPERATIONS = OPERATORS | FUNCTIONS
