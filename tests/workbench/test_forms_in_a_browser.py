"""The forms, used by an analyst who types key by key and never opens the YAML tab."""

import re

import pytest
import yaml
from playwright.sync_api import expect
from served import CHROMIUM, Analyst, browser, server
from support import CONFIGS

import hrasim
from hrasim.examples import BLANK

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the path")

ROPAX = (CONFIGS / "ropax-fsa.yaml").read_text().replace("1048576", "16384")
SMALL_BLANK = yaml.safe_dump(BLANK | {"run": {"samples": 4096}}, sort_keys=False)


@pytest.fixture(scope="module")
def workbench(tmp_path_factory):
    (path := tmp_path_factory.mktemp("forms") / "study.yaml").write_text(SMALL_BLANK + "# start\n")
    with server(path.parent, path.name) as address, browser() as context:
        yield Analyst(context, address), path


@pytest.fixture
def start(workbench):
    """Gives the analyst at a study, and a function that saves it and returns its data."""
    analyst, path = workbench

    def saved():
        analyst.save()
        return yaml.safe_load(path.read_text())

    def start_from(text):
        analyst.page.reload()
        analyst.page.wait_for_function("window.did_handshake")
        analyst.type_yaml(text)
        analyst.answer()
        return analyst, saved

    yield start_from
    assert analyst.errors == []


def point_of(data, output):
    return hrasim.evaluate(hrasim.load_study(data), output)["point"].sel(scenario="baseline").item()


def change_method(analyst, name):
    analyst.tab("Method")
    analyst.pick("Method", name)
    analyst.change("Drop them")
    expect(analyst.page.get_by_role("dialog")).to_have_count(0)


def follow(analyst, place):
    analyst.text("problems").get_by_role("link", name=place).click()


def focused(analyst):
    return analyst.page.locator("input:focus")


@pytest.mark.parametrize(
    ("method", "label", "typed", "hep"),
    [
        ("heart", "Generic task", "E", 0.02),
        ("sohra", "Generic task", "D", 0.09),
        ("spar-h", "Task type", "diag", 0.01),
    ],
)
def test_a_method_is_finished_by_following_its_problem(start, method, label, typed, hep):
    analyst, saved = start(SMALL_BLANK)
    change_method(analyst, method)

    follow(analyst, f"The first step › {label}")

    expect(focused(analyst)).to_have_attribute("aria-label", label)
    analyst.enter(label, typed)
    analyst.answer()
    assert point_of(saved(), "task") == pytest.approx(hep)


def test_slim_is_finished_from_a_blank_study(start):
    analyst, saved = start(SMALL_BLANK)
    change_method(analyst, "slim")
    analyst.name_it("Add a factor", "weather", "Add it")
    analyst.retype("Value", "1", "weather")
    for number, (sli, hep) in enumerate([("0", "0.1"), ("1", "0.001")], start=1):
        analyst.change("Add an anchor")
        analyst.retype("SLI", sli, f"Anchor {number}")
        analyst.retype("HEP", hep, f"Anchor {number}")
    analyst.tab("Conditions")
    analyst.retype("Score, from 0 (worst) to 1 (best)", "0.25", "weather")

    expect(analyst.text("mean")).to_have_text(re.compile(r"0\.0316"))
    assert point_of(saved(), "task") == pytest.approx(10**-1.5)


def test_what_is_kept_on_a_change_of_method_can_be_removed(start):
    analyst, saved = start(SMALL_BLANK)
    analyst.tab("Method")
    analyst.pick("Method", "heart")
    expect(analyst.page.get_by_role("dialog")).to_contain_text("The first step › Failure type")
    analyst.press("Cancel")
    expect(analyst.field("Method")).to_have_value("cream-extended")
    analyst.pick("Method", "heart")
    analyst.change("Keep them for now")

    analyst.tab("Conditions")
    analyst.change("Remove Conditions left blank")
    analyst.tab("Tasks")
    analyst.row("The first step")
    analyst.change("Remove Failure type")
    analyst.enter("Generic task", "E")

    analyst.answer()
    assert "context" not in saved()


