"""A workbook's Judgements and Influence go through the readers of surveys and matrices."""

import json

import openpyxl
import pytest
from support import refusal

import hrasim
from hrasim.study.study import model_of

SHEETS = {
    "Method": [
        ["setting", "value"],
        ["name", "cream-extended"],
        ["cpcs", "hollnagel"],
        ["influence", "dematel"],
    ],
    "Tasks": [["id", "failure"], ["moor", "E1"]],
    "Conditions": [["condition", "level"], ["others", "neutral"]],
    "Influence": [["expert", "from", "mmi"], ["Ann", "training", 2]],
}


@pytest.fixture
def load(tmp_path):
    def with_sheets(**sheets):
        book = openpyxl.Workbook()
        for name, rows in (SHEETS | sheets).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "study.xlsx")
        return hrasim.load_study(tmp_path / "study.xlsx")

    return with_sheets


def experts_of(study):
    return json.loads(model_of(study).document)["experts"]


def test_an_expert_may_answer_on_several_rows_but_each_question_once(load):
    rows = [["respondent", "mmi", "training"], ["Ann", "adequate"], ["Ann", None, "inadequate"]]
    [expert] = experts_of(load(Judgements=rows))
    assert expert["context"] == {"mmi": "adequate", "training": "inadequate"}
    assert "row 4, column B: this repeats" in refusal(
        load, Judgements=[*rows, ["Ann", "tolerable"]]
    )


def test_two_spellings_of_an_expert_warn_as_in_a_survey(load):
    study = load(Judgements=[["expert", "mmi"], ["Ann", "adequate"], ["ann", "tolerable"]])
    assert any("counted as two experts" in warning for warning in study.warnings)


def test_an_expert_called_consensus_keeps_every_row_of_a_matrix(load):
    rows = [["name", "from", "mmi", "training"], ["Consensus", "training", 2]]
    [expert] = experts_of(load(Influence=[*rows, ["Consensus", "mmi", None, 1]]))
    assert expert["influence"] == {"training": {"mmi": 2}, "mmi": {"training": 1}}


@pytest.mark.parametrize(("score", "warns"), [(1, False), (0, True)])
def test_a_blank_score_warns_only_beside_zeros(load, score, warns):
    rows = [["expert", "from", "mmi", "procedures"], ["Ann", "training", 2]]
    study = load(Influence=[*rows, ["Ann", "organisation", score, 3]])
    assert any("a blank score" in warning for warning in study.warnings) == warns


def test_advice_names_no_key_that_a_workbook_lacks(load):
    study = load(Experts=[["expert", "ship"], ["Ann", "Ro-pax"]])
    [warning] = [warning for warning in study.warnings if "'ship'" in warning]
    assert warning.endswith("Rename it, or call it notes.")
    assert refusal(load, Effects=[["improve"], ["mmi"]]).endswith("Add a column for each.")
