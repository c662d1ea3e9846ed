"""Shapley effects against closed forms, and against their definition."""

import itertools

import numpy as np
import pytest
from closed_forms import CASES, SHAPLEY_CASES, correlated_normals
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CONFIGS, command, example

import hrasim


def assert_within_intervals(result, expected):
    """Twice a 95% interval, so that no seed fails by chance."""
    effects, conf = (result[name].values.ravel() for name in ("shapley", "shapley_conf"))
    assert (np.abs(effects - expected) <= 2 * conf + 1e-6).all() and conf.max() < 0.03
    assert effects.sum() == pytest.approx(1)


@pytest.mark.parametrize("name", SHAPLEY_CASES)
def test_closed_forms(name):
    case, effects = SHAPLEY_CASES[name]
    assert_within_intervals(hrasim.shapley(correlated_normals(*case), scale="linear"), effects)


def of_a_sum(matrix, players):
    """By the definition, over every order, for a sum of normals."""

    def explained(known):
        across = matrix[known].sum(axis=1)
        return across @ np.linalg.pinv(matrix[np.ix_(known, known)]) @ across if known else 0

    effects = np.zeros(len(players))
    for order in itertools.permutations(range(len(players))):
        known = []
        for player in order:
            effects[player] += explained(known + players[player]) - explained(known)
            known += players[player]
    return effects / effects.sum()


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([3, 9]), st.booleans())
def test_a_sum_under_any_matrix_with_or_without_a_group(seed, observations, is_grouped):
    matrix = np.corrcoef(np.random.default_rng(seed).normal(size=(4, observations)))
    quantities = {f"x{k}": {"normal": {"mean": 0, "sd": 1}} for k in range(4)}
    pairs = [
        {"between": [f"quantities/x{i}", f"quantities/x{j}"], "correlation": matrix[i, j]}
        for i, j in itertools.combinations(range(4), 2)
    ]
    data = {
        "quantities": quantities | {"y": {"formula": "x0 + x1 + x2 + x3"}},
        "correlations": pairs,
    }
    groups = {"a group": "quantities/x[01]"} if is_grouped else None
    players = [[0, 1], [2], [3]] if is_grouped else [[0], [1], [2], [3]]

    result = hrasim.shapley(hrasim.load_study(data), scale="linear", groups=groups)

    expected = of_a_sum(matrix, players)
    assert (np.abs(result["shapley"] - expected) <= 2.5 * result["shapley_conf"] + 1e-6).all()


@pytest.mark.parametrize(("case", "scale"), CASES)
def test_with_no_correlation_an_effect_lies_between_the_exact_sobol_indices(case, scale):
    study, first, total = case(scale)
    result = hrasim.shapley(study, scale=scale).squeeze()
    effects, slack = result["shapley"].values, 2 * result["shapley_conf"].values

    assert (first - slack <= effects).all() and (effects <= total + slack).all()


def test_and_between_the_estimated_ones_of_an_example():
    study = example("en-collision")
    ours, theirs = (f(study, scenarios="baseline") for f in (hrasim.shapley, hrasim.sobol))
    slack = 1.5 * (ours["shapley_conf"] + theirs["S1_conf"] + theirs["ST_conf"])

    assert (theirs["S1"] - slack <= ours["shapley"]).all()
    assert (ours["shapley"] <= theirs["ST"] + slack).all()


def test_run_ranks_linked_cpcs_apart_and_the_verb_runs_a_saved_result(tmp_path):
    linked = "correlations=[{between: cpcs, correlation: 0.3}]"
    ran = command(
        "run",
        CONFIGS / "en-collision.yaml",
        "--set",
        linked,
        "-n",
        2000,
        "-o",
        tmp_path,
        "--explain",
    )
    saved = hrasim.open_result(tmp_path / "result.nc")
    again = command("shapley", tmp_path / "result.nc", "--scenarios", "baseline")

    assert "These are Shapley effects" in ran.out and "The CPCs that add most" in ran.out
    assert saved["shapley"]["shapley_conf"].max() < 0.03
    assert (tmp_path / "shapley.png").exists()
    assert "Both at their worst" in (tmp_path / "report.html").read_text()
    assert again.code == 0 and "Shapley effects: Collision per year" in again.out
