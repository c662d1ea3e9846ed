"""Ids and titles reach workbooks and Open-PSA files as they were written."""

import json
import pickle
import shutil
import subprocess
from xml.etree import ElementTree

import docx
import openpyxl
import pytest
import scram
from support import DATA, at, command, refusal

import hrasim
from hrasim.exchange.equivalence import difference
from hrasim.sheets.worksheets import unescaped
from hrasim.study.study import model_of

FAULTS = DATA / "faults"
needs_scram = pytest.mark.skipif(scram.PROGRAM is None, reason="needs SCRAM")
ESCAPES = "pos_x0041_y _x0041_x0042_ _x005F_ _x9_"
LOOKALIKES = ["1e3", "1.10", "007", "2024-01-02", "1-Feb", "1/2", "TRUE", "5%", "12:30", "_x0041_"]


def document_of(study):
    return json.loads(model_of(study).document)


def through(path, study):
    hrasim.save_study(study, path)
    return hrasim.load_study(path)


def any_of(names):
    steps = [{"id": name, "hep": 0.1} for name in names]
    return {"id": "top", "relation": "serial", "dependence": "none", "steps": steps}


def test_a_title_that_looks_like_an_escape_comes_back(tmp_path):
    study = through(tmp_path / "a.xlsx", hrasim.load_study(FAULTS / "escape-in-title.yaml"))

    assert document_of(study)["tasks"][0]["title"] == "pos_x0041_y"


def test_escapes_that_overlap_come_back(tmp_path):
    study = hrasim.load_study({"title": ESCAPES, "tasks": [any_of("a")]})

    assert through(tmp_path / "a.xlsx", study).title == ESCAPES


def test_two_escapes_may_make_one_character():
    assert unescaped("_xD83D__xDEA2_") == "\N{SHIP}"


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_escapes_show_as_written_in_every_office_file(tmp_path):
    study = hrasim.load_study({"title": ESCAPES, "tasks": [any_of(LOOKALIKES)]})
    hrasim.save_study(study, tmp_path / "study.xlsx")
    for name in ("sheets.xlsx", "text.docx"):
        hrasim.write_report(hrasim.evaluate(study), tmp_path / name)
    office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    for name, ending in {"study.xlsx": "xlsx", "sheets.xlsx": "csv"}.items():
        arguments = [*office, "--convert-to", ending, "--outdir", "saved", name]
        subprocess.run(arguments, cwd=tmp_path, check=True, capture_output=True)

    again = hrasim.load_study(tmp_path / "saved/study.xlsx")
    # LibreOffice reads two escapes that overlap, but cannot write them.
    assert again.title.replace("_x0041B", "_x0041_x0042_") == ESCAPES
    assert again.outputs == study.outputs
    assert ESCAPES in (tmp_path / "saved/sheets.csv").read_text(errors="replace")
    assert docx.Document(tmp_path / "text.docx").paragraphs[0].text == ESCAPES  # It has no escapes.


def test_a_variant_may_be_called_1e3(tmp_path):
    study = hrasim.load_study(FAULTS / "workbook-refuses-variant-id.yaml")

    assert list(document_of(through(tmp_path / "a.xlsx", study))["variants"]) == ["1e3"]


def with_tasks(name):
    return {
        "tasks": [any_of([name, "b"])],
        "headline": name,
        "evidence": [{"id": name, "output": name, "failures": 1, "trials": 10}],
        "variants": {name: {"set": {"tasks/b/hep": 0.2}}},
        "scenarios": {
            name: {"effects": [{"multiply": 0.5, "tasks": [name]}]},
            "other": {"tasks": {"b": {"hep": 0.2}}},
            "both": {"combine": [name, "other"]},
        },
    }


def with_a_panel(name):
    neutral = {"others": "neutral"}
    return {
        "method": "cream-extended",
        "quantities": {name: 0.5},
        "experts": [{"id": name, "context": neutral}, {"id": "b", "context": neutral}],
        "situations": {name: {"share": 0.3}, "b": {"share": 0.7}},
        "tasks": [{"id": "a", "failure": "O2"}],
    }


@pytest.mark.parametrize("build", [with_tasks, with_a_panel])
@pytest.mark.parametrize("name", LOOKALIKES)
def test_an_id_that_looks_like_something_else_survives_a_workbook(name, build, tmp_path):
    study = hrasim.load_study(build(name))

    again = through(tmp_path / "a.xlsx", study)

    assert (again.outputs, again.scenarios) == (study.outputs, study.scenarios)
    for section in ("variants", "situations"):
        assert list(document_of(again).get(section, ())) == list(build(name).get(section, ()))


def test_a_date_in_a_cell_that_is_not_formatted_as_text_is_still_refused(tmp_path):
    hrasim.save_study(
        hrasim.load_study({"tasks": [any_of(["1-Feb"])]}), path := tmp_path / "a.xlsx"
    )
    book = openpyxl.load_workbook(path)
    for row in book["Tasks"].iter_rows():
        for cell in row:
            cell.number_format = "General"
    book.save(path)

    assert "into a date" in command("check", path).err


