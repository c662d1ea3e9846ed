"""The papers' tables of intermediate values, as printed, each cell beside hrasim's value."""

import functools
import warnings
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import yaml
from scipy.stats import gmean

import hrasim
from hrasim.methods.heart.ahp import Grade, fuzzy_matrix

ROOT = Path(__file__).parents[1]

LEE_CPCS = [
    "fatigue", "training", "crew_collaboration", "procedures", "simultaneous_goals",
    "available_time", "technical_condition", "environmental_condition", "time_of_day",
]  # fmt: skip

# For each fisher: increase, neutral and decrease, for the nine CPCs.
LEE_TABLE_18 = [
    ["0 .75 1 0 .5 .25 0 1 0", ".25 .25 0 .5 .5 .75 0 0 1", ".75 0 0 .5 0 0 1 0 0"],
    ["1 0 1 0 0 .5 0 0 0", "0 0 0 1 1 .5 .25 .75 1", "0 1 0 0 0 0 .75 .25 0"],
    ["0 0 .75 0 0 0 0 .75 0", ".25 1 .25 .25 .25 .25 .25 .25 1", ".75 0 0 .75 .75 .75 .75 0 0"],
    [".75 1 0 0 0 0 1 0 0", ".25 0 1 1 .75 .75 0 .75 .5", "0 0 0 0 .25 .25 0 .25 .5"],
    ["1 0 .75 .75 1 1 0 1 .5", "0 0 .25 .25 0 0 0 0 .5", "0 1 0 0 0 0 1 0 0"],
    ["1 1 0 0 0 0 0 0 0", "0 0 0 1 1 1 0 0 1", "0 0 1 0 0 0 1 1 0"],
    ["1 0 .75 0 0 1 .75 1 .75", "0 1 .25 1 1 0 .25 0 .25", "0 0 0 0 0 0 0 0 0"],
]

# For each fisher: the chances of the four modes, the dominant mode, and the crisp value.
LEE_TABLE_19 = [
    "0.57 0.11 0.09 0.23 strategic -2.9352",
    "0.58 0.11 0.08 0.22 strategic -2.9646",
    "0.47 0.10 0.10 0.34 strategic -2.7644",
    "0.61 0.11 0.08 0.20 strategic -2.9987",
    "0.61 0.11 0.08 0.20 strategic -2.9987",
    "0.46 0.11 0.09 0.34 strategic -2.7620",
    "0.70 0.11 0.07 0.11 strategic -3.1438",
]

# For each EPC: the fuzzy geometric mean, the fuzzy weight, its centroid, and that normalised.
UFLAZ_TABLE_8 = {
    "2": "0.542 0.705 0.973   0.087 0.145 0.263   0.17   0.151",
    "15": "1.678 2.249 2.769   0.269 0.462 0.750   0.49   0.451",
    "17": "1.059 1.421 1.870   0.170 0.292 0.506   0.32   0.295",
    "22": "0.415 0.489 0.630   0.066 0.100 0.171   0.11   0.103",
}

# The four main steps have the same row. The paper prints the count of improved CPCs as -3.
RASHED_FIGURE_3 = {
    "improved": "3",
    "reduced": "1",
    "beta": "-2",
    "control_mode": "tactical",
    "mode_low": "0.001",
    "mode_high": "0.1",
}
RASHED_STEPS = ["AS1", "AS2", "AS3", "AS4"]


@functools.cache
def evaluated(name, method="", target_ship=None):
    overrides = {"method/name": method} if method else {}
    if target_ship is not None:
        overrides["collision/target_ship"] = float(target_ship)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hrasim.StudyWarning)
        return hrasim.evaluate(hrasim.load_study(ROOT / "configs" / f"{name}.yaml", overrides))


def within_printed_digits(printed, computed):
    half_a_unit = 10.0 ** Decimal(printed).as_tuple().exponent / 2
    return abs(computed - float(printed)) <= half_a_unit


class Cell(NamedTuple):
    label: str
    printed: str
    computed: float | str
    is_exact: bool = False
    """The paper did not round it."""

    @property
    def agrees(self):
        if isinstance(self.computed, str):
            return self.computed == self.printed
        if self.is_exact:
            return abs(self.computed - float(self.printed)) < 1e-12
        return within_printed_digits(self.printed, self.computed)


def baseline(study, output, method=""):
    return evaluated(study, method).sel(scenario="baseline", output=output)


def lee_memberships():
    for number, rows in enumerate(LEE_TABLE_18, 1):
        found = baseline("fishing-survey", f"fisher_{number}")["membership"]
        for state, row in zip(["appropriate", "neutral", "inappropriate"], rows, strict=True):
            for cpc, printed in zip(LEE_CPCS, row.split(), strict=True):
                value = found.sel(cpc=cpc, state=state).item()
                yield Cell(f"fisher_{number}, {cpc}, {state}", printed, value, is_exact=True)


