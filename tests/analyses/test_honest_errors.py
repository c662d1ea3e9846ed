"""A stated error holds, or the result says that it may not. The benchmark takes many more seeds."""

import threading
import warnings

import numpy as np
import pytest
from intervals import MILD, fault, intervals, one_step
from matplotlib import pyplot
from SALib.analyze import morris as salib_analysis
from SALib.sample import morris as salib_sampling
from support import at, cream, example, gate, lognormal

import hrasim
from hrasim import plots
from hrasim.analyses.morris.tables import morris_tables
from hrasim.analyses.morris.view import Morris
from hrasim.analyses.sobol.tables import sobol_tables
from hrasim.analyses.sobol.view import Sobol
from hrasim.presentation import digits


@pytest.mark.parametrize("interval", intervals(), ids=lambda i: f"{i.name}: {i.study}")
def test_an_interval_covers_or_warns(interval):
    covered, warned = np.transpose([interval.trial(seed) for seed in range(6)])

    assert np.maximum(covered, warned).mean() > 0.65
    assert not (interval.is_well_behaved and warned.any())


@pytest.mark.parametrize("name", ["en-collision", "shanghai", "lifeboat", "mooring-slim"])
def test_the_examples_bring_no_doubt(name):
    assert "trusted" not in hrasim.run(example(name)).attrs["warnings"]


def test_a_level_too_rare_to_be_drawn_is_named_and_keeps_rtol_going():
    with pytest.warns(
        hrasim.StudyWarning, match="cannot be trusted for the mean of 'top'.*hep/top"
    ):
        missed = hrasim.simulate(fault("rare-level"), 10_000)
    found = hrasim.simulate(fault("rare-level"), rtol=0.1)

    assert (at(missed, "sd", "top"), at(missed, "uncertain", "top")) == (0, 1)
    assert at(found, "mean", "top") == pytest.approx(5.5e-6, rel=0.3)


def test_an_output_that_a_sample_did_not_move_is_not_called_constant():
    reason = at(hrasim.sobol(fault("rare-level"), 1024), "reason", "top")

    assert "constant" not in reason and "rare draws may move it" in reason


def test_a_quantile_beyond_the_sample_has_no_error():
    with pytest.warns(
        hrasim.StudyWarning, match=r"beyond the quantile at 0\.99999.*at least 1e\+06"
    ):
        result = hrasim.simulate(MILD, 10_000, quantiles=[0.5, 0.99999])

    assert np.isnan(at(result, "band_se")).tolist() == [False, True]


def test_rtol_says_when_the_histogram_is_too_coarse_for_it():
    study = one_step({"discrete": {0.10001: 0.4, 0.1013: 0.6}})

    with pytest.warns(hrasim.StudyWarning, match="More samples cannot help"):
        assert hrasim.simulate(study, rtol=1e-4).attrs["samples"] < 10**6


def test_a_limit_that_cannot_be_passed_is_exact_and_brings_no_warning():
    result = hrasim.simulate(one_step({"uniform": [0, 0.1]}), 1000, limits=0.5)

    assert (at(result, "p_exceed_se", limit=0.5), result.attrs["warnings"]) == (0, "")


def test_a_factor_that_acts_only_in_its_tail_is_never_said_not_to_act():
    with pytest.warns(hrasim.StudyWarning, match="Morris understates hep/tail"):
        result = hrasim.morris(fault("tail-acts"))
    [table] = morris_tables(Morris(result))

    assert at(result, "acts", "top", factor="hep/tail") == 1
    assert at(result, "mu_star_conf", "top", factor="hep/tail") > 0
    assert len(table.rows) == 2 and "do not act" not in table.note


def test_a_factor_of_another_tree_does_not_act():
    tasks = [{"id": name, "hep": lognormal(0.01, 1)} for name in "ab"]
    result = hrasim.sobol(cream(tasks), 64)

    assert result["acts"].values[0].tolist() == [[1, 0], [0, 1]]
    assert "do not act here: 1 more" in next(sobol_tables(Sobol(result))).note


def test_morris_effects_are_for_each_unit_of_probability():
    result = hrasim.morris(one_step({"uniform": [0.1, 0.2]}), scale="linear")

    assert result["mu_star"].item() == pytest.approx(0.1)


@pytest.mark.parametrize("seed", range(4))
def test_no_pair_is_listed_where_nothing_interacts(seed):
    study = cream(
        context={"others": "unknown"}, method={"error_factor": 3, "nominal": {"I2": 1e-7}}
    )

    assert (
        list(sobol_tables(Sobol(hrasim.sobol(study, 1024, seed, second_order=True))))[1].rows == []
    )


