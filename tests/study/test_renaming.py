"""Renaming or removing an id follows every reference to it."""

import json

import numpy as np
import pytest
from meeting_features import Generated
from support import ROOT

import hrasim
from hrasim.format.entries import Invalid
from hrasim.study.references import things_in
from hrasim.study.renaming import change_id
from hrasim.study.study import model_of

EXAMPLES = sorted((ROOT / "configs").glob("*.yaml"))
DOUBT = {"uniform": [0.01, 0.1]}


def plain_data(source):
    return json.loads(model_of(hrasim.load_study(source)).document)


def points(data):
    study = hrasim.load_study(data)
    return hrasim.evaluate(study, outputs=study.outputs)["point"].values, len(study.warnings)


def with_every_id_changed(data, most=6):
    for kind, things in things_in(data).items():
        for number, name in enumerate(list(dict.fromkeys(things.ids))[:most]):
            data = change_id(data, kind, name, f"new {kind}/{number}").data
    return data


def ship():
    return {
        "tasks": [
            {
                "id": "top",
                "relation": "serial",
                "dependence": "none",
                "steps": [{"id": "a", "hep": DOUBT}, {"id": "b", "title": "Look", "hep": DOUBT}],
            },
            {
                "id": "other",
                "relation": "parallel",
                "dependence": "none",
                "steps": [{"id": "c", "hep": DOUBT}, {"same_as": "b"}, {"id": "d"}],
            },
        ],
        "experts": [{"id": "mate", "tasks": {"look": {"hep": 0.02}, "d": {"hep": 0.1}}}],
        "situations": {"fog": {"share": 0.2}, "clear": {"share": 0.8}},
        "accidents": {"grounding": {"task": "b", "exposures_per_year": 10}},
        "evidence": [{"id": "log", "output": "grounding", "events": 1, "years": 5}],
        "correlations": [
            {"between": ["hep/a", "hep/b"], "correlation": 0.3},
            {"between": ["hep/a", "hep/c"], "correlation": 0.2},
        ],
        "headline": ["top", "b"],
        "scenarios": {
            "aid": {
                "tasks": {"b": {"hep": 0.001}},
                "effects": [
                    {"multiply": 0.5, "tasks": "b"},
                    {"multiply": 0.9, "tasks": ["a", "b"], "when": "fog"},
                ],
            },
            "course": {"tasks": [{"id": "c", "hep": 0.002}]},
            "both": {"combine": ["aid", "course"]},
        },
        "variants": {
            "worse": {"set": {"tasks/b/hep": 0.2}},
            "looser": {"set": {"correlations/1/correlation": 0.1}},
        },
        "sources": {"tasks/b/hep": "A survey", "scenarios/aid/effects/1": "A trial"},
    }


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_new_ids_change_no_point_value_of_an_example(path):
    data = plain_data(path)

    (before, warned_before), (after, warned_after) = (
        points(data),
        points(with_every_id_changed(data)),
    )

    np.testing.assert_allclose(after, before, rtol=1e-12)
    assert warned_after == warned_before


@pytest.mark.parametrize("seed", range(12))
def test_new_ids_change_no_point_value_of_a_generated_study(seed):
    data = Generated(seed).data
    np.testing.assert_allclose(points(with_every_id_changed(data))[0], points(data)[0], rtol=1e-12)


def test_a_task_is_renamed_in_every_kind_of_reference():
    data = ship() | {"quantities": {"twice": {"formula": "2 * b + `b` - bb"}, "bb": 0}}

    renamed = change_id(data, "task", "b", "2.1").data

    expected = (
        json.dumps(data).replace('"b"', '"2.1"').replace("/b", "/2.1").replace('"look"', '"2.1"')
    )
    expected = expected.replace("2 * b + `b` -", "2 * `2.1` + `2.1` -")
    assert json.dumps(renamed) == expected
    assert data["headline"] == ["top", "b"], "the study that was given changed"


