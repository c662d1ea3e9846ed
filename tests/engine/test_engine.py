"""The engine's contracts."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import EXAMPLES, at, cream, example, example_data, gate, lognormal, refusal

import hrasim

SAMPLES = 300_001  # several chunks, and a last one that ends inside a block


def given_hep(hep, **keywords):
    return hrasim.simulate(cream([{"id": "step", "hep": hep}]), **{"samples": SAMPLES} | keywords)


def reversed_keys(data):
    if isinstance(data, dict):
        return {key: reversed_keys(data[key]) for key in reversed(data)}
    return [reversed_keys(item) for item in data] if isinstance(data, list) else data


def assert_same_where_shared(result, other):
    shared = {dim: result[dim] for dim in result.indexes}
    xr.testing.assert_equal(result, other.sel(shared))


@pytest.mark.parametrize("name", EXAMPLES)
def test_any_number_of_threads_gives_the_same_bits(name):
    study = example(name)
    one, two, five = (hrasim.simulate(study, SAMPLES, threads=n) for n in (1, 2, 5))

    xr.testing.assert_identical(one, two)
    xr.testing.assert_identical(one, five)


def test_sobol_gives_the_same_bits_on_any_number_of_threads():
    one, two = (hrasim.sobol(example("en-collision"), 1024, threads=n) for n in (1, 2))

    xr.testing.assert_identical(one, two)


@pytest.mark.parametrize("name", EXAMPLES)
def test_reordering_keys_changes_nothing(name):
    reordered = hrasim.load_study(reversed_keys(example_data(name)))

    assert_same_where_shared(hrasim.simulate(example(name), 5000), hrasim.simulate(reordered, 5000))


def test_a_new_scenario_or_an_unrelated_factor_changes_no_other_result():
    data = example_data("en-collision")
    added = {"effects": [{"worsen": "mmi", "probability": 0.5}], "context": {"training": "unknown"}}
    data["scenarios"] = {"added": added} | data["scenarios"]
    data["tasks"].insert(0, {"id": "aside", "hep": lognormal(0.01, 1)})

    for analysis, samples in [(hrasim.simulate, 70_000), (hrasim.sobol, 256)]:
        results = (analysis(s, samples) for s in (example("en-collision"), hrasim.load_study(data)))
        assert_same_where_shared(
            *(r.drop_vars(["rank", "tied_with_next"], errors="ignore") for r in results)
        )


def test_an_output_is_the_same_whatever_else_is_asked_for():
    study = example("en-collision")
    alone = hrasim.simulate(study, 70_000, outputs="action")

    assert_same_where_shared(alone, hrasim.simulate(study, 70_000)[list(alone.data_vars)])


def test_seeds_differ_and_global_random_state_is_left_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    means = {at(given_hep(lognormal(0.01, 1), samples=100, seed=seed), "mean") for seed in range(3)}
    hrasim.sobol(example("en-collision"), 64, seed=0)

    assert len(means) == 3
    assert np.array_equal(before, np.random.get_state()[1])  # noqa: NPY002


def test_an_argument_wins_over_the_study_and_that_over_the_default():
    study = cream(run={"samples": 50, "seed": 7})

    assert [hrasim.simulate(study).attrs[key] for key in ("samples", "seed")] == [50, 7]
    assert [hrasim.simulate(study, 9, 0).attrs[key] for key in ("samples", "seed")] == [9, 0]
    assert hrasim.simulate(cream()).attrs["samples"] == 1_000_000


@pytest.mark.parametrize("median", [1e-3, 1e-300])
def test_a_lognormal_has_its_closed_form_moments_and_quantiles(median):
    result, exact = given_hep(lognormal(median, 0.5)), stats.lognorm(0.5)
    levels = result["quantile"].values

    assert abs(at(result, "mean") - median * exact.mean()) < 4 * at(result, "mean_se")
    assert at(result, "sd") / median == pytest.approx(exact.std(), rel=0.01)
    assert at(result, "mean_se") / median == pytest.approx(exact.std() / SAMPLES**0.5, rel=0.01)
    assert at(result, "band") / median == pytest.approx(exact.ppf(levels), rel=0.01)
    errors = np.sqrt(levels * (1 - levels) / SAMPLES) / exact.pdf(exact.ppf(levels))
    assert at(result, "band_se") / median == pytest.approx(errors, rel=0.2)


@pytest.mark.parametrize("hep", [0, 1e-300, 0.123456789, 1])
def test_a_constant_output_gives_its_exact_value(hep):
    result = given_hep(hep)

    assert (at(result, "mean"), at(result, "sd"), at(result, "capped")) == (hep, 0, 0)
    assert set(at(result, "band")) == {hep}


def test_exact_zeros_and_ones_stay_exact():
    band = at(given_hep({"discrete": {0: 0.3, 1e-300: 0.3, 1: 0.4}}), "band")

    assert [*band[:3], *band[4:]] == [0, 0, 0, 1, 1, 1]
    assert band[3] == pytest.approx(1e-300, rel=0.002, abs=0)


def test_caps_are_counted_where_they_act_and_above():
    study = cream(gate("parallel", "low", lognormal(0.5, 1), 0.01))
    with pytest.warns(hrasim.StudyWarning, match=r"capped in 24\.\d% of samples, at or under 's0'"):
        result = hrasim.simulate(study, SAMPLES)

    assert at(result, "capped", "s0") == pytest.approx(stats.norm.sf(np.log(2)), abs=0.003)
    assert at(result, "capped", "top") == 0
    assert at(result, "capped_within", "top") == at(result, "capped", "s0")
    assert at(result, "band", "top", quantile=0.975) == pytest.approx(0.01, rel=0.002)


def test_a_nan_is_an_error_that_names_its_factor():
    huge = {"lognormal": {"median": 1, "error_factor": 1e300}}
    study = cream(context={"training": "unknown"}, method={"slope": huge, "error_factor": 3})

    for analysis in (hrasim.simulate, hrasim.sobol):
        assert "NaN, from an extreme draw of slope." in refusal(analysis, study, 4096)


def test_a_scenario_that_removes_the_risk_has_an_infinite_reduction():
    study = cream(method={"error_factor": 3}, scenarios={"gone": {"tasks": {"step": {"hep": 0}}}})
    result = hrasim.simulate(study, 5000)

    assert np.isposinf(at(result, "reduction_factor", scenario="gone")).all()
    assert at(result, "p_better", scenario="gone") == 1


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"samples": 0}, "samples: 0 is not"),
        ({"samples": 1.5}, "whole number"),
        ({"samples": 10**12 + 1}, "1,000,000,000,000"),
        ({"seed": -1}, "seed: -1 is not"),
        ({"threads": 0}, "threads: 0 is not"),
        ({"outputs": ["stepp"]}, "Did you mean 'step'"),
        ({"quantiles": [5]}, "quantiles: 5 is not a probability"),
    ],
)
def test_bad_arguments_are_named(argument, message):
    assert message in refusal(hrasim.simulate, cream(), **argument)


def test_rtol_is_met_with_the_same_bits_on_any_threads_and_as_a_plain_run():
    study = example("shanghai")
    one, three = (hrasim.simulate(study, rtol=0.003, threads=n) for n in (1, 3))

    assert (one["mean_se"] <= 0.003 * one["mean"]).all() and (
        one["band_se"] <= 0.003 * one["band"]
    ).all()
    assert (one["band_se"] > 0.002 * one["band"]).any()  # It stopped soon after.
    xr.testing.assert_identical(one, three)
    xr.testing.assert_equal(one, hrasim.simulate(study, one.attrs["samples"]))


def test_rtol_stops_at_the_stated_maximum():
    with pytest.warns(hrasim.StudyWarning, match="Stopped at the most samples allowed, 300,001"):
        assert given_hep(lognormal(1e-3, 1), rtol=1e-6).attrs["samples"] == SAMPLES
