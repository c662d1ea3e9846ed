"""A whole study as one workbook, there and back."""

import json
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest
import xarray as xr
from generated import KINDS, studies
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, at, command, cream, example, refusal

import hrasim
from hrasim.sheets.cells import Values
from hrasim.study.study import model_of


def assert_same(one, other):
    xr.testing.assert_equal(
        *(hrasim.simulate(own, 600 + 2000 * bool(model_of(own).evidence)) for own in (one, other))
    )
    assert one.title == other.title


def written(study, folder):
    hrasim.save_study(study, folder / "study.xlsx", overwrite=True)
    return folder / "study.xlsx"


@pytest.fixture(scope="module")
def workbooks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    for name in EXAMPLES:
        assert command("init", name, "--xlsx", "-o", folder).code == 0
    return folder


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_goes_there_and_back_with_no_braces_and_no_new_warning(name, workbooks):
    study = hrasim.load_study(workbooks / f"{name}.xlsx")
    assert_same(study, example(name))
    assert len(study.warnings) <= len(example(name).warnings)
    book = openpyxl.load_workbook(workbooks / f"{name}.xlsx")
    assert not [cell for sheet in book for row in sheet.values for cell in row if "{" in str(cell)]
    for variant, theirs in zip(
        model_of(study).variants, model_of(example(name)).variants, strict=True
    ):
        assert_same(
            hrasim.load_study(study, variant.overrides),
            hrasim.load_study(example(name), theirs.overrides),
        )


@pytest.mark.skipif(not shutil.which("localc"), reason="LibreOffice is not on the path")
def test_libreoffice_may_open_and_save_each(workbooks, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            "xlsx",
            "--outdir",
            tmp_path,
            *workbooks.glob("*.xlsx"),
        ],
        check=True,
        capture_output=True,
    )
    for name in EXAMPLES:
        assert_same(hrasim.load_study(tmp_path / f"{name}.xlsx"), example(name))


@pytest.mark.parametrize(
    "name", ["ropax-fsa", "shanghai", "departure", "fishing-survey", "two-methods"]
)
def test_title_rows_empty_rows_and_another_order_of_columns(name, workbooks, tmp_path):
    book = openpyxl.Workbook()
    for sheet in openpyxl.load_workbook(workbooks / f"{name}.xlsx"):
        copy = book.create_sheet(sheet.title.upper())
        for row in [["Our fleet, draft of May"], []]:
            copy.append(row)
        for number, row in enumerate(sheet.values):
            copy.append(row[::-1])
            if number % 3 == 2:
                copy.append([])
    book.save(tmp_path / "moved.xlsx")
    assert_same(hrasim.load_study(tmp_path / "moved.xlsx"), example(name))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(source=st.data())
def test_generated_studies_go_there_and_back(kind, source, tmp_path_factory):
    study = hrasim.load_study(source.draw(studies(kind)))
    assert_same(study, hrasim.load_study(written(study, tmp_path_factory.mktemp("generated"))))


def test_the_keys_that_change_no_number_come_back_as_text(tmp_path):
    odd = '=1+1 | a: b, {c} "d"'
    data = {
        "title": odd,
        "about": {"author": "A. Ng", "organisation": "1.10", "date": "2026-05-01", "purpose": odd},
        "method": {"name": "cream-extended", "slope": 0.3},
        "experts": [{"id": "a/b", "source": odd, "context": {"mmi": "adequate"}}],
        "context": {"others": "neutral"},
        "tasks": [{"id": "1.10", "title": odd, "failure": "O1", "source": "2020-01-01"}],
        "quantities": {"title": {"value": 0.1 + 0.2, "source": odd, "unit": "1/h"}},
        "evidence": [{"id": "e", "output": "1.10", "failures": 0, "trials": 1, "source": odd}],
        "scenarios": {"s": {"source": odd, "effects": [{"improve": "mmi", "source": odd}]}},
        "variants": {
            "v": {
                "title": odd,
                "set": {"method/slope": None, "tasks/1.10/failure": {"O1": 0.5, "O2": 0.5}},
            }
        },
        "sources": {"context/others": odd, "method/slope": odd},
        "run": {"seed": 2**62 + 1, "limits": [0.5]},
    }
    study = hrasim.load_study(written(hrasim.load_study(data), tmp_path))
    back = json.loads(model_of(study).document)
    assert back == data | {"format": 1} and not study.warnings


def test_own_tables_get_sheets_of_their_own(tmp_path):
    rows = [
        {"code": "X1", "name": "Slip", "nominal": 0.004},
        {"code": "X2", "name": "Lapse", "nominal": 0.02},
    ]
    study = cream(
        [{"id": "step", "failure": "X2"}], method={"failure_types": {"name": "Ours", "rows": rows}}
    )
    assert "Table 1" in openpyxl.load_workbook(written(study, tmp_path)).sheetnames
    assert at(
        hrasim.evaluate(hrasim.load_study(tmp_path / "study.xlsx")), "point"
    ) == pytest.approx(0.02)


def test_a_study_that_a_workbook_would_change_is_refused(tmp_path):
    steps = [{"id": "-", "hep": 0.1}, {"same_as": "-"}]  # In a sheet, a dash is an empty cell.
    top = {"id": "a", "relation": "serial", "dependence": "none", "steps": steps}
    study = hrasim.load_study({"tasks": [top]})
    assert "none was written" in refusal(written, study, tmp_path) and not list(tmp_path.iterdir())


