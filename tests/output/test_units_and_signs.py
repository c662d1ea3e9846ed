"""Sentences, tables and plots of numbers: any sign, size, unit and direction."""

import csv
import html
import itertools
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from support import command

import hrasim
from hrasim import plots
from hrasim.analyses.presenter import answers, tables_of
from hrasim.analyses.views import Views
from hrasim.presentation import amounts, digits
from hrasim.results.values import Estimate, Output

NUMBER = r"(-?[\d,.]*\d(?:e-?\d+)?)"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def said(data, samples=2000, **options):
    result = hrasim.run(hrasim.load_study(data), samples, **options)
    return " ".join(itertools.chain(*answers(Views(result)).values()))


def tables(result):
    return {table.title: table for table in tables_of(Views(result))}


def column(table, heading):
    return [row[list(table.header).index(heading)] for row in table.rows]


def read(text):
    return float(text.replace(",", ""))


def trade(formula, better):
    """`look` is 0.01, `turn` is 0.03, and a scenario doubles `look`."""
    return {
        "tasks": [{"id": "look", "hep": 0.01}, {"id": "turn", "hep": 0.03}],
        "quantities": {"money": {"formula": formula, "unit": "USD", "better": better}},
        "headline": ["money"],
        "scenarios": {"fog": {"tasks": {"look": {"hep": 0.02}}}},
    }


def trained(formula, better):
    return {
        "method": "cream-extended",
        "context": {"training": "inadequate", "others": "neutral"},
        "tasks": [{"id": "steer", "failure": "E1"}],
        "quantities": {"money": {"formula": formula, "unit": "USD", "better": better}},
        "headline": ["money"],
    }


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1402, 10, "1,400"),
        (-1402, 10, "-1,400"),
        (23.4, 8, "20"),
        (3.7512e9, 1e7, "3,750,000,000"),
        (1_234_567, 0, "1,234,567"),
        (2.5e15, 0, "2.5e15"),
        (-0.0, 0, "0"),
        (5.7166e-3, 1e-5, "5.72e-3"),
    ],
)
def test_an_amount_has_the_digits_that_its_error_supports(value, error, text):
    assert digits.amount(value, error) == text


def test_a_negative_number_alone_has_its_unit_and_no_word_of_tasks():
    text = said({"quantities": {"gap": {"uniform": [-3, -1], "unit": "m"}}}, 100_000, limits=-1.5)
    band = re.search(f"the mean is {NUMBER} m, .* band is {NUMBER} to {NUMBER} m", text)
    chance = re.search(f"It exceeds -1.5 m with probability {NUMBER}", text)

    assert list(map(read, band.groups())) == pytest.approx([-2, -2.9, -1.1], abs=0.02)
    assert read(chance[1]) == pytest.approx(0.25, abs=0.006)
    assert "The scale is linear because gap can be 0 or negative" in text
    assert not re.search("CPC|step|task|lever|condition", text, re.IGNORECASE)


def test_a_mean_whose_sign_is_in_doubt_has_its_interval():
    depth = Output("depth", "Depth", "Depth", "m", is_probability=False, higher_is_better=False)

    assert amounts.in_words(Estimate(-2000, 3000), depth) == "-2,000 ± 6,000 m"
    assert amounts.in_words(Estimate(-2000, 300), depth) == "-2,000 m"


def test_a_large_value_is_not_rounded_out_of_its_interval():
    assert digits.with_error(-2_495_312_345, 35_000) == "-2,495,300,000 ± 70,000"
    assert digits.with_error(1400.256, 0.01) == "1,400.26 ± 0.02"


def test_a_band_too_narrow_for_its_digits_has_its_standard_deviation():
    text = said({"quantities": {"x": {"normal": {"mean": 1e9, "sd": 0.003}, "unit": "t"}}}, 100_000)

    assert "The standard deviation is 0.003 t" in text


def test_a_band_of_400_decades_can_be_drawn():
    study = hrasim.load_study({"quantities": {"x": {"loguniform": [1e-200, 1e200]}}})

    assert plots.bands(hrasim.simulate(study, 1000)).get_xscale() == "log"


def test_a_declared_headline_leads_whatever_its_size():
    text = said({"quantities": {"small": 1, "large": 9}, "headline": ["small", "large"]})

    assert text.startswith("small: 1,") and "about small, the first of 2 headline outputs" in text
    assert "highest" not in text and "top-level" not in text


def test_a_declared_step_is_not_called_the_highest():
    text = said(trade("look", "lower") | {"headline": ["look"]})

    assert "The step to fix first is look" in text and "highest" not in text


