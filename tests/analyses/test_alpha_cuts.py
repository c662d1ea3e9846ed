"""Alpha-cuts, against closed forms and against values picked from within the cuts."""

import math
import random

import numpy as np
import pytest
from generated import KINDS, studies
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import at, command, example, gate, lognormal, refusal

import hrasim
from hrasim import plots


def fuzzy(*corners):
    return {"fuzzy": list(corners)}


def formula_of(text, **quantities):
    return hrasim.load_study({"quantities": quantities | {"y": {"formula": text}}, "headline": "y"})


def cut(result, alpha, output="y", **labels):
    return [at(result, end, output, alpha=alpha, **labels) for end in ("lower", "upper")]


def codes(result):
    return {note.code for note in hrasim.results.about.notes_of(result)}


def test_a_and_b_or_c_has_the_cuts_of_fuzzy_arithmetic():
    [both] = gate("parallel", "none", fuzzy(0.01, 0.02, 0.04), fuzzy(0.1, 0.2, 0.3, 0.4))
    steps = [both, {"id": "c", "hep": fuzzy(0.001, 0.002, 0.005)}]
    top = {"id": "y", "relation": "serial", "dependence": "none", "steps": steps}
    result = hrasim.alpha_cuts(hrasim.load_study({"tasks": [top]}))

    assert cut(result, 0) == pytest.approx([0.001999, 0.020920], abs=6e-7)
    assert cut(result, 0.5) == pytest.approx([0.003747, 0.013963], abs=6e-7)
    assert cut(result, 1) == pytest.approx([0.005992, 0.007988], abs=6e-7)
    assert not result["is_searched"].any()


def test_the_cargo_spill_has_the_figures_of_an_independent_calculation():
    result = hrasim.alpha_cuts(example("cargo-spill"), samples=10**6)

    assert at(result, "point", "spill") == pytest.approx(1.1830e-4, rel=5e-5)
    assert at(result, "mean", "spill") == pytest.approx(1.340e-4, rel=3e-3)
    band = at(result, "band", "spill", quantile=[0.05, 0.95])
    assert band == pytest.approx([5.76e-5, 2.54e-4], rel=5e-3)
    assert cut(result, 0, "spill") == pytest.approx([1.7935e-5, 6.7640e-4], rel=5e-5)
    assert cut(result, 1, "spill") == pytest.approx([8.2907e-5, 1.6822e-4], rel=5e-5)
    assert not result["is_searched"].any()


def test_other_inputs_are_sampled_and_a_divisor_takes_the_other_end():
    study = formula_of("a * z / b", a=fuzzy(1, 2, 4), b=fuzzy(1, 2, 3), z=lognormal(1, 0.5))
    result = hrasim.alpha_cuts(study, samples=400_000)

    ends = np.array([1 / 3, 4])
    assert cut(result, 0) == pytest.approx(ends * math.exp(0.125), rel=5e-3)
    bands = [at(result, name, "y", alpha=0, quantile=0.95) for name in ("band_lower", "band_upper")]
    assert bands == pytest.approx(ends * stats.lognorm(0.5).ppf(0.95), rel=1e-2)
    assert not result["is_searched"].any()


@pytest.mark.parametrize(
    ("text", "at_0", "at_half"),
    [
        ("x * (1 - x)", [0.09, 0.25], [0.16, 0.25]),
        ("abs(x - 0.37)", [0, 0.43], [0, 0.18]),
        ("x * (1 - x) + w * (0.6 - w)", [0.09 - 0.16, 0.34], [0.16 + 0.0275, 0.34]),
    ],
)
def test_an_output_that_rises_and_then_falls_gets_its_range_and_a_warning(text, at_0, at_half):
    result = hrasim.alpha_cuts(formula_of(text, x=fuzzy(0.1, 0.3, 0.8), w=fuzzy(0.1, 0.3, 0.8)))

    assert cut(result, 0) == pytest.approx(at_0, abs=2e-3)
    assert cut(result, 0.5) == pytest.approx(at_half, abs=2e-3)
    assert result["is_searched"].all()
    assert "may be wider" in result.attrs["warnings"]


def test_the_grades_of_fuzzy_ahp_range_over_their_triangles():
    """With two EPCs and the grade g, the APOAs are g / (1 + g) and 1 / (1 + g)."""
    step = {"id": "y", "generic_task": "G", "epcs": [2, 15]}
    step["comparisons"] = [{"more": 2, "less": 15, "grades": [3]}]
    result = hrasim.alpha_cuts(hrasim.load_study({"method": "heart", "tasks": [step]}))

    heps = [0.0004 * (1 + 10 * g / (1 + g)) * (1 + 2 / (1 + g)) for g in np.linspace(2, 4, 201)]
    assert cut(result, 0) == pytest.approx([min(heps), max(heps)], rel=1e-4)
    assert cut(result, 1) == pytest.approx([heps[100]] * 2)


