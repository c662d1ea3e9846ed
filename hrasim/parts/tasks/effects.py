"""Read a scenario's effects."""

import dataclasses
from collections.abc import Collection, Iterator

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.format.names import Names
from hrasim.format.numbers import Domain
from hrasim.methods.conditions import Graded
from hrasim.methods.effects import Effect
from hrasim.notes import Severity
from hrasim.parts.base import in_each_part
from hrasim.parts.tasks.keys import EffectFields
from hrasim.parts.tasks.trees import Trees
from hrasim.uncertainty.factors import Factor

_VERBS = ("improve", "worsen", "mitigate", "multiply")
_LEVELS = Domain("a number of levels", whole=True)
_FRACTION = Domain("a fraction", 0, 1)


def read_effects(scenario: Entry, trees: Trees) -> tuple[Effect, ...]:
    found: list[tuple[Entry, Effect]] = []
    for entry in in_each_part(scenario, "effects"):
        of_others = len(found)
        for element, path in _with_paths(entry):
            effect = _read_effect(element, path, trees)
            if effect is None:
                continue
            earlier, what = [own for _, own in found], f"'{effect.verb}: {effect.target}'"
            if _repeated(effect, earlier[of_others:], trees):
                element.fail(
                    f"{what} is listed twice. Keep one, and use by, or give each its own id."
                )
            elif any(
                _draw_together(effect, own) for own in _repeated(effect, earlier[:of_others], trees)
            ):
                scenario["combine"].fail(
                    f"two of these have {what}, and would always appear together. Give each "
                    "effect its own id."
                )
            found.append((element, effect))
    return tuple(_with_those_of_its_id(element, effect, found) for element, effect in found)


def _with_paths(entry: Entry) -> Iterator[tuple[Entry, str]]:
    """An effect goes by its id, if no other in the list has it, and else by its place."""
    elements = entry.elements("[{improve: training}]")
    ids = [str(element["id"].value) for element in elements]
    for element, name in zip(elements, ids, strict=True):
        has_own_id = element["id"].given and ids.count(name) == 1
        yield element, f"{entry.path}/{name}" if has_own_id else element.path


def _repeated(effect: Effect, earlier: list[Effect], trees: Trees) -> list[Effect]:
    def are_apart(other: Effect) -> bool:
        in_time = effect.when and other.when and effect.when.isdisjoint(other.when)
        return bool(in_time) or trees.reach(effect).isdisjoint(trees.reach(other))

    alike = (
        e for e in earlier if (e.verb, e.target, e.id) == (effect.verb, effect.target, effect.id)
    )
    return [other for other in alike if effect.id is None or not are_apart(other)]


def _draw_together(one: Effect, other: Effect) -> bool:
    """Of two with one name, which is also that of their factor."""
    is_doubtful = max(one.probability, other.probability) < 1 or max(one.share, other.share) < 1
    return is_doubtful or one.id is not None


def _with_those_of_its_id(
    entry: Entry, effect: Effect, found: list[tuple[Entry, Effect]]
) -> Effect:
    """What one of them says of how often they appear and act holds for all."""
    for key in ("probability", "share") if effect.id else ():
        given = [getattr(e, key) for own, e in found if e.id == effect.id and own[key].given]
        if entry[key].given and getattr(effect, key) != given[0]:
            entry[key].fail(
                f"effects with the id {quoted(effect.id)} go together, and an earlier one has "
                f"{given[0]:g}. Give them one {key}, or different ids."
            )
        effect = dataclasses.replace(effect, **{key: given[0]}) if given else effect
    return effect


def _read_effect(entry: Entry, path: str, trees: Trees) -> Effect | None:
    known = len(entry.problems)
    fields = entry.read(EffectFields)
    if fields is None:
        return None
    verbs = [verb for verb in _VERBS if entry[verb].given]
    if len(verbs) != 1:
        entry.fail(f"give exactly one of {listed(_VERBS, 'or')}, as in {{improve: training}}.")
        return None
    [verb] = verbs
    tasks = _read_names(entry, "tasks", "task", trees.tasks)
    when = _read_names(entry, "when", "situation", trees.situations.by_name)
    multiplier = None
    if verb == "multiply":
        target: str | None = "+".join(sorted(tasks or ()))
        title = f"Multiplier of {quoted(fields.id or target)}"
        multiplier = (fields.multiply, Factor(f"{path}/multiply", "effect", title))
        _check_multiply(entry, tasks or (), trees)
    else:
        target = _read_target(entry, verb, fields, trees)
    if target is None or len(entry.problems) > known:
        return None
    by = 1.0 if fields.by is None else fields.by
    effect = Effect(
        verb, target, by, fields.probability, verb == "mitigate",
        fields.id, tasks, when, fields.share, multiplier, path,
    )  # fmt: skip
    if hidden := sorted(
        trees.under(s for t in trees.tasks.values() if t.is_whole for s in t.steps)
        & set(tasks or ())
    ):
        entry["tasks"].warn(
            "unused-effect",
            f"{listed(hidden)} is under a branch that is assessed whole, and has no bearing on it.",
            Severity.GRAVE,
        )
    if multiplier is None:
        _warn_if_idle(entry, effect, trees)
    return effect


def _read_names(entry: Entry, key: str, what: str, known: Collection[str]) -> frozenset[str] | None:
    names = entry[key]
    if key in entry.value and names.value in (None, []):
        names.fail(f"this is empty. Name at least one {what}, or remove the key.")
    if not names.given:
        return None
    elements = names.elements("") if isinstance(names.value, list) else [names]
    parse = Names(what, known).parse
    return frozenset(name for element in elements if (name := element.parse(parse)))


def _check_multiply(entry: Entry, tasks: Collection[str], trees: Trees) -> None:
    if "tasks" not in entry.value:
        entry["tasks"].fail("multiply needs this. Name the tasks whose HEP it multiplies.")
    if entry["by"].given:
        entry["by"].fail("multiply has no use for this. Give the size as in multiply: 0.5.")
    for task in sorted(tasks):
        if below := sorted(trees.under([task]).intersection(tasks) - {task}):
            entry["tasks"].warn(
                "multiplied-twice",
                f"{quoted(below[0])} is under {quoted(task)}, so the effect multiplies it twice.",
                Severity.GRAVE,
            )


def _read_target(entry: Entry, verb: str, fields: EffectFields, trees: Trees) -> str | None:
    method = trees.method
    names = (
        method.levers(trees.method_steps).names if verb == "mitigate" else method.condition_names
    )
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
    return target


def _warn_if_idle(entry: Entry, effect: Effect, trees: Trees) -> None:
    steps = [trees.tasks[name].step for name in trees.reach(effect) if name in trees.contexts]
    if not steps:
        entry.warn(
            "unused-effect",
            "ignored, since every step that it reaches has a given hep. Use multiply.",
            Severity.GRAVE,
        )
    elif (
        effect.verb == "mitigate"
        and None not in steps
        and effect.target not in trees.method.levers(steps).titles
    ):
        entry.warn(
            "unused-effect",
            f"ignored, since no step that it reaches has EPC {effect.target}.",
            Severity.GRAVE,
        )