def test_text_that_is_typed_in_a_pick_list_finds_its_choice(start):
    analyst, saved = start(ROPAX)
    analyst.tab("Conditions")
    analyst.enter("Level", "contin", "Available time")
    expect(analyst.field("Level", "Available time")).to_have_value("Continuously inadequate")
    analyst.tab("Accidents")
    analyst.enter("Task", "The officer fails to avoid it", "Collision")
    analyst.tab("Options")
    analyst.row("Cross-track alarm")
    analyst.retype("Initial", "200,000")
    expect(analyst.page.get_by_text("Read as 200000")).to_be_visible()
    analyst.answer()
    analyst.tab("Method")
    analyst.enter("CPCs", "lee")
    expect(analyst.field("CPCs")).to_have_value(re.compile("lee", re.IGNORECASE))

    data = saved()
    assert data["context"]["available_time"] == "continuously_inadequate"
    assert data["accidents"]["ship_collision"]["task"] == "officer_avoids"
    assert data["scenarios"]["track_alarm"]["cost"]["initial"] == 200000
    assert data["method"]["cpcs"] == "lee"


def test_a_new_id_is_followed_and_a_removal_says_what_goes(start):
    analyst, saved = start(ROPAX)
    analyst.tab("Tasks")
    analyst.row("The lookout")
    analyst.enter("Id", "watch")
    analyst.retype("Id", "make_turn")
    analyst.page.keyboard.press("Enter")
    expect(analyst.page.locator(".q-field--error")).to_contain_text("It is still watch")
    analyst.retype("Id", "watch")
    analyst.tab("Options")
    analyst.name_it("Rename en", "aid", "Rename it")
    analyst.answer()
    data = saved()
    assert list(data["scenarios"]["second_officer"]["tasks"]) == ["watch"]
    assert data["scenarios"]["en_and_course"]["combine"] == ["aid", "course"]

    analyst.tab("Tasks")
    analyst.row("The bridge misses a turn")
    analyst.press("Remove this task")
    expect(analyst.page.get_by_role("dialog")).to_contain_text("Accidents › Grounding")
    analyst.change("Remove them all")

    analyst.answer()
    assert list(saved()["accidents"]) == ["ship_collision"]


def test_an_option_shows_and_edits_its_change_to_a_task(start):
    analyst, saved = start(ROPAX)
    analyst.tab("Options", "Changes tasks: The lookout gives no warning")
    analyst.row("A second officer")
    expect(analyst.field("Failure type")).to_have_attribute("placeholder", re.compile("^O3"))

    analyst.enter("THERP dependence", "zero")

    analyst.answer()
    assert saved()["scenarios"]["second_officer"]["tasks"] == {
        "lookout": {"therp_dependence": "zero"}
    }


def test_accidents_situations_quantities_correlations_and_variants_have_forms(start):
    analyst, saved = start(SMALL_BLANK)
    analyst.tab("Situations")
    analyst.name_it("Add a situation", "fog", "Add it")
    analyst.retype("Share", "1", "fog")
    analyst.unfold("Conditions", "fog")
    analyst.pick("Assess a condition", "Working", "fog")
    analyst.enter("Level", "incomp", "fog")
    analyst.tab("Quantities")
    analyst.name_it("Add a quantity", "trips", "Add it")
    analyst.retype("Value", "uniform 100 to 300")
    analyst.retype("Unit", "a year")
    analyst.tab("Accidents")
    analyst.name_it("Add an accident", "allision", "Add it")
    analyst.enter("Task", "whole")
    analyst.retype("Exposures per year", "formula 2 * trips")
    analyst.name_it("Add an outcome", "dent", "Add it")
    analyst.retype("Loss", "1,000,000")
    analyst.retype("Years", "20", "Economics")
    analyst.answer()
    analyst.tab("Situations")
    analyst.change("Add a correlation")
    analyst.choose("Between", "trips")
    analyst.choose("Between", "Nominal")
    analyst.retype("Correlation", "0.5")
    analyst.tab("Variants")
    analyst.name_it("Add a variant", "steep", "Add it")
    analyst.choose("Add a change", "Method › Slope")
    expect(analyst.field("New value")).to_have_value("0.25")
    analyst.retype("New value", "0.3")

    analyst.answer()
    data = saved()
    assert data["situations"] == {
        "fog": {"share": 1, "context": {"working_conditions": "incompatible"}}
    }
    assert data["quantities"] == {"trips": {"value": {"uniform": [100, 300]}, "unit": "a year"}}
    assert data["accidents"]["allision"] == {
        "task": "task",
        "exposures_per_year": {"formula": "2 * trips"},
        "outcomes": {"dent": {"loss": 1000000}},
    }
    assert data["correlations"] == [
        {"between": ["quantities/trips", "nominal/O3"], "correlation": 0.5}
    ]
    assert data["variants"] == {"steep": {"set": {"method/slope": 0.3}}}


