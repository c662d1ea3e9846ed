"""Possibilities, Onisawa's conversion and similarity aggregation, against printed examples."""

import numpy as np
import pytest
from scipy import stats
from support import at, example, refusal

import hrasim

VERY_LOW, LOW = {"possibility": [0, 0, 0.1, 0.2]}, {"possibility": [0.1, 0.2, 0.2, 0.3]}


def onisawa(x):
    return 10 ** (-2.301 * ((1 - x) / x) ** (1 / 3))


def panel(answers=(VERY_LOW, LOW, VERY_LOW), **method):
    experts = [
        {"id": f"e{k}", "weight": weight, "tasks": {"step": {"hep": hep}} if hep else {}}
        for k, (weight, hep) in enumerate(zip((14, 9, 13), answers, strict=True))
    ]
    data = {"method": {"pooling": "similarity"} | method, "tasks": [{"id": "step"}]}
    return hrasim.load_study(data | {"experts": experts})


def given(hep):
    return hrasim.load_study({"tasks": [{"id": "step", "hep": hep}]})


def corners(result):
    return [at(result, f"corner_{name}") for name in "abcd"]


def test_similarity_aggregation_gives_the_printed_coefficients_and_pool():
    result = hrasim.evaluate(panel())

    assert at(result, "consensus_coefficient") == pytest.approx([0.3649, 0.2841, 0.3510], abs=5e-5)
    assert corners(result) == pytest.approx([0.0284, 0.0568, 0.1284, 0.2284], abs=5e-5)
    assert at(result, "possibility") == pytest.approx(0.113332, abs=5e-7)
    assert at(result, "point") == pytest.approx(2.7044e-5, abs=5e-10)


def test_the_conversion_meets_a_papers_figure():
    point = at(hrasim.evaluate(given({"possibility": [0.528, 0.6825, 0.69, 0.864]})), "point")

    assert point == pytest.approx(0.017580, abs=5e-7)
    assert point == pytest.approx(0.017597, rel=1e-3)


@pytest.mark.parametrize(("x", "expected"), [(0, 0), (0.5, 10**-2.301), (1, 1)])
def test_a_crisp_possibility_is_a_plain_probability(x, expected):
    assert at(hrasim.simulate(given({"possibility": x}), 10), "mean") == pytest.approx(expected)


@pytest.mark.parametrize("method", [{"pooling": "linear"}, {"relaxation": 1}])
def test_weights_alone_give_the_weighted_mean_of_the_corners(method):
    expected = np.average([[0, 0, 0.1, 0.2], [0.1, 0.2, 0.2, 0.3]], axis=0, weights=[27, 9])

    assert corners(hrasim.evaluate(panel(**method))) == pytest.approx(expected)


def test_one_expert_alone_is_the_pool():
    assert corners(hrasim.evaluate(panel((None, LOW, None)))) == pytest.approx(LOW["possibility"])


def test_a_sample_draws_the_possibility_and_converts_it():
    result = hrasim.simulate(given({"possibility": [0.2, 0.3, 0.4, 0.7]}), 200_000)
    possibility = stats.trapezoid(0.2, 0.4, 0.2, 0.5)

    assert at(result, "mean") == pytest.approx(possibility.expect(onisawa), rel=0.01)
    assert at(result, "band", quantile=0.95) == pytest.approx(
        onisawa(possibility.ppf(0.95)), rel=0.01
    )


def test_sampled_weights_move_the_pool():
    random = np.random.default_rng(0)
    weights = random.dirichlet(2 * np.array([14, 9, 13]) / 36, 400_000)
    low = 0.5 * weights[:, 1] + 0.5 * 0.875 / 2.75  # The agreements are 15/16, 7/8 and 15/16.
    a, b, c, d = 0.1 * low, 0.2 * low, 0.1 + 0.1 * low, 0.2 + 0.1 * low
    x = stats.trapezoid((b - a) / (d - a), (c - a) / (d - a), a, d - a).rvs(random_state=random)
    result = hrasim.simulate(panel(weight_concentration=2), 400_000)

    assert at(result, "mean") == pytest.approx(onisawa(x).mean(), rel=0.015)


def test_possibilities_do_not_mix_with_other_heps_or_leave_their_range():
    assert "possibilit" in refusal(panel, (VERY_LOW, 0.01, LOW))
    assert "from 0 to 1" in refusal(given, {"possibility": [0.5, 1, 2]})


def test_the_report_has_the_tables_that_papers_print(tmp_path):
    hrasim.write_report(hrasim.evaluate(example("cargo-spill")), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text().lower()

    assert "possibility" in text and "agreement" in text and "0.3649" in text
