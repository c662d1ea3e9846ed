"""SOHRA, HEART and fuzzy AHP."""

import itertools

import numpy as np
import pytest
from generated import effects, numbers, trees
from hypothesis import given
from hypothesis import strategies as st
from oracle.tables import table
from support import assert_kernels_match_formulas, at, example, refusal
from validation import evaluated

import hrasim

BLANK = [row["number"] for row in table("epcs.csv") if not row["sohra"]]


def heart(epcs, comparisons=None, method=None, **sections):
    """Each comparison is the EPC that matters more, the other, and the grades."""
    step = {"id": "step", "generic_task": "E", "epcs": epcs}
    if comparisons is not None:
        step["comparisons"] = [
            {"more": a, "less": b, "grades": grades} for a, b, *grades in comparisons
        ]
    return hrasim.load_study(
        {"method": {"name": "heart", **(method or {})}, "tasks": [step]} | sections
    )


def apoas(study):
    return at(hrasim.evaluate(study), "apoa")


def test_buckley_weights_match_uflaz_table_8():
    result = evaluated("departure").sel(epc=["2", "15", "17", "22"])

    # Three decimals are printed.
    assert at(result, "apoa", "1.5") == pytest.approx([0.151, 0.451, 0.295, 0.103], abs=5e-4)
    assert at(result, "fuzzy_weight", "1.5", epc="15") == pytest.approx(
        [0.269, 0.462, 0.75], abs=5e-4
    )
    assert at(result, "consistency_ratio", "1.5") == pytest.approx(0.099, abs=5e-4)


def test_consistent_grades_get_no_warning_though_the_fuzzy_ratio_is_high():
    study = heart([1, 2, 3], [(1, 2, 2), (2, 3, 2), (1, 3, 4)])
    result = hrasim.evaluate(study)

    assert study.warnings == ()
    assert at(result, "consistency_ratio") == pytest.approx(0.154, abs=5e-4)
    assert at(result, "crisp_consistency_ratio") == 0


def test_inconsistent_grades_name_their_worst_pair():
    pairs = [(1, 2, 2), (1, 3, 4), (1, 4, 8), (2, 3, 2), (4, 2, 4), (3, 4, 2)]

    with pytest.warns(hrasim.StudyWarning, match="least consistent pair is 2 and 4"):
        hrasim.evaluate(heart([1, 2, 3, 4], pairs))


@pytest.mark.parametrize("pair", [(1, 2, "MMI"), (2, 1, "1/3"), (2, 1, 0.33), (2, 1, "1/mmi")])
def test_terms_and_reciprocals_are_grades(pair):
    assert apoas(heart([2, 1], [pair])) == pytest.approx(apoas(heart([1, 2], [(1, 2, 3)])))


def test_crisp_grades_give_exact_ratios_and_a_single_epc_needs_none():
    assert apoas(heart([1, 2], [(1, 2, 9)])) == pytest.approx([0.9, 0.1])
    assert apoas(
        heart(list(range(1, 11)), [(*p, 1) for p in itertools.combinations(range(1, 11), 2)])
    ) == pytest.approx([0.1] * 10)
    assert at(hrasim.evaluate(heart([2])), "point") == pytest.approx(0.02 * 11)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(1, 2, 2), (2, 3, 2)], "not compared: 1 and 3"),
        ([(1, 2, 2), (2, 3, 2), (1, 3, 4), (3, 2, 1)], "the pair 2 and 3 is given twice"),
        ([(1, 2, 2), (2, 3, 2), (1, 3, 10)], "'10' is not a grade"),
        ([(1, 2, 2), (2, 3, 2), (1, 3, 4, 4)], "found 2 grades. Give 1"),
        ([(1, 2, 2), (2, 3, 2), (1, 5, 4)], "unknown EPC of this step '5'"),
    ],
)
def test_bad_comparisons(pairs, message):
    assert message in refusal(heart, [1, 2, 3], pairs)


