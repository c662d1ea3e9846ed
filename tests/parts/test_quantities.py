"""The analyst's own quantities and formulas, in every analysis."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import Z95, at, command, cream, example_data, gate, lognormal, refusal

import hrasim

PUMP = {"lognormal": {"mean": 1e-3, "error_factor": 5}}
DAY_AND_NIGHT = {"time_of_day": {"share": {"day": 0.5, "night": 0.5}}}
HEPS = 0.01 * np.array([1, 10**0.15])  # of the step, by day and by night


def own(quantities, overrides=None, **sections):
    return hrasim.load_study({"quantities": quantities} | sections, overrides)


def formula(text, **more):
    return {"formula": text} | more


def normal(mean, sd):
    return {"normal": {"mean": mean, "sd": sd}}


@pytest.mark.parametrize("name", ["en-collision", "en-operations"])
def test_the_collision_step_written_as_formulas_agrees_with_the_built_in_one(name):
    data = example_data(name)
    numbers = {"technical_failure": 0} | data["collision"]
    del numbers["own_ship"]
    data["collision"] |= {key: formula(key) for key in numbers}
    data["quantities"] = numbers | {
        "each": formula("min(1, evasive_action + technical_failure) * min(1, target_ship)"),
        "yearly": formula("at_least_once(each, encounters_per_year)"),
    }
    result = hrasim.simulate(hrasim.load_study(data), 50_000)
    same = [name for name in result["scenario"].values if name != "quieter_route"]

    for variable in ("point", "mean", "draws"):
        theirs = at(result, variable, ["each", "yearly"], same)
        built_in = at(result, variable, ["collision_per_encounter", "collision_per_year"], same)
        np.testing.assert_allclose(theirs, built_in, rtol=1e-12)


def test_two_steps_that_share_a_quantity_share_its_draw():
    study = own({"pump": PUMP}, tasks=gate("parallel", "none", formula("pump"), formula("pump")))
    result = hrasim.simulate(study, 4 * 10**6)

    assert at(result, "mean", "top") == pytest.approx(
        2.605e-6, abs=3 * at(result, "mean_se", "top")
    )
    assert at(result, "mean_se", "top") < 0.01 * 2.605e-6
    assert hrasim.sobol(study, 64)["factor"].values.tolist() == ["quantities/pump"]


@pytest.mark.parametrize(
    ("mean", "sd"), [(-2, 0.1), (-2, 1), (0, 1), (3e9, 1e9), (-1e-200, 1e-201)]
)
def test_a_normal_quantity_has_its_quantiles(mean, sd):
    result = hrasim.simulate(own({"x": normal(mean, sd)}), limits=mean)
    levels, exact = result["quantile"].values, stats.norm(mean, sd)
    error = np.sqrt(levels * (1 - levels) / 1e6) / exact.pdf(exact.ppf(levels))

    assert np.all(
        np.abs(at(result, "band", "x") - exact.ppf(levels))
        < 0.002 * np.abs(exact.ppf(levels)) + 4 * error
    )
    assert at(result, "band_se", "x") / error == pytest.approx(1, abs=0.25)
    assert at(result, "mean", "x") == pytest.approx(mean, abs=4e-3 * sd)
    assert at(result, "p_exceed", "x", limit=mean) == pytest.approx(0.5, abs=0.002)
    assert at(result, "histogram", "x") == pytest.approx(
        np.diff(exact.cdf(at(result, "histogram_edges", "x"))), abs=1e-3
    )
    assert result.attrs["warnings"] == ""


def test_values_of_either_sign_and_zero_keep_their_places():
    result = hrasim.simulate(
        own({"x": {"discrete": {-4: 0.2, -1: 0.2, 0: 0.2, 2: 0.4}}}), quantiles=[0.1, 0.3, 0.5, 0.9]
    )

    assert at(result, "band", "x") == pytest.approx([-4, -1, 0, 2], rel=0.002, abs=0)


def test_under_shares_a_formula_is_worked_out_in_each_encounter():
    quantities = {
        "inside": formula("step ** 2"),
        "outside": formula("average(step) ** 2"),
        "yearly": formula("at_least_once(step, 100)"),
        "at_night": formula("step > 0.012"),
        "through_another": formula("inside / step"),
    }
    expected = [np.mean(HEPS**2), HEPS.mean() ** 2, 1 - (1 - HEPS.mean()) ** 100, 0.5, HEPS.mean()]
    result = hrasim.evaluate(cream(context=DAY_AND_NIGHT, quantities=quantities))

    assert at(result, "point", list(quantities)) == pytest.approx(expected, rel=1e-12)


def test_a_formula_carries_shares_into_a_step_a_nominal_value_and_the_other_ship():
    tasks = [
        {"id": "step", "failure": "I2"},
        {"id": "given", "hep": formula("2 * step")},
        {"id": "next", "failure": "E1"},
    ]
    collision = {"own_ship": "step", "target_ship": formula("step"), "encounters_per_year": 1}
    study = cream(tasks, DAY_AND_NIGHT, {"nominal": {"E1": formula("step")}}, collision=collision)
    expected = [2 * HEPS.mean(), np.mean(HEPS**2) / 0.01, np.mean(HEPS**2)]

    assert at(
        hrasim.evaluate(study), "point", ["given", "next", "collision_per_year"]
    ) == pytest.approx(expected)


ANCHORS = [{"sli": 0, "hep": 1}, {"sli": 1, "hep": 1e-4}]
PLACES = {
    "slope": lambda n: {
        "method": {"name": "cream-extended", "slope": n},
        "context": {"others": "unknown"},
        "tasks": [{"id": "a", "failure": "E3"}],
    },
    "apoa": lambda n: {
        "method": "heart",
        "tasks": [{"id": "a", "generic_task": "E", "epcs": {2: n}}],
    },
    "multiplier": lambda n: {
        "method": {"name": "heart", "multipliers": {2: n}},
        "tasks": [{"id": "a", "generic_task": "E", "epcs": 2}],
    },
    "rating": lambda n: {
        "method": {"name": "slim", "factors": {"s": 1}, "anchors": ANCHORS},
        "experts": [{"id": "e", "context": {"s": n}}],
        "tasks": [{"id": "a"}],
    },
    "weight": lambda n: {
        "method": {"name": "slim", "factors": {"s": n, "t": 1}, "anchors": ANCHORS},
        "context": {"s": 0.2, "t": 0.9},
        "tasks": [{"id": "a"}],
    },
    "anchor": lambda n: {
        "method": {
            "name": "slim",
            "factors": {"s": 1},
            "anchors": [{"sli": 0, "hep": n}, ANCHORS[1]],
        },
        "context": {"s": 0.5},
        "tasks": [{"id": "a"}],
    },
}


@pytest.mark.parametrize("place", PLACES)
def test_a_formula_stands_wherever_a_distribution_may(place):
    written = {"uniform": [0.1, 0.3]}
    direct = hrasim.simulate(hrasim.load_study(PLACES[place](written)), 10**5)
    named = hrasim.simulate(
        hrasim.load_study(
            PLACES[place](formula("2 * q")) | {"quantities": {"q": {"uniform": [0.05, 0.15]}}}
        ),
        10**5,
    )

    assert at(named, "point", "a") == pytest.approx(at(direct, "point", "a"), rel=1e-12)
    assert at(named, "band", "a") == pytest.approx(at(direct, "band", "a"), rel=0.05)


def test_a_formula_in_a_sheet_and_through_a_saved_result(tmp_path):
    (tmp_path / "steps.csv").write_text('id,hep\na,"{formula: ""min(pump, 0.002)""}"\n')
    result = hrasim.simulate(own({"pump": PUMP}, tasks={"file": tmp_path / "steps.csv"}), 2000)
    hrasim.save_result(result, tmp_path / "r.nc")

    assert np.array_equal(at(result, "draws", "a"), np.minimum(at(result, "draws", "pump"), 0.002))
    xr.testing.assert_identical(hrasim.simulate(hrasim.load_study(tmp_path / "r.nc")), result)


def test_a_probability_is_capped_and_counted_and_a_number_is_not():
    quantities = {
        "u": {"uniform": [0, 2]},
        "p": formula("u", kind="probability"),
        "n": formula("10 * p"),
    }
    with pytest.warns(hrasim.StudyWarning, match=r"capped in 50\.\d% of samples, at or under 'p'"):
        result = hrasim.simulate(own(quantities))

    assert at(result, "mean", ["u", "p", "n"]) == pytest.approx([1, 0.75, 7.5], rel=0.003)
    assert at(result, "capped", ["u", "p", "n"]) == pytest.approx([0, 0.5, 0], abs=0.002)
    assert at(result, "capped_within", "n") == at(result, "capped", "p")


@pytest.mark.parametrize(("better", "p_better"), [("lower", 0.25), ("higher", 0.75)])
def test_better_turns_the_comparison_round(better, p_better):
    study = own(
        {"x": {"value": -2, "better": better, "unit": "USD"}},
        scenarios={"s": {"quantities": {"x": {"uniform": [-3, 1]}}}},
    )
    result = hrasim.simulate(study)

    assert at(result, "p_better", "x", "s") == pytest.approx(p_better, abs=0.002)
    assert at(result, "mean_difference", "x", "s") == pytest.approx(-1, abs=0.005)
    assert (
        np.isnan(at(result, "ratio_of_means", "x", "s"))
        and np.isnan(at(result, "reduction_factor", "x", "s")).all()
    )
    assert (result["output_unit"].item(), result["output_better"].item()) == ("USD", better)


def test_a_scenario_reads_the_same_random_number_for_a_quantity():
    study = own(
        {"x": {"uniform": [0, 1]}},
        scenarios={"s": {"quantities": {"x": {"value": {"uniform": [0, 2]}}}}},
    )
    baseline, changed = hrasim.simulate(study, 1000)["draws"].values[:, 0]

    assert np.array_equal(2 * baseline, changed)


@pytest.mark.parametrize(
    ("analysis", "index", "expected"),
    [(hrasim.sobol, "ST", [0.1, 0.9]), (hrasim.morris, "mu_star", [1, 3])],
)
def test_an_output_that_can_be_negative_is_ranked_on_the_linear_scale(analysis, index, expected):
    quantities = {
        "a": {"uniform": [0, 1]},
        "b": {"uniform": [1, 2]},
        "gap": formula("a - 3 * b + 4"),
        "ratio": formula("a / b"),
    }
    with pytest.warns(
        hrasim.StudyWarning, match=r"on the linear scale for 'gap' \(baseline\), which"
    ):
        result = analysis(own(quantities))

    assert at(result, "index_scale", ["gap", "ratio"]).tolist() == ["linear", "log10"]
    assert at(result, index, "gap") == pytest.approx(expected, abs=0.01)


def test_levers_steps_sweeps_and_break_even_reach_a_formula():
    tasks = [{"id": "a", "failure": "I2"}, {"id": "b", "hep": formula("3 * a")}]
    quantities = {
        "fee": {"value": 10, "unit": "USD"},
        "profit": formula("fee - 100 * (a + b)", better="higher"),
    }
    scenarios = {"s": {"quantities": {"fee": 8}, "effects": [{"improve": "training"}]}}
    study = cream(tasks, quantities=quantities, scenarios=scenarios, headline="profit")
    saving = 4 * (1 - 10**-0.35)
    swept = hrasim.sweep(study, "quantities/fee", [0, 20], 10, outputs=["profit", "fee"])

    assert hrasim.levers(study)["mean_difference"].sel(
        lever="training", setting="better"
    ).item() == pytest.approx(-saving)
    assert hrasim.rank_steps(study)["headline_fall"].values[0] == pytest.approx([-4, -3])
    assert (
        at(swept, "mean", "profit") == pytest.approx([-4, 16])
        and swept["output_unit"].values[1] == "USD"
    )
    assert hrasim.break_even(study, "scenarios/s/quantities/fee", "s", 0, 20)[
        "break_even"
    ].item() == pytest.approx(10 - saving)


def test_a_step_that_another_in_its_tree_is_made_from_takes_that_one_with_it():
    study = cream(gate("serial", "low", 0.01, formula("2 * s0"), 0.1))

    assert hrasim.rank_steps(study)["fall"].values[0] == pytest.approx([0.03, 0.02, 0.1])


def test_the_unit_model_has_the_quantities():
    model = hrasim.UnitModel(own({"x": {"uniform": [-1, 1]}, "y": formula("sqrt(x + 0.5)")}))

    assert model([[0.75], [1]]).ravel() == pytest.approx([1, 1.5**0.5])
    assert "is NaN where x = -1" in refusal(model, [[0]])


@pytest.mark.parametrize(
    "analysis", [hrasim.simulate, hrasim.sobol, hrasim.morris, hrasim.rank_steps]
)
def test_a_nan_names_the_formula_and_its_inputs(analysis):
    quantities = {
        "gap": normal(1, 1),
        "k": 2,
        "root": formula("k * sqrt(gap)"),
        "last": formula("root > 1"),
    }
    message = refusal(analysis, own(quantities))

    assert (
        'quantities/root: in a sample, in the formula "k * sqrt(gap)", "sqrt(gap)" is NaN where gap = -'
        in message
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            {"tasks": [{"id": "a", "hep": formula("q")}]},
            'hep/a: in a sample, the formula "q" gives -0.',
        ),
        (PLACES["apoa"](formula("abs(q) * 2")), "which is not an APOA"),
    ],
)
def test_a_draw_outside_its_domain_is_an_error(data, words):
    assert words in refusal(hrasim.simulate, own({"q": normal(0.2, 0.2)}, **data))


def test_round_off_below_zero_is_no_error():
    quantities = {
        "a": {"discrete": {0.9: 0.5, 0.7: 0.5}},
        "b": formula("1 - a"),
        "rest": formula("1 - a - b", kind="probability"),
        "fixed": formula("1 - 0.9 - 0.1", kind="probability"),
    }

    assert at(hrasim.simulate(own(quantities), 100), "mean", ["rest", "fixed"]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            {"quantities": {"a": formula("b"), "b": formula("a + 1")}},
            "'a' is made from 'b', which is made from 'a'",
        ),
        ({"quantities": {"a": formula("a")}}, "form a loop"),
        (
            {"tasks": gate("serial", "low", formula("top"))},
            "tasks/s0/hep/formula: these form a loop",
        ),
        (PLACES["slope"](formula("a")), "method/slope/formula: these form a loop"),
        (
            {
                "quantities": {"a": 1, "b": formula("a")},
                "scenarios": {"s": {"quantities": {"a": formula("b")}}},
            },
            "a loop in scenario 's'",
        ),
        (
            {"quantities": {"a": 1}, "tasks": [{"id": "a", "hep": 0}]},
            "'a' is already the name of an output",
        ),
        ({"quantities": {"a": {"value": 1, "formula": "2"}}}, "a value or a formula, and not both"),
        ({"quantities": {"a": {"title": "A"}}}, "a value or a formula"),
        ({"quantities": {"a": "2 * b"}}, "quantities/a/value: '2 * b' is not a number"),
        ({"quantities": {"a": {"value": 2, "kind": "probability"}}}, "2 is not a probability"),
        (
            {"quantities": {"a": formula("0 - 1", kind="probability")}},
            "gives -1, which is not a probability",
        ),
        ({"quantities": {"a": {"value": 1, "units": "m"}}}, "Did you mean 'unit'"),
        ({"quantities": {"a": {"unifrom": [0, 1]}}}, "Did you mean 'uniform'"),
        (
            {"quantities": {"a": 1}, "scenarios": {"s": {"quantities": {"b": 1}}}},
            "A scenario cannot add one",
        ),
        (
            {
                "quantities": {"a": 1},
                "scenarios": {"s": {"quantities": {"a": {"value": 2, "unit": "m"}}}},
            },
            "only a value or a formula",
        ),
        ({"quantities": {"cost": 1}, "headline": ["costs"]}, "Did you mean 'cost'"),
        ({"quantities": {"a": 1}, "headline": []}, "the list is empty"),
        ({"tasks": [{"id": "a", "failure": "O1"}]}, "method: this is missing"),
        ({"title": "Nothing"}, "Give a list of tasks, or give quantities"),
        ({"tasks": [{"id": "a", "hep": 0}], "run": {"limits": [5]}}, "5 is not a probability"),
    ],
)
def test_bad_quantities(data, words):
    assert words in refusal(hrasim.load_study, data)


def test_all_problems_are_listed_at_their_lines(tmp_path):
    (tmp_path / "s.yaml").write_text("quantities:\n  a: {uniform: [2, 1]}\n  b: {formula: a * c}\n")
    ran = command("check", tmp_path / "s.yaml")

    assert "line 2, quantities/a/value" in ran.err and "line 3, quantities/b/formula" in ran.err


def test_the_headline_is_chosen_or_else_the_last_quantities():
    quantities = {"a": 1, "spare": 2, "b": formula("a"), "c": formula("b")}

    assert own(quantities).headline == ("c",)
    assert own(quantities, tasks=[{"id": "t", "hep": 0}]).headline == ("t",)
    assert hrasim.levers(own(quantities, headline=["b", "a"]))["output"].values.tolist() == [
        "b",
        "a",
    ]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("", 4),
        ("/value", 4),
        ("/formula", "2 + 2"),
        ("/uniform/1", 7),
        ("/value/uniform/1", 7),
        ("", {"uniform": [3, 5]}),
    ],
)
@pytest.mark.parametrize(
    "written", [{"uniform": [1, 3], "unit": "m"}, {"value": {"uniform": [1, 3]}, "unit": "m"}]
)
def test_an_override_keeps_what_describes_a_quantity(written, path, value):
    result = hrasim.evaluate(own({"depth": written}, {f"quantities/depth{path}": value}))

    assert (result["point"].item(), result["output_unit"].item()) == (4, "m")


def test_a_slip_in_an_override_adds_no_quantity():
    assert "Did you mean 'depth'" in refusal(own, {"depth": 1}, {"quantities/dept": 2})
    assert own({"depth": 1}, {"quantities/speed": 2}).outputs == ("depth", "speed")


def test_a_long_chain_of_quantities_runs():
    chain = {f"q{k}": formula(f"q{k - 1} + 1") for k in range(3000, 0, -1)} | {
        "q0": {"uniform": [0, 1]}
    }

    assert at(hrasim.simulate(own(chain), 1000, outputs="q3000"), "mean", "q3000") == pytest.approx(
        3000.5, abs=0.05
    )


def test_adding_quantities_changes_no_other_result():
    data = example_data("en-operations")
    before = hrasim.simulate(hrasim.load_study(data), 5000)
    data["quantities"] = {
        "cost": lognormal(1e6, np.log(3) / Z95),
        "loss": formula("cost * collision_per_year"),
    }
    after = hrasim.simulate(hrasim.load_study(data), 5000)

    xr.testing.assert_equal(before, after.sel(output=before["output"], input=before["input"]))


def test_the_warning_on_an_alias_points_to_quantities(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "tasks: [{id: a, hep: &p {uniform: [0, 1]}}, {id: b, hep: *p}]"
    )

    assert "name it under quantities" in hrasim.load_study(tmp_path / "s.yaml").warnings[0]
