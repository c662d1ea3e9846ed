"""Correlations: the copula's law, its contracts, and what is refused."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import (
    CONFIGS,
    assert_kernels_match_formulas,
    at,
    command,
    cream,
    refusal,
    through_kernels,
)

import hrasim
from hrasim.uncertainty.copula import joint_probabilities, mixing_matrix
from hrasim.uncertainty.special import normal_cdf

NORMAL = {"normal": {"mean": 0, "sd": 1}}
TRAINING = {"adequate_high_experience": 0.2, "adequate_low_experience": 0.5, "inadequate": 0.3}
MMI = {"supportive": 0.6, "inappropriate": 0.4}


def link(correlation, *between):
    return {"between": list(between), "correlation": correlation}


def collision(*correlations, **overrides):
    return hrasim.load_study(
        CONFIGS / "en-collision.yaml", {"correlations": [*correlations], **overrides}
    )


def numbers(*correlations, **quantities):
    return hrasim.load_study({"quantities": quantities, "correlations": list(correlations)})


def draws(study, scenario="baseline"):
    return hrasim.simulate(study, 10_000)["input_draws"].sel(scenario=scenario).to_pandas().T


@pytest.mark.parametrize(
    ("correlation", "expected"), [(0.3, [0.0314, 0.167, 3.85]), (0.5, [0.0504, 0.422, 2.58])]
)
def test_linked_cpcs_raise_the_yearly_risk_and_cut_the_aids_benefit(correlation, expected):
    """The figures come from an independent calculation."""
    result = hrasim.simulate(collision(link(correlation, "cpcs")), outputs="collision_per_year")
    yearly = result.squeeze("output")

    found = [yearly["mean"][0], yearly["band"][0].sel(quantile=0.95), yearly["ratio_of_means"][-1]]
    assert np.array(found) == pytest.approx(expected, rel=0.03)


def test_every_marginal_stays_and_the_normal_scores_have_the_correlation():
    marginals = {
        "a": ({"uniform": [1, 3]}, stats.uniform(1, 2)),
        "b": ({"beta": {"alpha": 2, "beta": 5}}, stats.beta(2, 5)),
        "c": ({"triangular": [0, 1, 4]}, stats.triang(0.25, 0, 4)),
        "d": ({"normal": {"mean": 0, "sd": 1, "min": -1, "max": 9}}, stats.truncnorm(-1, 9)),
    }
    entries = link(0.5, "quantities/*"), link(-0.2, "quantities/a", "quantities/d")
    study = numbers(*entries, **{name: written for name, (written, _) in marginals.items()})
    drawn = draws(study)
    uniforms = [law.cdf(drawn[f"quantities/{name}"]) for name, (_, law) in marginals.items()]
    expected = np.full((4, 4), 0.5) + np.eye(4) / 2
    expected[0, 3] = expected[3, 0] = -0.2

    assert min(stats.kstest(u, "uniform").pvalue for u in uniforms) > 0.01
    np.testing.assert_allclose(np.corrcoef(stats.norm.ppf(uniforms)), expected, atol=0.03)
    assert_kernels_match_formulas(study)


def test_the_cube_passes_through_the_symmetric_root():
    study = numbers(link(0.6, "quantities/*"), a=NORMAL, b=NORMAL)
    points = np.random.default_rng(0).random((20, 2))
    root = (np.sqrt(1.6) + np.sqrt(0.4) * np.array([[1, -1], [-1, 1]])) / 2

    found = hrasim.UnitModel(study, ["a", "b"])(points)

    np.testing.assert_allclose(found, stats.norm.ppf(points) @ root, atol=1e-8)


def test_the_normal_cdf_keeps_its_digits_in_the_tails():
    z = np.linspace(-8, 8, 1001)
    np.testing.assert_allclose(
        through_kernels(lambda u: normal_cdf(16 * u - 8), (z + 8) / 16), stats.norm.cdf(z), 1e-9
    )


def test_zero_is_no_correlation_and_order_changes_no_bit():
    first, second = link(0.4, "training", "mmi"), link(0.2, "nominal/*", "organisation")

    def result(*entries):
        return hrasim.simulate(collision(*entries), 5000).drop_attrs()

    xr.testing.assert_identical(result(), result(link(0, "cpcs")))
    xr.testing.assert_identical(result(first, second), result(second, link(0.4, "MMI", "Training")))
    assert not result()["mean"].equals(result(first)["mean"])


def test_threads_change_no_bit():
    study = collision(link(0.3, "cpcs"))
    for analysis, size in [(hrasim.simulate, 140_000), (hrasim.shapley, 1024)]:
        one, three = (analysis(study, size, threads=threads) for threads in (1, 3))
        xr.testing.assert_identical(one, three)


def test_no_scenario_changes_the_baselines_draws_even_through_a_pattern():
    scenario = {
        "tasks": {"step": {"failure": "E1"}},
        "effects": [{"improve": "mmi", "probability": 0.5}],
    }
    keys = {
        "context": {"training": TRAINING},
        "method": {"error_factor": 3},
        "correlations": [link(0.5, "*")],
    }
    alone, beside = cream(**keys), cream(**keys, scenarios={"other": scenario})
    drawn = draws(beside, "other")
    scores = np.log(drawn["nominal/E1"]), np.log(draws(beside)["nominal/I2"])

    assert draws(alone).equals(draws(beside)[["context/training", "nominal/I2"]])
    assert np.corrcoef(scores)[0, 1] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_correlation_of_one_makes_one_draw(sign):
    drawn = draws(numbers(link(sign, "quantities/*"), a=NORMAL, b={"uniform": [0, 1]}))
    np.testing.assert_allclose(
        stats.norm.cdf(sign * drawn["quantities/a"]), drawn["quantities/b"], 1e-8
    )


def test_high_is_a_worse_level_a_worse_rating_a_larger_number_and_an_effect_that_appears():
    keys = {
        "quantities": {"a": NORMAL},
        "scenarios": {"aid": {"effects": [{"improve": "mmi", "by": 1, "probability": 0.5}]}},
        "correlations": [link(1, "mmi", "quantities/a", "effects/*")],
    }
    anchors = [{"sli": 0, "hep": 0.1}, {"sli": 1, "hep": 0.01}]
    slim = {
        "method": {"name": "slim", "factors": {"mmi": 1}, "anchors": anchors},
        "tasks": [{"id": "s"}],
    }
    graded = draws(cream(context={"mmi": MMI}, **keys), "aid")
    rated = draws(hrasim.load_study(slim | {"context": {"mmi": "unknown"}} | keys), "aid")

    assert ((graded["context/mmi"] == 3) == (graded["quantities/a"] > stats.norm.ppf(0.6))).all()
    assert ((graded["effects/improve/mmi"] == 1) == (graded["quantities/a"] > 0)).all()
    np.testing.assert_allclose(
        rated["context/mmi"], stats.norm.sf(rated["quantities/a"]), atol=1e-9
    )


def test_cpcs_are_linked_only_where_they_are_assessed_together():
    context = {"training": TRAINING, "mmi": MMI}
    tasks = [{"id": name, "failure": "I2", "context": context} for name in "ab"]
    found = draws(cream(tasks, correlations=[link(0.9, "cpcs")])).corr()

    assert found.loc["tasks/a/context/mmi", "tasks/a/context/training"] > 0.6
    assert abs(found.loc["tasks/a/context/mmi", "tasks/b/context/training"]) < 0.04


def test_evaluate_gives_the_joint_levels_that_the_samples_have():
    study = cream(context={"training": TRAINING, "mmi": MMI}, correlations=[link(0.6, "cpcs")])
    table = hrasim.evaluate(study)["joint_probability"].sel(pair="mmi+training")
    drawn, edges = draws(study), np.arange(5) - 0.5
    counts = np.histogram2d(drawn["context/mmi"], drawn["context/training"], [edges, edges])[0]

    np.testing.assert_allclose(table, counts / 10_000, atol=0.012)
    assert table["first_level"][0] == "supportive" and table["second_level"][3] == "inadequate"


@given(
    st.sampled_from([0.01, 0.2, 0.5, 0.9]),
    st.sampled_from([0.3, 0.5, 0.99]),
    st.floats(-0.99, 0.99),
)
def test_joint_probabilities_are_the_bivariate_normals(p, q, rho):
    table = joint_probabilities([p, 1 - p], [q, 0, 1 - q], rho)
    law = stats.multivariate_normal(cov=[[1, rho], [rho, 1]])

    assert table[0, 0] == pytest.approx(law.cdf(stats.norm.ppf([p, q])), abs=2e-5)
    assert table.sum(axis=0) == pytest.approx([q, 0, 1 - q], abs=1e-10)


@given(st.integers(0, 999), st.integers(1, 6), st.integers(0, 5))
def test_the_mixing_matrix_is_a_root_of_any_correlation_matrix(seed, rank, first):
    matrix = np.corrcoef(np.random.default_rng(seed).normal(size=(5, rank + 1)))
    root = mixing_matrix(matrix, first)

    np.testing.assert_allclose(root @ root.T, matrix, atol=1e-6)
    assert not root[:first, first:].any()


def test_an_impossible_set_names_the_entries_and_its_advice_works():
    def study(size):
        entries = (
            link(size, "training", "mmi"),
            link(0.2, "nominal/*"),
            link(size, "mmi", "procedures"),
        )
        return collision(*entries)

    message = refusal(study, 0.9)

    assert (
        "correlations/0 (0.9) and correlations/2 (0.9)" in message
        and "correlations/1" not in message
    )
    assert "procedures with training" in message and "0.78 times" in message
    assert study(0.9 * 0.78).warnings == ()


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (link(0.3, "trainig", "mmi"), "Did you mean 'training'?"),
        (link(0.3, "O2", "mmi"), "Write nominal/O2"),
        (link(0.3, "training"), "two different factors"),
        (link(0.3, "quantities/*"), "unknown factor"),
        (link(1.2, "cpcs"), "from -1 to 1"),
        (link(-0.2, "cpcs"), "not positive semi-definite"),
        ({"between": "cpcs"}, "this is missing"),
    ],
)
def test_a_bad_entry_is_refused(entry, words):
    assert words in refusal(collision, entry)


@pytest.mark.parametrize(
    ("name", "factor"), [("shanghai", "weights/experts"), ("departure", "comparisons/*")]
)
def test_a_factor_with_no_order_is_refused(name, factor):
    overrides = {"correlations": [link(0.3, factor, "nominal/*")]}
    assert "cannot be linked" in refusal(hrasim.load_study, CONFIGS / f"{name}.yaml", overrides)


def test_too_many_factors_are_refused():
    many = {f"q{k}": NORMAL for k in range(201)}
    assert "limit of 200" in refusal(numbers, link(0.1, "*"), **many)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([link(0.3, "time_of_day", "mmi")], "does not act on time_of_day"),
        ([link(0.3, "training", "mmi")], "no two of its factors are uncertain at one task"),
        ([link(0.3, "training", "mmi"), link(0, "cpcs")], "later entries set all its pairs"),
    ],
)
def test_an_entry_that_does_nothing_says_so(entries, words):
    tasks = [
        {"id": "step", "failure": "I2", "context": {"training": TRAINING}},
        {"id": "other", "failure": "I2", "context": {"mmi": MMI}},
    ]
    context = {"time_of_day": {"share": {"day": 0.5, "night": 0.5}}}
    [warning] = cream(tasks, context, correlations=entries).warnings
    assert words in warning


def test_linked_factors_are_one_in_sobol_morris_and_the_unit_model():
    study = cream(
        context={"training": TRAINING, "mmi": MMI},
        method={"error_factor": 3},
        correlations=[link(0.5, "cpcs")],
    )
    logs = np.log10(hrasim.simulate(study, 10_000)["draws"].values.ravel())
    of_nominal = (np.log10(3) / stats.norm.ppf(0.95)) ** 2 / logs.var()
    indices, screened = hrasim.sobol(study), hrasim.morris(study)

    assert list(indices["factor"]) == list(screened["factor"]) == ["mmi+training", "nominal/I2"]
    assert at(indices, "S1") == pytest.approx([1 - of_nominal, of_nominal], abs=0.01)
    assert set(hrasim.UnitModel(study).problem["groups"]) == {"mmi+training", "nominal/I2"}
    assert "Add training, or use shapley" in refusal(hrasim.sobol, study, groups={"g": "mmi"})
    assert list(hrasim.sobol(study, groups={"g": ["mmi", "training"]})["factor"]) == [
        "g",
        "nominal/I2",
    ]


def test_a_correlation_is_a_path():
    """The mean of a product of two standard normals is their correlation."""
    data = {
        "quantities": {"a": NORMAL, "b": NORMAL, "y": {"formula": "a * b"}},
        "correlations": [link(0, "quantities/*")],
        "scenarios": {"fixed": {"quantities": {"y": 0.4}}},
    }
    study, path = hrasim.load_study(data), "correlations/0/correlation"

    swept = hrasim.sweep(study, path, [-1, 0, 0.5], 10**5)
    found = hrasim.break_even(study, path, "fixed", 0, 1, 10**5)

    assert at(swept, "mean", "y") == pytest.approx([-1, 0, 0.5], abs=0.015)
    assert found["break_even"].item() == pytest.approx(0.4, abs=0.015)


def test_the_command_line_takes_a_negative_correlation():
    arguments = ["--set", "correlations=[{between: [mmi, training], correlation: 0}]", "-n", 1000]
    ran = command(
        "sweep", CONFIGS / "en-collision.yaml", "correlations/0/correlation", -0.3, 0.3, *arguments
    )
    assert ran.code == 0 and "-0.3" in ran.out
