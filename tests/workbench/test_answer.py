"""The workbench's live answer, without a browser."""

import asyncio
import copy
import json
import math
import re

import posteriors
import pytest
import yaml
from support import CONFIGS

import hrasim
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.simulate.view import Bands, is_a_conflict
from hrasim.examples import BLANK
from hrasim.study.study import model_of
from hrasim.workbench.answer import analyses
from hrasim.workbench.answer.axis import Axis
from hrasim.workbench.answer.last_change import Snapshot, last_change
from hrasim.workbench.answer.point_value import gap_in_words, why_the_mean_differs
from hrasim.workbench.answer.sentences import option_in_words, samples_in_words
from hrasim.workbench.answer.verdict import verdict
from hrasim.workbench.draft import Draft
from hrasim.workbench.estimates import Estimates
from hrasim.workbench.full_run import FullRun

pytestmark = pytest.mark.filterwarnings("ignore::hrasim.errors.StudyWarning")

SEEDS = range(20)
WIDE = {"lognormal": {"median": 0.001, "error_factor": 10}}
TRIALS = {"id": "trials", "output": "moor", "failures": 1, "trials": 300}


def mooring(seed=0, name="moor", hep=WIDE, evidence=(), **run):
    return {
        "tasks": [{"id": name, "hep": hep}],
        "evidence": list(evidence),
        "run": {"seed": seed, "samples": 4096} | run,
    }


def options(seed=0, **costs):
    """A year's risk is worth 10,000 on average, and each option halves it."""
    halving = {"multiply": 0.5, "tasks": ["moor"]}
    return mooring(seed, hep={"uniform": [0, 0.02]}) | {
        "accidents": {
            "crush": {
                "task": "moor",
                "exposures_per_year": 1,
                "outcomes": {"death": {"share": 1, "fatalities": 1}},
            }
        },
        "economics": {"years": 1, "value_of_life": 1e6, "currency": "USD"},
        "scenarios": {
            name: {"effects": [{"id": name} | halving], "cost": {"initial": cost}}
            for name, cost in costs.items()
        },
    }


def snapshot(data):
    study = hrasim.load_study(data)
    bands = analyses.first_estimate(study)
    return Snapshot(bands, analyses.decision_of(study, analyses.Sampling.of(bands)))


def told(before, after):
    return " ".join(last_change(snapshot(before), snapshot(after)).sentences)


def under_a_top_task(data):
    top = {"id": "top", "relation": "serial", "dependence": "none", "steps": data["tasks"]}
    return data | {"tasks": [top]}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({}, {"seed": 1000}),
        ({}, {"samples": 5000}),
        ({"samples": 30}, {"samples": 30, "seed": 1000}),
        ({}, {"sampler": "sobol"}),
        ({"sampler": "sobol"}, {"sampler": "sobol", "name": "berth"}),
        ({}, {"name": "berth"}),
        ({"evidence": [TRIALS]}, {"evidence": [TRIALS], "seed": 1000}),
        # Nearly the same likelihood, which keeps a few other samples.
        ({"evidence": [TRIALS]}, {"evidence": [TRIALS | {"weight": 0.999}]}),
    ],
)
def test_other_draws_of_the_same_model_are_never_a_move(before, after):
    for seed in SEEDS:
        old = mooring(seed, **before)
        new = mooring(**after | {"seed": seed + after.get("seed", 0)})
        assert "did not clearly move" in told(under_a_top_task(old), under_a_top_task(new))


def test_a_change_far_below_the_error_of_the_mean_is_seen_on_the_same_draws():
    for seed in SEEDS:
        old = snapshot(mooring(seed))
        new = snapshot(mooring(seed, hep={"lognormal": {"median": 0.000998, "error_factor": 10}}))
        mean = old.bands.mean("baseline", old.bands.main_output)
        assert mean.error > 0.02 * mean.value
        assert "mean down by 0.2%" in last_change(old, new).sentences[0]


