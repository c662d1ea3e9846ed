"""A task sheet: a row for each task, which names its parent."""

from hrasim import limits
from hrasim.errors import Problem, listed, quoted, unknown
from hrasim.reading.entries import Entry, Placed, PlacedList
from hrasim.reading.names import Names, parse_text
from hrasim.reading.sheets import Layout, Sheet
from hrasim.study.tasks import STEP_KEYS, duplicate_id

COLUMNS = (
    "id",
    "parent",
    "title",
    "relation",
    "dependence",
    "hep",
    *(k for k in STEP_KEYS if k != "comparisons"),
)
_ALIASES = {"failure type": "failure", "epc": "epcs", "parent id": "parent", "task id": "id"}


def layout(conditions: Names) -> Layout:
    names = Names("column", [*COLUMNS, "others", *conditions], conditions.spellings | _ALIASES)
    return Layout(names, ["id"], ["id", "parent", "title"], (limits.TASKS, "tasks"))


def trees(entry: Entry, sheet: Sheet) -> PlacedList:
    """Rows may come in any order. Steps keep the order of their rows."""

    def fail(row: Placed, column: str, message: str) -> None:
        entry.problems.append(Problem(row.places[column], entry.path, message))

    rows: dict[str, Placed] = {}
    for row in sheet.rows:
        name = parse_text(row["id"]) if "id" in row else None
        if name is None:
            fail(row, "id", "this row has no id. Give it one, or delete the row.")
        elif name in rows:
            fail(row, "id", duplicate_id(name, rows[name].places["id"]))
        else:
            rows[name] = row
    parents = {name: parse_text(row["parent"]) for name, row in rows.items() if "parent" in row}
    for name, parent in parents.items():
        if parent not in rows:
            advice = (
                unknown("parent", parent, rows) if len(entry.problems) < 50 else "unknown parent."
            )
            fail(rows[name], "parent", f"{advice} A parent needs a row of its own.")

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


def _task(row: Placed) -> Placed:
    task, context = Placed(), Placed()
    task.places |= row.places  # so that a missing value is pointed at its empty cell
    for column, value in row.items():
        if column != "parent":
            (task if column in COLUMNS else context).put(column, value, row.places[column])
    if context:
        task.put("context", context, row.places[""])
    return task
