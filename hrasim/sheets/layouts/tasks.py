"""A task sheet: a row for each task, which names its parent or has an outline number."""

import functools
import re
from collections.abc import Collection, Iterator

from hrasim import limits
from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Entry, Fields, Placed, PlacedList
from hrasim.format.names import Names, parse_text, squashed, without_point_zero
from hrasim.format.shapes import marked
from hrasim.methods.base import GivesHep, Method, OnlyIf
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import STEP_KEYS
from hrasim.parts.tasks.outline import REPEATED_EVENT, duplicate_id
from hrasim.sheets.grids import Row
from hrasim.sheets.headers import NOTES, Header, Layout
from hrasim.sheets.layouts import epcs
from hrasim.sheets.layouts.rows import DASHES, Rows
from hrasim.sheets.table_reader import Record, Sheet

_STEP_COLUMNS = tuple(key for key in STEP_KEYS if key != "comparisons")
_GATE_COLUMNS = ("relation", "dependence", "at_least")
COLUMNS = (
    "id",
    "parent",
    "title",
    *_GATE_COLUMNS,
    "therp_dependence",
    "same_as",
    "hep",
    *_STEP_COLUMNS,
    "source",
)
_ALIASES = {"failure type": "failure", "epc": "epcs", "parent id": "parent", "task id": "id"}
_ALIASES |= {"apoas": "apoa"}
_NUMBERS = ("step no", "step number", "step id", "task no", "task number", "sub-task no")
_NAMES = ("step", "sub-task", "task step", "task")
_COUNTERS = ("no", "nr", "#", "№", "number")
_CUSTOMARY = {
    "id": (*_NUMBERS, *_COUNTERS, "ref", *_NAMES),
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
_AFTER_A_NUMBER = r"(?=[.)]?(\s|$|[*†‡#'′’(\[]|[-–—:_](?!\d)))"
_OUTLINE_NUMBER = re.compile(rf"(\d\w*([.,]\w+)*|\w+(\.\w+)+){_AFTER_A_NUMBER}|\w+(?=\.?$)")
_LETTERED = re.compile(r"\((\w{1,3})\)")
_BEFORE_A_NUMBER = re.compile(r"^(\W+|(step|task)\W*(?=\d))", re.IGNORECASE)
_RUN = re.compile(r"\d+|[^\W\d_]+")


def layout(method: Method, step_fields: Collection[type[Fields]]) -> Layout:
    """`step_fields` has those of all the study's methods."""
    conditions, needed = method.condition_names, marked(method.step_fields, GivesHep)
    in_use = {key for fields in step_fields for key in fields.model_fields}
    theirs = {squashed(header) for headers in _CUSTOMARY.values() for header in headers}
    ours = [name for name in COLUMNS if name in in_use or squashed(name) not in theirs]
    columns = [*ours, "others", *conditions]
    contested = {
        key: functools.partial(mark.fits, method)
        for key, mark in marked(method.step_fields, OnlyIf).items()
    }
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
        ["id", "parent", "title", "same_as", "source"],
        (limits.TASKS, "tasks"),
        counted_by="id" if has_epcs else None,
        series=conditions.among("CPC", [*conditions, "others"]),
        customary=customary,
        repeatable=epcs.COLUMNS if has_epcs else (),
        never_summed=("relation", "same_as", *_STEP_COLUMNS),
        has_results=True,
        key_suffices=not needed,
        defaults=defaults,
        optional=[*contested, "therp_dependence", "same_as", "at_least", "source"],
        contested=contested,
        revise=_pass_over_a_counter,
    )


def _pass_over_a_counter(header: Header, below: list[Row]) -> None:
    """`No.` only counts rows if `Step` beside it has outline numbers, or steps of several rows."""
    names, texts = header.names, [squashed(text).rstrip(".:") for text in header.row.cells]
    if "id" not in header.customary or texts[names.index("id")] not in map(squashed, _COUNTERS):
        return
    counter = names.index("id")
    rows = [row for row in below if row[counter].strip()[:1].isdigit()]
    counts = {without_point_zero(row[counter].strip().rstrip(".")) for row in rows}
    if len(counts) < len(rows) or not all(map(str.isdigit, counts)):
        return
    parents = {row[k].strip() for k, name in enumerate(names) if name == "parent" for row in rows}
    for column in (texts.index(t) for t in map(squashed, ("ref", *_NAMES)) if t in texts):
        is_free = names[column] is None or (
            names[column] == "title" and "title" in header.customary
        )
        ids = _step_ids(rows, column, names) if is_free else []
        if not ids or not parents <= {"", *ids}:
            continue
        is_numbered = all(name[0].isdigit() for name in ids)
        if len(ids) < len(rows) or (is_numbered and any(len(_parts(name)) > 1 for name in ids)):
            names[counter], names[column] = NOTES, "id"
            if not is_numbered:
                header.row.remarks.setdefault(column, []).append(
                    f"rows with the same {quoted(header.row[column])} were read as one step, with "
                    f"several EPCs. If each is a step, map {quoted(header.row[counter])} to id "
                    "under columns."
                )
            return


def _step_ids(rows: list[Row], column: int, names: list[str | None]) -> list[str]:
    """The steps that a column names, or none if it does not tell them apart."""
    kinds = {k: name.partition(" ")[0] for k, name in enumerate(names) if name}
    listing = [k for k, kind in kinds.items() if kind == "epcs"]
    others = [k for k, kind in kinds.items() if kind not in ("id", NOTES, *epcs.COLUMNS)]
    firsts: dict[str, Row] = {}
    for row in rows:
        name, last = row[column].strip(), next(reversed(firsts), None)
        if name and name not in firsts:
            firsts[name] = row
        elif (
            last is None
            or name not in ("", last)
            or all(row[k] in ("", firsts[last][k]) for k in listing)
            or any(row[k] not in ("", firsts[last][k]) for k in others)
        ):
            return []
    return list(firsts)


