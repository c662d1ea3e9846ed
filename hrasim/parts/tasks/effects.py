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
    """Read a scenario's effects, after those of any scenarios that it combines."""
    found: list[tuple[Entry, Effect]] = []
    for entry in in_each_part(scenario, "effects"):
        of_other_scenarios = [effect for _, effect in found]
        in_this_list: list[Effect] = []
        for element, path in _with_paths(entry):
            effect = _read_effect(element, path, trees)
            if effect is None:
                continue
            what = f"'{effect.verb}: {effect.target}'"
            if _duplicates_of(effect, in_this_list, trees):
                element.fail(
                    f"{what} is listed twice. Keep one, and use by, or give each its own id."
                )
            elif any(
                _draw_together(effect, other)
                for other in _duplicates_of(effect, of_other_scenarios, trees)
            ):
                scenario["combine"].fail(
                    f"two of these have {what}, and would always appear together. Give each "
                    "effect its own id."
                )
            in_this_list.append(effect)
            found.append((element, effect))
    return tuple(_aligned_with_its_id(element, effect, found) for element, effect in found)


def _with_paths(entry: Entry) -> Iterator[tuple[Entry, str]]:
    """Yield each effect's entry and path. It goes by its id, if no other in the list has it, or its
    place.
    """
    elements = entry.elements("[{improve: training}]")
    ids = [str(element["id"].value) for element in elements]
    for element, name in zip(elements, ids, strict=True):
        has_own_id = element["id"].given and ids.count(name) == 1
        yield element, f"{entry.path}/{name}" if has_own_id else element.path


def _duplicates_of(effect: Effect, earlier: list[Effect], trees: Trees) -> list[Effect]:
    """Return the earlier effects with this one's verb, target and id.

    Those with an id count only if they meet it, in some situation and at some task.
    """

    def meets(other: Effect) -> bool:
        if effect.when and other.when and effect.when.isdisjoint(other.when):
            return False
        return not trees.reach(effect).isdisjoint(trees.reach(other))

    identity = (effect.verb, effect.target, effect.id)
    alike = [other for other in earlier if (other.verb, other.target, other.id) == identity]
    if effect.id is None:
        return alike
    return [other for other in alike if meets(other)]


def _draw_together(one: Effect, other: Effect) -> bool:
    """Return whether two effects of one name, and so of one factor, would always appear together.

    Without an id, that matters only if both are in doubt: one that is certain reads no random number.
    """
    is_doubtful = max(one.probability, other.probability) < 1 or max(one.share, other.share) < 1
    return is_doubtful or one.id is not None


def _aligned_with_its_id(entry: Entry, effect: Effect, found: list[tuple[Entry, Effect]]) -> Effect:
    """Return an effect with the probability and the share that any effect of its id gives."""
    if not effect.id:
        return effect
    for key in ("probability", "share"):
        given = [
            getattr(other, key)
            for element, other in found
            if other.id == effect.id and element[key].given
        ]
        if not given:
            continue
        if entry[key].given and getattr(effect, key) != given[0]:
            entry[key].fail(
                f"effects with the id {quoted(effect.id)} go together, and an earlier one has "
                f"{given[0]:g}. Give them one {key}, or different ids."
            )
        effect = dataclasses.replace(effect, **{key: given[0]})
    return effect


def _read_effect(entry: Entry, path: str, trees: Trees) -> Effect | None:
    problems_before = len(entry.problems)
    fields = entry.read(EffectFields)
    if fields is None:
        return None
    verbs = [verb for verb in _VERBS if entry[verb].given]
    if len(verbs) != 1:
        entry.fail(
            f"give exactly one of {listed(_VERBS, 'or')}, as in {{improve: training}}.",
            "fill in exactly one of Improve, Worsen, Mitigate and Multiply.",
        )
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
    if target is None or len(entry.problems) > problems_before:
        return None
    effect = Effect(
        verb,
        target,
        by=1.0 if fields.by is None else fields.by,
        probability=fields.probability,
        relative=verb == "mitigate",
        id=fields.id,
        tasks=tasks,
        when=when,
        share=fields.share,
        multiplier=multiplier,
        path=path,
    )
    wholes = (task for task in trees.tasks.values() if task.is_whole)
    under_wholes = trees.under(step for task in wholes for step in task.steps)
    hidden = sorted(under_wholes.intersection(tasks or ()))
    if hidden:
        entry["tasks"].warn(
            "unused-effect",
            f"{listed(hidden)} is under a branch that is assessed whole, and has no bearing on it.",
            Severity.GRAVE,
        )
    if multiplier is None:
        _warn_if_idle(entry, effect, trees)
    return effect


def _read_names(entry: Entry, key: str, what: str, known: Collection[str]) -> frozenset[str] | None:
    """Read one of the `known` names, or a list of them, from an effect's key. None if it is not given."""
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
        entry["by"].fail(
            "multiply has no use for this. Give the size as in multiply: 0.5.",
            "Multiply has no use for this. Empty it, and give the size there.",
        )
    for task in sorted(tasks):
        if below := sorted(trees.under([task]).intersection(tasks) - {task}):
            entry["tasks"].warn(
                "multiplied-twice",
                f"{quoted(below[0])} is under {quoted(task)}, so the effect multiplies it twice.",
                Severity.GRAVE,
            )


def _read_target(entry: Entry, verb: str, fields: EffectFields, trees: Trees) -> str | None:
    """Return the condition or EPC that an effect moves, or None if it is faulty. Also check its `by`."""
    method = trees.method
    if verb == "mitigate":
        names, what = method.levers(trees.method_steps).names, "EPCs"
    else:
        names, what = method.condition_names, f"{method.condition_noun}s"
    if not any(names):
        entry[verb].fail(f"this study has no {what} to {verb}. Use another effect.")
        return None
    target = entry[verb].parse(names.parse)
    if target is None:
        return None
    condition = method.conditions.get(target)
    if condition is None or isinstance(condition, Graded):
        if fields.by is not None:
            domain = _FRACTION if condition is None else _LEVELS
            entry["by"].parse(domain.parse)
    elif not entry["by"].given:
        entry["by"].fail(
            "an effect on a score or rating needs this. Give the points that it moves."
        )
    return target


def _warn_if_idle(entry: Entry, effect: Effect, trees: Trees) -> None:
    """Warn of an effect that reaches only given HEPs, or no step that has its EPC."""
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
