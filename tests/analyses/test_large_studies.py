"""The short cuts for large studies, against the long way round."""

import itertools

import numpy as np
import pytest
import xarray as xr
from SALib.analyze import morris as salib_analysis
from SALib.sample import morris as salib_sampling
from support import at, command, cream, example

import hrasim
from hrasim.analyses import plan
from hrasim.analyses.morris import trajectories
from hrasim.engine import incremental_evaluation
from hrasim.methods.cream.catalogue import published_catalogue
from hrasim.study.study import model_of

STEPS = [{"id": f"s{k}", "hep": {"uniform": [0, (k + 1) * 1e-5]}} for k in range(130)]
LINKED = [{"between": ["hep/s128", "hep/s129"], "correlation": 0.5}]


def wide(dependence="low", **keys):
    top = {"id": "top", "relation": "serial", "dependence": dependence, "steps": STEPS}
    return hrasim.load_study({"tasks": [top], **keys})


@pytest.mark.parametrize(
    ("analysis", "samples"), [("sobol", 1024), ("morris", 6), ("shapley", 1024)]
)
def test_working_out_only_what_a_factor_feeds_changes_no_bit(analysis, samples, monkeypatch):
    study, walkers = (
        wide(
            "none",
            correlations=LINKED,
            scenarios={"less": {"tasks": {"s3": {"hep": {"uniform": [0, 1e-3]}}}}},
        ),
        [],
    )
    monkeypatch.setattr(incremental_evaluation, "_SLOWDOWN_WITH_KEPT_ROWS", 1e-9)
    partial = incremental_evaluation._IncrementalEvaluator
    monkeypatch.setattr(
        incremental_evaluation,
        "_IncrementalEvaluator",
        lambda *arguments: walkers.append(1) or partial(*arguments),
    )
    short = getattr(hrasim, analysis)(study, samples)
    monkeypatch.setattr(incremental_evaluation, "_FEW_GROUPS", 10**6)
    count = len(walkers)
    xr.testing.assert_identical(short, getattr(hrasim, analysis)(study, samples))
    assert len(walkers) == count > 0


def test_many_factors_share_the_variance_of_a_sum_by_their_own():
    shares = np.arange(1, 131) ** 2 / (np.arange(1, 131) ** 2).sum()
    order = [f"hep/s{k}" for k in range(130)]
    for analysis, name in ((hrasim.sobol, "ST"), (hrasim.shapley, "shapley")):
        found = analysis(wide(), 8192, scale="linear")[name].squeeze().sel(factor=order)
        assert found.values == pytest.approx(shares, abs=0.006)


def test_a_long_chain_of_independent_steps_is_exact():
    exact = 1 - np.prod(1 - np.arange(1, 131) * 0.5e-5)
    assert at(hrasim.evaluate(wide("none")), "point", "top") == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("estimator", ["SALib", "hrasim"])
def test_trajectories_and_their_statistics_are_salibs(estimator):
    groups, size = [[0, 2], [1], [3]], trajectories.GRID
    problem = {"num_vars": 4, "names": list("abcd"), "bounds": [[0, 1]] * 4, "groups": list("xyxz")}
    steps = salib_sampling.sample(problem, 30, size, seed=np.random.default_rng(4))
    points = (np.rint(steps * (size - 1)) + 0.5) / size
    values = points[:, 0] * points[:, 1] + np.exp(points[:, 2] * points[:, 3])
    theirs = salib_analysis.analyze(
        problem, steps, values, num_levels=size, seed=np.random.default_rng(4)
    )

    paths = trajectories.draw([()] * 4, groups, 30, 4, estimator)
    ours = trajectories.statistics(values.reshape(1, 30, 4), paths, groups, 4, estimator)

    np.testing.assert_allclose(paths.ends, points.reshape(30, 4, 4)[:, [0, -1]].transpose(1, 2, 0))
    for name in ("mu_star", "mu_star_conf", "sigma", "mu"):
        part = slice(1 if name == "mu" else 0, None)
        np.testing.assert_allclose(
            ours[name][0][part], np.asarray(theirs[name])[part] * size / (size - 1)
        )


