"""Read and change a study's plain data, whatever state it is in."""

from collections.abc import Iterator
from typing import Any

from hrasim.exchange.yaml_edits import Route

_STAY_WHEN_EMPTY = ("scenarios", "situations", "outcomes", "accidents")


def value_at(data: Any, route: Route) -> Any:
    for key in route:
        is_there = (
            key in data
            if isinstance(data, dict)
            else isinstance(data, list) and isinstance(key, int) and key < len(data)
        )
        data = data[key] if is_there else None
    return data


def mapping_at(data: Any, route: Route) -> dict[str, Any]:
    return found if isinstance(found := value_at(data, route), dict) else {}


def list_at(data: Any, route: Route) -> list[Any]:
    return found if isinstance(found := value_at(data, route), list) else []


def put(data: Any, route: Route, value: Any) -> None:
    """None removes it, and any mapping or list that this leaves empty."""
    *above, key = route
    owner = value_at(data, tuple(above))
    if value is None:
        if isinstance(owner, list) or (isinstance(owner, dict) and key in owner):
            del owner[key]  # type: ignore[arg-type]
            is_a_thing = (
                not above
                or isinstance(above[-1], int)
                or (above[1:] and above[-2] in _STAY_WHEN_EMPTY)
            )
            if not owner and not is_a_thing:
                put(data, tuple(above), None)
    elif isinstance(owner, dict | list):
        owner[key] = value  # type: ignore[index]
    elif above[-1] == "method" and isinstance(owner, str):
        put(data, tuple(above), value if key == "name" else {"name": owner, key: value})
    else:
        put(data, tuple(above), {key: value})


def append(data: Any, route: Route, item: Any) -> None:
    put(data, route, [*list_at(data, route), item])


def fresh(stem: str, taken: Any) -> str:
    return next(name for k in range(1, len(taken) + 2) if (name := f"{stem}_{k}") not in taken)


def tasks_in(data: Any, route: Route = ("tasks",)) -> Iterator[tuple[Route, dict[str, Any]]]:
    for place, task in enumerate(list_at(data, route)):
        if isinstance(task, dict):
            yield (*route, place), task
            yield from tasks_in(data, (*route, place, "steps"))


def paths_of(data: Any, route: Route) -> set[str]:
    """Each way in which the library may name a place: by numbers, or by ids."""
    paths = {""}
    for size, key in enumerate(route, 1):
        name = mapping_at(data, route[:size]).get("id") if isinstance(key, int) else None
        paths = {
            f"{path}/{own}".lstrip("/") for path in paths for own in (key, name) if own is not None
        }
        if name is not None and route[0] == "tasks" and route[size - 2] in ("tasks", "steps"):
            paths = {"/".join(map(str, route[:size])), f"tasks/{name}"}
    return paths
