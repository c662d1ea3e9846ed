"""APOAs and SLIM weights from a panel, in a study file, in sheets and in `disagreement`."""

import pandas as pd
import pytest
from support import at, refusal

import hrasim

HEART = {
    "method": "heart",
    "tasks": [{"id": "step", "generic_task": "G"}],
    "experts": [
        {"id": "a", "weight": 3, "tasks": {"step": {"epcs": {2: 0.2, 15: 0.5}}}},
        {"id": "b", "weight": 1, "tasks": {"step": {"epcs": {2: 0.6}}}},
    ],
}
HEPS = {
    "terms": {"low": {"possibility": [0.1, 0.2, 0.3]}, "high": {"possibility": [0.7, 0.8, 0.9]}},
    "tasks": [{"id": "step"}],
    "experts": [
        {"id": "a", "weight": 3, "tasks": {"step": {"hep": "low"}}},
        {"id": "b", "weight": 1, "tasks": {"step": {"hep": "high"}}},
    ],
}
ANCHORS = [{"sli": 1, "hep": 0.1}, {"sli": 9, "hep": 1e-5}]
SLIM = {
    "method": {"name": "slim", "factors": ["skill", "sea"], "scale": [1, 9], "anchors": ANCHORS},
    "context": {"skill": 9, "sea": 3},
    "tasks": [{"id": "step"}],
    "experts": [
        {"id": "a", "weight": 3, "factors": {"skill": 10, "sea": 30}},
        {"id": "b", "weight": 1, "factors": {"skill": 3, "sea": 1}},
    ],
}


def heart(second, fifteenth):
    return 0.0004 * (1 + 10 * second) * (1 + 2 * fifteenth)


def slim(weight_of_skill):
    return 10 ** (-1 - 4 * (weight_of_skill + (1 - weight_of_skill) / 4))


def point(data, overrides=None):
    return at(hrasim.evaluate(hrasim.load_study(data, overrides)), "point")


def test_an_apoa_is_the_weighted_mean_of_those_who_gave_it():
    assert point(HEART) == pytest.approx(heart(0.3, 0.5))
    assert point(HEART, {"tasks/step/epcs": [2]}) == pytest.approx(heart(0.3, 0))
    assert point(HEART, {"tasks/step/epcs": {2: 1}}) == pytest.approx(heart(1, 0))
    assert "EPC 9" in refusal(point, HEART, {"tasks/step/epcs": [2, 9]})


def test_a_mixture_takes_the_chosen_experts_apoas():
    study = hrasim.load_study(HEART | {"method": {"name": "heart", "pooling": "mixture"}})
    draws = hrasim.simulate(study, 1000)["draws"].values

    assert sorted(set(draws.ravel())) == pytest.approx([heart(0.2, 0.5), heart(0.6, 0.5)])


def test_slim_normalises_each_experts_weights_and_a_tasks_own_override_them():
    branch = {"id": "top", "relation": "serial", "dependence": "none", "steps": [{"id": "step"}]}

    assert point(SLIM) == pytest.approx(slim(0.75 * 0.25 + 0.25 * 0.75))
    assert at(hrasim.evaluate(hrasim.load_study(SLIM)), "sli") == pytest.approx(
        0.375 * 9 + 0.625 * 3
    )
    own = SLIM | {"tasks": [branch | {"factors": {"skill": 4, "sea": 1}}]}
    assert point(own) == pytest.approx(slim(0.8))
    assert "from 1 to 9" in refusal(point, SLIM, {"context/sea": 0.5})


@pytest.mark.parametrize(
    ("data", "means"),
    [(HEART, [heart(0.2, 0.5), heart(0.6, 0.5)]), (SLIM, [slim(0.75), slim(0.25)])],
)
def test_disagreement_takes_each_answer_in_turn(data, means):
    result = hrasim.disagreement(hrasim.load_study(data))

    assert sorted(result["mean"].values.ravel()) == pytest.approx(means)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (HEART, "expert,weight,task,EPC,APOA\na,3,step,2,0.2\na,3,step,15,50%\nb,1,step,2,0.6\n"),
        (HEART, "expert;weight;task;EPC 2;EPC15\na;3;step;0,2;0,5\nb;1;step;0,6;-\n"),
        (HEART, "expert,weight,task,epcs\na,3,step,2: 0.2 | 15: 0.5\nb,1,step,2: 0.6\n"),
        (HEART, "Task,EPC,a,b,Mean\nweight,,3,1,\nstep,2,0.2,0.6,0.4\nstep,15,0.5,-,0.5\n"),
        (SLIM, "PSF,a,b\nWeight,3,1\nweight of skill,10,3\nweight of sea,30,1\n"),
        (HEPS, "Basic event,Description,a,b\nstep,Valve left open,low,high\nWeight,,3,1\n"),
        (SLIM, "expert,weight,Weight of skill,sea weight\na,3,10,30\nb,1,3,1\n"),
        (SLIM, "expert,weight,task,factors\na,3,step,skill: 1 | sea: 3\nb,1,,skill: 3 | sea: 1\n"),
    ],
)
def test_a_sheet_gives_the_same_as_the_study_file(tmp_path, data, text):
    (tmp_path / "panel.csv").write_text(text)

    assert point(data | {"experts": {"file": str(tmp_path / "panel.csv")}}) == pytest.approx(
        point(data)
    )


def test_an_apoa_that_is_given_twice_is_refused():
    rows = pd.DataFrame({"expert": "a", "task": "step", "epc": [2, 2], "apoa": [0.1, 0.2]})

    assert "repeats" in refusal(point, HEART | {"experts": rows})


def test_other_methods_still_pass_over_columns_of_epcs_and_factors():
    rows = pd.DataFrame({"expert": ["a"], "task": "step", "hep": 0.1, "EPCs": "x", "Factors": "y"})
    tasks = pd.DataFrame({"id": ["step"], "Factors": "wind: strong"})

    assert point({"tasks": tasks, "experts": rows}) == pytest.approx(0.1)


@pytest.mark.parametrize(
    "data",
    [
        HEART,
        SLIM,
        SLIM | {"tasks": [{"id": "step", "factors": {"skill": 1, "sea": 2}}]},
        SLIM | {"experts": [{"id": "a", "tasks": {"step": {"factors": {"skill": 1, "sea": 5}}}}]},
    ],
)
def test_a_workbook_keeps_them(tmp_path, data):
    hrasim.save_study(hrasim.load_study(data), tmp_path / "study.xlsx")

    assert point(tmp_path / "study.xlsx") == point(data)
