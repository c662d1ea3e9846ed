"""Bayesian networks, against enumeration, pyAgrum, closed forms and an independent calculation."""

import json

import numpy as np
import pytest
from generated_networks import enumerated, in_pyagrum, random_nodes
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import (
    assert_kernels_match_formulas,
    at,
    example,
    example_data,
    refusal,
    through_kernels,
)

import hrasim
from hrasim.study.renaming import change_id
from hrasim.study.study import model_of
from hrasim.uncertainty.special import beta_quantile_and_complement
from hrasim.workbench.data_edits import put_typed

STAIRS = {
    "tired": {"table": 0.2},
    "slips": {"parents": ["tired"], "table": [0.1, 0.02]},
    "falls": {"noisy_or": {"slips": 0.5}, "leak": 0.001},
}
FALLS = {"q": {"node": "falls", "state": "yes"}}


def network(nodes=STAIRS, queries=FALLS, concentration=None, **sections):
    written = {"nodes": nodes, "queries": queries, "concentration": concentration}
    return hrasim.load_study({"network": written, **sections})


def point(study, output="q", scenario="baseline"):
    return at(hrasim.evaluate(study), "point", output, scenario)


def falls_if(slips):
    return 1 - 0.999 * (1 - 0.5 * slips)


@given(st.integers(0, 10**6), st.integers(0, 2))
def test_a_query_agrees_with_enumeration(seed, observed):
    nodes = random_nodes(seed, 6, with_zeros=True)
    asked, *others = map(str, np.random.default_rng(seed).permutation(list(nodes)))
    condition = dict.fromkeys(others[:observed], "s1")
    queries = {"q": {"node": asked, "state": "s0", "given": condition}}

    if chance := enumerated(nodes, condition):
        expected = enumerated(nodes, condition | {asked: "s0"}) / chance
        assert point(network(nodes, queries)) == pytest.approx(expected, rel=1e-12, abs=1e-300)
    else:
        assert "has a probability of 0" in refusal(network, nodes, queries)


@pytest.mark.parametrize("seed", range(4))
def test_every_marginal_of_a_large_network_agrees_with_pyagrum(seed):
    import pyagrum

    nodes, condition = random_nodes(seed, 30), {"n29": "s0", "n12": "s1"} if seed % 2 else {}
    queries = {name: {"node": name, "state": "s0", "given": condition} for name in nodes}
    theirs = pyagrum.LazyPropagation(in_pyagrum(nodes))
    theirs.setEvidence(condition)

    ours = hrasim.evaluate(network(nodes, queries))["point"].values[0]

    np.testing.assert_allclose(ours, [theirs.posterior(name)[0] for name in nodes], rtol=1e-10)


def test_pilot_ladder_gives_what_an_independent_calculation_does():
    result = hrasim.simulate(example("pilot-ladder"), 200_000)

    for (scenario, output), expected in {
        ("baseline", "p_fall"): (1.573e-4, 5.46e-5, 3.87e-4),
        ("baseline", "ladder_given_fall"): (0.596, 0.232, 0.889),
        ("officer_attends", "p_fall"): (4.95e-5, 3.03e-5, 7.48e-5),
        ("course", "p_fall"): (1.080e-4, 4.82e-5, 2.30e-4),
    }.items():
        ends = at(result, "band", output, scenario, quantile=[0.05, 0.95])
        assert [at(result, "mean", output, scenario), *ends] == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize("concentration", [0.5, 30, 1e7])
def test_each_entry_of_a_row_has_the_dirichlets_beta_marginal(concentration):
    row = [0.2, 0, 0.7, 0.0999, 0.0001]
    queries = {state: {"node": "n", "state": state} for state in "abcde"}
    study = network({"n": {"states": list("abcde"), "table": row}}, queries, concentration)

    draws = hrasim.simulate(study, 10_000)["draws"].values[0]

    np.testing.assert_allclose(draws.sum(axis=0), 1, rtol=1e-12)
    assert not draws[1].any() and draws[4].min() >= 1e-300
    for k in (0, 2, 3, 4):
        law = stats.beta(concentration * row[k], concentration * (1 - row[k]))
        for cut in [1e-200, 1e-20, *law.ppf([0.1, 0.5, 0.9]).clip(1e-290, 1 - 1e-9)]:
            assert (draws[k] <= cut).mean() == pytest.approx(law.cdf(cut), abs=0.02)
    if concentration > 1:  # A logit of -600 has fewer digits to give.
        assert_kernels_match_formulas(study)


