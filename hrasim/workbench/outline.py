"""What the format allows at each place of a draft, given its methods, however unfinished it is."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from hrasim.format.entries import Entry
from hrasim.format.forms import FORMS
from hrasim.format.names import Names
from hrasim.format.paths import STEPS, Route, children, mapping_at, route_to, value_at, written_out
from hrasim.format.plain import from_python
from hrasim.format.slots import Slot
from hrasim.format.terms import using_terms
from hrasim.methods.base import Method, Options
from hrasim.parts.tasks.keys import LEAF_KEYS, STEP_KEYS, RepeatFields
from hrasim.parts.tasks.method import as_options, merged_options, read_method
from hrasim.parts.tasks.method_families import are_of_two_families, method_named, step_fields_in
from hrasim.parts.tasks.task import STEP_COUNTS
from hrasim.sheets.layouts.references import is_reference
from hrasim.sheets.layouts.user_tables import read_own_tables
from hrasim.study.keys import STUDY
from hrasim.workbench.draft import Data, Draft

_GATE_KEYS = ("relation", "dependence", "at_least")


class StudyOutline:
    """It is about one revision of the draft."""

    def __init__(self, draft: Draft, data: Data | None = None) -> None:
        """Give `data` to ask about a change that has not been made yet."""
        self._draft = draft
        self.data: Data = (draft.data or {}) if data is None else data
        self._methods: dict[Route, Method | None] = {}

    def value(self, route: Route) -> Any:
        """Return the value at a route, also where its owner is written in a short form."""
        owner = self.slot(route[:-1])
        if route and owner.key.short_for:
            return value_at(written_out(value_at(self.data, route[:-1]), owner), route[-1:])
        return value_at(self.data, route)

    def slot(self, route: Route) -> Slot:
        """Return a route's slot. Under `method`, the keys are those of the method that is chosen."""
        slot = STUDY
        for depth, key in enumerate(route):
            slot = slot.entry_of_dict or slot.child(key)
            if slot.name == "method":
                chosen = self.method_class(route[: depth + 1])
                slot = Slot(chosen.option_fields if chosen else Options, slot.key, slot.name)
        return slot

    def changed_route(self, route: Route) -> Route | None:
        """For a place in a scenario or a variant, return the baseline's place that it changes."""
        if route[:1] == ("scenarios",) and route[2:] and route[2] in STUDY.keys:
            if not self.slot(route[:3]).key.is_metadata:
                return route_to(self.data, "/".join(map(str, route[2:])))
        elif route[:1] == ("variants",) and len(route) == 4:  # A value is replaced whole.
            return route_to(self.data, str(route[3]))
        return None

    def options_at(self, route: Route) -> dict[str, Any]:
        """Return the method's options that hold at a route: the study's, with any changes there."""
        options = self._written_options(("method",))
        changes = self._written_options((*self._owner_of_method(route), "method"))
        is_replaced_whole = self._owner_of_method(route)[:1] == ("variants",)
        if is_replaced_whole or are_of_two_families(method_named(options), method_named(changes)):
            return changes
        return dict(merged_options(options, changes))

    def _written_options(self, route: Route) -> dict[str, Any]:
        return dict(mapping_at(written_out(value_at(self.data, route), STUDY.keys["method"]), ()))

    def _owner_of_method(self, route: Route) -> Route:
        """Return the scenario or the variant's changes that a route lies in, if they have a method."""
        for owner in (route[:2], route[:3]):
            if route[:1] in (("scenarios",), ("variants",)) and value_at(
                self.data, (*owner, "method")
            ):
                return owner
        return ()

    def method_class(self, route: Route = ()) -> type[Method] | None:
        return method_named(self.options_at(route))

    def method(self, route: Route = ()) -> Method | None:
        """Return the method that holds at a route, or None while its options cannot be read."""
        owner = self._owner_of_method(route)
        if owner not in self._methods:
            with self._draft.confined(), using_terms(self.data.get("terms")):
                self._methods[owner] = read_method(self._method_entry(route))
        return self._methods[owner]

    def conditions_on_offer(self, route: Route) -> dict[str, str]:
        """Return the title of each condition that a route may name."""
        chosen = self.method_class(route)
        if chosen and "method" in route:
            with self._draft.confined():
                if offered := chosen.conditions_on_offer(self._method_entry(route)):
                    return dict(offered)
        method = self.method(route)
        return {name: each.title for name, each in method.conditions.items()} if method else {}

    def _method_entry(self, route: Route) -> Entry:
        options = self.options_at(route) or None
        study = Entry(from_python({"method": options}), "", "", [], [])
        read_own_tables(study, (self._draft.file or self._draft.folder / "study").parent)
        return as_options(study["method"])

    @cached_property
    def _step_keys(self) -> set[str]:
        """The keys that describe a step, under any method that the study uses."""
        return {key for fields in step_fields_in(self.data) for key in fields.model_fields}

    def keys(self, route: Route) -> list[str]:
        """Return the keys that the mapping at a route can use, in the order of their declaration."""
        slot = self.slot(route)
        keys = [key for key in slot.keys if key not in FORMS or key == "formula"]
        if "same_as" in mapping_at(self.data, route) and "same_as" in keys:
            return list(RepeatFields.model_fields)
        keys = [key for key in keys if key in self._step_keys or key not in STEP_KEYS]
        return self._keys_of_task(route, keys) if STEPS in slot.keys else keys

    def _keys_of_task(self, route: Route, keys: list[str]) -> list[str]:
        """A task with steps has a gate, and one without has a judgement."""
        original = self.changed_route(route)
        task = (mapping_at(self.data, original) if original else {}) | mapping_at(self.data, route)
        left_out = {"same_as"}
        if isinstance(route[-1], str):
            left_out.add("id")
        if task.get(STEPS) is not None:
            left_out |= {"hep", *LEAF_KEYS}
        else:
            left_out |= set(_GATE_KEYS)
        if str(task.get("relation")).lower() != "vote":
            left_out.add("at_least")
        if str(task.get("relation")).lower() in STEP_COUNTS and task.get("dependence") is None:
            left_out.add("dependence")
        judgement = [key for key in keys if key in STEP_KEYS]
        in_order = dict.fromkeys(["id", "title", *judgement, *keys])
        return [key for key in in_order if key not in left_out]

    def stray_keys(self, route: Route) -> list[str]:
        """Return the keys of the mapping at a route that it cannot use."""
        slot, written = self.slot(route), mapping_at(self.data, route)
        if slot.name == "context":
            return self._stray_conditions(route)
        if not slot.keys or is_reference(written):
            return []
        usable = {*self.keys(route), *(key for key in slot.keys if key in FORMS)}
        return [key for key in written if key not in usable]

    def _stray_conditions(self, route: Route) -> list[str]:
        method = self.method(route)
        if method is None:
            return []
        names = Names("", ["others"] if method.conditions else [])
        return [
            key
            for key in mapping_at(self.data, route)
            if not method.condition_names.find(key) and not names.find(key)
        ]

    def walk(self, route: Route = ()) -> Iterator[Route]:
        """Yield the route of every value, each before what it holds, but for those in sheets."""
        yield route
        node = value_at(self.data, route)
        if not is_reference(node):
            for key, _ in children(node):
                yield from self.walk((*route, key))
