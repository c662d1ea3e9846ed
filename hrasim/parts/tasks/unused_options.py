"""Warn of each option that was written and that nothing reads."""

from collections.abc import Mapping
from typing import Any

from hrasim.errors import listed
from hrasim.format.entries import Entry
from hrasim.methods.base import OptionPath, Options
from hrasim.model.scenario import BASELINE
from hrasim.parts.tasks.method import as_options
from hrasim.parts.tasks.trees import Trees


def warn_of_idle_options(
    study: Entry, scenarios: Mapping[str, Trees], changes: Mapping[str, Entry]
) -> None:
    """An option of the study's is of use if the baseline, or any scenario that inherits it, reads it."""
    idle = {name: _idle(scenario) for name, scenario in scenarios.items()}
    own = {name: as_options(changes[name]["method"]) for name in scenarios if name != BASELINE}
    unread = {
        path: reason
        for path, reason in idle[BASELINE].items()
        if all(
            _is_idle(path, idle[name])
            or type(scenarios[name].method.options) is not type(scenarios[BASELINE].method.options)
            or _holds(own[name].value, path)
            for name in own
        )
    }
    _warn(as_options(study["method"]), unread, scenarios[BASELINE])
    for name, options in own.items():
        _warn(options, idle[name], scenarios[name])


def _idle(trees: Trees) -> Mapping[OptionPath, str]:
    has_dependence = any(task.dependence for task in trees.tasks.values())
    unused: dict[OptionPath, str] = (
        {} if has_dependence else {("therp_levels",): "no step has a therp_dependence"}
    )
    return {**_idle_in_method(trees), **unused}


def _idle_in_method(trees: Trees) -> Mapping[OptionPath, str]:
    if trees.contexts:
        return trees.review.idle
    fields = type(trees.method.options).model_fields
    optional = [key for key in fields if not fields[key].is_required() and key != "cpcs"]
    idle: dict[OptionPath, str] = {(key,): "every step has a given hep" for key in optional}
    return {
        path: why
        for path, why in idle.items()
        if path[0] not in Options.model_fields or path in trees.review.idle
    }


def _is_idle(path: OptionPath, idle: Mapping[OptionPath, str]) -> bool:
    return path in idle or path[:1] in idle


def _holds(options: Any, path: OptionPath) -> bool:
    for key in path:
        options = options.get(key) if isinstance(options, dict) else None
    return options not in (None, {})


def _warn(options: Entry, idle: Mapping[OptionPath, str], scenario: Trees) -> None:
    by_reason: dict[str, list[str]] = {}
    for path, reason in idle.items():
        if _holds(options.value, path) and (len(path) == 1 or path[:1] not in idle):
            by_reason.setdefault(reason, []).append("/".join(path))
    for reason, names in by_reason.items():
        method = scenario.method.options.name
        options.warn(
            "unused-option", f"{method} has no use for {listed(names)}, which it ignored: {reason}."
        )