@pytest.mark.parametrize("mean", [1e-7, 1e-9, 1e-12])
def test_a_very_rare_entry_can_be_drawn_in_its_far_tail(mean):
    u = 1 - np.array([0.5, 1e-3, 3e-6, 1e-7, 1e-9, 1e-11])

    drawn = through_kernels(lambda u: beta_quantile_and_complement(u, 50 * mean, 50)[0], u)

    expected = stats.beta(50 * mean, 50).isf(1 - u).clip(1e-300)
    np.testing.assert_allclose(np.log(drawn), np.log(expected), atol=1, rtol=0, err_msg="floor")
    np.testing.assert_allclose(drawn[expected > 1e-290], expected[expected > 1e-290], rtol=1e-5)


def test_a_noisy_or_keeps_its_digits_and_costs_in_proportion_to_its_causes():
    def with_causes(count):
        nodes = {f"c{k}": {"table": {"uniform": [0, 2e-9]}} for k in range(count)}
        return network(nodes | {"falls": {"noisy_or": dict.fromkeys(nodes, 1e-9)}})

    def instructions(study):
        recording = model_of(study).record()
        recording.scenarios[0].value("q")
        return len(recording.graph.nodes)

    assert point(with_causes(40)) == pytest.approx(40e-18, rel=1e-12, abs=0)
    assert instructions(with_causes(80)) < 2.1 * instructions(with_causes(40)) < 2.1 * 40 * 10


def test_fixing_a_node_moves_nothing_above_it_and_a_changed_table_keeps_its_random_numbers():
    queries = FALLS | {"tired": {"node": "tired", "state": "yes"}}
    scenarios = {
        "held": {"network": {"fix": {"slips": False}}},
        "safer": {"network": {"nodes": {"slips": {"table": [0.08, 0.02]}}}},
        "both": {"combine": ["safer"], "network": {"fix": {"tired": "yes"}}},
    }
    study = network(queries=queries, concentration=50, scenarios=scenarios)
    result = hrasim.simulate(study, 4096)

    assert point(study, scenario="held") == pytest.approx(0.001)
    assert point(study, "tired", "held") == pytest.approx(0.2)
    assert point(study, scenario="both") == pytest.approx(falls_if(0.08))
    assert at(result, "p_better", "q", "safer") == 1


def test_under_shares_the_joint_and_the_condition_are_averaged_before_dividing():
    """The node `other` is cut off from the query, but tells which kind of encounter it is."""
    nodes = {name: {"table": {"formula": "slip"}} for name in ("one", "other")}
    effect = {"multiply": 5, "tasks": "slip", "share": 0.5}
    study = network(
        nodes,
        {"q": {"node": "one", "state": "yes", "given": {"other": "yes"}}},
        tasks=[{"id": "slip", "hep": 0.1}],
        scenarios={"mixed": {"effects": [effect]}},
    )

    assert point(study, scenario="mixed") == pytest.approx((0.1**2 + 0.5**2) / (0.1 + 0.5))


def test_evidence_on_a_query_gives_the_conjugate_posterior():
    seen = {"id": "log", "output": "q", "failures": 9, "trials": 20}
    study = network(
        queries={"q": {"node": "tired", "state": "yes"}}, concentration=10, evidence=[seen]
    )

    ends = at(hrasim.simulate(study, 400_000), "band", "q", quantile=[0.05, 0.95])

    assert ends == pytest.approx(stats.beta(2 + 9, 8 + 11).ppf([0.05, 0.95]), rel=0.02)


def test_a_query_leads_to_an_accident_whose_levers_are_the_nodes_above_it():
    accidents = {"injury": {"task": "q", "exposures_per_year": 100}}
    study = network(STAIRS | {"idle": {"table": 0.5}}, accidents=accidents)

    means = hrasim.levers(study, 16)["mean"].squeeze("output")

    assert list(means["lever"]) == ["tired", "slips"]
    slips = {"tired": [0.02, 0.028, 0.036, 0.068, 0.1], "slips": [0, 0.018, 0.036, 0.518, 1]}
    np.testing.assert_allclose(means, 100 * falls_if(np.array(list(slips.values()))))


def test_a_noisy_or_is_a_lever_too_and_higher_may_be_better():
    nodes = STAIRS | {"well": {"parents": ["falls"], "table": [0.3, 1]}}
    study = network(nodes, {"q": {"node": "well", "state": "yes", "better": "higher"}})

    means = hrasim.levers(study, 16)["mean"].sel(lever="falls").squeeze("output")

    falls = falls_if(0.036)
    np.testing.assert_allclose(means, 1 - 0.7 * np.array([0, falls / 2, falls, (1 + falls) / 2, 1]))


