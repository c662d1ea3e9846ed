"""Situations, and effects that act on some tasks, in some situations, part of the time."""

import numpy as np
import pytest
import xarray as xr
from support import at, command, cream, gate, refusal

import hrasim

# He et al.'s PIIs, and the nominal values of O3 and E2.
NIGHT, INCOMPATIBLE, TIME = 0.6, 1.0, {"adequate": -1.4, "normal": 0, "temporarily_inadequate": 1}
SITUATIONS = {
    "open": {"share": 0.7, "context": {"available_time": "normal"}},
    "fog": {
        "share": 0.3,
        "title": "Fog",
        "context": {
            "available_time": "temporarily_inadequate",
            "working_conditions": "incompatible",
        },
    },
}
STEPS = [{"id": "look", "failure": "O3"}, {"id": "turn", "failure": "E2"}]
TREE = [{"id": "top", "relation": "parallel", "dependence": "none", "steps": STEPS}]


def with_effects(*effects, tasks=TREE, **keys):
    return cream(tasks, scenarios={"aid": {"effects": list(effects)}}, **keys)


def point(study, output="top", scenario="aid"):
    return at(hrasim.evaluate(study), "point", output, scenario)


def test_a_year_played_out_encounter_by_encounter_agrees_with_the_exact_average():
    study = with_effects(
        {"improve": "available_time", "share": 0.6, "tasks": ["look"]},
        {"multiply": 0.5, "tasks": "top", "when": "fog", "share": 0.8},
        context={"time_of_day": {"share": {"day": 0.6, "night": 0.4}}},
        situations=SITUATIONS,
    )
    fog, night, aid_on, alarm_on = (
        np.random.default_rng(0).random((4, 10**6)) < np.c_[[0.3, 0.4, 0.6, 0.8]]
    )
    beta = NIGHT * night + INCOMPATIBLE * fog
    time = np.where(fog, TIME["temporarily_inadequate"], TIME["normal"])
    aided = np.where(aid_on, np.where(fog, TIME["normal"], TIME["adequate"]), time)
    heps = 0.007 * 10 ** ((beta + aided) / 4) * 0.003 * 10 ** ((beta + time) / 4)
    heps *= np.where(fog & alarm_on, 0.5, 1)

    result = hrasim.simulate(study, 1000).sel(scenario="aid", output="top")

    assert result["mean"].item() == pytest.approx(heps.mean(), abs=4 * heps.std() / 1000)
    assert result["situation_mean"].values == pytest.approx(
        [heps[~fog].mean(), heps[fog].mean()], rel=0.005
    )
    assert result["situation_contribution"].sum().item() == pytest.approx(
        result["mean"].item(), 1e-12
    )
    assert result["situation_share"].values == pytest.approx([0.7, 0.3])


def test_uncertain_shares_are_normalised_in_each_sample():
    """With x uniform from 0 to 1, x / (1 + x) has the mean 1 - ln 2."""
    situations = {"clear": {"share": 1}, "fog": {"share": {"uniform": [0, 1]}}}
    effect = {"multiply": 0, "tasks": "top", "when": "clear"}
    study = with_effects(effect, tasks=[{"id": "top", "hep": 0.1}], situations=situations)

    result = hrasim.simulate(study, 10**5)

    assert at(result, "mean", "top", "aid") == pytest.approx(0.1 * (1 - np.log(2)), rel=0.005)
    assert result["situation_share"].sum("situation").values == pytest.approx(1)
    assert list(hrasim.sobol(study)["factor"]) == ["situations/fog/share"]


def test_the_order_of_contexts():
    def beta(**overrides):
        study = cream(
            context={"available_time": "adequate"},
            situations=SITUATIONS,
            scenarios={"s": {}},
            overrides=overrides,
        )
        return at(hrasim.evaluate(study), "cpc_beta", scenario="s", cpc="available_time")

    on_task = {"tasks/step/context": {"available_time": "adequate"}}
    assert beta() == pytest.approx(0.3)
    assert beta(**on_task) == pytest.approx(-1.4)
    assert beta(**{"scenarios/s/context": {"available_time": "normal"}}) == 0
    assert beta(**{"scenarios/s/situations": {"fog": {"share": 0.7}}}) == pytest.approx(0.5)


def test_a_belief_in_a_situation_reads_the_studys_random_number():
    belief = {"adequate": 0.5, "normal": 0.5}
    worse = {"normal": 0.5, "temporarily_inadequate": 0.5}
    situations = {
        "open": {"share": 0.5},
        "fog": {"share": 0.5, "context": {"available_time": worse}},
    }
    study = cream(context={"available_time": belief}, situations=situations)

    result = hrasim.simulate(study, 1000)
    own, in_fog = result["input_draws"][0]

    assert list(result["input"]) == [
        "context/available_time",
        "situations/fog/context/available_time",
    ]
    assert (in_fog == own + 1).all() and own.std() > 0.4


def test_the_order_of_situations_changes_no_bit():
    three = SITUATIONS | {"ice": {"share": {"uniform": [0, 0.1]}, "context": {"mmi": "unknown"}}}
    one, other = (
        hrasim.simulate(cream(TREE, situations=dict(order)), 2000)[["mean", "band", "draws"]]
        for order in (three.items(), reversed(three.items()))
    )
    xr.testing.assert_equal(one, other)


