"""From fault trees in the Open-PSA Model Exchange Format (MEF) to a study's plain data."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hrasim.errors import Problem, StudyError, listed, quoted, unknown
from hrasim.exchange.mef_expressions import Expressions, Refused, medians_note, unsupported
from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.files import read_bytes
from hrasim.format.xml_text import Element, parse_xml
from hrasim.notes import Note, Severity

_CONTAINERS = ("define-fault-tree", "model-data")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_GATES = {
    "or": {"relation": "serial", "dependence": "none"},
    "and": {"relation": "parallel", "dependence": "none"},
    "atleast": {"relation": "vote"},
}
_LOGIC = "Use and, or and atleast gates, over basic and house events."


def read_mef(paths: Sequence[Path]) -> Entry:
    """Read MEF files as one study, in which every value knows the line that it came from."""
    model = _MefModel()
    for path in paths:
        try:
            root = parse_xml(read_bytes(path), path.name)
        except Invalid as fault:
            raise StudyError([Problem("", "", str(fault))], str(path)) from None
        with model.recording_refusals():
            if root.tag != "opsa-mef":
                raise Refused(
                    root,
                    f"found <{root.tag}>. Give an Open-PSA file, which starts with <opsa-mef>.",
                )
            model.collect(root)
    study = model.study(paths[0].stem) if not model.problems else Placed()
    if model.problems:
        raise StudyError(model.problems, listed(paths))
    notes = model.expressions.notes
    if model.expressions.with_lognormals:
        text = medians_note(model.expressions.with_lognormals)
        notes.append(Note("lognormal-point", Severity.CAUTION, text))
    return Entry(study, "", "", [], notes)


def _placed(element: Element, **values: Any) -> Placed:
    """Return the values that are not None as a mapping, each placed at the element's line."""
    mapping = Placed()
    for key, value in values.items():
        if value is not None:
            mapping.put(key, value, element.place)
    return mapping


def _label(element: Element) -> str | None:
    """Return the text of an element's labels on one line, or None if it has none."""
    text = " ".join(child.text for child in element.children if child.tag == "label")
    return " ".join(text.split()) or None


def _body(definition: Element) -> Element | None:
    """Return the one formula or expression of a definition, or None if it has only a label."""
    parts = [child for child in definition.children if child.tag != "label"]
    for part in parts:
        if part.tag == "attributes" or part is not parts[0]:
            raise unsupported(
                part, "A definition takes a label, and one formula or expression. Remove this."
            )
    return parts[0] if parts else None