def lee_modes():
    modes = ["strategic", "tactical", "opportunistic", "scrambled"]
    for number, row in enumerate(LEE_TABLE_19, 1):
        found = baseline("fishing-survey", f"fisher_{number}")
        *chances, dominant, _ = row.split()
        for mode, printed in zip(modes, chances, strict=True):
            chance = found["mode_probability"].sel(mode=mode).item()
            yield Cell(f"fisher_{number}, {mode}", printed, chance)
        yield Cell(f"fisher_{number}, dominant mode", dominant, found["control_mode"].item())


def lee_crisp_values():
    for number, row in enumerate(LEE_TABLE_19, 1):
        found = baseline("fishing-survey", f"fisher_{number}")["crisp_value"].item()
        yield Cell(f"fisher_{number}, crisp value", row.split()[-1], found)


def uflaz_geometric_means():
    """No result holds them, so they are taken from hrasim's matrix of the example's grades."""
    study = yaml.load((ROOT / "configs/departure.yaml").read_text(), yaml.BaseLoader)
    [step] = [step for step in study["tasks"][0]["steps"][0]["steps"] if step["id"] == "1.5"]
    places = {epc: place for place, epc in enumerate(UFLAZ_TABLE_8)}
    grades = {
        (places[pair["more"]], places[pair["less"]]): [Grade(float(g)) for g in pair["grades"]]
        for pair in step["comparisons"]
    }
    return gmean(fuzzy_matrix(4, grades, [0.2] * 5), axis=1)


def uflaz_weights():
    corners = ["low", "mid", "high"]
    columns = [f"{what}, {corner}" for what in ("geometric mean", "weight") for corner in corners]
    columns += ["defuzzified", "normalised"]
    for (epc, row), means in zip(UFLAZ_TABLE_8.items(), uflaz_geometric_means(), strict=True):
        found = baseline("departure", "1.5").sel(epc=epc)
        weight = found["fuzzy_weight"].sel(corner=corners).values
        values = [*means, *weight, weight.mean(), found["apoa"].item()]
        for column, printed, value in zip(columns, row.split(), values, strict=True):
            yield Cell(f"EPC {epc}, {column}", printed, value)


def uflaz_consistency():
    found = baseline("departure", "1.5")["consistency_ratio"].item()
    yield Cell("step 1.5, in Table 9", "0.099", found)
    yield Cell("step 1.5, in the text", "0.0993", found)


def rashed_cells(columns, method=""):
    """hrasim assesses sub-steps, so each of them must have its main step's value."""
    outputs = evaluated("lifeboat", method)["output"].values
    for step in RASHED_STEPS:
        found = baseline("lifeboat", [o for o in outputs if o.startswith(f"{step}.")], method)
        for name, printed in columns.items():
            [value] = set(found[name].values)
            yield Cell(f"{step}, {name}", printed, value, is_exact=True)


class Table(NamedTuple):
    source: str
    what: str
    cells: Callable[[], Iterator[Cell]]
    note: str
    differing: int = 0
    """How many cells miss the printed digits. Each of them is still within `tolerance`."""
    tolerance: float = 0


TABLES = [
    Table("Lee Table 18", "memberships", lee_memberships, "Independent."),
    Table(
        "Lee Table 19",
        "control modes",
        lee_modes,
        "The network is **fitted** to this table.",
        differing=5,
        tolerance=0.01,  # one unit of the last digit
    ),
    Table(
        "Lee Table 19",
        "crisp values",
        lee_crisp_values,
        "The fit again. The printed chances themselves give values 0.003 to 0.010 lower than those "
        "printed, which their rounding allows.",
        differing=7,
        tolerance=0.01,  # 2% of the HEP
    ),
    Table("Uflaz Table 8", "fuzzy AHP of step 1.5", uflaz_weights, "Independent."),
    Table(
        "Uflaz Table 9 and text",
        "consistency ratio",
        uflaz_consistency,
        "Independent. The text's fourth decimal is not reproduced.",
        differing=1,
        tolerance=5e-4,  # the three decimals of Table 9
    ),
    Table(
        "Rashed Figure 3",
        "basic CREAM",
        lambda: rashed_cells(RASHED_FIGURE_3, "cream-basic"),
        "The levels are **chosen** to give the counts; the mode and its interval follow.",
    ),
    Table(
        "Rashed Figure 5",
        "index sums",
        lambda: rashed_cells({"beta": "-2.6"}),
        "The same levels. The figure's HEPs are under lifeboat, above.",
    ),
]