def test_a_double_click_removes_one(start):
    analyst, saved = start(ROPAX)
    for tab, name in [("Evidence", "Remove fleet_collisions"), ("Options", "Remove Effect 1")]:
        analyst.tab(tab)
        analyst.page.get_by_role("button", name=name).hover()
        with analyst.editing():
            analyst.page.mouse.down()
            analyst.page.mouse.up()
        analyst.page.mouse.down(click_count=2)
        analyst.page.mouse.up(click_count=2)

    analyst.answer()
    data = saved()
    assert [piece["id"] for piece in data["evidence"]] == ["simulator_runs"]
    assert [effect["id"] for effect in data["scenarios"]["en"]["effects"]] == ["en_distracts"]


def test_an_unknown_condition_becomes_an_empty_belief(start):
    analyst, saved = start(SMALL_BLANK)
    analyst.tab("Conditions")
    analyst.enter("Level", "unk", "Available time")
    unknown = analyst.answer()

    analyst.choose("Given as", "A belief", "Available time")

    assert analyst.answer() == unknown
    assert saved()["context"]["available_time"] == {}


def test_a_step_is_added_to_a_top_task_and_the_table_shows_it(start):
    analyst, saved = start(SMALL_BLANK)
    analyst.tab("Tasks")
    analyst.row("The whole task")
    analyst.change("Add a step")
    expect(focused(analyst)).to_have_value("step_1")
    analyst.enter("Failure type", "I2")

    rows = analyst.page.locator(".overview tbody tr")
    # The mean of a lognormal with a median of 0.01 and an error factor of 3 is 0.0125.
    expect(rows.nth(2)).to_have_text(
        re.compile(r"step_1\s*I2\s*0\.01[23]\d*\s*[\d.e-]+ to 0\.0[23]")
    )
    expect(rows.first).to_contain_text("Serial")
    assert len(saved()["tasks"]) == 1
    analyst.tab("Evidence")
    analyst.page.reload()
    expect(analyst.page.get_by_role("tab", name="Evidence")).to_have_attribute(
        "aria-selected", "true"
    )


def test_keys_that_outrun_the_page_are_kept_and_no_old_value_passes_for_a_default(start):
    analyst, saved = start(SMALL_BLANK)
    analyst.tab("Method")
    analyst.retype("Error factor", "")
    analyst.page.keyboard.press("Tab")
    expect(analyst.field("Error factor")).not_to_have_attribute("placeholder", "3")
    analyst.tab("Options")
    analyst.press("Add an option")
    analyst.page.keyboard.type("captain")
    expect(analyst.field("Name")).to_have_value("captain")
    analyst.change("Add it")
    analyst.unfold("Conditions")
    analyst.retype("Assess a condition", "organ")
    analyst.page.keyboard.press("Enter")
    analyst.choose("Given as", "A belief", "Adequacy of organisation")
    expect(analyst.page.get_by_text("All of it is unknown")).to_be_visible()

    data = saved()
    assert data["scenarios"] == {"captain": {"context": {"organisation": {}}}}
    assert "error_factor" not in data["method"]
