"""Symbols, and the graph in which they record what is done to them.

Equal expressions become one node, so work that scenarios or shares have in common is done once.
Every rewrite looks only at the expression in hand, never at what else the graph holds. That is
why adding a scenario or an output cannot change a bit of any other result.
"""

from __future__ import annotations

import itertools
import math
import numbers
import operator
import struct
import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.symbolic.opcodes import EQUAL, Op
from hrasim.symbolic.recent import Recent

Value: TypeAlias = "float | NDArray[np.float64] | Symbol"
"""A float, an array of samples or a `Symbol`: formulas cannot tell which."""

Operand: TypeAlias = tuple[int, float, float]
"""A node, a scale and a shift. Node 0 is all zeros, so a constant is `(0, 0, constant)`."""

Bounds: TypeAlias = tuple[float, float]
UNBOUNDED: Bounds = (-math.inf, math.inf)

_ROUND_OFF = 1e-12
_PROGRAMS_KEPT, _PROBES_KEPT = 4, 8
_PACK = struct.Struct("qdd").pack
_LIMITS_OF_A_CAP = ((0, 0.0, -math.inf), (0, 0.0, 1.0))
_MOST_WHOLE_POWER = 2**16
_UNARY_OPS_AND_BOUNDS = {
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
        self.sources: list[tuple[int, ...]] = [()]
        """For each node, the others that it reads."""
        self.normal_scores: dict[int, Symbol] = {}
        """For each node that is the normal CDF of a symbol, that symbol."""
        self.rising_probabilities: dict[int, tuple[Symbol, list[Symbol]]] = {}
        """By node: a probability that is known to be a rising function of some other symbols alone."""
        self.formula_cache: dict[Hashable, dict[Hashable, Value]] = {}
        """By formula and arguments, the results that `shares.lift_formula` has recorded."""
        self.recent_programs, self.recent_probes = Recent(_PROGRAMS_KEPT), Recent(_PROBES_KEPT)
        self._node_numbers: dict[tuple[Op, tuple[Operand, ...], Hashable], int] = {}
        self._lock = threading.Lock()  # Analyses on several threads may share a graph.

    def unit(self, column: str) -> Symbol:
        """Return a symbol for the named column of the unit cube."""
        return self.record(Op.UNIT, (), (0.0, 1.0), column)

    def record(
        self, op: Op, values: Sequence[Value], bounds: Bounds = UNBOUNDED, payload: Hashable = None
    ) -> Symbol:
        """Return a symbol for `op` applied to `values`, adding a node unless an equal one exists."""
        operands = tuple(map(operand, values))
        return Symbol(
            self, self.find(op, operands, payload) or self.add(op, operands, bounds, payload)
        )

    def find(self, op: Op, operands: tuple[Operand, ...], payload: Hashable = None) -> int | None:
        """Return the number of a node, if it has been recorded."""
        return self._node_numbers.get((op, operands, payload))

    def add(
        self, op: Op, operands: tuple[Operand, ...], bounds: Bounds, payload: Hashable = None
    ) -> int:
        """Add a node that `find` did not find, and return its number."""
        node = Node(op, operands, payload)
        sources = tuple({source: None for source, _, _ in operands if source})
        with self._lock:
            if node in self._node_numbers:
                return self._node_numbers[node]
            number = len(self.nodes)
            if number > limits.INSTRUCTIONS:
                raise StudyError(
                    f"The model needs more than {limits.INSTRUCTIONS:,} operations a sample. "
                    "Cut the number of shares, scenarios, steps or experts with sampled weights."
                )
            self.nodes.append(node)
            self.bounds.append(bounds)
            self.sources.append(sources)
            self._node_numbers[node] = number
        return number


class Symbol:
    """`node * scale + shift`. Scaling and shifting are free: the reading instruction does them."""

    __slots__ = ("graph", "node", "scale", "shift")

    def __init__(self, graph: Graph, node: int, scale: float = 1.0, shift: float = 0.0) -> None:
        self.graph, self.node, self.scale, self.shift = graph, node, scale, shift

    @property
    def is_bare(self) -> bool:
        """Whether it is its node alone, with no scale or shift."""
        return self.scale == 1 and self.shift == 0

    def __hash__(self) -> int:
        # A dict asks == of keys with one hash, so different symbols must not share one, as the
        # floats -1 and -2 do.
        return hash(_PACK(self.node, self.scale + 0.0, self.shift + 0.0))

    def __eq__(self, other: object) -> Value:  # type: ignore[override]  # As for arrays.
        """1 in the samples where the two are equal. Ask `same` whether they are one expression."""
        if not _is_symbol_or_real(other):
            return NotImplemented
        if same(self, other):
            return True  # A dict needs a plain answer for its keys.
        return record_comparison(self, other, 0.0, 1.0, 0.0)

    def __ne__(self, other: object) -> Value:  # type: ignore[override]
        if not _is_symbol_or_real(other):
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
        if least >= 0:
            return self
        if most <= 0:
            return -self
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
        if not isinstance(other, Symbol) and other != 0:
            return self * (1 / other)
        return self.graph.record(Op.DIVIDE, [self, other])

    def __rtruediv__(self, other: Value) -> Value:
        if not other:
            return 0.0
        return self.graph.record(Op.DIVIDE, [other, self])

    def __neg__(self) -> Value:
        return self * -1.0

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *values: Value, **options: object
    ) -> Value:
        """Record a call such as `np.exp(symbol)`, which NumPy hands over to this method."""
        name = ufunc.__name__
        if method != "__call__" or options:
            return NotImplemented
        if name == "ndtri" and (score := normal_score(self)) is not None:
            return score
        if name in _UNARY_OPS_AND_BOUNDS:
            op, result_bounds = _UNARY_OPS_AND_BOUNDS[name]
            return self.graph.record(op, values, result_bounds)
        if name not in _UFUNCS:
            return NotImplemented
        return _UFUNCS[name](*(v if isinstance(v, Symbol) else float(v) for v in values))