def test_many_shares_and_doubtful_effects_agree_with_every_combination():
    catalogue = published_catalogue("he")
    names = ["organisation", "mmi", "available_time", "training", "procedures"]
    levels = {name: catalogue.cpcs[name].levels for name in names}
    context = {name: {"share": dict.fromkeys(own, 1 / len(own))} for name, own in levels.items()}
    steps = [
        {"id": "a", "failure": "I1"},
        {"id": "b", "failure": "E2", "context": {"mmi": "tolerable"}},
    ]
    study = cream(
        [{"id": "top", "relation": "parallel", "dependence": "none", "steps": steps}],
        context,
        scenarios={
            "aid": {
                "effects": [
                    {"improve": "mmi", "probability": 0.3},
                    {"improve": "available_time", "probability": 0.6},
                ]
            }
        },
    )
    piis = {name: np.array(catalogue.columns["pii"][name]) for name in names}

    def outcome(better_mmi, more_time):
        heps = []
        for o, m, t, r, p in itertools.product(*(range(len(own)) for own in levels.values())):
            rest = (
                piis["organisation"][o]
                + piis["training"][r]
                + piis["procedures"][p]
                + piis["available_time"][max(t - more_time, 0)]
            )
            heps.append(
                [
                    n * 10 ** (0.25 * (rest + piis["mmi"][max(k - better_mmi, 0)]))
                    for n, k in ((0.02, m), (0.003, 2))
                ]
            )
        return np.minimum(heps, 1).prod(axis=1).mean(), float(np.max(heps) > 1)

    result = hrasim.simulate(study, 10_000)
    appeared = result["input_draws"].sel(scenario="aid").dropna("input").values.astype(int)
    table = np.array([[outcome(m, t) for m in (0, 1)] for t in (0, 1)])[appeared[0], appeared[1]]
    assert at(result, "point", "top") == pytest.approx(outcome(0, 0)[0], rel=1e-12)
    np.testing.assert_allclose(at(result, "draws", "top", "aid"), table[:, 0], rtol=1e-11)
    assert (
        0 < at(result, "capped", "a", "aid") == pytest.approx(table[:, 1].mean())
        and table[:, 1].mean() < 1
    )


@pytest.mark.parametrize("name", ["en-collision", "ropax-fsa", "shanghai", "departure"])
def test_nothing_is_cut_from_an_ordinary_study(name):
    assert not plan.plan(model_of(example(name)), 10**6).notes


@pytest.mark.parametrize("allowance", [2e8, 1.0])
def test_a_run_says_what_it_cut_and_still_reports(allowance, monkeypatch, tmp_path):
    monkeypatch.setattr(plan, "ALLOWANCE", allowance)
    hrasim.save_study(example("en-collision"), tmp_path / "study.yaml")
    checked = command("check", tmp_path / "study.yaml")
    ran = command("run", tmp_path / "study.yaml", "-n", 2000, "--no-plots", "-o", tmp_path)
    result = hrasim.open_result(tmp_path / "result.nc")

    assert ran.code == 0 and "The study is large" in ran.err and "The study is large" in checked.out
    assert result["bands"].attrs["samples"] == 2000 and (tmp_path / "report.html").exists()
    assert not list(tmp_path.glob("*.png"))
    assert "sobol" not in result if allowance == 1 else result["sobol"]["scenario"].size == 1


def test_an_analysis_that_fails_costs_no_other(monkeypatch):
    def failing(*arguments):
        raise MemoryError

    monkeypatch.setattr(trajectories, "grid_points", failing)
    result = hrasim.run(example("en-collision"), 2000)
    assert "morris" not in result and "steps" in result
    assert "lacks Morris screening" in result.attrs["warnings"]
