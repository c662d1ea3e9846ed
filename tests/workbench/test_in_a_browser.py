"""Real Chromium on a real server. The numbers on screen are compared with the library's."""

import io
import json
import re
import shutil
from decimal import Decimal

import docx
import openpyxl
import pytest
import yaml
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

import hrasim

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")

SMALL = """\
# Agreed at the March meeting.
title: Mooring
run: {samples: 40000}
tasks:
  - id: moor
    hep: {uniform: [0.01, 0.03]}  # from the log
"""


@pytest.fixture(scope="module")
def chromium():
    with browser() as context:
        yield context


@pytest.fixture
def context(chromium):
    yield chromium
    for page in chromium.pages:
        page.close()


def written(text):
    """Any number that would be rounded to it."""
    number = Decimal(re.search(r"[\d.,]+(e-?\d+)?", text)[0].replace(",", ""))
    return pytest.approx(float(number), abs=0.5001 * 10.0 ** number.as_tuple().exponent, rel=0)


def answer_of(path):
    study = hrasim.load_study(path)
    found = hrasim.simulate(study).sel(scenario="baseline", output=study.headline[-1])
    return [found["mean"].item(), *found["band"].sel(quantile=[0.05, 0.95]).values]


def test_a_study_is_built_saved_reopened_and_exported(context, tmp_path):
    with server(tmp_path) as address:
        analyst = Analyst(context, address)
        analyst.change("A blank study")
        expect(analyst.page.get_by_role("dialog")).to_have_count(0)
        analyst.change("Add a step")
        expect(analyst.text("status")).to_contain_text("the study has problems")
        analyst.fill("Title", "Read the radar")
        analyst.choose("Failure type", "I2")
        analyst.change("Up")
        expect(analyst.text("step")).to_contain_text("Read the radar")
        expect(analyst.text("step-hep")).to_contain_text("point value 0.01")
        expect(analyst.text("mode")).to_contain_text("tactical")
        analyst.change("Add a step")
        analyst.change("Remove this task")
        analyst.tab("Conditions", "conditions of the whole study")
        analyst.choose("Given as", "A belief", "Available time")
        analyst.fill("Normal", "0.7", "Available time")
        analyst.fill("Continuously inadequate", "0.3", "Available time")
        analyst.choose("Given as", "A share", "Time of day")
        analyst.fill("Day", "0.6", "Time of day")
        analyst.fill("Night", "0.4", "Time of day")
        analyst.tab("Experts", "Add an expert")
        analyst.change("Add an expert")
        analyst.unfold("Conditions")
        analyst.pick("Assess a condition", "Crew collaboration")
        analyst.choose("Level", "inefficient", "Crew collaboration")
        analyst.tab("Options", "Add an option")
        analyst.name_it("Add an option", "option_1", "Add it")
        analyst.change("Add an effect")
        analyst.fill("Multiply", "0.5", "Effect 1")
        analyst.choose("Tasks", "The whole task", "Effect 1")
        analyst.tab("Evidence", "Add a piece of evidence")
        analyst.change("Add a piece of evidence")
        analyst.fill("Failures", "3")
        analyst.fill("Trials", "100")
        analyst.choose("Output", "The whole task")
        analyst.tab("Study", "Sampling")
        analyst.fill("Samples", "60000")
        shown = analyst.answer()
        expect(analyst.text("ranking")).to_contain_text("Available time")
        analyst.save("mine.yaml")

    saved = yaml.safe_load((tmp_path / "mine.yaml").read_text())
    assert [step["failure"] for step in saved["tasks"][0]["steps"]] == ["I2", "O3"]
    assert saved["context"]["available_time"] == {"normal": 0.7, "continuously_inadequate": 0.3}
    assert saved["context"]["time_of_day"] == {"share": {"day": 0.6, "night": 0.4}}
    assert saved["experts"][0]["context"] == {"crew_collaboration": "inefficient"}
    assert saved["scenarios"]["option_1"]["effects"] == [{"multiply": 0.5, "tasks": ["task"]}]
    assert answer_of(tmp_path / "mine.yaml") == list(map(written, shown))
    assert analyst.errors == [] and [own.name for own in tmp_path.iterdir()] == ["mine.yaml"]

    with server(tmp_path, "mine.yaml") as address:
        analyst, files = Analyst(context, address), {}
        assert analyst.answer() == shown
        analyst.press("Run")
        expect(analyst.page.frame_locator("iframe").locator("body")).to_contain_text(shown[0])
        for name in ("HTML", "Word", "Excel"):
            with analyst.page.expect_download() as download:
                analyst.page.get_by_text(f"Download as {name}").click()
            files[name] = download.value.path().read_bytes()
        analyst.tab("Study", "Sampling")
        analyst.fill("Samples", "50000")
        analyst.tab("Report", "The study has changed since this report")

    assert shown[0] in files["HTML"].decode()
    tables = docx.Document(io.BytesIO(files["Word"])).tables  # Sentences have fewer digits.
    assert shown[0] in [cell.text for table in tables for row in table.rows for cell in row.cells]
    cells = [
        own
        for sheet in openpyxl.load_workbook(io.BytesIO(files["Excel"]))
        for row in sheet.values
        for own in row
    ]
    assert written(shown[0]) in cells
    assert all(url.startswith((address, "data:", "blob:")) for url in analyst.requests)


