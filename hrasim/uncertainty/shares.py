"""Values that change between encounters, and their exact average within a sample."""

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.symbolic.functions import dot, is_constant, largest, where_less
from hrasim.symbolic.graph import Symbol, Value

_MANY_CASES = 64

T = TypeVar("T")
Shares = dict[str, tuple[Value, ...]]


@dataclass(frozen=True, eq=False)
class Varying(Generic[T]):
    """A value for each combination of some shares' levels. Equal values are held once."""

    shares: Shares
    """The fractions of each share, by its name. These are the axes of `which`."""
    which: NDArray[np.intp]
    cases: list[T]
    kept: dict[Hashable, Any] = field(default_factory=dict)
    """What has been worked out from `which`, for all the values that have this very one."""


class DrawnShare(str):
    """The name of a share that is wholly at one level in each sample, so its fractions are 0 and 1.

    Its levels then weigh a few fixed cases, where otherwise they would multiply their number.
    """


PerEncounter: TypeAlias = T | Varying[T]
"""A value that may differ between encounters."""


def share(
    name: str, fractions: Sequence[Value], values: Sequence[PerEncounter[T]]
) -> PerEncounter[T]:
    """Each value in its fraction of the encounters. The fractions sum to 1, and may be drawn."""
    axis, places = {name: tuple(fractions)}, np.arange(len(values))
    if not any(isinstance(value, Varying) for value in values):
        return _distinct(axis, places, cast(Sequence[T], values))
    return lift(lambda k, *each: each[k], _distinct(axis, places, places.tolist()), *values)


def given(value: PerEncounter[T], name: str, level: int) -> PerEncounter[T]:
    """The value in those encounters in which a share is at one of its levels."""
    if not isinstance(value, Varying) or name not in value.shares:
        return value
    if (name, level) not in value.kept:
        which = value.which.take(level, list(value.shares).index(name))
        value.kept[name, level] = (*_numbered(np.asarray(which)), {})
    used, places, kept = value.kept[name, level]
    others = {other: fractions for other, fractions in value.shares.items() if other != name}
    return _distinct(others, places, [value.cases[k] for k in used], kept)


def lift(function: Callable[..., T], *arguments: Any) -> PerEncounter[T]:
    """Apply a function in every encounter, once for each distinct set of arguments."""
    if not any(isinstance(argument, Varying) for argument in arguments):
        return function(*arguments)
    shares, which, columns, kept = _in_step(arguments)
    return _distinct(shares, which, list(map(function, *columns)), kept)


def lift_formula(
    formula: Callable[[Sequence[Value]], Value], values: Sequence[PerEncounter[Value]]
) -> PerEncounter[Value]:
    """As `lift`, for a plain formula of a sequence, and much faster on many cases.

    Fixed cases go through it as one array. For symbols, their graph remembers what it gave, since
    scenarios and levers mostly give new weights to the same cases.
    """
    if not any(isinstance(value, Varying) for value in values):
        return formula(values)
    shares, which, columns, kept = _in_step(values)
    firsts = [column[0] for column in columns]
    graph = next((own.graph for own in firsts if isinstance(own, Symbol)), None)
    if len(columns[0]) <= _MANY_CASES or any(isinstance(own, np.ndarray) for own in firsts):
        results = list(map(formula, zip(*columns, strict=True)))
    elif graph is None and all(set(map(type, column)) <= {float, np.float64} for column in columns):
        found, places = np.unique(formula(list(map(np.array, columns))), return_inverse=True)
        return Varying(shares, places[which], found.tolist()) if len(found) > 1 else found.item()
    else:
        known = graph.remembered.setdefault(formula, {}) if graph else {}
        keys = zip(*([_key(own) for own in column] for column in columns), strict=True)
        results = [
            known[key] if key in known else known.setdefault(key, formula(row))
            for key, row in zip(keys, zip(*columns, strict=True), strict=True)
        ]
    return _distinct(shares, which, results, kept)


def _in_step(
    arguments: Sequence[Any],
) -> tuple[Shares, NDArray[np.intp], list[list[Any]], dict[Hashable, Any]]:
    """The cases that the arguments make together, with a column of values for each argument."""
    patterns = list({id(own.which): own for own in arguments if isinstance(own, Varying)}.values())
    shares, which, places, kept = _joined(patterns)
    of_pattern = {id(own.which): found for own, found in zip(patterns, places, strict=True)}
    columns = [
        [a.cases[k] for k in of_pattern[id(a.which)]]
        if isinstance(a, Varying)
        else [a] * len(places[0])
        for a in arguments
    ]
    return shares, which, columns, kept


