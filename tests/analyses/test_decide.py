"""Accidents, economics and decisions, against closed forms and an independent calculation."""

import numpy as np
import pytest
from support import CONFIGS, at, command, example, refusal

import hrasim

ANNUITY = (1 - 1.05**-25) / 0.05
OUTCOMES = {
    "afloat": {"share": 0.98, "loss": 5e5},
    "wrecked": {"share": 0.02, "fatalities": 12, "loss": 6e7},
}
GROUNDING = {
    "task": "turn",
    "exposures_per_year": 4000,
    "given_failure": 1e-3,
    "outcomes": OUTCOMES,
}
ALARM = {"effects": [{"multiply": 0.25, "tasks": "turn"}], "cost": {"initial": 2e5, "yearly": 1e4}}


def fsa(overrides=None, **keys):
    data = {
        "tasks": [{"id": "turn", "hep": 0.01}],
        "accidents": {"grounding": GROUNDING},
        "economics": {"years": 25, "discount_rate": 0.05, "value_of_life": 3e6, "currency": "USD"},
        "scenarios": {"alarm": ALARM},
    }
    return hrasim.load_study(data | keys, overrides)


@pytest.mark.parametrize(
    ("overrides", "best", "expected"),
    [
        (
            {"evidence": None},
            "en_and_course",
            [0.0435, 0.0298, 0.0731, 8.10e5, 4.13e6, 0.229, 2.48e6, 8.54e5, 1.25e5],
        ),
        ({}, "en", [0.0154, 0.0226, 0.0287, 2.20e6, 9.77e6, 0.417, 4.54e5, 4.51e5, 1.53e5]),
    ],
)
def test_the_fleets_record_changes_which_option_is_best(overrides, best, expected):
    study = hrasim.load_study(CONFIGS / "ropax-fsa.yaml", overrides)
    means = hrasim.simulate(study, outputs=["ship_collision", "grounding", "pll"])["mean"][0]
    result = hrasim.decide(study)
    own = result.sel(scenario=best, factor="effects/en_helps")
    gcafs = result["gcaf"].sel(scenario=["en", "second_officer"])

    assert result["best"] == best
    found = [*means, *gcafs, *(own[name] for name in ("p_best", "net_benefit", "evpi", "evppi"))]
    assert np.array(found) == pytest.approx(expected, rel=0.03)


def test_an_appraisal_by_hand():
    lives, saved, cost = 25 * 0.03 * 0.24, ANNUITY * 0.03 * 1.69e6, 2e5 + ANNUITY * 1e4
    bands, result = hrasim.simulate(fsa(), 10), hrasim.decide(fsa(), 10)
    alarm = result.sel(scenario="alarm")

    assert bands["mean"][0].values == pytest.approx([0.01, 0.04, 0.04, 0.0096, 67_600, 0])
    assert bands["fn_mean"][0].to_series().to_dict() == pytest.approx(
        dict.fromkeys([1, 2, 5, 10, 12], 8e-4)
    )
    assert [
        alarm[name] for name in ("cost", "lives_saved", "benefit", "gcaf", "ncaf", "net_benefit")
    ] == pytest.approx(
        [cost, lives, saved, cost / lives, (cost - saved) / lives, 3e6 * lives + saved - cost]
    )
    assert np.isnan(result["gcaf"][0]) and result["reason"][0] == "it is the baseline"
    assert fsa().headline == ("pll",) and result["p_best"].values.tolist() == [0, 1]
    assert hrasim.decide(fsa({"economics/discount_rate": 0}), 10)["cost"][1] == 2e5 + 25e4


def test_break_even_finds_the_price_and_the_other_analyses_run():
    price = 3e6 * 25 * 0.03 * 0.24 + ANNUITY * (0.03 * 1.69e6 - 1e4)
    found = hrasim.break_even(
        fsa(), "scenarios/alarm/cost/initial", "alarm", 0, 1e7, output="net_benefit"
    )
    dearer = {"dear": {"set": {"scenarios/alarm/cost/initial": 1.01 * price}}}

    assert found["break_even"].item() == pytest.approx(price)
    assert hrasim.robustness(fsa(variants=dearer), 10)["best_scenario"].values.tolist() == [
        "alarm",
        "baseline",
    ]
    assert hrasim.rank_steps(fsa())["headline_fall"].values.ravel() == pytest.approx(
        [0.0096, 0.0024]
    )


def test_the_fn_curve_of_uncertain_fatalities():
    result = hrasim.simulate(
        fsa({"accidents/grounding/outcomes/wrecked/fatalities": {"uniform": [0, 100]}}), 10**5
    )
    curve = result.sel(scenario="baseline")

    assert curve["fn_mean"].values == pytest.approx(
        8e-4 * (1 - curve["fatalities"].values / 100), abs=5e-6
    )
    assert curve["fn_band"].sel(fatalities=20, quantile=[0.05, 0.5]).values == pytest.approx(
        [0, 8e-4], rel=0.002
    )


def test_an_accident_in_a_situation_and_each_situations_part():
    situations = {"open": {"share": 0.75}, "narrows": {"share": 0.25}}
    accidents = {"anywhere": GROUNDING, "narrow": GROUNDING | {"situation": "narrows"}}
    scenarios = {"tight": {"effects": [{"multiply": 3, "tasks": "turn", "when": "narrows"}]}}
    result = hrasim.simulate(
        fsa(situations=situations, accidents=accidents, scenarios=scenarios), 10
    )
    parts = result["situation_contribution"].sel(scenario="tight")

    assert parts.sel(output=["anywhere", "narrow", "accidents_per_year"]).values == pytest.approx(
        np.array([[0.03, 0.03], [0, 0.12], [0.03, 0.15]])
    )
    assert parts.sel(output="pll").sum() == pytest.approx(at(result, "mean", "pll", "tight"))
    assert parts.sel(output="net_benefit").isnull().all()


