"""Evidence at any strength, and `sampler: importance`, against quadrature and closed forms."""

import math

import numpy as np
import posteriors
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import DATA, cream, example, gate, lognormal, refusal

import hrasim
from hrasim.engine.importance.weights import pareto_shape
from hrasim.results.about import notes_of

SAMPLES = 2**17
AIMED = {"sampler": "importance"}
KNOWN = {
    "separate counts": lambda: posteriors.separate_counts(12),
    "a shared factor": lambda: posteriors.shared_factor(13),
    "a shared factor, and 600,000 trials": lambda: posteriors.shared_factor(13, 600_000),
    "levels": posteriors.levels_and_a_nominal,
    "linked levels": lambda: posteriors.levels_and_a_nominal(0.6),
    "rival experts": posteriors.rival_experts,
    "two humps": posteriors.two_humps,
    "a ridge": lambda: posteriors.narrow_ridge(300, 10_000),
    "a rare level": posteriors.rare_level,
    "1e10 trials": posteriors.conjugate_beta,
}


def codes(result):
    return {note.code for note in notes_of(result)}


def assert_near(result, variable, truth, errors=4.5):
    assert (abs(result[variable] - truth) <= errors * result[f"{variable}_se"]).all()


@pytest.mark.parametrize("name", KNOWN)
def test_a_posterior_mean_is_right_and_precise(name):
    known = KNOWN[name]()

    result = hrasim.simulate(hrasim.load_study(known.study), SAMPLES, outputs=known.output, **AIMED)

    assert_near(result, "mean", known.mean)
    assert result["mean_se"].item() < 0.01 * result["sd"].item()
    assert result.attrs["effective_samples"] > SAMPLES / 5


def test_a_simulator_campaign_gives_the_exact_calculation_at_its_default_size():
    result = hrasim.simulate(
        example("simulator-campaign"), outputs=["evasive_action", "collision_per_year"]
    )

    for scenario, output, exact in [
        ("baseline", "evasive_action", [4.88e-4, 2.54e-4, 8.07e-4]),
        ("baseline", "collision_per_year", [8.36e-4, 1.69e-4, 2.22e-3]),
        ("en_both", "collision_per_year", [7.87e-5, 8.79e-6, 2.74e-4]),
    ]:
        found = result.sel(scenario=scenario, output=output)
        ends = found["band"].sel(quantile=[0.05, 0.95]).values
        assert [found["mean"].item(), *ends] == pytest.approx(exact, rel=0.02)
    assert result.attrs["effective_samples"] >= 20_000


@pytest.mark.parametrize("sampler", ["random", "sobol", "importance"])
@pytest.mark.parametrize(
    ("name", "mean"), [("five-counts-refused", 0.0100), ("yearly-counts-starved", 0.10658)]
)
def test_counts_that_rejection_cannot_meet_work_under_every_sampler(name, mean, sampler):
    result = hrasim.simulate(
        hrasim.load_study(DATA / "faults" / f"{name}.yaml"), SAMPLES, sampler=sampler
    )

    assert result["mean"].values == pytest.approx(mean, rel=2e-4)
    assert result.attrs["warnings"] == ""


def test_200_counts_on_200_steps():
    known = posteriors.separate_counts(200)

    result = hrasim.simulate(hrasim.load_study(known.study), 2**16, outputs=["top", "s0", "s199"])

    assert_near(result.sel(output="top"), "mean", known.mean)
    assert_near(result.sel(output="s0"), "mean", posteriors.under_a_count(0.002, 5, 1, 3000)[1])
    assert result.attrs["effective_samples"] > 2**14


def test_bands_limits_and_draws_follow_a_conjugate_posterior():
    law = stats.beta(0.5 + 300, 20 + 10**5 - 300)
    study = hrasim.load_study(posteriors.conjugate_beta(300, 10**5).study)

    result = hrasim.simulate(study, SAMPLES, limits=law.isf([0.1, 1e-6]), **AIMED).squeeze()

    assert_near(result, "band", law.ppf(result["quantile"]))
    assert result["p_exceed"].values == pytest.approx([0.1, 1e-6], rel=0.1)
    assert result["sd"].item() == pytest.approx(law.std(), rel=0.005)
    assert stats.kstest(result["draws"], law.cdf).pvalue > 0.001


