"""A sheet with a row for each assessment of a condition, and the scenario, situation or task it is for."""

from hrasim.format.names import Names
from hrasim.format.paths import Route, id_of, tasks_in
from hrasim.model.scenario import BASELINE
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.builder import StudyBuilder
from hrasim.sheets.layouts.things import column_names
from hrasim.sheets.records import Record, Sheet

COLUMNS = ("condition", "level", "situation", "task", "scenario", "source")
LAYOUT = Layout(
    column_names(list(COLUMNS), ["condition"]),
    ["condition"],
    [column for column in COLUMNS if column != "level"],
    never_summed=["condition"],
)
_KEYS = {"scenario": "scenarios", "situation": "situations", "task": "tasks"}
"""The key that each column's ids stand under, outermost first."""


def path_of_assessment(row: dict[str, str]) -> str:
    """Return the path under which the study's `sources` has a row's source."""
    owners = [f"{key}/{row[column]}" for column, key in _KEYS.items() if column in row]
    return "/".join([*owners, "context", row["condition"]])


def add_conditions(builder: StudyBuilder, sheet: Sheet) -> None:
    tasks = {name: route for route, task in tasks_in(builder.study.value) if (name := id_of(task))}
    task_names = Names("task", tasks)
    for row in sheet.rows:
        owner = _owner(builder, row, tasks, task_names)
        if owner is None or not builder.has(row, "condition") or not builder.has(row, "level"):
            continue
        builder.put((*owner, "context", row["condition"]), row["level"], row.places["level"])
        if "source" in row:
            builder.put(("sources", path_of_assessment(row)), row["source"], row.places["source"])


def _owner(
    builder: StudyBuilder, row: Record, tasks: dict[str, Route], task_names: Names
) -> Route | None:
    """Return the route of the mapping whose context a row fills, or None once the problem is noted."""
    route: Route = ()
    for column, key in _KEYS.items():
        if column not in row or (column == "scenario" and row[column] == BASELINE):
            continue
        if not route and column == "task":
            task = builder.find(row, column, task_names, "Tasks")
            return None if task is None else tasks[task]
        name = row[column]
        if not route and (sheet := builder.listed_in.get((key,))):
            name = builder.find(row, column, Names(column, builder.ids_at((key,))), sheet)
            if name is None:
                return None
        route = (*route, key, name)
    return route
