"""Trees, contexts, scenarios and the collision step, against values worked by hand."""

import numpy as np
import pytest
from support import at, cream, gate

import hrasim


def point(study, output="step", scenario="baseline"):
    return at(hrasim.evaluate(study), "point", output, scenario)


def beta(study, output="step", scenario="baseline"):
    """Recovered from the HEP of failure type I2."""
    return pytest.approx(np.log10(point(study, output, scenario) / 0.01) / 0.25, abs=1e-12)


@pytest.mark.parametrize(
    ("relation", "dependence", "expected"),
    [
        ("serial", "high", 0.3),
        ("serial", "low", 0.5),
        ("serial", "none", 0.44),
        ("parallel", "high", 0.2),
        ("parallel", "low", 0.06),
        ("parallel", "none", 0.06),
    ],
)
def test_gates(relation, dependence, expected):
    assert point(cream(gate(relation, dependence, 0.2, 0.3)), "top") == pytest.approx(expected)


def test_a_sum_is_capped_with_a_warning():
    with pytest.warns(hrasim.StudyWarning, match="capped"):
        result = hrasim.evaluate(cream(gate("serial", "low", 0.7, 0.6)))

    assert (at(result, "point", "top"), at(result, "capped", "top")) == (1, 1)


def test_rare_events_keep_their_digits():
    collision = {"own_ship": "top", "target_ship": 1e-2, "encounters_per_year": 1000}
    study = cream(gate("serial", "none", 1e-18, 2e-18), collision=collision)

    assert point(study, "collision_per_year") == pytest.approx(3e-17, rel=1e-12, abs=0)


@pytest.mark.parametrize(("encounters", "expected"), [(0, 0), (3, 1)])
def test_a_certain_collision(encounters, expected):
    collision = {"own_ship": "step", "target_ship": 1, "encounters_per_year": encounters}

    assert (
        point(cream([{"id": "step", "hep": 1}], collision=collision), "collision_per_year")
        == expected
    )


def test_ignorance_is_spread_evenly_and_bounded():
    result = hrasim.evaluate(cream(context={"procedures": {"appropriate": 0.4}}))
    betas = [0.4 * -1.2 + 0.6 * index for index in (-1.2, 0.2 / 3, 1.4)]

    found = [at(result, name) for name in ("point_best", "point", "point_worst")]
    assert found == pytest.approx(0.01 * 10 ** (0.25 * np.array(betas)))


def test_a_belief_draws_levels_and_a_blend_does_not():
    mix = {"day": 0.6, "night": 0.4}
    belief, blend = (
        hrasim.simulate(cream(context={"time_of_day": a})) for a in (mix, {"blend": mix})
    )

    assert at(belief, "mean") == pytest.approx(0.006 + 0.004 * 10**0.15, rel=1e-3)
    assert at(blend, "sd") == 0
    assert at(blend, "mean") == at(belief, "point") == pytest.approx(0.01 * 10**0.06)


def test_later_contexts_override_earlier_ones():
    steps = [
        {"id": "heir", "failure": "I2"},
        {"id": "own", "failure": "I2", "context": {"mmi": "adequate"}},
    ]
    top = {"id": "top", "relation": "serial", "dependence": "high", "steps": steps}
    study = cream(
        [top | {"context": {"mmi": "supportive"}}, {"id": "step", "failure": "I2"}],
        {"mmi": "inappropriate"},
        scenarios={
            "all": {"context": {"mmi": "tolerable"}, "effects": [{"worsen": "mmi"}]},
            "one": {
                "context": {"mmi": "tolerable"},
                "tasks": {"own": {"context": {"mmi": "supportive"}}},
            },
        },
    )

    assert [beta(study, name) for name in ("step", "heir", "own")] == [1.4, -1.2, -0.4]
    assert [beta(study, name, "all") for name in ("step", "heir", "own")] == [1.4, 1.4, 1.4]
    assert [beta(study, name, "one") for name in ("step", "heir", "own")] == [0, 0, -1.2]


def test_the_nearest_others_applies_and_overrides_no_assessment():
    task = {"id": "step", "failure": "I2", "context": {"others": "neutral"}}

    assert beta(cream([task], {"others": "unknown", "time_of_day": "night"})) == 0.6


def test_steps_share_an_inherited_level_but_not_their_own():
    own = [{"id": name, "failure": "I2", "context": {"mmi": "unknown"}} for name in ("c", "d")]
    study = cream(
        [{"id": "a", "failure": "I2"}, {"id": "b", "failure": "I3"}, *own], {"mmi": "unknown"}
    )
    a, b, c, d = hrasim.simulate(study, 10_000)["draws"].values[0]

    assert np.array_equal(a, b)
    assert max(abs(np.corrcoef(a, c)[0, 1]), abs(np.corrcoef(c, d)[0, 1])) < 0.04


def test_effects_apply_in_order_and_stop_at_the_ends():
    up, down = {"improve": "training", "by": 5}, {"worsen": "training"}
    study = cream(scenarios={"a": {"effects": [up, down]}, "b": {"effects": [down, up]}})

    assert [beta(study, scenario=name) for name in "ab"] == [0, -1.4]


def test_a_scenario_replaces_single_entries():
    study = cream(
        [{"id": "step", "failure": "I2"}, {"id": "other", "hep": 0.5}],
        method={"nominal": {"I2": 0.02}},
        scenarios={
            "s": {"method": {"nominal": {"O1": 0.3}}, "tasks": {"other": {"failure": "O1"}}}
        },
    )

    assert [point(study, name, "s") for name in ("step", "other")] == [0.02, 0.3]