def test_an_edit_moves_the_answer_and_one_line_and_can_be_undone(context, tmp_path):
    original = (CONFIGS / "en-collision.yaml").read_bytes()
    (path := tmp_path / "en.yaml").write_bytes(original)
    with server(tmp_path, path.name) as address:
        analyst = Analyst(context, address)
        first = analyst.answer()
        assert answer_of(path) == list(map(written, first))
        analyst.tab("Conditions", "conditions of the whole study")
        analyst.choose("Given as", "One level", "Available time")
        second = analyst.answer()
        expect(analyst.text("change")).to_contain_text("mean down")
        analyst.save()
        assert answer_of(path) == list(map(written, second)) and second != first
        lines = zip(original.splitlines(), path.read_bytes().splitlines(), strict=True)
        assert [new for old, new in lines if old != new] == [b"  available_time: normal"]
        with analyst.editing():
            analyst.page.keyboard.press("Control+z")
        assert analyst.answer() == first
        analyst.change("Redo")
        assert analyst.answer() == second
        analyst.change("Undo")
        analyst.save()
    assert path.read_bytes() == original


def test_nothing_typed_is_lost_and_no_old_number_passes_for_new(context, tmp_path):
    (path := tmp_path / "moor.yaml").write_text(SMALL)
    with server(tmp_path, path.name) as address:
        analyst = Analyst(context, address)
        assert written(analyst.answer()[0]) == 0.02
        analyst.fill("HEP", "7")
        expect(analyst.page.locator(".q-field--error")).to_contain_text("7")
        expect(analyst.text("answer")).to_have_class(re.compile("stale"))
        expect(analyst.text("status")).to_contain_text("Out of date")
        analyst.page.close()
        analyst = Analyst(context, address)
        expect(analyst.field("HEP")).to_have_value("7")
        analyst.fill("HEP", "uniform 0.1 to 0.3")
        assert list(map(float, analyst.answer())) == pytest.approx([0.2, 0.11, 0.29], abs=0.002)
        path.write_text(SMALL + "# A colleague's note\n")
        analyst.press("Save")
        expect(analyst.page.get_by_role("dialog")).to_contain_text("has changed on disk")
        analyst.press("Cancel")
    assert path.read_text().endswith("note\n")