def _joined(
    patterns: list[Varying],
) -> tuple[Shares, NDArray[np.intp], list[Sequence[int]], dict[Hashable, Any]]:
    """The pattern of cases that several make together, and each one's case in each of those."""
    first, *others = patterns
    if not others:
        return first.shares, first.which, [range(len(first.cases))], first.kept
    shares = dict(sorted({name: f for v in patterns for name, f in v.shares.items()}.items()))
    shape = [len(fractions) for fractions in shares.values()]
    real = [len(own) for name, own in shares.items() if not isinstance(name, DrawnShare)]
    if math.prod(real) > limits.SHARE_COMBINATIONS:
        raise StudyError(
            f"{len(real)} shares meet in one formula, and pass the limit of "
            f"{limits.SHARE_COMBINATIONS:,} combinations. Use average() on some of its terms."
        )
    which = np.zeros((), dtype=np.intp)
    places: list[NDArray[np.intp]] = []
    for v in patterns:
        own = [size if name in v.shares else 1 for name, size in zip(shares, shape, strict=True)]
        pairs, which = _numbered(which * len(v.cases) + v.which.reshape(own))
        places = [*(found[pairs // len(v.cases)] for found in places), pairs % len(v.cases)]
    return shares, which, [found.tolist() for found in places], {}


def _numbered(keys: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The distinct keys in order, and the place of each key among them."""
    if keys.max() > 8 * keys.size:
        used, places = np.unique(keys, return_inverse=True)
        return used, places.reshape(keys.shape)
    is_used = np.zeros(keys.max() + 1, dtype=bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), np.asarray((np.cumsum(is_used) - 1)[keys])


def together(values: Iterable[PerEncounter[T]]) -> PerEncounter[tuple[T, ...]]:
    """For a formula that takes a sequence."""
    return lift(lambda *each: each, *values)


def average(value: PerEncounter[Value]) -> Value:
    """The mean over all encounters. Separate shares are independent."""
    if not isinstance(value, Varying):
        return value
    for name, own in value.shares.items():
        if not all(map(is_constant, own)):
            return dot(own, [average(given(value, name, k)) for k in range(len(own))])
    if "weights" not in value.kept:
        fractions = math.prod(np.ix_(*value.shares.values()))
        value.kept["weights"] = np.bincount(value.which.ravel(), np.ravel(fractions)).tolist()
    if len(value.cases) > _MANY_CASES and set(map(type, value.cases)) == {float}:
        return math.fsum(map(operator.mul, value.kept["weights"], value.cases))
    return dot(value.kept["weights"], value.cases)


def greatest(value: PerEncounter[Value]) -> Value:
    """The most that any encounter has."""
    for name, own in value.shares.items() if isinstance(value, Varying) else ():
        if isinstance(name, DrawnShare):
            return where_less(own[0], 0.5, *(greatest(given(value, name, k)) for k in (1, 0)))
    return largest(cases(value))


def cases(value: PerEncounter[T]) -> list[T]:
    """Every value that some encounter has."""
    return value.cases if isinstance(value, Varying) else [value]


def _distinct(
    shares: Shares,
    which: NDArray[np.intp],
    values: Sequence[T],
    known: dict[Hashable, Any] | None = None,
) -> PerEncounter[T]:
    numbers: dict[Hashable, int] = {}
    kept: list[T] = []
    renumbered = []
    for value in values:
        key = _key(value)
        if key not in numbers:
            numbers[key] = len(kept)
            kept.append(value)
        renumbered.append(numbers[key])
    if len(kept) == 1:
        return kept[0]
    if known is None:
        return Varying(shares, np.array(renumbered)[which], kept)
    if len(kept) == len(values):
        return Varying(shares, which, kept, known)
    if (merger := tuple(renumbered)) not in known:
        known[merger] = (np.array(renumbered)[which], {})
    return Varying(shares, known[merger][0], kept, known[merger][1])


def _key(value: Any) -> Hashable:
    if isinstance(value, Symbol):
        return Symbol, value.node, value.scale, value.shift
    if isinstance(value, float):
        return value
    if isinstance(value, tuple | list):
        return tuple(map(_key, value))
    return (np.ndarray, id(value)) if isinstance(value, np.ndarray) else value
