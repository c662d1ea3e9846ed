"""Variants, and scenarios that change method."""

import pytest
import xarray as xr
import yaml
from support import CONFIGS, at, command, cream, example, example_data, refusal

import hrasim

SUMMARIES = ["point", "mean", "mean_se", "sd", "band", "ratio_of_means", "p_better"]
SPAR = {"method": "spar-h", "context": {"stress": "high", "others": "neutral"}}
BOTH = [{"id": "step", "failure": "I2", "task_type": "action", "context": {"mmi": "inappropriate"}}]


def assert_is_the_study_with(overrides, name, variant, result):
    study = hrasim.load_study(CONFIGS / f"{name}.yaml", overrides)
    expected = hrasim.simulate(study, 3000, 5, study.headline)
    for summary in SUMMARIES:
        assert (result[summary].sel(variant=variant).values == expected[summary].values).all(), (
            summary
        )


@pytest.mark.parametrize("name", ["two-methods", "pilot-transfer"])
def test_a_variant_is_the_study_with_its_overrides_bit_for_bit(name):
    result = hrasim.robustness(example(name), 3000, 5, automatic=False)
    [(variant, keys)] = example_data(name)["variants"].items()

    assert list(result["variant"]) == ["as_written", variant]
    assert_is_the_study_with({}, name, "as_written", result)
    assert_is_the_study_with(keys["set"], name, variant, result)


def test_the_automatic_variants():
    result = hrasim.robustness(example("fishing-panel"), 3000, 5)
    poolings = [f"pooling/{name}" for name in ("mixture", "evidential", "linear")]

    assert list(result["variant"]) == [
        "as_written",
        "failure_types/hollnagel",
        *poolings,
        *(f"without/{k}" for k in range(1, 8)),
    ]
    assert_is_the_study_with({"experts/3/weight": 0}, "fishing-panel", "without/3", result)
    assert_is_the_study_with(
        {"method/pooling": "mixture"}, "fishing-panel", "pooling/mixture", result
    )


def test_correlated_cpcs_keeps_the_studys_own_links():
    result = hrasim.robustness(example("en-collision"), automatic=1)
    linked = {"correlations": [{"between": "cpcs", "correlation": 0.1}]}
    offered = hrasim.robustness(hrasim.load_study(CONFIGS / "en-collision.yaml", linked), 100)

    assert at(result, "mean", "collision_per_year", variant="correlated_cpcs") == pytest.approx(
        0.0314, rel=0.03
    )
    assert result["variants_left_out"] == 1 and "correlated_cpcs" not in offered["variant"]


def test_a_variant_that_cannot_run_is_named():
    experts = [
        {"id": "a", "tasks": {"step": {"failure": "O3"}}},
        {"id": "b", "context": {"mmi": "adequate"}},
    ]
    result = hrasim.robustness(cream([{"id": "step"}], experts=experts), 100)

    assert (
        "without/b" in result["variant"] and "'without/a' cannot be run" in result.attrs["warnings"]
    )


def study_whose_advice_changes():
    """O3 is below I2 in He's table, and far above it in Hollnagel's."""
    steps = [{"id": "look", "failure": "O3"}, {"id": "decide", "failure": "I2"}]
    return {
        "method": {"name": "cream-extended", "error_factor": 3},
        "context": {
            "available_time": "continuously_inadequate",
            "mmi": "supportive",
            "training": "adequate_high_experience",
            "crew_collaboration": "very_efficient",
            "procedures": "appropriate",
            "others": "neutral",
        },
        "tasks": [{"id": "top", "relation": "serial", "dependence": "low", "steps": steps}],
        "scenarios": {name: {"tasks": {name: {"hep": 0}}} for name in ("look", "decide")},
    }


def test_the_summary_says_what_holds_and_what_does_not(tmp_path):
    (tmp_path / "study.yaml").write_text(yaml.dump(study_whose_advice_changes()))

    ran = command("run", tmp_path / "study.yaml", "-o", tmp_path, "--explain")
    result = hrasim.open_result(tmp_path / "result.nc")["robustness"]

    assert result["best_scenario"].values.tolist() == ["decide", "look"]
    assert result["top_factor"].values.tolist() == ["nominal/I2", "nominal/O3"]
    assert result["top_lever"].values.tolist() == ["available_time"] * 2
    assert "In every one, the top lever is “Available time”." in ran.out
    assert "It is decide as written, but look in the variant “Failure types: Hollnagel”" in ran.out
    assert "Each model had 50,000 samples" in ran.out and (tmp_path / "robustness.png").exists()


def test_a_saved_result_holds_a_variants_sheet_and_runs_again(tmp_path):
    (tmp_path / "own.csv").write_text("code,nominal\nI2,0.5")
    own = {"own": {"set": {"method/failure_types": {"file": str(tmp_path / "own.csv")}}}}
    result = hrasim.robustness(cream(variants=own), 100, automatic=False)
    hrasim.save_result(result, tmp_path / "a.nc")
    (tmp_path / "own.csv").unlink()

    assert at(result, "mean").tolist() == [0.01, 0.5]
    xr.testing.assert_identical(hrasim.robustness(hrasim.load_study(tmp_path / "a.nc")), result)
    assert "Variants: step" in command("robustness", tmp_path / "a.nc", "--no-automatic").out


def test_a_method_of_another_family_inherits_the_tree_and_nothing_else():
    keys = {
        "method": {"error_factor": 3},
        "experts": [{"id": "a", "context": {"training": "inadequate"}}],
    }
    study = cream(
        BOTH,
        {"time_of_day": "night"},
        scenarios={"spar": SPAR},
        variants={"spar": {"set": SPAR | {"scenarios/spar": {}}}},
        **keys,
    )

    bands, variants = hrasim.simulate(study, 100), hrasim.robustness(study, 100, automatic=False)

    assert (
        at(bands, "mean", scenario="spar")
        == at(variants, "mean", variant="spar")
        == pytest.approx(0.002)
    )
    assert at(bands, "sd", scenario="spar") == 0 < at(bands, "sd")
    assert "nothing assesses" in refusal(
        cream, BOTH, {"time_of_day": "night"}, scenarios={"s": {"method": "spar-h"}}
    )
    assert "unknown key 'task_type'" in refusal(cream, BOTH)


@pytest.mark.parametrize(
    ("variant", "words"),
    [
        (
            {"set": {"method/slope": -1}},
            "variants/v: with this variant, method/slope: -1 is not a slope",
        ),
        ({"set": {"scenarios/new": {}}}, "must keep the study's scenarios"),
        ({"set": {}}, "this is empty"),
        ({"method": "slim"}, "unknown key 'method'"),
    ],
)
def test_a_bad_variant_is_refused_when_the_study_is_read(variant, words):
    assert words in refusal(cream, variants={"v": variant})
