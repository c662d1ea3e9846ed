"""Effects that may not appear, ratios and limits."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import at, cream, example_data, lognormal

import hrasim


def aid(**method):
    """Breaks even where 0.5 * 10**-0.35 + 0.5, times 1 + p * (10**0.35 - 1), is 1."""
    effects = [{"improve": "training", "probability": 0.5}, {"worsen": "mmi", "probability": 0.1}]
    return cream(method=method, scenarios={"aid": {"effects": effects}})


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
    with pytest.warns(hrasim.StudyWarning, match="below 3 in 1,000,000, with 95% confidence"):
        result = hrasim.simulate(study, limits=[1e-2, 0.9])
    exact = stats.norm.sf(np.log(10))
    error = np.sqrt(exact * (1 - exact) / 1e6)

    assert at(result, "p_exceed") == pytest.approx([exact, 0], abs=4 * error)
    assert at(result, "p_exceed_se", limit=1e-2) == pytest.approx(error, rel=0.02)
