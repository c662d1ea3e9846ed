"""Sheets of pairwise comparisons: a row for each grade, a row for each pair, or square matrices."""

import math
from typing import Any

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.names import Names, parse_text, squashed, without_point_zero
from hrasim.methods.heart.comparisons import parse_grade
from hrasim.sheets.headers import Layout, find_header
from hrasim.sheets.layouts.column_aliases import ALIASES
from hrasim.sheets.layouts.rows import DASHES, Rows, child
from hrasim.sheets.raw_rows import Grid
from hrasim.sheets.records import Record, Sheet
from hrasim.sheets.sources import ROWS_ABOVE_HEADER

COLUMNS = ("task", "expert", "more", "less", "grade")
PAIR_COLUMNS = ("task", "more", "less")
LAYOUT = Layout(
    Names("column", COLUMNS, ALIASES), COLUMNS, ["task", "expert"], never_summed=["more"]
)
_ROUNDED_RECIPROCAL = 0.05  # 1/7 may be typed as 0.14.


def pair_layout(experts: Names) -> Layout:
    """A column for each expert. Without a panel, the column grades lists a pair's grades."""
    names = Names("column", [*PAIR_COLUMNS, "grades", *experts], ALIASES | experts.spellings)
    return Layout(names, [], PAIR_COLUMNS, series=experts)


def tasks_named(grid: Grid) -> set[str]:
    """Return the tasks in a sheet of comparisons, before its experts are known and it can be read."""
    rows = list(grid)
    header = find_header(rows[:ROWS_ABOVE_HEADER], pair_layout(Names("expert", ())), {})
    if "task" not in header.names:
        return set()
    return {row[header.names.index("task")].strip() for row in rows}


def from_pairs(entry: Entry, sheet: Sheet) -> PlacedList:
    """Return a comparison for each row of a sheet in `pair_layout`."""
    rows, listing = Rows(entry, sheet), PlacedList()
    for row in rows.filled(*PAIR_COLUMNS):
        comparison = Placed()
        for column in PAIR_COLUMNS:
            comparison.put(column, row[column], row.places[column])
        experts = [column for column in row if column not in (*PAIR_COLUMNS, "grades")]
        for expert in experts:
            child(comparison, "grades", row).put(expert, row[expert], row.places[expert])
        if "grades" in row:
            grades = row["grades"] if isinstance(row["grades"], list | dict) else [row["grades"]]
            rows.put(comparison, "grades", grades, row, "grades")
        listing.add(comparison, row.places[""])
    return listing


def matrix_layout(epcs: Names) -> Layout:
    names = Names("column", ["expert", "epc", *epcs], epcs.spellings)
    return Layout(names, ["epc"], ["expert", "epc"], series=epcs, corner="epc")


def from_rows(entry: Entry, sheet: Sheet) -> PlacedList:
    """Experts may name a pair either way round. The first to name it sets its direction."""
    rows = Rows(entry, sheet)
    found: dict[tuple[str, ...], Placed] = {}
    for row in rows.filled(*COLUMNS):
        more, less = _spelling(row["more"]), _spelling(row["less"])
        key, grade = (row["task"], *sorted([more, less])), row["grade"]
        if key not in found:
            found[key] = Placed()
            for column in PAIR_COLUMNS:
                found[key].put(column, row[column], row.places[column])
        elif more != _spelling(found[key]["more"]):
            grade = f"1/{grade}"
        rows.put(child(found[key], "grades", row), parse_text(row["expert"]), grade, row, "grade")
    return _listing(found)


def _spelling(epc: Any) -> str:
    return without_point_zero(squashed(str(epc)))


def _listing(found: dict[tuple[str, ...], Placed]) -> PlacedList:
    listing = PlacedList()
    for comparison in found.values():
        listing.add(comparison, comparison.places["grades"])
    return listing


def from_matrices(entry: Entry, sheet: Sheet, epcs: Names, panel_size: int) -> PlacedList:
    """A cell says how much more its row's EPC matters than its column's. One triangle is enough."""
    rows, is_of_several = Rows(entry, sheet), "expert" in sheet.columns
    if panel_size > 1 and not is_of_several:
        entry.fail(
            f"{sheet.name} holds one matrix, and the study has {panel_size} experts. Put their "
            "matrices one under another, with a first column called expert."
        )
    matrices: dict[str, Placed] = {}
    needed = ["epc", "expert"] if is_of_several else ["epc"]
    for row in rows.filled(*needed):
        if epc := rows.name(epcs, row, "epc"):
            expert = parse_text(row["expert"]) if is_of_several else ""
            rows.put(matrices.setdefault(expert, Placed()), epc, row, row, "epc")
    found: dict[tuple[str, ...], Placed] = {}
    for expert, matrix in matrices.items():
        for (more, less), (grade, place) in _grades(rows, matrix, list(epcs)).items():
            comparison = found.setdefault((more, less), Placed({"more": more, "less": less}))
            if is_of_several:
                child(comparison, "grades", next(iter(matrix.values()))).put(expert, grade, place)
            else:
                comparison.put("grades", [grade], place)
    return _listing(found)


def _grades(
    rows: Rows, matrix: dict[str, Record], epcs: list[str]
) -> dict[tuple[str, str], tuple[Any, str]]:
    """Return each pair's grade and its place. Of two reciprocal cells, the larger is less rounded."""
    ratios = _ratios(rows, matrix, epcs)
    grades = {}
    for (more, less), ratio in ratios.items():
        row, mirror = matrix[more], ratios.get((less, more))
        is_upper = epcs.index(more) < epcs.index(less)
        if more == less:
            if ratio != 1:
                rows.fail(row, less, "an EPC matters as much as itself. Give 1, or leave it empty.")
        elif mirror and not math.isclose(ratio * mirror, 1, rel_tol=_ROUNDED_RECIPROCAL):
            if is_upper:
                rows.fail(
                    row,
                    less,
                    f"{quoted(row[less])} is not the reciprocal of {quoted(matrix[less][more])} on "
                    f"{matrix[less].places[more]}. Correct one, or leave one empty.",
                )
        elif mirror is None or (ratio, is_upper) > (mirror, not is_upper):
            if is_upper:
                grades[more, less] = row[less], row.places[less]
            else:
                grades[less, more] = f"1/{row[less]}", row.places[less]
    return grades


def _ratios(rows: Rows, matrix: dict[str, Record], epcs: list[str]) -> dict[tuple[str, str], float]:
    ratios = {}
    for more, row in matrix.items():
        for less in epcs:
            if less not in row or row[less] in DASHES:
                continue
            try:
                ratios[more, less] = parse_grade(row[less]).ratio
            except Invalid as fault:
                rows.fail(row, less, str(fault))
    return ratios
