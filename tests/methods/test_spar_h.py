"""SPAR-H against values worked by hand from NUREG/CR-6883's formulas."""

import pytest
from support import at, refusal

import hrasim

HARD = {"available_time": "barely_adequate", "stress": "high", "complexity": "moderately_complex"}


def spar(task_type, context, **options):
    task = {"id": "step", "task_type": task_type, "context": context | {"others": "neutral"}}
    return hrasim.load_study({"method": {"name": "spar-h", **options}, "tasks": [task]})


@pytest.mark.parametrize(
    ("task_type", "context", "expected"),
    [
        ("diagnosis", HARD, 0.28777),
        ("action", HARD, 0.0384986),
        ("diagnosis", HARD | {"available_time": "Nominal time"}, 0.04),
        ("both", HARD, 1 - (1 - 0.28777) * (1 - 0.0384986)),
        ("action", {"Fitness for duty": "unfit", "available_time": "expansive"}, 1),
        ("action", {"available_time": "expansive", "experience": "high"}, 1e-5),
        ("action", {"complexity": "obvious"}, 0.001),
    ],
)
def test_a_hep_at_the_point_and_in_a_sample(task_type, context, expected):
    result = hrasim.simulate(spar(task_type, context), 10)
    assert [at(result, "point"), at(result, "mean")] == pytest.approx([expected] * 2, rel=5e-6)


def test_the_point_takes_the_likeliest_level_and_the_worse_on_a_tie():
    def point_and_mean(belief):
        result = hrasim.simulate(spar("action", {"stress": belief}))
        return [1000 * at(result, name) for name in ("point", "mean")]

    assert point_and_mean({"nominal": 0.6, "extreme": 0.4}) == pytest.approx([1, 2.6], rel=0.005)
    assert point_and_mean({"nominal": 0.5, "extreme": 0.5}) == pytest.approx([5, 3], rel=0.005)


def test_a_part_above_one_is_capped_and_counted():
    result = hrasim.evaluate(spar("both", {"procedures": "not_available", "ergonomics": "poor"}))
    assert at(result, "point") == at(result, "capped") == 1


def test_a_table_of_ones_own(tmp_path):
    rows = ["PSF,Level,Diagnosis,Action", "sea,calm,1,", "sea,rough,4,3", "sea,storm,fails,20"]
    (tmp_path / "own.csv").write_text("\n".join(rows))
    (tmp_path / "upside-down.csv").write_text("\n".join([rows[0], *rows[:0:-1]]))

    result = hrasim.evaluate(spar("action", {"sea": "rough"}, psfs={"file": tmp_path / "own.csv"}))

    assert (
        at(result, "point") == pytest.approx(0.003)
        and "sea" not in result.attrs["published_inputs"]
    )
    assert "from best to worst" in refusal(
        spar, "action", {}, psfs={"file": tmp_path / "upside-down.csv"}
    )


def test_a_blend_and_a_missing_task_type_are_refused():
    assert "nothing between its levels" in refusal(
        spar, "action", {"stress": {"blend": {"high": 0.5, "extreme": 0.5}}}
    )
    assert "give this step a task_type" in refusal(spar, None, {})
