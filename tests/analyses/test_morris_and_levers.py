import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CONFIGS, at, command, cream, example, gate

import hrasim
from hrasim.analyses.morris.trajectories import grid_points


def test_a_linear_output_has_its_slopes_as_effects():
    study = cream(gate("serial", "low", {"uniform": [0, 0.3]}, {"uniform": [0, 0.1]}))
    result = hrasim.morris(study, scale="linear").squeeze()

    assert result["mu"].values == pytest.approx([0.3, 0.1])
    assert result["sigma"].values == pytest.approx([0, 0], abs=1e-12)


@given(st.lists(st.floats(1e-6, 1 - 1e-6).map(lambda cut: round(cut, 6)), max_size=19, unique=True))
def test_the_grid_reaches_every_level_and_stays_inside(cuts):
    points = grid_points(sorted(cuts), 20)

    assert set(np.searchsorted(sorted(cuts), points)) == set(range(len(cuts) + 1))
    assert points[0] > 0 and points[-1] < 1 and np.all(np.diff(points) >= 0)


def test_a_rare_level_of_a_single_factor_is_reached():
    result = hrasim.morris(cream(context={"time_of_day": {"day": 0.999, "night": 0.001}}))

    assert at(result, "mu_star", factor="time_of_day") > 0


def test_a_group_has_a_size_of_effect_but_no_sign():
    result = hrasim.morris(example("en-collision"), groups={"nominal": "nominal/*"})
    group = result.sel(factor="nominal")

    assert np.isfinite(result["mu_star"]).all() and (group["mu_star"] > 0).all()
    assert group["mu"].isnull().all() and group["sigma"].isnull().all()


def test_one_level_better_in_available_time_divides_the_papers_hep_by_five():
    result = hrasim.levers(example("en-paper"), outputs="evasive_action").sel(
        lever="available_time"
    )

    # Both factors of the top gate scale with 10**(PII / 4).
    assert result["mean"].values[0] == pytest.approx(
        1.875e-4 * 10 ** (np.array([-1.4, -1.4, 0, 1, 2.4]) / 2)
    )
    assert result["ratio_of_means"].sel(setting="better").item() == pytest.approx(5.01, abs=0.005)


def test_levers_use_the_same_random_numbers_as_a_scenario():
    study = example("en-collision")
    levers = hrasim.levers(study, 20_000)["mean"].sel(lever="training").squeeze()
    bands = hrasim.simulate(study, 20_000)

    for setting, scenario in [("as_is", "baseline"), ("better", "en_training")]:
        assert levers.sel(setting=setting).item() == at(
            bands, "mean", "collision_per_year", scenario
        )


def test_a_lever_on_a_scale_moves_halfway_to_its_end():
    task = {"id": "step", "generic_task": "E", "epcs": {2: 0.4}}
    heart = hrasim.levers(hrasim.load_study({"method": "heart", "tasks": [task]}))
    anchors = [{"sli": 0, "hep": 1}, {"sli": 1, "hep": 1e-5}]
    method = {"name": "slim", "factors": {"skill": 1}, "anchors": anchors}
    slim = hrasim.levers(
        hrasim.load_study({"method": method, "tasks": [{"id": "a", "context": {"skill": 0.4}}]})
    )

    assert heart["mean"].values.ravel() == pytest.approx(
        0.02 * (1 + 10 * np.array([0, 0.2, 0.4, 0.7, 1]))
    )
    assert slim["mean"].values.ravel() == pytest.approx(1e-5 ** np.array([1, 0.7, 0.4, 0.2, 0]))


def test_run_ranks_by_levers_where_nothing_is_uncertain(tmp_path):
    ran = command("run", CONFIGS / "en-paper.yaml", "-o", tmp_path)

    assert "no uncertain factor acts on the output. Levers rank the conditions." in ran.out
    assert "Available time. One step divides the mean by 5.01." in ran.out
    assert (tmp_path / "ranking.png").read_bytes() == (tmp_path / "levers.png").read_bytes()
