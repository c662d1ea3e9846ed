"""Symbols, and the graph in which they record what is done to them.

Equal expressions become one node, so work that scenarios or shares have in common is done once.
Every rewrite looks only at the expression in hand, never at what else the graph holds. That is
why adding a scenario or an output cannot change a bit of any other result.
"""

from __future__ import annotations

import math
import numbers
import operator
import struct
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.symbolic.opcodes import EQUAL, Op

Value: TypeAlias = Any
"""A float, an array of samples or a `Symbol`: formulas cannot tell which."""

Operand: TypeAlias = tuple[int, float, float]
"""A node, a scale and a shift. Node 0 is all zeros, so a constant is `(0, 0, constant)`."""

Bounds: TypeAlias = tuple[float, float]
UNBOUNDED: Bounds = (-math.inf, math.inf)

_ROUND_OFF = 1e-12
_PACK = struct.Struct("qdd").pack
_MOST_WHOLE_POWER = 2**16
_UNARY = {
    "expm1": (Op.EXPM1, (-1.0, math.inf)),
    "log": (Op.LOG, UNBOUNDED),
    "log1p": (Op.LOG1P, UNBOUNDED),
    "ndtri": (Op.NDTRI, UNBOUNDED),
}


class Node(NamedTuple):
    op: Op
    operands: tuple[Operand, ...]
    payload: Hashable = None  # a column's name, or a spline


class Graph:
    """The distinct nodes recorded so far, each with bounds that its value cannot leave."""

    def __init__(self) -> None:
        self.nodes = [Node(Op.SUM, ())]
        self.bounds: list[Bounds] = [(0.0, 0.0)]
        self.normal_scores: dict[int, Symbol] = {}
        """For each node that is the normal CDF of a symbol, that symbol."""
        self.remembered: dict[Hashable, dict[Hashable, Value]] = {}
        """What formulas gave for their arguments, for callers that repeat many."""
        self._numbers: dict[Node, int] = {}

    def unit(self, column: str) -> Symbol:
        """The named column of the unit cube."""
        return self.record(Op.UNIT, (), (0.0, 1.0), column)

    def record(
        self, op: Op, values: Sequence[Value], bounds: Bounds = UNBOUNDED, payload: Hashable = None
    ) -> Symbol:
        node = Node(op, tuple(map(operand, values)), payload)
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            if number > limits.INSTRUCTIONS:
                raise StudyError(
                    f"The model needs more than {limits.INSTRUCTIONS:,} operations a sample. "
                    "Cut the number of shares, scenarios, steps or experts with sampled weights."
                )
            self.nodes.append(node)
            self.bounds.append(bounds)
        return Symbol(self, number)


