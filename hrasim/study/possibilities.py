"""Find probabilities that are written on a fuzzy scale of possibilities, such as very low to very high."""

import functools
from typing import Any, NamedTuple

from hrasim.format.entries import Invalid
from hrasim.format.forms import parse_uncertain
from hrasim.format.names import squashed
from hrasim.format.numbers import ANY_NUMBER, PROBABILITY
from hrasim.study.keys import STUDY
from hrasim.symbolic.functions import as_constant
from hrasim.uncertainty.distributions import Trapezoid, corners_of_possibility, point_of
from hrasim.uncertainty.fuzzy import onisawa_probability

_SECTIONS = [key for key in STUDY.keys if key not in ("method", "variants")]
# A scale of possibilities has even steps across 0 to 1. One of probabilities runs over decades.
_FINEST_CORNER, _NARROWEST_TERM, _LEAST_REACH = 0.01, 0.05, 0.5


class Possibilities(NamedTuple):
    section: str
    """Where the first of them is defined."""
    probabilities: dict[str, float]
    """What each converts to, by its term or else its corners."""
    converted_sections: dict[str, Any]
    """The study's sections, with them written as possibilities."""


def find_possibilities(document: dict[str, Any]) -> Possibilities | None:
    """Return None unless a probability is one of several coarse fuzzy numbers that reach 0.5."""
    terms = {squashed(word): (word, form) for word, form in (document.get("terms") or {}).items()}
    used: dict[str, Trapezoid] = {}

    def converted_probability(written: Any) -> Any:
        word, form = "", written
        if isinstance(written, str):
            word, form = terms.get(squashed(written), ("", None))
        if (number := _coarse_fuzzy_number(form)) is None:
            return written
        used[word or f"[{', '.join(map(str, form['fuzzy']))}]"] = number
        return {"possibility": form["fuzzy"]}

    def converted(node: Any) -> Any:
        if isinstance(node, list):
            return [converted(child) for child in node]
        if not isinstance(node, dict):
            return node
        keys = ("value",) if node.get("kind") == "probability" else _probability_keys()
        return {
            key: converted_probability(child) if key in keys else converted(child)
            for key, child in node.items()
        }

    sections = {key: converted(document[key]) for key in _SECTIONS if document.get(key)}
    changed = {key: section for key, section in sections.items() if section != document[key]}
    scale = set(used.values())
    uses_terms = any(squashed(name) in terms for name in used)
    if uses_terms:
        scale.update(filter(None, (_coarse_fuzzy_number(form) for _, form in terms.values())))
    if len(scale) < 2 or max(number.d for number in scale) < _LEAST_REACH:
        return None
    rising = sorted(used, key=lambda name: used[name].point)
    return Possibilities(
        "terms" if uses_terms else next(iter(changed)),
        {name: as_constant(onisawa_probability(used[name].point)) for name in rising},
        changed,
    )


def reach_of_the_scale(document: dict[str, Any]) -> tuple[float, float] | None:
    """Return the probabilities of the least and the greatest term, if several are possibilities."""
    numbers = [parse_uncertain(form, ANY_NUMBER) for form in (document.get("terms") or {}).values()]
    points = [point_of(number) for number in numbers if corners_of_possibility(number)]
    return (min(points), max(points)) if len(points) > 1 else None


@functools.cache
def _probability_keys() -> tuple[str, ...]:
    """Return the names of the keys that are declared to hold an uncertain probability."""
    return tuple({slot.name for slot in STUDY.within() if slot.key.is_a_probability})


def _coarse_fuzzy_number(form: Any) -> Trapezoid | None:
    if not isinstance(form, dict) or "fuzzy" not in form:
        return None
    try:
        number = parse_uncertain(form, PROBABILITY)
    except Invalid:
        return None  # A term on another scale, such as scores from 0 to 100.
    if not isinstance(number, Trapezoid) or number.d < _NARROWEST_TERM:
        return None
    corners = (number.a, number.b, number.c, number.d)
    return None if any(0 < corner < _FINEST_CORNER for corner in corners) else number
