"""Values that change between encounters, and their exact average within a sample."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.symbolic.functions import dot, is_constant, largest, where_less
from hrasim.symbolic.graph import Symbol, Value, graph_of

_MANY_CASES = 64

T = TypeVar("T")
Shares = dict[str, tuple[Value, ...]]
_Indices = NDArray[np.intp]


@dataclass(eq=False)
class _PatternCache:
    """What has been worked out from one array `which`, for all the values that share that array."""

    weights: list[float] | None = None
    """The fraction of the encounters that has each case."""
    slices: dict[tuple[str, int], tuple[_Indices, _Indices, "_PatternCache"]] = field(
        default_factory=dict
    )
    """For a share at one level: the cases that occur there, their `which`, and its cache."""
    mergers: dict[tuple[int, ...], tuple[_Indices, "_PatternCache"]] = field(default_factory=dict)
    """For a renumbering that merges equal cases: the new `which`, and its cache."""


@dataclass(frozen=True, eq=False)
class Varying(Generic[T]):
    """A value for each combination of some shares' levels. Equal values are held once."""

    shares: Shares
    """The fractions of each share, by its name. These are the axes of `which`."""
    which: _Indices
    """For each combination of levels, the place of its value in `cases`."""
    cases: list[T]
    cache: _PatternCache = field(default_factory=_PatternCache)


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
    axis, places = {name: tuple(fractions)}, np.arange(len(values))
    if not any(isinstance(value, Varying) for value in values):
        return _merge_equal_cases(axis, places, cast(Sequence[T], values))
    level = _merge_equal_cases(axis, places, places.tolist())
    return lift(lambda place, *by_level: by_level[place], level, *values)


def given(value: PerEncounter[T], name: str, level: int) -> PerEncounter[T]:
    """Return the value in those encounters in which the share `name` is at one of its levels."""
    if not isinstance(value, Varying) or name not in value.shares:
        return value
    slices = value.cache.slices
    if (name, level) not in slices:
        at_level = value.which.take(level, axis=list(value.shares).index(name))
        slices[name, level] = (*_unique_with_inverse(np.asarray(at_level)), _PatternCache())
    used, which, cache = slices[name, level]
    others = {other: fractions for other, fractions in value.shares.items() if other != name}
    return _merge_equal_cases(others, which, [value.cases[k] for k in used], cache)


def lift(function: Callable[..., T], *arguments: object) -> PerEncounter[T]:
    """Apply a function in every encounter, once for each distinct set of arguments."""
    if Varying not in map(type, arguments):
        return function(*arguments)
    shares, which, columns, cache = _align_cases(arguments)
    return _merge_equal_cases(shares, which, list(map(function, *columns)), cache)


def lift_formula(
    formula: Callable[[Sequence[Value]], Value], values: Sequence[PerEncounter[Value]]
) -> PerEncounter[Value]:
    """As `lift`, for a plain formula of a sequence, and much faster on many cases.

    Fixed cases go through it as one array. For symbols, their graph remembers what it gave, since
    scenarios and levers mostly give new weights to the same cases.
    """
    if Varying not in map(type, values):
        return formula(cast(Sequence[Value], values))
    shares, which, columns, cache = _align_cases(values)
    first_case = [column[0] for column in columns]
    graph = graph_of(first_case)
    if len(columns[0]) <= _MANY_CASES or any(isinstance(value, np.ndarray) for value in first_case):
        results = list(map(formula, zip(*columns, strict=True)))
    elif graph is None and all(set(map(type, column)) <= {float, np.float64} for column in columns):
        as_array = np.asarray(formula(list(map(np.array, columns))))
        distinct, places = np.unique(as_array, return_inverse=True)
        if len(distinct) == 1:
            return distinct.item()
        return Varying(shares, places[which], distinct.tolist())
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
    return _merge_equal_cases(shares, which, results, cache)


