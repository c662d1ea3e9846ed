"""Sweeps and break-even."""

import numpy as np
import pytest
import xarray as xr
from support import CONFIGS, at, command, cream, example, gate, refusal

import hrasim

YEAR = "collision_per_year"
MISUSE = "scenarios/aid/effects/1/probability"


def aid(**method):
    """Breaks even where 0.5 * 10**-0.35 + 0.5, times 1 + p * (10**0.35 - 1), is 1."""
    effects = [{"improve": "training", "probability": 0.5}, {"worsen": "mmi", "probability": 0.1}]
    return cream(method=method, scenarios={"aid": {"effects": effects}})


def test_a_sweep_is_a_simulation_at_each_value():
    study, path = example("en-operations"), "scenarios/en_in_practice/effects/0/probability"
    swept = hrasim.sweep(study, path, [0, 0.8, 1], 20_000, limits=1e-3)

    xr.testing.assert_equal(
        swept.sel(value=0.8, drop=True), hrasim.simulate(study, 20_000, outputs=YEAR, limits=1e-3)
    )
    assert np.all(np.diff(at(swept, "draws", YEAR, "en_in_practice"), axis=-1) <= 1e-15)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        (MISUSE, f"{MISUSE} = 2 has 1 problem"),
        ("method/slop", "Did you mean 'slope'"),
        ("run/seed", "no input"),
    ],
)
def test_a_sweep_checks_every_value_first(path, message):
    assert message in refusal(hrasim.sweep, aid(), path, [0.5, 2])


def test_break_even_matches_a_closed_form_and_holds_under_another_seed():
    found = hrasim.break_even(aid(error_factor=3), MISUSE, "aid", 0, 1)
    value, error = found["break_even"].item(), found["break_even_se"].item()
    reruns = [
        hrasim.sweep(aid(error_factor=3), MISUSE, [value], seed=seed).squeeze("value")
        for seed in (0, 1)
    ]

    assert 0 < error < 0.002
    assert value == pytest.approx((1 / (0.5 * 10**-0.35 + 0.5) - 1) / (10**0.35 - 1), abs=4 * error)
    both = np.hypot(*(at(rerun, "mean_difference_se", scenario="aid") for rerun in reruns))
    assert abs(at(reruns[1], "mean_difference", scenario="aid")) < 4 * both


def test_break_even_says_when_there_is_none():
    found = hrasim.break_even(aid(), MISUSE, "aid", 0, 0.2, 10**5)

    assert np.isnan(found["break_even"].item())
    assert "lower than the baseline's at all 9 values tried from 0 to 0.2" in found["reason"].item()


def test_break_even_is_exact_where_nothing_is_uncertain():
    study = cream(
        gate("serial", "low", 0.01, 0.02),
        scenarios={"s": {"tasks": {"s0": {"hep": 0}, "s1": {"hep": 0}}}},
    )

    assert hrasim.break_even(study, "scenarios/s/tasks/s1/hep", "s", 0, 1)[
        "break_even"
    ].item() == pytest.approx(0.03)


def test_a_jump_past_the_baseline_is_no_break_even():
    experts = [
        {"id": "a", "context": {"mmi": "supportive"}},
        {"id": "b", "context": {"mmi": "inappropriate"}},
    ]
    study = cream(
        experts=experts,
        method={"pooling": "majority"},
        scenarios={"s": {"context": {"mmi": "tolerable"}}},
    )

    assert (
        "jump past each other at 1"
        in hrasim.break_even(study, "experts/a/weight", "s", 0, 3)["reason"].item()
    )


def test_the_verbs_print_the_comparison(tmp_path):
    study, path = CONFIGS / "en-operations.yaml", "scenarios/en_in_practice/effects/2/probability"
    swept = command(
        "sweep", study, path, 0, 1, "-n", 10**4, "--limit", 1e-3, "--plot", tmp_path / "sweep.svg"
    )
    even = command("break-even", study, path, "en_in_practice", 0, 1, "-n", 10**5)

    assert all(text in swept.out for text in ("Ratio of means", "Paired", "Above 1e-3"))
    assert (tmp_path / "sweep.svg").stat().st_size > 1000
    assert "break-even for en_in_practice on collision_per_year" in even.out


def test_a_sweep_of_an_unused_number_says_so():
    with pytest.warns(hrasim.StudyWarning, match="No mean changes with method/nominal/O3"):
        hrasim.sweep(aid(), "method/nominal/O3", [0.1, 0.2], 1000)
