"""Write docs/validation.md to standard output. `make validation` runs this."""

import csv
import functools
import itertools
import warnings
from pathlib import Path

import hrasim

ROOT = Path(__file__).parents[1]
ROWS = list(csv.DictReader((ROOT / "tests/data/published.csv").read_text().splitlines()))
ROWS = [row for row in ROWS if (ROOT / "configs" / f"{row['study']}.yaml").exists()]

INPUTS = {
    "fishing-accidents": "Lee et al. print the sums of the indices. The levels behind them are "
    "**inferred** from those sums, so this checks the formulas, not the choice of levels.",
    "fishing-survey": "Lee et al. print only part of the network. The group weights and the mode "
    "table are **fitted** to this very table, and six condition tables are **assumed**, so this "
    "agreement is no independent check. What differences remain are the fit's.",
    "departure": "Uflaz et al. do not print SOHRA's multipliers. The 18 that hrasim ships are "
    "**solved** from their Tables 4, 9 and 10, so agreement on single steps is partly by "
    "construction. The multiplier of EPC 18, in step 3.4, is **assumed** to be HEART's.",
    "shanghai": "Xi et al. print all inputs of the steps, so these are independent checks. The "
    "rule that joins the steps is **assumed**; under basic CREAM all steps are equal, and it has "
    "no effect.",
    "lifeboat": "Rashed and Helal print neither CPC levels nor failure types. Both are **assumed**, "
    "and chosen to give their figures, so this checks only the formula and the tree.",
}


@functools.cache
def evaluated(name, method=""):
    overrides = {"method/name": method} if method else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hrasim.StudyWarning)
        return hrasim.evaluate(hrasim.load_study(ROOT / "configs" / f"{name}.yaml", overrides))


def computed(row):
    point = evaluated(row["study"], row["method"])["point"]
    return point.sel(scenario=row["scenario"], output=row["output"]).item()


def difference(row):
    return computed(row) / float(row["printed"]) - 1


def agrees(row):
    return not row["note"] and abs(difference(row)) <= float(row["relative_tolerance"])


def reason(row):
    if not agrees(row):
        return f"**{row['note'] or 'UNEXPLAINED'}**"
    if abs(difference(row)) < 5e-5:
        return ""
    return "the fit" if row["study"] == "fishing-survey" else "rounding in the paper"


def lines():
    yield "# Validation\n"
    yield "`make validation` writes this page from `tests/data/published.csv`. Each row is a test."
    yield (
        f"Of {len(ROWS)} published values, {sum(map(agrees, ROWS))} agree within the precision to which "
        "they and their inputs are printed."
    )
    yield "The others have their reason in bold. Where a paper differs from its own equations, hrasim"
    yield "follows the equations. [Methods](methods.md#sources) lists the papers.\n"
    yield from montewka()
    for study, rows in itertools.groupby(ROWS, lambda row: row["study"]):
        yield f"\n## {study}\n\n{INPUTS[study]}\n"
        yield "| Source | Case | Output | Printed | Computed | Difference | Reason |"
        yield "|---|---|---|---|---|---|---|"
        for row in rows:
            case = ", ".join(filter(None, [row["scenario"], row["method"]]))
            numbers = f"{row['printed']} | {computed(row):.4g} | {difference(row):+z.1%}"
            yield f"| {row['source']} | {case} | {row['output']} | {numbers} | {reason(row)} |"


def montewka():
    own_ship = evaluated("en-paper")["point"].sel(output="evasive_action").values
    yield "## en-paper\n"
    yield "Montewka et al. do not print the other ship's failure probability. It is **assumed** to be"
    yield f"that of a ship without EN, {own_ship[0]:.4g}, and does not affect these ratios.\n"
    yield "| EN improves | Printed reduction | Computed | Reason |\n|---|---|---|---|"
    for what, printed, hep in [("one CPC", 4, own_ship[1]), ("both CPCs", 10, own_ship[3])]:
        yield f"| {what} | {printed} | {own_ship[0] / hep:.3g} | **the paper's equations do not give it** |"
    first, both = (own_ship[0] + 1.25e-5) / (own_ship[[1, 3]] + 1.25e-5)
    yield f"\nA `technical_failure` of 1.25e-5 that EN cannot affect would give {first:.1f} and {both:.1f}."
    yield "That is our observation, not the paper's, and never a default."


if __name__ == "__main__":
    print(*lines(), sep="\n")
