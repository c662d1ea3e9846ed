"""A panel as papers print it: a row for each question, and a column for each expert.

It is turned into the rows of a survey, which `panels` reads.
"""

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry
from hrasim.format.names import Names, squashed
from hrasim.notes import Severity
from hrasim.sheets.headers import NOTES, REMARKS, Header, Layout
from hrasim.sheets.layouts.rows import DASHES, Rows
from hrasim.sheets.raw_rows import Row
from hrasim.sheets.records import Record, Sheet

_EXPERT = "expert "
_QUESTION_COLUMNS = ("task", "epcs", "cpc")
_ALIASES = dict.fromkeys(["step", "event", "basic event", "be", "task id"], "task") | {
    "epc": "epcs",
    "psf": "cpc",
    "condition": "cpc",
}
_NO_EXPERTS = {
    *REMARKS,
    "description",
    *("title", "name", "no", "nr", "#", "weight", "total", "sum", "mean", "average", "median"),
    *("aggregate", "aggregated", "consensus", "apoa", "hep", "possibility", "probability"),
}


def _name_experts(header: Header, below: list[Row]) -> None:
    if not header.found:
        return
    for column, text in enumerate(header.row.cells):
        if header.names[column] is None and text.strip():
            is_an_expert = squashed(text).rstrip(".") not in _NO_EXPERTS
            header.names[column] = _EXPERT + text.strip() if is_an_expert else NOTES


LAYOUT = Layout(
    Names("column", _QUESTION_COLUMNS, _ALIASES),
    [],
    ["task", "cpc"],
    (limits.SHEET_CELLS, "rows"),
    never_summed=("task", "cpc"),
    revise=_name_experts,
)


def fits(sheet: Sheet) -> bool:
    """A sheet with a column called expert has another layout."""
    experts = _experts(sheet)
    return len(experts) > 1 and not {"expert", "respondent"} & set(map(squashed, experts))


def _experts(sheet: Sheet) -> list[str]:
    return [name.removeprefix(_EXPERT) for name in sheet.columns if name.startswith(_EXPERT)]


def as_survey(entry: Entry, sheet: Sheet, survey_columns: Names) -> Sheet:
    """A row that is called weight has the experts' weights."""
    rows, experts = Rows(entry, sheet), _experts(sheet)
    records: dict[object, Record] = {}
    for row in sheet.rows:
        column = _column_for(rows, row, survey_columns)
        if not column:
            continue
        for expert in experts:
            cell, task = _EXPERT + expert, None if column == "weight" else row.get("task")
            if cell not in row or row[cell] in DASHES:
                continue
            key = (expert, task, row.number if column == "apoa" else None)
            record = records.setdefault(key, Record())
            record.number, record.places[""] = row.number, row.places[cell]
            record.put("expert", expert, row.places[cell])
            if task is not None:
                record.put("task", task, row.places["task"])
            if column == "apoa":
                record.put("epcs", row["epcs"], row.places["epcs"])
            rows.put(record, column, row[cell], row, cell)
    text = f"each of the columns {listed(map(quoted, experts))} was read as an expert."
    rows.warn("experts-in-columns", sheet.name, text, Severity.ROUTINE)
    columns = dict.fromkeys((column for record in records.values() for column in record), 0)
    return Sheet(sheet.name, columns, list(records.values()), set(), sheet.values)


def _column_for(rows: Rows, row: Record, survey_columns: Names) -> str:
    """Return the survey's column for a row's answers. Empty, with the problem noted, if it has none."""
    labels = [squashed(str(row[name])) for name in _QUESTION_COLUMNS if name in row]
    if labels in (["weight"], ["weights"]):
        return "weight"
    if "cpc" in row:
        return rows.name(survey_columns, row, "cpc") or ""
    if not rows.has(row, "task"):
        return ""
    if "epcs" not in row:
        return "hep"
    if "apoa" not in survey_columns:
        rows.fail(row, "epcs", "the study's method has no EPCs. Use heart or sohra.")
    return "apoa"
