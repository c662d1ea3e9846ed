"""Experts' judgements of single tasks, mixtures, and doubt about failure types, PIIs and scores."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import CONFIGS, at, command, cream, example, example_data, lognormal, refusal

import hrasim

STEPS = [{"id": "look", "failure": "O3"}, {"id": "turn", "failure": "E2"}]
TREE = [{"id": "top", "relation": "serial", "dependence": "low", "steps": STEPS}]
SHORT, AMPLE = {"available_time": "continuously_inadequate"}, {"available_time": "adequate"}


def betas(study):
    return (
        hrasim.evaluate(study)["beta"]
        .sel(scenario="baseline")
        .drop_sel(output="top", errors="ignore")
        .to_series()
        .dropna()
        .to_dict()
    )


def mean_of(study, output="step", samples=10**6):
    result = hrasim.simulate(study, samples, outputs=output)
    return pytest.approx(
        at(result, "mean", output), abs=4 * at(result, "mean_se", output), rel=1e-9
    )


def judging(*judgements, task="step", **keys):
    experts = [{"id": f"e{k}", "tasks": {task: own}} for k, own in enumerate(judgements)]
    return cream([{"id": "step"}], experts=experts, **keys)


def test_a_survey_for_each_accident_gives_lees_table_12():
    assert list(betas(example("fishing-panel")).values()) == pytest.approx(
        [2.2, 4.1, 4.1, 7.9, 4.1]
    )


def test_a_judgement_of_a_task_overrides_that_experts_own_and_gives_way_to_the_tasks():
    experts = [
        {"id": "a", "context": AMPLE, "tasks": {"top": {"context": SHORT}}},
        {"id": "b", "context": AMPLE},
    ]
    keys = {"experts": experts, "method": {"pooling": "linear"}}
    pooled = (2.4 - 1.4) / 2

    assert betas(cream(TREE, **keys)) == pytest.approx({"look": pooled, "turn": pooled})
    assert betas(cream(TREE, {"available_time": "normal"}, **keys))["look"] == pytest.approx(pooled)
    assert betas(cream(TREE, **keys, overrides={"tasks/top/context": AMPLE}))["look"] == -1.4
    nearer = cream(TREE, **keys, overrides={"experts/b/tasks/turn/context": SHORT})
    assert betas(nearer) == pytest.approx({"look": pooled, "turn": 2.4})


def test_only_the_cpcs_judged_at_a_task_become_its_own():
    experts = [
        {
            "id": "a",
            "context": {"mmi": "unknown"},
            "tasks": {"look": {"context": {"training": "unknown"}}},
        }
    ]
    inputs = hrasim.simulate(cream(TREE, experts=experts), 10)["input"]

    assert list(inputs) == ["context/mmi", "tasks/look/context/training"]


def test_a_belief_over_failure_types():
    study = cream([{"id": "step", "failure": {"O3": 0.6, "E2": 0.4}}])
    result = hrasim.simulate(study, 10**5)

    assert at(result, "point") == pytest.approx(0.0054) and mean_of(study) == 0.0054
    assert set(result["draws"].values.ravel().round(9)) == {0.007, 0.003}
    assert list(hrasim.sobol(study)["factor"]) == ["failure/step"]


def test_failure_types_and_generic_tasks_pool_linearly_among_those_who_answer():
    study = judging({"failure": "O3"}, {"failure": {"O3": 0.2, "E2": 0.8}}, {})
    experts = [{"id": code, "tasks": {"step": {"generic_task": code}}} for code in "DE"]
    heart = hrasim.load_study({"method": "heart", "experts": experts, "tasks": [{"id": "step"}]})

    assert mean_of(study) == 0.0054
    assert mean_of(heart) == (0.09 + 0.02) / 2


def test_an_uncertain_pii():
    """The mean of 10^(x/4), for x uniform from 1.4 to 2.4, is 3.027."""
    method = {"cpcs": "lee", "pii": {"fatigue": {"inappropriate": {"uniform": [1.4, 2.4]}}}}
    other = {"s": {"method": {"pii": {"fatigue": {"appropriate": -2}}}}}
    study = cream(method=method, context={"fatigue": "inappropriate"}, scenarios=other)
    result = hrasim.simulate(study)

    assert result["mean"].values.ravel() / 0.01 == pytest.approx(3.027, abs=0.002)
    assert list(result["input"]) == ["pii/fatigue/inappropriate"]
    assert "inappropriate 1.9" not in result.attrs["published_inputs"]


def test_a_catalogue_takes_the_cpcs_that_it_lacks_from_the_next():
    context = {"fatigue": "inappropriate", "time_of_day": "night", "mmi": "inappropriate"}
    result = hrasim.evaluate(cream(method={"cpcs": ["he", "lee"]}, context=context))

    assert at(result, "beta") == pytest.approx(1.9 + 0.6 + 1.4) and result.sizes["cpc"] == 12
    assert "lacks the column pii" in refusal(cream, method={"cpcs": ["hollnagel", "lee"]})


def test_uncertain_dematel_scores_are_one_factor_and_keep_the_point():
    data = example_data("shanghai")
    row = next(iter(data["experts"][0]["influence"].values()))
    cpc, score = next(iter(row.items()))
    row[cpc] = {"uniform": [0, 2 * float(score)]}
    study = hrasim.load_study(data)

    xr.testing.assert_allclose(
        hrasim.evaluate(study)["point"], hrasim.evaluate(example("shanghai"))["point"]
    )
    assert hrasim.sobol(study, 1024)["ST"].sel(factor="influence").max() > 0


def test_heps_pool_as_a_geometric_mean_at_one_random_number():
    one = lognormal(1e-3, 1)
    alone, ten = (hrasim.simulate(judging(*[{"hep": one}] * n), 10**4)["band"] for n in (1, 10))
    study = judging({"hep": lognormal(1e-2, 0.5)}, {"hep": lognormal(1e-4, 1.5)}, {})

    xr.testing.assert_allclose(alone, ten)
    xr.testing.assert_allclose(alone, hrasim.simulate(study, 10**4)["band"], rtol=0.002)


def test_a_panel_that_gives_every_hep_needs_no_method():
    experts = [{"id": k, "weight": k, "tasks": {"step": {"hep": 10.0**-k}}} for k in (1, 3)]
    data = {"experts": experts, "tasks": [{"id": "step"}]}
    mixture = hrasim.load_study(data | {"method": {"pooling": "mixture"}})

    assert mean_of(hrasim.load_study(data)) == 10**-2.5
    assert mean_of(mixture) == 0.25 * 0.1 + 0.75 * 0.001 and mixture.warnings == ()
    assert at(hrasim.evaluate(mixture), "point") == pytest.approx(10**-2.5)


@pytest.mark.parametrize("name", ["fishing-panel", "shanghai", "departure"])
def test_a_mixtures_mean_is_the_weighted_mean_of_each_expert_alone(name):
    data = example_data(name)
    data["method"] = data["method"] | {"pooling": "mixture"}
    data["method"].pop("weight_concentration", None)
    data["scenarios"], experts = {}, data["experts"]
    weights = np.array([float(expert.get("weight", 1)) for expert in experts])

    def result(weights):
        panel = [expert | {"weight": w} for expert, w in zip(experts, weights, strict=True)]
        study = hrasim.load_study(data | {"experts": panel})
        found = hrasim.simulate(study, 10**5, outputs=study.headline[0])
        return found["mean"].item(), found["mean_se"].item()

    means, errors = np.transpose([result(alone) for alone in np.eye(len(experts))])
    mixed, error = result(weights)

    assert mixed == pytest.approx(
        np.average(means, weights=weights), abs=4 * (error + errors.max())
    )


def test_a_mixture_keeps_an_experts_judgements_together_and_pools_where_one_is_silent():
    experts = [
        {"id": "gloomy", "context": SHORT | {"training": "inadequate"}},
        {"id": "hopeful", "context": AMPLE | {"training": "adequate_high_experience"}},
        {"id": "silent", "context": AMPLE},
    ]
    study = cream(experts=experts, method={"pooling": "mixture"})
    result = hrasim.simulate(study, 10**4)
    found, counts = np.unique(
        (4 * np.log10(result["draws"] / 0.01)).values.round(6), return_counts=True
    )
    linear = cream(experts=experts, method={"pooling": "linear"})

    assert found.tolist() == [-2.8, 0.4, 4.2]
    assert stats.chisquare(counts, np.array([3, 1, 2]) / 6 * 10**4).pvalue > 0.001
    assert at(result, "point") == at(hrasim.evaluate(linear), "point")
    assert at(hrasim.sobol(study), "rank", factor="expert") == 1


def test_disagreements_are_ranked_by_how_far_each_moves_the_mean():
    experts = [
        {"id": "a", "context": AMPLE, "tasks": {"turn": {"failure": "E2"}, "other": {"hep": 0.1}}},
        {"id": "b", "context": SHORT, "tasks": {"turn": {"failure": "E3"}, "other": {"hep": 0.9}}},
        {"id": "c", "context": SHORT, "weight": 2},
    ]
    tasks = [TREE[0] | {"steps": [STEPS[0], {"id": "turn"}]}, {"id": "other"}]
    study = cream(tasks, experts=experts, method={"pooling": "linear"})
    multipliers, nominal = 10 ** (np.array([-1.4, 2.4]) / 4), 0.007 + 0.00175

    result = hrasim.disagreement(study, output="top")

    assert list(result["question"]) == ["context/available_time", "tasks/turn/failure"]
    assert result["mean"].values[0] == pytest.approx(nominal * multipliers, rel=0.005)
    assert result["swing"].values[1] == pytest.approx(0.0025 * multipliers @ [0.25, 0.75], rel=0.01)
    assert result["answer_experts"].values[0].tolist() == ["a", "b, c"]
    assert result["answer_weight"].values[0].tolist() == [0.25, 0.75]


@pytest.mark.parametrize(("name", "output"), [("shanghai", None), ("departure", "1.5")])
def test_matrices_are_questions_too(name, output):
    result = hrasim.disagreement(example(name), 2000, output=output)
    matrices = [q for q in result["question"].values if q.startswith(("influence", "comparisons"))]
    assert result["swing"].sel(question=matrices).max() > 0


def test_run_says_what_to_ask_again(tmp_path):
    ran = command("run", CONFIGS / "fishing-panel.yaml", "-n", 2000, "-o", tmp_path)

    assert "Ask the panel again about" in ran.out and (tmp_path / "disagreement.png").exists()
    assert "Swing" in command("disagreement", tmp_path / "result.nc", "--output", "net").out


@pytest.mark.parametrize(
    ("judgements", "words"),
    [
        ([{"hep": 0.1}, {"failure": "O3"}], "both a hep and a failure"),
        ([{"hep": 0.1}, {"hep": 0}], "would overrule every other expert"),
        ([{"failure": {"O3": 0.5}}], "sum to 0.5"),
        ([{"failure": ["O3", "E2"]}], "or a belief such as"),
        ([{"failure": "O9"}], "unknown failure type"),
        ([{"failure": "O3", "generic_task": "E"}], "no use for this"),
        ([{"falure": "O3"}], "Did you mean 'failure'?"),
        ([{"context": SHORT}], "give this step a failure type"),
    ],
)
def test_a_bad_judgement_is_refused(judgements, words):
    assert words in refusal(judging, *judgements)


def test_other_faults_and_doubts():
    overruled = judging({"failure": "O3"}, overrides={"tasks/step/failure": "E1"})
    on_a_branch = [{"id": "a", "tasks": {"top": {"hep": 0.1}}}]
    linked = [{"between": ["failure/step", "nominal/*"], "correlation": 0.2}]

    assert "experts' failure was ignored" in overruled.warnings[0]
    assert "unknown task 'stop'" in refusal(judging, {"hep": 0.1}, task="stop")
    assert "Judge the steps" in refusal(cream, TREE, experts=on_a_branch)
    assert "cannot be linked" in refusal(
        judging, {"failure": "O3"}, {"failure": "O1"}, correlations=linked
    )
    assert "lower PII" in cream(method={"pii": {"mmi": {"inappropriate": -1}}}).warnings[0]
