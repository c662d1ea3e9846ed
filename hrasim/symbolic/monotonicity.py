"""Find from a graph whether a value rises or falls with each column of the unit cube.

A pass forwards gives each node an interval, and a pass back gives each the signs that the value's
derivative by it can have. What this calls monotone is so. The converse does not hold.
"""

import math
from collections.abc import Iterator, Sequence
from enum import Flag
from functools import reduce

from hrasim.symbolic.graph import UNBOUNDED, Bounds, Graph, Node, Operand, Value, operand
from hrasim.symbolic.opcodes import Op
from hrasim.symbolic.program import numbers_under

_ROUND_OFF = 1e-9
_RISING = {Op.SUM, Op.MINIMUM, Op.MAXIMUM, Op.CAPPED_SUM, Op.CLIP, Op.TRAPEZOID}
_RISING |= {Op.EXP, Op.EXPM1, Op.LOG, Op.LOG1P, Op.NDTRI, Op.SQRT}
"""These never fall as any operand goes up."""


class Trend(Flag):
    FLAT = 0
    RISES = 1
    FALLS = 2
    EITHER = 3

    def times(self, other: "Trend") -> "Trend":
        if not (self and other):
            return Trend.FLAT
        if Trend.EITHER in (self, other):
            return Trend.EITHER
        return Trend.RISES if self is other else Trend.FALLS


def trends(graph: Graph, value: Value) -> dict[str, Trend]:
    """Return how a value moves as each column that it reads goes up, wherever the others are.

    >>> graph = Graph()
    >>> x, y, z = map(graph.unit, "xyz")
    >>> found = trends(graph, x / (1 + y) + z * (1 - z))
    >>> [found[name].name for name in "xyz"]
    ['RISES', 'FALLS', 'EITHER']
    """
    numbers = sorted(numbers_under(graph, [value]))
    intervals: dict[int, Bounds] = {0: (0.0, 0.0)}
    for number in numbers:
        intervals[number] = _narrowed(graph, number, intervals)

    top, scale, _ = operand(value)
    by_node, found = {top: _sign((scale, scale))}, {}
    for number in reversed(numbers):
        node, trend = graph.nodes[number], by_node.get(number, Trend.FLAT)
        if node.op is Op.UNIT:
            found[str(node.payload)] = trend
        elif trend:
            for (source, scale, _), local in _local_trends(graph, number, intervals):
                passed = trend.times(local).times(_sign((scale, scale)))
                by_node[source] = by_node.get(source, Trend.FLAT) | passed
    return found


def _local_trends(
    graph: Graph, number: int, intervals: dict[int, Bounds]
) -> Iterator[tuple[Operand, Trend]]:
    """Yield what a node reads, each with how the node moves as that goes up."""
    if number in graph.rising_probabilities:
        probability, arguments = graph.rising_probabilities[number]
        trend = _sign((probability.scale, probability.scale))
        yield from ((operand(argument), trend) for argument in arguments)
        return
    node = graph.nodes[number]
    ranges = [_of_operand(argument, intervals) for argument in node.operands]
    yield from zip(node.operands, _partial_trends(node.op, ranges), strict=True)


def _partial_trends(op: Op, ranges: Sequence[Bounds]) -> list[Trend]:
    signs, count = list(map(_sign, ranges)), len(ranges)
    if op in _RISING:
        return [Trend.RISES] * count
    if op in (Op.PRODUCT, Op.CAPPED_PRODUCT):
        return [reduce(Trend.times, signs[:k] + signs[k + 1 :], Trend.RISES) for k in range(count)]
    if op is Op.DOT:
        return [signs[k ^ 1] for k in range(count)]
    if op is Op.DIVIDE and signs[1] is not Trend.EITHER:
        return [signs[1], signs[0].times(Trend.FALLS)]
    if op in (Op.SELECT, Op.COMPARE):
        return [Trend.EITHER] * 2 + [Trend.RISES] * (count - 2)
    return [Trend.EITHER] * count


def _sign(interval: Bounds) -> Trend:
    low, high = interval
    if low == high == 0:
        return Trend.FLAT
    if low >= -_ROUND_OFF * min(high, 1.0):
        return Trend.RISES
    return Trend.FALLS if high <= _ROUND_OFF * min(-low, 1.0) else Trend.EITHER


def _of_operand(argument: Operand, intervals: dict[int, Bounds]) -> Bounds:
    number, scale, shift = argument
    low, high = _product([intervals[number], (scale, scale)])
    return low + shift, high + shift


def _narrowed(graph: Graph, number: int, intervals: dict[int, Bounds]) -> Bounds:
    """Return a node's interval: within its recorded bounds, and what its operands allow."""
    node = graph.nodes[number]
    candidates = [
        graph.bounds[number],
        _interval(node, [_of_operand(argument, intervals) for argument in node.operands]),
    ]
    if number in graph.rising_probabilities:
        probability, _ = graph.rising_probabilities[number]
        low, high = sorted((end - probability.shift) / probability.scale for end in (0, 1))
        candidates.append((low, high))
    lows, highs = zip(*(pair for pair in candidates if pair[0] <= pair[1]), strict=True)
    return min(max(lows), min(highs)), min(highs)


def _interval(node: Node, ranges: Sequence[Bounds]) -> Bounds:
    op = node.op
    if op is Op.DOT:
        ranges, op = [_product(ranges[k : k + 2]) for k in range(0, len(ranges), 2)], Op.SUM
    lows, highs = [low for low, _ in ranges], [high for _, high in ranges]
    if op is Op.SUM:
        return sum(lows), sum(highs)
    if op is Op.PRODUCT:
        return _product(ranges)
    if op is Op.DIVIDE and lows[1] >= 0 and highs[1] > 0:
        return _product([ranges[0], (1 / highs[1], 1 / lows[1] if lows[1] else math.inf)])
    if op is Op.CLIP:
        low, high = (min(max(end, lows[1]), highs[2]) for end in ranges[0])
        return low, high
    if op in (Op.MINIMUM, Op.MAXIMUM):
        extreme = min if op is Op.MINIMUM else max
        return extreme(lows), extreme(highs)
    if op in (Op.SELECT, Op.COMPARE):
        return min(lows[2:]), max(highs[2:])
    if op in (Op.LOG, Op.LOG1P, Op.EXP, Op.EXPM1):
        return _rising_function(op, lows[0]), _rising_function(op, highs[0])
    return UNBOUNDED


def _rising_function(op: Op, x: float) -> float:
    if op in (Op.EXP, Op.EXPM1):
        return math.inf if x > 700 else math.exp(x) - (op is Op.EXPM1)
    x += op is Op.LOG1P
    return math.log(x) if x > 0 else -math.inf


def _product(ranges: Sequence[Bounds]) -> Bounds:
    low = high = 1.0
    for least, most in ranges:
        corners = [a * b if a and b else 0.0 for a in (low, high) for b in (least, most)]
        low, high = min(corners), max(corners)
    return low, high
