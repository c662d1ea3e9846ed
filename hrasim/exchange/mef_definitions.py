"""Gather an MEF model's definitions under ids of their own, and point each reference at one.

This is where components, private roles, full paths and common-cause groups end.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from hrasim.errors import quoted
from hrasim.exchange.mef_refusals import Refusals, Refused, unsupported
from hrasim.format.xml_text import Element

REFERENCES = ("event", "gate", "basic-event", "house-event")
_EVENT, _PARAMETER = "event", "parameter"
_KINDS = dict.fromkeys(("define-gate", "define-basic-event", "define-house-event"), _EVENT)
_KINDS["define-parameter"] = _PARAMETER
_SCOPES = ("define-fault-tree", "define-component")
_OF_EVENT_TREES = ("define-event-tree", "define-initiating-event")
_DESCRIPTIONS = ("label", "attributes")
_WHAT_IS_READ = (
    "It reads fault trees, event trees and beta-factor groups, with their gates, events and "
    "parameters. Remove the rest."
)


def label_of(element: Element) -> str | None:
    """Return the text of an element's labels on one line, or None if it has none."""
    text = " ".join(child.text for child in element.children if child.tag == "label")
    return " ".join(text.split()) or None


def parts_of(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _DESCRIPTIONS]


def body_of(definition: Element) -> Element | None:
    """Return the one formula or expression of a definition, or None if it has only a label."""
    parts = parts_of(definition)
    if len(parts) > 1:
        raise unsupported(
            parts[1], "A definition takes a label, and one formula or expression. Remove this."
        )
    return parts[0] if parts else None


def name_of(element: Element) -> str:
    if not (name := element.attributes.get("name")):
        raise Refused(element, f"<{element.tag}> has no name. Give it one.")
    return name


def descendants(element: Element) -> Iterator[Element]:
    for child in element.children:
        yield child
        yield from descendants(child)


