"""Evidence, against conjugate posteriors."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import at, cream, example, refusal

import hrasim

BETA = {"beta": {"alpha": 2, "beta": 48}}
XI = {"id": "xi", "output": "step", "failures": 81, "trials": 2688}


def observed(*evidence, hep=BETA, **keys):
    return hrasim.load_study(
        {"tasks": [{"id": "step", "hep": hep}], "evidence": list(evidence), **keys}
    )


def assert_posterior_is(law, result, output="step", scenario="baseline"):
    cell = result.sel(scenario=scenario, output=output)
    assert abs(cell["mean"] - law.mean()) < 4 * cell["mean_se"] < 0.02 * law.mean()
    assert (abs(cell["band"] - law.ppf(cell["quantile"])) < 4 * cell["band_se"]).all()


@pytest.mark.parametrize("weight", [1, 0.25])
def test_a_beta_prior_gives_the_conjugate_posterior(weight):
    result = hrasim.simulate(observed(XI | {"weight": weight}))

    assert_posterior_is(stats.beta(2 + weight * 81, 48 + weight * (2688 - 81)), result)
    assert at(result, "prior_mean") == pytest.approx(0.04, rel=0.005)
    assert at(result, "prior_band") == pytest.approx(
        stats.beta(2, 48).ppf(result["quantile"]), rel=0.01
    )
    assert result["evidence_p"].item() == pytest.approx(
        stats.betabinom(2688, 2, 48).cdf(81), rel=0.01
    )
    assert (
        stats.kstest(
            at(result, "draws"), stats.beta(2 + weight * 81, 48 + weight * 2607).cdf
        ).pvalue
        > 0.001
    )


def test_events_in_years_update_a_rate_and_a_yearly_chance():
    """Under a flat prior, k events in t years give a gamma posterior."""
    fleet = {"id": "fleet", "events": 3, "years": 50}
    rate = hrasim.load_study(
        {"quantities": {"rate": {"uniform": [0, 1]}}, "evidence": [fleet | {"output": "rate"}]}
    )
    collision = {"own_ship": "step", "target_ship": 1, "encounters_per_year": {"uniform": [0, 1e6]}}
    yearly = observed(
        fleet | {"output": "collision_per_year"}, hep=1e-6, collision=collision,
        quantities={"rate": {"formula": "-log(1 - collision_per_year)"}},
    )  # fmt: skip

    for study in (rate, yearly):
        assert_posterior_is(stats.gamma(4, scale=1 / 50), hrasim.simulate(study), "rate")


def test_weight_zero_changes_no_bit_and_kept_samples_are_the_priors_own():
    prior, weightless, updated = (
        hrasim.simulate(observed(*own), 5000) for own in ([], [XI | {"weight": 0}], [XI])
    )

    xr.testing.assert_equal(prior, weightless[list(prior.data_vars)])
    assert set(at(updated, "draws")) < set(at(prior, "draws"))
    assert updated.sizes["draw"] == updated["effective_samples"] < 1000
    assert "so the posterior is rough" in updated.attrs["warnings"]


def test_threads_and_rounds_change_no_bit():
    study = example("ropax-fsa")
    one, three = (hrasim.simulate(study, 200_000, threads=threads) for threads in (1, 3))
    to_rtol = hrasim.simulate(observed(XI), rtol=5e-4)

    xr.testing.assert_identical(one, three)
    xr.testing.assert_equal(to_rtol, hrasim.simulate(observed(XI), to_rtol.attrs["samples"]))


@pytest.mark.parametrize("analysis", [hrasim.simulate, hrasim.rank_steps])
def test_evidence_that_the_model_cannot_have_produced_is_an_error(analysis):
    assert "cannot produce the evidence 'xi'" in refusal(analysis, observed(XI, hep=0), 10**5)


@pytest.mark.parametrize(("hep", "mean"), [({"uniform": [0, 1e-4]}, 0.9878e-4), (1e-6, 1e-6)])
def test_evidence_that_is_only_very_unlikely_is_used_with_a_warning(hep, mean):
    # Under the uniform, the posterior goes nearly as p**81, whose mean is 82/83 of the upper end.
    result = hrasim.simulate(observed(XI, hep=hep), 10**5)

    assert result["mean"].item() == pytest.approx(mean, rel=2e-4)
    assert "The model and the evidence 'xi' disagree" in result.attrs["warnings"]


def test_a_surprise_brings_a_warning():
    result = hrasim.simulate(observed(XI | {"failures": 470}))

    assert result["evidence_p"].item() == pytest.approx(
        stats.betabinom(2688, 2, 48).sf(469), rel=0.1
    )
    assert "a count this high" in result.attrs["warnings"]


def test_scenarios_levers_and_sweeps_of_plain_values_act_after_the_update():
    def halving(size):
        return {"half": {"effects": [{"multiply": size, "tasks": "step"}]}}

    posterior = stats.beta(83, 2655)
    swept = hrasim.sweep(
        observed(XI, scenarios=halving(1)), "scenarios/half/effects/0/multiply", [0.5]
    )
    study = cream(method={"nominal": {"I2": BETA}, "slope": 0.25}, evidence=[XI])
    levers = hrasim.levers(study, 10**6)["mean"].sel(lever="training", setting="better")

    assert_posterior_is(stats.beta(83, 2655, scale=0.5), swept.squeeze("value"), scenario="half")
    assert levers.item() == pytest.approx(posterior.mean() * 10**-0.35, rel=0.005)


def test_a_sweep_of_the_evidence_updates_afresh_and_a_scenario_can_be_what_was_observed():
    swept = hrasim.sweep(observed(XI), "evidence/xi/failures", [81, 160])
    scenarios = {"aid": {"effects": [{"multiply": 0.5, "tasks": "step"}]}}
    seen_with_aid = observed(XI | {"scenario": "aid"}, hep={"uniform": [0, 1]}, scenarios=scenarios)

    assert at(swept, "mean") == pytest.approx(np.array([83, 162]) / 2738, rel=0.005)
    assert_posterior_is(stats.beta(82, 2608, scale=2), hrasim.simulate(seen_with_aid))


def test_what_describes_the_prior_says_so():
    for analysis in (hrasim.evaluate, hrasim.sobol, hrasim.morris, hrasim.shapley):
        assert "describe the prior" in analysis(observed(XI)).attrs["warnings"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"failures": None, "trials": None, "events": 1, "years": 2}, "has no yearly rate"),
        ({"years": 2}, "give failures and trials, or else"),
        ({"failures": 3000}, "cannot come of 2,688 trials"),
        ({"failures": 0.5}, "not a count"),
        ({"weight": 2}, "from 0 to 1"),
        ({"output": "stop"}, "unknown output"),
        ({"scenario": "aid"}, "unknown scenario"),
    ],
)
def test_bad_evidence_is_refused(changes, words):
    assert words in refusal(observed, XI | changes)


def panel_of(*heps):
    experts = [{"id": f"e{k}", "tasks": {"step": {"hep": hep}}} for k, hep in enumerate(heps)]
    study = {"method": {"pooling": "mixture"}, "experts": experts, "tasks": [{"id": "step"}]}
    return hrasim.load_study(study | {"evidence": [XI]})


def test_each_answer_to_a_question_is_updated_afresh():
    result = hrasim.disagreement(panel_of(BETA, {"beta": {"alpha": 10, "beta": 90}}), 400_000)
    exact = [(81 + 2) / (2688 + 50), (81 + 10) / (2688 + 100)]
    assert (abs(result["mean"][0] - exact) < 4 * result["mean_se"][0]).all()
    assert result["mean_se"].max() < 2e-4


def test_an_answer_that_the_evidence_rules_out_has_no_mean():
    result = hrasim.disagreement(panel_of(BETA, 0.5))
    assert np.isnan(result["mean"][0]).values.tolist() == [False, True]
    assert "rules out the answer '0.5'" in result.attrs["warnings"]
