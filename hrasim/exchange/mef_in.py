"""From a model in the Open-PSA Model Exchange Format (MEF) to a study's plain data."""

from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hrasim.errors import StudyError, listed, quoted, unknown
from hrasim.exchange.mef_definitions import REFERENCES, Definitions, body_of, descendants, label_of
from hrasim.exchange.mef_event_trees import EventTreeReader
from hrasim.exchange.mef_expressions import Expressions, medians_note
from hrasim.exchange.mef_files import read_roots
from hrasim.exchange.mef_refusals import Refusals, Refused, unsupported
from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.format.xml_text import Element
from hrasim.notes import Note, Severity

_GATES = {
    "or": {"relation": "serial", "dependence": "none"},
    "and": {"relation": "parallel", "dependence": "none"},
    "atleast": {"relation": "vote"},
    "not": {"relation": "not"},
    "xor": {"relation": "xor"},
}
_NEGATED = {"nand": "and", "nor": "or"}
_LOGIC = "Use and, or, atleast, not, xor, nand and nor gates, over basic and house events."


def read_mef(paths: Sequence[Path]) -> Entry:
    """Read MEF files as one study, in which every value knows the line that it came from."""
    refusals, notes = Refusals(), []
    definitions = Definitions(refusals)
    roots = list(read_roots(paths, refusals))
    for root in roots:
        definitions.collect(root)
    if not refusals.problems:  # A name might have been defined by what was refused.
        definitions.resolve()
    model = _MefModel(definitions, refusals)
    study = Placed() if refusals.problems else model.study(paths[0].stem)
    if refusals.problems:
        raise StudyError(refusals.problems, listed(paths))
    notes += model.expressions.notes
    if model.expressions.with_lognormals:
        text = medians_note(model.expressions.with_lognormals)
        notes.append(Note("lognormal-point", Severity.CAUTION, text))
    if found := [part for root in roots for part in descendants(root) if part.tag == "attributes"]:
        text = "attributes only describe a model, and the study does not keep them."
        notes.append(Note("mef-attributes", Severity.ROUTINE, text, found[0].place))
    return Entry(study, "", "", [], notes)


def _placed(element: Element, **values: Any) -> Placed:
    """Return the values that are not None as a mapping, each placed at the element's line."""
    mapping = Placed()
    for key, value in values.items():
        if value is not None:
            mapping.put(key, value, element.place)
    return mapping


