"""Warn where a YAML alias repeats an uncertain value: it copies the text, and not the draw."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hrasim.errors import listed
from hrasim.format.entries import Entry
from hrasim.format.forms import FORMS
from hrasim.format.paths import Route, path_of, walk
from hrasim.model.scenario import BASELINE
from hrasim.notes import Severity

ADVICE = (
    "If they are one number, name it under quantities, and write {formula: NAME} in each place. "
    "If they are one CPC's level, assess it on a task above them all."
)


class _Use(NamedTuple):
    scenario: str
    quantity: tuple[str, ...]
    """Its path, but for the scenario. One path is one draw in all scenarios."""

    def __str__(self) -> str:
        scenario = () if self.scenario == BASELINE else ("scenarios", self.scenario)
        return "/".join([*scenario, *self.quantity])


def warn_of_aliases(study: Entry) -> None:
    if not _repeats_a_mapping(study.value):  # Few studies do, and this is much quicker to tell.
        return
    uses: dict[tuple[int, str], list[_Use]] = {}
    for value, use in _uncertain_values(study.value | {"variants": None}):
        # One belief for two different CPCs only saves typing.
        cpc = "" if _is_distribution(value) else use.quantity[-1]
        uses.setdefault((id(value), cpc), []).append(use)
    for same in uses.values():
        by_scenario: dict[str, dict[tuple[str, ...], _Use]] = {}
        for use in same:
            by_scenario.setdefault(use.scenario, {})[use.quantity] = use
        baseline = by_scenario.get(BASELINE, {})
        together = max((found | baseline for found in by_scenario.values()), key=len)
        if len(together) > 1:
            study.warn(
                "alias-drawn-apart",
                f"{listed(together.values())} repeat one uncertain value through an alias, but "
                f"they are drawn apart, as if they were independent. {ADVICE}",
                Severity.GRAVE,
            )


def _repeats_a_mapping(study: Any) -> bool:
    """Return whether one and the same mapping stands in two places."""
    seen, waiting = set(), [study]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict):
            if id(value) in seen:
                return True
            seen.add(id(value))
            waiting += value.values()
        elif isinstance(value, list):
            waiting += value
    return False


def _is_distribution(value: dict[str, Any]) -> bool:
    """Return whether a mapping is a distribution. A belief in the level `normal` is not."""
    return len(value) == 1 and any(isinstance(value.get(form), dict | list) for form in FORMS)


def _is_tasks_belief(value: dict[str, Any], path: tuple[str, ...]) -> bool:
    """Return whether this is a belief or share that a task draws for itself. A blend is not drawn."""
    return len(path) == 4 and path[::2] == ("tasks", "context") and "blend" not in value


def _uncertain_values(study: Any) -> Iterator[tuple[dict[str, Any], _Use]]:
    """Yield each distribution, and each belief of a task, that is not inside another."""
    last: Route | None = None
    for route, value, _ in walk(study):
        is_inside_last = last is not None and route[: len(last)] == last
        if not route or is_inside_last or not isinstance(value, dict):
            continue
        if not (_is_distribution(value) or route[-2:-1] == ("context",)):
            continue
        path = path_of(study, route)
        use = _Use(path[1], path[2:]) if path[0] == "scenarios" else _Use(BASELINE, path)
        if use.quantity and (_is_distribution(value) or _is_tasks_belief(value, use.quantity)):
            last = route
            yield value, use
