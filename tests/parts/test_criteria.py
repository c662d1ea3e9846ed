"""Criteria, injuries and accidents of known frequency, against independent calculations."""

import math
import re

import docx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import at, example, example_data, lognormal, refusal

import hrasim
from hrasim import plots

CREW = {"people": 10, "intolerable": 1e-3, "negligible": 1e-6}
FN = {"n": 10, "intolerable": 1e-2, "negligible": 1e-4}


def fire(frequency, fatalities=1, criteria=None, **sections):
    accident = {"exposures_per_year": frequency, "outcomes": {"fatal": {"fatalities": fatalities}}}
    criteria = criteria or {"groups": {"crew": CREW}}
    return hrasim.load_study({"accidents": {"fire": accident}, "criteria": criteria, **sections})


def options(**frequencies_and_costs):
    scenarios = {
        name: {"accidents": {"fire": {"exposures_per_year": frequency}}, "cost": {"initial": cost}}
        for name, (frequency, cost) in frequencies_and_costs.items()
    }
    return {"scenarios": scenarios, "economics": {"years": 1, "value_of_life": 1000}}


def test_drifting_has_the_figures_of_an_independent_calculation():
    result = hrasim.simulate(example("drifting"))
    means = result["mean"].sel

    assert means(output="individual_risk_crew").values == pytest.approx(
        [1.184e-3, 5.09e-4, 1.122e-3], rel=0.01
    )
    assert result["p_intolerable"].sel(criterion="crew").values == pytest.approx(
        [0.465, 0.0634, 0.431], rel=0.02
    )
    assert means(output="equivalent_pll").values == pytest.approx(
        [0.0274, 0.01136, 0.0259], rel=0.01
    )
    assert means(output="net_benefit").values == pytest.approx([0, -1.14e6, 9.9e4], rel=0.01)
    assert list(result["region"].sel(criterion="crew").values) == [
        "intolerable",
        "alarp",
        "intolerable",
    ]
    for axes in (plots.fn(result), plots.scenarios(result, output="individual_risk_crew")):
        legend = axes.get_legend() or axes.figure.legends[0]
        assert {"Intolerable", "ALARP", "Negligible"} <= {
            text.get_text() for text in legend.get_texts()
        }


def test_its_best_option_is_the_tolerable_one_and_the_report_says_why(tmp_path):
    run = hrasim.run(example("drifting"), 100_000)
    decision = run["decision"]
    hrasim.write_report(run, tmp_path / "report.docx")
    paragraphs = docx.Document(tmp_path / "report.docx").paragraphs
    without = {key: value for key, value in example_data("drifting").items() if key != "criteria"}

    assert (decision["best"].item(), decision["runner_up"].item()) == ("split_bus", "")
    assert math.isnan(decision["margin"]) and decision["evpi"] == 0
    assert list(decision["tolerable"].values) == [False, True, False]
    assert list(decision["p_best"].values) == [0, 1, 0]
    assert run["robustness"]["best_scenario"].item() == "split_bus"
    assert hrasim.decide(hrasim.load_study(without), 100_000)["best"].item() == "drills"
    assert "A split switchboard" in next(p.text for p in paragraphs if p.style.name == "Lead")
    assert any("That leaves the risk intolerable, so it is ruled out" in p.text for p in paragraphs)
    chapters = [p.text for p in paragraphs if p.style.name == "Heading 1" and p.text[0].isdigit()]
    assert [title[3:] for title in chapters] == [
        "The problem",
        "The method",
        "Hazards",
        "Risk analysis",
        "Risk control options",
        "Cost and benefit",
        "Recommendations",
    ]


def test_the_chance_of_each_region_is_that_of_the_risk_passing_its_bounds():
    crew = CREW | {"share": 0.5, "negligible": 1e-4}
    result = hrasim.simulate(fire(lognormal(0.01, 1), criteria={"groups": {"crew": crew}}), 400_000)
    risk = stats.lognorm(1, scale=5e-4)

    assert at(result, "mean", "individual_risk_crew") == pytest.approx(risk.mean(), rel=0.01)
    assert result["p_intolerable"].item() == pytest.approx(risk.sf(1e-3), rel=0.01)
    assert result["p_negligible"].item() == pytest.approx(risk.cdf(1e-4), rel=0.03)
    assert result["region"].item() == "alarp"