class _MefModel:
    """Turns the definitions of MEF files into a study's tasks, quantities and event trees."""

    def __init__(self, definitions: Definitions, refusals: Refusals) -> None:
        self._definitions, self._refusals = definitions, refusals
        self._events, self._parameters = definitions.events, definitions.parameters
        self._quantities = Placed()
        self._written: set[str] = set()  # the events that are in the study so far
        self._taken: set[str] = set()  # the ids that are in use

    def _unique_name(self, name: str) -> str:
        """Reserve and return an unused id: `name`, or else `name.1`, `name.2` and so on."""
        candidate, number = name, 0
        while candidate in self._taken:
            number += 1
            candidate = f"{name}.{number}"
        self._taken.add(candidate)
        return candidate

    def _add_quantity(self, owner: str, value: Any) -> str:
        """Add a quantity that is named after the event or parameter `owner`, and return its id."""
        name = self._unique_name(owner)
        self._quantities.put(name, value, self._definition_in_hand.place)
        return name

    def study(self, default_title: str) -> Placed:
        self._taken |= self._events.keys()
        parameters = {
            name: (self._unique_name(name), body_of(definition) or definition)
            for name, definition in self._parameters.items()
        }
        self.expressions = Expressions(parameters, self._add_quantity)
        for name, (quantity_id, expression) in parameters.items():
            with self._refusals.recorded():
                self._add_parameter(quantity_id, self._parameters[name], expression)
        reader = EventTreeReader(
            self.expressions, self._add_formula, self._add_expression, self._unique_name
        )
        event_trees = reader.read(self._definitions.of_event_trees, self._refusals)
        tasks = self._trees()
        for name, definition in self._events.items():
            if name not in self._written and not self._refusals.problems:
                with self._refusals.recorded():
                    self._add_unused_event(name, definition)
        sections: dict[str, Any] = {"title": next(iter(self._definitions.titles), default_title)}
        if self._quantities:
            sections["quantities"] = self._quantities
        if tasks:
            sections["tasks"] = tasks
        if event_trees:
            sections["event_trees"] = event_trees
        return Placed(sections)

    def _add_formula(self, name: str, title: str | None, formula: Element) -> str:
        """Return the id of the event that an event tree collects. A nested formula becomes a gate."""
        if formula.tag in REFERENCES:
            return self._referred_to(formula)
        gate, label = self._unique_name(name), Element("label", {}, formula.place, text=title or "")
        self._events[gate] = Element("define-gate", {}, formula.place, [label, formula])
        return gate

    def _add_expression(self, name: str, title: str | None, expression: Element) -> str:
        """Add a basic event whose probability an event tree collects, and return its id."""
        event, label = (
            self._unique_name(name),
            Element("label", {}, expression.place, text=title or ""),
        )
        self._events[event] = Element(
            "define-basic-event", {}, expression.place, [label, expression]
        )
        return event

    def _add_parameter(self, quantity_id: str, definition: Element, expression: Element) -> None:
        self._definition_in_hand = definition
        value = self.expressions.number(expression, quantity_id)
        unit = definition.attributes.get("unit")
        quantity = _placed(definition, value=value, title=label_of(definition), unit=unit)
        self._quantities.put(quantity_id, quantity, definition.place)

    def _add_unused_event(self, name: str, definition: Element) -> None:
        """Keep an event that no tree reaches as a quantity. A gate can be so only through a loop."""
        if definition.tag == "define-gate":
            raise Refused(
                definition, f"the gate {quoted(name)} is in a loop, or only under one. Break it."
            )
        value = self._hep(name, definition)
        quantity = _placed(definition, value=value, title=label_of(definition), kind="probability")
        self._quantities.put(name, quantity, definition.place)

    def _trees(self) -> PlacedList:
        """Return a task tree for each gate that no other gate uses.

        They are built breadth first, so an event is written out where it is nearest to a top.
        """
        gates = {name: event for name, event in self._events.items() if event.tag == "define-gate"}
        used = {
            element.attributes.get("name")
            for gate in gates.values()
            for element in descendants(gate)
        }
        roots = PlacedList()
        waiting = deque(
            (roots, Element("event", {"name": name}, gate.place), name)
            for name, gate in gates.items()
            if name not in used
        )
        while waiting:
            steps, element, parent = waiting.popleft()
            with self._refusals.recorded():
                step, arguments = self._step(element, parent)
                steps.add(step, element.place)
                for argument in arguments:
                    waiting.append((step["steps"], argument, step["id"]))
        return roots

    def _step(self, element: Element, parent: str) -> tuple[Placed, Sequence[Element]]:
        """Return the task for one argument of a gate, and the arguments that become its steps."""
        if element.tag == "constant":
            return _placed(
                element, id=self._unique_name(parent), hep=_boolean_constant(element)
            ), ()
        if element.tag not in REFERENCES:
            return self._gate(_placed(element, id=self._unique_name(parent)), element)
        name = self._referred_to(element)
        definition = self._events[name]
        if name in self._written:
            return _placed(element, same_as=name), ()
        self._written.add(name)
        step = _placed(definition, id=name, title=label_of(definition))
        if definition.tag == "define-gate":
            return self._gate(step, body_of(definition) or definition)
        return Placed(step, _placed(definition, hep=self._hep(name, definition))), ()

    def _referred_to(self, reference: Element) -> str:
        if reference.children:
            raise unsupported(
                reference.children[0], f"<{reference.tag}> only names an event. Close it first."
            )
        name = reference.attributes.get("name", "")
        if name not in self._events:
            advice = "If another file defines it, name that too."
            raise Refused(reference, f"{unknown('event', name, self._events)} {advice}")
        definition, kind = self._events[name], reference.attributes.get("type", reference.tag)
        is_a_stand_in = kind == "basic-event" and definition in self._definitions.stand_ins
        if kind != "event" and definition.tag != f"define-{kind}" and not is_a_stand_in:
            raise Refused(reference, f"{quoted(name)} is not a {kind}. Refer to it as an event.")
        return name

    def _gate(self, step: Placed, formula: Element) -> tuple[Placed, Sequence[Element]]:
        """Add a gate's logic to its task. Return the task, and the arguments that become its steps."""
        if formula.tag in (*REFERENCES, "constant"):  # The gate only passes one event on.
            logic = _placed(formula, **_GATES["or"], steps=PlacedList())
            return Placed(step, logic), [formula]
        if formula.tag in _NEGATED:
            inner = Element(
                _NEGATED[formula.tag], formula.attributes, formula.place, formula.children
            )
            formula = Element("not", {}, formula.place, [inner])
        if formula.tag not in _GATES:
            raise unsupported(formula, _LOGIC)
        if not formula.children:
            raise Refused(formula, f"<{formula.tag}> is empty. Give it events.")
        for key in formula.attributes:
            if key != "min":
                raise Refused(
                    formula, f"hrasim cannot take {quoted(key)} on <{formula.tag}>. Remove it."
                )
        needed = formula.attributes.get("min") if formula.tag == "atleast" else None
        at_least = int(needed) if needed and needed.isdecimal() else needed
        logic = _placed(formula, **_GATES[formula.tag], at_least=at_least, steps=PlacedList())
        return Placed(step, logic), formula.children

    def _hep(self, name: str, definition: Element) -> Any:
        """Return the probability of a basic or house event. A house event is false by default."""
        self._definition_in_hand = definition
        body = body_of(definition)
        if body is None:
            return 0
        if definition.tag == "define-house-event":
            return _boolean_constant(body)
        return self.expressions.probability(body, name)


def _boolean_constant(element: Element) -> int:
    """Return 1 for a <constant> that is true, and 0 for one that is false."""
    value = element.attributes.get("value")
    if element.tag != "constant" or value not in ("true", "false", "1", "0"):
        raise unsupported(element, 'Give <constant value="true"/>, or false.')
    return int(value in ("true", "1"))
