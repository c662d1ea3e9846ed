"""The means and the order of cut sets whose events are uncertain together."""

import math

import pytest
from support import command, cream, gate, lognormal, refusal

import hrasim


def both(name, *steps):
    return {"id": name, "relation": "parallel", "dependence": "none", "steps": list(steps)}


def either(*steps):
    return [{"id": "top", "relation": "serial", "dependence": "none", "steps": list(steps)}]


def test_a_shared_uncertainty_can_put_a_set_first_though_its_members_are_rarer():
    """E[x²] is exp(σ²) times the square of E[x]."""
    tied = both("tied", *({"id": name, "hep": {"formula": "x"}} for name in "ab"))
    others = [
        both(f"pair{k}", {"id": f"c{k}", "hep": 2e-3}, {"id": f"d{k}", "hep": 2e-3 - k * 1e-5})
        for k in range(20)
    ]
    study = hrasim.load_study(
        {"quantities": {"x": lognormal(1e-3, 0.9)}, "tasks": either(tied, *others)}
    )
    result = hrasim.cut_sets(study, "top", 2, samples=10**6)

    assert (1e-3 * math.exp(0.9**2 / 2)) ** 2 < 2e-3 * 1.8e-3
    assert list(result["members"].values) == ["a & b", "c0 & d0"]
    assert result["mean"].values == pytest.approx([1e-6 * math.exp(2 * 0.9**2), 4e-6], rel=0.02)
    assert result["count"] == 21


def test_the_product_is_taken_within_each_encounter():
    share = {"share": {"adequate": 0.5, "continuously_inadequate": 0.5}}
    steps = [{"id": name, "failure": "E2"} for name in "ab"]
    study = cream([both("top", *steps)], {"available_time": share})

    assert hrasim.cut_sets(study)["mean"].item() == pytest.approx(
        hrasim.evaluate(study, "top")["point"].item()
    )


def test_the_means_follow_the_evidence_and_the_scenario():
    data = {"tasks": gate("parallel", "none", {"beta": {"alpha": 1, "beta": 9}}, 0.1)}
    data["evidence"] = [{"id": "log", "output": "s0", "failures": 5, "trials": 10}]
    study = hrasim.load_study(data | {"scenarios": {"lost": {"tasks": {"s1": {"hep": 1}}}}})

    assert hrasim.cut_sets(study)["mean"].item() == pytest.approx(0.03, rel=0.02)
    assert hrasim.cut_sets(study, scenario="lost")["members"].item() == "s0"


def test_the_highest_of_a_great_many_are_found_without_listing_them():
    def any_of(k):
        steps = [{"id": f"e{k}_{j}", "hep": 0.5 / (j + 1)} for j in range(10)]
        return {"id": f"g{k}", "relation": "serial", "dependence": "low", "steps": steps}

    result = hrasim.cut_sets(
        hrasim.load_study({"tasks": [both("top", *map(any_of, range(25)))]}), most=2
    )

    assert result["count"] == pytest.approx(1e25)
    assert result["mean"].values == pytest.approx([0.5**25, 0.5**26], rel=1e-12, abs=0)


def test_a_dependence_that_the_product_leaves_out_is_warned_of():
    study = hrasim.load_study({"tasks": gate("parallel", "high", 0.1, 0.2)})

    assert "leaves out the dependence" in hrasim.cut_sets(study).attrs["warnings"]
    assert "has no gate" in refusal(hrasim.cut_sets, study, "s0")


def test_a_run_has_them_only_for_a_repeat_or_a_parallel_gate(tmp_path):
    serial, parallel = (
        hrasim.load_study({"tasks": gate(r, "none", 0.1, 0.2)}) for r in ("serial", "parallel")
    )
    hrasim.write_report(hrasim.run(parallel, 10), tmp_path / "report.html")
    hrasim.save_study(serial, tmp_path / "serial.yaml")

    assert "cut_sets" not in hrasim.run(serial, 10)
    assert "s0 &amp; s1" in (tmp_path / "report.html").read_text()
    assert (
        "the highest 1 of 2"
        in command("cut-sets", tmp_path / "serial.yaml", "top", "--most", 1).out
    )
