"""Tell whether a path leads to something that we believe, or to a plain value of the world."""

import json
from typing import Any

from hrasim.format.entries import Invalid
from hrasim.format.forms import parse_uncertain
from hrasim.format.numbers import ANY_NUMBER
from hrasim.format.paths import value_at, walk
from hrasim.format.plain import from_python
from hrasim.study.overrides import overridden

_BELIEVED_SECTIONS = ("method", "experts", "terms", "comparisons", "correlations", "evidence")
_BELIEFS_ABOUT_A_STEP = ("failure", "generic_task", "task_type", "therp_dependence")


class _Marked(float):
    """A number that can be found again once it has been set."""


def is_belief(document: str, path: str, value: float) -> bool:
    """Return whether setting a number at this path changes what we believed before the evidence.

    That is so for a distribution's parameter, a belief, a judgement, a weight or a method's option.
    The path and the value must be ones that the study accepts.
    """
    changed = overridden(from_python(json.loads(document)), path, _Marked(value))
    route = next((route for route, found, _ in walk(changed) if isinstance(found, _Marked)), ())
    if any(_is_distribution(value_at(changed, route[:depth])) for depth in range(len(route))):
        return True
    match _within_owner(list(route)):
        case ["context", _, _] | ["effects", _, "probability"]:
            return True
        case [key, _] if key in _BELIEFS_ABOUT_A_STEP:
            return True
        case [key, *_]:
            return key in _BELIEVED_SECTIONS
    return False


def _is_distribution(container: Any) -> bool:
    try:
        parse_uncertain(container, ANY_NUMBER)
    except Invalid:
        return False
    return True


def _within_owner(keys: list[Any]) -> list[Any]:
    """Return the keys that are left below the scenario, task or situation that has the value."""
    while keys and keys[0] in ("scenarios", "tasks", "steps", "situations"):
        keys = keys[2:]
    return keys
