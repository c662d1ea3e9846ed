"""Find every place where a study's plain data defines or names a thing, such as a task."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from hrasim.format.entries import Invalid
from hrasim.format.formulas import parse_terms
from hrasim.format.keys import FACTOR, OUTPUT, PATH, split_path
from hrasim.format.names import ids_and_titles, squashed
from hrasim.format.paths import Match, Route, children, id_of, matches, value_at, walk
from hrasim.format.slots import UNDECLARED, Slot
from hrasim.study.keys import SCENARIO, STUDY
from hrasim.uncertainty.formula import NAME, Term

GONE = object()
"""Stands where something is about to be removed."""
_TASKS = STUDY.keys["tasks"]


Sections = Mapping[str, list[tuple[Route, Any]]]
"""For each kind of thing, the lists and mappings of a study that define some, with their routes."""


class Things:
    """The things of one kind that a study defines."""

    def __init__(self, study: Any, kind: str, sections: Sections | None = None) -> None:
        """Give the study's `sections` if they are known, to save a walk through it."""
        if sections is None:
            sections = _sections_in(study)
        self.kind = kind
        self.ids: list[str] = []
        self.ids_in_variants: set[str] = set()
        """Those in the sections that variants replace whole."""
        with_titles: list[tuple[str, Any]] = []
        for route, node in sections.get(kind, []):
            is_inside_a_variant = route[:1] == ("variants",) and len(route) > 1
            for key, thing in children(node):
                name = id_of(thing) if isinstance(key, int) else key.strip()
                if name and is_inside_a_variant:
                    self.ids_in_variants.add(name)
                elif name and thing is not GONE:
                    self.ids.append(name)
                    with_titles.append((name, value_at(thing, ["title"])))
        self.titles = {name: str(title) for name, title in with_titles if title}
        self._names = ids_and_titles(kind, with_titles)
        self.are_outputs = any(slot.key.are_outputs for slot in sections_defining(kind))

    def are_named_in(self, slot: Slot) -> bool:
        return slot.kind_named == self.kind or (slot.kind_named == OUTPUT and self.are_outputs)

    def called(self, text: str) -> str | None:
        """Return the id of the thing that a text may stand for, by its id or title in any spelling."""
        return self._names.find(text)

    def find(self, written: Any, slot: Slot) -> str | None:
        """Return the id that a text in `slot` stands for. Only an output's must be spelt exactly."""
        if isinstance(written, dict | list | None) or not self.are_named_in(slot):
            return None
        text = str(written).strip()
        if slot.kind_named == OUTPUT:
            return text if text in self.ids else None
        return self.called(text)


def sections_defining(kind: str) -> list[Slot]:
    return [slot for slot in STUDY.within() if slot.key.defines == kind]


def things_in(study: Any) -> dict[str, Things]:
    kinds = dict.fromkeys(slot.key.defines for slot in STUDY.within() if slot.key.defines)
    sections = _sections_in(study)
    return {kind: Things(study, kind, sections) for kind in kinds}


def _sections_in(study: Any) -> Sections:
    sections: dict[str, list[tuple[Route, Any]]] = {}
    for route, node, slot in walk(study, STUDY):
        if slot.key.defines:
            sections.setdefault(slot.key.defines, []).append((route, node))
    return sections


class Mention(NamedTuple):
    """One place where a thing is named: at `holder[key]`, in the way that `form` says."""

    holder: Any
    key: Any
    form: str
    thing: str


AS_KEY, AS_VALUE, AS_ITEMS_ID, BY_PLACE = "key", "value", "item's id", "place"


def mentions(study: Any, things: Things) -> Iterator[Mention]:
    """Yield each definition of these things, and each reference outside a formula or a path."""
    for route, node, slot in walk(study, STUDY):
        if not things.are_named_in(slot) or slot.name == "formula":
            continue
        found: list[tuple[Any, Any, str, Any]]
        if isinstance(node, dict):
            found = [(node, key, AS_KEY, key) for key in node]
        elif not isinstance(node, list):
            found = [(value_at(study, route[:-1]), route[-1], AS_VALUE, node)]
        elif slot.key.is_one_for_each:
            names = things.ids if len(node) == len(things.ids) else []
            found = [(node, place, BY_PLACE, name) for place, name in enumerate(names)]
        elif slot.holds_names:
            found = [(node, place, AS_ITEMS_ID, id_of(item)) for place, item in enumerate(node)]
        else:
            found = []  # Each item of a list of ids comes in its own turn.
        for holder, key, form, written in found:
            if thing := things.find(written, slot):
                yield Mention(holder, key, form, thing)


