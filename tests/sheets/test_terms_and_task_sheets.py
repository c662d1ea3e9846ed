"""Words that stand for numbers, and sheets in which experts judge single tasks."""

import numpy as np
import pytest
import xarray as xr
from support import refusal

import hrasim

TERMS = {"low": {"fuzzy": [0.1, 0.2, 0.3]}, "very high": {"fuzzy": [0.8, 0.9, 1]}, "half": 0.5}
ANCHORS = [{"sli": 0, "hep": 0.1}, {"sli": 1, "hep": 1e-4}]
TASKS = [{"id": "1.10", "title": "Send lines"}, {"id": "1.2"}]


def slim(**keys):
    method = {
        "name": "slim",
        "factors": {"skill": "Very high", "weather": "low"},
        "anchors": ANCHORS,
    }
    return {"method": method, "terms": TERMS, "tasks": TASKS} | keys


def spelt_out(value):
    if isinstance(value, dict):
        return {key: spelt_out(item) for key, item in value.items() if key != "terms"}
    return (
        [*map(spelt_out, value)]
        if isinstance(value, list)
        else TERMS.get(str(value).lower(), value)
    )


def assert_same(one, other):
    results = (hrasim.simulate(hrasim.load_study(data), 1000).drop_attrs() for data in (one, other))
    xr.testing.assert_identical(*results)


def test_a_term_is_its_form_written_out_and_each_use_is_drawn_apart():
    data = slim(
        experts=[{"id": "a", "weight": "half", "context": {"skill": "low", "weather": "low"}}],
        quantities={"q": "low"},
    )
    drawn = hrasim.simulate(hrasim.load_study(data), 10_000)["input_draws"][0]

    assert_same(data, spelt_out(data))
    assert np.abs(np.corrcoef(drawn) - np.eye(5)).max() < 0.04


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"context/skill": "lo"}, "terms are low, very high and half"),
        ({"experts": [{"id": "a", "weight": "low"}]}, "the term 'low' cannot stand here"),
        ({"terms/low": {"fuzzy": [1, 2, 3]}}, "the term 'low' cannot stand here: the mode, 2,"),
        ({"terms/neutral": 0.4}, "already has a meaning"),
        ({"terms/1st": 0.4}, "Start a term with a letter"),
        ({"terms/other": "low"}, "is not a number"),
    ],
)
def test_a_bad_term_is_refused(changes, words):
    assert words in refusal(
        hrasim.load_study, slim(context={"skill": "low", "weather": 1}), changes
    )


def sheet(tmp_path, *lines):
    (tmp_path / "panel.csv").write_text("\n".join(lines))
    return {"file": str(tmp_path / "panel.csv")}


def test_a_survey_in_words_for_each_task(tmp_path):
    survey = sheet(
        tmp_path,
        "Expert,Step,Skill,Weather",
        "a,,low,half",
        "a,Send lines,Very high,",
        "b,1.2,low,low",
        "b,1.10,low,",
    )
    experts = [
        {
            "id": "a",
            "context": {"skill": "low", "weather": 0.5},
            "tasks": {"1.10": {"context": {"skill": "very high"}}},
        },
        {
            "id": "b",
            "tasks": {
                "1.2": {"context": {"skill": "low", "weather": "low"}},
                "1.10": {"context": {"skill": "low"}},
            },
        },
    ]
    assert_same(slim(experts=survey), slim(experts=experts))


def cream(experts):
    return {
        "method": "cream-extended",
        "context": {"others": "neutral"},
        "tasks": TASKS,
        "experts": experts,
    }


def test_a_panel_gives_beliefs_failure_types_and_heps(tmp_path):
    panel = sheet(
        tmp_path,
        "expert,task,cpc,level,belief,failure,hep",
        "a,1.10,mmi,adequate,0.5,O3,",
        "a,1.10,mmi,supportive,0.5,O3,",
        "b,1.10,,,0.6,O3,",
        "b,1.10,,,0.4,E2,",
        'a,1.2,,,,,"{uniform: [0.1, 0.2]}"',
        "b,1.2,,,,,1%",
    )
    belief = {"mmi": {"adequate": 0.5, "supportive": 0.5}}
    experts = [
        {
            "id": "a",
            "tasks": {
                "1.10": {"context": belief, "failure": "O3"},
                "1.2": {"hep": {"uniform": [0.1, 0.2]}},
            },
        },
        {"id": "b", "tasks": {"1.10": {"failure": {"O3": 0.6, "E2": 0.4}}, "1.2": {"hep": 0.01}}},
    ]
    assert_same(cream(panel), cream(experts))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["a,1.10,O3", "a,1.3,O3"], "row 3, column B, experts: unknown task '1.3'"),
        (["a,1.10,O3", "a,1.10,E1"], "with the task '1.10' is also on"),
        (["a,1.10,O3", "b,,E1"], "this row has no task"),
        (["a,1.10,O3", "a,1.2,O7"], "column C, experts/a/tasks/1.2/failure: unknown failure type"),
    ],
)
def test_a_bad_row_is_pointed_at(tmp_path, rows, words):
    assert words in refusal(hrasim.load_study, cream(sheet(tmp_path, "expert,task,failure", *rows)))
