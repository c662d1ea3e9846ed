"""A network's boxes and arrows, in points, for the report and the workbench to draw."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from hrasim.format.names import Names
from hrasim.format.paths import mapping_at, value_at
from hrasim.parts.network.outline import NodeOutline, outline_of
from hrasim.presentation.layered_layout import Point, layered

BOX_WIDTH, BOX_HEIGHT = 84.0, 38.0
_PITCHES = {"across": (BOX_WIDTH + 26, BOX_HEIGHT + 5), "down": (BOX_WIDTH + 6, BOX_HEIGHT + 22)}
_PAGE_WIDTH, _PAGE_HEIGHT = 540, 680
_MOST_NODES = 80
_NEW_WORD = re.compile("_|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_PALEST, _DEEPEST = (255, 255, 255), (244, 140, 60)  # Black reads on both.


class Box(NamedTuple):
    name: str
    title: str
    centre: Point
    is_asked_about: bool


class NetworkDiagram(NamedTuple):
    boxes: list[Box]
    arrows: list[list[Point]]
    width: float
    height: float
    left_out: int


def shade_of(share: float) -> str:
    """Return the colour for a share of the uncertainty. A square root lets small ones show."""
    depth = math.sqrt(min(max(share, 0.0), 1.0))
    channels = (round(a + depth * (b - a)) for a, b in zip(_PALEST, _DEEPEST, strict=True))
    return "#" + "".join(f"{channel:02x}" for channel in channels)


def network_diagram(study: Any) -> NetworkDiagram | None:
    """Lay out the network in a study's plain data. Raise `graphlib.CycleError` if it has a loop."""
    nodes = outline_of(study)
    if not nodes:
        return None
    names, queries = Names("node", nodes), mapping_at(study, ("network", "queries")).values()
    asked = [name for query in queries if (name := names.find(str(value_at(query, ["node"]))))]
    shown = _nearest(nodes, asked)
    layout = layered({n: [p for p in nodes[n].parents if p in shown] for n in nodes if n in shown})
    layers, breadth = layout.size

    def size(way: str) -> Point:
        columns, rows = (layers, breadth) if way == "across" else (breadth, layers)
        (dx, dy) = _PITCHES[way]
        return (columns - 1) * dx + BOX_WIDTH, (rows - 1) * dy + BOX_HEIGHT

    way = min(_PITCHES, key=lambda w: max(size(w)[0] / _PAGE_WIDTH, size(w)[1] / _PAGE_HEIGHT, 1))

    def centre(point: Point) -> Point:
        (column, row), (dx, dy) = point if way == "across" else point[::-1], _PITCHES[way]
        return column * dx + BOX_WIDTH / 2, row * dy + BOX_HEIGHT / 2

    def sides(point: Point) -> list[Point]:
        """Where an arrow comes into a layer, and where it leaves."""
        x, y = centre(point)
        dx, dy = (BOX_WIDTH / 2, 0) if way == "across" else (0, BOX_HEIGHT / 2)
        return [(x - dx, y - dy), (x + dx, y + dy)]

    boxes = [
        Box(n, _spaced(nodes[n].title), centre(at), n in asked) for n, at in layout.nodes.items()
    ]
    arrows = [list(itertools.chain(*map(sides, arrow)))[1:-1] for arrow in layout.arrows]
    return NetworkDiagram(boxes, arrows, *size(way), len(nodes) - len(shown))


def _spaced(title: str) -> str:
    """Part the words of a title such as PoorPilotLadder, so that it can be wrapped."""
    return title if " " in title else _NEW_WORD.sub(" ", title)


def _nearest(nodes: Mapping[str, NodeOutline], asked: list[str]) -> set[str]:
    """Return all the nodes, or as many as fit, going up from those that are asked about."""
    if len(nodes) <= _MOST_NODES:
        return set(nodes)
    parents = {parent for node in nodes.values() for parent in node.parents}
    found = list(dict.fromkeys(asked or [name for name in nodes if name not in parents] or nodes))
    for name in found:  # It grows as it goes, breadth first.
        found += [parent for parent in nodes[name].parents if parent not in found]
        if len(found) >= _MOST_NODES:
            break
    return set(found[:_MOST_NODES])
