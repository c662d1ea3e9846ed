"""Laws that hold wherever features meet, and need no reference. HRASIM_EXAMPLES sets how many studies."""

import os

import numpy as np
import pytest
import xarray as xr
from meeting_features import LEAVES, Generated, worse

import hrasim

SAMPLES = 2**16
FEW = 4096
ERRORS = 5
"""A law that holds only on average is tested to this many standard errors."""
ONCE_FAILED = {438, 485}
"""In these, tasks override a linked CPC at every step, beside two experts' scores."""


@pytest.fixture(params=sorted({*range(int(os.environ.get("HRASIM_EXAMPLES", "24"))), *ONCE_FAILED}))
def generated(request):
    return Generated(request.param)


def assert_means_agree(one, other, outputs):
    one, other = (result.sel(output=outputs) for result in (one, other))
    error = np.hypot(one["mean_se"], other["mean_se"]) + 1e-12 * one["mean"]
    assert (abs(one["mean"] - other["mean"]) <= ERRORS * error).all()


def for_a_task(task, cpc, assessment):
    return {"tasks": {task: {"context": {cpc: assessment}}}}


def test_a_scenario_that_restates_a_belief_changes_nothing_and_a_worse_one_never_helps(generated):
    held = generated.assessments()
    restated, worsened = {}, {}
    for task, cpc, assessment in generated.random.sample(held, min(len(held), 3)):
        restated[f"same {task} {cpc}"] = for_a_task(task, cpc, assessment)
        worsened[f"worse {task} {cpc}"] = for_a_task(task, cpc, worse(assessment))
    for _, cpc, assessment in [found for found in held if found[0] == "top"][:1]:
        restated["same"] = {"context": {cpc: assessment}}
        worsened["worse"] = {"context": {cpc: worse(assessment)}}

    draws = hrasim.simulate(generated.study(scenarios=restated | worsened), FEW)["draws"]
    alone = hrasim.simulate(generated.study(), FEW)["draws"].values[0]

    assert np.array_equal(draws.values[0], alone), "a scenario changed the baseline"
    for name in restated:
        np.testing.assert_allclose(draws.sel(scenario=name), alone, rtol=1e-12, err_msg=name)
    for name in worsened:
        assert (draws.sel(scenario=name) >= alone * (1 - 1e-12)).all(), name


def test_a_task_or_an_expert_that_restates_a_belief_changes_no_leafs_prior_mean(generated):
    held = generated.assessments()
    overrides = {
        f"tasks/{task}/context/{cpc}": assessment
        for task, cpc, assessment in generated.random.sample(held, min(len(held), 2))
    }
    for expert in generated.data.get("experts", [])[:1]:
        cpc, belief = generated.random.choice(list(expert["context"].items()))
        # An answer for a task would also override what the study itself says further up.
        if "situations" not in generated.data and "context" not in generated.tasks["pair"]:
            overrides[f"experts/{expert['id']}/tasks/b/context/{cpc}"] = belief

    before, after = (
        hrasim.simulate(generated.study(changes, evidence=None), SAMPLES, outputs=LEAVES)
        for changes in (None, overrides)
    )

    assert_means_agree(before, after, LEAVES)


def test_evidence_about_one_option_moves_no_other_that_shares_no_input_with_it(generated):
    def make(mean):
        return {"tasks": {"valve": {"hep": {"uniform": [0, 2 * mean]}}}}

    def halving(name):
        return {"effects": [{"id": name, "multiply": 0.5, "tasks": "valve", "probability": 0.5}]}

    options = {
        "tried": make(0.02) | halving("alarm"),
        "twin": make(0.02),
        "course": halving("course"),
    }
    trial = {"id": "trial", "output": "valve", "scenario": "tried", "failures": 0, "trials": 100}
    study = generated.study(
        tasks=[*generated.data["tasks"], {"id": "valve", "hep": {"uniform": [0, 0.08]}}],
        scenarios=options,
        evidence=[*generated.data.get("evidence", []), trial],
    )

    result = hrasim.simulate(study, SAMPLES, outputs="valve").squeeze("output")

    others = result.sel(scenario=["baseline", "twin", "course"])
    assert (abs(others["mean"] - [0.04, 0.02, 0.03]) < ERRORS * others["mean_se"]).all()
    assert result["mean"].sel(scenario="tried") < 0.01  # It was 0.015.