class Symbol:
    """`node * scale + shift`. Scaling and shifting are free: the reading instruction does them."""

    __slots__ = ("graph", "node", "scale", "shift")

    def __init__(self, graph: Graph, node: int, scale: float = 1.0, shift: float = 0.0) -> None:
        self.graph, self.node, self.scale, self.shift = graph, node, scale, shift

    @property
    def is_bare(self) -> bool:
        return self.scale == 1 and self.shift == 0

    def __hash__(self) -> int:
        # A dict asks == of keys with one hash, so different symbols must not share one, as the
        # floats -1 and -2 do.
        return hash(_PACK(self.node, self.scale + 0.0, self.shift + 0.0))

    def __eq__(self, other: object) -> Value:
        """1 in the samples where the two are equal. Ask `same` whether they are one expression."""
        if not isinstance(other, Symbol | numbers.Real):
            return NotImplemented
        return same(self, other) or record_comparison(self, other, 0.0, 1.0, 0.0)

    def __ne__(self, other: object) -> Value:
        if not isinstance(other, Symbol | numbers.Real):
            return NotImplemented
        return record_comparison(self, other, 1.0, 0.0, 1.0)

    def __lt__(self, other: Value) -> Value:
        return record_comparison(self, other, 1.0, 0.0, 0.0)

    def __le__(self, other: Value) -> Value:
        return record_comparison(self, other, 1.0, 1.0, 0.0)

    def __gt__(self, other: Value) -> Value:
        return record_comparison(self, other, 0.0, 0.0, 1.0)

    def __ge__(self, other: Value) -> Value:
        return record_comparison(self, other, 0.0, 1.0, 1.0)

    def __bool__(self) -> bool:
        raise TypeError(
            "A formula cannot branch on a sampled value, as if, max and min do. "
            "Use where, largest or smallest."
        )

    def __abs__(self) -> Value:
        least, most = bounds(self)
        if least >= 0 or most <= 0:
            return self if least >= 0 else -self
        return self.graph.record(Op.MAXIMUM, [self, -self], (0.0, max(most, -least)))

    def __pow__(self, exponent: Value) -> Value:
        return record_power(self, exponent)

    def __rpow__(self, base: Value) -> Value:
        return record_power(base, self)

    def __pos__(self) -> Value:
        return self

    def __add__(self, other: Value) -> Value:
        if not isinstance(other, Symbol):
            return Symbol(self.graph, self.node, self.scale, self.shift + float(other))
        return record_sum([self, other])

    def __mul__(self, other: Value) -> Value:
        if not isinstance(other, Symbol):
            if other == 0:
                return 0.0
            factor = float(other)
            shift = self.shift * factor if self.shift else 0.0
            scale = self.scale * factor
            return Symbol(self.graph, self.node, scale, shift) if scale else shift
        return record_product([self, other])

    def __truediv__(self, other: Value) -> Value:
        if not isinstance(other, Symbol):
            return self * (1 / other) if other else self.graph.record(Op.DIVIDE, [self, other])
        return self.graph.record(Op.DIVIDE, [self, other])

    def __rtruediv__(self, other: Value) -> Value:
        return 0.0 if not other else self.graph.record(Op.DIVIDE, [other, self])

    def __neg__(self) -> Value:
        return self * -1.0

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __array_ufunc__(self, ufunc: Any, method: str, *values: Value, **options: Any) -> Value:
        name = ufunc.__name__
        if method != "__call__" or options:
            return NotImplemented
        if name == "ndtri" and (score := normal_score(self)) is not None:
            return score
        if name in _UNARY:
            op, limits_of_op = _UNARY[name]
            return self.graph.record(op, values, limits_of_op)
        if name not in _UFUNCS:
            return NotImplemented
        return _UFUNCS[name](*(v if isinstance(v, Symbol) else float(v) for v in values))


def same(left: Value, right: Value) -> bool:
    """Whether two values are one expression, and so equal in every sample."""
    if isinstance(left, Symbol) or isinstance(right, Symbol):
        return type(left) is type(right) and operand(left) == operand(right)
    return left is right or (np.ndim(left) == np.ndim(right) == 0 and bool(left == right))


def normal_score(value: Value) -> Symbol | None:
    """z, if the value is the normal CDF of z. Reading z saves going there and back."""
    is_node = isinstance(value, Symbol) and value.is_bare
    return value.graph.normal_scores.get(value.node) if is_node else None


def operand(value: Value) -> Operand:
    if isinstance(value, Symbol):
        return value.node, value.scale, value.shift
    return 0, 0.0, float(value)


def bounds(value: Value) -> Bounds:
    """Limits that the value cannot pass, whichever way the kernels round."""
    if not isinstance(value, Symbol):
        return float(value), float(value)
    low, high = value.graph.bounds[value.node]
    if value.is_bare:
        return low, high
    low, high = (low, high) if value.scale > 0 else (high, low)
    return _add_bounds([(low * value.scale, high * value.scale), (value.shift, value.shift)])


def _add_bounds(terms: Sequence[Bounds]) -> Bounds:
    low = high = 0.0
    for least, most in terms:
        low += least - _ROUND_OFF * abs(least)
        high += most + _ROUND_OFF * abs(most)
    return (low, high) if low <= high else UNBOUNDED