def test_a_large_change_is_seen_on_other_draws():
    for seed in SEEDS:
        evidence = [TRIALS | {"failures": 0, "trials": 1000}]
        assert "mean down by a factor" in told(mooring(seed), mooring(seed + 99, evidence=evidence))


def test_a_change_to_a_fixed_number_is_seen():
    assert "up by 1%, from about 0.01" in told(mooring(hep=0.01), mooring(hep=0.0101))


def test_a_cost_is_told_as_a_move_of_its_own_option():
    cheap = options(tug=1000, winch=2000)
    text = told(cheap, options(tug=50_000_000, winch=2000))
    assert "the net benefit of “tug” down by 50,000,000 USD" in text
    assert text.endswith("The best option is now “winch”. It was “tug”.")
    assert "baseline" not in text and "also" not in text
    text = told(cheap, options(tug=1000, winch=2001))
    assert "“winch” down by 1 USD" in text and text.endswith("The best option is the same.")


def test_another_seed_never_changes_the_best_of_two_options_that_tie():
    costs = {"tug": {"uniform": [0, 2000]}, "winch": {"uniform": [500, 1500]}}
    for seed in SEEDS:
        text = told(options(seed, **costs), options(seed + 99, **costs))
        assert text == "The last change did not clearly move any mean."


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ({"tug": 1000, "winch": 2000}, "Best: tug"),
        ({"tug": 9000}, "Do nothing: no option pays for itself on average."),
        ({"a": 1, "b": 1, "c": 4000}, "A tie between “a” and “b”. They are worth the same."),
        (dict.fromkeys("abcd", 1), "A tie between 4 options. They are worth the same."),
    ],
)
def test_the_verdict(costs, expected):
    assert verdict(snapshot(options(**costs)).decision) == expected


def test_an_option_is_told_against_the_baseline():
    data = options(tug=0)
    del data["economics"]
    data["scenarios"]["tug"]["effects"][0]["multiply"] = 0.8
    bands = snapshot(data).bands
    assert option_in_words(bands, "tug", bands.main_output).startswith("20% below the baseline")


def test_a_blank_study_says_why_its_mean_is_above_the_hand_calculation():
    study = hrasim.load_study(BLANK)
    bands = Bands(hrasim.simulate(study))
    assert math.exp((math.log(3) / 1.645) ** 2 / 2) == pytest.approx(1.25, abs=0.001)
    assert "25% above" in gap_in_words(bands.band("baseline", bands.main_output))
    reason = why_the_mean_differs(model_of(study), "task")
    assert "error factor of 3" in reason and "also" not in reason


def test_an_error_factor_that_does_not_act_is_not_blamed():
    data = copy.deepcopy(BLANK)
    data["tasks"].append({"id": "moor", "hep": WIDE})
    reason = why_the_mean_differs(model_of(hrasim.load_study(data)), "moor")
    assert "Given HEP: moor" in reason and "error factor" not in reason


def test_a_mean_that_is_the_point_value_needs_no_words():
    for seed in SEEDS:
        bands = snapshot(mooring(seed, hep={"uniform": [0, 0.2]}, samples=50_000)).bands
        assert gap_in_words(bands.band("baseline", bands.main_output)) == ""


def test_the_status_counts_the_samples_that_were_kept():
    data = mooring(evidence=[TRIALS])
    kept = hrasim.simulate(hrasim.load_study(data))["effective_samples"].item()
    assert samples_in_words(snapshot(data).bands).startswith(f"the {kept:,} of 4,096 samples")


@pytest.mark.parametrize(
    "ends",
    [(0.012, 0.11), (3e-9, 0.4), (0, 0.19), (-7e8, 3e6), (0.99991, 0.99998), (1400.2, 1400.9), (0.1, 0.3)],
)  # fmt: skip
def test_an_axis_has_distinct_ticks_that_say_where_they_are(ends):
    axis = Axis(ends)
    ticks = axis.ticks()
    assert 2 <= len(set(ticks.values())) == len(ticks) <= 5
    for tick, text in ticks.items():
        assert 0 < axis.place(tick) < 100
        assert axis.place(float(text.replace(",", ""))) == pytest.approx(axis.place(tick), abs=1)


