"""A draft's places and things in the words of its forms, and what each pick-list offers."""

import json
from collections import Counter
from functools import cached_property
from typing import Any

from hrasim.format.keys import CONDITION, FACTOR, OUTPUT, PATH, Cell
from hrasim.format.names import Names
from hrasim.format.paths import (
    STEPS,
    Route,
    children,
    id_of,
    mapping_at,
    path_of,
    route_to,
    value_at,
)
from hrasim.format.slots import Slot
from hrasim.methods.base import NoMethod, Options
from hrasim.methods.conditions import Graded
from hrasim.methods.registry import METHODS
from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import BASELINE
from hrasim.sheets.layouts.references import is_reference
from hrasim.study.help import step_words_for
from hrasim.study.keys import STUDY
from hrasim.study.labels import capitalised, comparison_in_words, word_for
from hrasim.study.study import Study, model_of
from hrasim.workbench.outline import StudyOutline

Choices = dict[str, str]
"""What can be written, each with the words that stand for it."""

LEFT_BLANK = "Conditions left blank"
_NOUNS = {"scenario": "option", "evidence": "piece of evidence"}


def title_of(name: Any, thing: Any) -> str:
    """Return a thing's title, after its id if that is an outline number, or else its id."""
    name, title = str(name), str(value_at(thing, ["title"]) or "")
    return f"{name} {title}".strip() if name[:1].isdigit() else title or name


def _plain_label(name: str, owner: Slot) -> str:
    """A term or a group of the study's own goes by its name. Any other word is made readable."""
    is_its_own = owner.is_a_mapping_by_names and (owner.is_required or not owner.kind_named)
    return name if is_its_own else capitalised(word_for(name))


def noun_for(slot: Slot) -> str:
    """Return what one item of a list or mapping is called."""
    kind = "" if slot.kind_named == PATH or slot.is_required else slot.kind_named
    return _NOUNS.get(kind, kind) or slot.label.split(" of ")[0].removesuffix("s") or "entry"