def test_a_row_that_passes_one_is_scaled_down_and_counted_as_a_cap():
    row = [{"uniform": [0, 0.8]}, 0.5, "rest"]
    study = network(
        {"n": {"states": list("abc"), "table": row}}, {"q": {"node": "n", "state": "b"}}
    )

    result = hrasim.simulate(study, 100_000)

    assert at(result, "mean", "q") == pytest.approx((0.25 + 0.5 * np.log(1.3)) / 0.8, rel=0.002)
    assert at(result, "capped", "q") == pytest.approx(0.3 / 0.8, abs=0.01)


def test_the_variants_halve_and_double_every_concentration():
    nodes = STAIRS | {"tired": {"table": 0.2, "concentration": 8}}
    study = network(nodes, {"q": {"node": "tired", "state": "yes"}}, 1000)

    result = hrasim.robustness(study, 50_000)

    assert list(result["variant"]) == ["as_written", "half_concentration", "twice_concentration"]
    expected = np.sqrt(0.2 * 0.8 / (np.array([8, 4, 16]) + 1))
    np.testing.assert_allclose(result["sd"].squeeze(), expected, rtol=0.02)


def test_with_no_queries_the_rarest_state_of_a_childless_node_leads():
    study = network(STAIRS | {"never": {"table": 0}}, None)

    assert study.outputs == ("falls=yes", "falls=no", "never=yes", "never=no")
    assert study.headline == ("falls=yes",)
    assert any("a guess" in warning for warning in study.warnings)
    assert not any("a guess" in w for w in network(queries=None, headline="falls=no").warnings)


@pytest.mark.parametrize(
    ("nodes", "concentration", "expected"),
    [
        (STAIRS, None, "concentration: 50"),
        (STAIRS, 50, None),
        (STAIRS | {"tired": {"table": [0.2, 0.79]}}, 50, "in 'tired', sums to 0.99"),
        (STAIRS | {"slips": {"parents": ["tired"], "table": [0.1, 1e-5]}}, 50, None),
        ({"falls": {"table": 1e-5}}, 50, "worth only 0.0005 observations"),
        (STAIRS | {"slips": {"states": ["good", "poor"], "table": 0.9}}, 50, "'good' of 'slips'"),
    ],
)
def test_what_is_warned_of(nodes, concentration, expected):
    warnings = network(nodes, concentration=concentration).warnings

    assert [expected in warning for warning in warnings] == ([True] if expected else [])


@pytest.mark.parametrize(
    ("changed", "place", "words"),
    [
        ("tired: {parents: [falls], table: [1, 0]}", "line 3, network/nodes/tired/parents", "loop"),
        ("tired: {table: [[0.2, 0.8], [1, 0]]}", "line 3, network/nodes/tired/table", "one row"),
        ("tired: {states: [yes, no, c], table: [0.2, 0.3, 0.5]}", "line 4", "make 3 rows"),
        ("tired: {table: [0.2, 0.7]}", "line 3, network/nodes/tired/table", "sums to 0.9"),
        ("tired: {table: [{uniform: [0, 1]}, 0.5]}", "line 3", "needs one entry to be rest"),
        ("tired: {states: [awake, weary], table: 0.2}", "line 6", "Use awake or weary"),
        ("tired: {table: 0}", "line 6, network/queries/q/given", "has a probability of 0"),
        ("tired: {table: {formula: q}}", "line 3", "form a loop"),
        ("tired: {parents: [slip], table: [1, 0]}", "line 3", "Did you mean 'slips'"),
    ],
)  # fmt: skip
def test_a_fault_is_refused_at_its_place(tmp_path, changed, place, words):
    (file := tmp_path / "study.yaml").write_text(
        f"network:\n  nodes:\n    {changed}\n"
        "    slips: {parents: [tired], table: [0.1, 0.02]}\n"
        "    falls: {parents: [slips], table: [0.5, 0]}\n"
        "  queries: {q: {node: falls, state: yes, given: {tired: yes}}}\n"
    )

    [problem] = refusal(hrasim.load_study, file).splitlines()[1:]

    assert words in problem and place in problem


def test_a_condition_that_only_some_samples_rule_out_is_named():
    nodes = STAIRS | {
        "tired": {"table": 0.2},
        "falls": {"noisy_or": {"slips": {"discrete": {0: 0.5, 1: 0.5}}}},
    }
    study = network(nodes, {"q": {"node": "tired", "state": "yes", "given": {"falls": "yes"}}})

    assert "network/queries/q/given: in a sample, 'falls = yes' has" in refusal(
        hrasim.simulate, study, 100
    )


