"""What a study's plain data says of its nodes, however unfinished it is. For tables and diagrams."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Placed
from hrasim.format.keys import TableLabels
from hrasim.format.names import Names
from hrasim.format.paths import list_at, mapping_at, value_at
from hrasim.notes import Severity

DEFAULT_STATES = ("yes", "no")
REST = "rest"
"""In a row, it stands for what the other entries leave."""
_MOST_LABELLED_ROWS = 10_000


class NodeOutline(NamedTuple):
    title: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    """Those that the network has, by their ids."""


def with_changes(node: Any, changes: Any) -> Placed:
    """Return a node with some keys replaced. A table takes the place of a noisy-OR, and the reverse."""
    old, new = mapping_at(node, ()), mapping_at(changes, ())
    replaced: tuple[str, ...] = ()
    if "noisy_or" in new and "table" not in new:
        replaced = ("table", "parents")
    elif "table" in new and "noisy_or" not in new:
        replaced = ("noisy_or", "leak")
    merged = Placed(old, new)
    for key in replaced:
        if key not in new:
            merged.pop(key, None)
    return merged


def check_changes(node: Any, changes: Entry) -> None:
    """Warn of changes to a node that would quietly mean more than they seem to."""
    causes = Names("node", mapping_at(changes.value, ("noisy_or",)))
    lost = [name for name in mapping_at(node, ("noisy_or",)) if not causes.find(name)]
    if changes["noisy_or"].given and lost:
        changes["noisy_or"].warn(
            "dropped-cause",
            f"this replaces all the causes, so {listed(map(quoted, lost))} no longer acts. Restate "
            "each cause that stays, and give 0 to one that is meant to go.",
            Severity.GRAVE,
        )
    for key in ("states", "parents"):
        old, new = (list(map(str, list_at(owner, (key,)))) for owner in (node, changes.value))
        if old != new and sorted(old) == sorted(new) and not changes["table"].given:
            changes[key].fail(
                f"a new order of the {key} would give the table's numbers new meanings. Keep the "
                "order, or give the table too."
            )


def outline_of(study: Any, scenario: str | None = None) -> dict[str, NodeOutline]:
    written = mapping_at(study, ("network", "nodes"))
    changes = mapping_at(study, ("scenarios", scenario, "network", "nodes")) if scenario else {}
    names = Names("node", map(str.strip, written))
    nodes = {}
    for key, in_baseline in written.items():
        node = with_changes(in_baseline, changes.get(key))
        parents = list_at(node, ("parents",)) or mapping_at(node, ("noisy_or",))
        if isinstance(node.get("parents"), str | int | float):
            parents = [node["parents"]]
        nodes[key.strip()] = NodeOutline(
            str(node.get("title") or key).strip(),
            tuple(map(str, list_at(node, ("states",)))) or DEFAULT_STATES,
            tuple(filter(None, (names.find(str(parent)) for parent in parents))),
        )
    return nodes


def table_labels(study: Any, route: Sequence[str | int]) -> TableLabels | None:
    """Name the rows and columns of the table at a route, in the study or in one of its scenarios."""
    is_in_a_scenario = route[0] == "scenarios"
    if len(route) != (6 if is_in_a_scenario else 4) or value_at(study, ("network", "file")):
        return None
    nodes = outline_of(study, str(route[1]) if is_in_a_scenario else None)
    if (node := nodes.get(str(route[-2]).strip())) is None:
        return None
    parents = [nodes[name] for name in node.parents]
    if math.prod(len(parent.states) for parent in parents) > _MOST_LABELLED_ROWS:
        return None
    cases = [[f"{parent.title} = {state}" for state in parent.states] for parent in parents]
    rows = [", ".join(case) for case in itertools.product(*cases)] if parents else []
    return TableLabels(rows, node.states)
