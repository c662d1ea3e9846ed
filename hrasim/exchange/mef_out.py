"""From a study's baseline to fault trees and event trees in Open-PSA MEF."""

import dataclasses
import json
import math
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hrasim.analyses.common.public import quietly
from hrasim.analyses.simulate.compute import simulate
from hrasim.errors import StudyError, listed, printable, quoted
from hrasim.exchange.mef_expressions import FUNCTIONS, OPERATORS, medians_note
from hrasim.exchange.mef_names import mef_name
from hrasim.methods.panel import Question
from hrasim.model.decision_diagrams import NOT, XOR
from hrasim.model.logic import Node
from hrasim.model.scenario import BASELINE
from hrasim.output.spreadsheets import for_xml
from hrasim.parts.event_trees.paths import Fork, Path, barriers_of, forks_of
from hrasim.parts.event_trees.sequences import EventTree, EventTrees
from hrasim.parts.quantities import OwnQuantities
from hrasim.parts.tasks.keys import StudyKeys
from hrasim.parts.tasks.task import Task
from hrasim.parts.tasks.trees import Trees
from hrasim.study.keys import STUDY
from hrasim.study.study import Study, model_of
from hrasim.uncertainty import distributions as d
from hrasim.uncertainty.formula import NAME, NUMBER, Formula, Term

_TAGS = (
    {sign: tag for tag, sign in OPERATORS.items()}
    | {name: name for name in (*FUNCTIONS, "min", "max")}
    | {"-": "neg"}
)
_EXPRESSED = {"quantities", "terms", "event_trees", *StudyKeys.model_fields}
"""The sections that the file holds, if only through a mean. A warning names any other."""


class _NotInMef(Exception):
    pass


def mef_text(study: Study) -> tuple[bytes, list[str]]:
    """Return the file, and notes on what it loses."""
    writer = _Writer(study)
    return writer.text(), list(writer.notes())


