import itertools

import numpy as np
import pyagrum
import pytest
from generated import effects, numbers
from hypothesis import given
from hypothesis import strategies as st
from oracle.tables import catalogue
from printed_tables import LEE_TABLE_19
from support import assert_kernels_match_formulas, at, example_data, refusal

import hrasim
from hrasim.methods.cream_fuzzy_bn.formulas import crisp_value

CPCS = list(catalogue("lee"))

# Supportive, neutral and unsupportive, with fatigue varying slowest and collaboration fastest.
# Our copy of the paper has lost the last column of each block of nine.
LEE_TABLE_16 = [
    [0.872, 0.776, 0.512, 0.804, 0.709, 0.444, 0.681, 0.585,
     0.789, 0.693, 0.429, 0.721, 0.626, 0.361, 0.598, 0.502,
     0.596, 0.501, 0.236, 0.529, 0.433, 0.169, 0.405, 0.309],
    [0.080, 0.129, 0.080, 0.123, 0.172, 0.123, 0.106, 0.155,
     0.150, 0.199, 0.150, 0.193, 0.242, 0.193, 0.176, 0.225,
     0.102, 0.150, 0.102, 0.145, 0.194, 0.145, 0.128, 0.177],
    [0.048, 0.095, 0.409, 0.073, 0.119, 0.433, 0.213, 0.260,
     0.062, 0.108, 0.422, 0.086, 0.133, 0.446, 0.226, 0.273,
     0.302, 0.349, 0.662, 0.326, 0.373, 0.687, 0.467, 0.514],
]  # fmt: skip


def survey(context=None, **sections):
    data = {"method": example_data("fishing-survey")["method"], "tasks": [{"id": "step"}]}
    return hrasim.load_study(
        data | {"context": {"others": "neutral", **(context or {})}} | sections
    )


def generated_network(seed):
    rng = np.random.default_rng(seed)
    cpcs = rng.permutation(CPCS)[: rng.integers(2, 10)]
    groups = {
        f"g{k}": {"weight": rng.uniform(0.1, 1), "cpcs": {cpc: rng.uniform(0.1, 1) for cpc in part}}
        for k, part in enumerate(np.array_split(cpcs, rng.integers(2, min(len(cpcs), 4) + 1)))
    }
    tables = {cpc: rng.dirichlet(np.ones(3), 3) for cpc in cpcs}
    method = {"name": "cream-fuzzy-bn", "groups": groups, "condition_tables": tables}
    context = {cpc: rng.uniform(0, 100) for cpc in cpcs}
    return {
        "method": method | {"mode_table": rng.dirichlet(np.ones(4), 3)},
        "context": context,
        "tasks": [{"id": "step"}],
    }


def in_pyagrum(data):
    """The whole network, with every table written out."""
    method, network = data["method"], pyagrum.BayesNet()

    def add(name, size, weights, tables):
        network.add(name, size)
        for parent in weights:
            network.addArc(parent, name)
        for states in itertools.product(range(3), repeat=len(weights)):
            parents = dict(zip(weights, states, strict=True))
            rows = [tables[parent][state] for parent, state in parents.items()]
            network.cpt(name)[parents] = np.average(rows, 0, list(weights.values())).tolist()

    for cpc, score in data["context"].items():
        network.add(str(cpc), 3)
        network.cpt(str(cpc)).fillWith([np.interp(score, [10, 50, 90], y) for y in np.eye(3)[::-1]])
    for name, group in method["groups"].items():
        add(name, 3, {str(c): w for c, w in group["cpcs"].items()}, method["condition_tables"])
    weights = {name: group["weight"] for name, group in method["groups"].items()}
    add("mode", 4, weights, dict.fromkeys(weights, method["mode_table"]))
    return pyagrum.LazyPropagation(network), network


@given(st.integers(0, 2**32))
def test_the_network_agrees_with_pyagrum_forward_and_backward(seed):
    data = generated_network(seed)
    result = hrasim.evaluate(hrasim.load_study(data))
    inference, _keep_alive = in_pyagrum(data)

    assert at(result, "mode_probability") == pytest.approx(
        inference.posterior("mode").tolist(), abs=1e-9
    )
    for number, mode in enumerate(result["mode"].values):
        inference.setEvidence({"mode": number})
        for cpc in map(str, data["context"]):
            expected = inference.posterior(cpc).tolist()
            assert at(result, "posterior", mode=mode, cpc=cpc) == pytest.approx(expected, abs=1e-9)