class Vocabulary:
    def __init__(self, outline: StudyOutline, last_sound: Study | None) -> None:
        """Outputs and factors that parts work out are known only from a study with no problems."""
        self._outline, self._data, self._last_sound = outline, outline.data, last_sound

    @cached_property
    def _things(self) -> dict[str, Choices]:
        """The things of each kind that the baseline defines."""
        found: dict[str, Choices] = {"scenario": {}}

        def collect(node: Any, slot: Slot) -> None:
            for key, child in children(node):
                name = id_of(child) if isinstance(key, int) else key
                if slot.key.defines and name:
                    found.setdefault(slot.key.defines, {})[name] = title_of(name, child)
                    if slot.key.are_outputs:
                        found.setdefault(OUTPUT, {})[name] = title_of(name, child)
                if isinstance(child, dict | list) and key != "set":
                    collect(child, slot.child(key))

        in_sheets = [key for key, section in self._data.items() if is_reference(section)]
        as_read = (
            json.loads(model_of(self._last_sound).document)
            if in_sheets and self._last_sound
            else {}
        )
        collect(self._data | {key: as_read.get(key) for key in in_sheets}, STUDY)
        worked_out = model_of(self._last_sound).quantities if self._last_sound else {}
        for name, quantity in worked_out.items():
            found.setdefault(OUTPUT, {}).setdefault(name, quantity.title)
        return {kind: _told_apart(choices) for kind, choices in found.items()}

    @cached_property
    def _factors(self) -> Choices:
        found = {"cpcs": "All the conditions", **self._outline.conditions_on_offer(())}
        for scenario in model_of(self._last_sound).scenarios.values() if self._last_sound else ():
            for factor in Evaluation.factor_inventory(scenario).columns.values():
                if factor.has_order:
                    found.setdefault(factor.name, factor.title)
        return _told_apart(found)

    @cached_property
    def _paths(self) -> Choices:
        """Every option of the method, and every input that the baseline gives."""
        routes: list[Route] = [("method", key) for key in self._outline.keys(("method",))]
        for route in self._outline.walk():
            if not route or route[0] in ("variants", "sources", "method"):
                continue
            is_in_one_field = self._outline.slot(route[:-1]).cell is not Cell.NESTED
            is_a_key = route[-1] in self._outline.slot(route[:-1]).keys
            if not self._outline.slot(route).key.is_metadata and (is_a_key or not is_in_one_field):
                routes.append(route)
        return _told_apart({"/".join(path_of(self._data, r)): self.place(r) for r in routes})

    def choices(self, route: Route) -> Choices:
        """Return what the value at a route may name, or what its entries may go by."""
        slot = self._outline.slot(route)
        kind = slot.key.refers_to
        if kind == CONDITION:
            has_tables = slot.entry_of_dict and slot.entry_of_dict.key.table
            others = {"others": "All other conditions"} if has_tables else {}
            return self._outline.conditions_on_offer(route) | others
        if kind == FACTOR:
            return self._factors
        if kind == PATH:
            return self._paths
        if kind == "scenario" and slot.default == BASELINE:
            return {BASELINE: "The baseline", **self._things["scenario"]}
        if kind and slot.name != "formula":
            things = self._things.get(kind, {})
            return {
                name: title for name, title in things.items() if (kind, name) != self._owner(route)
            }
        return self._words(route, slot)

    def _owner(self, route: Route) -> tuple[str, Any]:
        """Return the kind and name of the thing that a key belongs to, which it cannot name."""
        return self._outline.slot(route[:-2]).key.defines, route[-2] if route[1:] else None

    def _words(self, route: Route, slot: Slot) -> Choices:
        if slot.name == "name" and self._outline.slot(route[:-1]).name == "method":
            return {name: name for name in METHODS}
        method = self._outline.method(route) or NoMethod(Options(name=NoMethod.NAME))
        if route[1:] and self._outline.slot(route[:-1]).key.refers_to == CONDITION:
            condition = method.conditions.get(method.condition_names.find(str(route[-1])) or "")
            levels = condition.levels if isinstance(condition, Graded) else ()
            return {level: capitalised(word_for(level)) for level in levels}
        titles = {**method.step_choices(), **method.other_choices()}.get(slot.name, {})
        return {
            word: f"{word}: {titles[word]}" if titles.get(word) else word_for(word)
            for word in titles or step_words_for(slot, method)
        }

    def label(self, route: Route) -> str:
        """Return the words for the last step of a route."""
        key, owner = route[-1], self._outline.slot(route[:-1])
        value = value_at(self._data, route)
        if isinstance(key, int):
            if isinstance(value, dict) and "same_as" in value:
                repeated = value["same_as"] or "which step?"
                return f"Again: {self._things.get('task', {}).get(str(repeated), repeated)}"
            if owner.cell.holds_ids:
                return self.choices(route[:-1]).get(str(value), str(value))
            if owner.name == "comparisons" and {"more", "less"} <= mapping_at(value, ()).keys():
                return comparison_in_words(value)
            if owner.key.is_one_for_each and key < len(titles := self.choices(route[:-1])):
                return list(titles.values())[key]
            if owner.entry.child("id").is_required and (name := id_of(value)):
                return title_of(name, value)
            return f"{capitalised(noun_for(owner))} {key + 1}"
        if key == owner.key.short_for:
            return capitalised(owner.label)
        if key == "others" and owner.name == "context":
            return LEFT_BLANK
        if key in owner.keys:
            return capitalised(self._outline.slot(route).label)
        if owner.key.defines:
            return title_of(key, value)
        if owner.key.refers_to == PATH:
            return self.place_of_path(key)
        choices = self.choices(route[:-1]) if route[1:] else {}
        return choices.get(Names("", choices).find(key) or key) or _plain_label(key, owner)

    def place(self, route: Route) -> str:
        """Return a route as the labels that lead to it. A step goes by its own title alone."""
        labels: list[str] = []
        for depth, key in enumerate(route, start=1):
            if key == STEPS and route[depth:]:
                labels.pop()
            else:
                labels.append(self.label(route[:depth]))
        return " › ".join(dict.fromkeys(labels))

    def place_of_path(self, path: str) -> str:
        return self.place(route_of(self._data, path))


def route_of(data: Any, path: str) -> Route:
    """Return the route that a path stands for. It may lead beyond what the study has."""
    keys = [key for key in path.split("/") if key]
    for size in range(len(keys), 0, -1):
        found = route_to(data, "/".join(keys[:size]))
        if found is not None:
            return (*found, *_beyond(value_at(data, found), keys[size:]))
    return tuple(keys)


def _beyond(node: Any, keys: list[str]) -> Route:
    """Follow the rest of a path, in which even an item that has an id may go by its place."""
    if keys and isinstance(node, list) and keys[0] in map(str, range(len(node))):
        return (int(keys[0]), *route_of(node[int(keys[0])], "/".join(keys[1:])))
    return tuple(keys)


def _told_apart(choices: Choices) -> Choices:
    """Return choices in which a title that several have is followed by each one's name."""
    uses = Counter(choices.values())
    return {
        name: title if uses[title] == 1 else f"{title} ({name})" for name, title in choices.items()
    }