def test_removing_a_task_takes_what_rests_on_it_and_keeps_the_rest():
    data, also_removed = change_id(ship(), "task", "b", None)

    hrasim.load_study(data)
    assert data["scenarios"]["aid"] == {
        "effects": [{"multiply": 0.9, "tasks": ["a"], "when": "fog"}]
    }
    assert data["sources"] == {"scenarios/aid/effects/0": "A trial"}
    assert data["variants"] == {"looser": {"set": {"correlations/0/correlation": 0.1}}}
    assert data["correlations"] == [{"between": ["hep/a", "hep/c"], "correlation": 0.2}]
    assert data["headline"] == ["top"]
    assert {"accidents", "evidence", "tasks/other/steps/1", "variants/worse"} <= set(also_removed)
    assert "tasks/b" not in also_removed


def test_an_effect_goes_with_its_only_situation_and_does_not_spread_to_the_others():
    data = change_id(ship(), "situation", "fog", None).data
    assert data["scenarios"]["aid"]["effects"] == [{"multiply": 0.5, "tasks": "b"}]


def test_removing_a_branch_removes_what_names_its_steps():
    data = change_id(ship(), "task", "other", None).data

    hrasim.load_study(data)
    assert data["scenarios"]["course"] == {}
    assert data["experts"] == [{"id": "mate", "tasks": {"look": {"hep": 0.02}}}]


def test_grades_stay_with_their_experts():
    comparison = {"more": 15, "less": 2}
    data = {
        "experts": [{"id": name} for name in ("master", "mate", "pilot")],
        "tasks": [{"id": "a", "comparisons": [comparison | {"grades": [3, 5, 7]}]}],
        "comparisons": [comparison | {"task": "a", "grades": {"pilot": 2, "mate": 4, "master": 6}}],
    }

    left = change_id(data, "expert", "mate", None).data

    assert left["tasks"][0]["comparisons"][0]["grades"] == [3, 7]
    assert left["comparisons"][0]["grades"] == {"pilot": 2, "master": 6}


@pytest.mark.parametrize(
    ("changes", "old", "new", "reason"),
    [
        ({}, "b", "a", "another task is called 'a'"),
        ({}, "b", "grounding", "another accident is called"),
        ({}, "a", "look", "another task is called 'look'"),
        ({"variants": {"v": {"set": {"quantities/k": 2}}}}, "a", "k", "another quantity is called"),
        ({}, "z", "y", "unknown task 'z'"),
        ({"quantities": {"q": {"formula": "2 * b"}}}, "b", None, "quantities/q/formula needs 'b'"),
        ({"experts": {"file": "panel.csv"}}, "b", "e", "Read that sheet into the study"),
        (
            {"correlations": [{"between": "hep/[ab]", "correlation": 0.3}]},
            "b",
            "e",
            "fits only one",
        ),
    ],
)
def test_a_change_that_cannot_be_followed_is_refused(changes, old, new, reason):
    with pytest.raises(Invalid, match=reason):
        change_id(ship() | changes, "task", old, new)


def test_an_effect_keeps_the_probability_that_a_removed_one_gave_their_id():
    effects = [
        {"id": "aid", "multiply": 0.1, "tasks": "a", "probability": 0.2},
        {"id": "aid", "multiply": 0.1, "tasks": "b"},
    ]
    tasks = [{"id": name, "hep": 0.01} for name in "ab"]

    data = change_id(
        {"tasks": tasks, "scenarios": {"s": {"effects": effects}}}, "task", "a", None
    ).data

    assert points(data)[0].ravel() == pytest.approx([0.01, 0.01 * (0.8 + 0.2 * 0.1)])


def test_a_variant_is_followed_into_a_formula_and_into_one_item_of_a_list():
    def with_task(name):
        paths = {"quantities/q/formula": f"2 * {name}", "scenarios/aid/effects/1/tasks/0": name}
        return {"odd": {"set": paths}}

    data = ship() | {"quantities": {"q": {"formula": "c"}}, "variants": with_task("a")}

    assert change_id(data, "task", "a", "e").data["variants"] == with_task("e")


def test_a_step_is_not_removed_from_under_a_dependence_on_it():
    data = ship()
    data["tasks"][0]["steps"][1]["therp_dependence"] = "high"

    with pytest.raises(Invalid, match="tasks/b has a THERP dependence"):
        change_id(data, "task", "a", None)
