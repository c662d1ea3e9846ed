"""Every input of a study, in a reader's words, with where it comes from."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from hrasim.analyses.levers.view import LeverEffects
from hrasim.analyses.views import Views
from hrasim.format.forms import FORMS
from hrasim.format.keys import CONDITION, FACTOR, OUTPUT, Cell, TableLabels
from hrasim.format.paths import STEPS, children, id_of, item_key, path_of, route_to, value_at
from hrasim.format.phrases import phrase
from hrasim.format.slots import Slot
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.methods.references import TABLE_AUTHORS
from hrasim.parts.event_trees.paths import is_a_title
from hrasim.results.task_tree import gate_in_words
from hrasim.sheets.layouts.task_columns import GATE_COLUMNS
from hrasim.study.keys import STUDY
from hrasim.study.labels import capitalised, comparison_in_words, word_for
from hrasim.study.load import study_from_mapping
from hrasim.study.references import things_in
from hrasim.study.study import model_of
from hrasim.study.unused_inputs import PathKeys, unused_inputs

PUBLISHED, SOURCED, ASSUMED = "published", "given with a source", "assumed"
_NAMES_OF_CHOICES = TABLE_AUTHORS | {
    "dematel": "DEMATEL",
    "pii": "PIIs",
    "evidential": "evidential reasoning",
}
_LONGEST = 110  # characters in one row's value


class Input(NamedTuple):
    section: str
    label: str
    value: str
    status: str
    source: str
    expert: str = ""
    question: str = ""
    """For an expert's answer: its label, without the expert."""


def inputs_of(views: Views) -> list[Input]:
    document = views.study.document
    levers = views[LeverEffects].labels if LeverEffects in views else {}
    conditions = {name: title for name, title in levers.items() if not name.isdecimal()}
    tasks = {str(task["id"]): views.study.label_of(task) for task in _every_task(views.study.tasks)}
    scenarios = {
        name: (scenario or {}).get("title") or ""
        for name, scenario in (document.get("scenarios") or {}).items()
    }
    titles = {
        CONDITION: conditions,
        FACTOR: conditions,
        "task": tasks,
        OUTPUT: tasks,
        "scenario": scenarios,
    }
    sources = {
        path_of(document, route): str(text)
        for path, text in (document.get("sources") or {}).items()
        if (route := route_to(document, path))
    }
    for kind, things in things_in(document).items():
        titles.setdefault(kind, things.titles)
        if things.are_outputs:
            titles[OUTPUT] = things.titles | titles[OUTPUT]
    lister = _Lister(document, titles, sources, _unused_paths(views))
    found = []
    for key, slot in STUDY.keys.items():
        if slot.key.is_metadata or (slot.key.short_for and not isinstance(document.get(key), dict)):
            continue
        section, value = capitalised(slot.label), document.get(key)
        if key == "tasks" and value:
            value = list(_every_task(value))
        for labels, text, status, source in lister.rows(value, (key,), [], ""):
            row = Input(section, capitalised(": ".join(labels)) or section, text, status, source)
            if key == "experts" and labels[1:]:
                row = row._replace(
                    expert=capitalised(labels[0]), question=capitalised(": ".join(labels[1:]))
                )
            found.append(row)
    return found + [
        Input(
            "Published tables",
            name.replace("dematel_fraction", "share of its DEMATEL weight").replace(
                ": pii", ": PII"
            ),
            value.replace("_", " "),
            PUBLISHED,
            source,
        )
        for name, value, source in views.about.published
    ]


def _unused_paths(views: Views) -> set[PathKeys]:
    if not views.study.has_conditions and not views.study.document.get("experts"):
        return set()
    document = {key: value for key, value in views.study.document.items() if key != "variants"}
    return unused_inputs(model_of(study_from_mapping(document)))


