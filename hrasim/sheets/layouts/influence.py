"""Sheets of DEMATEL scores: a row for each score, or square matrices."""

from typing import Any

from hrasim.errors import listed, unknown
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import Names, parse_text, without_point_zero
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.rows import DASHES, Rows, child
from hrasim.sheets.table_reader import Record, Sheet

COLUMNS = ("expert", "from", "to", "score")
_BLANK = (
    "a blank score was read as 0, which means no influence, and counts as 0 in the experts' mean. "
    "Type 0 if that is meant, or else a score."
)


def layout(conditions: Names, *, of_one_expert: bool = False) -> Layout:
    names = Names("column", [*COLUMNS, *conditions], conditions.spellings | {"cpc": "from"})
    return Layout(
        names,
        ["from"] if of_one_expert else ["expert", "from"],
        ["expert", "from", "to"],
        series=conditions,
        corner="from",
        defaults={"": "a pair of CPCs that has no score counts as 0"},
    )


def add_to_panel(entry: Entry, sheet: Sheet, conditions: Names, experts: list[Any]) -> None:
    rows = Rows(entry, sheet)
    by_id = {expert["id"]: expert for expert in experts}
    own_rows: dict[str, list[Record]] = {}
    for row in rows.filled("expert", *_needed(sheet)):
        name = parse_text(row["expert"])
        name = name if name in by_id else without_point_zero(name)
        if name in by_id:
            own_rows.setdefault(name, []).append(row)
        else:
            rows.fail(row, "expert", unknown("expert", name, by_id))
    for name, own in own_rows.items():
        by_id[name].put("influence", _scores(rows, own, conditions), own[0].places[""])
    if _is_matrix(sheet):
        _warn_of_blanks(rows, sheet, conditions, own_rows)
    elif any(row.get("score") == 0 for row in sheet.rows):
        _warn_of_missing_rows(rows, sheet, [by_id[name] for name in own_rows])


def of_expert(entry: Entry, sheet: Sheet, conditions: Names, name: str) -> Placed:
    """If the sheet has a column of experts, only this one's rows are read."""
    rows = Rows(entry, sheet)
    if "expert" in sheet.columns:
        everyone = rows.filled("expert", *_needed(sheet))
        own = [row for row in everyone if parse_text(row["expert"]) == name]
        if everyone and not own:
            others = dict.fromkeys(row["expert"] for row in everyone)
            rows.fail(
                everyone[0], "expert", f"no row is of {name}, only of {listed(others)}. Use its id."
            )
    else:
        own = rows.filled(*_needed(sheet))
    if _is_matrix(sheet):
        _warn_of_blanks(rows, sheet, conditions, {name: own})
    return _scores(rows, own, conditions)


def _is_matrix(sheet: Sheet) -> bool:
    return not {"to", "score"} & set(sheet.columns)


def _needed(sheet: Sheet) -> tuple[str, ...]:
    return ("from",) if _is_matrix(sheet) else ("from", "to", "score")


def _scores(rows: Rows, own: list[Record], conditions: Names) -> Placed:
    """Each row's CPC influences those of the columns."""
    influence = Placed()
    for row in own:
        source = rows.name(conditions, row, "from")
        if source is None:
            continue
        scores = child(influence, source, row)
        for column in (column for column in row if column not in COLUMNS):
            if column != source or row[column] not in DASHES:
                rows.put(scores, column, row[column], row, column)
        if "to" in row and (target := rows.name(conditions, row, "to")):
            rows.put(scores, target, row["score"], row, "score")
    return influence


def _warn_of_blanks(
    rows: Rows, sheet: Sheet, conditions: Names, own_rows: dict[str, list[Record]]
) -> None:
    """A blank may have meant 'I cannot say', which would leave the others' mean as it is."""
    targets = [column for column in sheet.columns if column not in COLUMNS]
    sources = {
        name: [conditions.find(row["from"]) for row in own] for name, own in own_rows.items()
    }
    scored = {source for found in sources.values() for source in found}
    blanks = []
    for name, own in own_rows.items():
        for row, source in zip(own, sources[name], strict=True):
            empty = [target for target in targets if target not in row and target != source]
            blanks += [row.places[target].removeprefix(f"{sheet.name}, ") for target in empty]
        absent = [cpc for cpc in conditions if cpc in scored and cpc not in sources[name]]
        blanks += [f"{name}'s missing row for {cpc}" for cpc in absent]
    if blanks:
        rows.warn("blank-score", f"{sheet.name}, {listed(blanks)}", _BLANK)


def _warn_of_missing_rows(rows: Rows, sheet: Sheet, experts: list[Placed]) -> None:
    """In a sheet that writes out its zeros, a pair that one expert lacks is a blank."""
    pairs = {
        expert["id"]: {(a, b): s for a, row in expert["influence"].items() for b, s in row.items()}
        for expert in experts
    }
    scored = dict.fromkeys(pair for own in pairs.values() for pair in own if own[pair] != 0)
    blanks = [
        f"{name}'s missing row from {source} to {target}"
        for name, own in pairs.items()
        for source, target in scored
        if (source, target) not in own
    ]
    if blanks:
        rows.warn("blank-score", f"{sheet.name}, {listed(blanks)}", _BLANK)
