import numpy as np
import pytest
from scipy import special, stats
from support import Z95, through_kernels

from hrasim.format.entries import Invalid
from hrasim.format.forms import parse_uncertain
from hrasim.format.numbers import PROBABILITY, Domain
from hrasim.uncertainty.special import log_gamma_quantile

TAIL = np.geomspace(1e-6, 0.01, 200)
U = np.concatenate([TAIL, np.linspace(0.0101, 0.99, 2000), 1 - TAIL])
SIGMA = np.log(3) / Z95
FORMS = [
    ({"uniform": [0.1, 0.4]}, stats.uniform(0.1, 0.3)),
    ({"loguniform": [1e-6, 1e-2]}, stats.loguniform(1e-6, 1e-2)),
    ({"triangular": [0.1, 0.2, 0.5]}, stats.triang(0.25, 0.1, 0.4)),
    ({"triangular": [0, 0, 1]}, stats.triang(0)),
    ({"fuzzy": [0.7, 1, 1]}, stats.triang(1, 0.7, 0.3)),
    ({"fuzzy": [0.3, 0.5, 0.6, 0.8]}, stats.trapezoid(0.4, 0.6, 0.3, 0.5)),
    ({"fuzzy": [0.1, 0.1, 0.2, 0.5]}, stats.trapezoid(0, 0.25, 0.1, 0.4)),
    ({"pert": [0.1, 0.2, 0.5]}, stats.beta(2, 4, 0.1, 0.4)),
    ({"normal": {"mean": 0.2, "sd": 0.1, "min": 0, "max": 1}}, stats.truncnorm(-2, 8, 0.2, 0.1)),
    (
        {"normal": {"mean": 0.1, "sd": 0.01, "min": 0.2, "max": 1}},
        stats.truncnorm(10, 90, 0.1, 0.01),
    ),
    ({"lognormal": {"median": 1e-3, "error_factor": 3}}, stats.lognorm(SIGMA, scale=1e-3)),
    (
        {"lognormal": {"mean": 1e-3, "error_factor": 3}},
        stats.lognorm(SIGMA, scale=1e-3 / np.exp(SIGMA**2 / 2)),
    ),
    *(
        ({"beta": {"alpha": a, "beta": b}}, stats.beta(a, b))
        for a, b in [(0.5, 999.5), (2, 3), (0.05, 0.05), (5000, 1e6), (30, 0.2)]
    ),
    ({"discrete": {0.5: 0.75, 0.1: 0.25}}, stats.rv_discrete(values=([0.1, 0.5], [0.25, 0.75]))),
]


@pytest.mark.parametrize(("form", "reference"), FORMS, ids=[str(form) for form, _ in FORMS])
def test_each_distribution_agrees_with_scipy(form, reference):
    distribution = parse_uncertain(form, PROBABILITY)
    point = reference.median() if next(iter(form)).startswith("log") else reference.mean()

    assert distribution.point == pytest.approx(point, rel=1e-9)
    np.testing.assert_allclose(distribution.quantile(U), reference.ppf(U), rtol=1e-9)
    # Near a bound of 0, mean + sd * z cancels, and only its absolute error can stay small.
    slack = 1e-12 if "normal" in form else 0
    np.testing.assert_allclose(
        through_kernels(distribution.quantile, U), reference.ppf(U), rtol=1e-9, atol=slack
    )


def test_a_lognormal_from_percentiles_meets_all_three():
    form = {"lognormal": {"p05": 8e-5, "median": 4e-4, "p95": 9e-3}}
    found = through_kernels(
        parse_uncertain(form, PROBABILITY).quantile, np.array([0.05, 0.5, 0.95])
    )

    assert found == pytest.approx([8e-5, 4e-4, 9e-3], rel=1e-9)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 4, 300, 4e4, 6e4])
def test_gamma_variates_agree_with_scipy_to_the_ends_of_the_cube(shape):
    u = np.concatenate([[2.0**-40], U, [1 - 2.0**-53]])
    expected = np.where(u < 0.5, stats.gamma.ppf(u, shape), stats.gamma.isf(1 - u, shape))

    found = through_kernels(lambda u: np.exp(log_gamma_quantile(u, shape)), u)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_a_gamma_variate_below_every_float_keeps_its_logarithm():
    found = through_kernels(lambda u: log_gamma_quantile(u, 1e-4), np.array([0.5]))

    # For tiny x the CDF is x**a / Gamma(a + 1).
    assert found[0] == pytest.approx((np.log(0.5) + special.gammaln(1.0001)) / 1e-4)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (1.4, "1.4 is not a probability"),
        ({"uniform": [0.1, 1.4]}, "the upper end, 1.4, is not a probability"),
        ({"triangular": [-0.1, 0.2, 0.3]}, "the lower end, -0.1"),
        ({"pert": [0.1, 0.5, 0.3]}, "out of order"),
        ({"loguniform": [0, 0.1]}, "not positive"),
        ({"lognormal": {"p05": 0.1, "median": 0.5, "p95": 2}}, "p95, 2, is not a probability"),
        ({"lognormal": {"median": 0.1, "error_factor": 0.5}}, "not an error factor"),
        ({"lognormal": {"median": 0.1}}, "median and error_factor"),
        ({"normal": {"mean": 0.1, "sd": 0.1}}, "Add min: 0 and max: 1"),
        ({"discrete": {0.1: 0.5, 0.2: 0.4}}, "sum to 0.9"),
        ({"discrete": {0.1: 0.5, 2: 0.5}}, "2 is not a probability"),
        ({"beta": {"alpha": 0, "beta": 1}}, "not positive"),
        ({"triangle": [0, 0.5, 1]}, "Did you mean 'triangular'"),
        (float("nan"), "not a number"),
        (True, "Give a number"),
    ],
)
def test_every_written_value_is_checked(form, message):
    with pytest.raises(Invalid, match=message):
        parse_uncertain(form, PROBABILITY)


def test_a_normal_needs_only_the_bounds_that_its_quantity_has():
    normal = parse_uncertain({"normal": {"mean": 10, "sd": 5, "min": 0}}, Domain("a count"))

    assert normal.point == pytest.approx(stats.truncnorm(-2, np.inf, 10, 5).mean())