def _is_symbol_or_real(other: object) -> TypeGuard[Symbol | float]:
    return isinstance(other, Symbol | numbers.Real)


def same(left: Value, right: Value) -> bool:
    """Whether two values are one expression, and so equal in every sample."""
    if isinstance(left, Symbol) or isinstance(right, Symbol):
        return type(left) is type(right) and operand(left) == operand(right)
    return left is right or (np.ndim(left) == np.ndim(right) == 0 and bool(left == right))


def graph_of(values: Iterable[object]) -> Graph | None:
    """Return the graph of the first symbol among the values, or None if there is no symbol."""
    for value in values:
        if isinstance(value, Symbol):
            return value.graph
    return None


def normal_score(value: Value) -> Symbol | None:
    """Return z, if the value is the normal CDF of z. Reading z saves going there and back."""
    if isinstance(value, Symbol) and value.is_bare:
        return value.graph.normal_scores.get(value.node)
    return None


def operand(value: Value) -> Operand:
    """Return a symbol or a constant in the form in which a node holds its arguments."""
    if isinstance(value, Symbol):
        return value.node, value.scale, value.shift
    return 0, 0.0, float(value)


def _value_of(graph: Graph, argument: Operand) -> Value:
    """Return the symbol or the constant that an operand stands for."""
    node, scale, shift = argument
    return Symbol(graph, node, scale, shift) if node else shift


def bounds(value: Value) -> Bounds:
    """Return limits that the value cannot pass, whichever way the kernels round."""
    if not isinstance(value, Symbol):
        return float(value), float(value)
    return _operand_bounds(value.graph, value.node, value.scale, value.shift)


def _operand_bounds(graph: Graph, node: int, scale: float, shift: float) -> Bounds:
    low, high = graph.bounds[node]
    if scale == 1 and shift == 0:
        return low, high
    if not scale > 0:
        low, high = high, low
    return _add_bounds([(low * scale, high * scale), (shift, shift)])


def _add_bounds(terms: Sequence[Bounds]) -> Bounds:
    """Return the bounds of a sum from those of its terms, widened to allow for round-off."""
    low = high = 0.0
    for least, most in terms:
        low += least - _ROUND_OFF * abs(least)
        high += most + _ROUND_OFF * abs(most)
    return (low, high) if low <= high else UNBOUNDED


def record_sum(terms: Sequence[Symbol]) -> Value:
    """Add symbols, collecting like terms."""
    graph, shift = terms[0].graph, 0.0
    scales: dict[int, float] = {}
    for term in terms:
        scales[term.node] = scales.get(term.node, 0.0) + term.scale
        shift += term.shift
    kept = tuple([(node, scale, 0.0) for node, scale in scales.items() if scale != 0])
    if len(kept) < 2:
        return Symbol(graph, *kept[0][:2], shift) if kept else shift
    number = graph.find(Op.SUM, kept) or graph.add(
        Op.SUM, kept, _add_bounds([_operand_bounds(graph, *term) for term in kept])
    )
    return Symbol(graph, number, 1.0, shift)


