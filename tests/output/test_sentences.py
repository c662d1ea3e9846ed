"""Each sentence of the summary is a claim, and is checked against the numbers that it stands on."""

import re

import numpy as np
import pytest
from generated import catalogue, cream_studies
from hypothesis import given, settings
from intervals import fault, misuse
from support import cream, gate, lognormal

import hrasim
from hrasim.analyses.presenter import answers
from hrasim.analyses.views import Views, parts_of


def summary(study, samples=2000):
    result = hrasim.run(study, samples)
    groups = answers(Views(result)).values()
    return " ".join(sentence for group in groups for sentence in group), parts_of(result)


@settings(max_examples=settings().max_examples // 3)
@given(cream_studies())
def test_every_claim_holds_on_generated_studies(data):
    study = hrasim.load_study(data)
    text, parts = summary(study)
    year = {"output": "collision_per_year"}
    sobol = parts["sobol"].sel(year).isel(scenario=0)
    if "These are Shapley effects" in text:  # They then stand in for both of Sobol's indices.
        effects = parts["shapley"].sel(year).isel(scenario=0)
        share, error = effects["shapley"], effects["shapley_conf"]
        sobol = effects.assign(S1=share, S1_conf=error, ST=share, ST_conf=error)
    cpcs, others = (
        sobol.isel(factor=chosen.values)
        for chosen in (sobol["kind"] == "cpc", sobol["kind"] != "cpc")
    )
    levers, steps = parts["levers"].sel(year), parts["steps"].isel(scenario=0)
    other_draws = hrasim.simulate(study, 5000, seed=99)["draws"].sel(year).values

    assert "Collision per year" in text
    if re.search("Collision per year: [^ ]+, with no band", text):
        assert np.ptp(other_draws[0]) == 0
    if "does not change" in text:
        np.testing.assert_allclose(other_draws[1], other_draws[0], rtol=1e-9)
    if direction := re.search("(down|up) by a factor", text):
        change = parts["bands"].sel(year).sel(scenario="changed")
        assert abs(change["mean_difference"]) > 1.96 * change["mean_difference_se"]
        assert (change["mean_difference"] > 0) == (direction[1] == "down")
    if "Most of its uncertainty" in text:
        assert (others["S1"] - others["S1_conf"]).max() > 0.5
    if "Stronger than any CPC" in text:
        assert (others["ST"] - others["ST_conf"]).max() > (cpcs["ST"] + cpcs["ST_conf"]).where(
            cpcs["ST"] > cpcs["ST_conf"]
        ).max()
    if "No uncertain CPC acts" in text:
        assert not cpcs["ST"].any()
    if leader := re.search(r"CPCs? that adds? most to .*? (?:is|are) (.+?) \(", text):
        assert leader[1] == cpcs["factor_title"].values[cpcs["ST"].argmax("factor")]
    if "does not measurably lower" in text:
        assert (levers["ratio_of_means"] - 1.96 * levers["ratio_of_means_se"]).sel(
            setting=["better", "best"]
        ).max() <= 1 + 1e-9
    if best := re.search(
        r"by one step would divide the mean by \S+ for (.+?)(?:\.|,| and by)", text
    ):
        ratios = levers["ratio_of_means"].sel(setting="better")
        helps = ratios - 1.96 * levers["ratio_of_means_se"].sel(setting="better") > 1 + 1e-9
        named = ratios.where(levers["lever_title"] == best[1]).max().item()
        assert named == pytest.approx(ratios.where(helps).max().item(), rel=1e-8)
        assert best[1] != "Time of day" or "can seldom be chosen" in text
    if first := re.search(r"step to fix first is (\w+)", text):
        data["scenarios"] = {step: {"tasks": {step: {"hep": 0}}} for step in steps["step"].values}
        falls = hrasim.simulate(
            hrasim.load_study(data), steps.attrs["samples"], outputs=year["output"]
        )["mean_difference"]
        assert falls.sel(scenario=first[1]).item() == pytest.approx(falls.max().item(), rel=1e-6)


def test_the_step_to_fix_first_lowers_the_headline():
    text, parts = summary(fault("two-trees"))
    falls = parts["steps"]["headline_fall"].sel(scenario="baseline")

    assert "The step to fix first is look. If it never fails, the mean of “Collision" in text
    assert falls.sel(step=["look", "turn", "salt"]).values == pytest.approx(
        np.array([1e-3, 5e-4, 0]) * 2e-4 * 500, rel=0.01
    )


@pytest.mark.parametrize(("sigmas", "is_said"), [([1, 1, 1, 1], False), ([2, 1], True)])
def test_most_of_the_uncertainty_needs_more_than_half(sigmas, is_said):
    text, _ = summary(cream(gate("parallel", "low", *(lognormal(1e-6, s) for s in sigmas))))

    assert ("Most of its uncertainty comes from" in text) == is_said


@pytest.mark.parametrize(
    ("high", "words"), [(0.15, "About as strong as"), (0.3, "Stronger than any CPC")]
)
def test_stronger_than_any_cpc_needs_a_clear_lead(high, words):
    """Night adds 0.15 to log10 of the HEP half of the time, and the nominal value adds `high`."""
    nominal = {"I2": {"discrete": {0.01: 0.5, 0.01 * 10**high: 0.5}}}

    assert (
        words in summary(cream(context={"time_of_day": "unknown"}, method={"nominal": nominal}))[0]
    )


def test_an_uncertain_cpc_that_does_not_act_is_not_called_certain():
    context = {"simultaneous_goals": {"fewer_than_capacity": 0.5, "matching_capacity": 0.5}}
    text, _ = summary(cream(context=context, method={"error_factor": 3}))

    assert "No uncertain CPC acts on step" in text


def test_a_lever_that_helps_only_at_its_best_is_offered():
    """Both of mmi's middle levels count for nothing in basic CREAM."""
    best = {cpc: rows[0]["level"] for cpc, rows in catalogue("hollnagel").items()}
    text, _ = summary(cream([{"id": "a"}], best | {"mmi": "tolerable"}, {"name": "cream-basic"}))

    assert re.search(r"one condition to its best would divide the mean by \S+ for MMI", text)


def test_a_lever_that_nobody_assessed_or_can_choose_comes_with_a_caveat():
    text, parts = summary(cream(context={"time_of_day": "night", "training": "inadequate"}))
    caveats = parts["levers"]["caveat"].sel(
        output="step", lever=["available_time", "time_of_day", "training"]
    )

    assert caveats.values.tolist() == ["nobody assessed it", "it can seldom be chosen", ""]
    assert re.search("Available time[^.]* with care: in each case, nobody assessed it", text)
    assert "The best condition with no such caveat is Training" in text


def test_a_scenario_that_no_sample_showed_is_not_said_to_change_nothing():
    assert "s changed step in none of the 2,000 samples" in summary(misuse(1e-9))[0]
    assert "s does not change step" in summary(misuse(0))[0]


def test_a_rare_level_is_not_said_to_be_certain():
    text, _ = summary(fault("rare-level"))

    assert "in every sample" in text and "nothing uncertain" not in text


def test_several_top_tasks_are_told_apart():
    belief = {"training": {"adequate_low_experience": 0.5, "inadequate": 0.5}}
    tasks = [{"id": "moor", "hep": 0.5}, {"id": "steer", "failure": "E1", "context": belief}]
    study = cream(tasks, scenarios={"course": {"context": {"training": "neutral"}}})
    text, _ = summary(study)
    median, least, most = map(
        float, re.search(r"median is (\S+) .* is (\S+) to (\S+)\. ", text).groups()
    )

    assert least <= median <= most
    assert "This is about moor, the highest of 2 top-level tasks" in text
    assert re.search(
        "course does not change moor. It takes the mean of steer from .* to 0.003", text
    )


def test_a_condition_that_only_some_steps_have_assessed_says_so():
    steps = [
        {"id": "a", "failure": "I1"},
        {"id": "b", "failure": "E3", "context": {"mmi": "adequate"}},
    ]
    levers = hrasim.levers(
        cream([{"id": "top", "relation": "serial", "dependence": "low", "steps": steps}])
    )

    assert levers["caveat"].sel(lever="mmi").item() == "nobody assessed it for some steps"
