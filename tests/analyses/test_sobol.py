import numpy as np
import pytest
import xarray as xr
from closed_forms import CASES, SIGMAS, lognormal_product
from SALib.analyze import sobol as salib_analysis
from SALib.sample import sobol as salib_sampling
from scipy.stats import qmc
from support import at, cream, example, gate, lognormal, refusal

import hrasim
from hrasim.analyses.common.sensitivity import saltelli
from hrasim.engine.incremental_evaluation import PathEvaluator


def of_function(function, columns, second_order=False):
    scrambles = [
        saltelli.analyse_scramble(
            PathEvaluator(lambda points: function(points)[None], [[k] for k in range(columns)]),
            saltelli.base_points(columns, 4096, np.random.default_rng(number)),
            "linear",
            second_order,
        )[0]
        for number in range(16)
    ]
    return saltelli.pooled(scrambles)


@pytest.mark.parametrize(("case", "scale"), CASES)
def test_indices_match_closed_forms(case, scale):
    study, first, total = case(scale)
    result = hrasim.sobol(study, 2**16, scale=scale).squeeze()

    assert result["S1"].values == pytest.approx(first, abs=0.01)
    assert result["ST"].values == pytest.approx(total, abs=0.01)
    assert result.attrs["scale"] == scale


@pytest.mark.parametrize(("case", "scale"), CASES)
def test_the_intervals_cover_the_closed_forms(case, scale):
    study, first, total = case(scale)
    results = [hrasim.sobol(study, 2048, seed, scale=scale, threads=1) for seed in range(25)]

    covered = [
        np.abs(result[name].values - exact) <= result[f"{name}_conf"].values
        for result in results
        for name, exact in [("S1", first), ("ST", total)]
    ]
    assert 0.88 <= np.mean(covered) <= 0.995  # The benchmarks take 100 seeds.


def test_second_order_indices_match_a_closed_form():
    result = hrasim.sobol(lognormal_product("linear")[0], 2**17, scale="linear", second_order=True)
    own = np.expm1(SIGMAS**2)
    exact = np.outer(own, own) / np.expm1(np.sum(SIGMAS**2)) + np.diag([np.nan] * 3)

    np.testing.assert_allclose(result["S2"].squeeze(), exact, atol=0.012)


def test_ishigami():
    def ishigami(u):
        x = (2 * u - 1) * np.pi
        return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])

    found = of_function(ishigami, 3, second_order=True)

    assert found["S1"] == pytest.approx([0.3139, 0.4424, 0], abs=0.005)
    assert found["ST"] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.005)
    assert found["S2"][0, 2] == pytest.approx(0.2437, abs=0.01)


def test_sobol_g():
    a = np.array([0, 1, 4.5, 9, 99, 99])
    own = 1 / (3 * (1 + a) ** 2)
    whole = np.prod(1 + own) - 1

    found = of_function(lambda u: np.prod((np.abs(4 * u.T - 2) + a) / (1 + a), axis=1), len(a))

    assert found["S1"] == pytest.approx(own / whole, abs=0.005)
    assert found["ST"] == pytest.approx(own * (whole + 1) / (1 + own) / whole, abs=0.005)


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("estimator", ["SALib", "hrasim"])
def test_the_design_and_the_indices_are_salibs(second_order, estimator, monkeypatch):
    monkeypatch.setattr(saltelli, "sobol_estimator", lambda *_: estimator)
    model = hrasim.UnitModel(example("shanghai"))
    groups = model.problem["groups"]
    factors = [[k for k, g in enumerate(groups) if g == name] for name in dict.fromkeys(groups)]
    theirs = salib_sampling.sample(model.problem, 256, calc_second_order=second_order, seed=1)
    rows = theirs.reshape(256, -1, len(groups))
    base = np.array([rows[:, 0].T, rows[:, -1].T])

    [ours] = saltelli.analyse_scramble(
        PathEvaluator(lambda u: model(u.T).T, factors), base, "log10", second_order
    )
    expected = salib_analysis.analyze(
        model.problem, np.log10(model(theirs)[:, 0]), second_order, seed=1
    )

    for name, values in ours.indices.items():
        defined = ~np.isnan(expected[name])
        np.testing.assert_allclose(values[defined], expected[name][defined], atol=1e-13)


@pytest.mark.parametrize("analysis", [hrasim.sobol, hrasim.morris])
def test_time_and_training_lead_on_en_collision_and_seed_zero_repeats(analysis):
    first, again, other = (
        analysis(example("en-collision"), seed=s, scenarios="baseline") for s in (0, 0, 1)
    )
    cpcs = first["rank"].squeeze().where(first["kind"] == "cpc", drop=True)

    assert cpcs.to_series().sort_values().index[:2].tolist() == ["available_time", "training"]
    xr.testing.assert_identical(first, again)
    assert not first.equals(other)


