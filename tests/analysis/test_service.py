"""Shares, effects that may not appear, limits, sweeps and break-even."""

import numpy as np
import pytest
import xarray as xr
from oracle.tables import catalogue
from scipy import stats
from support import CONFIGS, at, command, cream, example, example_data, gate, lognormal, refusal

import hrasim

MIX = {"adequate": 0.3, "normal": 0.5, "continuously_inadequate": 0.2}
YEAR = "collision_per_year"
MISUSE = "scenarios/aid/effects/1/probability"


def aid(**method):
    """Breaks even where 0.5 * 10**-0.35 + 0.5, times 1 + p * (10**0.35 - 1), is 1."""
    effects = [{"improve": "training", "probability": 0.5}, {"worsen": "mmi", "probability": 0.1}]
    return cream(method=method, scenarios={"aid": {"effects": effects}})


def test_the_exact_average_agrees_with_years_lived_encounter_by_encounter():
    steps = [
        {"id": "see", "failure": "I1"},
        {
            "id": "act",
            "failure": "O2",
            "context": {"mmi": {"share": {"tolerable": 0.6, "inappropriate": 0.4}}},
        },
    ]
    study = cream(
        [{"id": "top", "relation": "parallel", "dependence": "low", "steps": steps}],
        {"available_time": {"share": MIX}, "time_of_day": {"share": {"day": 0.5, "night": 0.5}}},
        {"failure_types": "hollnagel"},
        collision={
            "own_ship": "top",
            "target_ship": 0.3,
            "encounters_per_year": 20,
            "technical_failure": 0.01,
        },
    )
    rng, shape = np.random.default_rng(0), (100_000, 20)
    beta = rng.choice([-1.4, 0, 2.4], shape, p=list(MIX.values())) + rng.choice([0, 0.6], shape)
    unseen = rng.random(shape) < 0.2 * 10 ** (beta / 4)
    unacted = rng.random(shape) < 0.07 * 10 ** (
        (beta + rng.choice([0, 1.4], shape, p=[0.6, 0.4])) / 4
    )
    own_fails = rng.random(shape) < (unseen & unacted) * 1.0 + 0.01 / (
        1 - (unseen & unacted).mean()
    )
    years = (own_fails & (rng.random(shape) < 0.3)).any(axis=1)

    assert at(hrasim.simulate(study, 10), "mean", YEAR) == pytest.approx(
        years.mean(), abs=4 * stats.sem(years)
    )


def test_a_belief_gives_a_wider_band_than_the_same_mix_as_a_share():
    belief, share = (
        hrasim.simulate(cream(context={"available_time": a}, method={"error_factor": 2}))
        for a in (MIX, {"share": MIX})
    )

    assert at(belief, "mean") == pytest.approx(at(share, "mean"), rel=0.005)
    assert np.ptp(np.log(at(belief, "band"))) > 1.5 * np.ptp(np.log(at(share, "band")))


def test_a_share_with_one_level_equals_that_level():
    share, level = (
        hrasim.simulate(cream(context={"training": a}, method={"error_factor": 3}), 5000)
        for a in ({"share": {"inadequate": 1}}, "inadequate")
    )

    xr.testing.assert_equal(share, level)


def test_every_cpc_can_be_a_share_at_once():
    rows = catalogue("he")
    context = {
        cpc: {"share": {row["level"]: 1 / len(own) for row in own}} for cpc, own in rows.items()
    }
    exact = 1e-6 * np.prod(
        [np.mean([10 ** (float(row["pii"]) / 4) for row in own]) for own in rows.values()]
    )

    result = hrasim.simulate(
        cream(context=context, method={"nominal": {"I2": {"uniform": [0, 2e-6]}}}), 10**5
    )

    assert at(result, "point") == pytest.approx(exact, rel=1e-9)
    assert at(result, "mean") == pytest.approx(exact, rel=0.01)


def test_probabilities_of_0_and_1_are_the_baseline_and_the_certain_effect_bit_for_bit():
    data = example_data("en-operations")
    effect = {"improve": "available_time"}
    data["scenarios"] = {str(p): {"effects": [effect | {"probability": p}]} for p in (0, 1)} | {
        "certain": {"effects": [effect]}
    }
    result = hrasim.simulate(hrasim.load_study(data), 70_000)

    for first, second in [("0", "baseline"), ("1", "certain")]:
        xr.testing.assert_equal(*(result.sel(scenario=name, drop=True) for name in (first, second)))


def test_the_same_effect_reads_the_same_number_in_every_scenario():
    chances = {"rare": 0.2, "likely": 0.7}
    study = cream(
        scenarios={
            n: {"effects": [{"worsen": "mmi", "probability": p}]} for n, p in chances.items()
        }
    )
    result = hrasim.simulate(study)
    _, rare, likely = result["draws"].values[:, 0]

    assert np.all(rare <= likely)
    assert at(result, "p_worse", scenario=list(chances)) == pytest.approx([0.2, 0.7], abs=0.002)
    assert at(hrasim.sobol(study), "ST", scenario="rare", factor="effects/worsen/mmi") == 1


def test_the_two_ratios_differ_and_the_ratio_of_means_has_an_honest_error():
    study = aid(error_factor=3)
    results = [hrasim.simulate(study, 4000, seed) for seed in range(60)]
    ratios, errors = (
        np.array([at(r, name, scenario="aid") for r in results])
        for name in ("ratio_of_means", "ratio_of_means_se")
    )

    assert ratios.mean() == pytest.approx(
        1 / (0.5 * 10**-0.35 + 0.5) / (0.9 + 0.1 * 10**0.35), rel=0.01
    )
    assert ratios.std() == pytest.approx(errors.mean(), rel=0.25)
    assert at(
        results[0], "reduction_factor", scenario="aid", quantile=[0.5, 0.95]
    ) == pytest.approx([1, 10**0.35], rel=0.002)


def test_the_probability_of_exceeding_a_limit():
    study = cream([{"id": "step", "hep": lognormal(1e-3, 1)}])
    with pytest.warns(hrasim.StudyWarning, match="below 3e-06, with 95% confidence"):
        result = hrasim.simulate(study, limits=[1e-2, 0.9])
    exact = stats.norm.sf(np.log(10))
    error = np.sqrt(exact * (1 - exact) / 1e6)

    assert at(result, "p_exceed") == pytest.approx([exact, 0], abs=4 * error)
    assert at(result, "p_exceed_se", limit=1e-2) == pytest.approx(error, rel=0.02)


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