def trees(entry: Entry, sheet: Sheet, method: Method, compared: Collection[str]) -> PlacedList:
    """Rows may come in any order. Steps keep the order of their rows."""
    cells = Rows(entry, sheet)
    fail = cells.fail
    has_epcs = "epcs" in method.step_fields.model_fields
    _drop_dashes(sheet)
    rows: dict[str, Record] = {}
    for row in epcs.gather(cells, sheet, compared) if has_epcs else sheet.rows:
        name = parse_text(row["id"]) if "id" in row else None
        if "same_as" in row and "parent" in row and name in (None, parse_text(row["same_as"])):
            row.pop("id", None)
            rows[row.places[""]] = row  # It needs no id of its own.
        elif name is None:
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
    parents = (
        _named_parents(cells, rows) if "parent" in sheet.columns else _outline_parents(cells, rows)
    )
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


def _drop_dashes(sheet: Sheet) -> None:
    """A dash marks a cell that does not apply. For a CPC it could mean unknown, or as above."""
    ids = {row.get("id") for row in sheet.rows}
    columns = {"parent", *_GATE_COLUMNS, "therp_dependence", "same_as", "hep", *_STEP_COLUMNS} - {
        "epcs"
    }
    for row in sheet.rows:
        for column in columns.intersection(row):
            if row[column] in DASHES and not (column == "parent" and row[column] in ids):
                del row[column]


def _named_parents(cells: Rows, rows: dict[str, Record]) -> dict[str, str]:
    parents = {name: parse_text(row["parent"]) for name, row in rows.items() if "parent" in row}
    for name, parent in parents.items():
        if parent not in rows and without_point_zero(parent) in rows:
            parents[name] = without_point_zero(parent)
    branches = {_parts(name): name for name in parents.values()}
    for name in (name for name in rows if name not in parents):
        if (
            (above := _parts(name)[:-1])
            and branches.get(above, name) != name
            and _parts(name)[-1] != "0"
        ):
            cells.warn(
                "outline-mismatch",
                rows[name].places["id"],
                f"{quoted(name)} is numbered like a step of {quoted(branches[above])}, but has no "
                "parent, so it is a task of its own. Fill in its parent, or renumber it.",
            )
    return parents


def _outline_parents(cells: Rows, rows: dict[str, Record]) -> dict[str, str]:
    """1.2.3 is a step of 1.2, and 1 is a step of 0, if that row has a relation."""
    by_number = _by_outline_number(rows)
    numbers = {name: number for number, name in by_number.items()}
    numbers |= {name: _parts(name) for name in rows if name not in numbers}
    has_trees = any("relation" in row for row in rows.values())
    parents, unexplained = {}, dict(rows)
    for name, number in numbers.items():
        sizes = reversed(range(min(len(number), limits.TREE_DEPTH + 1)))
        above = next((by_number[number[:k]] for k in sizes if number[:k] in by_number), None)
        if above is None or (not numbers[above] and not number[0].isdigit()):
            continue
        is_leaf = any(column in rows[above] for column in ("hep", *_STEP_COLUMNS))
        if "relation" in rows[above]:
            parents[name] = above
        elif numbers[above] and (has_trees or not is_leaf):
            del unexplained[name]
            cells.warn(
                "outline-mismatch",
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
    _warn_of_strays(cells, unexplained, parents, {numbers[name]: name for name in branches})
    return parents


def _warn_of_strays(
    cells: Rows,
    rows: dict[str, Record],
    parents: dict[str, str],
    branches: dict[tuple[str, ...], str],
) -> None:
    """An id such as 1-2 or 1a starts with the number of a task that it is not a step of."""
    for name, row in rows.items() if branches else ():
        runs = tuple(_RUN.findall(_BEFORE_A_NUMBER.sub("", name)))[: limits.TREE_DEPTH]
        starts = (
            runs[:size]
            for size in range(len(runs), -1, -1)
            if size or (runs[:1] and runs[0].isdigit())
        )
        branch = next((branches[s] for s in starts if branches.get(s, name) != name), None)
        if branch is None or branch in _ancestors(name, parents):
            continue
        if name not in _ancestors(branch, parents):
            cells.warn(
                "outline-mismatch",
                row.places["id"],
                f"{quoted(name)} is numbered like a step of {quoted(branch)}, but was not read as "
                "one. Number it as 1.2 is under 1, or name each parent in a column called parent.",
            )


def _ancestors(name: str, parents: dict[str, str]) -> Iterator[str]:
    while name in parents:
        name = parents[name]
        yield name


def _parts(name: str) -> tuple[str, ...]:
    """A spreadsheet with decimal commas writes 1.2 as 1,2. 1.2(a) is under 1.2."""
    number = _OUTLINE_NUMBER.match(name)
    if number is None:
        return ()
    letter = _LETTERED.match(name, number.end())
    return (*re.split("[.,]", number[0]), *(letter.groups() if letter else ()))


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
        if column != "parent" and not (column == "source" and "same_as" in row):
            (task if column in COLUMNS else context).put(column, value, row.places[column])
    if context:
        task.put("context", context, row.places[""])
    return task
