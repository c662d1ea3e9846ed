"""Copy part of a graph into another, with new expressions in place of its columns."""

from collections.abc import Callable, Sequence

from hrasim.symbolic.functions import as_constant, is_constant, pick, where_less
from hrasim.symbolic.graph import UNBOUNDED, Graph, Node, Operand, Value, normal_score, operand
from hrasim.symbolic.opcodes import Op
from hrasim.symbolic.program import numbers_under


def given_score(graph: Graph, column: str) -> Value:
    """Return a symbol for a column whose rows hold normal scores, and not points of the unit cube."""
    return graph.record(Op.UNIT, (), UNBOUNDED, column)


def substituted(
    source: Graph, values: Sequence[Value], target: Graph, unit: Callable[[str], Value]
) -> list[Value]:
    """Return `values` as symbols of `target`, where `unit` gives what stands for each column.

    If that is the normal CDF of a score, whatever can read the score does so.
    """
    copies: dict[int, Value] = {}

    def copy_of(argument: Operand) -> Value:
        number, scale, shift = argument
        return copies[number] * scale + shift if number else shift

    for number in numbers_under(source, values):
        node = source.nodes[number]
        if node.op is Op.UNIT:
            copies[number] = unit(str(node.payload))
            continue
        arguments = list(map(copy_of, node.operands))
        on_the_score = _read_from_the_score(node, arguments)
        if on_the_score is None:
            copies[number] = target.record(node.op, arguments, source.bounds[number], node.payload)
        else:
            copies[number] = on_the_score
    return [copy_of(operand(value)) for value in values]


def _read_from_the_score(node: Node, arguments: list[Value]) -> "Value | None":
    """Return a node's value if its first argument is a normal CDF that it can do without."""
    score = normal_score(arguments[0])
    if score is None:
        return None
    if node.op is Op.NDTRI:
        return score
    if node.op is Op.STEPS:
        return pick(arguments[0], arguments[2::2], list(map(as_constant, arguments[1::2])))
    if node.op is Op.SELECT and is_constant(arguments[1]):
        return where_less(*arguments)
    return None