def test_inputs_that_the_evidence_leaves_alone_stay_independent_of_it():
    known = posteriors.separate_counts(12)
    known.study["quantities"] = {"free": {"uniform": [0, 1]}, "both": {"formula": "free * s0 * s1"}}
    means = [posteriors.under_a_count(0.002, 5, count, 3000)[1] for count in (1, 8)]

    result = hrasim.simulate(hrasim.load_study(known.study), SAMPLES, outputs="both")

    assert_near(result, "mean", math.prod(means) / 2)


def test_scenarios_are_paired_under_weights():
    effects = [{"worsen": "mmi", "probability": 0.3}]
    study = cream(method={"error_factor": 30}, scenarios={"s": {"effects": effects}})

    result = hrasim.simulate(study, SAMPLES, **AIMED).sel(scenario="s").squeeze()

    assert result.attrs["weighted"] == 1
    assert result["p_worse"].item() == pytest.approx(0.3, abs=0.01) and result["p_better"] == 0
    assert result["reduction_factor"].sel(quantile=0.5) == 1


@pytest.mark.parametrize("steps", [1, 13])
def test_a_limit_that_is_passed_once_in_ten_million_is_found(steps):
    study = cream(gate("serial", "high", *[lognormal(1e-4, 1)] * steps, 0))
    limit = 1e-4 * math.exp(stats.norm.isf(1e-7 / steps))

    result = hrasim.simulate(study, 10**6, outputs="top", limits=limit, **AIMED)

    assert result["p_exceed"].item() == pytest.approx(1e-7, rel=0.02)
    assert (
        "sampler: importance"
        in hrasim.simulate(study, 10**4, outputs="top", limits=limit).attrs["warnings"]
    )


def test_a_limit_with_more_ways_to_pass_it_than_the_pilot_finds_is_doubted():
    study = cream(gate("serial", "high", *[lognormal(1e-4, 1)] * 200))
    limit = 1e-4 * math.exp(stats.norm.isf(1e-7 / 200))

    result = hrasim.simulate(study, SAMPLES, outputs="top", limits=limit, **AIMED)

    is_right = result["p_exceed"].item() == pytest.approx(1e-7, rel=0.05)
    assert is_right or "untrusted-error" in codes(result)


@given(st.floats(1.5, 4), st.integers(0, 99))
def test_a_long_tail_has_its_mean_and_its_median(sigma, seed):
    result = hrasim.simulate(
        cream([{"id": "step", "hep": lognormal(1e-20, sigma)}]), 2**14, seed, **AIMED
    )

    assert result["mean"].item() == pytest.approx(1e-20 * math.exp(sigma**2 / 2), rel=0.01)
    assert result["band"].sel(quantile=0.5).item() == pytest.approx(1e-20, rel=0.03)


def test_a_ridge_too_narrow_to_follow_brings_a_warning():
    known = posteriors.narrow_ridge(3 * 10**6, 10**8)
    result = hrasim.simulate(hrasim.load_study(known.study), SAMPLES, outputs="a")
    assert {"heavy-weights", "few-samples-kept"} & codes(result)


def test_evidence_beyond_a_distributions_reach_brings_a_warning():
    study = posteriors.conjugate_beta(9 * 10**5, 10**6).study
    assert "beyond-the-prior" in codes(hrasim.simulate(hrasim.load_study(study), 2**14))


def test_only_what_is_proved_impossible_is_called_so():
    def refused(hep):
        study = {"quantities": {"x": {"uniform": [0, 1]}}, "tasks": [{"id": "a", "hep": hep}]}
        return refusal(
            hrasim.simulate,
            hrasim.load_study(study | {"evidence": [posteriors.counted("a", 1, 10)]}),
            5000,
        )

    assert "the model cannot produce" in refused(0)
    assert "or only in very rare cases" in refused({"formula": "(x * x > x) * 0.5"})


