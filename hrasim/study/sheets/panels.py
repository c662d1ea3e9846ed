"""Sheets of experts' answers: beliefs, surveys, influence scores and pairwise comparisons."""

import difflib
import re
from typing import Any

from hrasim import limits
from hrasim.errors import Problem, listed, quoted, unknown
from hrasim.reading.entries import Entry, Invalid, Placed, PlacedList
from hrasim.reading.names import Names, parse_text, squashed
from hrasim.reading.numbers import parse_number
from hrasim.reading.sheets import Layout, Sheet

PANEL_COLUMNS = ("expert", "weight", "cpc", "level", "belief")
INFLUENCE_COLUMNS = ("expert", "from", "to", "score")
COMPARISON_COLUMNS = ("task", "expert", "more", "less", "grade")
_MOST_COMPARED = 200
_SERIAL = re.compile(r"\d+|[ _-]\w$")
_EXPERT = dict.fromkeys(["id", "respondent", "expert id", "name"], "expert")

COMPARISONS = Layout(
    Names("column", COMPARISON_COLUMNS, {"step": "task"}), COMPARISON_COLUMNS, ["task", "expert"]
)


def panel_layout(conditions: Names) -> Layout:
    names = Names("column", [*PANEL_COLUMNS, "others", *conditions], conditions.spellings | _EXPERT)
    return Layout(
        names, ["expert"], ["expert", "cpc", "level"], (limits.EXPERTS, "experts"), "expert"
    )


def influence_layout(conditions: Names) -> Layout:
    names = Names(
        "column", [*INFLUENCE_COLUMNS, *conditions], conditions.spellings | {"cpc": "from"}
    )
    return Layout(names, ["expert", "from"], ["expert", "from", "to"])


class _Rows:
    """A sheet's rows, and a way to note what is wrong with a cell."""

    def __init__(self, entry: Entry, sheet: Sheet) -> None:
        self._entry, self._sheet = entry, sheet

    def fail(self, row: Placed, column: str, message: str) -> None:
        place = row.places.get(column) or row.places[""]
        self._entry.problems.append(Problem(place, self._entry.path, message))

    def filled(self, *columns: str) -> list[Placed]:
        """The rows that have all these cells. Each other row is a problem."""
        for row in self._sheet.rows:
            if empty := [column for column in columns if column not in row]:
                self.fail(
                    row, empty[0], f"this row has no {listed(empty, 'or')}. Fill in every row."
                )
        return [row for row in self._sheet.rows if all(column in row for column in columns)]

    def put(self, mapping: Placed, key: str, value: Any, row: Placed, column: str) -> None:
        if key in mapping:
            self.fail(row, column, f"this repeats {mapping.places[key]}. Keep one.")
        mapping.put(key, value, row.places[column])

    def name(self, names: Names, row: Placed, column: str) -> str | None:
        try:
            return names.parse(row[column])
        except Invalid as fault:
            self.fail(row, column, str(fault))
            return None


def _child(mapping: Placed, key: str, row: Placed) -> Placed:
    if key not in mapping:
        mapping.put(key, Placed(), row.places[""])
    return mapping[key]


def panel(entry: Entry, sheet: Sheet, conditions: Names) -> PlacedList:
    """From a row for each belief, or from a survey, which has a row for each expert."""
    rows = _Rows(entry, sheet)
    is_survey = not {"cpc", "level", "belief"} & set(sheet.columns)
    cpcs = Names("CPC", [*conditions, "others"], conditions.spellings)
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
            rows.put(_child(experts[name], "context", row), column, row[column], row, column)
        if not is_survey and (cpc := rows.name(cpcs, row, "cpc")):
            _note_belief(
                rows, _child(experts[name], "context", row), cpc, row, "belief" in sheet.columns
            )

    if not is_survey:
        _refuse_lookalikes(rows, experts)
    listing = PlacedList()
    weighted = any("weight" in expert for expert in experts.values())
    for expert in experts.values():
        if weighted and "weight" not in expert:
            rows.fail(
                expert, "id", "other experts have a weight, and this one has none. Give it one."
            )
        listing.add(expert, expert.places["id"])
    return listing


def _refuse_lookalikes(rows: _Rows, experts: dict[str, Placed]) -> None:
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


def _note_weight(rows: _Rows, expert: Placed, row: Placed) -> None:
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


def _note_belief(rows: _Rows, context: Placed, cpc: str, row: Placed, has_beliefs: bool) -> None:
    whole = cpc == "others" or squashed(row["level"]) == "unknown" or not has_beliefs
    if whole or not isinstance(context.get(cpc, {}), dict):
        rows.put(context, cpc, row["level"], row, "level")
    elif "belief" not in row:
        rows.fail(row, "belief", "this level has no belief. Give one from 0 to 1.")
    else:
        rows.put(_child(context, cpc, row), row["level"], row["belief"], row, "level")


def add_influence(entry: Entry, sheet: Sheet, conditions: Names, experts: list[Any]) -> None:
    """From a row for each score, or from matrices, which have a column for each CPC."""
    rows = _Rows(entry, sheet)
    by_id = {expert["id"]: expert for expert in experts}
    is_matrix = not {"to", "score"} & set(sheet.columns)
    for row in rows.filled("expert", "from", *(() if is_matrix else ("to", "score"))):
        name, source = parse_text(row["expert"]), rows.name(conditions, row, "from")
        if name not in by_id:
            rows.fail(row, "expert", unknown("expert", name, by_id))
        elif source is not None:
            scores = _child(_child(by_id[name], "influence", row), source, row)
            for column in (column for column in row if column not in INFLUENCE_COLUMNS):
                if column != source or row[column] not in ("-", "–", "—"):
                    rows.put(scores, column, row[column], row, column)
            if not is_matrix and (target := rows.name(conditions, row, "to")):
                rows.put(scores, target, row["score"], row, "score")


def comparisons(entry: Entry, sheet: Sheet) -> PlacedList:
    """Experts may name a pair either way round. The first to name it sets its direction."""
    rows = _Rows(entry, sheet)
    found: dict[tuple[str, ...], Placed] = {}
    for row in rows.filled(*COMPARISON_COLUMNS):
        more, less = squashed(str(row["more"])), squashed(str(row["less"]))
        key, grade = (row["task"], *sorted([more, less])), row["grade"]
        if key not in found:
            found[key] = Placed()
            for column in ("task", "more", "less"):
                found[key].put(column, row[column], row.places[column])
        elif more != squashed(str(found[key]["more"])):
            grade = f"1/{grade}"
        rows.put(_child(found[key], "grades", row), parse_text(row["expert"]), grade, row, "grade")
    listing = PlacedList()
    for comparison in found.values():
        listing.add(comparison, comparison.places["grades"])
    return listing
