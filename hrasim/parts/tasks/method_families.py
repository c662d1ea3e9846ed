"""Studies that use several methods. Methods with the same options are one family, and share contexts."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hrasim.format.entries import Entry, Fields, Placed, PlacedList
from hrasim.format.names import Names, squashed
from hrasim.methods.base import Method
from hrasim.methods.registry import METHODS
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import STEP_KEYS

_NAMES = Names("method", METHODS)


def method_named(written: Any) -> type[Method] | None:
    name = written.get("name") if isinstance(written, dict) else written
    return METHODS.get(_NAMES.find(str(name)) or "")


def method_set_by(overrides: Any) -> type[Method] | None:
    items = overrides.items() if isinstance(overrides, Mapping) else ()
    named = [value for path, value in items if str(path).strip("/") in ("method", "method/name")]
    return method_named(named[-1]) if named else None


def are_of_two_families(one: type[Method] | None, other: type[Method] | None) -> bool:
    return bool(one and other and one.option_fields is not other.option_fields)


def step_fields_in(study: Mapping[str, Any]) -> tuple[type[Fields], ...]:
    """The step keys of each method that the study, its scenarios or its variants use."""
    methods = [
        method_named(own.get("method")) for own in (study, *_mappings(study.get("scenarios")))
    ]
    methods += [method_set_by(own.get("set")) for own in _mappings(study.get("variants"))]
    return tuple(dict.fromkeys(method.step_fields for method in methods if method))


def without_contexts(study: Mapping[str, Any]) -> Placed:
    """All that a method of another family inherits. A context that is only `others` suits any."""
    kept = _without(study, "context", "method")
    context = study.get("context")
    if isinstance(context, dict) and list(map(squashed, context)) == ["others"]:
        kept["context"] = context
    return _changed(
        kept,
        tasks=lambda task: _in_tree(task, "context"),
        situations=lambda situation: _without(situation, "context"),
        experts=lambda expert: _changed(
            _without(expert, "context", "influence"), tasks=lambda own: _without(own, "context")
        ),
    )


def warn_of_lost_assessments(entry: Entry, before: Any, after: Any) -> None:
    if _assesses(before) and not _assesses(after):
        entry.warn(
            "dropped-assessments",
            "the method changed family, so it dropped every assessment of a condition, and none was "
            "given in their place. Assess the new method's conditions, or it describes another situation.",
            Severity.GRAVE,
        )


def _assesses(value: Any) -> bool:
    """Whether a context in it, outside any scenario or variant, names a condition."""
    if isinstance(value, list):
        return any(map(_assesses, value))
    if not isinstance(value, dict):
        return False
    context = value.get("context")
    if isinstance(context, dict) and any(squashed(key) != "others" for key in context):
        return True
    return any(
        _assesses(value[key]) for key in ("tasks", "steps", "experts", "situations") if key in value
    ) or any(_assesses(own) for key in ("tasks", "situations") for own in _mappings(value.get(key)))


def for_another_family(study: Mapping[str, Any], method: type[Method]) -> tuple[Placed, list[str]]:
    """The study, ready for overrides that change its method, and the paths that scenarios lose."""
    lost, scenarios = (
        [],
        Placed(study["scenarios"]) if isinstance(study.get("scenarios"), dict) else {},
    )
    for name, scenario in scenarios.items():
        if isinstance(scenario, dict):
            scenarios[name] = _changed(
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

    def task(own: Mapping[str, Any]) -> Placed:
        return _in_tree(own, *unused)

    def owner(own: Mapping[str, Any]) -> Placed:
        return _changed(own, tasks=task)

    return _changed(kept, tasks=task, experts=owner, scenarios=owner), lost


def _mappings(value: Any) -> Iterator[dict[str, Any]]:
    return (
        own for own in (value.values() if isinstance(value, dict) else ()) if isinstance(own, dict)
    )


def _without(mapping: Mapping[str, Any], *keys: str) -> Placed:
    kept = Placed(mapping)  # type: ignore[arg-type]
    for key in keys:
        kept.pop(key, None)
    return kept


def _in_tree(task: Mapping[str, Any], *keys: str) -> Placed:
    return _changed(_without(task, *keys), steps=lambda step: _in_tree(step, *keys))


def _changed(mapping: Mapping[str, Any], **changes: Callable[[Any], Any]) -> Placed:
    """A copy, with a change made to each mapping in the list or mapping under each of some keys."""
    copy = _without(mapping)
    for key, change in changes.items():
        items: Any = copy.get(key)
        if isinstance(items, list | dict):
            items = copy[key] = PlacedList(items) if isinstance(items, list) else Placed(items)
            for place in range(len(items)) if isinstance(items, list) else items:
                if isinstance(items[place], dict):
                    items[place] = change(items[place])
    return copy
