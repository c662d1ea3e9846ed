import numpy as np
import oracle
import pytest
from generated import cream_studies
from hypothesis import given
from support import EXAMPLES, assert_kernels_match_formulas, at, example

import hrasim


@given(cream_studies())
def test_kernels_agree_with_the_plain_formulas(data):
    assert_kernels_match_formulas(hrasim.load_study(data))


@pytest.mark.parametrize("name", EXAMPLES)
def test_kernels_agree_with_the_plain_formulas_on_the_examples(name):
    assert_kernels_match_formulas(example(name))


@given(cream_studies())
def test_draws_agree_with_an_independent_calculation(data):
    result = hrasim.simulate(hrasim.load_study(data), samples=4)

    for scenario in result["scenario"].values:
        for draw in range(4):
            inputs = result["input_draws"].sel(scenario=scenario, draw=draw).to_series().dropna()
            for output, expected in oracle.outputs(data, scenario, inputs.to_dict()).items():
                found = at(result, "draws", output, scenario, draw=draw)
                assert found == pytest.approx(expected, rel=1e-9, abs=0)


@given(cream_studies())
def test_summaries_agree_with_numpy_on_the_same_draws(data):
    result = hrasim.simulate(hrasim.load_study(data), samples=5001)
    draws, levels = result["draws"].values, result["quantile"].values
    ratios = draws[0] / draws

    def quantiles(values):
        return np.moveaxis(np.quantile(values, levels, axis=-1, method="inverted_cdf"), 0, -1)

    np.testing.assert_allclose(result["mean"], draws.mean(-1), rtol=1e-10)
    np.testing.assert_allclose(result["sd"], draws.std(-1, ddof=1), rtol=1e-8, atol=1e-14)
    np.testing.assert_allclose(result["band"], quantiles(draws), rtol=0.002)
    np.testing.assert_allclose(result["reduction_factor"], quantiles(ratios), rtol=0.002)
    np.testing.assert_allclose(result["p_better"], (ratios > 1 + 1e-9).mean(-1), atol=1e-12)
    np.testing.assert_allclose(result["p_worse"], (ratios < 1 - 1e-9).mean(-1), atol=1e-12)
    np.testing.assert_allclose(result["mean_difference"], (draws[0] - draws).mean(-1), atol=1e-13)
    np.testing.assert_allclose(result["histogram"].sum("bin"), 1)