@given(
    st.lists(
        st.tuples(st.sampled_from([1e-6, 3e-5, 7e-4, 0.02]), st.integers(0, 300)),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([1, 1.5, 2]),
)
def test_a_curve_is_judged_at_every_number_of_dead(accidents, slope):
    accidents = [*accidents, (1.1e-9, 1)]
    data = {
        f"a{k}": {"exposures_per_year": frequency, "outcomes": {"only": {"fatalities": dead}}}
        for k, (frequency, dead) in enumerate(accidents)
    }
    study = hrasim.load_study({"accidents": data, "criteria": {"fn": FN | {"slope": slope}}})
    result = hrasim.simulate(study, 4)

    n = np.arange(1, 301)
    curve = sum(frequency * (dead >= n) for frequency, dead in accidents)
    upper, lower = ((bound * (1 + 1e-9)) * (10 / n) ** slope for bound in (1e-2, 1e-4))
    expected = (
        "intolerable"
        if (curve > upper).any()
        else "negligible"
        if (curve <= lower).all()
        else "alarp"
    )
    assert result["region"].item() == expected
    assert result["p_intolerable"].item() == (expected == "intolerable")
    assert result["p_negligible"].item() == (expected == "negligible")


def test_an_uncertain_number_of_dead_is_judged_between_the_points_that_are_drawn():
    """A sample passes the bound if its toll is over 40. The mean curve is worst at 30."""
    result = hrasim.simulate(fire(2.5e-3, {"uniform": [30, 45]}, {"fn": FN}), 100_000)

    assert result["p_intolerable"].item() == pytest.approx(1 / 3, abs=0.01)
    assert result["judged_risk"].item() == pytest.approx(0.75e-2, rel=0.05)


def test_the_choice_and_the_value_of_information_are_among_the_tolerable():
    choices = options(cheap=(0.011, 0), dear=(0.005, 30), doubtful=(0.005, {"uniform": [20, 42]}))
    result = hrasim.decide(fire(0.02, **choices), 200_000)

    assert list(result["tolerable"].values) == [False, False, True, True]
    assert (result["best"].item(), result["runner_up"].item()) == ("dear", "doubtful")
    assert result["p_best"].values == pytest.approx([0, 0, 12 / 22, 10 / 22], abs=0.01)
    assert result["evpi"].item() == pytest.approx(10**2 / 2 / 22, rel=0.02)
    assert result["evppi"].max().item() == pytest.approx(10**2 / 2 / 22, rel=0.05)


def test_it_says_when_no_option_is_tolerable(tmp_path):
    run = hrasim.run(fire(0.05, **options(alarm=(0.04, 1), sprinklers=(0.02, 500))), 100)
    hrasim.write_report(run, tmp_path / "report.html")

    assert run["decision"]["best"].item() == "alarm"
    assert "No option makes the risk tolerable" in (tmp_path / "report.html").read_text()
    assert "nearest is sprinklers, at 2 times the limit" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("is_combined", [False, True])
def test_a_second_option_that_pays_is_named_until_a_scenario_combines_them(is_combined, tmp_path):
    sections = options(alarm=(0.004, 1))
    sections["scenarios"]["suits"] = {
        "accidents": {"fire": {"outcomes": {"fatal": {"fatalities": 0.9}}}},
        "cost": {"initial": 0.1},
    }
    if is_combined:
        sections["scenarios"]["both"] = {"combine": ["alarm", "suits"]}
    hrasim.write_report(hrasim.run(fire(0.008, **sections), 100), tmp_path / "report.html")

    assert ("taking as well" in (tmp_path / "report.html").read_text()) is not is_combined


def test_an_exact_change_beside_an_uncertain_risk_shows_no_round_off(tmp_path):
    fatal = {"fatal": {"fatalities": 3}}
    accidents = {
        "fire": {"exposures_per_year": 0.004, "outcomes": fatal},
        "flood": {"exposures_per_year": lognormal(0.01, 3), "outcomes": fatal},
    }
    study = hrasim.load_study({"accidents": accidents} | options(mist=(0.001, 1)))
    hrasim.write_report(hrasim.run(study, 2000), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text()

    assert "down by 0.009 lives a year" in text
    assert not re.search(r"± \de-\d\d", text)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0.5, 0.9, {"fn": FN}), "starts at one death"),
        ((0.5, 1, {"groups": {"crew": CREW | {"share": 0.3}}}), "sum to 0.3, so no group"),
        ((0.5, 1, {"groups": {"crew": CREW, "guests": CREW}}), "sum to 2, so some deaths"),
    ],
)
def test_deaths_that_no_criterion_counts_once_are_warned_of(arguments, words):
    assert words in " ".join(fire(*arguments).warnings)
    assert not fire(0.5, 1, {"fn": FN, "groups": {"crew": CREW}}).warnings


def test_an_accident_that_alone_has_no_outcomes_is_warned_of():
    data = example_data("drifting")
    del data["accidents"]["fire"]["outcomes"]

    assert "accidents/fire: this has no outcomes" in " ".join(hrasim.load_study(data).warnings)


def test_a_mean_within_its_error_of_the_bound_is_warned_of():
    result = hrasim.simulate(fire({"uniform": [0, 0.02]}), 10_000, seed=1)

    assert "cannot tell whether" in result.attrs["warnings"]


def test_injuries_alone_count_as_lives_saved():
    accident = {"exposures_per_year": 0.5, "outcomes": {"burns": {"injuries": 0.2}}}
    result = hrasim.decide(
        hrasim.load_study({"accidents": {"fire": accident}} | options(guard=(0.1, 8))), 10
    )

    assert result["lives_saved"].values[1] == pytest.approx(0.08)
    assert result["gcaf"].values[1] == pytest.approx(100)
    assert "not modelled" not in result.attrs["warnings"]


def test_a_study_without_injuries_or_criteria_keeps_their_names_free():
    quantities = {"equivalent_pll": 1, "individual_risk_crew": 2}
    data = {"quantities": quantities, "accidents": {"fire": {"exposures_per_year": 0.1}}}

    assert at(hrasim.evaluate(hrasim.load_study(data)), "point", "equivalent_pll") == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0.1, 0), "no accident has an outcome with fatalities"),
        ((0.1, 1, {"groups": {"crew": {"people": 5, "negligible": 1e-6}}}), "intolerable"),
        ((0.1, 1, {"groups": {"crew": CREW | {"negligible": 0.1}}}), "Swap the two"),
        ((0.1, 1, {"groups": {"fn": CREW}}), "Choose another name"),
    ],
)
def test_a_fault_is_named(arguments, words):
    assert words in refusal(fire, *arguments)


def test_exposures_with_no_task_are_warned_of():
    assert "name the task" in " ".join(fire(4200).warnings)
