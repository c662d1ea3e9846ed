"""A result carries the settings that it was made with."""

import pytest
import xarray as xr
from intervals import misuse
from support import command, example

import hrasim

RERUNS = {
    "sobol": {"samples": 256, "seed": 3, "scale": "linear", "second_order": True,
              "outputs": "action", "scenarios": "en_time", "groups": {"n": "nominal/*"}},
    "morris": {"trajectories": 12, "scale": "linear", "groups": {"n": ["nominal/*"]}},
    "levers": {"samples": 500, "outputs": "action"},
    "rank_steps": {"samples": 500, "scenarios": "en_both"},
    "simulate": {"samples": 500, "quantiles": [0.3], "outputs": "action", "limits": 0.1},
}  # fmt: skip


@pytest.mark.parametrize("name", RERUNS)
def test_a_saved_result_runs_again_with_its_own_settings(name, tmp_path):
    analysis = getattr(hrasim, name)
    result = analysis(example("en-collision"), **RERUNS[name])
    hrasim.save_result(result, tmp_path / "r.nc")
    verb = name.removeprefix("rank_")

    assert command(verb, tmp_path / "r.nc", "-o", tmp_path / "again.nc").code == 0
    xr.testing.assert_identical(hrasim.open_result(tmp_path / "again.nc"), result)
    xr.testing.assert_identical(analysis(hrasim.load_study(result)), result)


def test_an_argument_wins_over_a_saved_setting_and_run_takes_none():
    study = hrasim.load_study(hrasim.sobol(misuse(0.5), 64, scale="linear"))

    assert [hrasim.sobol(study, 128).attrs[key] for key in ("samples", "scale")] == [128, "linear"]
    assert hrasim.run(study, 1000)["sobol"].attrs["scale"] == "log10"