def normals(**others):
    quantities = {
        "a": {"normal": {"mean": 1, "sd": 1}},
        "b": {"normal": {"mean": 0, "sd": 2}},
        **others,
    }
    quantities["worth"] = {"formula": "a", "better": "higher"}
    return {
        "quantities": quantities,
        "headline": "worth",
        "scenarios": {"other": {"quantities": {"worth": {"formula": "b"}}}},
    }


def test_the_closed_forms_for_the_value_of_information():
    data = normals(idle={"uniform": [0, 1]}, linked={"uniform": [0, 1]})
    data["correlations"] = [{"between": ["quantities/b", "quantities/linked"], "correlation": 1}]
    result = hrasim.decide(hrasim.load_study(data))

    assert result["best"] == "baseline" and abs(result["evpi"] - 0.479811) < 4 * result["evpi_se"]
    assert (
        abs(result["evppi"] - [0.083315, 0.395593, 0, 0.395593]) <= 4 * result["evppi_se"] + 3e-4
    ).all()
    assert result["evppi_se"].max() < 0.002


def test_a_factor_that_only_adds_noise_is_worth_nothing_and_a_wide_one_is_unknown():
    """The sign of the product is that of b, whatever c is."""
    data = normals(c={"lognormal": {"median": 1, "error_factor": 10}})
    data["scenarios"]["other"]["quantities"]["worth"] = {"formula": "a + b * c"}
    noise = hrasim.decide(hrasim.load_study(data), 10**5).sel(factor="quantities/c")
    wide = hrasim.decide(example("departure"), 20_000).sel(factor="comparisons/1.5")

    assert noise["evppi"] < 3 * noise["evppi_se"]
    assert np.isnan(wide["evppi"]) and "too many cases" in wide["evppi_reason"].item()


def test_options_that_tie_split_the_chance_and_the_summary_says_so(tmp_path):
    study = fsa(
        {"tasks/turn/hep": {"uniform": [0.01, 0.02]}}, scenarios={"alarm": ALARM, "twin": ALARM}
    )
    hrasim.save_result(hrasim.decide(study, 1000), tmp_path / "a.nc")

    assert hrasim.open_result(tmp_path / "a.nc")["p_best"].values.tolist() == [0, 0.5, 0.5]
    assert (
        "They are worth the same"
        in command("run", tmp_path / "a.nc", "-n", 1000, "-o", tmp_path).out
    )


def test_combine_makes_the_changes_and_adds_the_costs_with_the_same_draws():
    def uncertain(high):
        return {
            "effects": [{"id": high, "multiply": {"uniform": [0, 1]}, "tasks": "turn"}],
            "cost": {"initial": {"uniform": [0, high]}},
        }

    scenarios = {
        "a": uncertain(1),
        "b": uncertain(2)
        | {"accidents": {"grounding": {"outcomes": {"wrecked": {"fatalities": 6}}}}},
        "both": {"combine": ["a", "b"], "cost": {"initial": 10}},
    }
    study = fsa(scenarios=scenarios)
    base, a, b, both = hrasim.simulate(study, 100, outputs="pll")["draws"].values[:, 0]
    costs = hrasim.decide(study, 100)["cost"].values

    np.testing.assert_allclose(both, a * b / base)
    assert costs[3] == pytest.approx(costs[1] + costs[2] + 10)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (
            {
                "scenarios": {
                    "a": {"tasks": {"turn": {"hep": 0.1}}},
                    "b": {"tasks": [{"id": "turn", "hep": 0.2}]},
                    "c": {"combine": ["a", "b"]},
                }
            },
            "'a' and 'b' both replace tasks/turn/hep",
        ),
        ({"scenarios/c": {"combine": ["c"]}}, "combined with itself"),
        ({"scenarios/c": {"combine": ["alarm", "alarm"]}}, "comes twice"),
        ({"scenarios/c": {"combine": ["alarms"]}}, "Did you mean 'alarm'?"),
        ({"economics/value_of_life": None}, "has no default"),
        ({"economics/discount_rate": 5}, "from 0 to 1"),
        ({"accidents": None}, "the study has none"),
        ({"accidents/turn": GROUNDING}, "already the name of an output"),
        ({"accidents/grounding/situation": "fog"}, "unknown situation"),
        ({"accidents/grounding/task": "tern"}, "unknown task"),
        ({"accidents/grounding/outcomes/wrecked/share": None}, "this is missing"),
        ({"quantities/pll": 1}, "these add the output 'pll'"),
    ],
)
def test_a_bad_appraisal_is_refused(overrides, words):
    assert words in refusal(fsa, overrides)


def test_run_answers_the_fourth_question(tmp_path):
    ran = command("run", CONFIGS / "ropax-fsa.yaml", "-n", 400_000, "-o", tmp_path, "--explain")
    plots = {path.stem for path in tmp_path.glob("*.png")}

    assert "What should we do?" in ran.out and "The best option is “EN navigation aid”" in ran.out
    assert "criterion of 3,000,000 USD" in ran.out and "before it" in ran.out
    assert plots >= {"decision", "cost-effectiveness", "information", "fn", "evidence"}
    assert "say which to decide by" in refusal(hrasim.decide, example("fishing-accidents"))
