"""Tell whether a path leads to something that we believe, or to a plain value of the world."""

import json
from typing import Any

from hrasim.format.entries import Invalid
from hrasim.format.forms import parse_uncertain
from hrasim.format.keys import PATH
from hrasim.format.numbers import ANY_NUMBER
from hrasim.format.paths import value_at, walk
from hrasim.format.plain import from_python
from hrasim.study.keys import STUDY
from hrasim.study.overrides import overridden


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
    slots = [STUDY.at(route[:depth]) for depth in range(len(route) + 1)]
    if any(slot.kind_named == PATH for slot in slots):
        return False  # What a variant sets is no part of this model.
    return STUDY.at(route[:-1]).key.may_be_a_belief or any(slot.key.is_believed for slot in slots)


def _is_distribution(container: Any) -> bool:
    try:
        parse_uncertain(container, ANY_NUMBER)
    except Invalid:
        return False
    return True
