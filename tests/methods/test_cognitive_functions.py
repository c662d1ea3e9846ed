"""Hollnagel's weighting factors, activities, THERP dependence, and tasks that are assessed whole."""

import numpy as np
import pytest
from support import at, cream, example, refusal

import hrasim

WEIGHTS = {"influence": "weights", "cpcs": "hollnagel", "failure_types": "hollnagel"}
SHORT = {"available_time": "continuously_inadequate"}


def point(study, output="step"):
    return at(hrasim.evaluate(study), "point", output)


def test_a_weighting_factor_goes_by_the_failure_types_function():
    def hep(failure, context):
        return point(cream([{"id": "step", "failure": failure}], context, WEIGHTS))

    assert hep("E5", SHORT) == pytest.approx(0.15)
    assert hep({"O1": 0.5, "P1": 0.5}, {"mmi": "inappropriate"}) == pytest.approx(
        (0.005 + 0.01) / 2
    )
    assert hep(
        "E5", {"available_time": {"blend": {"adequate": 0.5, "continuously_inadequate": 0.5}}}
    ) == pytest.approx(0.03 * 2.5**0.5)


def test_weights_and_activities_of_ones_own(tmp_path):
    (tmp_path / "weights.csv").write_text(
        "cpc,level,observation,interpretation,planning,execution\nsea,calm,1,1,1,1\nsea,rough,2,3,4,7"
    )
    (tmp_path / "activities.csv").write_text("activity,observation,execution\nsteer,x,x")
    levels = [{"cpc": "sea", "level": "calm", "neutral": "yes"}, {"cpc": "sea", "level": "rough"}]
    method = (
        WEIGHTS
        | {"cpcs": {"rows": levels}}
        | {key: {"file": tmp_path / f"{key}.csv"} for key in ("weights", "activities")}
    )

    result = hrasim.evaluate(
        cream([{"id": "step", "failure": "E5", "activity": "steer"}], {"sea": "rough"}, method)
    )

    assert at(result, "point") == pytest.approx(0.21)
    assert result["demand_profile"].values.tolist() == [[1, 0, 0, 1]]
    assert "Use cpcs: hollnagel" in refusal(cream, method=WEIGHTS | {"cpcs": "he"})


def test_the_failure_profile_of_montewkas_steps():
    profile = hrasim.evaluate(example("en-paper"))["failure_profile"].sel(scenario="baseline")
    assert profile.values == pytest.approx([0.015, 0.04, 0.02, 0.0125])


def test_the_demand_profile_and_a_failure_outside_the_demands():
    tasks = [
        {"id": "a", "activity": "Monitor", "failure": "E1"},
        {"id": "b", "activity": "diagnose", "failure": {"I1": 0.5, "P1": 0.5}},
    ]
    study = cream(tasks)
    result = hrasim.evaluate(study).squeeze("scenario")

    assert result["demand_profile"].values.tolist() == [1, 2, 1, 0]
    assert result["failure_profile"].values == pytest.approx([0, 0.01, 0.005, 0.003])
    assert len(study.warnings) == 1 and "E1 is a failure of execution" in study.warnings[0]


@pytest.mark.parametrize(("cell", "is_ours"), [("Monitor", True), ("Check the radar", False)])
def test_a_column_called_activity_is_a_title_unless_it_holds_activities(tmp_path, cell, is_ours):
    (tmp_path / "steps.csv").write_text(f"Step,Activity,Error mode\n1,{cell},O3")
    result = hrasim.evaluate(cream({"file": tmp_path / "steps.csv"}))

    assert ("demand_profile" in result) == is_ours
    assert result["output_title"].item() == ("1" if is_ours else cell)


def test_each_main_step_of_the_drill_has_rasheds_counts_index_and_mode():
    result = hrasim.evaluate(example("lifeboat"), ["AS1", "AS2", "AS3", "AS4"])

    for name, printed in {"improved": 3, "reduced": 1, "basic_beta": -2, "beta": -2.6}.items():
        np.testing.assert_allclose(result[name], printed)
    assert (result["control_mode"] == "tactical").all()


def pair(dependence, relation="parallel", gate="none", first=None, **keys):
    steps = [
        {"id": "a", "hep": 0.02, "therp_dependence": first},
        {"id": "b", "hep": 0.02, "therp_dependence": dependence},
    ]
    return hrasim.load_study(
        {"tasks": [{"id": "top", "relation": relation, "dependence": gate, "steps": steps}], **keys}
    )


@pytest.mark.parametrize(
    ("level", "conditional"),
    [
        ("zero", 0.02),
        ("low", (1 + 19 * 0.02) / 20),
        ("moderate", 0.0032 / 0.02),
        ("HD", 1.02 / 2),
        ("complete", 1),
    ],
)
def test_therps_equations(level, conditional):
    assert point(pair(level), "top") == pytest.approx(0.02 * conditional)
    assert point(pair(level), "b") == 0.02


def test_a_belief_in_dependence_and_a_step_that_never_fails():
    study = pair({"zero": 0.5, "complete": 0.5})
    result = hrasim.simulate(study, 1000)

    assert at(result, "point", "top") == pytest.approx(0.0102)
    assert set(at(result, "draws", "top").round(9)) == {0.0004, 0.02}
    assert list(result["input"]) == ["tasks/b/therp_dependence"]
    assert hrasim.rank_steps(study)["fall_fraction"].values.tolist() == [[1, 1]]


def test_levels_of_dependence_of_ones_own(tmp_path):
    (tmp_path / "own.csv").write_text("level,dependence\nmoderate,15%")
    study = pair("moderate", method={"therp_levels": {"file": tmp_path / "own.csv"}})
    assert point(study, "top") == pytest.approx(0.02 * (0.15 + 0.85 * 0.02)) and not study.warnings


def test_a_dependence_where_it_means_nothing_is_refused():
    assert "no step comes before" in refusal(pair, "low", first="low")
    assert "is not parallel" in refusal(pair, "low", "serial")
    assert "dependence: high" in refusal(pair, "low", gate="high")
    assert "in scenario 's'" in refusal(
        pair, "low", scenarios={"s": {"tasks": {"top": {"relation": "serial"}}}}
    )


def test_summing_steps_that_share_a_context_warns_and_whole_mends_it():
    def basic(**options):
        tasks = [
            {
                "id": "top",
                "relation": "serial",
                "dependence": "low",
                "steps": [{"id": k} for k in range(13)],
            }
        ]
        return cream(tasks, SHORT, {"name": "cream-basic", **options})

    summed, whole = basic(), basic(whole=["top"])

    assert "whole: [top]" in summed.warnings[0] and whole.warnings == ()
    assert point(summed, "top") == pytest.approx(13 * point(whole, "top"))
    assert point(whole, "top") == point(whole, "0")
    assert list(hrasim.rank_steps(whole)["step"]) == ["top"]
    assert "no use for whole" in cream(method={"whole": ["step"]}).warnings[0]
