"""Which random number an input reads, where scenarios, correlations and evidence meet."""

import itertools
import json

import numpy as np
import pytest
from scipy import stats
from support import DATA, assert_kernels_match_formulas, at, command, cream

import hrasim

FAULTS = DATA / "faults"
BELIEF = {"adequate_high_experience": 0.3, "adequate_low_experience": 0.4, "inadequate": 0.3}
UNIFORM = {"uniform": [0, 1]}


def fault(name, overrides=None):
    return hrasim.load_study(FAULTS / f"{name}.yaml", overrides)


def means(study, output, samples=None):
    return hrasim.simulate(study, samples, outputs=output)["mean"].values[:, 0]


def rated(tasks, correlation=0.6, between="cpcs", **sections):
    """A SLIM study, whose ratings are their own random numbers where they are uniform from 0 to 1."""
    method = {
        "name": "slim",
        "factors": {"skill": 1, "time": 1, "tools": 1},
        "anchors": [{"sli": 0, "hep": 0.1}, {"sli": 1, "hep": 0.001}],
    }
    links = [{"between": between, "correlation": correlation}]
    return hrasim.load_study({"method": method, "tasks": tasks, "correlations": links, **sections})


def score_correlations(study, scenario="baseline"):
    drawn = hrasim.simulate(study, 10_000)["input_draws"].sel(scenario=scenario).to_pandas().T
    return drawn.dropna(axis=1).transform(stats.norm.ppf).corr()


def test_a_distribution_in_place_of_an_observed_one_means_what_it_says():
    study = fault("evidence-leaks-into-replacement")
    prior = stats.lognorm(np.log(5) / stats.norm.ppf(0.95), scale=0.01)
    grid = prior.ppf(np.linspace(0, 1, 200_001)[1:-1]).clip(max=1)
    posterior = np.average(grid, weights=stats.binom.pmf(4, 2000, grid))

    assert means(study, "valve") == pytest.approx([posterior, 0.008], rel=0.015)
    assert hrasim.decide(study)["best"] == "baseline"
    [warning] = study.warnings
    assert "scenarios/other_make" in warning and "multiply" in warning and "formula" in warning
    assert_kernels_match_formulas(study)


def test_without_evidence_about_it_a_replacement_stays_paired():
    study = fault("evidence-leaks-into-replacement", {"evidence/log/weight": 0})
    assert at(hrasim.simulate(study, 1000), "p_better", "valve", "other_make") == 1
    assert study.warnings == ()


def test_every_analysis_of_the_prior_takes_the_replacements_own_number():
    study = fault("evidence-leaks-into-replacement")
    for analysis, index in [(hrasim.sobol, "ST"), (hrasim.shapley, "shapley")]:
        assert analysis(study)[index].values.ravel().tolist() == [1, 1]
    assert hrasim.UnitModel(study, scenario="other_make").columns == (
        "scenarios/other_make/hep/valve",
    )


def test_evidence_about_a_failure_type_does_not_move_a_belief_in_other_types():
    study = cream(
        [{"id": "step", "failure": {"O1": 0.5, "P1": 0.5}}],
        method={"nominal": {"O1": 0.001, "P1": 0.1, "O2": 0.002, "E1": 0.004}},
        evidence=[{"id": "log", "output": "step", "failures": 0, "trials": 200}],
        scenarios={"redesign": {"tasks": {"step": {"failure": {"O2": 0.5, "E1": 0.5}}}}},
    )
    assert means(study, "step", 10**5) == pytest.approx([0.001, 0.003], rel=0.01)


def test_scenarios_that_read_one_entry_of_a_table_share_what_is_learnt_of_it():
    retyped = {"tasks": {"step": {"failure": "E1"}}}
    study = cream(
        method={"nominal": {"E1": UNIFORM}},
        evidence=[{"id": "log", "output": "step", "scenario": "one", "failures": 0, "trials": 8}],
        scenarios={"one": retyped, "other": retyped},
    )
    assert means(study, "step", 10**5)[1:] == pytest.approx([0.1, 0.1], rel=0.03)
    assert study.warnings == ()