def test_a_sample_weighs_its_own_draws_of_grades_and_weights():
    experts = [{"id": "a", "weight": 2}, {"id": "b"}]
    study = heart([1, 2], [(1, 2, 4, "1/2")], {"weight_concentration": 5}, experts=experts)
    result = hrasim.simulate(study, 10_000)
    a, b, w, _ = result["input_draws"].sel(scenario="baseline").values
    first, second = np.sqrt(w * a + (1 - w) / b), np.sqrt(w / a + (1 - w) * b)
    apoa = first / (first + second)

    assert [a.mean(), a.var(), b.mean(), w.mean()] == pytest.approx([4, 1 / 6, 2, 2 / 3], rel=0.03)
    assert at(result, "draws") == pytest.approx(
        np.minimum(0.02 * (1 + 16 * apoa) * (1 + 10 * (1 - apoa)), 1)
    )


@pytest.mark.parametrize("number", BLANK)
def test_a_blank_sohra_multiplier_must_be_supplied(number):
    message = refusal(heart, {number: 0.5}, method={"name": "sohra"})
    supplied = heart({number: 0.5}, method={"name": "sohra", "multipliers": {number: 0.5}})

    assert len(BLANK) == 20
    assert (
        f"multipliers: {{{number}: VALUE}}" in message and "Akyuz, Celik and Cebi (2016)" in message
    )
    assert at(hrasim.evaluate(supplied), "point") == pytest.approx(0.015)


def test_published_percentiles_are_met():
    result = hrasim.simulate(heart({}, method={"error_factor": "published"}))

    assert at(result, "band", quantile=[0.05, 0.5, 0.95]) == pytest.approx(
        [0.007, 0.02, 0.045], rel=0.005
    )


def test_a_replaced_nominal_value_has_no_published_spread_and_says_so():
    study = heart({}, method={"error_factor": "published", "nominal": {"E": 0.1}})

    assert "of E, so they stay fixed" in study.warnings[0]


def test_mitigate_cuts_an_apoa_by_a_fraction():
    effect = {"mitigate": "Time shortage", "by": 0.5, "probability": 0.4}
    result = hrasim.simulate(heart({2: 0.8}, scenarios={"s": {"effects": [effect]}}))

    assert at(result, "point", scenario="s") == pytest.approx(
        0.02 * (1 + 10 * 0.8 * (1 - 0.5 * 0.4))
    )
    assert at(result, "band", scenario="s", quantile=[0.25, 0.75]) == pytest.approx(
        [0.1, 0.18], rel=0.002
    )
    assert "unknown EPC of this study's steps" in refusal(
        heart, {3: 0.8}, scenarios={"s": {"effects": [effect]}}
    )


def test_sobol_has_one_factor_for_each_steps_comparisons():
    factors = hrasim.sobol(example("departure"), 256)["factor"].values.tolist()

    assert [name for name in factors if "/" in name and not name.startswith("nominal")] == [
        "comparisons/1.5",
        "effects/mitigate/17",
        "weights/experts",
    ]


@given(st.data())
def test_kernels_agree_with_the_formulas_on_generated_studies(data):
    grades = st.lists(st.sampled_from([1, 2, 5, 9, "1/3", "1/9"]), min_size=2, max_size=2)
    pairs = st.tuples(
        *(
            grades.map(lambda g, p=p: {"more": p[0], "less": p[1], "grades": g})
            for p in [(2, 9), (17, 2), (9, 17)]
        )
    )
    leaves = st.fixed_dictionaries(
        {
            "generic_task": st.sampled_from("DGH"),
            "epcs": st.fixed_dictionaries({2: numbers(0, 1), 9: numbers(0, 1)}),
        }
    )
    leaves |= pairs.map(lambda p: {"generic_task": "F", "epcs": [2, 9, 17], "comparisons": p})
    method = {"name": "heart", "error_factor": "published", "weight_concentration": 4}
    study = {
        "method": method | {"multipliers": {9: data.draw(numbers(0.2, 9))}},
        "experts": [{"id": "a"}, {"id": "b", "weight": data.draw(st.integers(0, 3))}],
        "tasks": [*data.draw(trees(leaves)), {"id": "last", **data.draw(leaves)}],
        "scenarios": {"s": {"effects": data.draw(effects([2, 9], ["mitigate"], [0.5, 1]))}},
    }

    assert_kernels_match_formulas(hrasim.load_study(study))