def draft_of(data, folder):
    draft = Draft(folder)
    draft.type(json.dumps(data))
    return draft


def estimates_of(data, folder):
    estimates = Estimates(draft_of(data, folder), lambda: None)
    asyncio.run(estimates.catch_up())
    return estimates


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_the_tree_the_headline_and_the_decision_are_the_librarys(tmp_path, sampler):
    data = yaml.safe_load((CONFIGS / "ropax-fsa.yaml").read_text())
    data["run"] = {"samples": 2**16, "sampler": sampler}
    study, found = hrasim.load_study(data), estimates_of(data, tmp_path)
    whole = Bands(hrasim.simulate(study))
    assert found.is_refined and list(found.tasks[1].outputs) == list(whole.outputs)
    for bands in (found.tasks[1], found.bands[1]):
        for output in bands.outputs.values():
            expected = whole.mean("baseline", output).value
            assert bands.mean("baseline", output).value == pytest.approx(expected, rel=1e-12)
    assert found.decision[1].options["en"] == Decision(hrasim.decide(study)).options["en"]


def test_evidence_that_the_model_cannot_produce_still_has_its_expected_count(tmp_path):
    evidence = [TRIALS | {"id": "likely", "failures": 3}, TRIALS | {"output": "never"}]
    study = mooring(hep={"uniform": [0, 0.02]}, evidence=evidence)
    study["tasks"].append({"id": "never", "hep": 0})
    found = estimates_of(study, tmp_path)
    assert "cannot produce the evidence" in found.failure
    observations = found.evidence[1]
    assert [own.expected for own in observations] == pytest.approx([3, 0], rel=0.03)
    conflicts = {own.name: is_a_conflict(own.weight, own.p) for own in observations}
    assert conflicts == {"trials": True, "likely": False}


def test_a_runs_progress_only_rises_and_its_report_has_no_round_off(tmp_path):
    data = options(free=0)
    data["scenarios"]["free"]["effects"] = [
        {"id": "up", "multiply": 3, "tasks": ["moor"]},
        {"id": "down", "multiply": 1 / 3, "tasks": ["moor"]},
    ]
    seen = []
    run = FullRun(draft_of(data, tmp_path), lambda: seen.append(run.progress))
    asyncio.run(run.start())
    fractions = [progress.fraction for progress in seen if progress]
    assert fractions == sorted(fractions) and len(set(fractions)) > 3 and fractions[-1] > 0.8
    assert re.search(r"Step (\d) of \1: Plotting", str(seen))
    decision = run.finished.result["decision"]
    assert not decision["net_benefit_band"].values.any()
    assert not decision["net_benefit"].values.any()


def test_with_evidence_the_live_ranking_is_the_posteriors():
    known = posteriors.shares_of_two_conjugate_betas(10**5)
    shares, _ = analyses.rankings(hrasim.load_study(known.study), known.output)

    assert shares.when == "after the evidence"
    assert [factor.name for factor in shares.factors] == ["hep/unseen", "hep/seen"]


def test_a_quick_estimate_is_sound_on_points_that_were_aimed_at_another_study():
    def steps(*names, factor):
        heps = {"lognormal": {"median": 1e-5, "error_factor": factor}}
        return under_a_top_task({"tasks": [{"id": name, "hep": heps} for name in names]})

    points = analyses.quick_points(hrasim.load_study(steps("a", "gone", factor=30)))
    bands = analyses.first_estimate(hrasim.load_study(steps("a", "new", factor=3)), points)

    mean, error = bands.mean("baseline", bands.main_output)
    exact = 1e-5 * math.exp((math.log(3) / 1.6448536) ** 2 / 2)
    assert points.aim and abs(mean - (2 * exact - exact**2)) < 4 * error < 0.05 * exact
