"""Scrambled Sobol' points, and the errors that their scrambles give."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import at, command, example, lognormal, refusal

import hrasim
from hrasim.analyses.simulate.sobol_dimensions import column_order
from hrasim.engine.program_runner import ProgramRunner
from hrasim.engine.sample_points import SamplePoints
from hrasim.study.study import model_of
from hrasim.symbolic.graph import Graph
from hrasim.symbolic.program import assemble

NAMES = tuple(f"c{k:03}" for k in range(120))


def points(seed=0, scramble=0, first=0, size=2048):
    graph = Graph()
    machine = ProgramRunner(assemble(graph, list(map(graph.unit, NAMES))), size)
    return machine.sample(SamplePoints(seed, NAMES), (scramble << 32) + first, size)


def test_each_column_is_a_nested_scramble_of_scipys_sequence():
    """Two points share exactly the leading digits that they shared before it."""
    gray = np.arange(2048) ^ np.arange(2048) >> 1
    plain = (stats.qmc.Sobol(120, scramble=False).random(2048).T * 2**30).astype(int)
    ours = (points()[:, gray] * 2**30).astype(int)
    others = np.random.default_rng(0).permutation(2048)
    assert np.array_equal(*(np.frexp(own ^ own[:, others])[1] for own in (plain, ours)))


def test_far_along_the_sequence_each_column_still_fills_every_cell():
    cells = np.sort((points(first=2**31 + 4096) * 2048).astype(int), axis=1)
    assert (cells == np.arange(2048)).all()


def test_scrambles_seeds_and_columns_are_independent():
    firsts = np.array([points(seed, k, size=512)[:, 5] for seed in range(4) for k in range(16)])
    assert stats.kstest(firsts.ravel(), "uniform").pvalue > 0.01
    assert abs(np.corrcoef(firsts[1:].ravel(), firsts[:-1].ravel())[0, 1]) < 0.04


def test_the_columns_that_matter_come_first():
    quantities = {
        "a": {"uniform": [0, 1]},
        "b": {"uniform": [0, 9]},
        "c": {"uniform": [0, 3]},
        "y": {"formula": "a + b + c"},
    }
    assert column_order(model_of(hrasim.load_study({"quantities": quantities}))) == tuple(
        f"quantities/{n}" for n in "bca"
    )


def simulated(study, samples=70_001, **keys):
    return hrasim.simulate(study, samples, sampler="sobol", **keys)


def test_errors_are_far_smaller_and_still_cover():
    steps = [{"id": name, "hep": lognormal(0.01, 0.5)} for name in "ab"]
    study = hrasim.load_study(
        {"tasks": [{"id": "step", "relation": "parallel", "dependence": "none", "steps": steps}]}
    )
    law, scores = stats.lognorm(0.5 * 2**0.5, scale=1e-4), []
    for seed in range(30):
        found = simulated(study, 2**15, seed=seed, outputs="step", quantiles=[0.7], limits=2e-4)
        truths = {"mean": law.mean(), "band": law.ppf(0.7), "p_exceed": law.sf(2e-4)}
        scores.append(
            [
                (found[name].item() - own) / found[f"{name}_se"].item()
                for name, own in truths.items()
            ]
        )
    plain = hrasim.simulate(study, 2**15, outputs="step", quantiles=[0.7], limits=2e-4)
    assert ((np.abs(scores) < 1.96).mean(axis=0) >= 0.85).all()
    # The error of a mean allows for a tail that no point has reached, so it errs on the safe side.
    assert (np.std(scores, axis=0) > [0.25, 0.5, 0.5]).all()
    assert all(found[f"{name}_se"].item() < plain[f"{name}_se"].item() / 2 for name in truths)


@pytest.mark.parametrize("name", ["en-operations", "ropax-fsa"])
def test_it_agrees_with_random_points_and_threads_change_no_bit(name):
    outputs = example(name).headline
    one, plain = (
        simulated(example(name), threads=1, outputs=outputs),
        hrasim.simulate(example(name), 200_000, outputs=outputs, sampler="random"),
    )
    xr.testing.assert_identical(one, simulated(example(name), threads=3, outputs=outputs))
    for key in ("mean", "ratio_of_means", "band"):
        assert (
            abs(one[key] - plain[key]) <= 4.5 * np.hypot(one[f"{key}_se"], plain[f"{key}_se"])
        ).all()


def test_asking_for_other_outputs_or_adding_a_scenario_changes_no_baseline():
    study = example("en-collision")
    more = hrasim.load_study(
        hrasim.evaluate(study),
        {"scenarios/new": {"effects": [{"improve": "mmi", "probability": 0.5}]}},
    )
    assert at(simulated(study), "mean", "evasive_action") == at(
        simulated(more, outputs="evasive_action"), "mean", "evasive_action"
    )


def test_rtol_stops_at_a_power_of_two_with_the_result_of_one_run():
    found = simulated(example("departure"), None, outputs="departure", rtol=3e-4)
    samples = found.attrs["samples"]
    assert samples > 2**17 and samples.bit_count() == 1
    xr.testing.assert_equal(found, simulated(example("departure"), samples, outputs="departure"))


def test_a_saved_result_runs_again_with_its_sampler(tmp_path):
    hrasim.save_study(example("en-collision"), tmp_path / "study.yaml")
    assert (
        "Sobol' points"
        in command(
            "simulate",
            tmp_path / "study.yaml",
            "-n",
            5000,
            "--sampler",
            "sobol",
            "-o",
            tmp_path / "r.nc",
        ).out
    )
    saved = hrasim.open_result(tmp_path / "r.nc")
    xr.testing.assert_equal(saved, hrasim.simulate(hrasim.load_study(saved)))
    swept = hrasim.sweep(hrasim.load_study(saved), "method/slope", [0.25])
    assert at(swept, "mean", "collision_per_year") == at(saved, "mean", "collision_per_year")


def test_bad_arguments_are_refused():
    assert "sobol" in refusal(hrasim.simulate, example("departure"), sampler="sobel")
    assert "at most 6.9e+10" in refusal(simulated, example("departure"), 1e11)
