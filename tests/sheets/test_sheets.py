import csv
import datetime
import functools
import json
import re

import numpy as np
import pytest
from sheet_studies import SECTIONS, as_csv, as_xlsx, from_sheets, rows_of
from support import at, command, cream, example, refusal

import hrasim
from hrasim.examples import TEMPLATES

PRINTED = {
    "available_time": "Available time",
    "training": "Adequacy of training and experience",
    "procedures": "Availability of procedures/plans",
    "adequate_high_experience": "Adequate, high experience",
    "matching_capacity": "Matching current capacity",
    "day": "Day-time",
    "evening": "Night-time (1700-2400) (unadjusted)",
}


def mapped(rows, change, columns):
    return [
        rows[0],
        *(
            [change(c) if name in columns else c for name, c in zip(rows[0], row, strict=True)]
            for row in rows[1:]
        ),
    ]


def commas(rows):
    return mapped(rows, lambda cell: cell.replace(".", ","), {"epcs", "weight", "belief", "score"})


def percent_cells(sheet):
    for row in sheet.iter_rows(min_row=2):
        for heading, cell in zip(sheet[1], row, strict=True):
            if heading.value in ("belief", "weight"):
                cell.number_format = "0%"


def numeric_ids(sheet):
    """Stored as numbers, and formatted to show every digit that was typed."""
    for cell in sheet["A"]:
        if match := re.fullmatch(r"\d\.(\d+)", cell.value):
            cell.value, cell.number_format = float(cell.value), "0." + "0" * len(match[1])


def decorated(sheet):
    sheet.insert_rows(1, 3)
    sheet.insert_cols(1, 2)
    sheet["C1"] = "Survey of 2026"
    sheet.parent.create_sheet("Read me", 0)["A1"] = "Filled in on board"


ORDINARY = {
    "csv": as_csv,
    "xlsx": as_xlsx,
    "semicolons and decimal commas": lambda rows: as_csv(commas(rows), ";"),
    "quoted decimal commas": lambda rows: as_csv(commas(rows)),
    "tabs in UTF-16": lambda rows: as_csv(commas(rows), "\t", "utf-16", "\r\n"),
    "UTF-16 without a mark": lambda rows: as_csv(rows, encoding="utf-16-le"),
    "UTF-8 with a mark": lambda rows: as_csv(rows, encoding="utf-8-sig", newline="\r\n"),
    "old Mac line ends": lambda rows: as_csv(rows, newline="\r"),
    "Windows-1252 title rows": lambda rows: as_csv(
        [["Résumé – tâches; 2026"], [], *rows], encoding="cp1252"
    ),
    "a separator line": lambda rows: b"sep=;\r\n" + as_csv(rows, ";"),
    "everything quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "percentages": lambda rows: as_csv(
        mapped(rows, lambda c: f"{100 * float(c):g} %", {"belief", "weight"})
    ),
    "empty rows and columns": lambda rows: as_csv(
        [new for row in rows for new in (["", row[0], "", *row[1:], ""], ["", ""])]
    ),
    "stray spaces": lambda rows: as_csv([[f" {cell}\u00a0" for cell in row] for row in rows]),
    "headers in any case and order": lambda rows: as_csv(
        row[::-1] for row in [[c.upper().replace("_", " ") for c in rows[0]], *rows[1:]]
    ),
    "printed names": lambda rows: as_csv(
        [[PRINTED.get(cell, cell) for cell in row] for row in rows]
    ),
    "a column of notes": lambda rows: as_csv(
        [[*rows[0], "Notes"], *([*row, "seen, 1/3"] for row in rows[1:])]
    ),
    "cells formatted as percentages": lambda rows: as_xlsx(rows, percent_cells),
    "ids formatted as numbers": lambda rows: as_xlsx(rows, numeric_ids),
    "a decorated workbook": lambda rows: as_xlsx(rows, decorated),
}


def numbers(study):
    return hrasim.simulate(study, 600)[["point", "mean", "band"]]


@functools.cache
def from_yaml(name):
    return numbers(example(name))


@pytest.mark.parametrize("name", SECTIONS)
@pytest.mark.parametrize("way", ORDINARY)
def test_an_ordinary_sheet_gives_the_same_bits_as_yaml(tmp_path, name, way):
    study = from_sheets(name, tmp_path, ORDINARY[way])

    assert numbers(study).equals(from_yaml(name))
    if way.startswith("Windows-1252"):
        assert len(study.warnings) == len(SECTIONS[name])
        assert all("encoding: cp1252" in note for note in study.warnings)
    else:
        assert study.warnings == ()


