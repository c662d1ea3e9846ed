"""The text of a formula: what it may hold, and what an error says of it."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import at, refusal

import hrasim

KNOWN = {"a": 2, "b": 3, "2.1": 0.5, "wind-speed": 7, "скорость": 11, "lambda": 13, "min": 17}


def study(formula):
    return hrasim.load_study({"quantities": KNOWN | {"x": {"formula": formula}}})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + b * a - 1", 7),
        ("a - b - a", -3),
        ("a / b / a", 1 / 3),
        ("-a ** 2", -4),
        ("a ** b ** a", 512),
        ("(-a) ** b", -8),
        ("a ** -1", 0.5),
        ("`2.1` * `wind-speed`", 3.5),
        ("скорость + lambda", 24),
        ("min(min, a, b) + MAX(a, b)", 5),
        ("abs(a - b) + sqrt(9) + log10(1e3) + log(exp(a))", 9),
        ("where(a < b, 10, 20) + where(0, 1, 2)", 12),
        ("(a <= 2) + (a >= 3) + (a == 2) + (a != 2) + (1 < a < b)", 3),
        ("0.1 + 0.2 == 0.3", 1),
        ("at_least_once(0.5, b)", 0.875),
        ("at_least_once(1e-20, 1e3)", 1e-17),
        ("average(a)", 2),
        ("25% * a + 1_000", 1000.5),
        ("=a × b − 1", 5),
        ("a +\n  b", 5),
        ("where(a > b, log(a - b), 1)", 1),
        (5, 5),
        (" + ".join(["a"] * 400), 800),
    ],
)
def test_a_formula_has_its_usual_meaning(formula, expected):
    assert at(hrasim.evaluate(study(formula)), "point", "x") == pytest.approx(
        expected, rel=1e-14, abs=0
    )


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("a * bb", "character 5 of \"a * »bb\": unknown name 'bb'"),
        ("wind-speed * 2", "Put `wind-speed` in backticks"),
        ("a ^ 2", "\"a »^ 2\": '^' has no meaning here. Write a power as **"),
        ("a = 2", "Compare with =="),
        ("a <> 2", "!="),
        ("2a", '"2»a": an operator is missing'),
        ("a b", '"a »b": an operator is missing'),
        ("(a + b)(a)", "this is not a value"),
        ("a * (b + 1", '"a * »(b + 1": a value or a bracket is missing'),
        ("a +", "a value or a bracket is missing"),
        ("0,5 * a", "Write 0.5, not 0,5"),
        ("min(0,5, a)", "may be a decimal comma"),
        ("sqrt(a, b)", "sqrt takes 1 argument, and has 2"),
        ("average(a, b)", "(a + b) / 2"),
        ("LOG(a)", "log10 for a spreadsheet's LOG"),
        ("IF(a > 1, 2, 3)", "where(test, a, b)"),
        ("sqr(a)", "Did you mean 'sqrt'"),
        ("`2.1 * a", "Close the backtick"),
        ("a // b", "this is not a value"),
        ("a % b", "has no meaning"),
        ("min(*a)", "takes 2 or more"),
        ("__import__('os').getcwd()", "has no meaning"),
        ("a.real", "backticks"),
        ("[a][0]", "has no meaning"),
        ("a if b else a", "an operator is missing"),
        ("1e999", "too large"),
        ("", "Give a formula"),
        ("a + " * 600 + "a", "limit of 2,000 characters"),
        ("(" * 60 + "a" + ")" * 60, "limit of 50 deep"),
        ("-" * 1900 + "a", "limit of 50 deep"),
        ("a" + "**a" * 600, "limit of 50 deep"),
        ("a" + "/a" * 900, "limit of 50 deep"),
        ("1 + log(a - b)", '"log(a - b)" is NaN where a = 2 and b = 3'),
        ("1 / (a - 2)", "is infinite where a = 2"),
        ("at_least_once(-0.5, 2)", "is NaN"),
        ("at_least_once(a, 2)", "is NaN where a = 2"),
    ],
)
def test_an_error_points_into_the_formula(formula, words):
    message = refusal(study, formula)

    assert "quantities/x/formula" in message and words in message


def test_a_number_that_is_also_an_id_gets_a_warning():
    [warning] = study("2.1 * a").warnings

    assert "2.1 was read as a number" in warning and "`2.1`" in warning
    assert study("2.1e0 * a").warnings == ()


@pytest.mark.parametrize(
    "where",
    ["quantities: {x: {formula: min(1, 2)}}", "tasks: [{id: x, hep: {formula: min(1, 0)}}]"],
)
def test_a_comma_inside_braces_needs_quotes(tmp_path, where):
    (tmp_path / "study.yaml").write_text(where)

    assert "put quotes around one that holds a comma" in refusal(
        hrasim.load_study, tmp_path / "study.yaml"
    )


@settings(max_examples=10 * settings().max_examples)
@given(
    st.lists(
        st.sampled_from([*"ab2 0.,()+-*/<>=!`%_e", "**", "min(", "where(", "log(", "`2.1`"]),
        max_size=12,
    )
)
def test_any_text_gives_a_number_or_a_refusal_at_its_place(pieces):
    try:
        result = hrasim.evaluate(study("".join(pieces)))
    except hrasim.StudyError as error:
        assert {problem.path for problem in error.problems} == {"quantities/x/formula"}
    else:
        assert math.isfinite(at(result, "point", "x"))
