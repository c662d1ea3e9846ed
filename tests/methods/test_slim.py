import pytest
from generated import effects, numbers
from hypothesis import given
from hypothesis import strategies as st
from support import assert_kernels_match_formulas, at, example, refusal

import hrasim

ANCHORS = [{"sli": 0.2, "hep": 0.1}, {"sli": 0.8, "hep": 1e-4}]


def slim(context, factors=None, anchors=ANCHORS, **sections):
    method = {"name": "slim", "factors": factors or {"skill": 3, "weather": 1}, "anchors": anchors}
    return hrasim.load_study(
        {"method": method, "context": context, "tasks": [{"id": "step"}]} | sections
    )


def test_the_hep_lies_on_the_line_through_the_anchors():
    result = hrasim.evaluate(slim({"skill": 0.7, "weather": 0.3}))

    assert [at(result, "sli"), at(result, "point")] == pytest.approx([0.6, 1e-3])


def test_an_effect_moves_a_rating_and_stops_at_the_end():
    study = slim(
        {"skill": 0.7, "weather": 0.3},
        scenarios={"s": {"effects": [{"worsen": "weather", "by": 0.5}]}},
    )

    assert at(hrasim.evaluate(study), "sli", scenario="s") == pytest.approx(0.525)


def test_sobol_ranks_ratings_weights_and_anchors():
    result = hrasim.sobol(example("mooring-slim"), 1024)

    assert {"experience", "weights/factors/weather", "anchors/1"} < set(result["factor"].values)
    assert (result["ST"] > 0).all()


@pytest.mark.parametrize(
    ("anchors", "message"),
    [
        (ANCHORS[:1], "give two anchors"),
        ([ANCHORS[0], {"sli": 0.8, "hep": 0.5}], "the higher SLI has the higher HEP"),
        (
            [ANCHORS[0], {"sli": 0.8, "hep": {"uniform": [0, 0.01]}}],
            "the lower end, 0, is not an anchor's HEP",
        ),
    ],
)
def test_bad_anchors(anchors, message):
    assert message in refusal(slim, {"others": "neutral"}, anchors=anchors)


@given(st.data())
def test_kernels_agree_with_the_formulas_on_generated_studies(data):
    ratings, weights = ({name: data.draw(numbers(0, 1)) for name in "abc"} for _ in range(2))
    anchors = [
        {"sli": 0.1, "hep": data.draw(numbers(0.1, 1))},
        {"sli": 1, "hep": data.draw(numbers(0, 0.01))},
    ]
    scenarios = {"s": {"effects": data.draw(effects("abc", by=[0.1, 0.7]))}}

    assert_kernels_match_formulas(slim(ratings, weights, anchors, scenarios=scenarios))