def _element(tag: str, *children: Element | float, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(
        c if isinstance(c, Element) else Element("float", value=repr(float(c))) for c in children
    )
    return element


class _Writer:
    def __init__(self, study: Study) -> None:
        self._model = model_of(study)
        parts = self._model.baseline.parts
        self._trees = next(part for part in parts if isinstance(part, Trees))
        self._event_trees = [
            tree for part in parts if isinstance(part, EventTrees) for tree in part.trees
        ]
        if not self._trees.roots and not self._event_trees:
            raise StudyError(
                "An Open-PSA file holds fault trees, and this study has no tasks. Save it as YAML."
            )
        self._quantities = {
            name: definition
            for part in parts
            if isinstance(part, OwnQuantities)
            for name, definition in part.defined.items()
        }
        self._names: dict[str, str] = {}
        self._allowed_ids = {name for name in self._model.quantities if mef_name(name) == name}
        self._taken = set(self._allowed_ids)
        self._renamed: dict[str, str] = {}
        self._with_lognormals: list[str] = []
        self._tree, self._data = Element("define-fault-tree", name="study"), Element("model-data")
        self._references: dict[str, Element] = {}
        self._at_mean: dict[str, Element] = {}

    def text(self) -> bytes:
        SubElement(self._tree, "label").text = for_xml(printable(self._model.title))
        for top in self._trees.roots:
            if (reference := self._reference(top)).tag != "gate":
                self._tree.append(
                    _element("define-gate", reference, name=self._fresh(f"{top}_top"))
                )
        event_trees = [part for tree in self._event_trees for part in self._event_tree(tree)]
        if self._at_mean:
            prior = dataclasses.replace(
                self._model, evidence=(), scenarios={BASELINE: self._model.baseline}
            )
            means = quietly(simulate)(Study(prior), outputs=list(self._at_mean))["mean"].sel(
                scenario=BASELINE
            )
            for element, mean in zip(self._at_mean.values(), means.values, strict=True):
                element.set("value", repr(float(mean)))
        root = _element("opsa-mef", *event_trees, self._tree, self._data)
        indent(root)
        return tostring(root, "utf-8", xml_declaration=True) + b"\n"

    def notes(self) -> Iterator[str]:
        if self._at_mean:
            yield (
                f"{listed(map(quoted, self._at_mean))} went as basic events at their means, "
                "since MEF lacks their method, gate or distribution. That loses their "
                "uncertainty, any steps under them, and whatever they share, such as a "
                "context or a nominal value, so a gate that joins several may come out too "
                "low. A mean may also differ from the point value that evaluate gives."
            )
        if self._with_lognormals:
            yield medians_note(self._with_lognormals)
        if self._renamed:
            changes = (f"{quoted(old)} as {quoted(new)}" for old, new in self._renamed.items())
            yield f"MEF does not allow every id as a name, so the file has {listed(changes)}."
        document = json.loads(self._model.document)
        lost = [
            key
            for key, slot in STUDY.keys.items()
            if document.get(key) and key not in _EXPRESSED and not slot.key.is_metadata
        ]
        lost += [
            f"the quantity {quoted(name)}"
            for name in self._quantities
            if name not in self._names and name not in self._references
        ]
        if lost:
            yield f"MEF holds only the baseline's trees, so the file has none of these: {listed(lost)}."

    def _fresh(self, text: str) -> str:
        """Return a name like `text` that no id and no earlier definition has."""
        name = mef_name(text)
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _name_for(self, identifier: str) -> str:
        if identifier in self._allowed_ids:
            self._allowed_ids.remove(identifier)
            return identifier
        self._renamed[identifier] = self._fresh(identifier)
        return self._renamed[identifier]

    def _define(self, tag: str, name: str, title: str, body: Element) -> str:
        definition = SubElement(
            self._tree if tag == "gate" else self._data, f"define-{tag}", name=self._name_for(name)
        )
        if any(element.tag == "lognormal-deviate" for element in body.iter()):
            self._with_lognormals.append(name)
        label = title if title != name else name if name != definition.get("name") else ""
        if label:
            SubElement(definition, "label").text = for_xml(printable(label))
        definition.append(body)
        return definition.attrib["name"]

    def _reference(self, name: str) -> Element:
        part = self._model.baseline.part_of[name]
        if name not in self._references and isinstance(part, EventTrees):
            self._references[name] = self._logic(part.logic_gate(name))
        if name not in self._references:
            task, title = self._trees.tasks.get(name), self._model.quantities[name].title
            try:
                if task is None:
                    tag, body = "basic-event", self._quantity(name)
                elif task.joined:
                    tag, body = "gate", self._gate(task)
                else:
                    tag, body = "basic-event", self._hep(task)
            except _NotInMef:
                tag, body = "basic-event", self._at_mean.setdefault(name, Element("float"))
            self._references[name] = Element(tag, name=self._define(tag, name, title, body))
        return self._references[name]

    def _logic(self, node: Node) -> Element:
        """Return a reference to a sequence's logic, for another tree that meets it."""
        if isinstance(node, str):
            return self._reference(node)
        members = list(map(self._logic, node.members))
        if node.needed != NOT and len(members) == 1:
            return members[0]
        return self._named(_element({NOT: "not", 1: "or"}.get(node.needed, "and"), *members))

    def _event_tree(self, tree: EventTree) -> list[Element]:
        """Return the definitions of an event tree and of its initiating event."""

        def labelled(tag: str, name: str, title: str) -> Element:
            element = Element(tag, name=name)
            if title != name:
                SubElement(element, "label").text = for_xml(printable(title))
            return element

        def forks(node: Fork | Path) -> Element:
            if isinstance(node, Path):
                return Element("sequence", name=sequences[node.sequence])
            event = self._reference(node.barrier)
            holds = _element("collect-formula", _element("not", event))
            fork = _element(
                "fork",
                _element("path", holds, forks(node.holds), state="success"),
                _element(
                    "path", _element("collect-formula", event), forks(node.fails), state="failure"
                ),
            )
            fork.set("functional-event", barriers[node.barrier])
            return fork

        barriers = {name: self._fresh(f"{name}_is_tried") for name in barriers_of(tree.paths)}
        sequences = {name: self._name_for(name) for name in tree.titles}
        collected = [self._reference(name) for name in filter(None, [tree.initiator])]
        start = labelled("define-initiating-event", self._fresh(tree.name), tree.title)
        start.set("event-tree", self._fresh(f"{tree.name}_tree"))
        definition = _element(
            "define-event-tree",
            *(Element("define-functional-event", name=name) for name in barriers.values()),
            *(labelled("define-sequence", sequences[n], title) for n, title in tree.titles.items()),
            _element(
                "initial-state",
                *(_element("collect-formula", event) for event in collected),
                forks(forks_of(tree.paths, in_one_order=True)),
            ),
            name=start.attrib["event-tree"],
        )
        return [start, definition]

    def _gate(self, task: Task) -> Element:
        assert task.gate
        if len(task.joined) > 1 and self._trees.why_not_boolean(task.id):
            raise _NotInMef
        needed = task.gate.logic(task.joined).needed
        if needed == XOR and len(set(task.joined)) == 1:
            raise _NotInMef
        if needed in (NOT, XOR):
            return _element(task.gate.relation, *map(self._reference, task.joined))
        vote = self._vote(needed, list(Counter(task.joined).items()))
        assert vote is not None
        return vote

    def _vote(self, needed: int, steps: list[tuple[str, int]]) -> Element | None:
        """Return the formula for `needed` failures among steps that each have some votes, or None if too few.

        MEF lets no gate name an event twice, so the vote is split on each such event.
        """
        steps = sorted(
            ((name, min(votes, needed)) for name, votes in steps), key=lambda step: -step[1]
        )
        if needed > sum(votes for _, votes in steps):
            return None
        (name, votes), *rest = steps
        if votes == 1:
            events = [self._reference(step) for step, _ in steps]
            if 1 < needed < len(events):
                return _element("atleast", *events, min=str(needed))
            return (
                events[0] if len(events) == 1 else _element("or" if needed == 1 else "and", *events)
            )
        with_it = self._reference(name)
        if votes < needed:
            with_it = _element("and", with_it, self._named(self._vote(needed - votes, rest)))
        without = self._vote(needed, rest)
        return (
            with_it
            if without is None
            else _element("or", self._named(with_it), self._named(without))
        )

    def _named(self, formula: Element | None) -> Element:
        """Return a reference to a formula, defining a gate for it unless it is a reference already."""
        assert formula is not None
        if not len(formula):
            return formula
        name = self._fresh("part")
        self._tree.append(_element("define-gate", formula, name=name))
        return Element("gate", name=name)

    def _hep(self, task: Task) -> Element:
        if task.hep is None or isinstance(task.hep, Question):
            raise _NotInMef
        return self._probability(task.hep)

    def _probability(self, number: d.Number) -> Element:
        """Return a number held within 0 to 1, since SCRAM refuses a probability that could leave that."""
        element = self._number(number)
        if isinstance(number, Formula):
            return _element("min", _element("max", element, 0), 1)
        passes_one = (
            isinstance(number, d.LogNormal)
            and math.log(number.median) + 3.1 * number.sigma_above > 0
        )
        return _element("min", element, 1) if passes_one else element

    def _number(self, number: d.Number) -> Element:
        match number:
            case Formula():
                return self._term(number.term)
            case d.Uniform():
                return _element("uniform-deviate", number.low, number.high)
            case d.LogNormal() if math.isclose(number.sigma_below, number.sigma_above):
                mean = number.median * math.exp(number.sigma_above**2 / 2)
                return _element(
                    "lognormal-deviate", mean, math.exp(number.sigma_above * d.Z95), 0.95
                )
            case d.Beta() if number.ends == (0, 1):
                return _element("beta-deviate", number.alpha, number.beta)
            case d.Beta():
                standard = _element("beta-deviate", number.alpha, number.beta)
                return _element(
                    "add", number.low, _element("mul", number.high - number.low, standard)
                )
            case d.Gamma():
                return _element("gamma-deviate", number.shape, number.scale)
            case d.TruncatedNormal() if number.mass == 1:
                return _element("normal-deviate", number.mean, number.sd)
            case d.Distribution():
                raise _NotInMef
        return Element("float", value=repr(float(number)))

    def _term(self, term: Term) -> Element:
        if term.operation == NUMBER:
            return self._number(term.number)
        if term.operation == NAME:
            return self._quantity(term.name)
        if term.operation == "expm1":
            return _element("sub", _element("exp", *map(self._term, term.arguments)), 1)
        if term.operation not in _TAGS:
            raise _NotInMef
        return _element(_TAGS[term.operation], *map(self._term, term.arguments))

    def _quantity(self, name: str) -> Element:
        if name not in self._quantities:
            raise _NotInMef
        if name not in self._names:
            quantity, number = self._quantities[name]
            body = self._probability(number) if quantity.is_probability else self._number(number)
            self._names[name] = self._define("parameter", name, quantity.title, body)
        return Element("parameter", name=self._names[name])