def record_sum(terms: Sequence[Symbol]) -> Value:
    """Add symbols, collecting like terms."""
    graph = terms[0].graph
    scales: dict[int, float] = {}
    for term in terms:
        scales[term.node] = scales.get(term.node, 0.0) + term.scale
    shift = sum(term.shift for term in terms)
    kept = [Symbol(graph, node, scale) for node, scale in scales.items() if scale != 0]
    if len(kept) < 2:
        return kept[0] + shift if kept else shift
    return graph.record(Op.SUM, kept, _add_bounds([bounds(term) for term in kept])) + shift


def record_product(factors: Sequence[Symbol]) -> Value:
    """Multiply symbols. Their scales stay outside, so multiples of a product share its node."""
    graph = factors[0].graph
    scale = math.prod(factor.scale for factor in factors if factor.shift == 0)
    bare = [Symbol(graph, factor.node) if factor.shift == 0 else factor for factor in factors]
    ranges = [bounds(factor) for factor in bare]
    known = UNBOUNDED
    if all(low >= 0 and high > 0 for low, high in ranges):
        known = (0.0, math.prod(high for _, high in ranges))
    uncapped = [_inside_cap(factor) for factor in bare]
    if len(bare) == 2 and all(inner is not None for inner in uncapped):
        return graph.record(Op.CAPPED_PRODUCT, uncapped, known) * scale
    return graph.record(Op.PRODUCT, bare, known) * scale


def _inside_cap(value: Symbol) -> Symbol | None:
    """x, if the value is min(x, 1)."""
    op, operands, _ = value.graph.nodes[value.node]
    is_cap = op is Op.CLIP and operands[1:] == (operand(-math.inf), operand(1)) and value.is_bare
    return Symbol(value.graph, *operands[0]) if is_cap else None


def record_clip(value: Symbol, low: float, high: float) -> Value:
    least, most = bounds(value)
    if least >= low and most <= high:
        return value
    if most <= low or least >= high:
        return low if most <= low else high
    graph, known = value.graph, (max(least, low), min(most, high))
    op, terms, _ = graph.nodes[value.node]
    if (op, len(terms), low, high) == (Op.SUM, 2, -math.inf, 1) and value.is_bare:
        return graph.record(Op.CAPPED_SUM, [Symbol(graph, *term) for term in terms], known)
    return graph.record(Op.CLIP, [value, low, high], known)


def record_exp(exponent: Symbol) -> Value:
    """A modest shift comes out as a factor, so exponents that differ only in it share a node."""
    shift = exponent.shift if abs(exponent.shift) < 30 else 0.0
    rest = exponent - shift
    low, high = (math.exp(end) if end < 700 else math.inf for end in bounds(rest))
    known = (min(low, 1e300) * (1 - _ROUND_OFF), high * (1 + _ROUND_OFF))
    return exponent.graph.record(Op.EXP, [rest], known) * math.exp(shift)


def record_extreme(op: Op, values: Sequence[Value]) -> Value:
    """The least or greatest value, leaving out those that can never be it."""
    if any(not isinstance(value, Symbol) and math.isnan(value) for value in values):
        return math.nan
    pick = min if op is Op.MINIMUM else max
    multiples: dict[Hashable, Value] = {}
    for value in values:
        if (
            isinstance(value, Symbol)
            and value.shift == 0
            and value.graph.bounds[value.node][0] >= 0
        ):
            rival = multiples.get((value.node,), value)
            multiples[value.node,] = pick(rival, value, key=lambda multiple: multiple.scale)
        else:
            multiples[value] = value
    ranges = {value: bounds(value) for value in multiples.values()}
    low, high = (pick(ends) for ends in zip(*ranges.values(), strict=True))
    if op is Op.MINIMUM:
        sure = next(value for value, ends in ranges.items() if ends[1] == high)
        rivals = [value for value, ends in ranges.items() if value is sure or ends[0] < high]
    else:
        sure = next(value for value, ends in ranges.items() if ends[0] == low)
        rivals = [value for value, ends in ranges.items() if value is sure or ends[1] > low]
    if len(rivals) == 1:
        return rivals[0]
    symbols = [value for value in rivals if isinstance(value, Symbol)]
    graph = symbols[0].graph
    if len(symbols) == 1:
        limit = pick(value for value in rivals if value is not symbols[0])
        return record_clip(
            symbols[0], *((-math.inf, limit) if op is Op.MINIMUM else (limit, math.inf))
        )
    lead = symbols[0].scale
    if (
        len(symbols) == len(rivals)
        and lead > 0
        and all((s.scale, s.shift) == (lead, 0) for s in symbols)
    ):
        # A common scale stays outside, so multiples of this extreme share its node.
        bare = [Symbol(graph, symbol.node) for symbol in symbols]
        lows, highs = zip(*map(bounds, bare), strict=True)
        return graph.record(op, bare, (pick(lows), pick(highs))) * lead
    return graph.record(op, rivals, (low, high))


