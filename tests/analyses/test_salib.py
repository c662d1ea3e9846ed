"""SALib gives the indices, and hrasim's code for large designs gives the same."""

import warnings

import numpy as np
import pytest
import xarray as xr
from SALib.analyze import morris as salib_morris
from SALib.analyze import sobol as salib_sobol
from support import CONFIGS, example, start

import hrasim
from hrasim.analyses.common.sensitivity import estimators, saltelli
from hrasim.engine.incremental_evaluation import PathEvaluator

EXAMPLES = sorted(path.stem for path in CONFIGS.glob("*.yaml"))
WITHOUT_FACTORS = ["en-paper", "fishing-accidents", "fishing-panel"]


def sum_of_uniforms(count):
    inputs = {f"x{k}": {"uniform": [0, k + 1]} for k in range(count)}
    return hrasim.load_study({"quantities": inputs | {"y": {"formula": " + ".join(inputs)}}})


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize(
    ("analysis", "size", "module", "index"),
    [(hrasim.sobol, 64, salib_sobol, "ST"), (hrasim.morris, 8, salib_morris, "mu_star")],
    ids=["sobol", "morris"],
)
def test_every_example_reports_what_salib_returns(name, analysis, size, module, index, monkeypatch):
    plain = analysis(example(name), size, scenarios="baseline")
    analyze = module.analyze

    def doubled(*positional, **named):
        found = analyze(*positional, **named)
        found[index] = 2 * found[index]
        return found

    monkeypatch.setattr(module, "analyze", doubled)
    changed = analysis(example(name), size, scenarios="baseline")

    if name in WITHOUT_FACTORS:
        assert plain.sizes["factor"] == 0 and "estimator" not in plain.attrs
    else:
        assert plain.attrs["estimator"] == "SALib" and plain[index].max() > 0
        np.testing.assert_allclose(changed[index], 2 * plain[index])


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (hrasim.sobol, {"samples": 256}),
        (hrasim.sobol, {"samples": 256, "second_order": True, "groups": {"n": "nominal/*"}}),
        (hrasim.morris, {"trajectories": 20}),
        (hrasim.morris, {"trajectories": 20, "groups": {"n": "nominal/*"}, "scale": "linear"}),
        (hrasim.morris, {"trajectories": 20, "groups": {"all": "*"}}),
    ],
)
def test_the_code_for_large_designs_agrees_with_salib(analysis, options, monkeypatch):
    theirs = analysis(example("en-collision"), scenarios="baseline", **options)
    for limit in ("MOST_SOBOL_FACTORS", "MOST_SECOND_ORDER_FACTORS", "MOST_MORRIS_NUMBERS"):
        monkeypatch.setattr(estimators, limit, 0)
    ours = analysis(example("en-collision"), scenarios="baseline", **options)

    assert (theirs.attrs["estimator"], ours.attrs["estimator"]) == ("SALib", "hrasim")
    xr.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize(
    ("analysis", "factors", "options", "estimator"),
    [
        (hrasim.sobol, 100, {"samples": 64}, "SALib"),
        (hrasim.sobol, 101, {"samples": 64}, "hrasim"),
        (hrasim.sobol, 33, {"samples": 64, "second_order": True}, "hrasim"),
        (hrasim.morris, 100, {"trajectories": 104}, "hrasim"),
        (hrasim.sobol, 101, {"samples": 64, "outputs": ["y", "x0"]}, "hrasim"),
        (hrasim.morris, 100, {"trajectories": 104, "outputs": ["y", "x0"]}, "SALib and hrasim"),
    ],
)
def test_the_size_of_a_design_chooses_its_estimator(analysis, factors, options, estimator):
    result = analysis(sum_of_uniforms(factors), scale="linear", **options)
    assert result.attrs["estimator"] == estimator


@pytest.mark.parametrize(("analysis", "size"), [(hrasim.sobol, 256), (hrasim.morris, 20)])
def test_numpys_global_state_is_untouched_even_by_seed_zero(analysis, size):
    before = np.random.get_state()  # noqa: NPY002
    analysis(example("lifeboat"), size, seed=0)
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


def scramble_of(function, base):
    walker = PathEvaluator(lambda points: function(*points)[None], [[0], [1]])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        [scramble] = saltelli.analyse_scramble(walker, base, "linear", True)
    return scramble


@pytest.mark.parametrize("matrix", [0, 1])
@pytest.mark.parametrize("point", range(8))
def test_an_event_at_one_point_brings_no_warning_from_salib(matrix, point):
    base = np.zeros((2, 2, 8))
    base[matrix, 0, point] = 1
    scramble = scramble_of(lambda x, y: x, base)

    # Half the mean squared change is 1/16, and the variance is 15/256.
    assert scramble.estimator == "SALib"
    assert scramble.indices["ST"] == pytest.approx([16 / 15, 0])


def test_an_event_outside_a_and_b_still_counts_where_salib_would_give_zero():
    base = np.zeros((2, 2, 8))
    base[0, 0, 0] = base[1, 1, 0] = 1
    scramble = scramble_of(lambda x, y: x * y + 1e-10 * x, base)

    assert scramble.estimator == "hrasim"
    assert scramble.indices["ST"][1] * scramble.sd**2 == pytest.approx(1 / 16)


def test_threads_that_first_use_scipys_points_together_get_the_same_bits():
    program = (
        "import hrasim, sys; study = hrasim.load_study(sys.argv[1]); "
        "assert hrasim.sobol(study, 256, threads=8).identical(hrasim.sobol(study, 256, threads=1))"
    )
    process = start("-c", program, CONFIGS / "lifeboat.yaml")
    errors = process.communicate()[1]
    assert process.returncode == 0, errors


def test_random_sampling_imports_neither_salib_nor_scipy_stats():
    verb = ["simulate", CONFIGS / "departure.yaml", "-n", "20000"]
    process = start("-X", "importtime", "-m", "hrasim", *verb)
    imported = {line.split("|")[-1].strip() for line in process.communicate()[1].splitlines()}

    assert process.returncode == 0
    assert "numba" in imported and not imported & {"SALib", "scipy.stats"}
