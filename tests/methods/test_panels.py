"""Pooling, sampled weights and DEMATEL."""

import numpy as np
import pytest
from generated import beliefs, contexts
from hypothesis import given
from hypothesis import strategies as st
from oracle.panels import evidential
from oracle.tables import catalogue
from scipy import stats
from support import assert_kernels_match_formulas, at, cream, refusal
from validation import evaluated

import hrasim
from hrasim.methods.cream_extended.dematel import total_influence

CPCS = catalogue("hollnagel")
LEVELS = {cpc: [row["level"] for row in rows] for cpc, rows in CPCS.items()}
POOLINGS = ["evidential", "linear", "majority"]
XI_TABLE_7 = [
    [0.59, 0.36, 0.05, 0], [0, 0.51, 0.49], [0, 0.77, 0.21, 0.02], [0.80, 0.17, 0.03], [0, 1, 0],
    [0.66, 0.34, 0], [0.47, 0.53, 0], [0.05, 0.84, 0.11], [0.06, 0.77, 0.17, 0],
]  # fmt: skip
XI_TABLE_9 = [
    [1.55, 0, -0.78, -1.55], [1.55, 0, -1.55], [0.95, 0, 0, -0.95], [0.58, 0, -0.58],
    [0, -0.56, -1.11], [1.77, 0, -1.77], [0, -0.22, -0.43], [0.59, 0, -0.59], [0.47, 0, -0.24, -0.47],
]  # fmt: skip


def by_level(result, name, cpc):
    return result[name].sel(scenario="baseline", cpc=cpc, level=LEVELS[cpc]).values


def panel(*experts, **options):
    """Each expert is a weight and an assessment of procedures."""
    listed = [
        {"id": k, "weight": w, "context": {"procedures": a}} for k, (w, a) in enumerate(experts)
    ]
    return cream(experts=listed, method=options)


def pooled(study):
    result = hrasim.evaluate(study)
    return [
        *by_level(result, "pooled_belief", "procedures"),
        result["pooled_ignorance"].sel(cpc="procedures").item(),
    ]


def xi_recursion(experts):
    whole = sum(weight for weight, _ in experts)
    beliefs = [[belief[level] for level in LEVELS["procedures"]] for _, belief in experts]
    return evidential([weight / whole for weight, _ in experts], beliefs)


panels = st.lists(
    st.tuples(st.integers(0, 5), beliefs(LEVELS["procedures"])), min_size=1, max_size=6
).filter(lambda experts: any(weight for weight, _ in experts))


def test_pooled_beliefs_match_xi_table_7():
    result = evaluated("shanghai")

    for cpc, printed in zip(LEVELS, XI_TABLE_7, strict=True):
        # The paper rounds so that each row sums to 1, which moves two values by just over 0.005.
        assert by_level(result, "pooled_belief", cpc) == pytest.approx(printed, abs=0.006)
    assert [at(result, name, "1.1") for name in ("improved", "reduced")] == pytest.approx(
        [2.16, 1.23], abs=0.005
    )
    assert [at(result, name, "1.1") for name in ("control_mode", "mode_low", "mode_high")] == [
        "tactical",
        0.001,
        0.1,
    ]


def test_dematel_matches_xi_table_8():
    result = evaluated("shanghai").sel(scenario="baseline", cpc=list(LEVELS))
    prominence = [1.3868, 1.3869, 0.8560, 0.5177, 0.9992, 1.5835, 0.3876, 0.5284, 0.4245]
    net = [1.3868, -0.2061, 0.3769, 0.1011, -0.4565, -1.3185, 0.3876, 0.1534, -0.4245]

    assert result["prominence"].values == pytest.approx(prominence, abs=1e-4)
    assert result["net_influence"].values == pytest.approx(net, abs=1e-4)


def test_weights_and_adjusting_indices_match_xi_table_9():
    result = evaluated("shanghai")
    weights = result["cpc_weight"].sel(cpc=list(LEVELS)).values

    for row in weights:  # Overriding a context never changes them.
        assert row == pytest.approx(
            [1.55, 1.55, 0.95, 0.58, 1.11, 1.77, 0.43, 0.59, 0.47], abs=0.005
        )
    for cpc, printed in zip(LEVELS, XI_TABLE_9, strict=True):
        # The paper halves weights that it has already rounded.
        assert by_level(result, "adjusting_index", cpc) == pytest.approx(printed, abs=0.0075)
    assert at(result, "beta", "1.1") == pytest.approx(-0.995, abs=5e-4)


@given(panels)
def test_evidential_pooling_agrees_with_the_papers_recursion(experts):
    assert pooled(panel(*experts)) == pytest.approx(xi_recursion(experts), abs=1e-12)


