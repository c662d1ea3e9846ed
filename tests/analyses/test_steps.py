import pytest
from generated import KINDS, cream_studies, every_task, studies
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, at, cream, example, gate

import hrasim
from hrasim.analyses.presenter import answers
from hrasim.analyses.views import Views


def test_the_ranking_of_two_uniform_steps_has_a_closed_form():
    study = cream(gate("serial", "high", {"uniform": [0, 0.2]}, {"uniform": [0, 0.1]}))
    result = hrasim.rank_steps(study).sel(scenario="baseline")
    mean_of_max = 0.1 + 0.1**2 / (6 * 0.2)

    assert result["p_worst"].values == pytest.approx([0.75, 0.25], abs=0.005)
    assert result["fall"].values == pytest.approx([mean_of_max - 0.05, mean_of_max - 0.1], rel=0.02)


def test_tied_steps_split_the_chance_and_cover_for_each_other():
    result = hrasim.rank_steps(cream(gate("serial", "high", 0.1, 0.1, 0.05)))

    assert result["p_worst"].values.tolist() == [[0.5, 0.5, 0]]
    assert not result["fall"].any()


@settings(max_examples=15)
@given(cream_studies())
def test_the_fall_is_what_setting_the_step_to_zero_gives(data):
    study = hrasim.load_study(data)
    result = hrasim.rank_steps(study, 2000, scenarios="baseline").sel(scenario="baseline")
    data["scenarios"] = {step: {"tasks": {step: {"hep": 0}}} for step in result["step"].values}
    by_hand = hrasim.simulate(hrasim.load_study(data), 2000, outputs="t0")

    falls = [at(by_hand, "mean_difference", "t0", step) for step in result["step"].values]
    assert result["fall"].values == pytest.approx(falls, rel=1e-6, abs=1e-13)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 5)
@given(source=st.data())
def test_both_falls_follow_a_step_through_every_formula_that_reads_it(kind, source):
    data = source.draw(studies(kind))
    data.get("method", {}).pop("whole", None)  # No scenario can give a branch a HEP.
    data.pop("correlations", None)  # They name the effects of the scenario that is replaced below.
    result = hrasim.rank_steps(hrasim.load_study(data), 200, threads=1, scenarios="baseline")
    dependent = {task["id"] for task in every_task(data["tasks"]) if "therp_dependence" in task}

    def never(step):
        return {"hep": 0} | ({"therp_dependence": "zero"} if step in dependent else {})

    steps, [headline] = result["step"].values, data["headline"]
    data["scenarios"] = {f"no {step}": {"tasks": {step: never(step)}} for step in steps}
    outputs = {headline, *(task["id"] for task in data["tasks"])}
    by_hand = hrasim.simulate(hrasim.load_study(data), 200, threads=1, outputs=sorted(outputs))

    for step in steps:
        found = result.sel(scenario="baseline", step=step)
        for name, output in {"fall": step.split(".")[0], "headline_fall": headline}.items():
            expected = at(by_hand, "mean_difference", output, f"no {step}")
            assert found[name].item() == pytest.approx(expected, rel=1e-6, abs=1e-9), (name, step)


@pytest.mark.parametrize("name", EXAMPLES)
def test_some_step_is_always_the_worst(name):
    assert hrasim.rank_steps(example(name), 1000)["p_worst"].sum("step").values == pytest.approx(1)


def test_the_summary_names_worst_steps_that_cover_for_each_other():
    sentences = answers(Views(hrasim.run(example("lifeboat"), 1000)))["Which conditions drive it?"]

    assert all(
        step in sentences[-1] for step in ("AS2.4", "AS3.2", "AS3.3", "AS4.2")
    )  # Rashed, Table 3
