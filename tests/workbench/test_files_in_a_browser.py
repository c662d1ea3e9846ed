"""Nothing is lost or changed unasked: in the YAML text, at the server's end, or among the files."""

import re
import signal

import openpyxl
import psutil
import pytest
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server

import hrasim

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")

LINKED = """\
method: cream-extended
run: {samples: 1000}
context: &night  # at sea
  others: neutral
  time_of_day: night
  available_time:
    normal: 0.7  # the master
    adequate: 0.3
tasks:
  - id: moor
    relation: serial
    dependence: none
    steps:
      - id: fore
        title: Head line
        hep: &line 0.01  # from the log
      - id: aft
        title: Stern line  # as the crew say
        hep: *line  # the same
      - id: watch
        title: Keep watch
        failure: O3
        context:
          <<: *night  # merged
"""
SMALL = (
    "title: Mooring\nrun: {samples: 1000}\ntasks:\n  - id: moor\n    hep: 0.01  # from the log\n"
)
WITH_A_SHEET = "run: {samples: 1000}\ntasks: {file: steps.csv}\n"


@pytest.fixture(scope="module")
def chromium():
    with browser() as context:
        yield context


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("served")).joinpath("first.yaml").write_text(SMALL)
    with server(folder, "first.yaml") as address:
        yield folder, address


@pytest.fixture
def folder(served):
    return served[0]


@pytest.fixture
def analyst(chromium, served):
    yield (analyst := Analyst(chromium, served[1]))
    assert analyst.errors == []
    for page in chromium.pages:
        page.close()


def dialog(analyst):
    return analyst.page.get_by_role("dialog")


def start_with(analyst, choose):
    """Choose a study under Open, whatever an earlier test left unsaved."""
    analyst.press("Open")
    with analyst.editing():
        before = analyst.text("status").get_attribute("data-revision")
        choose()
        question = analyst.page.get_by_role("button", name="Discard", exact=True)
        opened = analyst.page.locator(f'#status:not([data-revision="{before}"])')
        expect(question.or_(opened)).to_be_visible()
        if question.count():
            question.click()
    expect(dialog(analyst)).to_have_count(0)


