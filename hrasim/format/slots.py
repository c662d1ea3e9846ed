"""What the format says of any place in a study, worked out from the keys' declarations."""

from __future__ import annotations

import dataclasses
import functools
import typing
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from pydantic import WithJsonSchema
from pydantic.fields import FieldInfo

from hrasim.format.entries import Fields
from hrasim.format.keys import CONDITION, OUTPUT, Cell, Key, MergeRule, split_path
from hrasim.format.shapes import TEXT, ByPath, Holds, KeysOf, Later, ListOf, MapOf, OneOf, Shape
from hrasim.format.sheet_references import SheetReference

_ANYTHING: Shape = {}
_UNMARKED = Key()


class Slot:
    """The value of one key, or any one entry of a list or mapping."""

    def __init__(
        self,
        shape: Shape = _ANYTHING,
        key: Key = _UNMARKED,
        name: str = "",
        field: FieldInfo | None = None,
    ) -> None:
        """`name` and `field` are the key's. An entry has neither."""
        self.shape, self.key, self.name, self._field = shape, key, name, field

    @staticmethod
    @functools.cache
    def of(fields: type[Fields]) -> Slot:
        """Return the slot of a mapping with these keys."""
        return Slot(fields)

    @property
    def label(self) -> str:
        return self.key.label or self.name.replace("_", " ")

    @property
    def help(self) -> str:
        return self.key.help or (self._field and self._field.description) or ""

    @property
    def is_required(self) -> bool:
        return self._field is not None and self._field.is_required()

    @property
    def default(self) -> Any:
        return None if self._field is None or self.is_required else self._field.default

    @cached_property
    def cell(self) -> Cell:
        if self.key.cell:
            return self.key.cell
        if self.shape == TEXT:
            return Cell.TEXT
        if ListOf(TEXT) in self._choices:
            return Cell.IDS if TEXT in self._choices else Cell.ID_LIST
        if any(isinstance(choice, dict) for choice in self._choices):
            return Cell.VALUE
        return Cell.NESTED

    @property
    def schemas(self) -> list[dict[str, Any]]:
        """The pieces of JSON Schema that say what plain values it takes."""
        marks = self._field.metadata if self._field else []
        schemas = [mark.json_schema for mark in marks if isinstance(mark, WithJsonSchema)]
        schemas += [choice for choice in self._choices if isinstance(choice, dict)]
        return [choice for schema in schemas if schema for choice in schema.get("anyOf", [schema])]

    @property
    def words(self) -> list[str]:
        """The fixed words that its value may be, such as `serial` and `parallel`."""
        words = [word for schema in self.schemas for word in schema.get("enum", ())]
        if self._field and typing.get_origin(self._field.annotation) is typing.Literal:
            words += typing.get_args(self._field.annotation)
        return words

    @cached_property
    def merge(self) -> MergeRule:
        if self.key.merge:
            return self.key.merge
        if self.name:
            can_be_given_in_part = self.cell is Cell.NESTED
        else:
            can_be_given_in_part = _has_no_required_key(self._choices[0])
        return MergeRule.BY_ENTRY if can_be_given_in_part else MergeRule.REPLACE

    @cached_property
    def keys(self) -> dict[str, Slot]:
        """The keys that a mapping here may have. Of two shapes with one key, the first counts."""
        found: dict[str, Slot] = {}
        for choice in self._choices:
            if not _is_sheet_reference(choice):
                for name, slot in _keys_of(choice).items():
                    found.setdefault(name, slot)
        return found

    @cached_property
    def entry(self) -> Slot:
        """The slot of each item of a list here, or of each value of a mapping by names."""
        for choice in self._choices:
            if isinstance(choice, ListOf):
                kind = self.key.refers_to if self.cell.holds_ids else ""
                return Slot(choice.items, Key(refers_to=kind))
            if isinstance(choice, MapOf):
                return Slot(choice.values, choice.mark or _UNMARKED)
        return UNDECLARED

    @cached_property
    def entry_of_dict(self) -> Slot | None:
        """For a key whose type is a `dict`, the slot of each value. A workbook keeps them in one cell."""
        if self._field is None or typing.get_origin(self._field.annotation) is not dict:
            return None
        marks = list(_marks_in(typing.get_args(self._field.annotation)[1]))
        schemas = [mark.json_schema for mark in marks if isinstance(mark, WithJsonSchema)]
        key = _merged([mark for mark in marks if isinstance(mark, Key)])
        return Slot(next(filter(None, schemas), _ANYTHING), key)

    @property
    def is_a_list(self) -> bool:
        """Whether the usual way to write it is as a list."""
        return isinstance(self._choices[0], ListOf)

    @property
    def sheet_reference(self) -> Slot | None:
        """The slot of the keys that name a sheet in its place, if it may be one."""
        return next((Slot(shape) for shape in self._choices if _is_sheet_reference(shape)), None)

    @cached_property
    def holds_names(self) -> bool:
        """Whether its entries go by names that the study chooses, and not by keys of the format."""
        if self.key.defines:
            return True
        has_plain_form = any(isinstance(choice, dict) for choice in self._choices)
        return self.is_a_mapping_by_names and not has_plain_form

    @property
    def is_a_mapping_by_names(self) -> bool:
        return any(isinstance(choice, MapOf) for choice in self._choices)

    @property
    def kind_named(self) -> str:
        """The kind of thing that the ids here name, if any."""
        return self.key.defines or self.key.refers_to

    @property
    def is_spelt_freely(self) -> bool:
        """Whether its keys match in any case and spacing. Ids do not: two may differ only so."""
        return self.kind_named in ("", CONDITION)

    @property
    def may_be_a_sheet(self) -> bool:
        return any(map(_is_sheet_reference, self._choices))

    def child(self, key: str | int) -> Slot:
        """Return the slot under a key, a name, an id or a place in a list."""
        if isinstance(key, str) and key in self.keys:
            return self.keys[key]
        if isinstance(key, int) and self._marked_item:
            return self._marked_item
        if isinstance(self.shape, ByPath):
            return self.entry_by_path.at(split_path(str(key)))
        if key == FORMULA.name and not self.holds_names:
            return FORMULA
        return self.entry

    @cached_property
    def _marked_item(self) -> Slot | None:
        lists = (choice for choice in self._choices if isinstance(choice, ListOf))
        return next((Slot(choice.items, choice.mark) for choice in lists if choice.mark), None)

    @cached_property
    def entry_by_path(self) -> Slot:
        """For a mapping by paths, the slot at which the paths start."""
        assert isinstance(self.shape, ByPath)
        return Slot(self.shape.root)

    def at(self, keys: Iterable[str | int]) -> Slot:
        return functools.reduce(Slot.child, keys, self)

    def within(self) -> Iterator[Slot]:
        """Yield this slot and every one under it, each once."""
        waiting, seen = [self], {self, UNDECLARED}
        while waiting:
            slot = waiting.pop(0)
            yield slot
            new = [child for child in (*slot.keys.values(), slot.entry) if child not in seen]
            seen.update(new)
            waiting += new

    @cached_property
    def _choices(self) -> list[Shape]:
        return list(_choices_of(self.shape))


