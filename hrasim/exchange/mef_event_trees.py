"""From MEF's event trees to those of a study, whose every fork is one barrier that fails or holds."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.exchange.mef_definitions import label_of, name_of, parts_of
from hrasim.exchange.mef_expressions import Expressions
from hrasim.exchange.mef_refusals import Refusals, Refused, unsupported
from hrasim.format.entries import Placed
from hrasim.format.xml_text import Element
from hrasim.notes import Note, Severity
from hrasim.parts.event_trees.paths import FAILS, HOLDS, TITLE, States

_FORMULA, _EXPRESSION = _COLLECTS = ("collect-formula", "collect-expression")
_ENDS = ("fork", "branch", "sequence")
_DEFINITIONS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_FAILURES = ("failure", "fail", "fails", "failed", "f")
_RARE = 1e-3
_INSTRUCTIONS = "A path may collect one formula or one expression. Remove this."

AddEvent = Callable[[str, str | None, Element], str]
"""Takes a name, a title, and a formula or an expression. It returns the id of that event in the study."""


def _shape(element: Element) -> Hashable:
    """Return a value that is equal for two formulas or expressions that are written alike."""
    attributes = (item for item in element.attributes.items() if item[0] != "type")
    tag = "event" if element.tag.endswith(("event", "gate")) else element.tag
    return tag, tuple(sorted(attributes)), tuple(map(_shape, element.children))


def _is_one_less(one: Element, other: Element) -> bool:
    """Return whether an expression is written as 1 less another."""
    if one.tag != "sub" or len(one.children) != 2:
        return False
    whole, part = one.children
    return whole.attributes.get("value") in ("1", "1.0") and _shape(part) == _shape(other)


class EventTreeReader:
    def __init__(
        self,
        expressions: Expressions,
        add_formula: AddEvent,
        add_expression: AddEvent,
        unique_name: Callable[[str], str],
    ) -> None:
        self._expressions, self._unique_name = expressions, unique_name
        self._add = {_FORMULA: add_formula, _EXPRESSION: add_expression}
        self._trees: dict[str, Element] = {}
        self._barriers: dict[Hashable, str] = {}
        self._visits = 0

    def read(self, definitions: Sequence[Element], refusals: Refusals) -> Placed:
        """Return a tree for each initiating event, and for each tree that nothing starts or links to."""
        found, starts = Placed(), []
        for element in definitions:
            with refusals.recorded():
                if element.tag == "define-event-tree":
                    self._trees[name_of(element)] = element
                elif "event-tree" in element.attributes:
                    starts.append((element, element.attributes["event-tree"]))
        reached = {name for _, name in starts} | {
            link.attributes.get("name")
            for tree in self._trees.values()
            for sequence in tree.children
            for link in sequence.children
            if link.tag == "event-tree"
        }
        starts += [(tree, name) for name, tree in self._trees.items() if name not in reached]
        for start, tree_name in starts:
            with refusals.recorded():
                found.put(name_of(start), self._tree(start, tree_name), start.place)
        return found

    def _tree(self, start: Element, tree_name: str) -> Placed:
        tree, written = self._tree_named(start, tree_name), Placed()
        initial = _definition(tree, "initial-state", tree, None)
        if title := label_of(start) or label_of(tree):
            written.put("title", title, start.place)
        collected, end = _collected_and_end(initial)
        if collected:
            initiator = self._add[collected.tag](name_of(start), None, collected.children[0])
            written.put("initiator", initiator, collected.place)
        by_sequence: dict[Element, list[dict[str, Any]]] = {}
        self._visits = 0
        known = {written["initiator"]: True} if collected else {}
        for sequence, states in self._paths(tree, end, known, 0):
            path = {
                name: FAILS if fails else HOLDS
                for name, fails in states.items()
                if name not in known
            }
            by_sequence.setdefault(sequence, []).append(path)
        if [{}] in by_sequence.values():
            raise Refused(tree, "this event tree has only one path that can happen. Remove it.")
        for part in tree.children:
            if part.tag == "define-sequence" and part not in by_sequence and not parts_of(part):
                text = f"the sequence {quoted(name_of(part))} cannot happen, and is left out."
                self._expressions.notes.append(
                    Note("impossible-sequence", Severity.CAUTION, text, part.place)
                )
        sequences = Placed()
        for sequence, paths in by_sequence.items():
            if title := label_of(sequence):
                paths[0] = {TITLE: title} | paths[0]
            name = self._unique_name(name_of(sequence))
            if name != name_of(sequence):
                text = f"its name was taken, so this sequence of {quoted(name_of(start))} is {quoted(name)}."
                self._expressions.notes.append(
                    Note("renamed-sequence", Severity.ROUTINE, text, sequence.place)
                )
            sequences.put(name, paths[0] if len(paths) == 1 else paths, sequence.place)
        written.put("sequences", sequences, initial.place)
        return written

    def _tree_named(self, reference: Element, name: str) -> Element:
        if name not in self._trees:
            advice = "If another file defines it, name that too."
            raise Refused(reference, f"{unknown('event tree', name, self._trees)} {advice}")
        for part in parts_of(self._trees[name]):
            if part.tag not in _DEFINITIONS:
                raise unsupported(part, "Remove it from the event tree.")
        return self._trees[name]

    def _paths(
        self, tree: Element, end: Element, so_far: States, depth: int
    ) -> Iterator[tuple[Element, States]]:
        """Yield the definition of the sequence, and the states of the barriers, of each path from here."""
        self._visits += 1
        if depth > 2 * limits.BARRIERS or self._visits > 10 * limits.PATHS:
            raise Refused(tree, "this event tree has a loop, or too many paths. Break it up.")
        if end.tag == "fork":
            for path_end, states in self._ways(tree, end):
                if all(so_far.get(name, fails) == fails for name, fails in states.items()):
                    yield from self._paths(tree, path_end, {**so_far, **states}, depth + 1)
            return
        # A sequence is known to every tree, and a branch only to its own.
        homes = [tree, *(self._trees.values() if end.tag == "sequence" else ())]
        wanted = (f"define-{end.tag}", name_of(end))
        home = next(
            (
                h
                for h in homes
                if any((c.tag, c.attributes.get("name")) == wanted for c in h.children)
            ),
            tree,
        )
        definition = _definition(home, wanted[0], end, wanted[1])
        if end.tag == "sequence":
            instructions = parts_of(definition)
            if not instructions:
                yield definition, so_far
                return
            if len(instructions) > 1 or instructions[0].tag != "event-tree":
                refused = next((part for part in instructions if part.tag != "event-tree"), end)
                raise unsupported(
                    refused, "A sequence may only link to one event tree. Remove this."
                )
            tree = self._tree_named(instructions[0], name_of(instructions[0]))
            definition = _definition(tree, "initial-state", tree, None)
        collected, end = _collected_and_end(definition)
        if collected:
            raise unsupported(collected, "Collect it on a path of a fork.")
        yield from self._paths(tree, end, so_far, depth + 1)

    def _ways(self, tree: Element, fork: Element) -> list[tuple[Element, States]]:
        """Return where each path of a fork goes on, and what it says of the barriers."""
        name = fork.attributes.get("functional-event", "")
        title = label_of(_definition(tree, "define-functional-event", fork, name))
        paths = sorted(
            fork.children,
            key=lambda path: path.attributes.get("state", "").lower() not in _FAILURES,
        )
        found = list(map(_collected_and_end, paths))
        ends, kinds = [end for _, end in found], {part and part.tag for part, _ in found}
        bodies = [part.children[0] for part, _ in found if part]
        if len(paths) == 1 and not bodies:
            return [(ends[0], {})]

        def barrier(kind: str, body: Element) -> str:
            key = (kind, _shape(body), *((tree, name) if kind == _EXPRESSION else ()))
            if key not in self._barriers:
                self._barriers[key] = self._add[kind](name, title, body)
            return self._barriers[key]

        if len(paths) == 2 == len(bodies):
            for fails, holds in ((0, 1), (1, 0)):
                failing, holding = bodies[fails], bodies[holds]
                is_negation = holding.tag == "not" and list(map(_shape, holding.children)) == [
                    _shape(failing)
                ]
                if kinds == {_FORMULA} and is_negation:
                    event = barrier(_FORMULA, failing)
                elif kinds == {_EXPRESSION} and any(map(_is_one_less, bodies, bodies[::-1])):
                    is_named = paths[0].attributes.get("state", "").lower() in _FAILURES
                    fails, holds = (0, 1) if is_named else (1, 0)
                    event = barrier(_EXPRESSION, bodies[fails])
                else:
                    continue
                return [(ends[holds], {event: False}), (ends[fails], {event: True})]
        if kinds == {_EXPRESSION} and (chances := self._fixed_chances(bodies)):
            if (
                chances[-1] < _RARE
            ):  # The last path takes what is left, which loses a rare one's digits.
                order = sorted(range(len(chances)), key=chances.__getitem__)
                bodies, ends = [bodies[k] for k in order], [ends[k] for k in order]
                chances.sort()
            ways: list[tuple[Element, States]] = []
            passed: dict[str, bool] = {}
            for k, end in enumerate(
                ends[:-1]
            ):  # Each path takes its part of what the others leave.
                chance = chances[k] / (math.fsum(chances[k:]) or 1)
                body = (
                    bodies[0]
                    if k == 0
                    else Element("float", {"value": repr(chance), "path": str(k)}, fork.place)
                )
                event = barrier(_EXPRESSION, body)
                ways.append((end, {**passed, event: True}))
                passed[event] = False
            return [(ends[-1], passed), *reversed(ways)]
        raise Refused(
            fork,
            "hrasim cannot take a <fork> whose paths do not cover every case once. Have two collect a "
            "formula and its <not>, or an expression and 1 less it, or give fixed numbers that sum to 1.",
        )

    def _fixed_chances(self, bodies: Sequence[Element]) -> list[float]:
        """Return the paths' chances, or none unless they are fixed and sum to 1."""
        chances = [c for c in map(self._expressions.constant, bodies) if c is not None and c >= 0]
        is_whole = len(chances) == len(bodies) and math.isclose(math.fsum(chances), 1, abs_tol=1e-9)
        return chances if is_whole else []


def _definition(tree: Element, tag: str, reference: Element, name: str | None) -> Element:
    known = {child.attributes.get("name"): child for child in tree.children if child.tag == tag}
    if name not in known:
        what = f"<{tag}>" + (f" for {quoted(name)}" if name else "")
        raise Refused(reference, f"the event tree has no {what}. Add one.")
    return known[name]


def _collected_and_end(path: Element) -> tuple[Element | None, Element]:
    """Return what a path or a branch collects, if anything, and its fork, branch or sequence."""
    *instructions, end = parts_of(path) or [path]
    for instruction in instructions:
        if instruction.tag not in _COLLECTS or len(instruction.children) != 1:
            raise unsupported(instruction, _INSTRUCTIONS)
    if instructions[1:]:
        raise unsupported(instructions[1], _INSTRUCTIONS)
    if end.tag not in _ENDS:
        raise Refused(end, f"<{path.tag}> must end in a fork, a branch or a sequence. Add one.")
    return (instructions[0] if instructions else None), end
