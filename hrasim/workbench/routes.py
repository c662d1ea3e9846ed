"""Change a draft's plain data in place."""

from collections.abc import Collection
from itertools import count
from typing import Any

from hrasim.format import paths
from hrasim.format.paths import Route, id_of, list_at, value_at
from hrasim.study.keys import STUDY
from hrasim.study.references import Things
from hrasim.study.renaming import change_id


def put(data: Any, route: Route, value: Any) -> None:
    """Set a value of a study. None removes it, and any mapping or list that this leaves empty."""
    paths.put(data, route, value, STUDY)


def append(data: Any, route: Route, item: Any) -> None:
    put(data, route, [*list_at(data, route), item])


def rename(data: Any, kind: str, old: str, new: str | None) -> list[str]:
    """Give a thing a new id, or remove it with None, and return the paths of what else went."""
    changed, also_removed = change_id(data, kind, old, new)
    data.clear()
    data.update(changed)
    return also_removed


def remove(data: Any, route: Route) -> list[str]:
    """Remove the thing at a route. If it alone has its id, what refers to that goes too, and is listed."""
    kind, key = STUDY.at(route[:-1]).key.defines, route[-1]
    name = id_of(value_at(data, route)) if isinstance(key, int) else key
    if kind and name and Things(data, kind).ids.count(name) == 1:
        return rename(data, kind, name, None)
    put(data, route, None)
    return []


def fresh(stem: str, taken: Collection[Any]) -> str:
    """Return the first of stem_1, stem_2 and so on that is not taken."""
    names = (f"{stem}_{number}" for number in count(1))
    return next(name for name in names if name not in taken)
