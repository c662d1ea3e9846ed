"""Values that change between encounters, and their exact average within a sample."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.symbolic.functions import dot, is_constant
from hrasim.symbolic.graph import Value

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Varying(Generic[T]):
    """A value for each combination of some shares' levels. Equal values are held once."""

    shares: dict[str, tuple[Value, ...]]
    """The fractions of each share, by its name. These are the axes of `which`."""
    which: NDArray[np.intp]
    cases: list[T]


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
    which = value.which.take(level, list(value.shares).index(name))
    used, places = np.unique(which, return_inverse=True)
    others = {other: fractions for other, fractions in value.shares.items() if other != name}
    return _distinct(others, places.reshape(which.shape), [value.cases[k] for k in used])


def lift(function: Callable[..., T], *arguments: Any) -> PerEncounter[T]:
    """Apply a function in every encounter, once for each distinct set of arguments."""
    varying = [argument for argument in arguments if isinstance(argument, Varying)]
    if not varying:
        return function(*arguments)
    shares = dict(sorted({name: f for v in varying for name, f in v.shares.items()}.items()))
    shape = [len(fractions) for fractions in shares.values()]

    if math.prod(shape) > limits.SHARE_COMBINATIONS:
        raise StudyError(
            f"{len(shares)} shares meet in one formula, and pass the limit of "
            f"{limits.SHARE_COMBINATIONS:,} combinations. Use average() on some of its terms."
        )

    def spread(v: Varying) -> NDArray[np.intp]:
        own = [size if name in v.shares else 1 for name, size in zip(shares, shape, strict=True)]
        return np.broadcast_to(v.which.reshape(own), shape).ravel()

    which = np.zeros(math.prod(shape), dtype=np.intp)
    for v in varying:
        _, first, which = np.unique(
            which * len(v.cases) + spread(v), return_index=True, return_inverse=True
        )
    columns = [
        [a.cases[k] for k in spread(a)[first]] if isinstance(a, Varying) else [a] * len(first)
        for a in arguments
    ]
    return _distinct(shares, which.reshape(shape), list(map(function, *columns)))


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
    fractions = math.prod(np.ix_(*value.shares.values()))
    return dot(np.bincount(value.which.ravel(), np.ravel(fractions)).tolist(), value.cases)


def cases(value: PerEncounter[T]) -> list[T]:
    """Every value that some encounter has."""
    return value.cases if isinstance(value, Varying) else [value]


def _distinct(
    shares: dict[str, tuple[Value, ...]], which: NDArray[np.intp], values: Sequence[T]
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
    return kept[0] if len(kept) == 1 else Varying(shares, np.array(renumbered)[which], kept)


def _key(value: Any) -> Hashable:
    if isinstance(value, tuple | list):
        return tuple(map(_key, value))
    return (np.ndarray, id(value)) if isinstance(value, np.ndarray) else value