class _Scope(NamedTuple):
    path: str = ""
    is_private: bool = False

    def path_to(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def of(self, element: Element) -> "_Scope":
        """Return this scope, with the role that an element gives to itself and to all within it."""
        role = element.attributes.get("role")
        return self._replace(is_private=role == "private") if role else self


class _Definition(NamedTuple):
    element: Element
    kind: str
    name: str
    scope: _Scope


class Definitions:
    """Call `collect` for each file, and then `resolve`."""

    def __init__(self, refusals: Refusals) -> None:
        self._refusals = refusals
        self._by_path: dict[tuple[str, str], _Definition] = {}
        self._public: dict[tuple[str, str], _Definition] = {}
        self.titles: list[str] = []
        self.of_event_trees: list[Element] = []
        self.events: dict[str, Element] = {}
        self.parameters: dict[str, Element] = {}
        self.stand_ins: set[Element] = set()
        """The gates that stand for basic events in common-cause groups."""

    def collect(self, container: Element, scope: _Scope | None = None) -> None:
        scope = scope or _Scope()
        title = label_of(container) or container.attributes.get("name")
        if title and container.tag != "model-data":
            self.titles.append(title)
        for element in parts_of(container):
            with self._refusals.recorded():
                if element.tag in _SCOPES:
                    self.collect(
                        element, scope.of(element)._replace(path=scope.path_to(name_of(element)))
                    )
                elif element.tag == "model-data":
                    self.collect(element, scope)
                elif element.tag in _KINDS:
                    self._define(element, scope.of(element))
                elif element.tag == "define-CCF-group":
                    self._define_group(element, scope.of(element))
                elif element.tag in _OF_EVENT_TREES:
                    self.of_event_trees.append(element)
                else:
                    raise unsupported(element, _WHAT_IS_READ)

    def _define(self, element: Element, scope: _Scope) -> None:
        kind, name = _KINDS[element.tag], name_of(element)
        path = scope.path_to(name)
        rival = self._by_path.get((kind, path))
        if rival := rival or (None if scope.is_private else self._public.get((kind, name))):
            raise Refused(
                element, f"{quoted(name)} is also defined on {rival.element.place}. Keep one."
            )
        if body_of(element) is None and element.tag != "define-house-event":
            raise Refused(element, f"{quoted(name)} has no value. Give it one.")
        self._by_path[kind, path] = _Definition(element, kind, name, scope)
        if not scope.is_private:
            self._public[kind, name] = self._by_path[kind, path]

    def _define_group(self, group: Element, scope: _Scope) -> None:
        """Each member fails alone with (1 − β) Q, or with all the others in one event of β Q."""
        name, model = name_of(group), group.attributes.get("model")
        if model != "beta-factor":
            raise Refused(
                group,
                f"hrasim cannot take <{group.tag}> with the model {quoted(model)}. It reads "
                "beta-factor groups. Write this one's events out.",
            )
        members, total, factor = (
            _only(group, tag) for tag in ("members", "distribution", "factor")
        )

        def made(tag: str, *children: Element, **attributes: str) -> Element:
            return Element(tag, attributes, group.place, list(children))

        def define(tag: str, called: str, *children: Element) -> Element:
            self._define(definition := made(tag, *children, name=called), scope)
            return definition

        def times_total(part: Element) -> Element:
            return made("mul", part, made("parameter", name=f"{name}.total"))

        define("define-parameter", f"{name}.total", *total.children)
        define("define-parameter", f"{name}.beta", *factor.children)
        labels = [child for child in group.children if child.tag == "label"]
        define(
            "define-basic-event", name, *labels, times_total(made("parameter", name=f"{name}.beta"))
        )
        for member in map(name_of, members.children):
            rest = made("sub", made("float", value="1"), made("parameter", name=f"{name}.beta"))
            define("define-basic-event", f"{member}.alone", times_total(rest))
            either = made("or", made("event", name=f"{member}.alone"), made("event", name=name))
            self.stand_ins.add(define("define-gate", member, either))

    def resolve(self) -> None:
        """A private name is its own id if nothing else has that name. If not, its full path is."""
        counts = Counter((found.kind, found.name) for found in self._by_path.values())
        ids: dict[Element, str] = {}
        for (kind, path), found in self._by_path.items():
            is_shared = found.scope.is_private and counts[kind, found.name] > 1
            ids[found.element] = path if is_shared else found.name
            (self.events if kind == _EVENT else self.parameters)[ids[found.element]] = found.element
        owners = [(found.element, found.scope) for found in self._by_path.values()]
        for owner, scope in [*owners, *((element, _Scope()) for element in self.of_event_trees)]:
            for reference in descendants(owner):
                if reference.tag in (*REFERENCES, _PARAMETER):
                    with self._refusals.recorded():
                        self._point(reference, scope, ids)

    def _point(self, reference: Element, scope: _Scope, ids: dict[Element, str]) -> None:
        """A name is sought in its own scope, then among the public ones, and then as a full path."""
        kind, name = _PARAMETER if reference.tag == _PARAMETER else _EVENT, name_of(reference)
        found = (
            self._by_path.get((kind, scope.path_to(name)))
            or self._public.get((kind, name))
            or self._by_path.get((kind, name))
        )
        if found:
            reference.attributes = {**reference.attributes, "name": ids[found.element]}
        elif hidden := (self.events if kind == _EVENT else self.parameters).get(name):
            path = next(
                path for (_, path), defined in self._by_path.items() if defined.element is hidden
            )
            raise Refused(reference, f"{quoted(name)} is private. Name it as {quoted(path)}.")


def _only(group: Element, tag: str) -> Element:
    found = [element for element in descendants(group) if element.tag == tag]
    if len(found) != 1 or not found[0].children:
        raise Refused(
            group, f"a beta-factor group takes one <{tag}>, with something in it. Give it that."
        )
    return found[0]
