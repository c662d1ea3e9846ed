"""Read a scenario's effects."""

from typing import Any

from hrasim.errors import listed
from hrasim.methods.base import Method
from hrasim.methods.conditions import Graded
from hrasim.methods.effects import Effect
from hrasim.parts.tasks.keys import EffectFields
from hrasim.reading.entries import Entry
from hrasim.reading.numbers import Domain

_VERBS = ("improve", "worsen", "mitigate")
_LEVELS = Domain("a number of levels", whole=True)
_FRACTION = Domain("a fraction", 0, 1)


def read_effects(entry: Entry, method: Method, steps: list[Any]) -> tuple[Effect, ...]:
    effects: dict[tuple[str, str], Effect] = {}
    for element in entry.elements("[{improve: training}]"):
        effect = _read_effect(element, method, steps)
        if effect is None:
            continue
        if (effect.verb, effect.target) in effects:
            element.fail(f"'{effect.verb}: {effect.target}' is listed twice. Keep one, and use by.")
        effects[effect.verb, effect.target] = effect
    return tuple(effects.values())


def _read_effect(entry: Entry, method: Method, steps: list[Any]) -> Effect | None:
    fields = entry.read(EffectFields)
    if fields is None:
        return None
    verbs = [verb for verb in _VERBS if entry[verb].given]
    if len(verbs) != 1:
        entry.fail(f"give exactly one of {listed(_VERBS, 'or')}, as in {{improve: training}}.")
        return None
    [verb] = verbs
    names = method.levers(steps).names if verb == "mitigate" else method.condition_names
    if not any(names):
        what = "EPCs" if verb == "mitigate" else "CPCs"
        entry[verb].fail(f"this study has no {what} to {verb}. Use another effect.")
        return None
    target = entry[verb].parse(names.parse)
    if target is None:
        return None
    condition = method.conditions.get(target)
    if condition is None or isinstance(condition, Graded):
        if fields.by is not None:
            entry["by"].parse((_LEVELS if condition else _FRACTION).parse)
    elif not entry["by"].given:
        entry["by"].fail(
            "an effect on a score or rating needs this. Give the points that it moves."
        )
    by = 1.0 if fields.by is None else fields.by
    return Effect(verb, target, by, fields.probability, relative=verb == "mitigate")