def _every_task(steps: list[Any], inherited_source: Any = None) -> Iterator[dict[str, Any]]:
    """Yield each task at any depth, without its steps, and with the nearest source above it."""
    for task in filter(id_of, steps):
        source = task.get("source") or inherited_source
        yield task | {"source": source, STEPS: None}
        yield from _every_task(task.get(STEPS) or [], source)


def _inputs_among(mapping: Mapping[str, Any], slot: Slot) -> dict[str, Any]:
    """Return the keys of a mapping that are given, less its id, title, source and the like."""
    return {
        key: value
        for key, value in mapping.items()
        if value is not None and not (key in slot.keys and _is_no_input(slot, key))
    }


def _is_no_input(owner: Slot, key: str) -> bool:
    declared = owner.keys[key].key
    return declared.is_metadata or declared.is_only_a_name or key == owner.key.short_for


def _needs_rows_of_its_own(slot: Slot) -> bool:
    """Return whether a key holds assessments or a list of things, which read badly inside a row."""
    if slot.cell is not Cell.NESTED:
        return False
    is_a_list_of_things = not slot.holds_names and bool(slot.entry.keys)
    return is_a_list_of_things or bool(slot.key.defines) or slot.key.refers_to == CONDITION


class _Lister:
    def __init__(
        self,
        document: Mapping[str, Any],
        titles: Mapping[str, Mapping[str, str]],
        sources: Mapping[PathKeys, str],
        unused: Collection[PathKeys],
    ) -> None:
        """`titles` is by kind of thing, and then by id."""
        self._document = document
        self._titles, self._sources, self._unused = titles, sources, unused
        self._above_a_special_row = {
            path[:depth] for path in (*sources, *unused) for depth in range(len(path))
        }

    def rows(
        self, value: Any, path: PathKeys, labels: list[str], source: str
    ) -> Iterator[tuple[list[str], str, str, str]]:
        """Split a value until each part is short enough to read, and has one status and source."""
        if value is None or value in ({}, []):
            return
        slot, is_a_section = STUDY.at(path), len(path) == 1
        if isinstance(value, dict) and not slot.holds_names:
            if isinstance(value.get("source"), str | int | float):
                source = str(value["source"]) or source
            if value.get("title") and not is_a_section and path[:-1] != ("tasks",):
                labels = [*labels[:-1], str(value["title"])]
            value = _inputs_among(value, slot)
        source = self._sources.get(path) or source
        if slot.key.table_labels and (table := slot.key.table_labels(self._document, path)):
            for given, text in self._table_rows(value, table):
                yield list(filter(None, [*labels, given])), text, self._status(path, source), source
            return
        is_plain = not isinstance(value, dict | list)
        if is_plain or (not is_a_section and self._is_one_row(value, path)):
            if value != {}:
                yield labels, self._text(value, path), self._status(path, source), source
            return
        for key, child in children(value):
            name = self._label(key, child, slot)
            if slot.name == "comparisons":
                child = child["grades"]
            key = item_key(child, key) if isinstance(key, int) else key
            is_implied = not is_a_section and key in slot.keys and slot.keys[key].key.is_implied
            yield from self.rows(
                child, (*path, key), labels if is_implied else [*labels, name], source
            )

    def _table_rows(self, value: Any, table: TableLabels) -> Iterator[tuple[str, str]]:
        """Yield each row's name, and its entries after the names of their columns."""
        is_bare = not table.rows and not isinstance(value_at(value, [0]), list)
        for name, row in zip(table.rows or [""], [value] if is_bare else value, strict=False):
            entries = zip(table.columns, row if isinstance(row, list) else [row], strict=False)
            yield name, "; ".join(f"{column}: {self._entry(entry)}" for column, entry in entries)

    def _entry(self, entry: Any) -> str:
        """Return a table's entry. A formula that only names an output is given by that output's title."""
        formula = entry.get("formula") if isinstance(entry, dict) else None
        title = self._titles[OUTPUT].get(str(formula))
        return f"the probability of “{title}”" if title else phrase(entry)

    def _status(self, path: PathKeys, source: str) -> str:
        if any(path[: depth + 1] in self._unused for depth in range(len(path))):
            return NOT_USED
        return SOURCED if source else ASSUMED

    def _is_one_row(self, value: Any, path: PathKeys) -> bool:
        """Return whether a list or mapping reads well on one line, and has one status and source."""
        slot = STUDY.at(path)
        keys = set(value) if isinstance(value, dict) and not slot.holds_names else set()
        if len(keys) == 1 and keys <= {*FORMS, "share", "blend"}:
            return True
        is_an_expert = path[0] == "experts" and len(path) == 2
        if is_an_expert or (path[0] == "experts" and slot.name in ("context", "tasks")):
            return False  # Each answer is a cell of the panel's matrix.
        has_a_row_for_each_entry = (
            slot.key.is_implied and slot.holds_names and path[-1] == slot.name
        )
        if has_a_row_for_each_entry or path in self._above_a_special_row:
            return False
        if '"source"' in json.dumps(value):
            return False
        if any(slot.child(key).key.table_labels for key in keys):
            return False
        if not any(isinstance(child, dict | list) for _, child in children(value)):
            return True
        if any(_needs_rows_of_its_own(slot.child(key)) for key in keys):
            return False
        return len(self._text(value, path)) <= _LONGEST

    def _label(self, key: str | int, child: Any, slot: Slot) -> str:
        """Return the words for one key of a mapping, or one item of a list, which stands in `slot`."""
        if slot.name == "comparisons":
            words = comparison_in_words(child)
            if "task" in child:
                return f"{self._named(child['task'], slot.entry.child('task'))}, {words}"
            return words
        if isinstance(key, int):
            item_id = id_of(child)
            return self._named(item_id, slot) if item_id else str(key + 1)
        if key in slot.keys:
            return slot.keys[key].label
        return self._named(key, slot)

    def _named(self, name: object, slot: Slot) -> str:
        """Return a name in `slot` as words. An id takes a title only from its own kind of thing."""
        if title := self._titles.get(slot.kind_named, {}).get(str(name)):
            return title
        if slot.holds_names and slot.kind_named != CONDITION:
            return str(name).replace("_", " ")
        return word_for(name)

    def _text(self, value: Any, path: PathKeys) -> str:
        """Return a value of any depth on one line."""
        slot = STUDY.at(path)
        if isinstance(value, list):
            return ", ".join(
                self._text(item, (*path, item_key(item, place)) if isinstance(item, dict) else path)
                for place, item in enumerate(value)
            )
        if not isinstance(value, dict):
            is_a_word = isinstance(value, str) and not value[:1].isdigit()
            if path[0] == "method" and is_a_word and value in _NAMES_OF_CHOICES:
                return _NAMES_OF_CHOICES[value]
            return self._named(value, slot) if is_a_word else str(value)
        if not slot.holds_names and len(value) == 1 and value.keys() <= FORMS.keys():
            return phrase(value).replace(" |", ",")
        parts = _inputs_among(value, slot)
        texts = []
        if slot.kind_named == OUTPUT:  # The path of a sequence, whose title is in its row's label.
            parts = {key: part for key, part in parts.items() if not is_a_title(key, part)}
        if gate := "relation" in slot.keys and gate_in_words(parts):
            texts.append(f"{gate} its steps")
            parts = {key: part for key, part in parts.items() if key not in GATE_COLUMNS}
        for key, part in parts.items():
            text = self._text(part, (*path, key))
            child = slot.keys.get(key)
            if not (child and child.key.is_implied and child.cell is Cell.VALUE):
                text = f"{self._label(key, part, slot)}: {text}"
            texts.append(text)
        is_flat = not any(isinstance(part, dict | list) for part in parts.values())
        return (", " if is_flat else "; ").join(texts)