@settings(max_examples=settings().max_examples // 3, deadline=None)
@given(
    look=st.sampled_from([-7e9, -200, 0, 500, 4e9]),
    turn=st.sampled_from([-1e9, -300, 0, 100, 6e9]),
    offset=st.sampled_from([-1000, 0, 1000]),
    better=st.sampled_from(["lower", "higher"]),
)
def test_steps_and_scenarios_are_worded_the_right_way_round(look, turn, offset, better):
    text = said(trade(f"{offset} + {look} * look + {turn} * turn", better), 100)
    sign = 1 if better == "lower" else -1
    gains = {"look": sign * look * 0.01, "turn": sign * turn * 0.03}
    first = re.search(rf"fix first is (\w+)\. .* money (rises|falls) by {NUMBER} USD", text)
    change = re.search(rf"(up|down) by {NUMBER} USD, which is (better|worse)", text)

    assert bool(first) == (max(gains.values()) > 0)
    if first:
        assert first[1] == max(gains, key=gains.get)
        assert (first[2] == "rises") == (better == "higher")
        assert read(first[3]) == pytest.approx(gains[first[1]], rel=5e-3)
    assert bool(change) == (look != 0)
    if change:
        assert read(change[2]) == pytest.approx(abs(look) * 0.01, rel=5e-3)
        assert (change[1] == "up") == (look > 0)
        assert (change[3] == "worse") == (sign * look > 0)


@pytest.mark.parametrize(
    ("formula", "better", "words", "heading"),
    [
        ("1e6 * steer", "lower", "would divide the mean by", "Better divides by"),
        ("1e6 * steer - 1e9", "lower", "would lower the mean by", "Better lowers by"),
        ("1e9 - 1e6 * steer", "higher", "would raise the mean by", "Better raises by"),
        ("-1e6 * steer", "higher", "would raise the mean by", "Better raises by"),
    ],
)
def test_levers_keep_the_order_of_the_hep_that_money_follows(formula, better, words, heading):
    study = hrasim.load_study(trained(formula, better))
    result = hrasim.levers(study, 100, outputs=["steer", "money"])
    hep, money = tables(result).values()
    falls = result["mean_difference"].sel(output="steer", setting="better")

    assert words in said(trained(formula, better), 100)
    assert money.title == "Levers: money (USD)"
    assert column(money, "Lever") == column(hep, "Lever")
    if "divide" not in words:
        assert read(column(money, heading)[0]) == pytest.approx(1e6 * falls.max().item(), rel=1e-3)


def test_no_lever_is_offered_where_fewer_errors_are_worse():
    text = said(trained("1e6 * steer", "higher"), 100)

    assert "does not measurably raise the mean" in text


def test_a_step_that_a_probability_gains_from_has_a_negative_fall():
    data = trade("0.5 + look - turn", "lower")
    data["quantities"]["money"] |= {"kind": "probability", "unit": None}
    result = hrasim.rank_steps(hrasim.load_study(data), 100)

    assert column(tables(result)["Steps: baseline"], "Fall in headline") == ["0.01", "-0.03"]
    assert [bar.get_width() for bar in plots.steps(result).patches] == pytest.approx([0.01, -0.03])


def test_tied_steps_that_the_headline_reads_are_not_said_to_gain_nothing():
    steps = [{"id": "look", "hep": 0.01}, {"id": "turn", "hep": 0.01}]
    top = {"id": "top", "relation": "serial", "dependence": "high", "steps": steps}

    assert "gains nothing" in said(trade("100 * top", "lower") | {"tasks": [top]}, 100)
    assert "gains nothing" not in said(trade("100 * look", "lower") | {"tasks": [top]}, 100)


@pytest.mark.parametrize(
    ("formula", "better", "change", "has_ratios"),
    [
        ("1e6 * look", "lower", "10,000", True),
        ("1e6 * look", "higher", "10,000", False),
        ("-1e6 * look", "lower", "-10,000", False),
    ],
)
def test_ratios_are_shown_only_where_above_1_is_better(formula, better, change, has_ratios):
    result = hrasim.simulate(hrasim.load_study(trade(formula, better)), 100)
    table = tables(result)["Scenarios: money (USD)"]

    assert column(table, "Change in mean") == ["", change]
    assert ("Ratio of means" in table.header) == has_ratios
    assert ("Above 0 is an improvement" in table.note) == (better == "higher")


def test_sweeps_and_break_evens_have_units():
    quantities = {
        "price": {"value": 2, "unit": "USD a t"},
        "fee": 0,
        "cost": {"formula": "1e9 * (price - fee)", "unit": "USD"},
    }
    fixed = {"quantities": {"cost": 3e9}}
    study = hrasim.load_study({"quantities": quantities, "scenarios": {"fixed": fixed}})
    path = "quantities/price/value"
    swept = hrasim.sweep(study, path, [-1, 5], 100)
    [sweep] = tables(swept).values()
    [even] = tables(hrasim.break_even(study, path, "fixed", 1, 5, 100)).values()
    ax = plots.sweep(swept)

    assert sweep.header[0] == "Value (USD a t)" and sweep.title.startswith("cost (USD)")
    assert column(sweep, "Mean")[0] == "-1,000,000,000"
    assert {len(row) for row in sweep.rows} == {len(sweep.header)}
    assert "= 3 USD a t" in even.note and "(USD)" in even.header[1]
    assert ax.get_xlabel().endswith("(USD a t)") and ax.get_ylabel().endswith("(USD)")


@pytest.mark.parametrize("place", ["new", "grid", "free"])
def test_outputs_of_different_kinds_or_units_never_share_an_axis(place):
    quantities = {
        "p": {"loguniform": [1e-5, 1e-2], "kind": "probability"},
        "loss": {"uniform": [-4e9, 1e9], "unit": "USD"},
        "ratio": {"uniform": [0.1, 0.2]},
        "fee": {"value": 0, "unit": "USD"},
    }
    result = hrasim.simulate(hrasim.load_study({"quantities": quantities}), 1000)
    given_axes = None
    if place == "grid":
        given_axes = pyplot.subplots(1, 2)[1][1]
    elif place == "free":
        given_axes = pyplot.figure().add_axes((0.5, 0.1, 0.4, 0.8))
    room = given_axes.get_position().padded(1e-9) if given_axes else None

    ax = plots.bands(result, given_axes)
    ax.figure.canvas.draw()
    panels = [panel for panel in ax.figure.axes if panel.lines]

    assert [
        (panel.get_xlabel(), panel.get_xscale(), [y.get_text() for y in panel.get_yticklabels()])
        for panel in panels
    ] == [
        ("Probability", "log", ["p"]),
        ("Value (USD)", "linear", ["loss", "fee (always 0)"]),
        ("Value", "linear", ["ratio"]),
    ]
    assert panels[1].get_xlim()[0] < -4e9 + 0.05 * 5e9
    boxes = [panel.get_position() for panel in panels]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    if room:
        assert ax is given_axes
        assert all(room.contains(*corner) for box in boxes for corner in box.corners())


def test_a_probability_is_not_held_against_a_limit_in_the_billions():
    quantities = {"p": {"uniform": [0, 1], "kind": "probability"}, "x": {"uniform": [0, 2e9]}}
    text = said({"quantities": quantities}, limits=[0.5, 1e9])

    assert text.count("exceeds 0.5") == 2 and text.count("exceeds 1,000,000,000") == 1


def test_the_folder_of_a_study_with_no_tasks_keeps_users_text_as_text(tmp_path):
    unit, formula = "=<b>$\\x{$</b>", "where(x<1, -x, x) * 1e9"
    quantities = {"x": {"uniform": [0, 2]}, "y": {"formula": formula, "unit": unit}}
    (tmp_path / "study.json").write_text(json.dumps({"quantities": quantities, "headline": "y"}))

    ran = command("run", tmp_path / "study.json", "-o", tmp_path, "-n", 1000)
    page = (tmp_path / "report.html").read_text()
    rows = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())

    assert ran.code == 0 and unit in ran.out
    assert [row["unit"] for row in rows] == ["", f"'{unit}"]
    assert html.escape(formula) in page and html.escape(unit) in page and unit not in page
    assert re.findall("<h2>(\\d.*)</h2>", page) == ["1. How uncertain is it?", "2. What drives it?"]


def test_a_narrow_quantity_has_its_band_and_its_digits(tmp_path):
    """A lognormal's 95th percentile is its median times its error factor."""
    data = {
        "tasks": [{"id": "a", "hep": {"lognormal": {"median": 1e-5, "error_factor": 10}}}],
        "quantities": {"sure": {"formula": "1 - a", "kind": "probability", "better": "higher"}},
        "headline": "sure",
    }
    result = hrasim.simulate(hrasim.load_study(data), outputs="sure")
    hrasim.save_result(result, tmp_path / "a.nc")

    failure = 1 - result["band"].sel(quantile=[0.05, 0.5, 0.95]).values.ravel()
    assert failure == pytest.approx([1e-4, 1e-5, 1e-6], rel=0.03)
    assert "0.99999" in command("simulate", tmp_path / "a.nc").out