def record_comparison(left: Value, right: Value, below: Value, equal: Value, above: Value) -> Value:
    """One of three values, as `left` is below, equal to or above `right`."""
    if same(left, right):
        return equal
    (least, most), (low, high) = bounds(left), bounds(right)
    slack = 4 * EQUAL * (abs(operand(left)[2]) + abs(operand(right)[2]))
    if most + slack + 4 * EQUAL * abs(most) < low - 4 * EQUAL * abs(low):
        return below
    if high + slack + 4 * EQUAL * abs(high) < least - 4 * EQUAL * abs(least):
        return above

    graph = (left if isinstance(left, Symbol) else right).graph
    ends = [end for case in (below, equal, above) for end in bounds(case) if not math.isnan(end)]
    known = (min(ends), max(ends)) if ends else UNBOUNDED
    return graph.record(Op.COMPARE, [left, right, below, equal, above], known)


def record_where(test: Symbol, then: Value, otherwise: Value) -> Value:
    """A test that is itself a comparison takes no instruction of its own."""
    op, operands, _ = test.graph.nodes[test.node]
    if op is Op.COMPARE and test.is_bare:
        outcomes = [shift for row, _, shift in operands[2:] if row == 0 and shift in (0, 1)]
        if len(outcomes) == 3:
            left, right = (Symbol(test.graph, *o) if o[0] else o[2] for o in operands[:2])
            return record_comparison(left, right, *(then if o else otherwise for o in outcomes))
    return record_comparison(test, 0.0, then, otherwise, then)


def record_sqrt(value: Symbol) -> Symbol:
    least, most = (math.sqrt(max(end, 0)) for end in bounds(value))
    return value.graph.record(Op.SQRT, [value], (least * (1 - _ROUND_OFF), most * (1 + _ROUND_OFF)))


def record_power(base: Value, exponent: Value) -> Value:
    """A base below 0 gives NaN, unless the exponent is a fixed whole number."""
    if not isinstance(exponent, Symbol):
        if exponent == 0.5:
            return record_sqrt(base)
        if exponent % 1 == 0 and abs(exponent) <= _MOST_WHOLE_POWER:
            return _whole_power(base, int(exponent))
    with np.errstate(all="ignore"):
        # The floor makes 0 ** 0 come out as 1.
        logarithm = np.maximum(np.log(base), -1e300)
        return np.exp(exponent * logarithm)


def _whole_power(base: Symbol, exponent: int) -> Value:
    if exponent < 0:
        return 1 / _whole_power(base, -exponent)
    if exponent < 2:
        return base if exponent else 1.0
    root = _whole_power(base, exponent // 2)
    return root * root * base if exponent % 2 else root * root


_UFUNCS: dict[str, Callable[..., Value]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "absolute": abs,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "exp": record_exp,
    "sqrt": record_sqrt,
    "log10": lambda value: np.log(value) / math.log(10),
    "minimum": lambda *values: record_extreme(Op.MINIMUM, values),
    "maximum": lambda *values: record_extreme(Op.MAXIMUM, values),
}
