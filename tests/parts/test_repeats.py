"""Repeated events and votes, against the enumeration of every state."""

import itertools
import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, assert_kernels_match_formulas, at, cream, refusal

import hrasim

OR, AND = ({"relation": relation, "dependence": "none"} for relation in ("serial", "parallel"))


def branch(name, gate, *steps):
    return {
        "id": name,
        **gate,
        "steps": [{"same_as": own} if isinstance(own, str) else own for own in steps],
    }


def pumps(main=OR, spare=OR, top=AND, **keys):
    leaves = [
        {"id": name, "hep": hep} for name, hep in [("power", 0.01), ("a", 0.001), ("b", 0.001)]
    ]
    tree = branch(
        "top", top, branch("main", main, *leaves[:2]), branch("spare", spare, "power", leaves[2])
    )
    return hrasim.load_study({"tasks": [tree], **keys})


@st.composite
def fault_trees(draw):
    """A step may be any leaf or branch that is already complete."""
    done, leaves, numbers = [], {}, itertools.count()

    def node(depth):
        if done and (len(leaves) == 8 or draw(st.integers(0, 2)) == 0) and depth < 3:
            return {"same_as": draw(st.sampled_from(done))}
        name = f"t{next(numbers)}"
        if depth == 3 or (depth and draw(st.booleans())):
            steps = [node(depth - 1) for _ in range(draw(st.integers(2, 4)))]
            vote = {"relation": "vote", "at_least": draw(st.integers(1, len(steps)))}
            task = {"id": name, **draw(st.sampled_from([OR, AND, vote])), "steps": steps}
        else:
            leaves[name] = draw(st.sampled_from([0, 1e-7, 0.01, 0.3, 0.5, 1]))
            task = {"id": name, "hep": leaves[name]}
        done.append(name)
        return task

    return [node(3) for _ in range(draw(st.integers(1, 2)))], leaves


def enumerated(trees, leaves):
    totals = {}
    for states in itertools.product([False, True], repeat=len(leaves)):
        failed = dict(zip(leaves, states, strict=True))
        chance = math.prod(p if failed[name] else 1 - p for name, p in leaves.items())

        def fails(task, failed=failed):
            if "steps" in task:
                count = sum(map(fails, task["steps"]))
                failed[task["id"]] = count >= task.get(
                    "at_least", 1 if task["relation"] == "serial" else len(task["steps"])
                )
            return failed[task.get("id") or task["same_as"]]

        list(map(fails, trees))
        for name, has_failed in failed.items():
            totals[name] = totals.get(name, 0) + chance * has_failed
    return totals


@given(fault_trees())
def test_every_node_and_importance_agrees_with_the_enumeration(generated):
    trees, leaves = generated
    study = hrasim.load_study({"tasks": trees})
    steps = hrasim.rank_steps(study, 1).squeeze("scenario")

    assert hrasim.evaluate(study)["point"][0].to_series().to_dict() == pytest.approx(
        enumerated(trees, leaves), rel=1e-12, abs=0
    )
    for leaf in list(leaves)[:4]:
        top = steps["top"].sel(step=leaf).item()
        always, never = (enumerated(trees, leaves | {leaf: hep})[top] for hep in (1, 0))
        assert steps["birnbaum"].sel(step=leaf) == pytest.approx(
            always - never, rel=1e-9, abs=1e-15
        )
        if never:  # It keeps its digits, however far below the whole it is.
            whole = enumerated(trees, leaves)[top]
            assert steps["rrw"].sel(step=leaf) == pytest.approx(whole / never, rel=1e-9)


@given(fault_trees(), st.integers(0, 9))
def test_each_draw_agrees_with_the_enumeration_of_its_own_inputs(generated, seed):
    trees, leaves = generated
    overrides = {f"tasks/{leaf}/hep": {"loguniform": [1e-6, 1]} for leaf in leaves}
    draw = hrasim.simulate(hrasim.load_study({"tasks": trees}, overrides), 1, seed)["draws"][
        0, :, 0
    ].to_series()

    assert draw.to_dict() == pytest.approx(
        enumerated(trees, draw[list(leaves)].to_dict()), rel=1e-12, abs=0
    )


def test_a_shared_power_supply_and_its_importance():
    steps = hrasim.rank_steps(pumps()).sel(scenario="baseline", step="power")

    assert at(hrasim.evaluate(pumps()), "point", "top") == pytest.approx(0.01000099, rel=1e-12)
    assert [steps[name] for name in ("birnbaum", "raw", "rrw")] == pytest.approx(
        [1 - 1e-6, 1 / 0.01000099, 10_000.99]
    )
    assert "put same_as with its id" in refusal(
        hrasim.load_study, DATA / "faults/repeated-event.yaml"
    )


