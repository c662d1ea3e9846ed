"""Plain data with the place of every value, and a cursor that collects problems while reading."""

from __future__ import annotations

import functools
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from hrasim.errors import Problem, listed, quoted, unknown
from hrasim.format.keys import Key
from hrasim.notes import Note, Severity

T = TypeVar("T")
F = TypeVar("F", bound="Fields")

EMPTY = "this is empty. Give a value, or remove the key."
_DOUBTS: ContextVar[list[Note]] = ContextVar("doubts")


def doubt(code: str, message: str) -> None:
    """Warn from inside a parser. The entry that is being parsed says where."""
    _DOUBTS.get([]).append(Note(code, Severity.CAUTION, message))


class Placed(dict[str, Any]):
    """A mapping that knows where each of its keys was written."""

    def __init__(self, *mappings: dict[str, Any]) -> None:
        """Later mappings override earlier ones."""
        super().__init__()
        self.places: dict[str, str] = {}
        for mapping in mappings:
            self.update(mapping)
            self.places.update(getattr(mapping, "places", {}))

    def put(self, key: str, value: Any, place: str) -> None:
        self[key] = value
        self.places[key] = place


class PlacedList(list[Any]):
    """A list that knows where each of its items was written."""

    def __init__(self, items: list[Any] | None = None) -> None:
        super().__init__(items or [])
        self.places: dict[int, str] = dict(getattr(items, "places", {}))

    def add(self, value: Any, place: str) -> None:
        self.places[len(self)] = place
        self.append(value)


class Invalid(ValueError):
    """What is wrong with a value, and what would work. `key` points at a part of the value.

    For a part further in, it is the keys that lead there.
    """

    def __init__(self, *messages: str, key: str | tuple[str, ...] = ()) -> None:
        super().__init__(" Also, ".join(messages))
        self.keys = key if isinstance(key, tuple) else (key,)


class Fields(BaseModel):
    """The keys of one mapping in a study file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


@dataclass(slots=True)
class Entry:
    """A value in a study, with its path and place. All entries of a study share their lists."""

    value: Any
    path: str
    place: str
    problems: list[Problem]
    notes: list[Note]

    def __getitem__(self, key: str | int) -> Entry:
        value = None
        if isinstance(self.value, dict):
            value = self.value.get(key)
        elif isinstance(self.value, list) and isinstance(key, int):
            value = self.value[key]
        place = getattr(self.value, "places", {}).get(key) or self.place
        path = f"{self.path}/{key}" if self.path else str(key)
        return Entry(value, path, place, self.problems, self.notes)

    @property
    def given(self) -> bool:
        return self.value is not None

    def at(self, path: str) -> Entry:
        return Entry(self.value, path, self.place, self.problems, self.notes)

    def holding(self, value: Any) -> Entry:
        return Entry(value, self.path, self.place, self.problems, self.notes)

    def fail(self, message: str, for_forms: str = "") -> None:
        """Record a problem here and carry on. Nothing is raised."""
        self.problems.append(Problem(self.place, self.path, message, for_forms))

    def warn(self, code: str, message: str, severity: Severity = Severity.CAUTION) -> None:
        self.notes.append(Note(code, severity, message, self.path))

    def items(self, example: str) -> list[tuple[str, Entry]]:
        """The entries of a mapping, if one is given."""
        if isinstance(self.value, dict):
            return [(key, self[key]) for key in self.value]
        if self.given:
            self.fail(f"found {quoted(self.value)}. Give a mapping, such as {example}.")
        return []

    def elements(self, example: str) -> list[Entry]:
        """The entries of a list, if one is given."""
        if isinstance(self.value, list):
            return [self[index] for index in range(len(self.value))]
        if self.given:
            self.fail(f"found {quoted(self.value)}. Give a list, such as {example}.")
        return []

    def parse(self, parser: Callable[[Any], T]) -> T | None:
        """The parsed value, or None once its problem is noted."""
        doubts: list[Note] = []
        token = _DOUBTS.set(doubts)
        try:
            return parser(self.value)
        except Invalid as invalid:
            functools.reduce(Entry.__getitem__, invalid.keys, self).fail(str(invalid))
            return None
        finally:
            _DOUBTS.reset(token)
            where = ", ".join(filter(None, [self.place, self.path]))
            self.notes.extend(replace(note, place=where) for note in doubts)

    def read(self, fields: type[F]) -> F | None:
        """Validate a mapping. Bad optional keys are noted and dropped, so that checks go on."""
        if not isinstance(self.value, dict):
            keys = listed(fields.model_fields, "or")
            self.fail(f"found {quoted(self.value)}. Give a mapping with keys such as {keys}.")
            return None
        known = fields.model_fields
        for key, value in self.value.items():
            if value is None and key in known and _refuses_empty(known[key]):
                self[key].fail(EMPTY)
        data = {k: v for k, v in self.value.items() if v is not None or k not in known}
        try:
            return fields.model_validate(data)
        except ValidationError as error:
            details = error.errors(include_url=False)
        for detail in details:
            entry = functools.reduce(Entry.__getitem__, detail["loc"], self)
            entry.fail(_explain(detail, fields))
        bad = {detail["loc"][0] for detail in details}
        try:
            return fields.model_validate({k: v for k, v in data.items() if k not in bad})
        except ValidationError:
            return None


def _refuses_empty(field: FieldInfo) -> bool:
    """Return whether a value would quietly take an empty key's place. If not, it counts as absent."""
    has_a_default = not (field.is_required() or field.default in (None, [], {}))
    marks = [mark for mark in field.metadata if isinstance(mark, Key)]
    return has_a_default or any(mark.is_never_empty for mark in marks)


def _explain(detail: Any, fields: type[Fields]) -> str:
    """Return one of pydantic's errors as a message that says what would work."""
    match detail["type"]:
        case "extra_forbidden":
            return unknown("key", detail["loc"][-1], fields.model_fields)
        case "missing":
            wanted = fields.model_fields[detail["loc"][0]].description or "a value"
            return f"this is missing. Give {wanted[0].lower()}{wanted[1:].rstrip('.')}."
        case "value_error":
            return str(detail["ctx"]["error"])
        case "dict_type":
            return f"found {quoted(detail['input'])}. Give a mapping, as in {{name: value}}."
        case "list_type":
            return f"found {quoted(detail['input'])}. Give a list, as in [a, b]."
    return f"found {quoted(detail['input'])}. {detail['msg']}."