def test_a_multipliers_point_value_and_its_factors():
    effect = {
        "id": "alarm",
        "multiply": {"uniform": [0.2, 0.6]},
        "tasks": ["top"],
        "probability": 0.5,
    }
    study = with_effects(effect, tasks=[{"id": "top", "hep": 0.1}])

    assert point(study) == pytest.approx(0.1 * (1 + 0.5 * (0.4 - 1)))
    assert list(hrasim.sobol(study)["factor"]) == [
        "effects/alarm",
        "scenarios/aid/effects/alarm/multiply",
    ]
    for key in ("alarm", 0):
        swept = hrasim.sweep(study, f"scenarios/aid/effects/{key}/multiply", [3], 10**5)
        assert at(swept, "mean", "top", "aid") == pytest.approx(0.2, rel=0.01)


def test_multiply_comes_after_the_gate_and_the_steps_caps_and_before_the_tasks_cap():
    tasks = gate("serial", "low", 0.5, 0.7)
    study = with_effects(
        {"multiply": 4, "tasks": "s0"}, {"multiply": 0.5, "tasks": "top"}, tasks=tasks
    )
    steps = hrasim.rank_steps(study, scenarios="aid")

    assert point(study) == pytest.approx((1 + 0.7) / 2)
    assert at(hrasim.evaluate(study), "capped_within", "top", "aid") == 1
    assert steps["fall"].values[0] == pytest.approx([0.5, 0.35])


def test_a_multiplier_may_be_a_formula_that_reads_a_step():
    study = with_effects(
        {"multiply": {"formula": "s0"}, "tasks": "top"}, tasks=gate("serial", "low", 0.1, 0.2)
    )
    assert hrasim.rank_steps(study, scenarios="aid")["fall"].values[0] == pytest.approx(
        [0.03, 0.02]
    )


def test_effects_with_one_id_appear_and_act_together():
    def mean_and_sd(second_id):
        first = {"id": "a", "multiply": 2, "tasks": "s0", "probability": 0.5, "share": 0.5}
        second = {"id": second_id, "multiply": 0.5, "tasks": "s1"}
        second |= {} if second_id == "a" else {"probability": 0.5, "share": 0.5}
        result = hrasim.simulate(
            with_effects(first, second, tasks=gate("parallel", "none", 0.1, 0.1)), 10**5
        )
        return [at(result, name, "top", "aid") for name in ("mean", "sd")]

    assert mean_and_sd("a") == pytest.approx([0.01, 0], abs=1e-15)
    assert mean_and_sd("b")[0] == pytest.approx(0.01 * 1.25 * 0.875, rel=0.005)


def test_a_verb_and_target_may_repeat_under_different_ids():
    twice = with_effects(
        {"id": "a", "worsen": "available_time"}, {"id": "b", "worsen": "available_time"}
    )
    assert point(twice) == point(with_effects({"worsen": "available_time", "by": 2}))


@pytest.mark.parametrize(
    ("effects", "words"),
    [
        ([{"multiply": 0.5}], "multiply needs this"),
        ([{"multiply": -1, "tasks": "top"}], "not a multiplier"),
        ([{"multiply": 0.5, "tasks": "top", "by": 2}], "no use for this"),
        ([{"improve": "mmi", "tasks": ["lok"]}], "Did you mean 'look'?"),
        ([{"improve": "mmi", "tasks": []}], "this is empty"),
        ([{"improve": "mmi", "when": None}], "this is empty"),
        ([{"improve": "mmi", "when": "mist"}], "Use open or fog"),
        ([{"improve": "mmi", "share": 80}], "from 0 to 1"),
        ([{"improve": "mmi", "when": "fog"}, {"improve": "mmi", "when": "open"}], "its own id"),
        (
            [
                {"id": "a", "improve": "mmi", "share": 0.5},
                {"id": "a", "worsen": "training", "share": 1},
            ],
            "Give them one share",
        ),
    ],
)
def test_a_bad_effect_is_refused(effects, words):
    assert words in refusal(with_effects, *effects, situations=SITUATIONS)


def test_what_is_doubtful_about_situations_and_effects_is_said():
    [alone] = cream(situations={"fog": {"share": 0.1}}).warnings
    [twice] = with_effects({"multiply": 0.5, "tasks": ["top", "look"]}).warnings
    data = {"method": "cream-extended", "tasks": STEPS, "situations": SITUATIONS}

    assert "sum to 0.1" in alone and "for the rest" in alone
    assert "multiplies it twice" in twice
    assert (
        "on one scale" in cream(situations={"a": {"share": 90}, "b": {"share": "10%"}}).warnings[0]
    )
    own_time = [{"id": "step", "failure": "I2", "context": {"available_time": "normal"}}]
    assert "available_time is ignored here" in cream(own_time, situations=SITUATIONS).warnings[0]
    assert cream(situations={"a": {"share": 9}, "b": {"share": 1}}).warnings == ()
    assert "every share is 0" in refusal(cream, situations={"fog": {"share": 0}})
    assert "in some situations" in refusal(hrasim.load_study, data)


def test_the_summary_sets_a_situations_share_of_the_risk_beside_its_share_of_encounters(tmp_path):
    """Fog multiplies the product by ten, so it has 3 parts of the risk in 3.7."""
    hrasim.save_result(hrasim.simulate(cream(TREE, situations=SITUATIONS), 1000), tmp_path / "a.nc")

    ran = command("run", tmp_path / "a.nc", "-o", tmp_path / "out")

    assert "Fog is 30% of the encounters, and gives 81% of the mean of top" in ran.out
    assert "Of the risk" in (tmp_path / "out/report.html").read_text()
    assert "Of the risk" in command("simulate", tmp_path / "a.nc").out