@pytest.fixture
def blank(tmp_path):
    command("init", "study", "--xlsx", "-o", tmp_path)

    def filled(**sheets):
        book = openpyxl.load_workbook(tmp_path / "study.xlsx")
        for name, rows in sheets.items():
            sheet = book[name] if name in book else book.create_sheet(name)
            for row in rows:
                sheet.append(
                    [row.get(cell.value) for cell in sheet[1]] if isinstance(row, dict) else row
                )
        book.save(tmp_path / "filled.xlsx")
        return hrasim.load_study(tmp_path / "filled.xlsx")

    return filled


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Conditions": [["training", "adeqate"]]}, "sheet 'Conditions', row 3, column B"),
        ({"Conditions": [["others", "unknown"]]}, "also given at sheet 'Conditions', row 2"),
        (
            {"Conditions": [{"condition": "mmi", "level": "adequate", "task": "9"}]},
            "unknown task '9'",
        ),
        ({"Conditions": [["training"]]}, "sheet 'Conditions', row 3, column B"),
        (
            {"Experts": [["Ann"]], "Judgements": [{"expert": "Anne", "mmi": "adequate"}]},
            "unknown expert 'Anne'",
        ),
        ({"Experts": [["Ann"], ["Ann"]]}, "Keep one row"),
        (
            {"Effects": [{"scenario": "aid", "improve": "mmi", "probability": 1.5}]},
            "sheet 'Effects', row 2, column G",
        ),
        ({"Tasks": [{"id": "2", "parent": "task", "hep": "uniform 0.1"}]}, "sheet 'Tasks', row 4"),
        ({"Study": [["sampels", 100]]}, "sheet 'Study', row 34"),
        ({"Efects": [["scenario"]]}, "nearly 'Effects'"),
    ],
)
def test_an_error_names_its_sheet_and_cell(blank, sheets, words):
    assert words in refusal(blank, **sheets)


def test_every_column_has_a_note_and_levels_have_lists(workbooks):
    book = openpyxl.load_workbook(workbooks / "ropax-fsa.xlsx")
    assert all(
        cell.comment.text and "own table" not in cell.comment.text
        for sheet in book.worksheets[1:-1]
        for cell in sheet[1]
    )

    def offered(sheet, column):
        [cell] = (own.offset(1) for own in book[sheet][1] if own.value == column)
        [rule] = (
            own for own in book[sheet].data_validations.dataValidation if cell.coordinate in own
        )
        [(_, cells)] = book.defined_names[rule.formula1].destinations
        return [own.value for [own] in book["Lists"][cells]]

    assert "O3" in offered("Tasks", "failure") and "night" in offered("Judgements", "time_of_day")
    assert "spar-h" in offered("Method", "value")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Uniform from 0,1 to 0,3", {"uniform": [0.1, 0.3]}),
        ("triangular(1; 2; 4)", {"triangular": [1, 2, 4]}),
        ("lognormal median 0.01 and EF 3", {"lognormal": {"median": 0.01, "error_factor": 3}}),
        ("normal: 0.6 | adequate: 0.4", {"normal": 0.6, "adequate": 0.4}),
        ("17: pert 0.1, 0.2, 0.4 | 2: 1", {"17": {"pert": [0.1, 0.2, 0.4]}, "2": 1}),
        ("share day: 0.6 | night: 0.4", {"share": {"day": 0.6, "night": 0.4}}),
        ("formula min(a, b)", {"formula": "min(a, b)"}),
        ("Normal (as usual)", "Normal (as usual)"),
    ],
)
def test_phrases(text, value):
    assert Values([text], False).parse(text) == value


def test_a_dataframe_stands_for_a_sheet():
    tasks = pd.DataFrame(
        {
            "id": ["top", "a", "b"],
            "parent": [None, "top", "top"],
            "relation": ["serial", None, None],
            "dependence": ["low", None, None],
            "p": [None, 0.1, "uniform 0.1 to 0.3"],
        }
    )
    study = hrasim.load_study({"tasks": {"file": tasks.set_index("id"), "columns": {"p": "hep"}}})
    assert at(hrasim.evaluate(study), "point", "top") == pytest.approx(0.3)
    assert "the DataFrame, row 3, column E" in refusal(
        hrasim.load_study, {"tasks": tasks.rename(columns={"p": "hep"}).replace(0.1, 7)}
    )
    changed = hrasim.load_study(study, {"tasks": pd.DataFrame({"id": [1], "hep": [0.5]})})
    assert changed.outputs == ("1",) and hrasim.load_study(study) is study


def test_a_source_for_no_input_warns():
    assert not cream(sources={"tasks/step/failure": "x", "Context/Others": "y"}).warnings
    assert "no input at this path" in cream(sources={"tasks/stp": "x"}).warnings[0]


def test_a_point_that_may_mark_thousands_warns_and_a_name_after_a_gap_counts(tmp_path):
    data = {
        "quantities": {"price": "20.000"},
        "tasks": [{"id": "a"}],
        "experts": [
            {"id": "Capt Berg", "weight": 2, "tasks": {"a": {"hep": 0.001}}},
            {"id": "Pilot Lie", "tasks": {"a": {"hep": 0.008}}},
        ],
    }
    hrasim.save_study(hrasim.load_study(data), path := tmp_path / "a.xlsx")
    (book := openpyxl.load_workbook(path))["Experts"].insert_rows(3)
    book.save(path)

    study = hrasim.load_study(path)

    assert ["'20.000' was read as 20." in own for own in study.warnings] == [True]
    assert hrasim.evaluate(study)["point"].sel(output="a").item() == pytest.approx(0.002)


def test_json_holds_numbers_as_numbers(tmp_path):
    study = hrasim.load_study({"tasks": [{"id": "1.10", "hep": "5e-3"}]})
    hrasim.save_study(study, path := tmp_path / "a.json")
    assert json.loads(path.read_text())["tasks"] == [{"id": "1.10", "hep": 0.005}]
