import dataclasses

import pytest
from support import CONFIGS, at, command, cream, example, refusal

import hrasim

GOOD = """\
method: cream-extended
context:
  available_time: adequate
  others: neutral
tasks:
  - id: top
    relation: serial
    dependence: low
    steps:
      - {id: 1.1, failure: O1}
      - {id: 1.10, hep: 1e-3}
"""
FAULTS = {
    "misspelt level": (
        "adequate",
        "adequat",
        "line 3, context/available_time: unknown level 'adequat'. Did you mean 'adequate'?",
    ),
    "unknown key": (
        "dependence: low",
        "dependence: low\n    titel: x",
        "line 9, tasks/top/titel: unknown key 'titel'. Did you mean 'title'?",
    ),
    "duplicate key": (
        "  others",
        "  available_time: normal\n  others",
        "line 4, context/available_time: duplicate key 'available_time', also on line 3",
    ),
    "duplicate id": (
        "1.10",
        "1.1",
        "line 11, tasks/top/steps/1/id: duplicate id '1.1', also on line 10",
    ),
    "beliefs": (
        "adequate",
        "{adequate: 0.7, normal: 0.6}",
        "line 3, context/available_time: the beliefs sum to 1.3",
    ),
    "probability": (
        "1e-3",
        "{uniform: [0, 1.4]}",
        "line 11, tasks/1.10/hep: the upper end, 1.4, is not a probability. Give a value from 0 to 1.",
    ),
    "missing CPC": ("  others: neutral\n", "", "line 2, context: nothing assesses organisation"),
    "method": (
        "cream-extended",
        "cream-extnded",
        "line 1, method/name: unknown method 'cream-extnded'",
    ),
    "failure type": ("O1", "O9", "line 10, tasks/1.1/failure: unknown failure type 'O9'"),
    "gate": ("    dependence: low\n", "", "tasks/top/dependence: a task with steps needs this"),
    "two HEPs": (
        "failure: O1",
        "failure: O1, hep: 0.1",
        "tasks/1.1/failure: this step has a given hep",
    ),
    "syntax": ("O1}", "O1", "this is not valid YAML"),
    "format": ("method:", "format: 2\nmethod:", "line 1, format: this hrasim reads format 1"),
}


@pytest.mark.parametrize(("old", "new", "message"), FAULTS.values(), ids=FAULTS)
def test_bad_input_exits_with_2_names_its_place_and_writes_nothing(tmp_path, old, new, message):
    (tmp_path / "ferry.yaml").write_text(GOOD.replace(old, new))

    ran = command("run", tmp_path / "ferry.yaml", "-o", tmp_path / "out")

    assert (ran.code, ran.out) == (2, "")
    assert "ferry.yaml has 1 problem:" in ran.err
    assert message in ran.err
    assert not (tmp_path / "out").exists()


def test_a_missing_file_is_named(tmp_path):
    ran = command("run", CONFIGS / "en-colision.yaml", "-o", tmp_path / "out")

    assert ran.code == 2
    assert "en-colision.yaml' does not exist. Did you mean 'en-collision.yaml'?" in ran.err
    assert not (tmp_path / "out").exists()


def test_all_problems_are_reported_together(tmp_path):
    text = GOOD + "colision: {}\nscenarios: {s: {effects: [{improve: trainng}]}}\n"
    for fault in ("misspelt level", "unknown key", "duplicate key", "probability", "failure type"):
        text = text.replace(*FAULTS[fault][:2])
    (tmp_path / "ferry.yaml").write_text(text)

    assert "has 7 problems" in refusal(hrasim.load_study, tmp_path / "ferry.yaml")


def test_an_id_is_text_as_typed(tmp_path):
    (tmp_path / "ferry.yaml").write_text(GOOD + "  - {id: no, hep: 0}\n  - {id: 007, hep: 0}\n")

    assert hrasim.load_study(tmp_path / "ferry.yaml").outputs == ("top", "1.1", "1.10", "no", "007")


def test_a_study_is_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        example("en-paper").title = "changed"


@pytest.mark.parametrize(
    ("path", "value", "output", "expected"),
    [
        ("collision/encounters_per_year", 1, "collision_per_year", 1.875e-4**2),
        ("tasks/wrong_target/failure", "I1", "wrong_target", 0.02),
        ("method/nominal/O1", {"uniform": [0, 0.5]}, "wrong_target", 0.25),
        ("context/time_of_day", "night", "wrong_target", 0.001 * 10**0.15),
    ],
)
def test_overrides(path, value, output, expected):
    study = hrasim.load_study(CONFIGS / "en-paper.yaml", {path: value})

    assert at(hrasim.evaluate(study), "point", output) == pytest.approx(expected, abs=0, rel=1e-9)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("tasks/wrong_targt/failure", "Did you mean 'wrong_target'"),
        ("collision/encounters", "override, collision/encounters: unknown key"),
        ("scenarios/en_tim/context/mmi", "Did you mean 'en_time'"),
        ("scenarios/en_time/effects/3/by", "no item '3'"),
        ("method/slope/median", "has no part 'median'"),
    ],
)
def test_an_override_that_would_do_nothing_is_refused(path, message):
    assert message in refusal(hrasim.load_study, CONFIGS / "en-collision.yaml", {path: 1})


def test_an_override_leaves_the_callers_data_and_its_aliases_alone():
    context = {"time_of_day": "night"}
    tasks = [{"id": name, "failure": "I2", "context": context} for name in ("a", "b")]

    result = hrasim.evaluate(cream(tasks, overrides={"tasks/a/context/time_of_day": "day"}))

    assert result["point"].values[0] == pytest.approx([0.01, 0.01 * 10**0.15])
    assert context == {"time_of_day": "night"}


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"effects": [{"improve": "mmi"}, {"improve": "mmi", "by": 2}]}, "listed twice"),
        ({"effects": [{"improve": "mmi", "by": 0.5}]}, "not a number of levels"),
        ({"effects": [{"improve": "mmi", "worsen": "mmi"}]}, "exactly one of"),
        ({"effects": [{"mitigate": 2}]}, "no EPCs to mitigate"),
        ({"tasks": {"stp": {"hep": 0}}}, "Did you mean 'step'"),
        ({"collision": {"target_ship": 0.1}}, "no collision to change"),
    ],
)
def test_bad_scenarios(scenario, message):
    assert message in refusal(cream, scenarios={"s": scenario})


def test_no_scenario_may_be_called_baseline():
    assert "names the study as written" in refusal(cream, scenarios={"baseline": {}})


@pytest.mark.parametrize(
    "sections",
    [
        {"method": {"error_factor": None}},
        {"experts": [{"id": "a", "weight": None}]},
        {"scenarios": {"s": {"effects": [{"improve": "mmi", "probability": None}]}}},
        {"scenarios": {"s": {"tasks": {"step": {"hep": None}}}}},
    ],
)
def test_an_empty_value_never_becomes_a_default(sections):
    assert "this is empty" in refusal(cream, **sections)


def test_an_override_of_nothing_removes_the_key():
    study = cream(method={"error_factor": 3}, overrides={"method/error_factor": None})

    assert at(hrasim.simulate(study), "sd") == 0


def test_a_change_that_reaches_only_given_heps_gets_a_warning():
    changes = {"effects": [{"improve": "mmi"}], "tasks": {"a": {"context": {"mmi": "adequate"}}}}

    warnings = cream([{"id": "a", "hep": 0.1}], scenarios={"s": changes}).warnings

    assert [w.split(": ignored")[0] for w in warnings] == [
        "scenarios/s/tasks/a/context",
        "scenarios/s/effects/0",
    ]
