"""Where the lines of an event tree go: a column for each barrier, and a row for each path.

A barrier that holds goes up, and one that fails goes down. Places are in columns and rows.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hrasim.format.names import parse_id
from hrasim.format.paths import mapping_at
from hrasim.parts.event_trees.paths import (
    FAILS,
    HOLDS,
    Fork,
    Path,
    barriers_of,
    forks_of,
    written_paths,
)

Point = tuple[float, float]
MOST_ROWS = 48
_MOST_FIGURES = 12


class EventTreeDiagram(NamedTuple):
    title: str
    columns: list[str]
    """The initiator, which may be empty, and then the barriers."""
    lines: list[tuple[Point, Point]]
    words: list[tuple[Point, str]]
    """What the barrier does, at the start of each line that leaves a fork."""
    rows: list[str]
    """The sequence of each path."""


def event_tree_names(study: Mapping[str, Any]) -> list[str]:
    return list(mapping_at(study, ("event_trees",)))


def event_tree_figures(study: Mapping[str, Any]) -> dict[str, str]:
    """Return the trees that a report draws, by the names of their figures."""
    names = event_tree_names(study)[:_MOST_FIGURES]
    return {f"event-tree-{number}": name for number, name in enumerate(names, 1)}


def event_tree_diagram(study: Mapping[str, Any], name: str) -> EventTreeDiagram:
    """The study is sound."""
    tree = study["event_trees"][name]
    paths = written_paths(tree["sequences"])
    initiator = "" if tree.get("initiator") is None else parse_id(tree["initiator"])
    barriers = barriers_of(paths)
    diagram = EventTreeDiagram(str(tree.get("title") or name), [initiator, *barriers], [], [], [])

    def draw(node: Fork | Path, start: float) -> float:
        """Draw a line from the column `start` to a node, and all beyond it. Return its row."""
        if isinstance(node, Path):
            row, end = float(len(diagram.rows)), len(barriers) + 1
            diagram.rows.append(node.sequence)
        else:
            end = barriers.index(node.barrier) + 1
            upper, lower = draw(node.holds, end), draw(node.fails, end)
            diagram.lines.append(((end, upper), (end, lower)))
            diagram.words.extend([((end, upper), HOLDS), ((end, lower), FAILS)])
            row = (upper + lower) / 2
        diagram.lines.append(((start, row), (end, row)))
        return row

    draw(forks_of(paths, in_one_order=True), 0)
    return diagram
