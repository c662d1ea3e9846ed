"""Shares, which change between encounters."""

import numpy as np
import pytest
import xarray as xr
from oracle.tables import catalogue
from scipy import stats
from support import at, cream

import hrasim

MIX = {"adequate": 0.3, "normal": 0.5, "continuously_inadequate": 0.2}
YEAR = "collision_per_year"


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
