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
    """Every value is placed at the line that it came from."""
    model = _Model()
    for path in paths:
        try:
            root = parse_xml(read_bytes(path), path.name)
        except Invalid as fault:
            raise StudyError([Problem("", "", str(fault))], str(path)) from None
        with model.noting():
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
    mapping = Placed()
    for key, value in values.items():
        if value is not None:
            mapping.put(key, value, element.place)
    return mapping


def _label(element: Element) -> str | None:
    return (
        " ".join(
            word for own in element.children if own.tag == "label" for word in own.text.split()
        )
        or None
    )


def _body(element: Element) -> Element | None:
    """What a definition holds, beside its label."""
    parts = [own for own in element.children if own.tag != "label"]
    for own in parts:
        if own.tag == "attributes" or own is not parts[0]:
            raise unsupported(
                own, "A definition takes a label, and one formula or expression. Remove this."
            )
    return parts[0] if parts else None


class _Model:
    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._titles: list[str] = []
        self._quantities = Placed()
        self._written: set[str] = set()
        self._taken: set[str] = set()

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            self.problems.append(Problem(refusal.element.place, "", str(refusal)))

    def collect(self, container: Element) -> None:
        if container.tag != "model-data":
            self._titles += filter(None, [_label(container) or container.attributes.get("name")])
        for element in container.children:
            with self.noting():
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
        known, name = (
            self._events if element.tag in _EVENTS else self._parameters,
            element.attributes.get("name"),
        )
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

    def _fresh(self, name: str) -> str:
        found, number = name, 0
        while found in self._taken:
            found = f"{name}.{(number := number + 1)}"
        self._taken.add(found)
        return found

    def _add_quantity(self, owner: str, value: Any) -> str:
        self._quantities.put(name := self._fresh(owner), value, self._at.place)
        return name

    def study(self, stem: str) -> Placed:
        self._taken |= self._events.keys()
        names = {name: self._fresh(name) for name in self._parameters}
        bodies = {name: (names[name], _body(own) or own) for name, own in self._parameters.items()}
        self.expressions = Expressions(bodies, self._add_quantity)
        for name, element in self._parameters.items():
            with self.noting():
                self._at, unit = element, element.attributes.get("unit")
                value = self.expressions.number(bodies[name][1], names[name])
                self._quantities.put(
                    names[name],
                    _placed(element, value=value, title=_label(element), unit=unit),
                    element.place,
                )
        tasks = self._trees()
        for name, element in self._events.items():  # Those that no gate uses are kept too.
            with self.noting():
                if name not in self._written and element.tag == "define-gate":
                    raise Refused(
                        element,
                        f"the gate {quoted(name)} is in a loop, or only under one. Break it.",
                    )
                if name not in self._written:
                    own = _placed(
                        element,
                        value=self._hep(name, element),
                        title=_label(element),
                        kind="probability",
                    )
                    self._quantities.put(name, own, element.place)
        study = Placed({"title": self._titles[0] if self._titles else stem})
        return Placed(
            study,
            {key: own for key, own in [("quantities", self._quantities), ("tasks", tasks)] if own},
        )

    def _trees(self) -> PlacedList:
        """Level by level, so that each event is written where it is nearest to a top."""
        gates = {name: own for name, own in self._events.items() if own.tag == "define-gate"}
        used = {own.attributes.get("name") for gate in gates.values() for own in _under(gate)}
        roots = PlacedList()
        waiting = deque(
            (roots, Element("event", {"name": n}, own.place), n)
            for n, own in gates.items()
            if n not in used
        )
        while waiting:
            steps, element, parent = waiting.popleft()
            with self.noting():
                step, arguments = self._step(element, parent)
                steps.add(step, element.place)
                waiting += ((step["steps"], argument, step["id"]) for argument in arguments)
        return roots

    def _step(self, element: Element, parent: str) -> tuple[Placed, Sequence[Element]]:
        if element.tag == "constant":
            return _placed(element, id=self._fresh(parent), hep=_truth(element)), ()
        if element.tag not in _REFERENCES:
            return self._gate(_placed(element, id=self._fresh(parent)), element)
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
        passes_on = formula.tag in (*_REFERENCES, "constant")
        if not passes_on and formula.tag not in _GATES:
            raise unsupported(formula, _LOGIC)
        if not passes_on and not formula.children:
            raise Refused(formula, f"<{formula.tag}> is empty. Give it events.")
        for key in formula.attributes.keys() - {"min"} if not passes_on else ():
            raise Refused(
                formula, f"hrasim cannot take {quoted(key)} on <{formula.tag}>. Remove it."
            )
        needed = formula.attributes.get("min") if formula.tag == "atleast" else None
        keys = _GATES["or" if passes_on else formula.tag]
        own = _placed(
            formula,
            **keys,
            at_least=int(needed) if needed and needed.isdecimal() else needed,
            steps=PlacedList(),
        )
        return Placed(step, own), [formula] if passes_on else formula.children

    def _hep(self, name: str, definition: Element) -> Any:
        self._at, body = definition, _body(definition)
        if body is None or definition.tag == "define-house-event":
            return _truth(body) if body else 0
        return self.expressions.probability(body, name)


def _under(element: Element) -> Iterator[Element]:
    for child in element.children:
        yield child
        yield from _under(child)


def _truth(element: Element) -> int:
    if element.tag != "constant" or element.attributes.get("value") not in (
        "true",
        "false",
        "1",
        "0",
    ):
        raise unsupported(element, 'Give <constant value="true"/>, or false.')
    return int(element.attributes["value"] in ("true", "1"))