def test_a_network_that_is_too_wide_is_refused_with_its_worst_nodes():
    def parents(row, column):
        return [f"g{r}_{c}" for r, c in [(row - 1, column), (row, column - 1)] if min(r, c) >= 0]

    cells = [(row, column) for row in range(24) for column in range(24)]
    nodes = {
        f"g{r}_{c}": {
            "parents": parents(r, c),
            "table": [0.5] * 2 ** len(parents(r, c)) if r + c else 0.5,
        }
        for r, c in cells
    }

    message = refusal(network, nodes, {"q": {"node": "g23_23", "state": "yes"}})

    assert "nodes meet in one table. The worst are 'g" in message


def test_renaming_a_node_follows_it_everywhere():
    data = example_data("pilot-ladder")
    data["network"]["nodes"]["luck"] = {"table": 0.5}
    data["network"]["nodes"]["falls"]["noisy_or"]["luck"] = 1e-5
    data["correlations"] = [{"between": ["network/luck", "training"], "correlation": 0.3}]
    before = hrasim.evaluate(hrasim.load_study(data))["point"].values

    for old in list(data["network"]["nodes"]):
        data = change_id(data, "node", old, f"new {old}").data

    assert data["correlations"][0]["between"][0] == "network/new luck"
    np.testing.assert_allclose(hrasim.evaluate(hrasim.load_study(data))["point"], before)


def test_booleans_stand_for_yes_and_no_and_are_saved_as_quoted_words(tmp_path):
    nodes = STAIRS | {"tired": {"states": [True, False], "table": 0.2}}
    study = network(nodes, {"q": {"node": "tired", "state": False}})

    hrasim.save_study(study, tmp_path / "saved.yaml")

    assert point(study) == 0.8
    assert 'states: ["yes", "no"]' in (tmp_path / "saved.yaml").read_text()
    assert json.loads(model_of(study).document)["network"]["queries"]["q"]["state"] == "no"


def test_a_scenario_that_drops_a_cause_or_a_given_that_hides_situations_is_warned_of():
    nodes = STAIRS | {"slips": {"parents": ["tired"], "table": [{"formula": "trip"}, 0]}}
    study = network(
        nodes,
        {"q": {"node": "falls", "state": "yes", "given": {"tired": "yes"}}},
        tasks=[{"id": "trip", "hep": 0.01}],
        situations={"day": {"share": 0.9}, "night": {"share": 0.1}},
        accidents={"hurt": {"task": "q", "situation": "night", "exposures_per_year": 100}},
        scenarios={
            "dark": {"effects": [{"multiply": 10, "tasks": "trip", "when": "night"}]},
            "other": {"network": {"nodes": {"falls": {"noisy_or": {"tired": 0.1}}}}},
        },
    )

    codes = {note.code for note in model_of(study).notes}
    assert codes == {"dropped-cause", "query-over-situations"}


@pytest.mark.parametrize("row", [{"uniform": [0, 0.4]}, ["rest", {"uniform": [0.6, 1]}]])
def test_a_correlation_goes_by_the_first_state_however_the_row_is_written(row):
    both = {"parents": ["a", "b"], "table": [1, 0, 0, 0]}
    nodes = {"a": {"table": {"uniform": [0, 0.4]}}, "b": {"table": row}, "falls": both}
    study = network(nodes, correlations=[{"between": ["network/*"], "correlation": 1}])

    assert at(hrasim.simulate(study, 100_000), "mean", "q") == pytest.approx(0.16 / 3, rel=0.01)


def test_new_parents_in_the_workbench_keep_each_row_with_its_case():
    crash = {"parents": ["fog", "tired"], "table": [0.5, 0.4, 0.1, 0.1]}
    nodes = {name: {"table": 0.2} for name in ("fog", "tired", "new")} | {"crash": crash}

    def table_with(parents):
        put_typed({"network": {"nodes": nodes}}, ("network", "nodes", "crash", "parents"), parents)
        return crash["table"]

    assert table_with(["tired", "fog"]) == [0.5, 0.1, 0.4, 0.1]
    assert table_with(["tired", "fog", "new"]) == [0.5, 0.5, 0.1, 0.1, 0.4, 0.4, 0.1, 0.1]
    assert table_with(["fog"]) == [None, 0.1]