def test_a_group_has_the_sum_of_additive_indices():
    study, first, _ = lognormal_product("log10")
    result = hrasim.sobol(study, groups={"rest": ["hep/s[12]"]}).squeeze()

    assert result["factor"].values.tolist() == ["hep/s0", "rest"]
    assert result["ST"].values == pytest.approx([first[0], first[1:].sum()], abs=0.005)
    assert "unknown factor 'nominal/*'" in refusal(hrasim.sobol, study, groups={"n": "nominal/*"})


def test_equal_factors_cannot_be_told_apart():
    study = cream(
        gate("parallel", "low", lognormal(1e-3, 0.5), lognormal(1e-3, 0.5), lognormal(1e-3, 0.1))
    )

    assert hrasim.sobol(study).squeeze().sortby("rank")["tied_with_next"].values.tolist() == [
        1,
        0,
        0,
    ]


def test_a_heavy_tail_is_reported_as_unconverged():
    with pytest.warns(hrasim.StudyWarning, match="have not converged.*log10 scale"):
        hrasim.sobol(example("en-collision"), 1024, scale="linear")


def test_a_count_is_rounded_up_with_a_note():
    with pytest.warns(hrasim.StudyWarning, match="1,000 samples were rounded up to 1,024"):
        assert hrasim.sobol(lognormal_product("log10")[0], 1000).attrs["samples"] == 1024


UNDEFINED = {
    "no uncertain factor": [{"id": "top", "hep": 0.1}],
    "constant": gate("serial", "low", 0.1, {"uniform": [0, 1e-14]}),
    "always at its cap": gate("serial", "low", {"uniform": [0.6, 1]}, {"uniform": [0.6, 1]}),
    "exactly 0": gate("parallel", "low", {"discrete": {0: 0.5, 1: 0.5}}, lognormal(0.01, 1)),
}


@pytest.mark.parametrize("reason", UNDEFINED)
@pytest.mark.parametrize(("analysis", "index"), [(hrasim.sobol, "ST"), (hrasim.morris, "mu_star")])
def test_an_undefined_index_is_nan_with_a_reason(analysis, index, reason):
    with pytest.warns(hrasim.StudyWarning, match="are undefined"):
        result = analysis(cream(UNDEFINED[reason]))

    assert reason in at(result, "reason", "top")
    assert result[index].isnull().all()


def test_zeros_and_tiny_values_are_fine_on_the_linear_scale():
    study = cream(gate("parallel", "low", {"discrete": {0: 0.5, 1: 0.5}}, {"uniform": [0, 1e-290]}))

    assert hrasim.sobol(study, scale="linear")["S1"].values.ravel() == pytest.approx(
        [0.6, 0.2], abs=0.01
    )


def test_a_single_factor_explains_everything_and_an_idle_one_nothing():
    context = {"simultaneous_goals": {"fewer_than_capacity": 0.5, "matching_capacity": 0.5}}
    result = hrasim.sobol(cream(context=context, method={"error_factor": 3})).squeeze()

    assert [result[name].values.tolist() for name in ("S1", "ST", "ST_conf")] == [
        [0, 1],
        [0, 1],
        [0, 0],
    ]


def test_an_output_mostly_at_its_cap_gets_a_warning():
    study = cream(gate("serial", "low", {"uniform": [0.3, 1]}, {"uniform": [0.3, 1]}))
    with pytest.warns(hrasim.StudyWarning, match="mostly at the cap"):
        result = hrasim.sobol(study).squeeze()

    assert result["ST"].values[0] == pytest.approx(result["ST"].values[1], abs=0.03)


def test_the_unit_model_is_the_studys_inverse_cdf():
    model = hrasim.UnitModel(cream(method={"error_factor": 3}, context={"time_of_day": "unknown"}))

    assert model.problem["groups"] == ["time_of_day", "nominal/I2"]
    assert model([[0, 0.95], [1, 0.5]]).ravel() == pytest.approx([0.03, 0.01 * 10**0.15])
    assert np.isfinite(np.log(model([[0, 0], [1, 1]]))).all()
    assert "1.5 for nominal/I2" in refusal(model, [[0, 1.5]])
    assert "Give 2 columns" in refusal(model, [[0.5]])


@pytest.mark.parametrize(("columns", "size"), [(1, 1), (3, 4), (40, 1024)])
def test_the_base_points_are_scipys(columns, size):
    theirs = qmc.Sobol(2 * columns, bits=30, rng=np.random.default_rng([5, 2])).random(size)
    ours = saltelli.base_points(columns, size, np.random.default_rng([5, 2]))
    assert np.array_equal(ours.reshape(-1, size).T, theirs + 2.0**-31)
