"""What formulas need beyond arithmetic and ufuncs. Each works on floats, arrays and symbols."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from hrasim.symbolic.graph import (
    Operand,
    Symbol,
    Value,
    bounds,
    graph_of,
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

if TYPE_CHECKING:
    from typing_extensions import TypeIs

_SAMPLED = (Symbol, np.ndarray)
_FAN_IN = 8  # Rows that one instruction reads. More would not stay in the fastest cache.
_WIDEST_RATIO = 1e150  # Of two terms that are factored together. A wider one could overflow.


def is_constant(value: Value) -> "TypeIs[float]":
    return not isinstance(value, _SAMPLED)


def as_constant(value: Value) -> float:
    """Return a value that the caller knows to be one plain number, as every point value is."""
    if not is_constant(value):
        raise TypeError("Expected a plain number, and found a sampled value.")
    return value


def total(values: Iterable[Value]) -> Value:
    """Return the sum of the values."""
    symbols, others = _symbols_and_others(values)
    if not symbols:
        return sum(others, 0.0)
    if len(symbols) == 1:
        return symbols[0] + sum(others)
    return _join_in_groups(_sum_of, _factor_out(symbols)) + sum(others)


def product(values: Iterable[Value]) -> Value:
    symbols, others = _symbols_and_others(values)
    constant = math.prod(others, start=1.0)
    if not symbols:
        return constant
    return _join_in_groups(_product_of, symbols) * constant


def dot(weights: Iterable[Value], values: Iterable[Value]) -> Value:
    """Return the sum of each weight times its value."""
    terms: list[Value] = []
    paired_symbols: list[Symbol] = []  # a weight, its value, the next weight, and so on
    for weight, value in zip(weights, values, strict=True):
        if isinstance(weight, Symbol) and isinstance(value, Symbol):
            paired_symbols += [weight, value]
        else:
            terms.append(weight * value)
    for start in range(0, len(paired_symbols), _FAN_IN):
        group = paired_symbols[start : start + _FAN_IN]
        terms.append(group[0].graph.record(Op.DOT, group))
    return total(terms)


def divide(numerator: Value, denominator: Value) -> Value:
    """Divide as NumPy does: a plain 0 gives infinity or NaN, where `/` would raise an error."""
    ufunc: np.ufunc = np.divide  # NumPy's own types for it allow no symbol, though it takes one.
    return ufunc(numerator, denominator)


def largest(values: Iterable[Value]) -> Value:
    return _extreme(Op.MAXIMUM, np.maximum, list(values))


def smallest(values: Iterable[Value]) -> Value:
    return _extreme(Op.MINIMUM, np.minimum, list(values))


def clip(value: Value, low: float, high: float) -> Value:
    if isinstance(value, Symbol):
        return record_clip(value, low, high)
    if isinstance(value, float) and low <= value <= high:  # as most point values are, and quicker
        return value
    return np.minimum(np.maximum(value, low), high)


def is_indicator(value: Value) -> bool:
    """Whether a symbol is known to take only the values 0 and 1."""
    if not isinstance(value, Symbol) or not value.is_bare:
        return False
    node = value.graph.nodes[value.node]
    return node.op is Op.STEPS and all(shift in (0, 1) for _, _, shift in node.operands[1::2])


def where_less(left: Value, right: Value, then: Value, otherwise: Value) -> Value:
    """Return `then` where `left < right`, and `otherwise` elsewhere."""
    if is_constant(left) and is_constant(right):
        return then if left < right else otherwise
    graph = graph_of([left, right])
    if graph is None:
        return np.where(np.asarray(left < right), np.asarray(then), np.asarray(otherwise))
    (left_low, left_high), (right_low, right_high) = bounds(left), bounds(right)
    if same(then, otherwise) or left_high < right_low:
        return then
    if left_low >= right_high:
        return otherwise
    score = normal_score(left)
    if score is not None and is_constant(right):
        return where_less(score, _normal_score_of_probability(right), then, otherwise)
    ends = (*bounds(then), *bounds(otherwise))
    return graph.record(Op.SELECT, [left, right, then, otherwise], (min(ends), max(ends)))


def compare(left: Value, right: Value, below: Value, equal: Value, above: Value) -> Value:
    """Return one of three values, as `left` is below, equal to or above `right`. NaN if either is.

    Numbers that differ only by round-off are equal, as in a spreadsheet.
    """
    if isinstance(left, Symbol) or isinstance(right, Symbol):
        return record_comparison(left, right, below, equal, above)
    with np.errstate(invalid="ignore"):
        slack = np.minimum(EQUAL * (np.abs(left) + np.abs(right)), 1e300)
        is_below, is_above = left < right - slack, left > right + slack
        is_not_nan = (left <= right) | (left > right)
    if is_constant(left) and is_constant(right):
        if is_below:
            return below
        if is_above:
            return above
        return equal if is_not_nan else math.nan
    choices = [np.asarray(choice) for choice in (below, above, equal)]
    return np.select([is_below, is_above, is_not_nan], choices, np.nan)


def where(test: Value, then: Value, otherwise: Value) -> Value:
    """Return `then` where the test is not 0, and `otherwise` where it is."""
    if isinstance(test, Symbol):
        return record_where(test, then, otherwise)
    return compare(test, 0.0, then, otherwise, then)


def pick(x: Value, cuts: Sequence[Value], values: Sequence[float]) -> Value:
    """A step function: return `values[k]`, where k of the rising `cuts` are at or below x."""
    steps = [
        (cut, new) for cut, old, new in zip(cuts, values, values[1:], strict=False) if new != old
    ]
    fixed_steps = [(cut, value) for cut, value in steps if is_constant(cut)]
    if isinstance(x, Symbol) and len(fixed_steps) == len(steps):
        return _record_steps(x, values[0], fixed_steps)
    result: Value = values[0]
    for cut, value in steps:
        result = where_less(x, cut, result, value)
    return result


def _record_steps(x: Symbol, first_value: float, steps: list[tuple[float, float]]) -> Value:
    """Record a step function as one instruction. Each step is a cut, and the value from there on."""
    score = normal_score(x)
    if score is not None:
        x = score
        steps = [(_normal_score_of_probability(cut), value) for cut, value in steps]
    least, most = bounds(x)
    table = [first_value]  # a value, a cut, the next value, and so on
    for cut, value in steps:
        if cut <= least:
            table[0] = value
        elif cut <= most:
            table += [cut, value]
    if len(table) == 1:
        return table[0]
    reachable = table[::2]
    return x.graph.record(Op.STEPS, [x, *table], (min(reachable), max(reachable)))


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


def at_least(needed: int, events: Sequence[Value]) -> Value:
    """Probability that at least so many of some independent events happen.

    >>> round(at_least(2, [0.1, 0.1, 0.1]), 6)
    0.028
    """
    chances: list[Value] = [0.0] * (needed + 1)  # of at least 0, 1, 2 ... among the events so far
    chances[0] = 1.0
    for seen, event in enumerate(events, 1):
        fewest = max(needed - (len(events) - seen), 1)  # Fewer could no longer reach it.
        for count in reversed(range(fewest, min(seen, needed) + 1)):
            chances[count] = mix(event, chances[count], chances[count - 1])
    return rising_probability(chances[needed], events)


def rising_probability(value: Value, arguments: Iterable[Value]) -> Value:
    """Return a value, and tell its graph that it is from 0 to 1, and never falls as an argument rises.

    The caller knows this from a formula's meaning, where the instructions alone would not show it.
    """
    if isinstance(value, Symbol):
        symbols = [argument for argument in arguments if isinstance(argument, Symbol)]
        if all(symbol.node < value.node for symbol in symbols):
            value.graph.rising_probabilities[value.node] = (value, symbols)
    return value


def exp10(exponent: Value) -> Value:
    if isinstance(exponent, Symbol):
        return np.exp(exponent * math.log(10))
    return np.power(10.0, exponent)


@functools.lru_cache(maxsize=4096)
def _normal_score_of_probability(probability: float) -> float:
    """Return the normal quantile, with a huge finite number in place of each infinity."""
    if not 0 < probability < 1:
        return math.copysign(1e300, probability - 0.5)
    return NormalDist().inv_cdf(probability)


def _symbols_and_others(values: Iterable[Value]) -> tuple[list[Symbol], list[Value]]:
    symbols: list[Symbol] = []
    others: list[Value] = []
    for value in values:
        if isinstance(value, Symbol):
            symbols.append(value)
        else:
            others.append(value)
    return symbols, others


def _join_in_groups(join: Callable[[list[Value]], Value], values: Sequence[Value]) -> Value:
    """Reduce any number of values to one, giving `join` at most `_FAN_IN` of them at a time."""
    if 1 < len(values) <= _FAN_IN:
        return join(list(values))
    left = list(values)
    while len(left) > 1:
        groups = (left[start : start + _FAN_IN] for start in range(0, len(left), _FAN_IN))
        left = [join(group) if len(group) > 1 else group[0] for group in groups]
    return left[0]


def _sum_of(values: list[Value]) -> Value:
    """Add a few values in one instruction. Some may be constants, where earlier terms cancelled."""
    symbols, others = _symbols_and_others(values)
    sum_of_symbols = record_sum(symbols) if symbols else 0.0
    return sum_of_symbols + sum(others)


def _product_of(values: list[Value]) -> Value:
    """Multiply a few values in one instruction. Some may be 0, where earlier scales underflowed."""
    symbols, others = _symbols_and_others(values)
    product_of_symbols = record_product(symbols) if symbols else 1.0
    return math.prod(others, start=product_of_symbols)


def _extreme(op: Op, ufunc: np.ufunc, values: list[Value]) -> Value:
    """Return the least or the greatest value: by `ufunc` for numbers, and as `op` for symbols."""
    if graph_of(values) is None:
        return functools.reduce(ufunc, values)
    return _join_in_groups(functools.partial(record_extreme, op), values)


def _factor_out(terms: list[Symbol]) -> list[Value]:
    """Turn a*x + b*x into (a + b)*x. Steps in one context differ only in their nominal values."""
    graph = terms[0].graph
    groups: dict[Operand | int, list[Symbol]] = {}  # by their x, or else alone by their place
    for place, term in enumerate(terms):
        node = graph.nodes[term.node]
        is_pair = node.op is Op.PRODUCT and len(node.operands) == 2 and term.shift == 0
        groups.setdefault(node.operands[1] if is_pair else place, []).append(term)

    factored: list[Value] = []
    for common, group in groups.items():
        # The first term's scale stays outside, so multiples of this sum share its node.
        scale = group[0].scale
        if (
            isinstance(common, int)
            or len(group) == 1
            or any(abs(term.scale) > _WIDEST_RATIO * abs(scale) for term in group)
        ):
            factored += group
            continue
        coefficients = [
            Symbol(graph, *graph.nodes[term.node].operands[0]) * (term.scale / scale)
            for term in group
        ]
        factored.append(_join_in_groups(_sum_of, coefficients) * Symbol(graph, *common) * scale)
    return factored