@pytest.mark.parametrize(("nominal", "slope", "warns"), [(0.1, 0.25, False), (0.01, 0.5, True)])
def test_the_warning_on_caps_goes_by_their_share_of_the_mean(nominal, slope, warns):
    """One encounter in 200 has a beta of 4.2, and is capped. The others have 0.4."""
    share = {"share": {"adequate": 0.995, "continuously_inadequate": 0.005}}
    context = {"available_time": share, "training": "inadequate"}
    study = cream(context=context, method={"nominal": {"I2": nominal}, "slope": slope})
    of_mean = 0.005 / (0.005 + 0.995 * nominal * 10 ** (0.4 * slope))
    result = hrasim.simulate(study)

    assert at(result, "capped") == 1
    if warns:
        assert "in 0.5% of encounters" in result.attrs["warnings"]
        assert f"about {of_mean:.0%} of its mean" in result.attrs["warnings"]
    else:
        assert of_mean < 0.05 and result.attrs["warnings"] == ""


@pytest.mark.parametrize(
    ("hep", "limit"),
    [
        ({"lognormal": {"median": 1e-3, "error_factor": 1000}}, 0.9),
        ({"uniform": [0, 1]}, 0.95),
        ({"discrete": {1e-9: 0.7, 0.5: 0.28, 0.55: 0.02}}, 0.52),
    ],
)
def test_the_exceedance_curve_agrees_with_the_number(hep, limit):
    result = hrasim.simulate(one_step(hep), limits=limit)
    values, chances = plots.exceedance(result).lines[0].get_data()
    pyplot.close("all")

    assert np.interp(limit, values, chances) == pytest.approx(
        at(result, "p_exceed", limit=limit), rel=0.08
    )


def test_a_plus_or_minus_is_always_a_95_percent_interval():
    assert digits.with_error(0.5, 0.01) == "0.50 ± 0.02"


@pytest.mark.parametrize(
    ("hep", "ends"),
    [
        ({"uniform": [0, 0.2]}, [0, 0.2]),
        ({"beta": {"alpha": 50, "beta": 50}}, [0, 1]),
        ({"pert": [0.1, 0.2, 0.3]}, [0.1, 0.3]),
        ({"normal": {"mean": 0.5, "sd": 0.01, "min": 0.1, "max": 0.9}}, [0.1, 0.9]),
        ({"discrete": {0.1: 0.1, 0.2: 0.2, 0.3: 0.7}}, [0.1, 0.3]),
    ],
)
def test_the_unit_model_gives_a_bounded_number_its_ends(hep, ends):
    assert hrasim.UnitModel(one_step(hep))([[0], [1]]).ravel().tolist() == ends


def test_salibs_morris_sampler_works_on_the_unit_model():
    model = hrasim.UnitModel(
        cream(gate("serial", "low", {"uniform": [0, 0.3]}, {"uniform": [0.1, 0.2]}))
    )
    points = salib_sampling.sample(model.problem, 20, seed=1)

    assert salib_analysis.analyze(model.problem, points, model(points)[:, 0], seed=1)[
        "mu"
    ].tolist() == pytest.approx([0.3, 0.1])
    with pytest.warns(hrasim.StudyWarning, match="exactly 0 or 1 for hep/step.*no end"):
        hrasim.UnitModel(MILD)([[0.5], [1]])


def test_runs_on_two_threads_each_keep_their_own_warnings(monkeypatch):
    """Both are held inside `run` at once, which is when a shared filter would swallow a warning."""
    barrier, heard = threading.Barrier(2), []
    from hrasim.analyses import run

    ranked_cases = run._ranked_outputs

    def held(*arguments):
        barrier.wait(60)
        return ranked_cases(*arguments)

    def work(name):
        hrasim.run(cream([{"id": name, "hep": lognormal(0.5, 1)}]), 1000)

    monkeypatch.setattr(run, "_ranked_outputs", held)
    threads = [threading.Thread(target=work, args=(name,), name=name) for name in ("port", "stern")]
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        warnings.showwarning = lambda text, *_: heard.append(
            (threading.current_thread().name, str(text))
        )
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert [
            f for f in warnings.filters if f not in filters and f[2] is hrasim.StudyWarning
        ] == []

    assert sorted((name, f"'{name}'" in text) for name, text in heard if "capped" in text) == [
        ("port", True),
        ("stern", True),
    ]
