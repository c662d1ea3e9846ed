"""Write docs/validation.md to standard output. `make validation` runs this."""

import csv
import itertools

from printed_tables import ROOT, TABLES, evaluated, within_printed_digits

ROWS = list(csv.DictReader((ROOT / "tests/data/published.csv").read_text().splitlines()))

INPUTS = {
    "fishing-accidents": "Lee et al. print the sums of the indices. The levels behind them are "
    "**inferred** from those sums, so this checks the formulas, not the choice of levels.",
    "fishing-survey": "Lee et al. print only part of the network. The group weights and the mode "
    "table are **fitted** to this very table, and six condition tables are **assumed**, so this "
    "agreement is no independent check. What differences remain are the fit's.",
    "departure": "Uflaz et al. do not print SOHRA's multipliers. The 18 that hrasim ships are "
    "**fitted** to their Tables 4, 9 and 10, so agreement on single steps is partly by "
    "construction. The multiplier of EPC 18, in step 3.4, is **assumed** to be HEART's.",
    "shanghai": "Xi et al. print all inputs of the steps, so these are independent checks. The "
    "rule that joins the steps is **assumed**; under basic CREAM all steps are equal, and it has "
    "no effect. The paper rounds beliefs and weights to two decimals on the way, and hrasim does "
    "not: from the paper's own rounded index of 0.99, the pooled column follows to the digit.",
    "lifeboat": "Rashed and Helal print neither CPC levels nor failure types. Both are **assumed**, "
    "and chosen to give their figures, so this checks only the formula and the tree.",
}


def computed(row):
    point = evaluated(row["study"], row["method"])["point"]
    return point.sel(scenario=row["scenario"], output=row["output"]).item()


def difference(row):
    return computed(row) / float(row["printed"]) - 1


def agrees(row):
    return within_printed_digits(row["printed"], computed(row))


def is_near(row):
    """Not to the printed digits, but within the tolerance that the row states."""
    tolerance = float(row["relative_tolerance"] or 0)
    return not agrees(row) and abs(difference(row)) <= tolerance


def counts():
    exact, near = sum(map(agrees, ROWS)), sum(map(is_near, ROWS))
    return exact, near, len(ROWS) - exact - near


def reason(row):
    if agrees(row):
        return ""
    return row["note"] if is_near(row) else f"**{row['note'] or 'UNEXPLAINED'}**"


def lines():
    exact, near, other = counts()
    yield "# Validation\n"
    yield "`make validation` writes this page from `tests/data/published.csv` and"
    yield "`tests/printed_tables.py`. Each value is a test. Where a paper differs from its own equations,"
    yield "hrasim follows the equations. [Methods](methods.md#sources) lists the papers.\n"
    yield f"| Of {len(ROWS)} printed HEPs | Count | Reason, in the tables below |\n|---|---|---|"
    yield f"| Agree to the last printed digit | {exact} | none |"
    for study, source in [("shanghai", "Xi et al."), ("fishing-survey", "Lee's Table 19")]:
        gaps = [abs(difference(row)) for row in ROWS if row["study"] == study and is_near(row)]
        yield f"| Agree only within {max(gaps):.1%}: {source} | {len(gaps)} | in plain type |"
        near -= len(gaps)
    assert not near, "another study has values that are only near"
    yield f"| Differ | {other} | in bold |\n"
    yield "Montewka's two ratios, which are not reproduced, and the"
    yield "[intermediate values](#intermediate-values) are not in this count.\n"
    yield from montewka()
    for study, rows in itertools.groupby(ROWS, lambda row: row["study"]):
        yield f"\n## {study}\n\n{INPUTS[study]}\n"
        yield "| Source | Case | Output | Printed | Computed | Difference | Reason |"
        yield "|---|---|---|---|---|---|---|"
        for row in rows:
            case = ", ".join(filter(None, [row["scenario"], row["method"]]))
            numbers = f"{row['printed']} | {computed(row):.4g} | {difference(row):+z.1%}"
            yield f"| {row['source']} | {case} | {row['output']} | {numbers} | {reason(row)} |"
    yield from intermediate_values()


def intermediate_values():
    yield "\n## Intermediate values\n"
    yield "| Source | What | Values | To the last digit | Note |\n|---|---|---|---|---|"
    for table in TABLES:
        cells = list(table.cells())
        agreeing = sum(cell.agrees for cell in cells)
        yield f"| {table.source} | {table.what} | {len(cells)} | {agreeing} | {table.note} |"
    yield "\nThese are the values that differ.\n"
    yield "| Source | Value | Printed | Computed |\n|---|---|---|---|"
    for table in TABLES:
        for cell in table.cells():
            if not cell.agrees:
                yield f"| {table.source} | {cell.label} | {cell.printed} | {cell.computed:.5g} |"


def yearly_reductions(target_ship):
    """With one CPC improved, and with both."""
    point = evaluated("en-paper", target_ship=target_ship)["point"]
    year = point.sel(
        output="collision_per_year", scenario=["baseline", "en_time", "en_both"]
    ).values
    return year[0] / year[1:]


def montewka():
    point = evaluated("en-paper")["point"]
    own_ship = point.sel(output="evasive_action").values
    encounter = point.sel(output="collision_per_encounter", scenario="baseline").item()
    yield "## en-paper\n"
    yield "Montewka et al. do not print the other ship's failure probability. It is **assumed** to be"
    yield f"that of a ship without EN, {own_ship[0]:.4g}. It cancels in a ratio for one encounter, but not in"
    yield "a yearly ratio, which shrinks as the yearly probability nears 1.\n"
    yield "| EN improves | Printed yearly reduction | Computed | If the other ship always fails |"
    yield "|---|---|---|---|"
    cases = ["one CPC", "both CPCs"], [4, 10], yearly_reductions(own_ship[0]), yearly_reductions(1)
    for what, printed, assumed, extreme in zip(*cases, strict=True):
        yield f"| {what} | {printed} | {assumed:.3g} | {extreme:.3g} |"
    yield "\n**The printed reductions are not reproduced.** No probability for the other ship gives both."
    first, both = (own_ship[0] + 1.25e-5) / (own_ship[[1, 3]] + 1.25e-5)
    yield f"\nA `technical_failure` of 1.25e-5 that EN cannot affect would give {first:.1f} and {both:.1f}."
    yield "That is our observation, not the paper's, and never a default.\n"
    yield f"One encounter's probability of collision, {encounter:.2g}, is three orders of magnitude under"
    yield "those used in waterway models, so this study's ratios mean more than its absolute level: see"
    yield "[Collision](methods.md#collision)."


if __name__ == "__main__":
    print(*lines(), sep="\n")
