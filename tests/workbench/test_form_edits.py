"""What the forms do to a study's data, and the words that they use. No browser is needed."""

import copy
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, example_data

import hrasim
from hrasim.errors import StudyError
from hrasim.examples import BLANK
from hrasim.format.entries import Invalid
from hrasim.format.paths import path_of, value_at
from hrasim.methods.registry import METHODS
from hrasim.workbench.data_edits import put, remove, rename
from hrasim.workbench.draft import Draft
from hrasim.workbench.forms.quantities import write_quantity
from hrasim.workbench.method_change import leftovers
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.problems import in_form_words
from hrasim.workbench.typed_text import choice_for, typed_value
from hrasim.workbench.vocabulary import Vocabulary, route_of

COST = ("scenarios", "a", "cost", "initial")


def outline_of(data):
    return StudyOutline(Draft(Path()), json.loads(json.dumps(data)))


def problems_of(data):
    try:
        hrasim.load_study(copy.deepcopy(data))
    except StudyError as error:
        outline = outline_of(data)
        return in_form_words(error.problems, outline, Vocabulary(outline, None))
    return []


@given(st.integers(1000, 10**12))
def test_a_sum_may_have_commas_between_its_thousands(amount):
    assert typed_value(f"{amount:,}", COST) == amount
    assert typed_value(f"uniform 5 to {amount:,}", COST) == {"uniform": [5, amount]}


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("triangular 150,000, 200,000, 400,000", [150000, 200000, 400000]),
        ("triangular 100, 200, 400", [100, 200, 400]),
        ("triangular 0,125; 0,25; 0,5", [0.125, 0.25, 0.5]),
    ],
)
def test_commas_in_a_phrase_are_told_apart(text, numbers):
    assert list(map(float, typed_value(text, COST)["triangular"])) == numbers


def test_a_title_keeps_its_commas():
    assert typed_value("200,000", ("title",)) == "200,000"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("contin", "c"),
        ("Temporarily inadequate", "t"),
        ("adequate", "a"),
        ("inadequate", None),
        ("", None),
    ],
)
def test_typed_text_picks_a_choice_only_if_one_fits(text, name):
    choices = {"a": "Adequate", "t": "Temporarily inadequate", "c": "Continuously inadequate"}
    assert choice_for(text, choices) == name


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_entry_of_an_example_is_a_stray_and_each_path_leads_to_its_value(name):
    outline = outline_of(example_data(name))
    for route in outline.walk():
        if outline.slot(route).name == "context" or outline.slot(route[:-1]).name != "method":
            assert outline.stray_keys(route) == [], route
        found = route_of(outline.data, "/".join(path_of(outline.data, route)))
        assert value_at(outline.data, found) == value_at(outline.data, route)


@pytest.mark.parametrize("name", ["ropax-fsa", "shanghai", "departure", "mooring-slim"])
@pytest.mark.parametrize("method", METHODS)
def test_after_a_change_of_method_the_study_only_lacks_things(name, method):
    before = outline_of(example_data(name))
    data = copy.deepcopy(before.data)
    put(data, ("method", "name"), method)

    for route in reversed(leftovers(before, outline_of(data))):
        put(data, route, None)

    after = outline_of(data)
    assert [route for route in after.walk() if after.stray_keys(route)] == []
    refused = [
        p for p in problems_of(data) if p.message.startswith("Unknown") or "no CPCs" in p.message
    ]
    assert refused == []


def test_a_method_of_the_same_family_drops_nothing():
    before = outline_of(example_data("departure"))
    after = outline_of(before.data | {"method": before.data["method"] | {"name": "heart"}})
    assert leftovers(before, after) == []


def test_a_problem_has_the_labels_of_its_place_and_no_yaml():
    data = copy.deepcopy(BLANK)
    data["tasks"][0]["steps"][0] = {"id": "look", "title": "Look out", "generic_task": "E"}
    data["scenarios"] = {"aid": {"title": "An aid", "effects": [{}]}}

    assert {(p.route, p.place, p.is_mended_by_removal) for p in problems_of(data)} == {
        (("tasks", 0, "steps", 0, "generic_task"), "Tasks › Look out › Generic task", True),
        (("tasks", 0, "steps", 0, "failure"), "Tasks › Look out › Failure type", False),
        (("scenarios", "aid", "effects", 0), "Options › An aid › Effects › Effect 1", False),
    }
    assert not any(set(p.message) & set("{:_") for p in problems_of(data))


def test_two_accidents_may_give_their_outcomes_one_name():
    data = outline_of(example_data("ropax-fsa")).data

    rename(data, ("accidents", "grounding", "outcomes", "wrecked"), "sinking")

    assert list(data["accidents"]["grounding"]["outcomes"]) == ["refloated", "sinking"]
    with pytest.raises(Invalid, match="already one called 'refloated'"):
        rename(data, ("accidents", "grounding", "outcomes", "sinking"), "refloated")


def test_an_outcome_that_an_option_changes_is_followed():
    data = outline_of(example_data("ropax-fsa")).data
    data["scenarios"]["en"]["accidents"] = {"grounding": {"outcomes": {"wrecked": {"loss": 1}}}}
    data["sources"] = {"accidents/grounding/outcomes/wrecked/loss": "The insurer"}

    rename(data, ("accidents", "grounding", "outcomes", "wrecked"), "lost")

    assert data["scenarios"]["en"]["accidents"]["grounding"]["outcomes"] == {"lost": {"loss": 1}}
    assert list(data["sources"]) == ["accidents/grounding/outcomes/lost/loss"]
    assert remove(data, ("accidents", "grounding", "outcomes", "lost"))
    assert "accidents" not in data["scenarios"]["en"]


def test_a_factor_of_slim_is_renamed_in_every_context():
    data = outline_of(example_data("mooring-slim")).data
    before = hrasim.evaluate(hrasim.load_study(data))["point"].values

    rename(data, ("method", "factors", "weather"), "wind")

    assert "weather" not in json.dumps(data["tasks"])
    assert hrasim.evaluate(hrasim.load_study(data))["point"].values == pytest.approx(before)


@pytest.mark.parametrize(
    ("written", "key", "value", "expected"),
    [
        (3, "value", 4, 4),
        (3, "unit", "m", {"value": 3, "unit": "m"}),
        ({"uniform": [1, 2]}, "title", "T", {"value": {"uniform": [1, 2]}, "title": "T"}),
        ({"uniform": [1, 2], "title": "T"}, "value", 5, {"title": "T", "value": 5}),
        ({"uniform": [1, 2], "title": "T"}, "value", None, {"title": "T", "value": None}),
        ({}, "formula", "2 * a", {"formula": "2 * a"}),
        (None, "formula", "2 * a", {"formula": "2 * a"}),
        (3, "unit", None, 3),
    ],
)
def test_a_quantity_is_written_in_full_only_when_it_must_be(written, key, value, expected):
    data = {"quantities": {"q": written}}
    write_quantity(data, ("quantities", "q", key), value)
    assert data["quantities"]["q"] == expected
