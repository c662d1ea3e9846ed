"""What formulas need beyond arithmetic and ufuncs. Each works on floats, arrays and symbols."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from statistics import NormalDist

import numpy as np

from hrasim.symbolic.graph import (
    Graph,
    Symbol,
    Value,
    bounds,
    normal_score,
    record_clip,
    record_comparison,
    record_extreme,
    record_product,
    record_sum,
    record_where,
    same,
)
from hrasim.symbolic.opcodes import EQUAL, Op

_FAN_IN = 8  # Rows that one instruction reads. More would not stay in the fastest cache.
_WIDEST_RATIO = 1e150  # Of two terms that are factored together. A wider one could overflow.


def is_constant(value: Value) -> bool:
    return not isinstance(value, Symbol | np.ndarray)


def total(values: Iterable[Value]) -> Value:
    """The sum."""
    symbols, others = _split(values)
    if not symbols:
        return sum(others, 0.0)
    return _fold(_sum_of, _factor_out(symbols)) + sum(others)


def product(values: Iterable[Value]) -> Value:
    symbols, others = _split(values)
    constant = math.prod(others, start=1.0)
    return _fold(record_product, symbols) * constant if symbols else constant


def dot(weights: Iterable[Value], values: Iterable[Value]) -> Value:
    """The sum of products."""
    terms, pairs = [], []
    for weight, value in zip(weights, values, strict=True):
        if isinstance(weight, Symbol) and isinstance(value, Symbol):
            pairs += [weight, value]
        else:
            terms.append(weight * value)
    for start in range(0, len(pairs), _FAN_IN):
        terms.append(pairs[0].graph.record(Op.DOT, pairs[start : start + _FAN_IN]))
    return total(terms)


def largest(values: Iterable[Value]) -> Value:
    return _extreme(Op.MAXIMUM, np.maximum, list(values))


def smallest(values: Iterable[Value]) -> Value:
    return _extreme(Op.MINIMUM, np.minimum, list(values))


def clip(value: Value, low: float, high: float) -> Value:
    if isinstance(value, Symbol):
        return record_clip(value, low, high)
    return np.minimum(np.maximum(value, low), high)


def is_indicator(value: Value) -> bool:
    """Whether a symbol is known to take only the values 0 and 1."""
    if not isinstance(value, Symbol) or not value.is_bare:
        return False
    node = value.graph.nodes[value.node]
    return node.op is Op.STEPS and all(shift in (0, 1) for _, _, shift in node.operands[1::2])


def where_less(left: Value, right: Value, then: Value, otherwise: Value) -> Value:
    """`then` where `left < right`, and `otherwise` elsewhere."""
    if is_constant(left) and is_constant(right):
        return then if left < right else otherwise
    graph = _graph_of([left, right])
    if graph is None:
        return np.where(left < right, then, otherwise)
    if same(then, otherwise) or bounds(left)[1] < bounds(right)[0]:
        return then
    if bounds(left)[0] >= bounds(right)[1]:
        return otherwise
    if (score := normal_score(left)) is not None and is_constant(right):
        return where_less(score, _as_score(right), then, otherwise)
    ends = (*bounds(then), *bounds(otherwise))
    return graph.record(Op.SELECT, [left, right, then, otherwise], (min(ends), max(ends)))


def compare(left: Value, right: Value, below: Value, equal: Value, above: Value) -> Value:
    """One of three values, as `left` is below, equal to or above `right`. NaN if either is.

    Numbers that differ only by round-off are equal, as in a spreadsheet.
    """
    if _graph_of([left, right]):
        return record_comparison(left, right, below, equal, above)
    with np.errstate(invalid="ignore"):
        slack = np.minimum(EQUAL * (np.abs(left) + np.abs(right)), 1e300)
        outcomes = [left < right - slack, left > right + slack, (left <= right) | (left > right)]
    if is_constant(left) and is_constant(right):
        cases = zip(outcomes, (below, above, equal), strict=True)
        return next((value for holds, value in cases if holds), math.nan)
    return np.select(outcomes, [below, above, equal], np.nan)


def where(test: Value, then: Value, otherwise: Value) -> Value:
    """`then` where the test is not 0, and `otherwise` where it is."""
    if isinstance(test, Symbol):
        return record_where(test, then, otherwise)
    return compare(test, 0.0, then, otherwise, then)


def pick(x: Value, cuts: Sequence[Value], values: Sequence[float]) -> Value:
    """A step function: `values[k]`, where k of the rising `cuts` are at or below x."""
    steps = [
        (cut, new) for cut, old, new in zip(cuts, values, values[1:], strict=False) if new != old
    ]
    if isinstance(x, Symbol) and all(is_constant(cut) for cut, _ in steps):
        if (score := normal_score(x)) is not None:
            x, steps = score, [(_as_score(cut), value) for cut, value in steps]
        least, most = bounds(x)
        first = [values[0], *(value for cut, value in steps if cut <= least)][-1]
        table = [first, *(number for step in steps if least < step[0] <= most for number in step)]
        reach = min(table[::2]), max(table[::2])
        return x.graph.record(Op.STEPS, [x, *table], reach) if len(table) > 1 else first
    result = values[0]
    for cut, value in steps:
        result = where_less(x, cut, result, value)
    return result


def trapezoid_quantile(u: Value, a: float, b: float, c: float, d: float) -> Value:
    """Inverse CDF of the density that rises from a to b, is flat to c and falls to d."""
    if isinstance(u, Symbol):
        return u.graph.record(Op.TRAPEZOID, [u, a, b, c, d], (a, d))
    span = (d - a) + (c - b)
    rise, fall = (b - a) / span, (d - c) / span
    flat = b + (u - rise) * span / 2
    upper = np.where(1 - u < fall, d - span * np.sqrt((1 - u) * fall), flat)
    return np.clip(np.where(u < rise, a + span * np.sqrt(u * rise), upper), a, d)


def mix(chance: Value, without: Value, changed: Value) -> Value:
    """Go the fraction `chance` of the way to `changed`. Exact where the chance is 0 or 1."""
    if same(without, changed):
        return without
    return dot([1 - chance, chance], [without, changed])


def exp10(exponent: Value) -> Value:
    if isinstance(exponent, Symbol):
        return np.exp(exponent * math.log(10))
    return np.power(10.0, exponent)


def _as_score(probability: float) -> float:
    if not 0 < probability < 1:
        return math.copysign(1e300, probability - 0.5)
    return NormalDist().inv_cdf(probability)


def _split(values: Iterable[Value]) -> tuple[list[Symbol], list[Value]]:
    symbols, others = [], []
    for value in values:
        if isinstance(value, Symbol):
            symbols.append(value)
        else:
            others.append(value)
    return symbols, others


def _graph_of(values: Iterable[Value]) -> Graph | None:
    return next((value.graph for value in values if isinstance(value, Symbol)), None)


def _fold(join: Callable[[list[Value]], Value], values: list[Value]) -> Value:
    """Join any number of values, a few at a time."""
    while len(values) > 1:
        groups = (values[start : start + _FAN_IN] for start in range(0, len(values), _FAN_IN))
        values = [join(group) if len(group) > 1 else group[0] for group in groups]
    return values[0]


def _sum_of(values: list[Value]) -> Value:
    symbols, others = _split(values)
    return (record_sum(symbols) if symbols else 0.0) + sum(others)


def _extreme(op: Op, ufunc: np.ufunc, values: list[Value]) -> Value:
    if _graph_of(values) is None:
        return functools.reduce(ufunc, values)
    return _fold(functools.partial(record_extreme, op), values)


def _factor_out(terms: list[Symbol]) -> list[Value]:
    """Turn a*x + b*x into (a + b)*x. Steps in one context differ only in their nominal values."""
    graph = terms[0].graph
    groups: dict[Value, list[Symbol]] = {}
    for place, term in enumerate(terms):
        node = graph.nodes[term.node]
        is_pair = node.op is Op.PRODUCT and len(node.operands) == 2 and term.shift == 0
        groups.setdefault(node.operands[1] if is_pair else place, []).append(term)
    factored: list[Value] = []
    for common, group in groups.items():
        # The first term's scale stays outside, so multiples of this sum share its node.
        lead = group[0].scale
        if len(group) == 1 or any(abs(t.scale) > _WIDEST_RATIO * abs(lead) for t in group):
            factored += group
            continue
        firsts = [Symbol(graph, *graph.nodes[t.node].operands[0]) * (t.scale / lead) for t in group]
        factored.append(_fold(_sum_of, firsts) * Symbol(graph, *common) * lead)
    return factored
