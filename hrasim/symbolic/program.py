"""Lay out the part of a graph that some outputs need, as arrays for the kernels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.graph import Graph, Node, Operand, Value, operand
from hrasim.symbolic.opcodes import STRIDE, Op
from hrasim.symbolic.spline import Spline

_SCRATCH_ROWS = 3  # Row 0 holds zeros. Kernels may use the next two as they like.


@dataclass(frozen=True)
class Program:
    """A model as data: a pure function from points in the unit cube to outputs."""

    code: NDArray[np.int64]
    """For each instruction: the op, its target, its first operand (or its column) and how many it has."""
    offsets: NDArray[np.int64]
    scales: NDArray[np.float64]
    shifts: NDArray[np.float64]
    splines: NDArray[np.float64]
    columns: tuple[str, ...]
    rows: int
    stores: int
    counts: int


def assemble(
    graph: Graph,
    stores: Sequence[Value],
    counts: Sequence[tuple[Value, float]] = (),
    keeps_rows: bool = False,
) -> Program:
    """A program that writes `stores` and counts how often each of `counts` passes its threshold.

    If it `keeps_rows`, none is written twice, so that a part of it can be run again.
    """
    sinks = [Node(Op.STORE, (operand(value),), row) for row, value in enumerate(stores)]
    sinks += [
        Node(Op.COUNT, (operand(value), operand(threshold)), slot)
        for slot, (value, threshold) in enumerate(counts)
    ]
    order = list(_schedule(graph, sinks))
    columns = sorted(str(node.payload) for _, node in order if node.op is Op.UNIT)
    column_numbers = {name: number for number, name in enumerate(columns)}
    rows = _allocate(order, keeps_rows)

    code = []
    operands: list[tuple[int, float, float]] = []
    splines: dict[Spline, int] = {}
    spline_size = 0
    for number, node in order:
        reads = [(rows[source] * STRIDE, scale, shift) for source, scale, shift in node.operands]
        if isinstance(node.payload, Spline):  # It travels as one more operand.
            if node.payload not in splines:
                splines[node.payload] = spline_size
                spline_size += node.payload.coefficients.size
            reads.append((splines[node.payload], len(node.payload.coefficients), 0.0))
        target = node.payload if number is None else rows[number] * STRIDE
        first = column_numbers[str(node.payload)] if node.op is Op.UNIT else len(operands)
        op = Op.MODEST_EXP if node.op is Op.EXP and _is_modest(graph, node.operands[0]) else node.op
        code.append((op, target, first, len(reads)))
        operands += reads

    offsets, scales, shifts = np.array(operands, dtype=float).reshape(-1, 3).T
    return Program(
        code=np.array(code, dtype=np.int64).reshape(-1, 4),
        offsets=offsets.astype(np.int64),
        scales=scales.copy(),
        shifts=shifts.copy(),
        splines=np.concatenate([np.zeros(0), *(s.coefficients.ravel() for s in splines)]),
        columns=tuple(columns),
        rows=max(_SCRATCH_ROWS, max(rows.values()) + 1),
        stores=len(stores),
        counts=len(counts),
    )


def _is_modest(graph: Graph, exponent: Operand) -> bool:
    """No float strictly between 0 and 1 has a normal score beyond 39."""
    source, scale, shift = exponent
    op, operands, _ = graph.nodes[source]
    is_score = (
        op is Op.NDTRI and operands[0][1:] == (1, 0) and graph.nodes[operands[0][0]].op is Op.UNIT
    )
    reach = 39.0 if is_score else max(map(abs, graph.bounds[source]))
    return reach * abs(scale) + abs(shift) < 700


def columns_read(graph: Graph, values: Iterable[Value]) -> tuple[str, ...]:
    """The columns of the unit cube on which any of the values depends."""
    nodes = _nodes_under(graph, values)
    return tuple(sorted(str(node.payload) for node in nodes if node.op is Op.UNIT))


def _nodes_under(graph: Graph, values: Iterable[Value]) -> Iterator[Node]:
    sinks = [Node(Op.STORE, (operand(value),)) for value in values]
    return (node for _, node in _schedule(graph, sinks))


def _schedule(graph: Graph, sinks: list[Node]) -> Iterator[tuple[int | None, Node]]:
    """Depth first, so a row is made just before it is read, with each sink as early as it can."""
    waiting: dict[int, list[Node]] = {}
    for sink in sinks:
        waiting.setdefault(sink.operands[0][0], []).append(sink)
    yield from ((None, sink) for sink in waiting.get(0, ()))
    done = {0}
    stack = [(number, False) for number in sorted(waiting, reverse=True)]
    while stack:
        number, ready = stack.pop()
        if number in done:
            continue
        node = graph.nodes[number]
        if ready:
            done.add(number)
            yield number, node
            yield from ((None, sink) for sink in waiting.get(number, ()))
        else:
            stack.append((number, True))
            stack += [(source, False) for source, _, _ in reversed(node.operands)]


def _allocate(order: list[tuple[int | None, Node]], keeps_rows: bool) -> dict[int, int]:
    """Give each node a row, reusing the one freed last, which is likeliest to be in cache."""
    last_read = {
        source: place for place, (_, node) in enumerate(order) for source, _, _ in node.operands
    }
    rows, used = {0: 0}, _SCRATCH_ROWS
    free: list[int] = []
    for place, (number, node) in enumerate(order):
        # Every kernel may write over a row that it reads.
        sources = dict.fromkeys(source for source, _, _ in node.operands if source)
        free += [
            rows[source] for source in sources if last_read[source] == place and not keeps_rows
        ]
        if number is not None:
            if not free:
                free.append(used)
                used += 1
            rows[number] = free.pop()
    return rows


def column_cuts(graph: Graph, values: Iterable[Value]) -> dict[str, list[float]]:
    """For each column that picks from a few cases, where it passes from one to the next."""
    cuts: dict[str, list[float]] = {}
    for node in _nodes_under(graph, values):
        if node.op not in (Op.STEPS, Op.SELECT):
            continue
        source = graph.nodes[node.operands[0][0]]
        limits = node.operands[2::2] if node.op is Op.STEPS else node.operands[1:2]
        if source.op is Op.UNIT:
            constants = (shift for row, _, shift in limits if row == 0 and 0 < shift < 1)
            cuts.setdefault(str(source.payload), []).extend(constants)
    return cuts
