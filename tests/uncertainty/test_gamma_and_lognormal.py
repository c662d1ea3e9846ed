"""The gamma distribution, and a lognormal from two percentiles, against SciPy."""

import pytest
from scipy import stats
from support import at, refusal

import hrasim


def quantity(value):
    return hrasim.load_study({"quantities": {"step": value}})


@pytest.mark.parametrize(
    ("value", "law", "point"),
    [
        ({"gamma": {"shape": 3, "scale": 2}}, stats.gamma(3, scale=2), 6),
        ({"gamma": {"shape": 0.5, "scale": 1e-4}}, stats.gamma(0.5, scale=1e-4), 5e-5),
        ({"lognormal": {"p05": 1, "p95": 16}}, stats.lognorm(1.3862944 / 1.6448536, scale=4), 4),
    ],
)
def test_the_quantiles_and_the_point_value(value, law, point):
    result = hrasim.simulate(quantity(value), 2**18, sampler="sobol")

    assert at(result, "band") == pytest.approx(law.ppf(result["quantile"]), rel=0.01)
    assert at(result, "point") == pytest.approx(point)


def test_bad_parameters_are_named():
    assert "shape" in refusal(quantity, {"gamma": {"shape": 0, "scale": 1}})
    assert "p05" in refusal(quantity, {"lognormal": {"p05": 2, "p95": 1}})
