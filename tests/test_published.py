"""The papers' results, and reference values from an independent implementation."""

import math

import numpy as np
import pytest
import validation
from printed_tables import TABLES, within_printed_digits
from support import CONFIGS, ROOT, at, example
from validation import ROWS, evaluated

import hrasim


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:4]))
def test_published_value(row):
    found = validation.computed(row)

    assert found == pytest.approx(float(row["recomputed"]), rel=1e-5)
    assert within_printed_digits(row["printed"], found) == (not row["note"])
    if row["relative_tolerance"]:
        assert found == pytest.approx(float(row["printed"]), rel=float(row["relative_tolerance"]))


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.source)
def test_printed_table(table):
    cells = list(table.cells())
    others = [cell for cell in cells if not cell.agrees]

    assert cells and len(others) == table.differing
    for cell in others:
        assert cell.computed == pytest.approx(float(cell.printed), abs=table.tolerance)


@pytest.mark.parametrize(
    ("printed", "computed", "agrees"),
    [("0.00100", 0.001004, True), ("0.00100", 0.00099, False), ("4.2e-2", 0.0426, False)],
)
def test_agreement_is_to_half_a_unit_of_the_last_printed_digit(printed, computed, agrees):
    assert within_printed_digits(printed, computed) == agrees


def test_xis_own_rounded_index_gives_the_digits_that_hrasim_misses():
    """Section 4.2.3 sums terms of two-decimal factors to 0.99, and Table 11 goes on from that."""
    result = evaluated("shanghai")
    rows = [r for r in ROWS if (r["source"], r["scenario"]) == ("Xi Table 11", "baseline")]

    assert len(rows) == 10
    for row in rows:
        nominal = at(result, "nominal", row["output"])
        assert within_printed_digits(row["printed"], nominal * math.exp(-0.619 * 0.99))
        assert at(result, "beta", row["output"]) == pytest.approx(-0.99, abs=0.01)


def test_the_readme_counts_as_the_validation_page_does():
    exact, near, other = validation.counts()
    readme = " ".join((ROOT / "README.md").read_text().split())

    assert f"Of {len(ROWS)} HEPs printed in four papers, {exact} are reproduced" in readme
    assert f"and {near} more within 2%. The other {other} " in readme


@pytest.mark.parametrize("target_ship", [1.875e-4, 1])
def test_the_target_ship_moves_yearly_ratios(target_ship):
    study = hrasim.load_study(CONFIGS / "en-paper.yaml", {"collision/target_ship": target_ship})
    found = at(hrasim.evaluate(study), "point", "collision_per_year", ["baseline", "en_both"])
    # Montewka's equations 1, 4 and 5: two factors, each moved by the indices -1.4 and -1.4.
    own_ship = 1.875e-4 * np.array([1, 10 ** (2 * 0.25 * -2.8)])

    assert found == pytest.approx(1 - (1 - own_ship * target_ship) ** 7300, rel=1e-6)


def test_montewka_collision_model():
    result = evaluated("en-paper")
    own_ship = result["point"].sel(output="evasive_action").values

    assert own_ship[0] == pytest.approx(1.875e-4)
    assert at(result, "point", "collision_per_encounter") == pytest.approx(1.875e-4**2)
    assert at(result, "point", "collision_per_year") == pytest.approx(2.566e-4, abs=5e-8)
    # The paper's text says 4 and 10, which its equations do not give.
    assert own_ship[0] / own_ship[1:] == pytest.approx([5.01, 5.01, 25.1], rel=1e-3)


def test_en_collision_bands():
    year = "collision_per_year"
    result = hrasim.simulate(example("en-collision"), 10**7, outputs=year)

    assert at(result, "mean", year) == pytest.approx(5.72e-3, rel=0.02)
    band = at(result, "band", year, quantile=[0.05, 0.5, 0.95])
    assert band == pytest.approx([9.05e-6, 3.93e-4, 1.95e-2], rel=0.02)
    assert at(result, "mean", year, "en_both") == pytest.approx(5.55e-4, rel=0.02)
    assert at(result, "p_better", year, "en_both") == pytest.approx(0.96, abs=0.001)


def test_en_collision_sobol_indices():
    result = hrasim.sobol(example("en-collision"))
    cpcs = ["available_time", "training", "procedures"]

    found = at(result, "ST", "collision_per_year", factor=cpcs)
    assert found == pytest.approx([0.214, 0.170, 0.115], abs=0.01)


def test_the_validation_page_is_current():
    assert (ROOT / "docs/validation.md").read_text() == "\n".join(validation.lines()) + "\n"


def test_shanghai_under_uncertainty():
    top = "collision_avoidance"
    result = hrasim.simulate(example("shanghai"), outputs=top)
    indices = hrasim.sobol(example("shanghai"), 2048, scenarios="baseline")

    found = [
        at(result, "point", top),
        at(result, "mean", top),
        *at(result, "band", top, quantile=[0.05, 0.95]),
    ]
    assert found == pytest.approx([0.108, 0.166, 0.0258, 0.576], rel=0.02)
    assert (
        0
        < at(indices, "ST", top, factor="weights/experts")
        < at(indices, "ST", top, factor="organisation")
    )


def test_fishing_survey_band():
    result = hrasim.simulate(example("fishing-survey"), outputs="fisher_1")

    assert at(result, "band", "fisher_1", quantile=[0.05, 0.95]) == pytest.approx(
        [9.91e-4, 1.324e-3], rel=0.01
    )


def test_departure_under_uncertainty():
    top = "departure"
    result = hrasim.simulate(example(top), outputs=top)

    found = [
        at(result, "point", top),
        at(result, "mean", top),
        *at(result, "band", top, quantile=[0.05, 0.95]),
    ]
    assert found == pytest.approx([0.149, 0.210, 0.106, 0.59], rel=0.02)
    assert at(result, "mean", top, "more_drills") == pytest.approx(0.175, rel=0.02)


def test_mooring_slim():
    result = hrasim.simulate(example("mooring-slim"))

    assert at(result, "point", "mooring") == pytest.approx(3.582e-3, abs=5e-7)
    assert at(result, "mean", "mooring") == pytest.approx(4.12e-3, rel=0.005)


def test_en_operations():
    year = "collision_per_year"
    result = hrasim.simulate(example("en-operations"), outputs=year)

    assert at(result, "point", year) == pytest.approx(6.223e-4, abs=5e-8)
    means = at(result, "mean", year, ["baseline", "en_in_practice"])
    assert means == pytest.approx([1.85e-3, 8.93e-4], rel=0.02)
    assert at(result, "p_better", year, "en_in_practice") == pytest.approx(0.77, abs=0.005)
    assert at(result, "p_worse", year, "en_in_practice") == pytest.approx(0.135, abs=0.002)