def linked_mean(cuts, piis, correlation):
    """Of 10^(β/4), by Gauss-Hermite quadrature over the one factor that the CPCs have in common."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    product = np.ones_like(nodes)
    for edges, indices in zip(cuts, piis, strict=True):
        scores = stats.norm.ppf([0, *edges, 1])[:, None] - np.sqrt(correlation) * nodes
        chances = np.diff(stats.norm.cdf(scores / np.sqrt(1 - correlation)), axis=0)
        product *= 10 ** (np.array(indices) / 4) @ chances
    return np.average(product, weights=weights)


def test_a_scenarios_belief_about_a_task_keeps_its_correlations():
    """The PIIs and the nominal value of E2 are those of He et al."""
    piis = [(-0.6, 0, 1.0), (-1.2, 0, 1.4), (-1.4, 0, 1.8)]
    exact = [
        0.003 * linked_mean([(0.3, 0.7), (0.3, 0.7), training], piis, 0.6)
        for training in [(0.3, 0.7), (0.2, 0.6), (0.2, 0.6)]
    ]
    assert exact == pytest.approx([8.31e-3, 9.41e-3, 9.41e-3], rel=0.002)
    assert means(fault("scenario-on-task-drops-correlation"), "moor") == pytest.approx(
        exact, rel=0.005
    )


def test_a_scenarios_belief_about_a_task_keeps_what_the_evidence_taught():
    baseline, on_task, on_study = means(fault("scenario-on-task-forgets-evidence"), "moor")
    assert [baseline, on_task] == pytest.approx([8.36e-3, 8.38e-3], rel=0.002)
    assert on_task == on_study > baseline


def test_a_scenario_that_restates_one_steps_belief_changes_nothing():
    baseline, restated = means(fault("scenario-restates-belief"), "top")
    assert baseline == restated == pytest.approx(1.99e-4, rel=0.005)


def test_a_scenarios_share_is_about_the_same_encounters():
    """Both steps fail for certain at night, and never by day."""

    def nights(part):
        return {"context": {"skill": {"share": {0: part, 1: 1 - part}}}}

    method = {
        "name": "slim",
        "factors": {"skill": 1},
        "anchors": [{"sli": 0, "hep": 1}, {"sli": 1, "hep": 1e-12}],
    }
    both = {
        "id": "top",
        "relation": "parallel",
        "dependence": "none",
        "steps": [{"id": "a"}, {"id": "b"}],
    }
    scenarios = {str(part): {"tasks": {"a": nights(part)}} for part in (0.4, 0.1, 0.7)}
    study = hrasim.load_study(
        {"method": method, "tasks": [both], "scenarios": scenarios, **nights(0.4)}
    )

    points = hrasim.evaluate(study)["point"]

    assert points.sel(output="top").values == pytest.approx([0.4, 0.4, 0.1, 0.4])
    assert points.sel(output="a").values == pytest.approx([0.4, 0.4, 0.1, 0.7])


def test_a_scenarios_belief_about_the_study_is_paired_with_each_tasks_own():
    tasks = [{"id": name, "failure": "I2", "context": {"training": BELIEF}} for name in "ab"]
    result = hrasim.simulate(
        cream(tasks, scenarios={"same": {"context": {"training": BELIEF}}}), 1000
    )
    assert np.array_equal(*result["draws"]) and np.array_equal(*result["input_draws"])


def test_where_nothing_was_drawn_a_scenarios_belief_about_the_study_is_one_draw():
    tasks = [{"id": name, "failure": "I2", "context": {"training": "inadequate"}} for name in "ab"]
    result = hrasim.simulate(
        cream(tasks, scenarios={"course": {"context": {"training": BELIEF}}}), 1000
    )
    assert np.array_equal(*result["draws"].sel(scenario="course"))


@pytest.mark.parametrize(
    "overrides",
    [
        None,
        {
            "experts/b/tasks": None,
            "tasks/moor/context/training": {"adequate_high_experience": 0.5, "inadequate": 0.5},
        },
    ],
)
def test_an_answer_that_is_repeated_for_one_task_stays_linked(overrides):
    exact = 0.003 * linked_mean([[0.5]] * 3, [(-0.6, 1.0), (-1.2, 1.4), (-1.4, 1.8)], 0.7)
    assert exact == pytest.approx(0.01263, rel=0.002)
    assert means(fault("correlation-dropped-by-expert", overrides), "moor") == pytest.approx(
        exact, rel=0.005
    )


@pytest.mark.parametrize("correlation", [0.6, -0.4, 1])
def test_all_that_holds_at_a_step_has_the_written_correlation(correlation):
    step = {"id": "step", "context": {"time": UNIFORM}}
    top = {
        "id": "top",
        "relation": "serial",
        "dependence": "none",
        "context": {"skill": UNIFORM},
        "steps": [step, {"id": "other"}],
    }
    study = rated([top], correlation, context={"others": "unknown"})
    found = score_correlations(study)

    at_the_step = ["tasks/top/context/skill", "tasks/step/context/time", "context/tools"]
    for pair in itertools.combinations(at_the_step, 2):
        assert found.loc[pair] == pytest.approx(correlation, abs=0.03)
    assert study.warnings == ()
    assert_kernels_match_formulas(study)


def test_an_experts_score_for_a_task_is_linked_to_the_same_experts_and_the_studys():
    scores = {
        "context": {"skill": UNIFORM, "time": UNIFORM},
        "tasks": {"step": {"context": {"time": UNIFORM}}},
    }
    experts = [{"id": name, **scores} for name in "ab"]
    found = score_correlations(rated([{"id": "step"}], experts=experts, context={"tools": UNIFORM}))

    for_the_task = found["experts/a/tasks/step/context/time"]
    assert for_the_task[["experts/a/context/skill", "context/tools"]].values == pytest.approx(
        0.6, abs=0.03
    )
    assert for_the_task["experts/b/context/skill"] == pytest.approx(0.36, abs=0.03)


def test_a_doubt_that_only_a_scenario_has_is_linked_to_a_tasks_own():
    task = {"id": "step", "context": {"skill": UNIFORM}}
    study = rated(
        [task],
        context={"time": UNIFORM, "tools": 0.5},
        scenarios={"new": {"context": {"tools": UNIFORM}}},
    )
    found = score_correlations(study, "new")["context/tools"]
    assert found[["tasks/step/context/skill", "context/time"]].values == pytest.approx(
        0.6, abs=0.03
    )


def test_a_link_that_cannot_hold_in_full_brings_a_warning():
    """No one number can be correlated at 0.8 with two that are independent."""
    tasks = [{"id": name, "context": {"skill": UNIFORM}} for name in "ab"]
    study = rated(
        tasks,
        0.8,
        context={"others": "neutral"},
        scenarios={"new": {"context": {"tools": UNIFORM}}},
    )

    [warning] = study.warnings
    assert "context/tools in scenario 'new'" in warning and "weaker than written" in warning
    found = score_correlations(study, "new")["context/tools"]
    assert found["tasks/a/context/skill"] == pytest.approx(0.5**0.5, abs=0.03)


def test_shapley_and_evaluate_see_a_link_between_a_task_and_the_study():
    """The log of the HEP is the sum of two ratings, and nearly normal scores share it evenly."""
    study = rated(
        [{"id": "step", "context": {"skill": UNIFORM}}],
        1,
        context={"time": {"uniform": [0.4, 0.6]}, "tools": 0.5},
    )
    graded = cream(
        [{"id": "step", "failure": "I2", "context": {"training": BELIEF}}],
        {"mmi": {"supportive": 0.7, "inappropriate": 0.3}},
        correlations=[{"between": "cpcs", "correlation": 1}],
    )

    assert hrasim.shapley(study)["shapley"].values.ravel() == pytest.approx(0.5, abs=0.02)
    assert hrasim.evaluate(graded)["joint_probability"][0, 3, 3] == pytest.approx(0.3)


def test_effects_that_differ_but_share_a_draw_bring_a_warning_that_ids_settle():
    ids = {f"scenarios/{name}/effects/0/id": name for name in ("alarm", "course")}
    apart = fault("options-share-a-coin", ids)

    [warning] = fault("options-share-a-coin").warnings
    assert (
        "scenarios/alarm/effects/0 and scenarios/course/effects/0" in warning
        and "own id" in warning
    )
    assert apart.warnings == fault("options-share-a-coin", dict.fromkeys(ids, "one")).warnings == ()
    assert means(apart, "t")[2] == pytest.approx(5.25e-3, rel=0.005)
    assert hrasim.decide(apart)["evpi"] == pytest.approx(2.55e-4, rel=0.02)
    assert hrasim.decide(fault("options-share-a-coin", ids | {"evidence": None}))[
        "evpi"
    ] == pytest.approx(2.25e-3, rel=0.01)


def test_an_effect_that_is_repeated_or_combined_brings_no_warning():
    effect = {"improve": "training", "probability": 0.5}
    scenarios = {
        "one": {"effects": [effect]},
        "again": {"effects": [effect]},
        "both": {"combine": ["one"]},
    }
    assert cream(scenarios=scenarios).warnings == ()


def test_a_scenario_that_replaces_a_mixture_is_told_that_it_loses_the_evidence():
    experts = [{"id": level, "context": {"training": level}} for level in BELIEF]
    keys = {
        "method": {"pooling": "mixture"},
        "experts": experts,
        "scenarios": {"course": {"context": {"training": BELIEF}}},
    }
    log = {"id": "log", "output": "step", "failures": 1, "trials": 100}

    [warning] = cream(**keys, evidence=[log]).warnings
    assert "scenarios/course" in warning and "improve or worsen" in warning
    assert cream(**keys).warnings == ()


def test_check_lists_what_reads_and_touches_each_number(tmp_path):
    evidence = "evidence=[{id: log, output: moor, failures: 1, trials: 100}]"
    spare = "quantities={spare: {uniform: [0, 1]}, idle: {uniform: [0, 1]}}"
    linked = "correlations/0/between=[organisation, training, quantities/spare]"
    arguments = [FAULTS / "scenario-on-task-drops-correlation.yaml", "--draws"]
    arguments += ["--set", evidence, "--set", spare, "--set", linked]

    draws = {
        draw["factor"]: draw
        for draw in json.loads(command("check", *arguments, "--json").out)["draws"]
    }
    text = command("check", *arguments).out

    assert draws["training"] == {
        "factor": "training",
        "number": "context/training",
        "read_by": {
            "context/training": ["baseline", "cut_training"],
            "tasks/moor/context/training": ["cut_training_on_task"],
        },
        "correlations": {"context/organisation": 0.6, "quantities/spare": 0.6},
        "evidence": ["log"],
        "linked_evidence": [],
    }
    assert [draws[f"quantities/{name}"]["linked_evidence"] for name in ("spare", "idle")] == [
        ["log"],
        [],
    ]
    assert "read by tasks/moor/context/training, in cut_training_on_task" in text
    assert "moved through correlations by the evidence log" in text


def uniform_hep(high):
    return {"hep": {"uniform": [0.01, high]}}


def test_evidence_does_not_reach_a_scenarios_distribution_through_a_correlation():
    study = hrasim.load_study(
        {
            "tasks": [{"id": "a", **uniform_hep(0.1)}, {"id": "b", **uniform_hep(0.1)}],
            "correlations": [{"between": ["hep/a", "hep/b"], "correlation": 0.8}],
            "evidence": [{"id": "log", "output": "a", "failures": 2, "trials": 100}],
            "scenarios": {"other_make": {"tasks": {"b": uniform_hep(0.09)}}},
        }
    )

    baseline, other_make = means(study, "b", 200_000)

    assert other_make == pytest.approx(0.05, rel=0.01)
    assert baseline < 0.04
    assert any("a distribution of its own" in warning for warning in study.warnings)


def test_learning_the_present_thing_is_valued_apart_from_learning_its_replacement():
    study = hrasim.load_study(
        {
            "tasks": [{"id": "a", **uniform_hep(0.1)}],
            "evidence": [{"id": "log", "output": "a", "failures": 2, "trials": 100}],
            "scenarios": {"new": {"tasks": {"a": uniform_hep(0.09)}}},
        }
    )
    old, new = np.linspace(0.01, 0.1, 9001), np.linspace(0.01, 0.09, 8001)
    posterior = stats.binom.pmf(2, 100, old)
    old_mean = np.average(old, weights=posterior)
    exact = [
        old_mean - np.average(np.minimum(old, new.mean()), weights=posterior),
        old_mean - np.minimum(new, old_mean).mean(),
    ]

    evppi = hrasim.decide(study, 200_000)["evppi"]

    assert evppi.sel(factor=["hep/a", "scenarios/new/hep/a"]).values == pytest.approx(
        exact, rel=0.05
    )


def test_one_id_and_multiplier_in_two_scenarios_bring_a_warning_that_combine_settles():
    aid = {"effects": [{"id": "aid", "multiply": {"uniform": [0.1, 0.9]}, "tasks": ["a"]}]}

    def warnings_with(again):
        scenarios = {"aid": aid, "again": again}
        return hrasim.load_study(
            {"tasks": [{"id": "a", "hep": 0.1}], "scenarios": scenarios}
        ).warnings

    [warning] = warnings_with(aid)
    assert "each draws its size apart" in warning
    assert not warnings_with({"combine": ["aid"]})


def test_restating_on_a_task_the_belief_of_a_combined_scenario_keeps_its_evidence():
    belief = {"training": {"adequate_high_experience": 0.5, "inadequate": 0.5}}
    study = hrasim.load_study(
        {
            "method": "cream-extended",
            "context": {"training": "adequate_low_experience", "others": "neutral"},
            "tasks": [{"id": "a", "failure": "I2"}],
            "evidence": [
                {"id": "trial", "scenario": "x", "output": "a", "failures": 2, "trials": 600}
            ],
            "scenarios": {
                "x": {"context": belief},
                "restated": {"combine": ["x"], "tasks": {"a": {"context": belief}}},
                "restated_again": {"combine": ["restated"]},
            },
        }
    )

    _, tried, *restated = means(study, "a", 20_000)

    assert restated == [tried, tried]