def test_a_repeat_has_the_hep_of_its_own_place_in_each_encounter():
    """Night multiplies by 10^0.15, and the spare branch's context does not reach the lookout."""
    lookout = {"id": "lookout", "failure": "O3"}
    spare = branch("spare", OR, "lookout", {"id": "b", "failure": "E1"}) | {
        "context": {"mmi": "inappropriate"}
    }
    tree = branch("top", AND, branch("main", OR, lookout, {"id": "a", "failure": "E1"}), spare)
    half = {"half": {"effects": [{"multiply": 0.5, "tasks": ["lookout", "top"]}]}}
    context = {"time_of_day": {"share": {"day": 0.5, "night": 0.5}}}

    def expected(scale):
        return (
            scale
            * sum(
                (p := 0.007 * m * scale) + (1 - p) * 0.003**2 * m**2 * 10**0.35
                for m in (1, 10**0.15)
            )
            / 2
        )

    assert hrasim.evaluate(cream([tree], context, scenarios=half))["point"].sel(
        output="top"
    ).values == pytest.approx([expected(1), expected(0.5)])
    assert_kernels_match_formulas(cream([tree], context, {"error_factor": 3}, scenarios=half))


def test_a_module_keeps_any_gate():
    module = branch(
        "m",
        {"relation": "serial", "dependence": "high"},
        {"id": "x", "hep": 0.1},
        {"id": "y", "hep": 0.2},
    )
    tree = branch("top", {"relation": "vote", "at_least": 2}, module, "m", {"id": "z", "hep": 0.9})
    assert at(
        hrasim.evaluate(hrasim.load_study({"tasks": [tree]})), "point", "top"
    ) == pytest.approx(0.2)


def test_in_a_sheet(tmp_path):
    rows = [
        "id,parent,relation,dependence,at_least,same_as,hep",
        "top,,vote,,2,,",
        "main,top,serial,none,,,",
        "spare,top,serial,none,,,",
    ]
    rows += ["power,main,,,,,0.01", "a,main,,,,,0.001", ",spare,,,,power,", "b,spare,,,,,0.001"]
    (tmp_path / "tree.csv").write_text("\n".join(rows))
    study = hrasim.load_study({"tasks": {"file": tmp_path / "tree.csv"}})

    assert (
        at(hrasim.evaluate(study), "point", "top") == pytest.approx(0.01000099)
        and not study.warnings
    )


def test_what_is_not_boolean_between_a_repeats_places_is_named():
    summed = {"relation": "serial", "dependence": "low"}
    multiplied = {"s": {"effects": [{"multiply": 2, "tasks": "spare"}]}}

    assert "by way of 'spare', which is serial with low dependence" in refusal(pumps, spare=summed)
    assert "by way of 'top', which is parallel with high" in refusal(
        pumps, top=AND | {"dependence": "high"}
    )
    assert "which in scenario 's' an effect multiplies" in refusal(pumps, scenarios=multiplied)
    assert "has a therp_dependence on 'spare'" in refusal(
        pumps, spare=OR | {"therp_dependence": "low"}
    )


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        (branch("a", OR, branch("b", OR, "a")), "among its own steps"),
        (branch("a", OR, "c"), "unknown task 'c'"),
        (
            branch("a", OR, {"id": "b", "hep": 0}, {"same_as": "b", "hep": 1}),
            "a repeat has the HEP of",
        ),
        (branch("a", {"relation": "vote"}, {"id": "b", "hep": 0}), "a vote needs this"),
        (
            branch("a", {"relation": "vote", "at_least": 2}, {"id": "b", "hep": 0}),
            "could never fail",
        ),
        (branch("a", OR | {"at_least": 1}, {"id": "b", "hep": 0}), "is no vote"),
        ({"same_as": "a"}, "only a step can be met again"),
    ],
)
def test_a_bad_tree_is_refused(tree, words):
    assert words in refusal(hrasim.load_study, {"tasks": [tree]})


@pytest.mark.slow
def test_a_diagram_that_is_too_large_is_refused_by_name():
    """Random pairs among many events leave no good order."""
    leaves = [{"id": f"e{k}", "hep": 0.1} for k in range(151)]
    pairs = [
        branch(f"g{k}-{m}", AND, f"e{k}", f"e{(m * k + 1) % 151}")
        for k in range(151)
        for m in (12, 47)
    ]
    tasks = [branch("big", OR, *pairs), *leaves]
    assert "diagram of 'big' needs more than" in refusal(hrasim.load_study, {"tasks": tasks})


def test_the_library_is_loaded_only_for_a_tree_that_needs_it():
    code = (
        "import hrasim, sys; hrasim.evaluate(hrasim.load_study({'tasks': [{'id': 'a', 'hep': 0}]})); "
        "sys.exit('oxidd' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_hundreds_of_steps_with_repeats_are_ranked_from_one_pass_through_their_diagram():
    study = hrasim.load_study(DATA / "faults/slow-steps.yaml")
    result = hrasim.rank_steps(study, 1000).sel(scenario="baseline")
    steps = ["bus0", "e0_0_0", "e65_1_2"]
    scenarios = {step: {"tasks": {step: {"hep": 0}}} for step in steps}
    by_hand = hrasim.simulate(
        hrasim.load_study(study, {"scenarios": scenarios}), 1000, outputs="top"
    )

    falls = [at(by_hand, "mean_difference", "top", step) for step in steps]
    assert result["fall"].sel(step=steps).values == pytest.approx(falls, rel=1e-6)
