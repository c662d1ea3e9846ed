"""Lay out the part of a graph that some outputs need, as arrays for the kernels."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hrasim.symbolic.graph import Graph, Node, Operand, Symbol, Value, operand
from hrasim.symbolic.opcodes import STRIDE, Op
from hrasim.symbolic.spline import Spline

_SCRATCH_ROWS = 3  # Row 0 holds zeros. Kernels may use the next two as they like.
_PICKS = frozenset({Op.STEPS, Op.SELECT})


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
    key = (tuple(sinks), keeps_rows)
    return graph.recent_programs.get(key, lambda: _laid_out(graph, sinks, keeps_rows))


def _laid_out(graph: Graph, sinks: list[Node], keeps_rows: bool) -> Program:
    numbers, nodes = _schedule(graph, sinks)
    rows = _allocate_rows(graph, numbers, nodes, keeps_rows)
    starts = np.zeros(max(rows) + 1, dtype=np.int64)
    starts[list(rows)] = np.array(list(rows.values())) * STRIDE

    operands = [node.operands for node in nodes]
    flat = itertools.chain.from_iterable(itertools.chain.from_iterable(operands))
    sources, scales, shifts = np.fromiter(flat, float).reshape(-1, 3).T.copy()
    offsets = starts[sources.astype(np.intp)]
    code = np.zeros((len(nodes), 4), dtype=np.int64)
    ops, targets, firsts, sizes = code.T
    ops[:], targets[:] = [node.op for node in nodes], starts[numbers]
    sizes[:] = list(map(len, operands))
    firsts[:] = np.cumsum(sizes) - sizes

    def places_of(*wanted: Op) -> list[int]:
        return np.flatnonzero(np.isin(ops, wanted)).tolist()

    of_sinks = places_of(Op.STORE, Op.COUNT)
    targets[of_sinks] = np.array([nodes[place].payload for place in of_sinks])
    by_column = sorted(places_of(Op.UNIT), key=lambda place: str(nodes[place].payload))
    firsts[by_column] = range(len(by_column))
    ops[[k for k in places_of(Op.EXP) if _exp_cannot_overflow(graph, operands[k][0])]] = (
        Op.MODEST_EXP
    )
    ops[_plain_mixes(code, sources, scales, shifts)] = Op.MIX

    # A spline's second operand is not a row, but its place among the splines and its size.
    spline_offsets: dict[Spline, int] = {}
    spline_size = 0
    for place in places_of(Op.SPLINE):
        spline = nodes[place].payload
        assert isinstance(spline, Spline)
        if spline not in spline_offsets:
            spline_offsets[spline] = spline_size
            spline_size += spline.coefficients.size
        second = firsts[place] + 1
        offsets[second], scales[second] = spline_offsets[spline], len(spline.coefficients)

    return Program(
        code=code,
        offsets=offsets,
        scales=scales,
        shifts=shifts,
        splines=np.concatenate(
            [np.zeros(0), *(spline.coefficients.ravel() for spline in spline_offsets)]
        ),
        columns=tuple(str(nodes[place].payload) for place in by_column),
        rows=max(_SCRATCH_ROWS, max(rows.values()) + 1),
        stores=int(np.count_nonzero(ops == Op.STORE)),
        counts=int(np.count_nonzero(ops == Op.COUNT)),
    )


def _plain_mixes(
    code: NDArray[np.int64],
    sources: NDArray[np.float64],
    scales: NDArray[np.float64],
    shifts: NDArray[np.float64],
) -> NDArray[np.intp]:
    """Return the places of the instructions that are (1 - c) * a + c * b, with nothing scaled."""
    ops, _, firsts, sizes = code.T
    places = np.flatnonzero((ops == Op.DOT) & (sizes == 4))
    four = firsts[places, None] + np.arange(4)
    is_plain = (scales[four] == (-1, 1, 1, 1)) & (shifts[four] == (1, 0, 0, 0))
    return places[is_plain.all(axis=1) & (sources[four[:, 0]] == sources[four[:, 2]])]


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
    nodes = (graph.nodes[number] for number in numbers_under(graph, values))
    return tuple(sorted(str(node.payload) for node in nodes if not node.operands))


def numbers_under(graph: Graph, values: Iterable[Value]) -> list[int]:
    """Return the number of every node that the values need, each after its operands.

    The order is depth first, so a row is made just before it is read.
    """
    order: list[int] = []
    seen, sources = {0}, graph.sources
    waiting = sorted({operand(value)[0] for value in values}, reverse=True)
    while waiting:
        number = waiting.pop()
        if number < 0:  # Its operands are done.
            order.append(-number)
        elif number not in seen:
            seen.add(number)
            waiting.append(-number)
            waiting += sources[number][::-1]
    return order


def _schedule(graph: Graph, sinks: list[Node]) -> tuple[list[int], list[Node]]:
    """Return the numbers and nodes of a program, with each sink as early as it can be.

    A sink, which stores or counts a value, has the number 0.
    """
    sinks_of: dict[int, list[Node]] = {}
    for sink in sinks:
        sinks_of.setdefault(sink.operands[0][0], []).append(sink)
    nodes = list(sinks_of.get(0, ()))  # These read constants.
    numbers = [0] * len(nodes)
    for number in numbers_under(graph, (Symbol(graph, number) for number in sinks_of)):
        numbers.append(number)
        nodes.append(graph.nodes[number])
        if number in sinks_of:
            numbers += [0] * len(sinks_of[number])
            nodes += sinks_of[number]
    return numbers, nodes


def _allocate_rows(
    graph: Graph, numbers: list[int], nodes: list[Node], keeps_rows: bool
) -> dict[int, int]:
    """Give each node a row, reusing the one freed last, which is likeliest to be in cache."""
    if keeps_rows:
        return {0: 0} | dict(zip(filter(None, numbers), itertools.count(_SCRATCH_ROWS)))
    reads = [
        graph.sources[number] if number else (node.operands[0][0],)
        for number, node in zip(numbers, nodes, strict=True)
    ]
    last_read = {source: place for place, sources in enumerate(reads) for source in sources}
    last_read[0] = -1
    rows, unused = {0: 0}, itertools.count(_SCRATCH_ROWS)
    free: list[int] = []
    for place, number in enumerate(numbers):
        for source in reads[place]:
            if last_read[source] == place:  # Every kernel may write over a row that it reads.
                free.append(rows[source])
        if number:
            rows[number] = free.pop() if free else next(unused)
    return rows


def column_cuts(graph: Graph, values: Iterable[Value]) -> dict[str, list[float]]:
    """Return, for each column that picks from a few cases, where it passes from one to the next."""
    cuts: dict[str, list[float]] = {}
    for number in numbers_under(graph, values):
        op, operands, _ = graph.nodes[number]
        if op not in _PICKS:
            continue
        source = graph.nodes[operands[0][0]]
        limits = operands[2::2] if op is Op.STEPS else operands[1:2]
        if source.op is Op.UNIT:
            constants = (shift for row, _, shift in limits if row == 0 and 0 < shift < 1)
            cuts.setdefault(str(source.payload), []).extend(constants)
    return cuts