@given(panels, st.sampled_from(POOLINGS), st.randoms())
def test_pooling_ignores_order_sums_to_one_and_is_bounded(experts, pooling, random):
    study = panel(*experts, pooling=pooling)
    shuffled = panel(*random.sample(experts, len(experts)), pooling=pooling)
    best, point, worst = (
        at(hrasim.evaluate(study), n) for n in ("point_best", "point", "point_worst")
    )

    assert pooled(study) == pytest.approx(pooled(shuffled), abs=1e-12)
    assert sum(pooled(study)) == pytest.approx(1)
    assert min(pooled(study)) >= 0
    assert best <= point * (1 + 1e-12) and point <= worst * (1 + 1e-12)


@pytest.mark.parametrize("pooling", POOLINGS)
def test_contradiction_and_extreme_weights(pooling):
    def of(first, second):
        return pooled(panel((first, "appropriate"), (second, "inappropriate"), pooling=pooling))

    assert of(1, 1) == pytest.approx([0, 0, 1, 0] if pooling == "majority" else [0.5, 0, 0.5, 0])
    assert of(1, 0) == [1, 0, 0, 0]
    assert of(0, 3) == [0, 0, 1, 0]


def test_an_expert_who_leaves_a_cpc_out_is_ignorant_of_it():
    experts = [{"id": "a", "context": {"procedures": "acceptable"}}, {"id": "b", "weight": 3}]

    assert pooled(cream(experts=experts, method={"pooling": "linear"})) == [0, 0.25, 0, 0.75]


@pytest.mark.parametrize("concentration", [1e-4, 0.5, 10, 1e7])
def test_sampled_weights_are_dirichlet_and_drive_that_samples_pooling(concentration):
    study = panel(
        (3, "appropriate"),
        (1, "inappropriate"),
        pooling="majority",
        weight_concentration=concentration,
    )
    result = hrasim.simulate(study, 10_000)
    first = result["input_draws"].sel(scenario="baseline", input="weights/experts/0").values
    exact = stats.beta(0.75 * concentration, 0.25 * concentration)

    assert first.mean() == pytest.approx(0.75, abs=4 * exact.std() / 100)
    assert first.std() == pytest.approx(exact.std(), rel=0.04)
    assert at(result, "draws") == pytest.approx(
        0.01 * 10 ** (0.25 * np.where(first > 0.5, -1.2, 1.4))
    )


@given(st.integers(2, 9), st.integers(0, 2**32))
def test_dematel_agrees_with_a_matrix_inverse(size, seed):
    scores = np.random.default_rng(seed).uniform(0, 3, (size, size)) * (1 - np.eye(size))
    x = scores / scores.sum(axis=1).max()
    t = x @ np.linalg.inv(np.eye(size) - x)

    np.testing.assert_allclose(
        total_influence(scores.tolist()), [t.sum(axis=1), t.sum(axis=0)], rtol=1e-9
    )


@given(st.data(), st.sampled_from(POOLINGS), st.sampled_from(["cream-basic", "cream-extended"]))
def test_kernels_agree_with_the_formulas_on_generated_panels(data, pooling, name):
    scores = st.dictionaries(
        st.sampled_from(list(CPCS)[1:]), st.floats(0.1, 2.9), min_size=1, max_size=3
    )
    experts = [
        {
            "id": k,
            "weight": k + 1,
            "context": data.draw(contexts(CPCS, 4, beliefs)),
            "influence": {"organisation": data.draw(scores), "mmi": {"organisation": 0.05}},
        }
        for k in range(data.draw(st.integers(1, 4)))
    ]
    method = {"name": name, "cpcs": "hollnagel", "influence": "dematel", "pooling": pooling}

    assert_kernels_match_formulas(
        cream(experts=experts, method=method | {"weight_concentration": 3})
    )


@pytest.mark.parametrize(
    ("influence", "message"),
    [
        ({"mmi": {"training": 2}, "training": {"mmi": 2}}, "I - X is singular"),
        ({"mmi": {"training": 0}}, "DEMATEL needs scores"),
        (
            {"mmi": {"training": -1}},
            "experts/a/influence/mmi/training: -1 is not an influence score",
        ),
        ({"mmi": {"mmi": 1}}, "cannot influence itself"),
    ],
)
def test_bad_influence(influence, message):
    method = {"cpcs": "hollnagel", "influence": "dematel"}

    assert message in refusal(cream, experts=[{"id": "a", "influence": influence}], method=method)


def test_a_panel_needs_some_weight():
    assert "every weight is 0" in refusal(panel, (0, "acceptable"))


def test_an_expert_with_no_weight_changes_nothing():
    experts = [{"id": "a", "context": {"training": "inadequate"}}]
    dropped = {"id": "b", "weight": 0, "context": {"available_time": "adequate"}}

    assert at(hrasim.evaluate(cream(experts=[*experts, dropped])), "point") == pytest.approx(
        0.01 * 10**0.45
    )