def _align_cases(
    arguments: Sequence[object],
) -> tuple[Shares, _Indices, list[list[Any]], _PatternCache]:
    """Find the cases that several arguments make together, of which at least one is `Varying`.

    Return their shares, their `which`, a column for each argument with its value in each of those
    cases, and the cache of that `which`.
    """
    by_pattern = {id(value.which): value for value in arguments if isinstance(value, Varying)}
    shares, which, places, cache = _joint_pattern(list(by_pattern.values()))
    places_by_pattern = dict(zip(by_pattern, places, strict=True))
    columns = []
    for argument in arguments:
        if isinstance(argument, Varying):
            columns.append([argument.cases[k] for k in places_by_pattern[id(argument.which)]])
        else:
            columns.append([argument] * len(places[0]))
    return shares, which, columns, cache


def _joint_pattern(
    values: list[Varying],
) -> tuple[Shares, _Indices, list[Sequence[int]], _PatternCache]:
    """Number the distinct combinations of the values' cases that some encounter has.

    Return all their shares, the `which` of those combinations, each value's case in each
    combination, and the cache of that `which`.
    """
    if len(values) == 1:
        [only] = values
        return only.shares, only.which, [range(len(only.cases))], only.cache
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
    which = np.zeros((), dtype=np.intp)
    places: list[_Indices] = []
    for value in values:
        # Pair each combination so far with this value's case, and keep the pairs that occur.
        shape = [size if name in value.shares else 1 for name, size in sizes.items()]
        count = len(value.cases)
        pairs, which = _unique_with_inverse(which * count + value.which.reshape(shape))
        places = [earlier[pairs // count] for earlier in places]
        places.append(pairs % count)
    return shares, which, [indices.tolist() for indices in places], _PatternCache()


def _unique_with_inverse(keys: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the distinct keys in order, and the place of each key among them.

    This is `np.unique`, but with no sort where the keys are small, and else with a quicker one.
    """
    shift = keys.size.bit_length()
    if int(keys.max()).bit_length() + shift > 62:
        used, places = np.unique(keys, return_inverse=True)
        return used, places.reshape(keys.shape)
    if keys.max() > 8 * keys.size:  # Sort the keys, each with its place in its low bits.
        ordered = np.sort(keys.ravel() << shift | np.arange(keys.size))
        is_new = np.diff(ordered >> shift, prepend=-1) != 0
        places = np.empty(keys.size, dtype=np.intp)
        places[ordered & (2**shift - 1)] = np.cumsum(is_new) - 1
        return ordered[is_new] >> shift, places.reshape(keys.shape)
    is_used = np.zeros(keys.max() + 1, dtype=bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), np.asarray((np.cumsum(is_used) - 1)[keys])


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
    if value.cache.weights is None:
        axes = [np.asarray(fractions) for fractions in value.shares.values()]
        joint_fractions = np.ravel(math.prod(np.ix_(*axes)))
        value.cache.weights = np.bincount(value.which.ravel(), joint_fractions).tolist()
    if len(value.cases) > _MANY_CASES and set(map(type, value.cases)) == {float}:
        return math.fsum(map(operator.mul, value.cache.weights, value.cases))
    return dot(value.cache.weights, value.cases)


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


def _merge_equal_cases(
    shares: Shares, which: _Indices, values: Sequence[T], cache: _PatternCache | None = None
) -> PerEncounter[T]:
    """Return a `Varying` that holds each distinct value once, or the plain value if all are equal.

    `which` points into `values`, and `cache` is that of `which`, if it has one.
    """
    places: dict[object, int] = {}
    distinct: list[T] = []
    renumbering = []
    for value in values:
        key = _equality_key(value)
        if key not in places:
            places[key] = len(distinct)
            distinct.append(value)
        renumbering.append(places[key])
    if len(distinct) == 1:
        return distinct[0]
    if cache is None:
        return Varying(shares, np.array(renumbering)[which], distinct)
    if len(distinct) == len(values):
        return Varying(shares, which, distinct, cache)
    merger = tuple(renumbering)
    if merger not in cache.mergers:
        cache.mergers[merger] = (np.array(renumbering)[which], _PatternCache())
    merged_which, merged_cache = cache.mergers[merger]
    return Varying(shares, merged_which, distinct, merged_cache)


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
