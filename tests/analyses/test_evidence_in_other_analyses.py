"""Sweeps, break-evens and the value of information, in a study with evidence."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import DATA, at, command, refusal

import hrasim

FAULTS = DATA / "faults"
NORMAL = {"normal": {"mean": 0, "sd": 1}}


def fault(name, overrides=None):
    return hrasim.load_study(FAULTS / f"{name}.yaml", overrides)


def test_a_sweep_of_the_prior_weighs_the_evidence_afresh():
    path, medians = "tasks/turn/hep/lognormal/median", [0.003, 0.01, 0.03]
    swept = hrasim.sweep(fault("sweep-of-prior-ignores-evidence"), path, medians)
    printed = command(
        "sweep", FAULTS / "sweep-of-prior-ignores-evidence.yaml", path, 0.01, "-n", 1e5
    )

    assert at(swept, "mean", "turn") == pytest.approx([9.88e-3, 0.0100, 0.01011], rel=0.002)
    assert "weighed afresh" in printed.out


def test_more_weight_does_not_revive_an_expert_whom_the_evidence_refutes():
    swept = hrasim.sweep(fault("sweep-revives-refuted-expert"), "experts/b/weight", [4])
    assert at(swept, "mean", "t") == pytest.approx([1e-3])


def test_a_break_even_of_the_prior_is_where_the_posterior_meets_the_option():
    """With a beta(a, 98) prior and 1 failure in 100, the posterior's mean is (a + 1) / (a + 198)."""
    study = hrasim.load_study(
        {
            "tasks": [{"id": "turn", "hep": {"beta": {"alpha": 2, "beta": 98}}}],
            "evidence": [{"id": "log", "output": "turn", "failures": 1, "trials": 100}],
            "scenarios": {"automate": {"tasks": {"turn": {"hep": 0.02}}}},
        }
    )
    of_prior = hrasim.break_even(study, "tasks/turn/hep/beta/alpha", "automate", 1, 6, 10**5)
    of_option = hrasim.break_even(
        study, "scenarios/automate/tasks/turn/hep", "automate", 0, 1, 10**5
    )

    assert of_prior["break_even"] == pytest.approx(2.96 / 0.98, rel=0.02)
    assert of_option["break_even"] == pytest.approx(3 / 200, rel=0.02)
    assert [found.attrs["evidence_updated"] for found in (of_prior, of_option)] == [1, 0]


EVERY_KIND = {
    "method": {"name": "cream-extended", "error_factor": 2},
    "context": {
        "available_time": {"normal": 0.5},
        "time_of_day": {"share": {"day": 0.5, "night": 0.5}},
        "others": "neutral",
    },
    "situations": {"fog": {"share": 1, "context": {"mmi": {"tolerable": 0.5}}}},
    "experts": [{"id": "mate", "context": {"training": "inadequate"}}],
    "tasks": [
        {
            "id": "method", "relation": "parallel", "dependence": "none",
            "steps": [
                {"id": "beta", "hep": 0.5},
                {"id": "failure", "failure": {"O1": 0.5, "O2": 0.5},
                 "therp_dependence": {"low": 0.5, "high": 0.5}},
            ],
        }
    ],
    "quantities": {"task_type": 0.5, "normal": {"uniform": [0, 1], "title": "Normal"}},
    "evidence": [{"id": "log", "output": "beta", "failures": 1, "trials": 2}],
    "scenarios": {"aid": {"effects": [{"multiply": 0.5, "tasks": "beta", "probability": 0.5}]}},
}  # fmt: skip


@pytest.mark.parametrize(
    ("path", "is_belief"),
    [
        ("method/slope", 1),
        ("scenarios/aid/method/slope", 1),
        ("context/available_time/normal", 1),
        ("situations/fog/context/mmi/tolerable", 1),
        ("experts/mate/weight", 1),
        ("tasks/failure/failure/O1", 1),
        ("tasks/failure/therp_dependence/low", 1),
        ("quantities/normal/uniform/0", 1),
        ("scenarios/aid/effects/0/probability", 1),
        ("evidence/log/weight", 1),
        ("tasks/beta/hep", 0),
        ("scenarios/aid/tasks/failure/hep", 0),
        ("quantities/task_type", 0),
        ("quantities/normal", 0),
        ("context/time_of_day/share/day", 0),
        ("situations/fog/share", 0),
        ("scenarios/aid/effects/0/multiply", 0),
    ],
)
def test_a_sweep_says_whether_it_updated_afresh_whatever_the_ids(path, is_belief):
    swept = hrasim.sweep(hrasim.load_study(EVERY_KIND), path, [0.5], 200, outputs="beta")
    assert swept.attrs["evidence_updated"] == is_belief


