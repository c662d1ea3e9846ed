"""A toy analysis, of one folder and one line of the registry, appears everywhere."""

import json
import math
from pathlib import Path

import pytest
from support import command

import hrasim
from hrasim import analyses
from hrasim.analyses import plan
from hrasim.analyses.registry import ANALYSES, Analysis

STUDY = {"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]}
SPREAD = 1 / math.sqrt(3)  # of a uniform distribution that starts at 0
SENTENCE = "The standard deviation of moor is 0.6 times its mean."
CAPTION = "standard deviation over its mean."


@pytest.fixture
def toy(monkeypatch):
    """As if the folder were in hrasim/analyses/, and the line in its registry."""
    folders = [*analyses.__path__, str(Path(__file__).with_name("toy"))]
    monkeypatch.setattr(analyses, "__path__", folders)
    ANALYSES.append(Analysis("spread"))
    yield
    ANALYSES.pop()


@pytest.fixture
def study(tmp_path):
    hrasim.save_study(hrasim.load_study(STUDY), tmp_path / "study.yaml")
    return tmp_path / "study.yaml"


def test_it_is_in_a_run_with_its_terminal_text_saved_result_plots_and_report(toy, study, tmp_path):
    ran = command("run", study, "-n", 2000, "--threads", 1, "-o", tmp_path)
    saved = hrasim.open_result(tmp_path / "result.nc")
    report = (tmp_path / "report.html").read_text()

    assert ran.code == 0 and "Warning: A mean alone would mislead here." in ran.err
    assert SENTENCE in ran.out.partition("What drives it?")[0]
    assert saved["spread"]["spread"].item() == pytest.approx(SPREAD, rel=0.03)
    assert "wide-spread" in [note["code"] for note in json.loads(saved.attrs["notes"])]
    assert (tmp_path / "spread.png").exists()
    for text in ("The spread", SENTENCE, CAPTION, "SD over mean"):
        assert text in report


def test_it_has_a_verb_a_report_and_a_summary_of_its_own(toy, study, tmp_path):
    shown = command("spread", study, "-n", 5000, "--seed", 3, "-o", tmp_path / "spread.nc")
    reported = command("report", tmp_path / "spread.nc")
    as_json = json.loads(command("spread", tmp_path / "spread.nc", "--json").out)
    frame = hrasim.summary(hrasim.open_result(tmp_path / "spread.nc"))

    assert "Compare each output's spread" in command("--help").out
    assert "5,000 samples; seed 3" in shown.out and "SD over mean" in shown.out
    assert reported.code == 0 and CAPTION in (tmp_path / "report.html").read_text()
    assert as_json["data_vars"]["spread"]["data"] == [frame.loc["moor", "spread"]]


def test_the_plan_counts_it_and_says_when_it_is_left_out(toy, study, monkeypatch):
    with_it = json.loads(command("check", study, "--json").out)["operations"]
    with monkeypatch.context() as patch:
        patch.setattr(plan, "ANALYSES", ANALYSES[:-1])
        assert json.loads(command("check", study, "--json").out)["operations"] < with_it

    monkeypatch.setattr(plan, "ALLOWANCE", 1.0)
    assert "and the spreads. For the whole analysis" in command("check", study).out


def test_a_result_still_reports_where_one_of_its_analyses_is_unknown(toy, tmp_path):
    result = hrasim.run(hrasim.load_study(STUDY), 1000).drop_nodes(["sobol", "morris"])
    result["from_a_later_release"] = result["spread"]
    hrasim.write_report(result.drop_nodes("spread"), tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text()

    assert "This run has no ranking of factors" in report and SENTENCE not in report
