"""Event trees and negating gates, against the enumeration of every state."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import at, command, gate, refusal

import hrasim
from hrasim import plots
from hrasim.study.renaming import change_id

HEPS = st.sampled_from([1e-9, 1e-3, 0.2, 0.5, 0.9, 1 - 1e-9])


@st.composite
def logic(draw):
    """Leaves, and gates that each meet some of what came before."""
    tasks = [{"id": f"e{k}", "hep": draw(HEPS)} for k in range(draw(st.integers(2, 6)))]
    for k in range(draw(st.integers(1, 5))):
        relation = draw(st.sampled_from(["serial", "parallel", "vote", "not", "xor"]))
        count = {"not": 1, "xor": 2}.get(relation) or draw(st.integers(2, 3))
        steps = [{"same_as": draw(st.sampled_from(tasks))["id"]} for _ in range(count)]
        keys = {"at_least": 2} if relation == "vote" else {"dependence": "none"}
        tasks.append({"id": f"g{k}", "relation": relation, "steps": steps, **keys})
    return tasks


@st.composite
def bow_ties(draw):
    tasks = draw(logic())
    names = draw(st.permutations([task["id"] for task in tasks]))
    sequences = {}

    def fork(path, left):
        if left and (not path or draw(st.integers(0, 3))):
            barrier = draw(st.sampled_from(left))
            for state in ("holds", "fails"):
                fork(path | {barrier: state}, [name for name in left if name != barrier])
        else:
            sequences.setdefault(f"s{draw(st.integers(0, 4))}", []).append(path)

    fork({}, names[1:4])
    tree = {"sequences": sequences} | draw(st.sampled_from([{}, {"initiator": names[0]}]))
    return {"tasks": tasks, "event_trees": {"tree": tree}}


def states_of(data):
    """Yield each state of the leaves: its exact chance, and whether each output fails in it."""
    leaves = {task["id"]: Fraction(task["hep"]) for task in data["tasks"] if "hep" in task}
    for state in itertools.product([False, True], repeat=len(leaves)):
        fails = dict(zip(leaves, state, strict=True))
        chance = math.prod(hep if fails[name] else 1 - hep for name, hep in leaves.items())
        for task in data["tasks"][len(leaves) :]:
            count = sum(fails[step["same_as"]] for step in task["steps"])
            fails[task["id"]] = {
                "serial": count > 0,
                "parallel": count == len(task["steps"]),
                "vote": count >= 2,
                "not": count == 0,
                "xor": count == 1,
            }[task["relation"]]
        for tree in data.get("event_trees", {}).values():
            for name, paths in tree["sequences"].items():
                fails[name] = fails.get(tree.get("initiator"), True) and any(
                    all(fails[barrier] == (does == "fails") for barrier, does in path.items())
                    for path in paths
                )
        yield chance, fails


def enumerated(data):
    states = list(states_of(data))
    return {n: float(sum(chance for chance, fails in states if fails[n])) for n in states[0][1]}


def points(source):
    return hrasim.evaluate(hrasim.load_study(source))["point"][0].to_series().to_dict()


@given(bow_ties())
def test_every_gate_and_sequence_agrees_with_enumeration(data):
    assert points(data) == pytest.approx(enumerated(data), rel=1e-12, abs=0)


@given(bow_ties())
def test_so_do_the_minimal_cut_sets(data):
    study, states = hrasim.load_study(data), [fails for _, fails in states_of(data)]
    heps = {task["id"]: task["hep"] for task in data["tasks"] if "hep" in task}
    for top in (data["tasks"][-1]["id"], next(iter(data["event_trees"]["tree"]["sequences"]))):
        cuts = {frozenset(name for name in heps if fails[name]) for fails in states if fails[top]}
        minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
        expected = {" & ".join(sorted(cut)): math.prod(map(heps.get, cut)) for cut in minimal}
        result = hrasim.cut_sets(study, top)

        assert dict(
            zip(result["members"].values, result["mean"].values, strict=True)
        ) == pytest.approx(expected)
        assert result["count"] == len(minimal)
        assert list(result["mean"].values) == sorted(result["mean"].values, reverse=True)


@given(logic())
def test_importance_holds_where_a_failure_can_lower_the_top(tasks):
    leaves, gates = ([task for task in tasks if ("hep" in task) == kind] for kind in (True, False))
    top = gates[-1]["id"]
    result = hrasim.rank_steps(hrasim.load_study({"tasks": tasks, "headline": top}), 8)

    for leaf in leaves:
        never = [other | {"hep": 0} if other is leaf else other for other in leaves]
        expected = enumerated({"tasks": tasks})[top] - enumerated({"tasks": never + gates})[top]
        found = result["headline_fall"].sel(step=leaf["id"]).item()
        assert found == pytest.approx(expected, abs=2e-9)


def test_a_step_under_not_has_a_negative_importance_and_no_lever_is_said_to_help(tmp_path):
    step = {"id": "look", "failure": "O2"}
    data = {"method": "cream-extended", "context": {"others": "neutral"}}
    study = hrasim.load_study(data | {"tasks": [{"id": "top", "relation": "not", "steps": [step]}]})
    steps, levers = hrasim.rank_steps(study), hrasim.levers(study).sel(lever="training")
    hrasim.write_report(hrasim.run(study, 100), tmp_path / "report.html")

    assert steps["birnbaum"].item() == pytest.approx(-1)
    assert steps["fall"].item() == pytest.approx(-at(hrasim.evaluate(study), "point", "look"))
    assert levers["mean"].sel(setting="better") > levers["mean"].sel(setting="as_is")
    assert "The step to fix first" not in (tmp_path / "report.html").read_text()


def test_a_module_that_nearly_always_fails_keeps_the_digits_of_holding():
    tree = {"sequences": {"held": {"top": "holds"}, "lost": {"top": "fails"}}}
    data = {"tasks": gate("serial", "none", *[0.99] * 10), "event_trees": {"tree": tree}}

    assert points(data)["held"] == pytest.approx(1e-20, rel=1e-12, abs=0)


def lognormal(median):
    return {"lognormal": {"median": median, "error_factor": 3}}


SEQUENCES = {
    "recovered": {"restart": "holds"},
    "anchored": {"restart": "fails", "anchor": "holds"},
    "adrift": {"title": "Adrift", "restart": "fails", "anchor": "fails"},
}
ANY = {"relation": "serial", "dependence": "none"}
DRIFTING = {
    "tasks": [
        {
            "id": "blackout",
            **ANY,
            "steps": [
                {"id": "bus", "hep": lognormal(4e-4)},
                {"id": "valve", "hep": lognormal(2e-3)},
            ],
        },
        {
            "id": "restart",
            **ANY,
            "steps": [{"same_as": "bus"}, {"id": "slip", "hep": lognormal(0.05)}],
        },
        {"id": "anchor", "hep": {"beta": {"alpha": 3, "beta": 12}}},
    ],
    "event_trees": {"after": {"initiator": "blackout", "sequences": SEQUENCES}},
    "scenarios": {"split_bus": {"tasks": {"bus": {"hep": lognormal(4e-5)}}}},
}


def test_a_bow_tie_has_the_means_of_an_independent_calculation():
    study = hrasim.load_study(DRIFTING)
    result = hrasim.simulate(study, 2**18, sampler="sobol")

    assert list(study.headline) == ["adrift"]
    ratio = math.exp((math.log(3) / 1.6448536) ** 2 / 2)  # of a mean to its median
    expected = [0.2 * (bus + (1 - bus) * 1e-4 * ratio**2) for bus in (4e-4 * ratio, 4e-5 * ratio)]
    assert result["mean"].sel(output="adrift").values == pytest.approx(expected, rel=1e-3)
    assert expected == pytest.approx([1.311e-4, 4.11e-5], rel=4e-3)
    assert "Adrift" in [text.get_text() for text in plots.event_tree(result).texts]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (
            {"event_trees/after/sequences": {"a": {"restart": "holds"}, "b": SEQUENCES["adrift"]}},
            "no sequence covers the path {restart: fails, anchor: holds}",
        ),
        (
            {"event_trees/after/sequences/anchored": {"restart": "fails"}},
            "{restart: fails, anchor: fails} is covered twice, by 'anchored' and 'adrift'",
        ),
        ({"event_trees/after/sequences/recovered": {"restrat": "holds"}}, "restart"),
        ({"event_trees/after/sequences/recovered/restart": "works"}, "holds"),
        ({"event_trees/after/initiator": "adrift"}, "Break the loop"),
        ({"quantities/n": 3, "event_trees/after/initiator": "n"}, "not a probability"),
        ({"tasks/restart/dependence": "low"}, "by way of 'restart'"),
        ({"tasks/restart/relation": "not"}, "not takes one step"),
    ],
)
def test_a_fault_is_named(overrides, words):
    assert words in refusal(hrasim.load_study, DRIFTING, overrides)


def test_a_barrier_that_hides_a_shared_event_in_a_formula_is_warned_of():
    study = hrasim.load_study(DRIFTING, {"tasks/anchor/hep": {"formula": "2 * bus"}})

    assert "counts as an event that is independent" in " ".join(study.warnings)


def test_a_sequence_that_starts_another_tree_still_shares_its_events(tmp_path):
    later = {"initiator": "adrift", "sequences": {"a": {"bus": "fails"}, "b": {"bus": "holds"}}}
    data = DRIFTING | {"event_trees": DRIFTING["event_trees"] | {"later": later}}
    hrasim.save_study(hrasim.load_study(data), tmp_path / "chained.xml")

    assert points(data)["a"] == pytest.approx(4e-4 * 0.2)
    assert points(tmp_path / "chained.xml")["a"] == pytest.approx(4e-4 * 0.2)


@pytest.mark.parametrize("ending", ["xlsx", "yaml", "xml"])
def test_a_tree_survives_other_formats(tmp_path, ending):
    paths = [{"title": "Safe", "restart": "holds"}, SEQUENCES["anchored"]]
    sequences = {"safe": paths, "adrift": SEQUENCES["adrift"]}
    study = hrasim.load_study(DRIFTING, {"event_trees/after/sequences": sequences})
    hrasim.save_study(study, tmp_path / f"study.{ending}")
    again = hrasim.evaluate(hrasim.load_study(tmp_path / f"study.{ending}"), list(sequences))

    assert again["point"].values[0] == pytest.approx(
        hrasim.evaluate(study, list(sequences))["point"].values[0]
    )
    assert list(again["output_title"].values) == ["Safe", "Adrift"]


def test_renaming_a_barrier_follows_it_along_every_path():
    sequences = {
        "safe": [SEQUENCES["recovered"], SEQUENCES["anchored"]],
        "adrift": SEQUENCES["adrift"],
    }
    data = DRIFTING | {"event_trees": {"after": {"initiator": "blackout", "sequences": sequences}}}

    assert points(change_id(data, "task", "restart", "power").data)["safe"] == points(data)["safe"]


def test_steps_prints_no_importance_for_a_step_that_is_its_own_top(tmp_path):
    hrasim.save_study(hrasim.load_study(DRIFTING), tmp_path / "study.yaml")
    lines = command(
        "steps", tmp_path / "study.yaml", "-n", 1000, "--scenarios", "baseline"
    ).out.splitlines()
    anchor, valve = (
        next(line for line in lines if line.startswith(n)).split() for n in ("anchor", "valve")
    )

    assert len(valve) - len(anchor) == 3
