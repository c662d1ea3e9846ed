"""Warnings go by their codes and severities, and a tie by one rule."""

import json

import pytest
from scipy import stats
from support import DATA

import hrasim
from hrasim.analyses.views import Views
from hrasim.notes import Note, Severity
from hrasim.output.report.content import report_of
from hrasim.presentation.blocks import Paragraph
from hrasim.results.about import notes_of
from hrasim.results.values import Estimate, is_clearly_above

# A flat prior keeps 1 / (401 times the binomial's peak of 0.0399), or 6%, of its samples.
RARELY_KEPT = {
    "tasks": [{"id": "moor", "hep": {"uniform": [0, 1]}}],
    "evidence": [{"id": "drills", "output": "moor", "failures": 200, "trials": 400}],
}


def first_page_warnings(result):
    blocks = report_of(Views(result), []).sections[0].blocks
    return [b.text for b in blocks if isinstance(b, Paragraph) and b.style == "warning"]


@pytest.fixture(scope="module")
def run():
    with pytest.warns(hrasim.StudyWarning):
        return hrasim.run(hrasim.load_study(RARELY_KEPT), 10_000)


def test_few_samples_agreeing_with_the_evidence_is_grave_and_leads_the_first_page(run):
    by_code = {note.code: note for note in notes_of(run["bands"]) + notes_of(run["point"])}
    shown = first_page_warnings(run)

    assert by_code["few-samples-kept"].severity == Severity.GRAVE
    assert str(by_code["describes-prior"]) not in run.attrs["warnings"]
    assert shown[0] == str(by_code["few-samples-kept"])
    assert str(by_code["describes-prior"]) not in shown


def test_the_first_page_goes_by_severity_whatever_the_words(run):
    saved = [
        {"code": "a", "severity": "caution", "text": "Costs are ignored.", "place": ""},
        {"code": "b", "severity": "grave", "text": "All is well.", "place": "tasks"},
    ]
    reworded = run.copy()
    reworded.attrs = run.attrs | {
        "warnings": "Costs are ignored.\ntasks: All is well.",
        "notes": json.dumps(saved),
    }

    assert first_page_warnings(reworded) == ["tasks: All is well.", "Costs are ignored."]


def test_notes_survive_saving_and_match_the_warnings_line_for_line(run, tmp_path):
    hrasim.save_result(run, tmp_path / "run.nc")
    opened = hrasim.open_result(tmp_path / "run.nc")

    assert notes_of(opened) == notes_of(run)
    assert list(map(str, notes_of(opened))) == opened.attrs["warnings"].split("\n")
    assert "unclassified" not in {note.code for note in notes_of(opened)}


def test_each_warning_of_an_older_result_is_a_caution():
    older = hrasim.open_result(DATA / "format-1.nc")
    older.attrs["warnings"] = "One.\nTwo."

    assert "notes" not in older.attrs
    assert notes_of(older) == [Note("unclassified", Severity.CAUTION, t) for t in ("One.", "Two.")]


def test_a_note_on_one_value_of_a_sweep_keeps_its_code_and_severity():
    study = hrasim.load_study(
        {"quantities": {"a": {"uniform": [1, 2]}, "b": 1, "y": {"formula": "a * b"}}}
    )
    with pytest.warns(hrasim.StudyWarning):
        [note] = notes_of(hrasim.sweep(study, "quantities/b", [1, 2], 500))

    assert (note.code, note.severity) == ("few-samples", Severity.GRAVE)
    assert str(note).startswith("At 1: 500 samples")


@pytest.mark.parametrize("gap", [-12.0, 0.0, 9.7, 9.9, 13.0])
def test_a_tie_is_a_two_sided_z_test_at_five_percent(gap):
    """Errors of 3 and 4 give their difference an error of 5."""
    is_significant = stats.norm.sf(gap / 5) < 0.025

    assert is_clearly_above(Estimate(gap, 3.0), Estimate(0.0, 4.0)) == is_significant


def test_exact_values_tie_only_within_round_off():
    above, below = Estimate(1 + 1e-14, 0.0), Estimate(1.0, 0.0)

    assert is_clearly_above(above, below) and not is_clearly_above(above, below, round_off=1e-12)
