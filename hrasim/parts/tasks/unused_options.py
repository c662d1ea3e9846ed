"""Warn of each option that was written and that nothing reads."""

from collections.abc import Mapping
from typing import Any

from hrasim.errors import listed
from hrasim.format.entries import Entry
from hrasim.methods.base import OptionPath, Options
from hrasim.methods.panel import SIMILARITY
from hrasim.model.scenario import BASELINE
from hrasim.parts.tasks.method import as_options
from hrasim.parts.tasks.trees import Trees


def warn_of_idle_options(
    study: Entry, scenarios: Mapping[str, Trees], changes: Mapping[str, Entry]
) -> None:
    """Warn of each option, in the study or in a scenario's `changes`, that nothing reads.

    An option of the study's is of use if the baseline, or any scenario that inherits it, reads it.
    """
    idle = {name: _idle_options(scenario) for name, scenario in scenarios.items()}
    changed_options = {
        name: as_options(changes[name]["method"]) for name in scenarios if name != BASELINE
    }

    def inherits_and_reads(name: str, path: OptionPath) -> bool:
        family = type(scenarios[name].method.options)
        return (
            family is type(scenarios[BASELINE].method.options)
            and not _is_written(changed_options[name].value, path)
            and not _is_idle(path, idle[name])
        )

    unread = {
        path: reason
        for path, reason in idle[BASELINE].items()
        if not any(inherits_and_reads(name, path) for name in changed_options)
    }
    _warn_of_written(as_options(study["method"]), unread, scenarios[BASELINE])
    for name, options in changed_options.items():
        _warn_of_written(options, idle[name], scenarios[name])


def _idle_options(trees: Trees) -> Mapping[OptionPath, str]:
    """Return the options that one scenario would not read, each with the reason."""
    idle = dict(_idle_in_method(trees))
    if trees.method.options.pooling != SIMILARITY:
        idle["relaxation",] = "only pooling: similarity reads it"
    elif not trees.pools_possibilities:
        idle["pooling",] = "no expert gives a possibility, and all else is pooled as under linear"
    if not any(task.dependence for task in trees.tasks.values()):
        idle["therp_levels",] = "no step has a therp_dependence"
    return idle


def _idle_in_method(trees: Trees) -> Mapping[OptionPath, str]:
    """Return the method's unread options. If it assesses no step, that is nearly all of its own."""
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
    """Return whether an option is idle, or is an entry of a table that is idle as a whole."""
    return path in idle or path[:1] in idle


def _is_written(options: Any, path: OptionPath) -> bool:
    for key in path:
        options = options.get(key) if isinstance(options, dict) else None
    return options not in (None, {})


def _warn_of_written(options: Entry, idle: Mapping[OptionPath, str], scenario: Trees) -> None:
    """Warn of those of the `idle` options that were written, with one warning for each reason."""
    by_reason: dict[str, list[str]] = {}
    for path, reason in idle.items():
        if _is_written(options.value, path) and (len(path) == 1 or path[:1] not in idle):
            by_reason.setdefault(reason, []).append("/".join(path))
    for reason, names in by_reason.items():
        method = scenario.method.options.name
        options.warn(
            "unused-option", f"{method} has no use for {listed(names)}, which it ignored: {reason}."
        )
