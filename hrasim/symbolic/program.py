"""Lay out the part of a graph that some outputs need, as arrays for the kernels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.graph import Graph, Node, Operand, Value, operand
from hrasim.symbolic.opcodes import STRIDE, Op
from hrasim.symbolic.spline import Spline

_SCRATCH_ROWS = 3  # Row 0 holds zeros. Kernels may use the next two as they like.

_Scheduled = tuple[int | None, Node]
"""A node with its number in the graph. A sink, which stores or counts a value, has no number."""


@dataclass(frozen=True)
class Program:
    """A model as data: a pure function from points in the unit cube to outputs."""

    code: NDArray[np.int64]
    """For each instruction: the op, its target, its first operand (or its column) and how many it has."""
    offsets: NDArray[np.int64]
    """For each operand, where its row starts in the workspace. It is then scaled and shifted."""
    scales: NDArray[np.float64]
    shifts: NDArray[np.float64]
    splines: NDArray[np.float64]
    columns: tuple[str, ...]
    rows: int
    """How many rows the workspace needs."""
    stores: int
    """How many values it writes out."""
    counts: int
    """How many thresholds it counts samples above."""


def assemble(
    graph: Graph,
    stores: Sequence[Value],
    counts: Sequence[tuple[Value, float]] = (),
    keeps_rows: bool = False,
) -> Program:
    """Return a program that writes `stores`, and counts how often each of `counts` passes its threshold.

    With `keeps_rows`, no row of the workspace is written twice, so a part of it can be run again.
    """
    sinks = [Node(Op.STORE, (operand(value),), row) for row, value in enumerate(stores)]
    sinks += [
        Node(Op.COUNT, (operand(value), operand(threshold)), slot)
        for slot, (value, threshold) in enumerate(counts)
    ]
    order = list(_schedule(graph, sinks))
    columns = sorted(str(node.payload) for _, node in order if node.op is Op.UNIT)
    column_numbers = {name: number for number, name in enumerate(columns)}
    rows = _allocate_rows(order, keeps_rows)

    code = []
    operands: list[tuple[int, float, float]] = []
    spline_offsets: dict[Spline, int] = {}
    spline_size = 0
    for number, node in order:
        reads = [(rows[source] * STRIDE, scale, shift) for source, scale, shift in node.operands]
        if isinstance(node.payload, Spline):  # It travels as one more operand.
            if node.payload not in spline_offsets:
                spline_offsets[node.payload] = spline_size
                spline_size += node.payload.coefficients.size
            reads.append((spline_offsets[node.payload], len(node.payload.coefficients), 0.0))
        target = node.payload if number is None else rows[number] * STRIDE
        first = column_numbers[str(node.payload)] if node.op is Op.UNIT else len(operands)
        op = node.op
        if op is Op.EXP and _exp_cannot_overflow(graph, node.operands[0]):
            op = Op.MODEST_EXP
        code.append((op, target, first, len(reads)))
        operands += reads

    offsets, scales, shifts = np.array(operands, dtype=float).reshape(-1, 3).T
    return Program(
        code=np.array(code, dtype=np.int64).reshape(-1, 4),
        offsets=offsets.astype(np.int64),
        scales=scales.copy(),
        shifts=shifts.copy(),
        splines=np.concatenate(
            [np.zeros(0), *(spline.coefficients.ravel() for spline in spline_offsets)]
        ),
        columns=tuple(columns),
        rows=max(_SCRATCH_ROWS, max(rows.values()) + 1),
        stores=len(stores),
        counts=len(counts),
    )


def _exp_cannot_overflow(graph: Graph, exponent: Operand) -> bool:
    source, scale, shift = exponent
    if _is_normal_score_of_a_column(graph, graph.nodes[source]):
        largest = 39.0  # No float strictly between 0 and 1 has a normal score beyond this.
    else:
        largest = max(map(abs, graph.bounds[source]))
    return largest * abs(scale) + abs(shift) < 700


def _is_normal_score_of_a_column(graph: Graph, node: Node) -> bool:
    if node.op is not Op.NDTRI:
        return False
    source, scale, shift = node.operands[0]
    return scale == 1 and shift == 0 and graph.nodes[source].op is Op.UNIT


def columns_read(graph: Graph, values: Iterable[Value]) -> tuple[str, ...]:
    """Return the columns of the unit cube on which any of the values depends."""
    nodes = _nodes_under(graph, values)
    return tuple(sorted(str(node.payload) for node in nodes if node.op is Op.UNIT))


def numbers_under(graph: Graph, values: Iterable[Value]) -> Iterator[int]:
    """Yield the number of every node that the values need, each after its operands."""
    sinks = [Node(Op.STORE, (operand(value),)) for value in values]
    return (number for number, _ in _schedule(graph, sinks) if number is not None)


def _nodes_under(graph: Graph, values: Iterable[Value]) -> Iterator[Node]:
    """Yield every node that is needed to compute the values."""
    sinks = [Node(Op.STORE, (operand(value),)) for value in values]
    return (node for _, node in _schedule(graph, sinks))


def _schedule(graph: Graph, sinks: list[Node]) -> Iterator[_Scheduled]:
    """Yield the sinks and the nodes that they need, each after its operands.

    The order is depth first, so a row is made just before it is read, with each sink as early as
    it can be.
    """
    sinks_of: dict[int, list[Node]] = {}
    for sink in sinks:
        source, _, _ = sink.operands[0]
        sinks_of.setdefault(source, []).append(sink)
    for sink in sinks_of.get(0, ()):  # These read constants.
        yield None, sink
    done = {0}
    stack = [(number, False) for number in sorted(sinks_of, reverse=True)]
    while stack:
        number, operands_are_done = stack.pop()
        if number in done:
            continue
        node = graph.nodes[number]
        if operands_are_done:
            done.add(number)
            yield number, node
            for sink in sinks_of.get(number, ()):
                yield None, sink
        else:
            stack.append((number, True))
            stack += [(source, False) for source, _, _ in reversed(node.operands)]


def _allocate_rows(order: list[_Scheduled], keeps_rows: bool) -> dict[int, int]:
    """Give each node a row, reusing the one freed last, which is likeliest to be in cache."""
    last_read = {
        source: place for place, (_, node) in enumerate(order) for source, _, _ in node.operands
    }
    rows, used = {0: 0}, _SCRATCH_ROWS
    free: list[int] = []
    for place, (number, node) in enumerate(order):
        if not keeps_rows:  # Every kernel may write over a row that it reads.
            sources = dict.fromkeys(source for source, _, _ in node.operands if source)
            free += [rows[source] for source in sources if last_read[source] == place]
        if number is not None:
            if not free:
                free.append(used)
                used += 1
            rows[number] = free.pop()
    return rows


def column_cuts(graph: Graph, values: Iterable[Value]) -> dict[str, list[float]]:
    """Return, for each column that picks from a few cases, where it passes from one to the next."""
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
