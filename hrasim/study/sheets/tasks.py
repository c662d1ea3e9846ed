"""A task sheet: a row for each task, which names its parent or has an outline number."""

import re
from collections.abc import Collection

from hrasim import limits
from hrasim.errors import listed, quoted, unknown
from hrasim.methods.base import Method
from hrasim.reading.entries import Entry, Placed, PlacedList
from hrasim.reading.headers import Layout
from hrasim.reading.names import Names, parse_text, without_point_zero
from hrasim.reading.sheets import Record, Sheet
from hrasim.study.sheets import epcs
from hrasim.study.sheets.rows import Rows
from hrasim.study.tasks import REPEATED_EVENT, STEP_KEYS, duplicate_id

_STEP_COLUMNS = tuple(key for key in STEP_KEYS if key != "comparisons")
_GATE_COLUMNS = ("relation", "dependence")
COLUMNS = ("id", "parent", "title", *_GATE_COLUMNS, "hep", *_STEP_COLUMNS)
_ALIASES = {"failure type": "failure", "epc": "epcs", "parent id": "parent", "task id": "id"}
_ALIASES |= {"apoas": "apoa"}
_NUMBERS = ("step no", "step number", "step id", "task no", "task number", "sub-task no")
_NAMES = ("step", "sub-task", "task step", "task")
_CUSTOMARY = {
    "id": (*_NUMBERS, "no", "nr", "#", "№", "number", "ref", *_NAMES),
    "title": ("description", "task description", "step description", "activity", "name", *_NAMES),
    "failure": ("error mode", "failure mode", "error type", "cognitive failure type", "cff"),
    "generic_task": ("gtt", "generic task type", "task type"),
    "epcs": (
        "m-epc",
        "m-epcs",
        "nominated m-epc",
        "error-producing condition",
        "error-producing conditions",
    ),
}
_APOA_HEADERS = ("assessed proportion of affect", "assessed proportion of effect", "proportion")
_OUTLINE_NUMBER = re.compile(r"\d\w*([.,]\w+)*(?=[.)]?(\s|$))|\w+(\.\w+)*(?=\.?$)")


def layout(method: Method) -> Layout:
    conditions, needed = method.condition_names, method.needed_step_keys
    columns = [*COLUMNS, "others", *conditions]
    customary = {c: h for c, h in _CUSTOMARY.items() if c in needed or c not in _STEP_COLUMNS}
    defaults = {}
    if method.conditions:
        defaults[""] = "a CPC that has no column comes from the context around the task"
    has_epcs = "epcs" in needed
    if has_epcs:
        columns.append("apoa")
        customary["apoa"] = _APOA_HEADERS
        defaults[""] = "multipliers and nominal values come from the method"
        defaults["epcs"] = "no step has an EPC"
        defaults["apoa"] = (
            "an EPC that is alone in its step, and is given no APOA, has an APOA of 1"
        )
    return Layout(
        Names("column", columns, conditions.spellings | _ALIASES),
        ["id"],
        ["id", "parent", "title"],
        (limits.TASKS, "tasks"),
        counted_by="id" if has_epcs else None,
        series=conditions.among("CPC", [*conditions, "others"]),
        customary=customary,
        repeatable=epcs.COLUMNS if has_epcs else (),
        never_summed=("parent", "relation", *_STEP_COLUMNS),
        has_results=True,
        key_suffices=not needed,
        defaults=defaults,
    )


def trees(entry: Entry, sheet: Sheet, method: Method, compared: Collection[str]) -> PlacedList:
    """Rows may come in any order. Steps keep the order of their rows."""
    cells = Rows(entry, sheet)
    fail = cells.fail
    has_epcs = "epcs" in method.needed_step_keys
    rows: dict[str, Record] = {}
    for row in epcs.gather(cells, sheet, compared) if has_epcs else sheet.rows:
        name = parse_text(row["id"]) if "id" in row else None
        if name is None:
            fail(row, "id", "this row has no id. Give it one, or delete the row.")
        elif name in rows:
            advice = REPEATED_EVENT
            if "epcs" in row:
                advice = (
                    f"Rows of one step must be neighbours, and differ only in their EPC. {advice}"
                )
            fail(row, "id", duplicate_id(name, rows[name].places["id"], advice))
        else:
            rows[name] = row
    parents = _named_parents(rows) if "parent" in sheet.columns else _outline_parents(cells, rows)
    for name, parent in parents.items():
        if parent not in rows:
            advice = (
                unknown("parent", parent, rows) if len(entry.problems) < 50 else "unknown parent."
            )
            fail(rows[name], "parent", f"{advice} A parent needs a row of its own.")

    branches = set(parents.values())
    for name, row in rows.items():
        _drop_what_cannot_apply(cells, row, name in branches, sheet.customary)
    tasks = {name: _task(row) for name, row in rows.items()}
    roots = PlacedList()
    placed: dict[str, int] = {}  # the depth of each task, or 0 in and under a loop
    for name, row in rows.items():
        chain = {name: None}
        while (last := next(reversed(chain))) not in placed and parents.get(last) in rows:
            if parents[last] in chain:
                loop = list(chain)[list(chain).index(parents[last]) :]
                fail(
                    rows[last],
                    "parent",
                    f"the parents of {listed(map(quoted, loop))} form a loop. Break it.",
                )
                placed |= dict.fromkeys(chain, 0)
                break
            chain[parents[last]] = None
        base = placed.get(last, 1)
        placed |= {link: base and base + k for k, link in enumerate(reversed(chain))}
        if placed[name] > limits.TREE_DEPTH:
            fail(
                row, "parent", f"the tree passes the limit of {limits.TREE_DEPTH} deep. Flatten it."
            )
            break
        owner = tasks.get(parents.get(name, ""))
        siblings = roots if owner is None else owner.setdefault("steps", PlacedList())
        siblings.add(tasks[name], row.places[""])
    return roots


