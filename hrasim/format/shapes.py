"""Words in which the format declares what a key may hold, where a reader of its own checks it.

Each mapping in a study is a subclass of `Fields`. A key that pydantic checks says so in its type.
Any other is `Annotated[Any, Holds(shape)]`. The JSON Schema is made from these alone.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from hrasim.format.entries import Fields
from hrasim.format.keys import Key

T = TypeVar("T")


@dataclass(frozen=True)
class ListOf:
    items: Shape
    mark: Key | None = None
    """What each item declares, where the same place may also hold a mapping with other entries."""


@dataclass(frozen=True)
class MapOf:
    values: Shape
    mark: Key | None = None
    """What each value declares, as a key would."""


class OneOf:
    def __init__(self, *choices: Shape) -> None:
        self.choices = choices


@dataclass(frozen=True, eq=False)
class KeysOf:
    """The keys of some fields, with other shapes for a few. As `changes`, none is required."""

    fields: Shape
    shapes: Mapping[str, Shape] | None = None
    changes: bool = False
    marks: Mapping[str, Key] | None = None
    """What the keys that `shapes` adds declare."""


@dataclass(frozen=True)
class ByPath:
    """A mapping from paths into `root` to the values that go there."""

    root: Shape


@dataclass(frozen=True)
class Later:
    """A shape that holds itself, or that is not yet defined."""

    shape: Callable[[], Shape]


Shape: TypeAlias = type[Fields] | ListOf | MapOf | OneOf | KeysOf | ByPath | Later | dict[str, Any]
"""A plain dict is a piece of JSON Schema."""


@dataclass(frozen=True, eq=False)
class Holds:
    shape: Shape


TEXT: Shape = {"type": ["string", "number"]}
NOTHING: Shape = {"type": "null"}


def marked(fields: type[Fields], kind: type[T]) -> dict[str, T]:
    """The keys that are annotated with a mark of this kind, each with its mark."""
    marks = ((key, mark) for key, field in fields.model_fields.items() for mark in field.metadata)
    return {key: mark for key, mark in marks if isinstance(mark, kind)}
