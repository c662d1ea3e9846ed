"""Sheets of experts' assessments: a row for each belief, or a survey."""

import difflib
import re

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.reading.entries import Entry, Invalid, Placed, PlacedList
from hrasim.reading.headers import Layout
from hrasim.reading.names import Names, parse_text, squashed
from hrasim.reading.numbers import parse_number
from hrasim.reading.sheets import Sheet
from hrasim.study.sheets.rows import Rows, child

PANEL_COLUMNS = ("expert", "weight", "cpc", "level", "belief")
_MOST_COMPARED = 200
_SERIAL = re.compile(r"\d+|[ _-]\w$")
_EXPERT = dict.fromkeys(["id", "respondent", "expert id", "name"], "expert")
_CUSTOMARY = {"expert": ("assessor", "participant", "rater", "judge", "no", "nr", "#", "number")}
_DEFAULTS = {
    "": "every answer counts for every task",
    "weight": "all experts have the same weight",
    "cpc": "a CPC that has no column comes from the study's context",
    "belief": "a level that is named alone is certain",
}


def layout(conditions: Names) -> Layout:
    names = Names("column", [*PANEL_COLUMNS, "others", *conditions], conditions.spellings | _EXPERT)
    return Layout(
        names,
        ["expert"],
        ["expert", "cpc", "level"],
        (limits.EXPERTS, "experts"),
        counted_by="expert",
        series=conditions.among("CPC", [*conditions, "others"]),
        customary=_CUSTOMARY,
        defaults=_DEFAULTS,
    )


def panel(entry: Entry, sheet: Sheet, conditions: Names) -> PlacedList:
    """From a row for each belief, or from a survey, which has a row for each expert."""
    rows = Rows(entry, sheet)
    is_survey = not {"cpc", "level", "belief"} & set(sheet.columns)
    cpcs = conditions.among("CPC", [*conditions, "others"])
    experts: dict[str, Placed] = {}
    for row in rows.filled("expert", *(() if is_survey else ("cpc", "level"))):
        name = parse_text(row["expert"])
        if name not in experts:
            experts[name] = Placed({"id": name})
            experts[name].places["id"] = row.places["expert"]
        elif is_survey:
            rows.fail(
                row,
                "expert",
                f"{quoted(name)} is also on {experts[name].places['id']}. Keep one row.",
            )
            continue
        _note_weight(rows, experts[name], row)
        for column in (column for column in row if column not in PANEL_COLUMNS):
            rows.put(child(experts[name], "context", row), column, row[column], row, column)
        if not is_survey and (cpc := rows.name(cpcs, row, "cpc")):
            _note_belief(
                rows, child(experts[name], "context", row), cpc, row, "belief" in sheet.columns
            )

    if not is_survey:
        _refuse_lookalikes(rows, experts)
    _warn_of_silent_experts(rows, experts)
    listing = PlacedList()
    weighted = any("weight" in expert for expert in experts.values())
    for expert in experts.values():
        if weighted and "weight" not in expert:
            rows.fail(
                expert, "id", "other experts have a weight, and this one has none. Give it one."
            )
        listing.add(expert, expert.places["id"])
    return listing


def _warn_of_silent_experts(rows: Rows, experts: dict[str, Placed]) -> None:
    """A heading or a short note looks just like one."""
    silent = [name for name, expert in experts.items() if "context" not in expert]
    if 0 < len(silent) < len(experts):
        rows.warn(
            experts[silent[0]].places["id"],
            f"{listed(map(quoted, silent))} gave no answers, and counted as knowing nothing. "
            "If a row is a note or a heading, and no expert, delete it.",
        )


def _refuse_lookalikes(rows: Rows, experts: dict[str, Placed]) -> None:
    """A slip in a name that is typed on many rows would quietly add an expert to the panel."""
    seen: dict[str, str] = {}
    sizes = {name: len(expert.get("context", ())) for name, expert in experts.items()}
    most = max(sizes.values(), default=0)
    whole = [name for name, size in sizes.items() if size == most][:_MOST_COMPARED]
    for number, (name, expert) in enumerate(experts.items()):
        twin = seen.setdefault(squashed(name).rstrip("."), name)
        if twin == name and 3 * sizes[name] < most and number < _MOST_COMPARED:
            # Names that differ only in their last letter or number are a series, not slips.
            others = [other for other in whole if _SERIAL.sub("", other) != _SERIAL.sub("", name)]
            [twin] = difflib.get_close_matches(name, others, n=1, cutoff=0.85) or [name]
        if twin != name:
            advice = "Spell one expert's name one way, or make two names differ more."
            rows.fail(expert, "id", f"{quoted(name)} is nearly {quoted(twin)}. {advice}")


def _note_weight(rows: Rows, expert: Placed, row: Placed) -> None:
    if "weight" not in row:
        return
    if "weight" not in expert:
        expert.put("weight", row["weight"], row.places["weight"])
        return
    try:
        same = row["weight"] == expert["weight"] or parse_number(row["weight"]) == parse_number(
            expert["weight"]
        )
    except Invalid:
        same = False
    if not same:
        rows.fail(
            row,
            "weight",
            f"this differs from {expert.places['weight']}. Give an expert one weight.",
        )


def _note_belief(rows: Rows, context: Placed, cpc: str, row: Placed, has_beliefs: bool) -> None:
    whole = cpc == "others" or squashed(row["level"]) == "unknown" or not has_beliefs
    if whole or not isinstance(context.get(cpc, {}), dict):
        rows.put(context, cpc, row["level"], row, "level")
    elif "belief" not in row:
        rows.fail(row, "belief", "this level has no belief. Give one from 0 to 1.")
    else:
        rows.put(child(context, cpc, row), row["level"], row["belief"], row, "level")