def test_with_no_evidence_a_sweep_says_nothing_of_it():
    arguments = [FAULTS / "sweep-revives-refuted-expert.yaml", "experts/b/weight", 4, "-n", 1000]
    assert "evidence" not in command("sweep", *arguments, "--set", "evidence=").out
    assert "acts after the update" in command("sweep", arguments[0], "tasks/t/hep", 0.1).out


def test_the_only_factors_evppi_is_the_evpi_under_strong_evidence():
    found = hrasim.decide(fault("evppi-zero-under-evidence"))
    assert abs(found["evppi"].item() - 48_305) < 3 * found["evppi_se"].item() < 0.1 * 48_305
    assert found["evppi"].item() == pytest.approx(found["evpi"].item(), rel=0.02)


def sum_of_normals(**sections):
    """Acting gains the sum of nine standard normals, so learning n is worth sqrt(n / 2π)."""
    names = [f"{kind}{k}" for kind, count in [("x", 2), ("y", 6), ("z", 1)] for k in range(count)]
    quantities = dict.fromkeys(names, NORMAL) | {"gain": {"value": 0, "better": "higher"}}
    act = {"quantities": {"gain": {"formula": " + ".join(names)}}}
    data = {"quantities": quantities, "headline": "gain", "scenarios": {"act": act}}
    data["quantities"] |= sections.pop("quantities", {})
    return hrasim.load_study(data | sections)


def test_the_value_of_learning_a_group_is_that_of_its_sum():
    groups = {"two": "quantities/x*", "six": "quantities/y*"}
    found = hrasim.decide(sum_of_normals(), 2**17, groups=groups)

    exact = np.sqrt(np.array([1, 6, 2]) / (2 * np.pi))
    assert list(found["factor"]) == ["quantities/z0", "six", "two"]
    assert (abs(found["evppi"] - exact) < 3 * found["evppi_se"] + 0.02 * exact).all()
    assert found["evppi_se"].max() < 0.02


def test_evidence_that_ties_a_group_to_the_rest_is_taken_into_account():
    """The likelihood is exp(-(y0 - z0)²), so given the group, z0 has the mean 2/3 y0."""
    tie = {"rate": {"formula": "(y0 - z0) ** 2"}}
    log = {"id": "log", "output": "rate", "events": 0, "years": 1}
    study = sum_of_normals(quantities=tie, evidence=[log])

    found = hrasim.decide(study, 2**17, groups={"six": "quantities/y*"}).sel(factor="six")

    variance = 5 + (5 / 3) ** 2 * 0.6  # y0's is 0.6 after the evidence.
    exact = np.sqrt(variance) * stats.norm.pdf(0)
    assert abs(found["evppi"] - exact) < 3 * found["evppi_se"] < 0.045


@pytest.mark.parametrize(("years", "is_valued"), [(20, True), (10**5, False)])
def test_a_group_that_is_tied_closely_to_the_rest_has_its_value_or_a_reason(years, is_valued):
    tie = {"rate": {"formula": "(y0 - z0) ** 2"}}
    log = {"id": "log", "output": "rate", "events": 0, "years": years}
    study = sum_of_normals(quantities=tie, evidence=[log])

    result = hrasim.decide(study, 2**16, groups={"six": "quantities/y*"})

    found = result.sel(factor="six")
    slope, variance = 2 * years / (1 + 2 * years), (1 + 2 * years) / (1 + 4 * years)
    exact = np.sqrt(5 + (1 + slope) ** 2 * variance) * stats.norm.pdf(0)
    if is_valued:
        assert abs(found["evppi"] - exact) < 3 * found["evppi_se"] < 0.1
    else:
        assert np.isnan(found["evppi"]) and "ties it too closely" in found["evppi_reason"].item()
        assert "six is not known" in result.attrs["warnings"]


def test_groups_give_the_same_bits_on_any_threads_and_from_a_saved_result():
    one = hrasim.decide(sum_of_normals(), 4096, threads=1, groups={"six": "quantities/y*"})
    xr.testing.assert_identical(one, hrasim.decide(hrasim.load_study(one), threads=3))


def test_a_bad_group_is_refused_and_the_command_line_takes_groups():
    assert "unknown factor" in refusal(hrasim.decide, sum_of_normals(), 1000, groups={"g": "w*"})
    ran = command("decide", FAULTS / "evppi-zero-under-evidence.yaml", "--group", "every HEP=hep/*")
    assert ran.code == 0 and "every HEP" in ran.out
