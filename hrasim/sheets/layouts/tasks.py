"""Build the task trees from a sheet that has a row for each task."""

from collections.abc import Collection

from hrasim import limits
from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Entry, Placed, PlacedList
from hrasim.format.names import parse_text
from hrasim.methods.base import Method
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import LEAF_KEYS
from hrasim.parts.tasks.outline import REPEATED_EVENT, duplicate_id
from hrasim.sheets.layouts import epcs
from hrasim.sheets.layouts.rows import DASHES, Rows
from hrasim.sheets.layouts.task_columns import COLUMNS, GATE_COLUMNS, STEP_COLUMNS
from hrasim.sheets.layouts.task_parents import named_parents, outline_parents
from hrasim.sheets.records import Record, Sheet

_MOST_SUGGESTIONS = 50


def trees(entry: Entry, sheet: Sheet, method: Method, compared: Collection[str]) -> PlacedList:
    """Return the top tasks. Rows may come in any order, and steps keep the order of their rows."""
    cells = Rows(entry, sheet)
    _drop_dashes(sheet)
    records = sheet.rows
    if "epcs" in method.step_fields.model_fields:
        records = epcs.gather(cells, sheet, compared)
    rows = _rows_by_id(cells, records)
    find_parents = named_parents if "parent" in sheet.columns else outline_parents
    parents = find_parents(cells, rows)
    for name, parent in parents.items():
        if parent not in rows:
            may_suggest = len(entry.problems) < _MOST_SUGGESTIONS
            advice = unknown("parent", parent, rows) if may_suggest else "unknown parent."
            cells.fail(rows[name], "parent", f"{advice} A parent needs a row of its own.")
    branches = set(parents.values())
    for name, row in rows.items():
        _drop_what_cannot_apply(cells, row, name in branches, sheet.customary)
    return _nested(cells, rows, parents)


def _rows_by_id(cells: Rows, records: list[Record]) -> dict[str, Record]:
    """Key the rows by their ids. A step that is met again needs none, and goes by its place."""
    rows: dict[str, Record] = {}
    for row in records:
        name = parse_text(row["id"]) if "id" in row else None
        if "same_as" in row and "parent" in row and name in (None, parse_text(row["same_as"])):
            row.pop("id", None)
            rows[row.places[""]] = row
        elif name is None:
            cells.fail(row, "id", "this row has no id. Give it one, or delete the row.")
        elif name in rows:
            advice = REPEATED_EVENT
            if "epcs" in row:
                advice = (
                    f"Rows of one step must be neighbours, and differ only in their EPC. {advice}"
                )
            cells.fail(row, "id", duplicate_id(name, rows[name].places["id"], advice))
        else:
            rows[name] = row
    return rows


def _nested(cells: Rows, rows: dict[str, Record], parents: dict[str, str]) -> PlacedList:
    """Put each task among its parent's steps, and return those that have no parent."""
    tasks = {name: _task(row) for name, row in rows.items()}
    roots = PlacedList()
    depths: dict[str, int] = {}
    for name, row in rows.items():
        _measure_depth(cells, name, rows, parents, depths)
        if depths[name] > limits.TREE_DEPTH:
            message = f"the tree passes the limit of {limits.TREE_DEPTH} deep. Flatten it."
            cells.fail(row, "parent", message)
            break
        owner = tasks.get(parents.get(name, ""))
        siblings = roots if owner is None else owner.setdefault("steps", PlacedList())
        siblings.add(tasks[name], row.places[""])
    return roots


def _measure_depth(
    cells: Rows, name: str, rows: dict[str, Record], parents: dict[str, str], depths: dict[str, int]
) -> None:
    """Add a task and its ancestors to `depths`. A loop is a problem, and all in or under it get 0."""
    chain, top = {name: None}, name
    while top not in depths and parents.get(top) in rows:
        if parents[top] in chain:
            loop = list(chain)[list(chain).index(parents[top]) :]
            message = f"the parents of {listed(map(quoted, loop))} form a loop. Break it."
            cells.fail(rows[top], "parent", message)
            depths[top] = 0
            break
        top = parents[top]
        chain[top] = None
    top_depth = depths.get(top, 1)
    for below, link in enumerate(reversed(chain)):
        depths[link] = top_depth + below if top_depth else 0


def _drop_dashes(sheet: Sheet) -> None:
    """Empty the cells that hold a dash, but for a CPC's, where it could mean unknown or as above."""
    ids = {row.get("id") for row in sheet.rows}
    columns = {"parent", *GATE_COLUMNS, "therp_dependence", "same_as", "hep", *STEP_COLUMNS}
    columns.discard("epcs")
    for row in sheet.rows:
        for column in columns.intersection(row):
            if row[column] in DASHES and not (column == "parent" and row[column] in ids):
                del row[column]


def _drop_what_cannot_apply(cells: Rows, row: Record, is_branch: bool, customary: set[str]) -> None:
    """Drop the cells that do not suit a branch or a leaf, if merged or under an analyst's header."""
    inapplicable = ("hep", *LEAF_KEYS) if is_branch else GATE_COLUMNS
    for column in row.from_above.intersection(inapplicable):
        row.pop(column, None)
    if is_branch or "hep" in row:
        for column in customary.intersection(STEP_COLUMNS, row):
            source = "its steps" if is_branch else "the column hep"
            cells.warn(
                "unused-cell",
                row.places[column],
                f"ignored, since this task's HEP comes from {source}.",
                Severity.GRAVE,
            )
            del row[column]


def _task(row: Placed) -> Placed:
    task, context = Placed(), Placed()
    task.places |= row.places  # so that a missing value is pointed at its empty cell
    for column, value in row.items():
        if column == "parent" or (column == "source" and "same_as" in row):
            continue
        if column in COLUMNS:
            task.put(column, value, row.places[column])
        else:
            context.put(column, value, row.places[column])
    if context:
        task.put("context", context, row.places[""])
    return task