class _MefModel:
    """Collects the definitions of MEF files, and turns them into a study's tasks and quantities."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._titles: list[str] = []
        self._quantities = Placed()
        self._written: set[str] = set()  # the events that are in the study so far
        self._taken: set[str] = set()  # the ids that are in use

    @contextmanager
    def recording_refusals(self) -> Iterator[None]:
        """Record a refusal as a problem and go on, so that all are reported at once."""
        try:
            yield
        except Refused as refusal:
            self.problems.append(Problem(refusal.element.place, "", str(refusal)))

    def collect(self, container: Element) -> None:
        title = _label(container) or container.attributes.get("name")
        if title and container.tag != "model-data":
            self._titles.append(title)
        for element in container.children:
            with self.recording_refusals():
                if element.tag in _CONTAINERS and container.tag == "opsa-mef":
                    self.collect(element)
                elif element.tag in (*_EVENTS, "define-parameter"):
                    self._define(element)
                elif element.tag != "label":
                    raise unsupported(
                        element,
                        "It reads fault trees, with their gates, events and parameters. Remove the rest.",
                    )

    def _define(self, element: Element) -> None:
        known = self._events if element.tag in _EVENTS else self._parameters
        name = element.attributes.get("name")
        if not name:
            raise Refused(element, f"<{element.tag}> has no name. Give it one.")
        if name in known:
            raise Refused(
                element, f"{quoted(name)} is also defined on {known[name].place}. Keep one."
            )
        if element.attributes.get("role", "public") != "public":
            raise Refused(
                element, f"hrasim has no private names. Make {quoted(name)} public, and unique."
            )
        if _body(element) is None and element.tag != "define-house-event":
            raise Refused(element, f"{quoted(name)} has no value. Give it one.")
        known[name] = element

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
            name: (self._unique_name(name), _body(definition) or definition)
            for name, definition in self._parameters.items()
        }
        self.expressions = Expressions(parameters, self._add_quantity)
        for name, (quantity_id, expression) in parameters.items():
            with self.recording_refusals():
                self._add_parameter(quantity_id, self._parameters[name], expression)
        tasks = self._trees()
        for name, definition in self._events.items():
            if name not in self._written:
                with self.recording_refusals():
                    self._add_unused_event(name, definition)
        sections: dict[str, Any] = {"title": self._titles[0] if self._titles else default_title}
        if self._quantities:
            sections["quantities"] = self._quantities
        if tasks:
            sections["tasks"] = tasks
        return Placed(sections)

    def _add_parameter(self, quantity_id: str, definition: Element, expression: Element) -> None:
        self._definition_in_hand = definition
        value = self.expressions.number(expression, quantity_id)
        unit = definition.attributes.get("unit")
        quantity = _placed(definition, value=value, title=_label(definition), unit=unit)
        self._quantities.put(quantity_id, quantity, definition.place)

    def _add_unused_event(self, name: str, definition: Element) -> None:
        """Keep an event that no tree reaches as a quantity. A gate can be so only through a loop."""
        if definition.tag == "define-gate":
            raise Refused(
                definition, f"the gate {quoted(name)} is in a loop, or only under one. Break it."
            )
        value = self._hep(name, definition)
        quantity = _placed(definition, value=value, title=_label(definition), kind="probability")
        self._quantities.put(name, quantity, definition.place)

    def _trees(self) -> PlacedList:
        """Return a task tree for each gate that no other gate uses.

        They are built breadth first, so an event is written out where it is nearest to a top.
        """
        gates = {name: event for name, event in self._events.items() if event.tag == "define-gate"}
        used = {
            element.attributes.get("name")
            for gate in gates.values()
            for element in _descendants(gate)
        }
        roots = PlacedList()
        waiting = deque(
            (roots, Element("event", {"name": name}, gate.place), name)
            for name, gate in gates.items()
            if name not in used
        )
        while waiting:
            steps, element, parent = waiting.popleft()
            with self.recording_refusals():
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
        if element.tag not in _REFERENCES:
            return self._gate(_placed(element, id=self._unique_name(parent)), element)
        if element.children:
            raise unsupported(
                element.children[0], f"<{element.tag}> only names an event. Close it first."
            )
        name = element.attributes.get("name")
        if name not in self._events:
            raise Refused(
                element,
                unknown("event", name, self._events)
                + " If another file defines it, name that too.",
            )
        definition, kind = self._events[name], element.attributes.get("type", element.tag)
        if kind != "event" and definition.tag != f"define-{kind}":
            raise Refused(element, f"{quoted(name)} is not a {kind}. Refer to it as an event.")
        if name in self._written:
            return _placed(element, same_as=name), ()
        self._written.add(name)
        step = _placed(definition, id=name, title=_label(definition))
        if definition.tag == "define-gate":
            return self._gate(step, _body(definition) or definition)
        return Placed(step, _placed(definition, hep=self._hep(name, definition))), ()

    def _gate(self, step: Placed, formula: Element) -> tuple[Placed, Sequence[Element]]:
        """Add a gate's logic to its task. Return the task, and the arguments that become its steps."""
        if formula.tag in (*_REFERENCES, "constant"):  # The gate only passes one event on.
            logic = _placed(formula, **_GATES["or"], steps=PlacedList())
            return Placed(step, logic), [formula]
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
        body = _body(definition)
        if body is None:
            return 0
        if definition.tag == "define-house-event":
            return _boolean_constant(body)
        return self.expressions.probability(body, name)


def _descendants(element: Element) -> Iterator[Element]:
    for child in element.children:
        yield child
        yield from _descendants(child)


def _boolean_constant(element: Element) -> int:
    """Return 1 for a <constant> that is true, and 0 for one that is false."""
    value = element.attributes.get("value")
    if element.tag != "constant" or value not in ("true", "false", "1", "0"):
        raise unsupported(element, 'Give <constant value="true"/>, or false.')
    return int(value in ("true", "1"))
