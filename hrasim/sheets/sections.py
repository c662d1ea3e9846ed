"""Work out, from the declared keys, which sections of a study can be sheets, and their columns.

A section is a list of things, or a mapping from names to things. Its sheet has a row for each thing,
a column that names it and each thing that it is nested in, and a column for each of its plain keys.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from hrasim.format.forms import FORMS
from hrasim.format.keys import Cell
from hrasim.format.names import squashed
from hrasim.format.slots import UNDECLARED, Slot
from hrasim.sheets.headers import NOTES

Keys = tuple[str, ...]
_DEEPEST = 4


class StudySection(NamedTuple):
    owner: "StudySection | None"
    """The section of the things that this one is nested in."""
    keys: Keys
    """They lead to the list or mapping, from the study or from one of the owner's things."""
    slot: Slot
    id_column: str
    """It is empty for a list whose items need no id."""
    columns: dict[str, Keys]
    """The keys that lead from a thing to each column's value. With none, the thing is the value."""

    @property
    def is_a_list(self) -> bool:
        return not self.slot.is_a_mapping_by_names

    @property
    def holds_plain_values(self) -> bool:
        return () in self.columns.values()

    @property
    def lineage(self) -> list["StudySection"]:
        """The sections that it is nested in, outermost first, and then itself."""
        return [*self.owner.lineage, self] if self.owner else [self]

    @property
    def all_keys(self) -> Keys:
        """The keys from the study to it, without the ids between them."""
        return tuple(key for section in self.lineage for key in section.keys)

    @property
    def id_columns(self) -> list[str]:
        return [section.id_column for section in self.lineage if section.id_column]

    def slot_of(self, column: str) -> Slot:
        return self.slot.entry.at(self.columns[column])


def sections_of(root: Slot, without: Collection[Keys]) -> list[StudySection]:
    """Return each section before those nested in it. `without` has the `all_keys` of any to skip."""
    return list(_sections_in(None, root, without))


def plain_keys(slot: Slot, above: Keys = ()) -> Iterator[tuple[Keys, Slot]]:
    """Yield the keys of a mapping, and those of the fixed mappings inside it in place of their own."""
    for name, child in slot.keys.items():
        is_a_fixed_mapping = child.cell is Cell.NESTED and child.entry is UNDECLARED
        if not is_a_fixed_mapping:
            yield (*above, name), child
        elif len(above) < _DEEPEST:
            yield from plain_keys(child, (*above, name))


def _sections_in(
    owner: StudySection | None, root: Slot, without: Collection[Keys]
) -> Iterator[StudySection]:
    above = owner.all_keys if owner else ()
    for keys, slot in _keys_of_a_thing(owner.slot, root) if owner else plain_keys(root):
        if (*above, keys[0]) in without:
            continue
        if section := _section(owner, keys, slot, root):
            yield section
            if section.id_column and len(section.lineage) < _DEEPEST:
                yield from _sections_in(section, root, without)


def _keys_of_a_thing(section: Slot, root: Slot) -> Iterator[tuple[Keys, Slot]]:
    """Yield the keys that may get a column or a sheet. A scenario's changes to the study get neither."""
    for keys, slot in plain_keys(section.entry):
        is_a_change = section.key.defines == "scenario" and keys[0] in root.keys
        is_a_short_form = keys[0] in FORMS and slot.cell is section.entry.cell is Cell.VALUE
        if slot.key.is_metadata or not (is_a_change or is_a_short_form):
            yield keys, slot


def _section(owner: StudySection | None, keys: Keys, slot: Slot, root: Slot) -> StudySection | None:
    """Return the section under a key, or None if rows and columns cannot hold what is there."""
    entry = slot.entry
    if slot.cell is not Cell.NESTED or entry is UNDECLARED:
        return None
    if not entry.keys and (entry.cell is Cell.NESTED or not slot.is_a_mapping_by_names):
        return None
    id_column, owner_columns = _id_column(slot), owner.id_columns if owner else []
    if id_column in (*owner_columns, NOTES):
        return None
    columns: dict[str, Keys] = {}
    if not entry.keys:  # Sources are by path, and each is a source. A term is a word for a value.
        columns[_singular(slot.name) if slot.key.refers_to else "value"] = ()
    taken = {NOTES, *map(squashed, [*owner_columns, id_column])}
    for path, child in _keys_of_a_thing(slot, root):
        name = "_".join(reversed(path))  # as in initial_cost
        is_the_id = path == ("id",) and bool(id_column) and not slot.is_a_mapping_by_names
        if child.cell is not Cell.NESTED and not is_the_id and squashed(name) not in taken:
            columns[name] = path
            taken.add(squashed(name))
    return StudySection(owner, keys, slot, id_column, columns)


def _id_column(slot: Slot) -> str:
    """Name the column of ids after the kind of thing, unless the sheet is called that already."""
    if not slot.is_a_mapping_by_names and not slot.entry.child("id").is_required:
        return ""
    kind = slot.kind_named or _singular(slot.name)
    return "id" if kind == slot.name else kind.replace(" ", "_")


def _singular(key: str) -> str:
    return key.removesuffix("s")
