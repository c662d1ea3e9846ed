"""A part that only declares its keys gets its place in a workbook, whatever shape they have."""

import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

STUDY = {
    "format": 1,
    "title": "Every shape",
    "tasks": [{"id": "moor", "hep": 0.01}],
    "accidents": {
        "contact": {"task": "moor", "exposures_per_year": 9, "outcomes": {"dent": {"loss": 5}}}
    },
    "economics": {"years": 25},
    "run": {"seed": 7, "samples": 1000},
    "fuel": {"years": 3, "seed": "1.10", "price": {"low": {"uniform": [1, 2]}}},
    "samples": 12,
    "barriers": {
        "fender": {
            "name": "a: b | c",
            "failure": {"uniform": [0.1, 0.2]},
            "tasks": ["moor"],
            "price": {"high": 4},
            "outcomes": {"holds": {"share": 0.9}, "bursts": {}},
            "notes": "Worn",
        },
        "tug/aft": {},
    },
    "drills": [
        {"id": "fire", "held": "2026-05-01", "scores": [3]},
        {"id": "1.10", "scores": [1, 2]},
    ],
    "legs": [{"port": "Oslo", "miles": 80}, {"port": "Kiel"}],
    "detours": [{"port": "Hull"}, {"port": "Cork", "stops": [{"low": 1}]}],
    "changes": {"crew": 2},
    "distances": {"Oslo": {"Kiel": 355}},
    "scenarios": {
        "refit": {
            "fuel": {"grade": "gas"},
            "samples": 13,
            "barriers": {"fender": {"failure": 0.05}},
            "delay": 2,
            "refits": [{"port": "Gdansk"}],
        }
    },
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The workbook, and the study and warnings that were read back from it."""
    folder = tmp_path_factory.mktemp("shapes")
    (folder / "study.json").write_text(json.dumps(STUDY))
    script = Path(__file__).with_name("part_of_every_shape.py")
    arguments = [sys.executable, script, folder / "study.json", folder / "study.xlsx"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return openpyxl.load_workbook(folder / "study.xlsx"), *json.loads(done.stdout)


@pytest.fixture
def book(saved):
    return saved[0]


def filled_rows(sheet):
    header, *rows = sheet.values
    return [
        {name: cell for name, cell in zip(header, row, strict=True) if cell is not None}
        for row in rows
    ]


def settings_in(sheet):
    return {row["setting"]: row["value"] for row in filled_rows(sheet) if "value" in row}


def offered(book, sheet, cell):
    rules = [rule for rule in book[sheet].data_validations.dataValidation if cell in rule]
    return [
        word.value
        for rule in rules
        for _, cells in book.defined_names[rule.formula1].destinations
        for [word] in book["Lists"][cells]
    ]


def test_every_shape_goes_there_and_back(saved):
    _, study, warnings = saved
    assert study == STUDY
    assert not [warning for warning in warnings if "sheet" in warning]


def test_named_things_and_lists_get_sheets(book):
    assert filled_rows(book["Barriers"]) == [
        {
            "barrier": "fender",
            "name": "a: b | c",
            "failure": "uniform 0.1 to 0.2",
            "tasks": "moor",
            "high_price": 4,
        },
        {"barrier": "tug/aft"},
    ]
    assert [row["drill"] for row in filled_rows(book["Drills"])] == ["fire", "1.10"]
    assert filled_rows(book["Legs"]) == [{"port": "Oslo", "miles": 80}, {"port": "Kiel"}]


def test_a_new_key_takes_no_name_that_saved_workbooks_use(book):
    assert filled_rows(book["Outcomes"]) == [{"accident": "contact", "outcome": "dent", "loss": 5}]
    assert filled_rows(book["Barriers outcomes"]) == [
        {"barrier": "fender", "ending": "holds", "share": 0.9},
        {"barrier": "fender", "ending": "bursts"},
    ]
    assert filled_rows(book["Study changes"]) == [{"change": "crew", "value": 2}]
    expected = {"years": 25, "fuel/years": 3, "seed": 7, "fuel/seed": "1.10"}
    expected |= {"samples": 1000, "/samples": 12}
    assert settings_in(book["Study"]).items() >= expected.items()


def test_what_no_sheet_holds_goes_by_path(book):
    expected = {
        "barriers/fender/notes": "Worn",
        "drills/fire/scores/#1": 3,
        "detours/#2/port": "Cork",
        "distances/Oslo/Kiel": 355,
    }
    assert settings_in(book["Study"]).items() >= expected.items()
    assert not filled_rows(
        book["Detours"]
    )  # Rows without ids could be sorted away from their rest.


def test_a_scenario_has_changes_columns_and_sheets(book):
    assert settings_in(book["Changes"]) == {
        "fuel/grade": "gas",
        "samples": 13,
        "barriers/fender/failure": 0.05,
    }
    assert filled_rows(book["Scenarios"]) == [{"scenario": "refit", "delay": 2}]
    assert filled_rows(book["Refits"]) == [{"scenario": "refit", "port": "Gdansk"}]


def test_notes_and_lists_are_those_that_the_keys_declare(book):
    headers = {cell.value: cell for cell in book["Barriers"][1]}
    assert headers["failure"].comment.text == "The chance that it fails."
    assert offered(book, "Barriers", headers["mode"].offset(1).coordinate) == ["active", "passive"]
    assert not offered(book, "Barriers", headers["name"].offset(1).coordinate)
    assert ("Barriers", "What stops an accident.") in book["Read me"].values
    rows = {setting.value: (value, note) for setting, value, note in book["Study"].rows}
    assert rows["fuel/years"][1].value == "How long the contract runs."
    assert offered(book, "Study", rows["fuel/grade"][0].coordinate) == ["diesel", "gas"]