def typed(row, column, text, **dialect):
    def save(rows):
        rows[row - 1][ord(column) - ord("A")] = text
        return as_csv(rows, **dialect)

    return save


def stored(cell, value):
    return lambda rows: as_xlsx(rows, lambda sheet: sheet.__setitem__(cell, value))


TASKS, GRADES, PANEL, SCORES = (
    "departure-tasks",
    "departure-comparisons",
    "shanghai-panel",
    "fishing-survey",
)
AMBIGUOUS = {
    "an id as a date": (
        TASKS,
        stored("A13", datetime.date(2026, 10, 1)),
        "sheet 'Sheet', row 13, column A",
        "into a date",
    ),
    "an id as a date in CSV": (TASKS, typed(13, "A", "01. Okt"), "row 13, column A", "into a date"),
    "1.10 as a second 1.1": (TASKS, stored("A13", 1.1), "row 13, column A", "typed as 1.10"),
    "1/3 as a date": (
        GRADES,
        stored("E2", datetime.date(2026, 1, 3)),
        "row 2, column E",
        "into a date",
    ),
    "1/3 as a date in CSV": (GRADES, typed(2, "E", "3-Jan"), "row 2, column E", "into a date"),
    "a formula with no value": (PANEL, stored("E3", "=1-E2"), "row 3, column E", "no saved value"),
    "an error value": (PANEL, stored("E3", "#DIV/0!"), "row 3, column E", "holds the error"),
    "nearly a CPC": (SCORES, typed(1, "B", "fatique"), "row 1, column B", "nearly 'fatigue'"),
    "a repeated column": (SCORES, typed(1, "C", "Fatigue"), "row 1, column C", "repeats column B"),
    "a missing parent": (
        TASKS,
        typed(4, "B", "brigde"),
        "row 4, column B",
        "Did you mean 'bridge'",
    ),
    "a loop": (TASKS, typed(2, "B", "1.1"), "column B", "form a loop"),
    "a bare decimal comma": (
        PANEL,
        lambda rows: as_csv(rows).replace(b"0.6\n", b"0,6\n", 1),
        "row 2, column F",
        "decimal comma",
    ),
    "a thousands separator": (
        SCORES,
        typed(2, "B", "1,000"),
        "row 2, column B",
        "thousands separator",
    ),
    "two weights": (PANEL, typed(3, "B", "0.5"), "row 3, column B", "Give an expert one weight"),
    "a belief given twice": (PANEL, typed(3, "D", "very_efficient"), "row 3, column D", "repeats"),
    "a misspelt level": (
        PANEL,
        typed(3, "D", "eficient"),
        "row 3, column D",
        "Did you mean 'efficient'",
    ),
    "an expert in another case": (
        PANEL,
        typed(3, "A", "Professor"),
        "row 3, column A",
        "nearly 'professor'",
    ),
    "a misspelt expert": (
        PANEL,
        typed(3, "A", "profesor"),
        "row 3, column A",
        "nearly 'professor'",
    ),
    "an empty cell": (PANEL, typed(3, "A", ""), "row 3, column A", "no expert"),
    "a score out of range": (SCORES, typed(3, "C", "110"), "row 3, column C", "not a score"),
    "a missing grade": (
        GRADES,
        lambda rows: as_csv(rows[:-1]),
        "row 27",
        "superintendent_2 gave no grade",
    ),
    "an open quote": (
        TASKS,
        lambda rows: as_csv(rows[:-1]) + b'"3.13,engine',
        "row 37",
        "quotation marks",
    ),
    "no header": (GRADES, lambda rows: as_csv(rows[1:]), "", "no header row"),
    "two fitting sheets": (
        SCORES,
        lambda rows: as_xlsx(rows, lambda s: s.parent.copy_worksheet(s)),
        "",
        "say which sheet",
    ),
    "a damaged workbook": (SCORES, lambda rows: as_xlsx(rows)[:2000], "", "damaged"),
}