def _named_parents(rows: dict[str, Record]) -> dict[str, str]:
    parents = {name: parse_text(row["parent"]) for name, row in rows.items() if "parent" in row}
    for name, parent in parents.items():
        if parent not in rows and without_point_zero(parent) in rows:
            parents[name] = without_point_zero(parent)
    return parents


def _outline_parents(cells: Rows, rows: dict[str, Record]) -> dict[str, str]:
    """1.2.3 is a step of 1.2, and 1 is a step of 0, if that row has a relation."""
    by_number = _by_outline_number(rows)
    numbers = {name: number for number, name in by_number.items()}
    numbers |= {name: _parts(name) for name in rows if name not in numbers}
    has_trees = any("relation" in row for row in rows.values())
    parents = {}
    for name, number in numbers.items():
        sizes = reversed(range(min(len(number), limits.TREE_DEPTH + 1)))
        above = next((by_number[number[:k]] for k in sizes if number[:k] in by_number), None)
        if above is None or (not numbers[above] and not number[0].isdigit()):
            continue
        is_leaf = any(column in rows[above] for column in ("hep", *_STEP_COLUMNS))
        if "relation" in rows[above]:
            parents[name] = above
        elif numbers[above] and (has_trees or not is_leaf):
            cells.warn(
                rows[above].places[""],
                f"{quoted(above)} has no relation, so the rows that are numbered under it were "
                "read as tasks of their own. To make them its steps, give it a relation.",
            )
    branches = set(parents.values())
    for name in (n for n, row in rows.items() if n not in branches and "relation" in row):
        if "relation" not in rows[name].from_above:
            cells.fail(
                rows[name],
                "relation",
                f"{quoted(name)} has a relation, but no steps. Number its steps under it, as 1.1 "
                "and 1.2 are under 1, or name it in a column called parent.",
            )
    return parents


def _parts(name: str) -> tuple[str, ...]:
    """A spreadsheet with decimal commas writes 1.2 as 1,2."""
    number = _OUTLINE_NUMBER.match(name)
    return tuple(re.split("[.,]", number[0])) if number else ()


def _by_outline_number(names: Collection[str]) -> dict[tuple[str, ...], str]:
    """1.0 stands for 1 if no other row does, and 0 stands above all others."""
    found: dict[tuple[str, ...], str] = {}
    for name in sorted(filter(_parts, names), key=lambda name: len(_parts(name))):
        number = _parts(name)
        while number and not number[-1].strip("0") and number[:-1] not in found:
            number = number[:-1]
        found.setdefault(number, name)
    return found


def _drop_what_cannot_apply(cells: Rows, row: Record, is_branch: bool, customary: set[str]) -> None:
    """A merged cell may cover a task and its steps, and an analyst's column may describe any row."""
    for column in row.from_above.intersection(
        ("hep", *_STEP_COLUMNS) if is_branch else _GATE_COLUMNS
    ):
        row.pop(column, None)
    if is_branch or "hep" in row:
        for column in customary.intersection(_STEP_COLUMNS, row):
            source = "its steps" if is_branch else "the column hep"
            cells.warn(row.places[column], f"ignored, since this task's HEP comes from {source}.")
            del row[column]


def _task(row: Placed) -> Placed:
    task, context = Placed(), Placed()
    task.places |= row.places  # so that a missing value is pointed at its empty cell
    for column, value in row.items():
        if column != "parent":
            (task if column in COLUMNS else context).put(column, value, row.places[column])
    if context:
        task.put("context", context, row.places[""])
    return task