def record_product(factors: Sequence[Symbol]) -> Value:
    """Multiply symbols. Their scales stay outside, so multiples of a product share its node."""
    graph, scale, bare = factors[0].graph, 1.0, []
    for factor in factors:
        if factor.shift == 0:
            scale *= factor.scale
            bare.append((factor.node, 1.0, 0.0))
        else:
            bare.append((factor.node, factor.scale, factor.shift))
    op, operands = Op.PRODUCT, tuple(bare)
    if len(bare) == 2 and (first := _inside_cap(graph, bare[0])):
        second = _inside_cap(graph, bare[1])
        op, operands = (Op.CAPPED_PRODUCT, (first, second)) if second else (op, operands)
    number = graph.find(op, operands) or graph.add(op, operands, _product_bounds(graph, bare))
    return Symbol(graph, number, scale) if scale else 0.0


def _product_bounds(graph: Graph, factors: Sequence[Operand]) -> Bounds:
    most = 1.0
    for factor in factors:
        low, high = _operand_bounds(graph, *factor)
        if not (low >= 0 and high > 0):
            return UNBOUNDED
        most *= high
    return 0.0, most


def _inside_cap(graph: Graph, value: Operand) -> Operand | None:
    """Return x if the value is min(x, 1), and None otherwise."""
    op, operands, _ = graph.nodes[value[0]]
    is_cap = op is Op.CLIP and operands[1:] == _LIMITS_OF_A_CAP and value[1:] == (1, 0)
    return operands[0] if is_cap else None


def record_clip(value: Symbol, low: float, high: float) -> Value:
    """Hold a symbol between two constants. No instruction is needed if its bounds already do."""
    least, most = bounds(value)
    if least >= low and most <= high:
        return value
    if most <= low:
        return low
    if least >= high:
        return high
    graph, result_bounds = value.graph, (max(least, low), min(most, high))
    op, terms, _ = graph.nodes[value.node]
    if (op, len(terms), low, high) == (Op.SUM, 2, -math.inf, 1) and value.is_bare:
        return graph.record(Op.CAPPED_SUM, [Symbol(graph, *term) for term in terms], result_bounds)
    return graph.record(Op.CLIP, [value, low, high], result_bounds)


def record_exp(exponent: Symbol) -> Value:
    """Record exp(x). A modest shift becomes a factor, so exp(x + 1) and exp(x + 2) share a node."""
    shift = exponent.shift if abs(exponent.shift) < 30 else 0.0
    rest = exponent - shift
    low, high = (math.exp(end) if end < 700 else math.inf for end in bounds(rest))
    result_bounds = (min(low, 1e300) * (1 - _ROUND_OFF), high * (1 + _ROUND_OFF))
    return exponent.graph.record(Op.EXP, [rest], result_bounds) * math.exp(shift)


def record_extreme(op: Op, values: Sequence[Value]) -> Value:
    """Record the least or the greatest value, leaving out those that can never be it."""
    if any(not isinstance(value, Symbol) and math.isnan(value) for value in values):
        return math.nan
    extreme = min if op is Op.MINIMUM else max
    contenders, result_bounds = _contenders(op, _one_multiple_of_each_node(op, values))
    if len(contenders) == 1:
        return contenders[0]

    symbols = [value for value in contenders if isinstance(value, Symbol)]
    constants = [float(value) for value in contenders if not isinstance(value, Symbol)]
    if len(symbols) == 1:
        if op is Op.MINIMUM:
            return record_clip(symbols[0], -math.inf, min(constants))
        return record_clip(symbols[0], max(constants), math.inf)

    graph, scale = symbols[0].graph, symbols[0].scale
    has_common_scale = all(symbol.scale == scale and symbol.shift == 0 for symbol in symbols)
    if has_common_scale and scale > 0 and not constants:
        # The scale stays outside, so multiples of this extreme share its node.
        bare = [Symbol(graph, symbol.node) for symbol in symbols]
        lows, highs = zip(*map(bounds, bare), strict=True)
        return graph.record(op, bare, (extreme(lows), extreme(highs))) * scale
    return graph.record(op, contenders, result_bounds)


