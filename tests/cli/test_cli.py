import csv
import json
import subprocess
import sys

import pytest
from support import CONFIGS, at, command

import hrasim


def test_run_answers_the_three_questions_and_writes_its_files(tmp_path):
    ran = command(
        "run", CONFIGS / "en-collision.yaml", "-o", tmp_path, "--samples", "1e5", "--explain"
    )
    result = hrasim.open_result(tmp_path / "result.nc")
    rows = list(csv.DictReader((tmp_path / "summary.csv").read_text().splitlines()))

    assert ran.code == 0
    assert "uncertainty in “Collision per year” are Available time (0.21" in ran.out
    assert "“EN does both” takes the mean of “Collision per year”" in ran.out
    assert "Warning: A probability passed 1" in ran.err
    assert (result["bands"].attrs["samples"], result["sobol"].attrs["samples"]) == (10**5, 2**14)
    assert float(rows[-1]["band_0.95"]) == at(
        result["bands"], "band", "collision_per_year", "en_both", quantile=0.95
    )
    for plot in ("bands", "ranking", "scenarios"):
        assert (tmp_path / f"{plot}.png").read_bytes().startswith(b"\x89PNG")


def test_set_takes_values_as_the_study_file_does():
    setting = "collision/target_ship={uniform: [0, 1e-2]}"
    ran = command("evaluate", CONFIGS / "en-paper.yaml", "--set", setting, "--json")

    point = json.loads(ran.out)["data_vars"]["point"]["data"]
    assert point[0][-2] == pytest.approx(1.875e-4 * 5e-3)


@pytest.mark.parametrize(
    "arguments", [["--set", "nothing"], ["--samples", "many"], ["--sample", "5"]]
)
def test_bad_options_exit_with_2(arguments):
    ran = command("simulate", CONFIGS / "en-paper.yaml", *arguments)

    assert (ran.code, ran.out) == (2, "")
    assert arguments[0].strip("-") in ran.err


def test_the_package_runs_as_a_module():
    ran = subprocess.run(
        [sys.executable, "-m", "hrasim", "check", CONFIGS / "lifeboat.yaml"],
        capture_output=True,
        text=True,
    )

    assert "is valid (outputs: 35, scenarios: 1)" in ran.stdout
