"""A task sheet's EPC and APOA columns: in one row for a step, or in one row for each EPC."""

import re
from collections.abc import Collection
from typing import Any

from hrasim.errors import quoted
from hrasim.format.entries import Placed, PlacedList
from hrasim.format.names import parse_text
from hrasim.notes import Severity
from hrasim.sheets.layouts.rows import DASHES, Rows
from hrasim.sheets.records import Record, Sheet

COLUMNS = ("epcs", "apoa")
_NOTHING = (*DASHES, "none", "nil", "n/a", "na", "no epc", "no epcs")


def gather(rows: Rows, sheet: Sheet, compared: Collection[str]) -> list[Record]:
    """A row for each step, with all its EPCs under `epcs`. `compared` steps need no APOAs."""
    pairs = _column_pairs(rows, sheet)
    epc_columns = {column for pair in pairs for column in pair}
    steps: list[list[Record]] = []
    for row in sheet.rows:
        if steps and _continues(row, steps[-1][0], epc_columns):
            steps[-1].append(row)
        else:
            steps.append([row])
    ids = {row.get("id") for row in sheet.rows}
    for first, *others in steps:
        name = first.get("id", "")
        if any("id" in row and "id" not in row.from_above for row in others):
            _check_tenth_step(rows, first, ids)
        cells = [(row, *pair) for row in (first, *others) for pair in pairs]
        for cell in cells:
            _drop_unused(*cell)
        epcs = _epcs(rows, cells, is_compared=bool(name) and parse_text(name) in compared)
        for column in epc_columns:
            first.pop(column, None)
        if epcs is not None:
            first.put("epcs", epcs, first.places[pairs[0][0]])
    return [first for first, *_ in steps]


def _drop_unused(row: Record, epc: str, apoa: str) -> None:
    """Empty an EPC or APOA cell that holds a dash or `None`, and an APOA of 0 beside it."""
    for column in (epc, apoa):
        if str(row.get(column, "")).casefold() in _NOTHING:
            del row[column]
            if column == epc and row.get(apoa) in (0, "0%"):
                del row[apoa]


def _column_pairs(rows: Rows, sheet: Sheet) -> list[tuple[str, str]]:
    """Pair the sheet's columns: `epcs` with `apoa`, `epcs 2` with `apoa 2`, and so on."""
    epcs = [column for column in sheet.columns if column.partition(" ")[0] == "epcs"]
    apoas = [column for column in sheet.columns if column.partition(" ")[0] == "apoa"]
    pairs = [(column, column.replace("epcs", "apoa")) for column in epcs]
    # Without an APOA beside it, a column called EPC 2 may hold the APOAs of EPC number 2.
    lone = [epc for epc, apoa in pairs if apoa not in apoas and epc != "epcs"]
    lone += [column for column in apoas if column.replace("apoa", "epcs") not in epcs]
    if lone and (epcs or any(column in row for row in sheet.rows for column in lone)):
        rows.fail(
            sheet.rows[0],
            lone[0],
            "this column has no partner. Give each EPC column an APOA column with the same "
            "number, or use one column of EPCs, as in 2 | 15.",
        )
    return pairs or [("epcs", "apoa")]


def _continues(row: Record, first: Record, epc_columns: set[str]) -> bool:
    """Whether a row only adds an EPC to the step above it."""
    if not epc_columns.intersection(row) or isinstance(row.get("epcs"), dict | list):
        return False
    if isinstance(first.get("epcs"), dict | list):
        return False
    others = [column for column in row if column not in (*epc_columns, "source")]
    if "id" not in row:
        return row.from_above.issuperset(others)
    return all(first.get(column) == row[column] for column in others)


def _check_tenth_step(rows: Rows, first: Record, ids: set[Any]) -> None:
    """Warn if a step 1.10, stored as a number and sorted, may have been read as rows of 1.1."""
    number = re.fullmatch(r"(\d+)\.1", first["id"])
    if number and f"{number[1]}.9" in ids and f"{number[1]}.10" not in ids:
        rows.warn(
            "rows-merged",
            first.places["id"],
            f"this row and the next were read as one step, {first['id']}. If one was typed as "
            f"{first['id']}0, it has been stored as a number: make it text.",
        )


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _epcs(rows: Rows, cells: list[tuple[Record, str, str]], is_compared: bool) -> Any:
    """A mapping of EPCs to APOAs, or a list of EPCs, as a study file has them."""
    for row, epc, apoa in cells:
        if apoa in row and epc not in row:
            rows.fail(row, epc, "this APOA has no EPC. Give its EPC, or delete it.")
    cells = [(row, epc, apoa) for row, epc, apoa in cells if epc in row]
    if not cells:
        return None
    first, epc, apoa = cells[0]
    has_apoas = any(apoa in row for row, _, apoa in cells)
    holds_apoas = len(cells) == 1 and isinstance(first[epc], dict)
    if has_apoas and (is_compared or holds_apoas):
        source = "the EPCs' own cell" if holds_apoas else "the step's comparisons"
        rows.warn(
            "unused-column",
            first.places[""],
            f"ignored the APOA column. The APOAs come from {source}.",
            Severity.GRAVE,
        )
    elif has_apoas:
        return _with_apoas(rows, cells)
    if len(cells) == 1:
        if apoa in first.places and not isinstance(first[epc], dict | list):
            rows.warn(
                "missing-apoa",
                first.places[apoa],
                "this EPC has no APOA, so 1 was used. Type the APOA.",
                Severity.GRAVE,
            )
        return first[epc]
    listing = PlacedList()
    for row, epc, _ in cells:
        for number in _as_list(row[epc]):
            listing.add(number, row.places[epc])
    return listing


def _with_apoas(rows: Rows, cells: list[tuple[Record, str, str]]) -> Placed:
    found = Placed()
    for row, epc, apoa in cells:
        numbers, apoas = _as_list(row[epc]), _as_list(row.get(apoa, []))
        if isinstance(row[epc], dict):
            rows.fail(row, epc, f"found {quoted(row[epc])}. Give just the EPC, beside its APOA.")
        elif len(numbers) != len(apoas):
            rows.fail(
                row,
                apoa,
                f"found {len(apoas)} APOAs for {len(numbers)} EPCs. Give one for each, in their "
                "order, with | between them.",
            )
        else:
            for number, value in zip(numbers, apoas, strict=True):
                rows.put(found, str(number), value, row, apoa)
    return found
