"""Basic CREAM, control modes, and tables."""

import json

import pytest
from oracle.tables import catalogue
from support import ROOT, at, command, cream, example_data, refusal
from validation import evaluated

import hrasim

BASIC = {"name": "cream-basic"}
BEST, WORST = (
    {cpc: rows[k]["level"] for cpc, rows in catalogue("hollnagel").items()} for k in (0, -1)
)
OWN_CPCS = "cpc,level,neutral,pii\nSea state,calm,yes,0\nSea state,rough,,2\n"


def counted(beta):
    """A context with so many more reducing CPCs than improving ones."""
    source = (
        WORST
        if beta > 0
        else {k: v for k, v in BEST.items() if k not in ("simultaneous_goals", "time_of_day")}
    )
    return dict(list(source.items())[: abs(beta)])


def test_basic_cream_runs_from_hep_min_to_one():
    found = [at(hrasim.evaluate(cream([{"id": "step"}], c, BASIC)), "point") for c in (BEST, WORST)]

    assert found == pytest.approx([5e-5, 1])


@pytest.mark.parametrize(
    ("beta", "mode", "interval"),
    [
        (-4, "strategic", [5e-5, 0.01]),
        (-3, "tactical", [0.001, 0.1]),
        (1, "tactical", [0.001, 0.1]),
        (2, "opportunistic", [0.01, 0.5]),
        (5, "opportunistic", [0.01, 0.5]),
        (6, "scrambled", [0.1, 1]),
    ],
)
def test_control_modes_follow_lee_table_5(beta, mode, interval):
    result = hrasim.evaluate(cream(context=counted(beta), method=BASIC))

    found = [at(result, name) for name in ("beta", "control_mode", "mode_low", "mode_high")]
    assert found == [beta, mode, *interval]


def test_a_fractional_count_is_a_boundary_mode_but_a_sample_is_in_one_only_by_a_blend():
    mix = {"day": 0.7, "night": 0.3}
    belief, blend = (
        cream(context=counted(1) | {"time_of_day": a}, method=BASIC) for a in (mix, {"blend": mix})
    )
    point = hrasim.evaluate(belief)

    assert [at(point, n) for n in ("control_mode", "mode_low", "mode_high")] == [
        "tactical/opportunistic",
        0.01,
        0.1,
    ]
    assert at(hrasim.simulate(belief), "mode_probability") == pytest.approx(
        [0, 0, 0.7, 0, 0.3, 0, 0], abs=0.002
    )
    assert at(hrasim.simulate(blend), "mode_probability", mode="tactical/opportunistic") == 1


def test_basic_cream_says_what_it_ignored():
    assert (
        "no use for influence and slope" in evaluated("shanghai", "cream-basic").attrs["warnings"]
    )


def test_every_result_names_its_failure_types():
    assert "failure types 'hollnagel'" in evaluated("lifeboat").attrs["method"]


@pytest.mark.parametrize(
    ("method", "column"),
    [({"cpcs": "hollnagel"}, "pii"), ({"influence": "dematel"}, "dematel_fraction")],
)
def test_a_catalogue_that_lacks_a_column_is_refused(method, column):
    assert f"lacks the column {column}" in refusal(cream, method=method)


def test_the_users_own_tables(tmp_path):
    (tmp_path / "cpcs.csv").write_text(OWN_CPCS)
    (tmp_path / "types.csv").write_text("code,nominal,p05,p95\nslip,0.01,0.001,0.02\n")
    tables = {
        "cpcs": {"file": tmp_path / "cpcs.csv"},
        "failure_types": {"file": tmp_path / "types.csv"},
    }
    tasks, context = [{"id": "step", "failure": "slip"}], {"sea_state": "rough"}

    result = hrasim.simulate(cream(tasks, context, tables | {"error_factor": "published"}))

    assert at(result, "band", quantile=[0.05, 0.5, 0.95]) / 10**0.5 == pytest.approx(
        [0.001, 0.01, 0.02], rel=0.01
    )
    assert "lacks the column effect" in refusal(cream, tasks, context, tables | BASIC)


def test_the_shipped_tables_work_as_the_users_own():
    folder = ROOT / "hrasim/methods/cream/tables"
    data = example_data("fishing-accidents")
    data["method"] |= {
        "cpcs": {"file": folder / "cpcs.csv"},
        "failure_types": {"file": folder / "failure-types.csv"},
    }

    message = refusal(hrasim.load_study, data)
    study = hrasim.load_study(
        data, {"method/cpcs/catalogue": "lee", "method/failure_types/column": "he"}
    )

    assert "Say which, as in catalogue:" in message and "Say which, as in column:" in message
    assert hrasim.evaluate(study)["point"].equals(evaluated("fishing-accidents")["point"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            "Sea state,flat,,-1",
            "row 4, column D, method/cpcs/rows/2/pii: this level is better than the one above",
        ),
        ("Sea state,storm,,", "Fill in the whole column"),
        ("Sea state,storm,yes,3", "write yes beside one level"),
        ("Sea state,rough,,3", "'rough' is taken"),
    ],
)
def test_a_bad_catalogue_is_refused_at_its_cell(tmp_path, row, message):
    (tmp_path / "cpcs.csv").write_text(OWN_CPCS + row)

    assert message in refusal(cream, method={"cpcs": {"file": tmp_path / "cpcs.csv"}})


@pytest.mark.parametrize(
    ("mean", "effect", "printed"),
    [
        (8, "harmful", 1.9),
        (2.8, "harmful", 0.7),
        (7.2, "harmful", 1.7),
        (8, "helpful", -1.1),
        (6, "helpful", -0.8),
        (7.6, "helpful", -1.1),
    ],
)
def test_a_pii_from_a_survey_matches_lee_table_7(mean, effect, printed):
    assert hrasim.pii_from_survey([10, mean - 1, mean, mean + 1, 0], effect) == pytest.approx(
        printed, abs=0.05
    )


def test_a_survey_needs_three_scores_in_range():
    assert "at least 3" in refusal(hrasim.pii_from_survey, [1, 2], "harmful")
    assert "11 is not a survey score" in refusal(hrasim.pii_from_survey, [1, 2, 11], "harmful")


def test_the_tables_verb_shows_values_with_their_sources():
    tables = json.loads(command("tables", "--json").out)

    assert tables["failure-types/hollnagel"]["rows"][1]["nominal"] == "0.07"
    assert "Source: Lee et al. (2024), Table 6." in command("tables", "cpcs/lee").out
    assert command("tables", "nothing").code == 2