class FormulaMention(NamedTuple):
    holder: dict[Any, Any]
    route: tuple[str | int, ...]
    text: str
    names: list[Term]


def formula_mentions(study: Any) -> Iterator[FormulaMention]:
    """Yield each formula that can be read, with the terms in it that name outputs."""
    for route, node, slot in walk(study, STUDY):
        if slot.name == "formula" and slot.kind_named == OUTPUT:
            with suppress(Invalid):
                text, term = parse_terms(node)
                names = {part.start: part for part in term.walk() if part.operation == NAME}
                in_order = [names[start] for start in sorted(names)]
                yield FormulaMention(value_at(study, route[:-1]), route, text, in_order)


class Segment(NamedTuple):
    """One step of a path."""

    text: str
    slot: Slot
    """That of the list or mapping in which it names something."""
    items: list[Any] | None = None
    """That list, if the segment is a place in it."""


class PathMention(NamedTuple):
    """A path that is a mapping's key, or a factor's name that is a value."""

    holder: Any
    key: Any
    form: str
    segments: list[Segment]

    def rewrite(self, texts: list[str]) -> None:
        """Give the path these segments, unless they are those that it has."""
        if texts != [segment.text for segment in self.segments]:
            rewrite(self.holder, self.key, self.form, "/".join(texts))


def rewrite(holder: Any, key: Any, form: str, text: str) -> None:
    """Replace a value, or a mapping's key, which keeps its place among the others."""
    if form == AS_VALUE:
        holder[key] = text
        return
    entries = [(text if name == key else name, value) for name, value in holder.items()]
    holder.clear()
    holder.update(entries)


def is_a_pattern(factor: str) -> bool:
    """Return whether what a correlation names may stand for several factors."""
    return squashed(factor) == "cpcs" or any(wildcard in factor for wildcard in "*?[")


def path_mentions(study: Any, things: Mapping[str, Things]) -> Iterator[PathMention]:
    for route, node, slot in walk(study, STUDY):
        if slot.kind_named == PATH and isinstance(node, dict):
            for path, value in node.items():
                if value is not GONE:
                    segments = _segments(study, STUDY, split_path(path), things)
                    yield PathMention(node, path, AS_KEY, segments)
        elif slot.kind_named == FACTOR and isinstance(node, str):
            segments = _segments_of_factor(study, split_path(node), things)
            yield PathMention(value_at(study, route[:-1]), route[-1], AS_VALUE, segments)


def _segments_of_factor(study: Any, keys: list[str], things: Mapping[str, Things]) -> list[Segment]:
    """A factor is named by its path, but for `effects/ID`, and for a step's, as in `hep/TASK`."""
    first, *rest = keys
    if first == "apoa" or (first in _TASKS.entry.keys and first != "context"):
        return [Segment(first, UNDECLARED), *_segments(None, _TASKS, rest, things)]
    if first == "effects":
        return _segments(None, SCENARIO, keys, things)
    for slot in STUDY.child(first).keys.values():
        if slot.key.holds_factors:
            return [Segment(first, UNDECLARED), *_segments(None, slot, rest, things)]
    return _segments(study, STUDY, keys, things)


def _segments(
    node: Any, slot: Slot, keys: list[str], things: Mapping[str, Things]
) -> list[Segment]:
    """Split a path that starts at `node` into its steps. It may lead beyond what the study has."""
    if not keys:
        return []
    known_ids = dict.fromkeys(things[slot.kind_named].ids) if slot.kind_named in things else {}
    found = next(matches(node, keys), None) or next(matches(known_ids, keys), None)
    is_a_place = isinstance(node, list) and keys[0] in map(str, range(len(node)))
    match = found or Match((int(keys[0]) if is_a_place else keys[0],), 1, True)
    child = value_at(node, match.route)
    segment = Segment("/".join(keys[: match.keys_used]), slot)
    if is_a_place and match.route == (int(keys[0]),) and id_of(child) != segment.text:
        segment = Segment(segment.text, UNDECLARED, node)
    return [segment, *_segments(child, slot.at(match.route), keys[match.keys_used :], things)]
