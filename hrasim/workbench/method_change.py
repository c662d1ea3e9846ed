"""Find what a study holds that its new method cannot use."""

from collections.abc import Iterator

from hrasim.format.keys import CONDITION, FACTOR, PATH, Cell
from hrasim.format.names import Names
from hrasim.format.paths import Route, children, value_at
from hrasim.parts.tasks.keys import STEP_KEYS
from hrasim.parts.tasks.method_families import are_of_two_families
from hrasim.workbench.outline import StudyOutline


def leftovers(before: StudyOutline, after: StudyOutline) -> list[Route]:
    """Return the routes to remove, in the study's order. None lies under another."""
    found: list[Route] = []
    for route in after.walk():
        is_under_the_last = bool(found) and route[: len(found[-1])] == found[-1]
        if route and not is_under_the_last and _is_left_over(route, before, after):
            found.append(route)
    return found


def _is_left_over(route: Route, before: StudyOutline, after: StudyOutline) -> bool:
    key, owner, slot = route[-1], after.slot(route[:-1]), after.slot(route)
    value = value_at(after.data, route)
    if key in before.slot(route[:-1]).keys and key in after.stray_keys(route[:-1]):
        return owner.name == "method" or key in STEP_KEYS
    if owner.name == "context" and key in after.stray_keys(route[:-1]):
        return True
    if owner.key.refers_to == PATH and str(key).startswith("method/"):
        return str(key).split("/")[1] not in after.keys(("method",))
    if owner.name == "method" and slot.words and isinstance(value, str) and key != "name":
        return Names("", slot.words).find(value) is None
    if not are_of_two_families(before.method_class(route), after.method_class(route)):
        return after.method_class(route) is None and _is_about_conditions(route, before)
    return _is_about_conditions(route, before) or _goes_by_codes(route, before, after)


def _is_about_conditions(route: Route, before: StudyOutline) -> bool:
    """Return whether a value assesses a condition, or is an item that names one, as an effect may."""
    if before.slot(route[:-1]).key.refers_to == CONDITION:
        return route[-1] != "others"
    return isinstance(route[-1], int) and any(_named_conditions(route, before))


def _named_conditions(route: Route, before: StudyOutline) -> Iterator[str]:
    method = before.method(route)
    names = Names("", ["cpcs"])
    for key, value in children(value_at(before.data, route)):
        slot = before.slot((*route, key))
        if slot.key.refers_to == CONDITION and slot.cell is Cell.TEXT:
            yield str(value)
        elif slot.key.refers_to == FACTOR:
            for factor in map(str, value if isinstance(value, list) else [value]):
                if names.find(factor) or (method and method.condition_names.find(factor)):
                    yield factor


def _goes_by_codes(route: Route, before: StudyOutline, after: StudyOutline) -> bool:
    """Return whether a value rests on the old method's codes, such as its failure types or EPCs."""
    method = before.method(route)
    keys = set(method.other_choices()) if method else set()
    if isinstance(route[-1], int):
        item = children(value_at(after.data, route))
        return any(key in keys and key not in STEP_KEYS for key, _ in item)
    return route[-1] in keys and after.slot(route[:-1]).name == "method"