def test_an_upload_stays_text_and_a_typed_study_stays_in_its_folder(context, tmp_path):
    markup = "<img src=x onerror=alert(1)>{{ 1 + 1 }}"
    data = {"title": markup, "tasks": [{"id": "a", "title": markup, "hep": {"uniform": [0, 0.2]}}]}
    hrasim.save_study(
        hrasim.load_study(data | {"scenarios": {"b": {"title": markup}}}), tmp_path / "up.xlsx"
    )
    (folder := tmp_path / "served").mkdir()
    (tmp_path / "private.csv").write_text("id,hep\nsecret,0.5\n")
    with server(folder) as address:
        analyst = Analyst(context, address)
        with analyst.editing():
            analyst.page.locator("input[type=file]").set_input_files(tmp_path / "up.xlsx")
        assert float(analyst.answer()[0]) == pytest.approx(0.1, abs=0.002)
        for place in (".toolbar", ".tasks", "#answer", "#step"):
            expect(analyst.page.locator(place)).to_contain_text(markup)
        assert analyst.page.locator("img").count() == 0
        analyst.save("up.yaml")
        analyst.type_yaml(json.dumps({"tasks": {"file": "../private.csv"}}))
        expect(analyst.text("problems")).to_contain_text("outside the folder")
        shutil.copy(tmp_path / "private.csv", folder)
        analyst.type_yaml(json.dumps({"tasks": {"file": "private.csv"}}))
        expect(analyst.text("mean")).to_have_text(re.compile(r"0\.50*"))


def test_a_run_can_be_cancelled(context, tmp_path):
    (tmp_path / "long.yaml").write_text(SMALL.replace("40000", "100000000000"))
    with server(tmp_path, "long.yaml") as address:
        analyst = Analyst(context, address)
        analyst.press("Run")
        expect(analyst.text("stage")).to_contain_text("Sampling")
        analyst.press("Cancel the run")
        expect(analyst.text("stage")).to_have_text("The run was cancelled.")
        expect(analyst.page.get_by_role("button", name="Run", exact=True)).to_be_enabled()


def test_typing_goes_where_the_cursor_was(context, tmp_path):
    tasks = [{"id": name, "title": f"Step {name}", "failure": "O3"} for name in "ab"]
    data = {"method": "cream-extended", "context": {"others": "neutral"}, "tasks": tasks}
    (path := tmp_path / "two.yaml").write_text(
        yaml.safe_dump(data | {"scenarios": {"x": {}, "y": {}}})
    )
    with server(tmp_path, path.name) as address:
        other, analyst = Analyst(context, address), Analyst(context, address)
        other.change("Down")
        expect(other.page.get_by_role("button", name="Down", exact=True)).to_be_focused()
        expect(analyst.page.locator(".tasks")).to_contain_text(
            re.compile("Step b.*Step a", re.DOTALL)
        )
        expect(analyst.field("Title")).to_have_value("Step a")
        analyst.unfold("More")
        analyst.fill("Source", "The log")
        with analyst.editing():
            analyst.page.keyboard.press("Control+z")
        expect(analyst.field("Source")).to_be_focused()
        analyst.page.get_by_role("combobox", name="Failure type").fill("E5")
        with analyst.editing():
            analyst.page.keyboard.press("Control+s")
        expect(analyst.page.get_by_text("Saved two.yaml")).to_be_visible()
        assert [own["failure"] for own in yaml.safe_load(path.read_text())["tasks"]] == ["O3", "E5"]
        analyst.tab("Conditions", "conditions of the whole study")
        analyst.choose("Given as", "A belief", "Available time")
        expect(analyst.field("Normal", "Available time")).to_be_visible()
        expect(
            analyst.page.get_by_role("group", name="Available time").locator(":focus")
        ).to_have_count(1)
        analyst.tab("Options", "Add an option")
        for name, shown in [("y", "already one called 'y'"), ("z", "z")]:
            analyst.press("Rename x")
            analyst.field("Name").fill(name)
            analyst.press("Rename it")
            expect(analyst.page.get_by_text(shown, exact=name == "z").first).to_be_visible()
            expect(analyst.page.get_by_role("dialog")).to_have_count(0)
        assert analyst.errors == []
    expect(analyst.page.locator(".bench")).to_have_css("opacity", "0.35")