def test_the_human_group_matches_lee_table_16():
    scores = [s for s in itertools.product([100, 50, 0], repeat=3) if s[1:] != (0, 0)]
    tasks = [
        {"id": k, "context": dict(zip(CPCS[:3], s, strict=True))} for k, s in enumerate(scores)
    ]

    found = hrasim.evaluate(survey(tasks=tasks))["group_probability"].sel(group="human")

    # Two of the three parents' tables were solved from these rounded values, so allow one unit.
    np.testing.assert_allclose(found.values[0].T, LEE_TABLE_16, atol=1e-3)


@pytest.mark.parametrize("row", LEE_TABLE_19)
def test_lees_crisp_values_follow_from_the_printed_chances_of_the_modes(row):
    """No fitted value takes part. Each chance is printed to two decimals."""
    *chances, _, crisp = row.split()
    ends = [(float(chance) - 0.005, float(chance) + 0.005) for chance in chances]
    possible = [crisp_value(corner) for corner in itertools.product(*ends)]

    assert min(possible) < float(crisp) < max(possible)


@given(st.integers(0, 2**32))
def test_the_hep_is_the_centre_of_area_of_the_clipped_triangles(seed):
    result = hrasim.evaluate(hrasim.load_study(generated_network(seed)))
    x = np.linspace(-5.3, 0, 100_001)
    corners = [(-5.3, -3.65, -2), (-3, -2, -1), (-2, -1.15, -0.3), (-1, -0.5, 0)]
    pairs = zip(corners, at(result, "mode_probability"), strict=True)
    height = sum(
        np.minimum(np.interp(x, triangle, [0, 1, 0]), chance) for triangle, chance in pairs
    )

    assert at(result, "point") == pytest.approx(10 ** np.average(x, weights=height), rel=1e-6)


@given(st.integers(0, 2**32), numbers(0, 100), st.data())
def test_kernels_agree_with_the_formulas_on_generated_networks(seed, score, data):
    study = generated_network(seed)
    first, second, *_ = cpcs = list(map(str, study["context"]))
    study["method"] |= {"score_spread": 15, "weight_concentration": 5}
    study["context"] |= {first: score, second: {"share": {20: 0.4, 95: 0.6}}}
    study["scenarios"] = {"s": {"effects": data.draw(effects(cpcs, by=[5, 60]))}}

    assert_kernels_match_formulas(hrasim.load_study(study))


def test_an_effect_moves_a_score_by_points_and_stops_at_the_end():
    effect = {"improve": "fatigue", "by": 60, "probability": 0.5}
    result = hrasim.evaluate(survey({"fatigue": 60}, scenarios={"s": {"effects": [effect]}}))

    assert at(result, "point", scenario="s") == pytest.approx(
        at(hrasim.evaluate(survey({"fatigue": 80})), "point")
    )


def test_a_panels_scores_are_averaged_by_weight():
    experts = [
        {"id": "a", "weight": 3, "context": {"fatigue": 20}},
        {"id": "b", "context": {"fatigue": 60}},
    ]

    assert at(
        hrasim.evaluate(survey(experts=experts)), "membership", cpc="fatigue"
    ) == pytest.approx([0, 0.5, 0.5])


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("tasks/fisher_1/context/fatigue", 120, "120 is not a score"),
        ("tasks/fisher_1/context/fatigue", "acceptable", "takes a number from 0 (worst) to 100"),
        ("method/mode_table/0/0", 0.5, "the chances for supportive sum to 0.725"),
        ("method/groups/job/cpcs/fatigue", 0.5, "in another group too"),
        ("method/condition_tables/others", [[1, 0, 0]], "give a row each for appropriate"),
        (
            "scenarios/s",
            {"effects": [{"improve": "fatigue"}]},
            "effects/0/by: an effect on a score",
        ),
    ],
)
def test_a_bad_network_is_refused(path, value, message):
    assert message in refusal(hrasim.load_study, example_data("fishing-survey"), {path: value})