def _one_multiple_of_each_node(op: Op, values: Sequence[Value]) -> list[Value]:
    """Of values such as 2x and 3x, where x is never below 0, keep only the least or the greatest."""
    extreme = min if op is Op.MINIMUM else max
    multiples: dict[int, Symbol] = {}
    kept: dict[object, Value] = {}
    for value in values:
        if (
            isinstance(value, Symbol)
            and value.shift == 0
            and value.graph.bounds[value.node][0] >= 0
        ):
            rival = multiples.get(value.node, value)
            multiples[value.node] = extreme(rival, value, key=lambda multiple: multiple.scale)
            kept["multiple of", value.node] = multiples[value.node]
        else:
            kept[value] = value
    return list(kept.values())


def _contenders(op: Op, values: Sequence[Value]) -> tuple[list[Value], Bounds]:
    """Return the values whose bounds let them be the least or the greatest, and that one's bounds."""
    lows, highs = zip(*map(bounds, values), strict=True)
    if op is Op.MINIMUM:
        low, high = min(lows), min(highs)
        may_win = [least < high for least in lows]
        may_win[highs.index(high)] = True
    else:
        low, high = max(lows), max(highs)
        may_win = [most > low for most in highs]
        may_win[lows.index(low)] = True
    return list(itertools.compress(values, may_win)), (low, high)


def record_comparison(left: Value, right: Value, below: Value, equal: Value, above: Value) -> Value:
    """Record one of three values, as `left` is below, equal to or above `right`."""
    if same(left, right):
        return equal
    (left_low, left_high), (right_low, right_high) = bounds(left), bounds(right)
    slack = 4 * EQUAL * (abs(operand(left)[2]) + abs(operand(right)[2]))  # from the two shifts
    if left_high + slack + 4 * EQUAL * abs(left_high) < right_low - 4 * EQUAL * abs(right_low):
        return below
    if right_high + slack + 4 * EQUAL * abs(right_high) < left_low - 4 * EQUAL * abs(left_low):
        return above

    graph = graph_of([left, right])
    assert graph is not None
    ends = [end for case in (below, equal, above) for end in bounds(case) if not math.isnan(end)]
    result_bounds = (min(ends), max(ends)) if ends else UNBOUNDED
    return graph.record(Op.COMPARE, [left, right, below, equal, above], result_bounds)


def record_where(test: Symbol, then: Value, otherwise: Value) -> Value:
    """Record `then` where the test is not 0, and `otherwise` where it is.

    A test that is itself a comparison, giving 0 or 1, takes no instruction of its own.
    """
    op, operands, _ = test.graph.nodes[test.node]
    if op is Op.COMPARE and test.is_bare:
        outcomes = [shift for node, _, shift in operands[2:] if node == 0 and shift in (0, 1)]
        if len(outcomes) == 3:
            left, right = (_value_of(test.graph, side) for side in operands[:2])
            below, equal, above = (then if outcome else otherwise for outcome in outcomes)
            return record_comparison(left, right, below, equal, above)
    return record_comparison(test, 0.0, then, otherwise, then)


def record_sqrt(value: Symbol) -> Symbol:
    least, most = (math.sqrt(max(end, 0)) for end in bounds(value))
    return value.graph.record(Op.SQRT, [value], (least * (1 - _ROUND_OFF), most * (1 + _ROUND_OFF)))


def record_power(base: Value, exponent: Value) -> Value:
    """Record a power. A base below 0 gives NaN, unless the exponent is a fixed whole number."""
    if isinstance(base, Symbol) and not isinstance(exponent, Symbol | np.ndarray):
        if exponent == 0.5:
            return record_sqrt(base)
        if exponent % 1 == 0 and abs(exponent) <= _MOST_WHOLE_POWER:
            return _whole_power(base, int(exponent))
    with np.errstate(all="ignore"):
        # The floor makes 0 ** 0 come out as 1.
        logarithm = np.maximum(np.log(base), -1e300)
        return np.exp(exponent * logarithm)


def _whole_power(base: Symbol, exponent: int) -> Value:
    """Record a whole power as products, by repeated squaring."""
    if exponent < 0:
        return 1 / _whole_power(base, -exponent)
    if exponent == 0:
        return 1.0
    if exponent == 1:
        return base
    root = _whole_power(base, exponent // 2)
    square = root * root
    return square * base if exponent % 2 else square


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
