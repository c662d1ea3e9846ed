"""Values that change between encounters, and their exact average within a sample."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar, cast, overload

import numpy as np

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.symbolic.functions import dot, is_constant, largest, where_less
from hrasim.symbolic.graph import Symbol, Value, graph_of
from hrasim.uncertainty.share_patterns import Pattern, pattern_of

_MANY_CASES = 64

T = TypeVar("T")
Shares = dict[str, tuple[Value, ...]]


@dataclass(frozen=True, eq=False)
class Varying(Generic[T]):
    """A value for each combination of some shares' levels. Equal values are held once."""

    shares: Shares
    """The fractions of each share, by its name. These are the axes of `pattern`."""
    pattern: Pattern
    """For each combination of levels, the place of its value in `cases`."""
    cases: list[T]


class DrawnShare(str):
    """The name of a share that is wholly at one level in each sample, so its fractions are 0 and 1.

    Its levels then weigh a few fixed cases, where otherwise they would multiply their number.
    """


PerEncounter: TypeAlias = T | Varying[T]
"""A value that may differ between encounters."""


def share(
    name: str, fractions: Sequence[Value], values: Sequence[PerEncounter[T]]
) -> PerEncounter[T]:
    """Return each value in its fraction of the encounters. The fractions sum to 1, and may be drawn."""
    axis, places = {name: tuple(fractions)}, pattern_of(np.arange(len(values)))
    if not any(isinstance(value, Varying) for value in values):
        return _merge_equal_cases(axis, places, cast(Sequence[T], values))
    level = _merge_equal_cases(axis, places, range(len(values)))
    return lift(lambda place, *by_level: by_level[place], level, *values)


def given(value: PerEncounter[T], name: str, level: int) -> PerEncounter[T]:
    """Return the value in those encounters in which the share `name` is at one of its levels."""
    if not isinstance(value, Varying) or name not in value.shares:
        return value
    used, pattern = value.pattern.at_level(list(value.shares).index(name), level)
    others = {other: fractions for other, fractions in value.shares.items() if other != name}
    return _merge_equal_cases(others, pattern, [value.cases[k] for k in used])


def lift(function: Callable[..., T], *arguments: object) -> PerEncounter[T]:
    """Apply a function in every encounter, once for each distinct set of arguments."""
    if Varying not in map(type, arguments):
        return function(*arguments)
    shares, pattern, columns = _align_cases(arguments)
    return _merge_equal_cases(shares, pattern, list(map(function, *columns)))


def lift_formula(
    formula: Callable[[Sequence[Value]], Value], values: Sequence[PerEncounter[Value]]
) -> PerEncounter[Value]:
    """As `lift`, for a plain formula of a sequence, and much faster on many cases.

    Fixed cases go through it as one array. For symbols, their graph remembers what it gave, since
    scenarios and levers mostly give new weights to the same cases.
    """
    if Varying not in map(type, values):
        return formula(cast(Sequence[Value], values))
    shares, pattern, columns = _align_cases(values)
    first_case = [column[0] for column in columns]
    graph = graph_of(first_case)
    if len(columns[0]) <= _MANY_CASES or any(isinstance(value, np.ndarray) for value in first_case):
        results = list(map(formula, zip(*columns, strict=True)))
    elif graph is None and all(set(map(type, column)) <= {float, np.float64} for column in columns):
        as_array = np.asarray(formula(list(map(np.array, columns))))
        distinct, places = np.unique(as_array, return_inverse=True)
        if len(distinct) == 1:
            return distinct.item()
        return Varying(shares, pattern.renumbered(tuple(places.tolist())), distinct.tolist())
    else:
        known = graph.formula_cache.setdefault(formula, {}) if graph else {}
        key_columns = [list(map(_equality_key, column)) for column in columns]
        results = []
        for key, row in zip(
            zip(*key_columns, strict=True), zip(*columns, strict=True), strict=True
        ):
            if key not in known:
                known[key] = formula(row)
            results.append(known[key])
    return _merge_equal_cases(shares, pattern, results)