@pytest.mark.parametrize(("sheet", "save", "place", "cause"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_an_ambiguous_sheet_names_its_cell_and_cause(tmp_path, sheet, save, place, cause):
    [name] = (name for name, sheets in SECTIONS.items() if sheet in sheets.values())

    message = refusal(from_sheets, name, tmp_path, save, sheet)

    assert sheet in message and place in message and cause in message


def test_steps_may_come_before_their_parents(tmp_path):
    study = from_sheets("departure", tmp_path, lambda rows: as_csv([rows[0], *rows[:0:-1]]))

    assert at(hrasim.evaluate(study), "point", "departure") == pytest.approx(0.149006, rel=1e-5)


def test_experts_may_name_a_pair_either_way_round(tmp_path):
    def turned(rows):
        rows[2][2:] = [rows[2][3], rows[2][2], f"1/{rows[2][4]}"]
        return as_csv(rows)

    assert numbers(from_sheets("departure", tmp_path, turned, GRADES)).equals(
        from_yaml("departure")
    )


def test_influence_may_be_square_matrices(tmp_path):
    def square(rows):
        cpcs = sorted({row[k] for row in rows[1:] for k in (1, 2)})
        scores = {tuple(row[:3]): row[3] for row in rows}
        cells = (
            [e, a, *(scores.get((e, a, b), "-" if a == b else "0") for b in cpcs)]
            for e in ("captain", "professor")
            for a in cpcs
        )
        return as_csv([["Expert", "From", *cpcs], *cells])

    assert numbers(from_sheets("shanghai", tmp_path, square, "shanghai-influence")).equals(
        from_yaml("shanghai")
    )


def test_a_survey_has_a_row_for_each_expert(tmp_path):
    (tmp_path / "survey.csv").write_text(
        "Respondent;Time of day;Age\nNone;Day-time;30\nNA;Night-time;41\n3;;52\n"
    )

    study = cream(experts={"file": tmp_path / "survey.csv"}, method={"pooling": "linear"})

    assert hrasim.evaluate(study)["pooled_belief"].sel(cpc="time_of_day").values[
        0
    ] == pytest.approx([1 / 3, 1 / 3])
    assert "row 1, column C: ignored the unknown column 'Age'" in study.warnings[0]


def test_a_cell_may_hold_a_belief_or_a_distribution(tmp_path):
    rows = [
        ["id", "failure", "hep", "time_of_day"],
        ["a", "I2", "", "day: 50% | night: 0,5"],
        ["b", "", "{uniform: [0, 0.2]}", ""],
    ]
    (tmp_path / "tasks.csv").write_bytes(as_csv(rows, ";"))

    point = hrasim.evaluate(cream({"file": tmp_path / "tasks.csv"}))["point"]

    np.testing.assert_allclose(point, [[0.01 * 10**0.075, 0.1]])


def test_an_override_reaches_into_a_sheet(tmp_path):
    study = from_sheets(
        "departure", tmp_path, overrides={"tasks/1.10/epcs/17": 0, "tasks/1.10/epcs/22": 0}
    )

    assert at(hrasim.evaluate(study), "point", "1.10") == 0.09


def test_a_sheet_is_found_beside_its_study_and_a_missing_one_is_named(tmp_path):
    (tmp_path / "study.json").write_text(
        json.dumps({"method": "heart", "tasks": {"file": "steps.csv"}})
    )

    assert "steps.csv' does not exist" in command("check", tmp_path / "study.json").err
    (tmp_path / "steps.csv").write_text("id,generic_task\na,E\n")
    assert command("check", tmp_path / "study.json").code == 0


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("template", TEMPLATES)
def test_each_blank_template_has_a_header_that_its_reader_knows(tmp_path, template, ending):
    assert command("init", f"{template}.{ending}", "-o", tmp_path).code == 0
    (tmp_path / "one.csv").write_text("expert\na\n")
    sheet = {"file": tmp_path / f"{template}.{ending}"}
    overrides = {
        "panel": {"experts": sheet},
        "survey": {"experts": sheet},
        "influence": {"experts": {"file": tmp_path / "one.csv", "influence": sheet}},
        "cpcs": {"method/cpcs": sheet},
        "failure-types": {"method/failure_types": sheet},
    }.get(template, {template: sheet})

    message = refusal(cream, overrides=overrides)

    assert "has 1 problem" in message and "no rows under its header" in message


def test_the_shipped_sheets_have_the_templates_columns():
    for template, sheet in [
        ("panel", PANEL),
        ("comparisons", GRADES),
        ("influence", "shanghai-influence"),
    ]:
        assert rows_of(sheet)[0] == list(TEMPLATES[template][1])


def test_data_sorted_above_the_header_gets_a_warning(tmp_path):
    study = from_sheets(
        "fishing-survey", tmp_path, lambda rows: as_csv([rows[1], rows[0], *rows[2:]])
    )

    assert "row 1: ignored a row above the header" in study.warnings[0]
