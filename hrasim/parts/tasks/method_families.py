"""Studies that use several methods. Methods with the same options are one family, and share contexts."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from hrasim.format.entries import Entry, Fields, Placed, PlacedList
from hrasim.format.names import Names, squashed
from hrasim.methods.base import Method
from hrasim.methods.registry import METHODS
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import STEP_KEYS

_NAMES = Names("method", METHODS)


def method_named(written: Any) -> type[Method] | None:
    """Return the method that a `method` key names, in its short form or its long one."""
    name = written.get("name") if isinstance(written, dict) else written
    return METHODS.get(_NAMES.find(str(name)) or "")


def method_set_by(overrides: Any) -> type[Method] | None:
    """Return the method that some overrides of paths choose, if they choose one."""
    if not isinstance(overrides, Mapping):
        return None
    named = [
        value
        for path, value in overrides.items()
        if str(path).strip("/") in ("method", "method/name")
    ]
    return method_named(named[-1]) if named else None


def are_of_two_families(one: type[Method] | None, other: type[Method] | None) -> bool:
    return bool(one and other and one.option_fields is not other.option_fields)


def step_fields_in(study: Mapping[str, Any]) -> tuple[type[Fields], ...]:
    """The step keys of each method that the study, its scenarios or its variants use."""
    owners = [study, *_mappings_in(study.get("scenarios"))]
    methods = [method_named(owner.get("method")) for owner in owners]
    methods += [
        method_set_by(variant.get("set")) for variant in _mappings_in(study.get("variants"))
    ]
    return tuple(dict.fromkeys(method.step_fields for method in methods if method))


def without_contexts(study: Mapping[str, Any]) -> Placed:
    """Return what a method of another family inherits: the study, less its assessments of conditions.

    A context that is only `others` suits any method, and stays.
    """
    kept = _without(study, "context", "method")
    context = study.get("context")
    if isinstance(context, dict) and list(map(squashed, context)) == ["others"]:
        kept["context"] = context
    return _with_each_changed(
        kept,
        tasks=lambda task: _tree_without(task, "context"),
        situations=lambda situation: _without(situation, "context"),
        experts=lambda expert: _with_each_changed(
            _without(expert, "context", "influence"),
            tasks=lambda judgement: _without(judgement, "context"),
        ),
    )


def warn_of_lost_assessments(entry: Entry, before: Any, after: Any) -> None:
    if _names_a_condition(before) and not _names_a_condition(after):
        entry.warn(
            "dropped-assessments",
            "the method changed family, so it dropped every assessment of a condition, and none was "
            "given in their place. Assess the new method's conditions, or it describes another situation.",
            Severity.GRAVE,
        )


def _names_a_condition(value: Any) -> bool:
    """Return whether a context in part of a study, outside any scenario or variant, names a condition."""
    if isinstance(value, list):
        return any(map(_names_a_condition, value))
    if not isinstance(value, dict):
        return False
    context = value.get("context")
    if isinstance(context, dict) and any(squashed(key) != "others" for key in context):
        return True
    children = [value.get(key) for key in ("tasks", "steps", "experts", "situations")]
    for key in ("tasks", "situations"):  # These may also be mappings by id.
        children += _mappings_in(value.get(key))
    return any(map(_names_a_condition, children))


def for_another_family(study: Mapping[str, Any], method: type[Method]) -> tuple[Placed, list[str]]:
    """The study, ready for overrides that change its method, and the paths that scenarios lose."""
    lost = []
    scenarios = Placed(study["scenarios"]) if isinstance(study.get("scenarios"), dict) else {}
    for name, scenario in scenarios.items():
        if isinstance(scenario, dict):
            scenarios[name] = _with_each_changed(
                _without(scenario, "context", "method"),
                tasks=lambda task: _without(task, "context"),
                situations=lambda situation: _without(situation, "context"),
            )
            lost += [
                f"scenarios/{name}/{key}"
                for key in scenario
                if scenario[key] != scenarios[name].get(key)
            ]
    unused = [key for key in STEP_KEYS if key not in method.step_fields.model_fields]
    kept = _without(without_contexts(study), "variants", *unused)
    if scenarios:
        kept["scenarios"] = scenarios

    def strip_task(task: Mapping[str, Any]) -> Placed:
        return _tree_without(task, *unused)

    def strip_its_tasks(owner: Mapping[str, Any]) -> Placed:
        return _with_each_changed(owner, tasks=strip_task)

    stripped = _with_each_changed(
        kept, tasks=strip_task, experts=strip_its_tasks, scenarios=strip_its_tasks
    )
    return stripped, lost


def _mappings_in(value: object) -> list[dict[str, Any]]:
    """Return the values of a mapping that are themselves mappings. Anything else has none."""
    if not isinstance(value, dict):
        return []
    return [child for child in value.values() if isinstance(child, dict)]


def _without(mapping: Mapping[str, Any], *keys: str) -> Placed:
    kept = Placed(mapping)  # type: ignore[arg-type]
    for key in keys:
        kept.pop(key, None)
    return kept


def _tree_without(task: Mapping[str, Any], *keys: str) -> Placed:
    """Return a copy of a task in which neither it nor any step under it has these keys."""
    return _with_each_changed(_without(task, *keys), steps=lambda step: _tree_without(step, *keys))


def _with_each_changed(mapping: Mapping[str, Any], **changes: Callable[[Any], Any]) -> Placed:
    """A copy, with a change made to each mapping in the list or mapping under each of some keys."""
    copy = _without(mapping)
    for key, change in changes.items():
        places: Iterable[object]
        if isinstance(copy.get(key), list):
            copy[key] = PlacedList(copy[key])
            places = range(len(copy[key]))
        elif isinstance(copy.get(key), dict):
            copy[key] = Placed(copy[key])
            places = list(copy[key])
        else:
            continue
        for place in places:
            if isinstance(copy[key][place], dict):
                copy[key][place] = change(copy[key][place])
    return copy