UNDECLARED = Slot()
"""A place of which the format says nothing, such as a distribution's parameter."""
FORMULA = Slot(TEXT, Key(refers_to=OUTPUT), "formula")
"""Any number may be written as a formula over outputs."""


def _choices_of(shape: Shape) -> Iterator[Shape]:
    if isinstance(shape, Later):
        yield from _choices_of(shape.shape())
    elif isinstance(shape, OneOf):
        for choice in shape.choices:
            yield from _choices_of(choice)
    else:
        yield shape


def _is_sheet_reference(shape: Shape) -> bool:
    return isinstance(shape, type) and issubclass(shape, SheetReference)


def _has_no_required_key(shape: Shape) -> bool:
    """Return whether this is a mapping of which any part can stand alone."""
    if isinstance(shape, KeysOf):
        return shape.changes
    if isinstance(shape, type):
        return not any(field.is_required() for field in shape.model_fields.values())
    return isinstance(shape, MapOf)


def _keys_of(shape: Shape) -> dict[str, Slot]:
    if isinstance(shape, type):
        return _keys_of_fields(shape)
    if not isinstance(shape, KeysOf):
        return {}
    [fields] = _choices_of(shape.fields)
    found = dict(_keys_of(fields))
    for name, other_shape in (shape.shapes or {}).items():
        if name not in found:
            found[name] = Slot(other_shape, (shape.marks or {}).get(name, _UNMARKED), name)
    return found


@functools.cache
def _keys_of_fields(fields: type[Fields]) -> dict[str, Slot]:
    found = {}
    for name, field in fields.model_fields.items():
        shapes = [mark.shape for mark in field.metadata if isinstance(mark, Holds)]
        key = _merged(list(_declarations(fields, name)))
        found[name] = Slot(shapes[-1] if shapes else _ANYTHING, key, name, field)
    return found


def _declarations(fields: type[Fields], name: str) -> Iterator[Key]:
    """Yield a key's marks, starting with those that it has in the classes that `fields` extends."""
    for base in reversed(fields.__mro__):
        if issubclass(base, Fields) and (field := base.model_fields.get(name)):
            marks = (*_marks_in(field.annotation), *field.metadata)
            yield from (mark for mark in marks if isinstance(mark, Key))


def _marks_in(annotation: Any) -> Iterator[object]:
    """Yield the marks inside an optional type, such as those of `Text` in `Text | None`."""
    if typing.get_origin(annotation) is typing.Annotated:
        yield from annotation.__metadata__
    elif typing.get_origin(annotation) is typing.Union:
        for choice in typing.get_args(annotation):
            yield from _marks_in(choice)


def _merged(keys: list[Key]) -> Key:
    said: dict[str, Any] = {}
    for key in keys:
        said |= {name: value for name, value in vars(key).items() if value}
    return dataclasses.replace(_UNMARKED, **said)