def open_new(analyst, path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    start_with(analyst, lambda: analyst.press(path.name))
    expect(analyst.text("file")).to_have_text(path.name)


def choose_files(analyst, button, *paths):
    with analyst.page.expect_file_chooser() as chooser:
        analyst.press(button)
    chooser.value.set_files(paths)


def upload(analyst, *paths):
    start_with(analyst, lambda: choose_files(analyst, "Upload a study", *paths))


def expect_mean(analyst, mean):
    expect(analyst.text("mean")).to_have_text(re.compile(f"^{re.escape(mean)}0*$"))


def saved(analyst, path):
    expect(analyst.text("file")).to_contain_text("not saved")
    analyst.save()
    return path.read_text()


def test_backspacing_over_an_anchor_changes_its_alias_and_nothing_else(analyst, folder):
    open_new(analyst, path := folder / "anchor.yaml", LINKED)
    analyst.row("Head line")
    analyst.retype("HEP", "")
    analyst.page.keyboard.press("Tab")
    analyst.retype("HEP", "0.02")
    assert saved(analyst, path) == LINKED.replace("0.01", "0.02")
    assert hrasim.evaluate(hrasim.load_study(path))["point"].sel(output="aft").item() == 0.02


def test_a_retyped_value_keeps_its_comment_and_its_place(analyst, folder):
    open_new(analyst, path := folder / "retyped.yaml", LINKED)
    analyst.row("Head line")
    analyst.retype("Title", "")
    analyst.row("Stern line")
    analyst.retype("Title", "Spring")
    analyst.row("fore")
    analyst.retype("Title", "Bow line")
    assert saved(analyst, path) == LINKED.replace("Stern line", "Spring").replace("Head", "Bow")


def test_merges_anchors_and_comments_survive_changes_of_structure(analyst, folder):
    open_new(analyst, path := folder / "merged.yaml", LINKED)
    analyst.row("Keep watch")
    if not analyst.scope("Time of day").count():
        analyst.unfold("Conditions")
    analyst.choose("Level", "Day", "Time of day")
    text = LINKED + "          time_of_day: day\n"
    assert saved(analyst, path) == text

    analyst.row("Head line")
    analyst.change("Down")
    fore = "      - id: fore\n        title: Head line\n        hep: &line 0.01  # from the log\n"
    text = text.replace(fore, "").replace("*line", "&line 0.01")
    moved = fore.replace("&line 0.01", "*line") + "      - id: watch"
    assert saved(analyst, path) == text.replace("      - id: watch", moved)
    analyst.change("Undo")
    analyst.row("Head line")
    analyst.change("Remove this task")
    assert saved(analyst, path) == text

    analyst.tab("Conditions")
    analyst.choose("Given as", "A share", "Available time")
    text = text.replace("    normal", "    share:\n      normal")
    assert saved(analyst, path) == text.replace("    adequate", "      adequate")


def test_the_page_says_when_a_text_had_to_be_written_anew(analyst, folder):
    text = "run: {samples: 1000}\ntasks:\n  - ? id\n    : moor  # why\n    hep: 0.01\n"
    open_new(analyst, folder / "rare.yaml", text)
    analyst.retype("Title", "Moor")
    expect(analyst.text("notices")).to_contain_text("without its comments")


def test_a_workbooks_own_sheet_is_named_when_it_is_read_and_before_it_goes(analyst, folder):
    study = hrasim.load_study({"run": {"samples": 1000}, "tasks": [{"id": "moor", "hep": 0.01}]})
    hrasim.save_study(study, path := folder / "own.xlsx")
    workbook = openpyxl.load_workbook(path)
    workbook.create_sheet("Workings")["A1"] = "mine"
    workbook.create_sheet("Notes")["A1"] = "mine too"
    workbook.save(path)
    original = path.read_bytes()

    upload(analyst, path)
    expect(analyst.text("notices")).to_contain_text("ignored the sheet 'Workings'")
    analyst.retype("HEP", "0.02")
    analyst.press("Save")
    analyst.press("Save it")
    expect(analyst.page.get_by_text("will be lost: 'Workings' and 'Notes'")).to_be_visible()
    analyst.page.keyboard.press("Escape")
    expect(dialog(analyst)).to_have_count(0)
    assert path.read_bytes() == original


def test_an_upload_reads_its_own_sheet_and_is_saved_with_it(analyst, folder, tmp_path):
    (folder / "steps.csv").write_text("id,hep\nmoor,0.5\n")
    (sheet := tmp_path / "steps.csv").write_text("id,hep\nmoor,0.25\n")
    (study := tmp_path / "sent.yaml").write_text(WITH_A_SHEET)

    upload(analyst, study)
    expect(analyst.text("notices")).to_contain_text("names steps.csv, which did not come with it")
    expect(analyst.text("status")).to_contain_text("problems")
    choose_files(analyst, "Add its sheets", sheet)
    expect_mean(analyst, "0.25")
    expect(analyst.text("notices")).to_be_hidden()

    sheet.write_text("id,hep\nmoor,0.125\n")
    upload(analyst, sheet, study)
    expect_mean(analyst, "0.125")
    analyst.press("Save")
    analyst.press("Save it")
    expect(analyst.page.get_by_text("The folder has another steps.csv")).to_be_visible()
    analyst.press("Replace")
    expect(analyst.text("file")).to_have_text("sent.yaml")
    assert hrasim.evaluate(hrasim.load_study(folder / "sent.yaml"))["point"].item() == 0.125


def test_files_that_change_on_disk_are_noticed(analyst, folder):
    (sheet := folder / "steps.csv").write_text("id,hep\nmoor,0.5\n")
    open_new(analyst, path := folder / "watched.yaml", WITH_A_SHEET)
    expect_mean(analyst, "0.5")
    sheet.write_text("id,hep\nmoor,0.4\n")
    expect_mean(analyst, "0.4")
    expect(analyst.text("notices")).to_contain_text("Read steps.csv again")

    path.write_text(SMALL)
    expect_mean(analyst, "0.01")
    expect(analyst.text("notices")).to_contain_text("watched.yaml changed on disk")
    analyst.change("Undo")
    expect_mean(analyst, "0.4")
    analyst.change("Redo")

    analyst.retype("HEP", "0.02")
    expect_mean(analyst, "0.02")
    path.write_text(SMALL.replace("0.01", "0.03"))
    analyst.press("Keep mine")
    expect(analyst.text("notices")).not_to_contain_text("unsaved changes")
    expect(analyst.field("HEP")).to_have_value("0.02")
    path.write_text(SMALL.replace("0.01", "0.04"))
    analyst.press("Load the file")
    expect_mean(analyst, "0.04")
    analyst.change("Undo")
    expect_mean(analyst, "0.02")


def test_a_file_in_cp1251_is_never_written_back_garbled(analyst, folder):
    text = SMALL.replace("Mooring", "Швартовка")
    open_new(analyst, path := folder / "cyrillic.yaml", text.encode("cp1251"))
    [warning] = hrasim.load_study(path).warnings
    expect(analyst.text("notices")).to_contain_text(warning)
    analyst.retype("HEP", "0.02")
    expect_mean(analyst, "0.02")
    analyst.save()
    assert path.read_bytes() == text.replace("0.01", "0.02").encode("cp1251")

    analyst.retype("Title", "Да")
    analyst.press("Save")
    expect(analyst.text("notices")).to_contain_text("cyrillic.yaml was not saved")
    analyst.change("Cyrillic")
    analyst.save()
    study = hrasim.load_study(path)
    assert (study.title, list(study.warnings)) == ("Швартовка", [])
    assert "title: Да" in path.read_text("utf-8")


def test_a_question_lapses_when_another_tab_opens_another_study(analyst, chromium, served):
    folder, address = served
    (target := folder / "target.yaml").write_text(SMALL + "# A colleague's\n")
    open_new(analyst, folder / "mine.yaml", SMALL)
    analyst.press("Save as")
    analyst.retype("File name", target.name)
    analyst.press("Save it")
    expect(analyst.page.get_by_text("exists already. Replace it?")).to_be_visible()

    open_new(Analyst(chromium, address), folder / "other.yaml", LINKED)

    analyst.page.bring_to_front()
    expect(dialog(analyst)).to_have_count(0)
    assert target.read_text().endswith("colleague's\n")


def end(address, how):
    """Send a signal to the child of this process that serves an address, and wait till it has gone."""
    [process] = [
        child
        for child in psutil.Process().children()
        for socket in child.net_connections()
        if socket.status == "LISTEN" and f":{socket.laddr.port}/" in address
    ]
    process.send_signal(how)
    process.wait(60)


def test_the_draft_survives_a_closed_terminal_and_a_kill(chromium, tmp_path):
    (path := tmp_path / "moor.yaml").write_text(SMALL)
    with server(tmp_path, path.name) as first, server(tmp_path) as second:
        analyst, other = Analyst(chromium, first), Analyst(chromium, second)
        expect(dialog(other)).to_contain_text("SPAR-H, with dependence")
        other.page.keyboard.press("Escape")
        other.retype("Title", "Sail")
        expect(other.text("file")).to_have_text("study.yaml, not saved")
        expect(other.page.locator(".body")).to_contain_text("Sail")
        analyst.retype("HEP", "0.02")
        expect_mean(analyst, "0.02")
        end(first, signal.SIGHUP)
        end(second, signal.SIGKILL)

    with server(tmp_path) as address:
        analyst = Analyst(chromium, address)
        offer = dialog(analyst).locator(".notice", has_text="moor.yaml")
        offer.get_by_role("button", name="Restore them").click()
        expect_mean(analyst, "0.02")
        assert saved(analyst, path) == SMALL.replace("0.01", "0.02")

    with server(tmp_path, path.name) as address:
        analyst = Analyst(chromium, address)
        expect(analyst.page.locator(".notice")).to_have_text([re.compile("Changes to study.yaml")])
        analyst.change("Restore them")
        expect(analyst.page.locator(".body")).to_contain_text("Sail")
    assert list(tmp_path.iterdir()) == [path]
