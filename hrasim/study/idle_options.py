"""Warn of each option that was written and that nothing reads."""

from collections.abc import Mapping
from typing import Any

from hrasim.errors import listed
from hrasim.methods.base import OptionPath, Usage
from hrasim.reading.entries import Entry
from hrasim.study.method import as_options
from hrasim.study.structure import BASELINE, Scenario


def warn_of_idle_options(
    study: Entry, scenarios: Mapping[str, Scenario], changes: Mapping[str, Entry]
) -> None:
    """An option of the study's is of use if the baseline, or any scenario that inherits it, reads it."""
    idle = {name: _idle(scenario) for name, scenario in scenarios.items()}
    own = {name: as_options(changes[name]["method"]) for name in scenarios if name != BASELINE}
    unread = {
        path: reason
        for path, reason in idle[BASELINE].items()
        if all(_is_idle(path, idle[name]) or _holds(own[name].value, path) for name in own)
    }
    _warn(as_options(study["method"]), unread, scenarios[BASELINE])
    for name, options in own.items():
        _warn(options, idle[name], scenarios[name])


def _idle(scenario: Scenario) -> dict[OptionPath, str]:
    contexts = set(scenario.contexts.values())
    return scenario.method.idle_options(Usage(scenario.experts, scenario.method_steps, contexts))


def _is_idle(path: OptionPath, idle: Mapping[OptionPath, str]) -> bool:
    return path in idle or path[:1] in idle


def _holds(options: Any, path: OptionPath) -> bool:
    for key in path:
        options = options.get(key) if isinstance(options, dict) else None
    return options not in (None, {})


def _warn(options: Entry, idle: Mapping[OptionPath, str], scenario: Scenario) -> None:
    by_reason: dict[str, list[str]] = {}
    for path, reason in idle.items():
        if _holds(options.value, path) and (len(path) == 1 or path[:1] not in idle):
            by_reason.setdefault(reason, []).append("/".join(path))
    for reason, names in by_reason.items():
        method = scenario.method.options.name
        options.warn(f"{method} has no use for {listed(names)}, which it ignored: {reason}.")