def _align_cases(arguments: Sequence[object]) -> tuple[Shares, Pattern, list[list[Any]]]:
    """Find the cases that several arguments make together, of which at least one is `Varying`.

    Return their shares, their pattern, and a column for each argument with its value in each case.
    """
    alike = {
        (value.pattern, *value.shares): value for value in arguments if isinstance(value, Varying)
    }
    shares, pattern, places = _joint_pattern(list(alike.values()))
    places_of = dict(zip(alike, places, strict=True))
    columns = []
    for argument in arguments:
        if isinstance(argument, Varying):
            cases_in_turn = places_of[(argument.pattern, *argument.shares)]
            columns.append(list(map(argument.cases.__getitem__, cases_in_turn)))
        else:
            columns.append([argument] * len(places[0]))
    return shares, pattern, columns


def _joint_pattern(values: list[Varying]) -> tuple[Shares, Pattern, Sequence[Sequence[int]]]:
    """Return all the values' shares, the pattern of their cases together, and each one's case in each."""
    if len(values) == 1:
        [only] = values
        return only.shares, only.pattern, [range(len(only.cases))]
    unsorted: Shares = {}
    for value in values:
        unsorted |= value.shares
    shares = dict(sorted(unsorted.items()))
    sizes = {name: len(fractions) for name, fractions in shares.items()}
    averaged_sizes = [size for name, size in sizes.items() if not isinstance(name, DrawnShare)]
    if math.prod(averaged_sizes) > limits.SHARE_COMBINATIONS:
        raise StudyError(
            f"{len(averaged_sizes)} shares meet in one formula, and pass the limit of "
            f"{limits.SHARE_COMBINATIONS:,} combinations. Use average() on some of its terms."
        )
    shapes = tuple(
        tuple(size if name in value.shares else 1 for name, size in sizes.items())
        for value in values
    )
    places, pattern = Pattern.joint(tuple(value.pattern for value in values), shapes)
    return shares, pattern, places


def together(values: Iterable[PerEncounter[T]]) -> PerEncounter[tuple[T, ...]]:
    """Return the values as one tuple in each encounter, for a formula that takes a sequence."""
    return lift(lambda *each: each, *values)


def average(value: PerEncounter[Value]) -> Value:
    """Return the mean over all encounters. Separate shares are independent."""
    if not isinstance(value, Varying):
        return value
    for name, fractions in value.shares.items():
        if not all(map(is_constant, fractions)):
            means = [average(given(value, name, level)) for level in range(len(fractions))]
            return dot(fractions, means)
    weights = value.pattern.weights(cast(Any, tuple(value.shares.values())))
    if len(value.cases) > _MANY_CASES and set(map(type, value.cases)) == {float}:
        return math.fsum(map(operator.mul, weights, value.cases))
    return dot(weights, value.cases)


def greatest(value: PerEncounter[Value]) -> Value:
    """Return the most that any encounter has. A drawn share counts only at its drawn level."""
    if isinstance(value, Varying):
        for name, fractions in value.shares.items():
            if isinstance(name, DrawnShare):
                at_second = greatest(given(value, name, 1))
                at_first = greatest(given(value, name, 0))
                return where_less(fractions[0], 0.5, at_second, at_first)
    return largest(cases(value))


@overload
def cases(value: PerEncounter[Value]) -> list[Value]: ...
@overload
def cases(value: PerEncounter[T]) -> list[T]: ...
def cases(value: object) -> list[Any]:
    """Return every value that some encounter has."""
    return value.cases if isinstance(value, Varying) else [value]


def _merge_equal_cases(shares: Shares, pattern: Pattern, values: Sequence[T]) -> PerEncounter[T]:
    """Return a `Varying` that holds each distinct value once, or the plain value if all are equal."""
    places: dict[object, int] = {}
    distinct: list[T] = []
    renumbering = []
    for value in values:
        key = value if type(value) is float else _equality_key(value)
        renumbering.append(places.setdefault(key, len(distinct)))
        if len(places) > len(distinct):
            distinct.append(value)
    if len(distinct) == 1:
        return distinct[0]
    if len(distinct) < len(values):
        pattern = pattern.renumbered(tuple(renumbering))
    return Varying(shares, pattern, distinct)


def _equality_key(value: object) -> object:
    """Return a key for a dict, which is equal for values that are equal in every sample."""
    if isinstance(value, Symbol):
        return Symbol, value.node, value.scale, value.shift
    if isinstance(value, float):
        return value
    if isinstance(value, tuple | list):
        return tuple(map(_equality_key, value))
    if isinstance(value, np.ndarray):
        return np.ndarray, id(value)
    return value
