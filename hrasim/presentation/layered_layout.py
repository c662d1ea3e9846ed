"""Place the nodes of a directed graph in layers, so that few arrows cross (after Sugiyama)."""

import graphlib
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

Point = tuple[float, float]
"""A layer, from 0, and a place across it, from 0, in widths of a node."""
_Stop = str | tuple[str, str, int]
"""A node, or where an arrow passes through a layer."""

_SWEEPS = 8
_WIDTH_OF_AN_ARROW = 0.25


class Layout(NamedTuple):
    nodes: dict[str, Point]
    arrows: list[list[Point]]
    """Each has a point in every layer from its parent's to its child's."""

    @property
    def size(self) -> tuple[int, float]:
        """How many layers there are, and how many nodes would fit across."""
        layers, places = zip(*self.nodes.values(), *itertools.chain(*self.arrows), strict=True)
        return int(max(layers)) + 1, max(places) + 1


def layered(parents: Mapping[str, Sequence[str]]) -> Layout:
    """Raise `graphlib.CycleError` if the graph has a loop."""
    from scipy.optimize import isotonic_regression

    layer_of: dict[_Stop, int] = dict(_layers(parents).items())
    routes: list[list[_Stop]] = []
    for child, its_parents in parents.items():
        for parent in its_parents:
            between = {(parent, child, k): k for k in range(layer_of[parent] + 1, layer_of[child])}
            layer_of |= between.items()
            routes.append([parent, *between, child])
    before: dict[_Stop, list[_Stop]] = {stop: [] for stop in layer_of}
    after: dict[_Stop, list[_Stop]] = {stop: [] for stop in layer_of}
    for route in routes:
        for start, end in itertools.pairwise(route):
            after[start].append(end)
            before[end].append(start)

    layers: list[list[_Stop]] = [[] for _ in range(max(layer_of.values()) + 1)]
    place: dict[_Stop, float] = {}
    for stop, layer in layer_of.items():
        place[stop] = len(layers[layer])
        layers[layer].append(stop)
    for sweep in range(_SWEEPS):
        # Each stop goes as near to the mean of its neighbours as the others in its layer allow.
        neighbours, in_turn = (before, layers) if sweep % 2 else (after, layers[::-1])
        for stops in in_turn:
            wanted = {s: np.mean([place[n] for n in neighbours[s] or [s]]) for s in stops}
            stops.sort(key=lambda stop: (round(wanted[stop], 9), place[stop]))
            widths = np.array([1.0 if isinstance(s, str) else _WIDTH_OF_AN_ARROW for s in stops])
            packed = widths.cumsum() - widths / 2
            slack = isotonic_regression([wanted[stop] for stop in stops] - packed).x
            place |= zip(stops, (packed + slack).tolist(), strict=True)

    least = min(place.values())
    points = {stop: (float(layer), place[stop] - least) for stop, layer in layer_of.items()}
    arrows = [[points[stop] for stop in route] for route in routes]
    return Layout({name: points[name] for name in parents}, arrows)


def _layers(parents: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Put each node after all of its parents, and then just before its first child."""
    order = list(graphlib.TopologicalSorter(parents).static_order())
    layer_of: dict[str, int] = {}
    for name in order:
        layer_of[name] = max((layer_of[parent] + 1 for parent in parents[name]), default=0)
    latest: dict[str, int] = {}
    for name in reversed(order):
        layer_of[name] = latest.get(name, layer_of[name])
        for parent in parents[name]:
            latest[parent] = min(latest.get(parent, layer_of[name]), layer_of[name] - 1)
    return {name: layer_of[name] for name in parents}