def test_spread_scores_have_cuts_that_hold_the_sampled_band():
    study = hrasim.load_study(example("fishing-survey"), {"method/score_spread": 10})
    result = hrasim.alpha_cuts(study, [0, 1], 5000, outputs=study.headline[0]).isel(scenario=0)

    assert result["band_lower"].sel(alpha=0, quantile=0.05) < result["band"].sel(quantile=0.05)
    assert result["band_upper"].sel(alpha=0, quantile=0.95) > result["band"].sel(quantile=0.95)


def test_evidence_updates_the_sampled_inputs_and_says_that_it_narrows_no_cut():
    data = {
        "tasks": [{"id": "a", "hep": {"beta": {"alpha": 1, "beta": 9}}}],
        "quantities": {"k": fuzzy(0.1, 0.2, 0.4), "y": {"formula": "k * a", "kind": "probability"}},
        "evidence": [{"id": "log", "output": "a", "failures": 5, "trials": 10}],
        "headline": "y",
    }
    result = hrasim.alpha_cuts(hrasim.load_study(data), samples=10**6)
    on_the_product = hrasim.load_study(data, {"evidence/log/output": "y"})

    assert cut(result, 0) == pytest.approx([0.1 * 6 / 20, 0.4 * 6 / 20], rel=5e-3)
    assert not codes(result)
    assert "cuts-ignore-evidence" in codes(hrasim.alpha_cuts(on_the_product))


def test_a_study_with_no_fuzzy_input_says_so_and_its_run_has_no_cuts():
    study = formula_of("x", x={"triangular": [1, 2, 3]})

    assert "no-fuzzy-inputs" in codes(hrasim.alpha_cuts(study))
    assert "alpha_cuts" not in hrasim.run(study, 1000)
    assert "from 0 to 1" in refusal(hrasim.alpha_cuts, study, [0, 2])


def test_a_run_has_the_cuts_and_a_saved_result_gives_them_again(tmp_path):
    run = hrasim.run(example("cargo-spill"), 4096)
    result = hrasim.alpha_cuts(example("cargo-spill"), [0.3], 999)
    hrasim.save_result(result, tmp_path / "cuts.nc")
    hrasim.write_report(run, tmp_path / "report.html")
    code, printed, _ = command("alpha-cuts", tmp_path / "cuts.nc")

    assert "A cut lets all of them be extreme at once" in (tmp_path / "report.html").read_text()
    assert hrasim.alpha_cuts(hrasim.load_study(tmp_path / "cuts.nc")).equals(result)
    assert code == 0 and "Least mean" in printed
    outline = plots.alpha_cuts(run).lines[0].get_xdata()
    assert [min(outline), max(outline)] == pytest.approx([1.7935e-5, 6.7640e-4], rel=5e-5)


def picked(value, alpha, chance):
    """The study, with each fuzzy number replaced by a plain one from within its cut."""
    if isinstance(value, list):
        return [picked(item, alpha, chance) for item in value]
    if not isinstance(value, dict):
        return value
    if list(value) == ["fuzzy"]:
        a, b, c, d = value["fuzzy"]
        low, high = a + alpha * (b - a), d - alpha * (d - c)
        return low + chance.choice([0, 1, chance.random()]) * (high - low)
    return {key: picked(item, alpha, chance) for key, item in value.items()}


def made_fuzzy(value):
    """The study, with its uniform and triangular numbers written as fuzzy ones."""
    if isinstance(value, list):
        return list(map(made_fuzzy, value))
    if not isinstance(value, dict):
        return value
    if list(value) in (["uniform"], ["triangular"], ["pert"]):
        [corners] = value.values()
        return {"fuzzy": [corners[0], corners[-2], corners[-2], corners[-1]]}
    return {key: made_fuzzy(item) for key, item in value.items()}


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("dematel", "weights")])
@settings(max_examples=max(settings().max_examples // 4, 2))
@given(source=st.data(), seed=st.integers(0, 9))
def test_cuts_are_nested_and_hold_any_values_from_within_them(kind, source, seed):
    data = made_fuzzy(source.draw(studies(kind)))
    data.pop("correlations", None)
    # These would make a plain number uncertain again, where they leave a fuzzy one alone.
    for option in ("error_factor", "score_spread"):
        data.get("method", {}).pop(option, None)
    outputs, samples = ["top", "collision_per_year", "loss"], 512
    result = hrasim.alpha_cuts(hrasim.load_study(data), [0, 0.5, 1], samples, outputs=outputs)
    # A pooled possibility and a grade stay fuzzy, so the picked study has cuts of its own.
    study = hrasim.load_study(picked(data, 0.5, random.Random(seed)))
    inner = hrasim.alpha_cuts(study, 0.5, samples, outputs=outputs).sel(alpha=0.5)

    assert (result["lower"] <= result["upper"]).all()
    for name in ("lower", "band_lower"):
        assert (result[name].diff("alpha") >= 0).all()
    for name in ("upper", "band_upper"):
        assert (result[name].diff("alpha") <= 0).all()
    outer = result.sel(alpha=0.5)
    round_off = 1e-9 * (abs(outer["lower"]) + abs(outer["upper"])) + 1e-300
    is_held = (inner["lower"] >= outer["lower"] - round_off) & (
        inner["upper"] <= outer["upper"] + round_off
    )
    assert (is_held | result["is_searched"]).all()
