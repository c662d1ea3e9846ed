"""A symbol does what a number would, or raises, and no rewrite of the graph changes an answer."""

import math
import operator

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import through_kernels

from hrasim.symbolic import functions as f
from hrasim.symbolic.graph import Graph, bounds, same

POINTS = np.random.default_rng(0).random((3, 200))
CONSTANTS = [0.0, 1.0, -1.0, -2.0, 0.5, 3.0, 1e-3, -7.25, 40.0, 1e9]

# Each operation as the product has it, and as NumPy alone would.
UNARY = {
    "negative": (operator.neg, np.negative),
    "abs": (abs, np.abs),
    "exp": (lambda x: np.exp(f.clip(x, -30.0, 30.0)), lambda x: np.exp(np.clip(x, -30, 30))),
    "log": (lambda x: np.log(abs(x) + 0.1), lambda x: np.log(np.abs(x) + 0.1)),
    "log10": (lambda x: np.log10(abs(x) + 2), lambda x: np.log10(np.abs(x) + 2)),
    "sqrt": (lambda x: np.sqrt(abs(x) + 1), lambda x: np.sqrt(np.abs(x) + 1)),
    "cap": (lambda x: np.minimum(x, 1.0), lambda x: np.minimum(x, 1.0)),
    "cube": (lambda x: x**3, lambda x: x * x * x),
    "inverse square": (lambda x: (abs(x) + 1) ** -2, lambda x: 1 / (np.abs(x) + 1) ** 2),
    "root": (lambda x: (abs(x) + 1) ** 0.3, lambda x: (np.abs(x) + 1) ** 0.3),
    "power of two": (lambda x: 2 ** f.clip(x, -9.0, 9.0), lambda x: 2 ** np.clip(x, -9, 9)),
}
BINARY = {
    "+": (operator.add, np.add),
    "-": (operator.sub, np.subtract),
    "*": (operator.mul, np.multiply),
    "/": (lambda a, b: a / (abs(b) + 0.5), lambda a, b: a / (np.abs(b) + 0.5)),
    "min": (np.minimum, np.minimum),
    "max": (np.maximum, np.maximum),
}
TERNARY = {
    "total": (lambda *v: f.total(v), lambda a, b, c: a + b + c),
    "product": (lambda *v: f.product(v), lambda a, b, c: a * b * c),
    "common factor": (lambda a, b, c: f.total([a * c, b * c]), lambda a, b, c: a * c + b * c),
    "dot": (lambda a, b, c: f.dot([a, b], [c, a]), lambda a, b, c: a * c + b * a),
    "largest": (lambda *v: f.largest(v), lambda a, b, c: np.maximum(np.maximum(a, b), c)),
    "smallest": (lambda *v: f.smallest(v), lambda a, b, c: np.minimum(np.minimum(a, b), c)),
    "where": (
        lambda a, b, c: f.where(f.compare(a, 0.37, 0, 0, 1), b, c),
        lambda a, b, c: np.where(a > 0.37, b, c),
    ),
    "where less": (
        lambda a, b, c: f.where_less(a, 0.37, b, c),
        lambda a, b, c: np.where(a < 0.37, b, c),
    ),
}
OPERATIONS = UNARY | BINARY | TERNARY

expressions = st.recursive(
    st.sampled_from([0, 1, 2, 0, 1, 2, *(np.float64(c) for c in CONSTANTS)]),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(list(UNARY)), inner),
        st.tuples(st.sampled_from(list(BINARY)), inner, inner),
        st.tuples(st.sampled_from(list(TERNARY)), inner, inner, inner),
    ),
    max_leaves=12,
)


def worked_out(expression, columns, way, sizes):
    if isinstance(expression, int):
        return columns[expression]
    if not isinstance(expression, tuple):
        return expression
    name, *arguments = expression
    value = OPERATIONS[name][way](*(worked_out(a, columns, way, sizes) for a in arguments))
    sizes.append(value)
    return value


@settings(max_examples=15 * settings().max_examples)
@given(expressions)
def test_rewrites_keep_the_value_of_the_formula_and_its_bounds_hold(expression):
    recorded = []

    def formula(*columns):
        recorded.append(worked_out(expression, columns, 0, []))
        return recorded[0]

    # Extended precision shows how much of a difference is the plain formula's own round-off.
    exact = worked_out(expression, POINTS.astype(np.longdouble), 1, sizes := [1.0]) + np.zeros(200)
    plain = worked_out(expression, POINTS, 1, [])
    found = through_kernels(formula, *POINTS)
    low, high = bounds(recorded[0])
    allowed = 1e-9 * np.abs(exact) + 1e3 * np.abs(plain - exact).max()
    allowed += 1e-13 * max(np.abs(size).max() for size in sizes)

    assert np.all(np.abs(found - exact) <= allowed)
    assert np.all((low <= found) & (found <= high))


@pytest.mark.parametrize("name", ["lt", "le", "gt", "ge", "eq", "ne"])
def test_a_comparison_is_worked_out_in_each_sample(name):
    compare, column = getattr(operator, name), np.array([0.25, 0.5, 0.75])

    assert (
        through_kernels(lambda x: compare(x, 0.5), column).tolist() == compare(column, 0.5).tolist()
    )
    assert (
        through_kernels(lambda x: compare(np.float64(0.5), x), column).tolist()
        == compare(0.5, column).tolist()
    )


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: 1 if x == y else 2,
        lambda x, y: 1 if x != 0.5 else 2,
        lambda x, y: x in [y],
        lambda x, y: x or y,
        max,
        min,
        lambda x, y: math.exp(x),
        lambda x, y: round(x),
        lambda x, y: np.sin(x),
        lambda x, y: np.maximum.reduce([x, y]),
        lambda x, y: np.where(x > y, x, y),
    ],
)
def test_what_a_symbol_cannot_do_raises(formula):
    graph = Graph()

    with pytest.raises(TypeError):
        formula(graph.unit("x"), graph.unit("y"))


def test_symbols_are_keys_by_what_they_stand_for():
    x = Graph().unit("x")
    keyed = {-x: 1, -2 * x: 2, x - 1: 3, x - 2: 4, 1.0: 5}

    assert [keyed[key] for key in (x * -1, x * -2, x + -1, x + -2, 1.0)] == [1, 2, 3, 4, 5]
    assert same(x * 2, x + x) and not same(x, 0.5)


def test_a_nan_passes_through_a_comparison_but_not_through_the_branch_not_taken():
    column = np.array([0.25, 0.75])
    compared = through_kernels(lambda x: np.log(x - 0.5) > -9, column)
    guarded = through_kernels(lambda x: f.where(x > 0.5, np.log(x - 0.5), 0.0), column)

    np.testing.assert_allclose(compared, [np.nan, 1])
    np.testing.assert_allclose(guarded, [0, np.log(0.25)])


def test_numbers_that_differ_by_round_off_are_equal():
    three = np.array([0.9])

    assert through_kernels(lambda u: f.pick(u, [0.5], [2.0, 3.0]) / 3 - 1 >= 0, three) == 1
    assert through_kernels(lambda u: f.pick(u, [0.5], [2.0, 3.0]) * 0.1 == 0.3, three) == 1
    assert f.compare(0.1 + 0.2, 0.3, "below", "equal", "above") == "equal"


def test_a_sampled_value_is_never_taken_for_a_constant():
    assert f.as_constant(0.25) == 0.25
    for sampled in (Graph().unit("u"), np.array([0.25])):
        with pytest.raises(TypeError, match="plain number"):
            f.as_constant(sampled)