@pytest.mark.parametrize(
    "study", [example("en-collision"), hrasim.load_study(posteriors.separate_counts(12).study)]
)
def test_the_bits_depend_on_neither_the_threads_nor_the_outputs_nor_the_rounds(study):
    outputs = list(study.headline)
    whole = hrasim.simulate(study, 2**19, threads=1, **AIMED)

    xr.testing.assert_identical(whole, hrasim.simulate(study, 2**19, threads=3, **AIMED))
    in_rounds = hrasim.simulate(study, 2**19, outputs=outputs, rtol=1e-9, **AIMED)
    for variable in ("mean", "mean_se", "band"):
        xr.testing.assert_equal(in_rounds[variable], whole[variable].sel(output=outputs))


@pytest.mark.parametrize("run", [{}, AIMED])
def test_every_analysis_takes_strong_evidence(run):
    known = posteriors.levels_and_a_nominal(failures=2 * 10**7, trials=10**9)
    near = posteriors.levels_and_a_nominal().mean
    halved = {"effects": [{"multiply": 0.5, "tasks": "unseen"}]}
    study = hrasim.load_study(known.study | {"scenarios": {"aid": halved}, "run": run})
    path, size = "scenarios/aid/effects/0/multiply", 2**15

    found = [
        hrasim.levers(study, size)["mean"].sel(setting="as_is").values.ravel()[0],
        hrasim.rank_steps(study, size)["fall"].sel(scenario="baseline", step="unseen").item(),
        2 * hrasim.decide(study, size)["net_benefit"].sel(scenario="aid").item(),
        hrasim.sweep(study, path, [1], size)["mean"].sel(scenario="aid", output="unseen").item(),
        hrasim.robustness(study, size)["mean"]
        .sel(scenario="baseline", variant="as_written")
        .item(),
        hrasim.disagreement(study, size)["pooled_mean"].item(),
    ]

    assert found == pytest.approx([near] * len(found), rel=0.01)


@pytest.mark.parametrize("shape", [0.2, 0.9])
def test_the_pareto_shape_is_that_of_scipys_draws(shape):
    draws = np.sort(stats.genpareto(shape).rvs(50_000, random_state=1))
    assert pareto_shape(draws[-3000:]) == pytest.approx(shape, abs=0.08)


@pytest.mark.parametrize("seed", range(4, 8))
def test_an_expert_whom_the_evidence_makes_unlikely_is_not_lost(seed):
    known = posteriors.many_rival_experts()

    result = hrasim.simulate(hrasim.load_study(known.study), 2**15, seed, known.output, **AIMED)

    assert_near(result, "mean", known.mean)


def counted_under_a_beta(alpha, beta, *counts):
    evidence = [
        {"id": f"count_{k}", "output": "t", "failures": failures, "trials": trials}
        for k, (failures, trials) in enumerate(counts)
    ]
    tasks = [{"id": "t", "hep": {"beta": {"alpha": alpha, "beta": beta}}}]
    return hrasim.simulate(hrasim.load_study({"tasks": tasks, "evidence": evidence}), SAMPLES)


@pytest.mark.parametrize(("second", "clashes"), [(15_000, True), (5100, False)])
def test_counts_that_no_one_value_explains_bring_a_warning(second, clashes):
    result = counted_under_a_beta(2, 200, (5000, 10**6), (second, 10**6))

    assert ("evidence-clashes" in codes(result)) == clashes
    assert "evidence-conflicts" not in codes(result)


def test_the_chance_of_failing_every_trial_is_the_beta_binomial_one():
    result = counted_under_a_beta(0.5, 0.5, (10**4, 10**4))

    exact = stats.betabinom.pmf(10**4, 10**4, 0.5, 0.5)
    assert result["evidence_p"].item() == pytest.approx(exact, rel=0.1)


def test_a_warning_quotes_no_chance_that_is_too_small_for_its_sample():
    result = counted_under_a_beta(2, 200, (100, 1000))

    assert "a chance below about 8e-05" in result.attrs["warnings"]
