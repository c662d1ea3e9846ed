"""Small inputs that an analyst might bring, each with the value that its author meant."""

import shutil

import pytest
import yaml
from support import DATA, at, cream, refusal

import hrasim

FAULTS = DATA / "faults"


def load(name, overrides=None):
    return hrasim.load_study(FAULTS / f"{name}.yaml", overrides)


def first_point(study):
    return hrasim.evaluate(study)["point"].values[0, 0]


@pytest.mark.parametrize(
    ("name", "expected", "warning"),
    [
        ("merged-cells", 0.07772, None),
        ("footnote", 0.02787, "row 5: ignored 'Collected on board, March 2024', as a note"),
        ("struck-through", 0.07772, "row 5: this is struck through, but it was counted"),
        ("percent-sign", 0.003, None),
        ("blank-score", 0.01612, "row 4, column D: a blank score was read as 0"),
        ("epc-columns", 0.006, None),
        ("ignored-option", 0.003, "no use for hep_min"),
        ("own-headers", 0.01, None),
        (
            "printed-names",
            0.005540,
            "sum to 1.001, which was taken for rounding. They were rescaled",
        ),
        ("square-influence", 0.018760, None),
        ("square-comparisons", 0.005357, None),
    ],
)
def test_the_point_value_and_the_warning(name, expected, warning):
    study = load(name)

    # Four digits are given.
    assert first_point(study) == pytest.approx(expected, rel=2e-4)
    assert [warning in text for text in study.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    "name", ["square-influence", "square-comparisons", "own-headers", "epc-columns"]
)
def test_a_result_runs_again_without_its_sheets(tmp_path, name):
    shutil.copytree(FAULTS, tmp_path / "copy")
    result = hrasim.simulate(hrasim.load_study(tmp_path / "copy" / f"{name}.yaml"), 500)
    shutil.rmtree(tmp_path / "copy")

    assert hrasim.simulate(hrasim.load_study(result))["mean"].equals(result["mean"])


def test_a_placeholder_is_refused_by_its_cell():
    assert "row 4, column E, tasks: this formula has no saved value" in refusal(
        load, "uncalculated"
    )


def test_another_code_page_gets_a_note_and_can_be_set():
    assert "taken to be cp1252, in which a word reads 'Íàáëþäåíèå'" in load("cyrillic").warnings[0]
    assert load("cyrillic", {"tasks/encoding": "cp1251"}).outputs == ("Наблюдение",)


def test_a_square_matrix_gives_the_apoas():
    apoas = at(hrasim.evaluate(load("square-comparisons")), "apoa", "top")

    assert apoas == pytest.approx([0.5658, 0.3238, 0.1103], abs=5e-5)


def test_15_point_0_is_15():
    typed = [{"task": "t", "more": 15, "less": 2, "grades": [3, 2]}]

    assert first_point(load("float-numbers")) == first_point(
        load("float-numbers", {"comparisons": typed})
    )


@pytest.mark.parametrize("header", ["task", "voyage"])
def test_a_skipped_column_says_what_was_used(tmp_path, header):
    (tmp_path / "a.csv").write_text(f"expert,{header},mmi\nmaster,navigation,adequate")
    [warning] = load("panel-by-task", {"experts/file": str(tmp_path / "a.csv")}).warnings

    assert header in warning and "very answer counts for every task" in warning


def test_a_panel_answers_for_each_task():
    points = hrasim.evaluate(load("panel-by-task"))["point"].values.ravel()

    assert points == pytest.approx([0.01194, 0.00134], abs=5e-6)


def test_an_aliased_distribution_is_drawn_apart_and_the_advice_makes_it_one():
    [warning] = load("aliased").warnings
    assert "tasks/port_pump/hep and tasks/starboard_pump/hep" in warning
    assert "drawn apart" in warning and "under quantities" in warning

    steps = [{"id": name, "hep": {"formula": "pump"}} for name in ("port_pump", "starboard_pump")]
    pump = {"lognormal": {"mean": 1e-3, "error_factor": 5}}
    result = hrasim.simulate(load("aliased", {"tasks/top/steps": steps, "quantities/pump": pump}))

    assert at(result, "mean", "top") == pytest.approx(
        2.605e-6, abs=4 * at(result, "mean_se", "top")
    )


def aliasing(tmp_path, text):
    (tmp_path / "study.yaml").write_text(
        f"method: cream-extended\ncontext: {{others: neutral}}\n{text}"
    )
    return hrasim.load_study(tmp_path / "study.yaml").warnings


@pytest.mark.parametrize(
    "text",
    [
        "tasks: [&a {id: a, hep: {uniform: [0, 1]}}, {<<: *a, id: b}]",
        "tasks: [{id: a, failure: E1, context: &c {mmi: {adequate: 0.5}}},"
        " {id: b, failure: E1, context: *c}]",
        "tasks: [{id: a, hep: &p {uniform: [0, 1]}}]\n"
        "collision: {own_ship: a, target_ship: *p, encounters_per_year: 1}",
        "tasks: [{id: a, hep: &p {uniform: [0, 1]}}, {id: b, hep: 0}]\n"
        "scenarios: {s: {tasks: {b: {hep: *p}}}}",
    ],
)
def test_other_aliases_that_are_drawn_apart(tmp_path, text):
    [warning] = aliasing(tmp_path, text)

    assert "drawn apart" in warning


@pytest.mark.parametrize(
    "text",
    [
        "tasks: [{id: a, hep: &p 0.1}, {id: b, hep: *p}]",
        "tasks: [{id: a, failure: E1, context: &c {mmi: adequate}}, {id: b, failure: E1, context: *c}]",
        "tasks: [{id: a, failure: E1, context: {organisation: &c {efficient: 0.5}, crew_collaboration: *c}}]",
        "tasks: [{id: a, hep: 0}]\n"
        "scenarios: {s: {tasks: {a: {hep: &p {uniform: [0, 1]}}}}, t: {tasks: [{id: a, hep: *p}]}}",
    ],
)
def test_harmless_aliases(tmp_path, text):
    assert aliasing(tmp_path, text) == ()


def test_the_advice_on_a_repeated_event_gives_the_true_value():
    message = refusal(load, "repeated-event")
    assert "A copy under a new id would count as independent" in message
    assert "put same_as with its id" in message

    tasks = yaml.safe_load("""
    - id: top
      relation: serial
      dependence: none
      steps:
        - {id: power, hep: 0.01}
        - {id: pumps, relation: parallel, dependence: none, steps: [{id: A, hep: 0.001}, {id: B, hep: 0.001}]}
    """)

    assert first_point(cream(tasks)) == pytest.approx(0.01000099, rel=1e-9)