def beliefs_to_sweep(generated):
    """Each path, with a value that it may take."""
    for cpc, assessment in generated.data["context"].items():
        if "uniform" in assessment:
            yield f"context/{cpc}/uniform/0", 0.05
        elif cpc != "others" and "share" not in assessment:
            yield f"context/{cpc}/{next(iter(assessment))}", 0.05
    if "experts" in generated.data:
        yield "experts/mate/weight", 5
    if generated.method == "cream-extended":
        yield "method/slope", 0.2


def test_a_sweep_of_a_belief_equals_setting_it(generated):
    path, value = generated.random.choice(list(beliefs_to_sweep(generated)))
    evidence = generated.data.get("evidence") or [generated.observation("b")]

    swept = hrasim.sweep(generated.study(evidence=evidence), path, [value], FEW, outputs="top")
    as_set = hrasim.simulate(generated.study({path: value}, evidence=evidence), FEW, outputs="top")

    assert swept.attrs["evidence_updated"] == 1
    xr.testing.assert_equal(swept["draws"].squeeze("value", drop=True), as_set["draws"])


def test_a_sweep_of_a_plain_value_equals_a_scenario_that_sets_it(generated):
    """The value takes the place of a distribution that the evidence has taught us about."""
    makes = {"fixed": 0.001, "other_make": {"uniform": [0, 0.1]}}
    study = generated.study(
        tasks=[*generated.data["tasks"], {"id": "valve", "hep": {"uniform": [0, 0.2]}}],
        quantities={"either": {"formula": "a + valve", "kind": "probability"}},
        evidence=[{"id": "log", "output": "either", "failures": 1, "trials": 10}],
        scenarios={name: {"tasks": {"valve": {"hep": hep}}} for name, hep in makes.items()},
    )

    swept = hrasim.sweep(study, "tasks/valve/hep", [0.001], FEW, outputs="either")
    simulated = hrasim.simulate(study, FEW, outputs="either")

    assert swept.attrs["evidence_updated"] == 0
    assert np.array_equal(swept["draws"][..., 0], simulated["draws"][[1, 1, 2]])


def test_learning_the_one_factor_that_matters_is_worth_the_evpi(generated):
    """The option's gain is that factor less a price, whatever else the study holds."""
    spread = generated.random.choice([3, 10])
    study = generated.study(
        tasks=[
            *generated.data["tasks"],
            {"id": "valve", "hep": {"lognormal": {"median": 0.01, "error_factor": spread}}},
        ],
        evidence=[
            *generated.data.get("evidence", []),
            {"id": "valves", "output": "valve", "failures": 10, "trials": 500},
        ],
        scenarios={"automate": {"tasks": {"valve": {"hep": 0.018}}}},
    )

    found = hrasim.decide(study, 2 * SAMPLES, output="valve")

    evppi, error = (found[name].sel(factor="hep/valve").item() for name in ("evppi", "evppi_se"))
    assert evppi == pytest.approx(found["evpi"].item(), abs=0.02 * evppi + ERRORS * error / 2)


def test_evidence_that_says_nothing_leaves_the_first_order_shares_and_the_beliefs(generated):
    idle = {"id": "log", "output": "top", "failures": 0, "trials": 1, "weight": 1e-9}
    study = generated.study(evidence=[idle])

    shares, bands = hrasim.sobol(study, FEW), hrasim.simulate(study, FEW)

    gap = abs(shares["S1_posterior"] - shares["S1"])
    allowed = 2 * (shares["S1_posterior_conf"] + shares["S1_conf"]) + 1e-9
    assert ((gap <= allowed) | (shares["S1_posterior_reason"] != "")).all()
    for noun in {"belief", "score"} & set(bands.dims):
        before, after = (bands[f"{when}_{noun}"] for when in ("prior", "posterior"))
        error = np.hypot(bands[f"prior_{noun}_se"], bands[f"posterior_{noun}_se"]) + 1e-12
        assert ((abs(after - before) <= ERRORS * error) | before.isnull()).all()


