"""Remove a thing from a study's plain data, with all that makes no sense without it.

Nothing is deleted until the end. What goes is first replaced by a mark, so that places in lists hold.
"""

import copy
from collections.abc import Mapping
from typing import Any

from hrasim.errors import listed, quoted
from hrasim.format.entries import Invalid
from hrasim.format.keys import FACTOR, Cell
from hrasim.format.paths import Route, children, id_of, path_of, value_at, walk
from hrasim.format.slots import Slot
from hrasim.study.keys import STUDY
from hrasim.study.references import (
    GONE,
    Segment,
    Things,
    formula_mentions,
    is_a_pattern,
    mentions,
    path_mentions,
    things_in,
)

Lost = Mapping[str, set[str]]
"""The ids that have gone, by their kind."""


def remove(data: Any, things: Mapping[str, Things], kind: str, name: str) -> list[str]:
    """Change `data` in place, and return the paths of what went besides the thing itself."""
    original = copy.deepcopy(data)
    lost: Lost = {other: {name} if other == kind else set() for other in things}
    marked: list[Route] = []
    while True:
        _mark_references(data, things, lost)
        _mark_owners(data, STUDY, is_a_thing=True)
        earlier, marked = marked, [route for route, node, _ in walk(data) if node is GONE]
        if marked == earlier:
            break
        left = things_in(data)
        lost = {other: set(things[other].ids) - set(left[other].ids) for other in things}
    _refuse_broken_formulas(data, things, lost)
    for route in marked:
        if isinstance(route[-1], int):
            _refuse_broken_tie(data, route)
            _hand_on_shared_keys(data, route, value_at(original, route))
    for path in list(path_mentions(data, things)):
        path.rewrite([_renumbered(segment) for segment in path.segments])
    _delete_marked(data)
    paths = {route: path_of(original, route) for route in marked}
    return [
        "/".join(path)
        for route, path in paths.items()
        if not (path[-1] == name and STUDY.at(route[:-1]).key.defines == kind)
        and STUDY.at(route).key.defines != kind
    ]


def _mark_references(data: Any, things: Mapping[str, Things], lost: Lost) -> None:
    """Mark each definition of a lost thing, each reference to one, and each path through one."""

    def is_lost(segment: Segment) -> bool:
        if segment.items is not None:
            return segment.items[int(segment.text)] is GONE
        return any(things[kind].find(segment.text, segment.slot) in lost[kind] for kind in lost)

    for kind in lost:
        if not lost[kind]:
            continue
        for mention in list(mentions(data, things[kind])):
            if mention.thing in lost[kind]:
                mention.holder[mention.key] = GONE
    for path in list(path_mentions(data, things)):
        if any(map(is_lost, path.segments)):
            path.holder[path.key] = GONE


def _mark_owners(node: Any, slot: Slot, is_a_thing: bool) -> bool:
    """Mark what has lost a part that it needs. Return whether `node` itself must go.

    A list or mapping that is left empty goes too, unless it is a thing, such as a scenario.
    """
    for key, child in children(node):
        if _mark_owners(child, slot.child(key), isinstance(key, int) or bool(slot.key.defines)):
            node[key] = GONE
    gone = [key for key, child in children(node) if child is GONE]
    left = [child for _, child in children(node) if child is not GONE]
    if not gone:
        return False
    if any(_is_needed(slot.keys[key]) for key in gone if key in slot.keys):
        return True
    if slot.kind_named == FACTOR and len(left) == 1:
        return not is_a_pattern(str(left[0]))  # A correlation needs two factors.
    return not left and not is_a_thing


def _is_needed(slot: Slot) -> bool:
    """Return whether a key's owner is broken without it, or would quietly mean something else."""
    narrows_its_owner = bool(slot.key.refers_to) and slot.cell is not Cell.NESTED
    return slot.is_required or (narrows_its_owner and not slot.key.is_dispensable)


def _refuse_broken_formulas(data: Any, things: Mapping[str, Things], lost: Lost) -> None:
    outputs = {name for kind in lost if things[kind].are_outputs for name in lost[kind]}
    for formula in formula_mentions(data):
        if needed := sorted(outputs & {term.name for term in formula.names}):
            raise Invalid(
                f"the formula at {'/'.join(path_of(data, formula.route))} needs "
                f"{listed(map(quoted, needed))}. Change that formula first."
            )


def _refuse_broken_tie(data: Any, route: Route) -> None:
    """Raise if the item after the one at `route` is tied to it, and so would pass to another."""
    following = (*route[:-1], int(route[-1]) + 1)
    for key, _ in children(value_at(data, following)):
        if (slot := STUDY.at((*following, key))).key.is_about_previous:
            raise Invalid(
                f"{'/'.join(path_of(data, following))} has a {slot.label} on the step that would "
                "go. Remove that first."
            )


def _hand_on_shared_keys(data: Any, route: Route, item: Any) -> None:
    """Give the items that stay what `item`, which was at `route`, said for all those with its id."""
    name, slot = id_of(item), STUDY.at(route)
    shared = [key for key, _ in children(item) if name and slot.child(key).key.holds_for_its_id]
    if not shared:
        return
    for other_route, other, other_slot in walk(data, STUDY):
        if other_slot is not slot or id_of(other) != name:
            continue
        lacking = [key for key in shared if other.get(key) is None]
        if other_route[:-1] == route[:-1]:
            other |= {key: item[key] for key in lacking}
        elif lacking:
            raise Invalid(
                f"{'/'.join(path_of(data, other_route))} may take its {listed(lacking)} from one "
                "with the same id that would go. Write that on it first."
            )


def _renumbered(segment: Segment) -> str:
    """Return a step of a path as it will be once the marked items of its list are deleted."""
    if segment.items is None:
        return segment.text
    return str(sum(item is not GONE for item in segment.items[: int(segment.text)]))


def _delete_marked(node: Any) -> None:
    for key, child in reversed(children(node)):
        if child is GONE:
            del node[key]
        else:
            _delete_marked(child)
