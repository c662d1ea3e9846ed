"""Add, move and remove tasks. Each gives the route of the task to select next."""

from typing import Any

from hrasim.format.entries import Invalid
from hrasim.format.paths import Route, list_at, mapping_at, tasks_in
from hrasim.parts.tasks.keys import STEP_KEYS
from hrasim.workbench import data_edits
from hrasim.workbench.data_edits import fresh, put
from hrasim.workbench.draft import Data

_LEAF_KEYS = (*STEP_KEYS, "hep")
_GATE = {"relation": "serial", "dependence": "none"}


def _new_step(data: Data) -> dict[str, Any]:
    """Return a step with a fresh id and nothing else, so that the library asks for the rest."""
    return {"id": fresh("step", {str(task.get("id")) for _, task in tasks_in(data)})}


def _adopt(parent: dict[str, Any], step: dict[str, Any], data: Data) -> None:
    """A leaf that gets a step hands its own judgement down to a first step, so that none is lost."""
    if not isinstance(parent.get("steps"), list):
        judgement = {key: parent.pop(key) for key in _LEAF_KEYS if key in parent}
        parent |= {key: parent.get(key, value) for key, value in _GATE.items()} | {"steps": []}
        if judgement:
            parent["steps"].append(_new_step({"tasks": [step, *data["tasks"]]}) | judgement)
    parent["steps"].append(step)


def _take(data: Data, route: Route) -> dict[str, Any]:
    """Return a task, taken out of its place so that it can go elsewhere."""
    task = mapping_at(data, route)
    put(data, route, None)
    _drop_idle_gate(data, route)
    return task


def _drop_idle_gate(data: Data, route: Route) -> None:
    """Take the gate off the parent of the step that was at `route`, if it has no steps left."""
    if route[2:] and "steps" not in (parent := mapping_at(data, route[:-2])):
        for key in (*_GATE, "at_least"):
            parent.pop(key, None)


def add_top_task(data: Data, route: Route) -> Route:
    """Add a task that is no step of another."""
    taken = {str(task.get("id")) for _, task in tasks_in(data)}
    data_edits.append(data, ("tasks",), {"id": fresh("task", taken)})
    return ("tasks", len(data["tasks"]) - 1)


def add_step(data: Data, route: Route) -> Route:
    """Add a step after the one at `route`, or as the last step of a top task."""
    if not route[2:]:
        return add_under(data, route)
    place = int(route[-1]) + 1
    list_at(data, route[:-1]).insert(place, _new_step(data))
    return (*route[:-1], place)


def add_repeat(data: Data, route: Route) -> Route:
    """Add a step that is met again. Which one is still to be chosen."""
    added = add_step(data, route)
    put(data, added, {"same_as": None})
    return added


def add_under(data: Data, route: Route) -> Route:
    if "same_as" in (parent := mapping_at(data, route)):
        raise Invalid("a step that is met again has no steps of its own. Add to the first one.")
    had_no_steps = "steps" not in parent
    _adopt(parent, step := _new_step(data), data)
    if len(parent["steps"]) == 2 and had_no_steps:  # Number them in their order.
        parent["steps"][0]["id"], step["id"] = step["id"], parent["steps"][0]["id"]
    return (*route, "steps", len(parent["steps"]) - 1)


def remove(data: Data, route: Route) -> Route:
    data_edits.remove(data, route)
    _drop_idle_gate(data, route)
    return (*route[:-1], int(route[-1]) - 1) if route[-1] else route[:-2]


def move(data: Data, route: Route, by: int) -> Route:
    siblings, place = list_at(data, route[:-1]), int(route[-1])
    if not 0 <= place + by < len(siblings):
        return route
    siblings.insert(place + by, siblings.pop(place))
    return (*route[:-1], place + by)


def indent(data: Data, route: Route) -> Route:
    above = (*route[:-1], int(route[-1]) - 1)
    if not route[-1] or "same_as" in mapping_at(data, above):
        return route
    _adopt(parent := mapping_at(data, above), _take(data, route), data)
    return (*above, "steps", len(parent["steps"]) - 1)


def outdent(data: Data, route: Route) -> Route:
    if not route[2:]:
        return route
    list_at(data, route[:-3]).insert(int(route[-3]) + 1, _take(data, route))
    return (*route[:-3], int(route[-3]) + 1)