def test_a_groups_chance_of_an_intolerable_risk_is_that_of_passing_its_limit(generated):
    accident = {"task": "top", "exposures_per_year": 1, "outcomes": {"fatal": {"fatalities": 1}}}
    median = float(
        hrasim.simulate(generated.study(), FEW, outputs="top")["band"].sel(quantile=0.5)[0, 0]
    )
    bounds = {"intolerable": 1.001 * median, "negligible": 1e-30}
    criteria = {"groups": {"crew": {"people": 1, **bounds}}, "fn": {"n": 1, **bounds}}
    overrides = {"accidents/wreck": accident, "criteria": criteria}
    result = hrasim.simulate(
        hrasim.load_study(generated.study(), overrides), FEW, limits=1.001 * median
    )

    expected = result["p_exceed"].sel(output="top").values
    np.testing.assert_allclose(result["p_intolerable"], np.tile(expected, 2), atol=1e-12)


def test_evidence_split_into_two_rows_equals_their_sum(generated):
    whole = generated.data.get("evidence", [generated.observation("pair")])[0]
    third = whole | {
        "id": "third",
        "failures": whole["failures"] // 2,
        "trials": whole["trials"] // 3,
    }
    rest = whole | {key: whole[key] - third[key] for key in ("failures", "trials")}

    joined, split = (
        hrasim.simulate(generated.study(evidence=rows), SAMPLES, seed)
        for seed, rows in enumerate([[whole], [third, rest]])
    )

    assert_means_agree(joined, split, ["top", *LEAVES])


def test_a_scenario_that_combines_one_other_is_that_scenario(generated):
    task, cpc, assessment = generated.random.choice(
        generated.assessments() or [("a", "training", generated.belief("training"))]
    )
    changes = for_a_task(task, cpc, worse(assessment))
    changes["tasks"].setdefault("valve", {"hep": {"uniform": [0, 0.1]}})
    study = generated.study(
        tasks=[*generated.data["tasks"], {"id": "valve", "hep": {"uniform": [0, 0.2]}}],
        evidence=[
            *generated.data.get("evidence", []),
            {"id": "valves", "output": "valve", "scenario": "again", "failures": 0, "trials": 10},
        ],
        scenarios={"again": {"combine": ["first"]}, "first": changes},
    )

    draws = hrasim.simulate(study, FEW)["draws"]

    assert np.array_equal(draws.sel(scenario="first"), draws.sel(scenario="again"))


def test_the_order_of_the_keys_changes_no_draw(generated):
    def backwards(value):
        if isinstance(value, dict):
            return {key: backwards(value[key]) for key in reversed(value)}
        return list(map(backwards, value)) if isinstance(value, list) else value

    one, other = (
        hrasim.simulate(hrasim.load_study(data), FEW)["draws"]
        for data in (generated.data, backwards(generated.data))
    )

    assert np.array_equal(one, other)


def test_importance_sampling_agrees_with_plain_sampling(generated):
    """Weak evidence is met by rejection under the one, and by a fitted proposal under the other."""
    study = generated.study(evidence=generated.data.get("evidence") or [generated.observation("b")])

    plain, aimed = (
        hrasim.simulate(study, SAMPLES, sampler=name) for name in ("random", "importance")
    )

    assert_means_agree(plain, aimed, list(study.outputs))
    error = np.hypot(plain["band_se"], aimed["band_se"]) + 0.004 * abs(plain["band"])
    assert (abs(plain["band"] - aimed["band"]) <= ERRORS * error).all()