@pytest.mark.parametrize(
    ("section", "value", "kind"),
    [
        ("variants", {"set": {"tasks/a/hep": 0.2}}, "variant"),
        ("scenarios", {"tasks": {"a": {"hep": 0.2}}}, "scenario"),
        ("quantities", 3, "output"),
    ],
)
def test_a_difference_names_the_id(section, value, kind):
    written, read = (
        model_of(hrasim.load_study({"tasks": [any_of("a")], section: {name: value}}))
        for name in ("1e3", "1000")
    )

    assert difference(written, read) == f"the {kind} '1e3'"


def test_a_refusal_quotes_the_cell_that_would_be_misread(tmp_path):
    top = any_of(["a", "-"])
    top["steps"].append({"same_as": "-"})
    study = hrasim.load_study({"tasks": [top]})

    assert "would change the row of 'top' and '-'" in refusal(
        hrasim.save_study, study, tmp_path / "a.xlsx"
    )


def test_a_refusal_quotes_the_cell_however_its_place_is_worded(tmp_path, monkeypatch):
    monkeypatch.setattr("hrasim.sheets.findings.cell_name", lambda row, column: "somewhere")

    test_a_refusal_quotes_the_cell_that_would_be_misread(tmp_path)


def test_a_problem_in_a_cell_survives_pickling(tmp_path):
    (tmp_path / "study.yaml").write_text("tasks: {file: tasks.csv}")
    (tmp_path / "tasks.csv").write_text("id,hep\nmoor,7\n")
    with pytest.raises(hrasim.StudyError) as caught:
        hrasim.load_study(tmp_path / "study.yaml")

    [problem] = pickle.loads(pickle.dumps(caught.value)).problems

    assert problem.place.endswith("row 2, column B")
    assert problem.place.row.cells[problem.place.column] == "7"


def names_in(path):
    return [event.get("name") for event in ElementTree.parse(path).iter("define-basic-event")]


@needs_scram
def test_cyrillic_ids_reach_scram_as_written(tmp_path):
    ran = command("convert", FAULTS / "cyrillic-ids.yaml", path := tmp_path / "a.xml")

    assert (ran.err, names_in(path)) == ("", ["насос", "мотор"])
    assert scram.probabilities(path) == {"отказ": 0.28}


@needs_scram
def test_any_id_has_a_name_that_scram_reads_and_a_change_is_told(tmp_path):
    kept = ["a_b", "泵", "ポンプー", "किताब", "مضخة", "펌프", "på-dekk", "part"]
    changed = {
        "a.b": "a_b_", "1.2": "_1_2", "x--y-": "x_-y_", "<p q='1'>": "_p_q__1__", "n:1": "n_1",
        "ș": "s\u0326", "m²": "m2", "ስ": "u1235", "\N{SHIP}": "_",
    }  # fmt: skip
    ids = [*changed, *kept]
    hrasim.save_study(hrasim.load_study({"tasks": [any_of(ids)]}), tmp_path / "a.yaml")

    ran = command("convert", tmp_path / "a.yaml", path := tmp_path / "a.xml")

    assert names_in(path) == [*changed.values(), *kept]
    assert "'1.2' as '_1_2'" in ran.err
    assert scram.probabilities(path)["top"] == pytest.approx(1 - 0.9 ** len(ids), rel=1e-5)


def test_convert_and_evaluate_say_that_a_point_value_is_of_medians(tmp_path):
    source = FAULTS / "lognormal-point.xml"
    for arguments in (
        ("evaluate", source),
        ("convert", source, tmp_path / "a.yaml"),
        ("convert", tmp_path / "a.yaml", tmp_path / "a.xml"),
    ):
        said = command(*arguments).err
        assert said.count("median of each lognormal, here in 'lookout' and 'radar'") == 1
        assert "mean from simulate" in said


@needs_scram
def test_scrams_point_value_is_where_the_warning_says():
    bands = hrasim.simulate(hrasim.load_study(FAULTS / "lognormal-point.xml"), 400_000, 1)

    assert scram.probabilities(FAULTS / "lognormal-point.xml") == {"missed": 1e-6}
    assert at(bands, "mean", "missed") == pytest.approx(1e-6, rel=0.05)


@needs_scram
@pytest.mark.parametrize(
    ("deviate", "arguments"),
    [
        ("uniform", (0.1, 0.3)),
        ("normal", (0.2, 0.01)),
        ("beta", (2, 30)),
        ("lognormal", (0.001, 3, 0.9)),
        ("lognormal", (-7, 1)),
    ],
)
def test_the_warning_comes_just_when_scrams_point_value_differs(deviate, arguments, tmp_path):
    floats = "".join(f'<float value="{value}"/>' for value in arguments)
    (path := tmp_path / "a.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><event name="a"/></define-gate>'
        '<define-basic-event name="a"><parameter name="p"/></define-basic-event>'
        f'<define-parameter name="p"><{deviate}-deviate>{floats}</{deviate}-deviate></define-parameter>'
        "</define-fault-tree></opsa-mef>"
    )
    ours = at(hrasim.evaluate(study := hrasim.load_study(path)), "point", "top")
    differs = ours != pytest.approx(scram.probabilities(path)["top"], rel=1e-5)

    assert any("median" in warning for warning in study.warnings) == differs
