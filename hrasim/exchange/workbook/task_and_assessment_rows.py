"""Write the sheets that have layouts of their own: Tasks, Conditions, Judgements, Influence, Comparisons."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from hrasim.exchange.workbook.contents import (
    Cells,
    ColumnHeading,
    SheetContent,
    Unwritten,
    heading_for,
    typed_cell,
)
from hrasim.exchange.workbook.layout import SECTION_SHEETS
from hrasim.exchange.workbook.section_rows import id_heading
from hrasim.format.names import Names
from hrasim.format.paths import Route, id_of, list_at, mapping_at, tasks_in, value_at
from hrasim.format.phrases import phrase
from hrasim.format.slots import Slot
from hrasim.methods.base import Method
from hrasim.parts.tasks.keys import INHERITED_KEYS, STEP_KEYS
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.sheets.cell_kinds import cell_for
from hrasim.sheets.layouts import comparisons, conditions, task_columns
from hrasim.sheets.layouts.step_answers import TASK_COLUMNS
from hrasim.sheets.raw_rows import Verbatim
from hrasim.study.help import A_BELIEF, A_LEVEL, levels_of, step_words_for
from hrasim.study.keys import STUDY

_TASK = STUDY.at(("tasks", 0, "steps", 0))
_SELDOM_USED = ("therp_dependence", "at_least", "same_as", "activity", "source")
_EXPERT = id_heading(SECTION_SHEETS["Experts"])
_TASK_ID = ColumnHeading("task", "The id of a task.")


def _cell(value: Any, route: Route) -> str:
    """Return a value's cell. Braces are the last resort, as for a formula inside a belief."""
    text = cell_for(value, route, STUDY) or json.dumps(value, ensure_ascii=False)
    return typed_cell(text, route)


def _step_heading(slot: Slot, method: Method) -> ColumnHeading:
    """Return the heading of a task's key. Its note explains the method's codes for that key."""
    codes = method.step_choices().get(slot.name, {})
    lines = [f"{code}: {title}" for code, title in codes.items() if title]
    note = "\n".join([heading_for(slot.name, slot, method).note, *lines])
    return ColumnHeading(slot.name, note, step_words_for(slot, method))


def tasks_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    """Contexts and comparisons are left for their own sheets."""
    study = unwritten.study
    in_use = {key for fields in step_fields_in(study) for key in fields.model_fields}
    columns = [name for name in task_columns.COLUMNS if name in in_use or name not in STEP_KEYS]
    rows = []
    for route, task in tasks_in(study):
        row: Cells = {}
        if len(route) > 2:
            row["parent"] = Verbatim(value_at(study, route[:-2])["id"])
        for key, value in task.items():
            if key not in columns or value in ({}, []):
                continue
            if key == "epcs":
                is_lone = isinstance(value, list) and len(value) == 1
                row[key] = Verbatim(phrase(value) if is_lone else _cell(value, (*route, key)))
            else:
                row[key] = _cell(value, (*route, key))
        rows.append(row)
    unwritten.take(("tasks",))
    usual = [name for name in columns if name not in _SELDOM_USED]
    parent = ColumnHeading(
        "parent", "The id of the task that this is a step of. Leave it empty for a top task."
    )
    return SheetContent(
        "A row for each task and step. A task with steps needs a relation and a dependence. A step "
        "needs its method's columns, or a hep.",
        [
            parent if name == "parent" else _step_heading(_TASK.keys[name], method)
            for name in [*usual, *(name for name in _SELDOM_USED if name in columns)]
        ],
        rows,
    )


def conditions_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    rows = []
    for owner, ids in _owners_of_contexts(unwritten.study):
        if "context" not in mapping_at(unwritten.study, owner):
            continue
        for name, level in unwritten.take((*owner, "context")).items():
            row = ids | {"condition": Verbatim(name)}
            row["level"] = _cell(level, (*owner, "context", name))
            source = unwritten.take(("sources", conditions.path_of_assessment(row)))
            rows.append(row if source is None else row | {"source": Verbatim(source)})
    names = [*method.conditions, "others"] if method.conditions else []
    return SheetContent(
        "A row for each condition. It holds throughout, unless a scenario, situation or task is named.",
        [
            ColumnHeading(
                "condition",
                f"A {method.condition_noun}. The row for others covers all that nothing else assesses.",
                names,
            ),
            ColumnHeading("level", f"{A_LEVEL} It overrides the experts' Judgements."),
            id_heading(SECTION_SHEETS["Situations"]),
            _TASK_ID,
            id_heading(SECTION_SHEETS["Scenarios"]),
            heading_for("source", _TASK.keys["source"], method),
        ],
        rows,
    )


def _owners_of_contexts(study: Any) -> Iterator[tuple[Route, Cells]]:
    """Yield the route of each mapping that may have a context, and the cells that name it."""
    yield (), {}
    for route, task in tasks_in(study):
        yield route, {"task": Verbatim(id_of(task))}
    for name in mapping_at(study, ("situations",)):
        yield ("situations", name), {"situation": Verbatim(name)}
    for scenario in mapping_at(study, ("scenarios",)):
        route, ids = ("scenarios", scenario), {"scenario": Verbatim(scenario)}
        yield route, dict(ids)
        for key, column in (("tasks", "task"), ("situations", "situation")):
            for name in mapping_at(study, (*route, key)):
                yield (*route, key, name), {**ids, column: Verbatim(name)}


def _experts(study: Any) -> dict[str, Route]:
    experts = list_at(study, ("experts",))
    return {str(expert["id"]): ("experts", place) for place, expert in enumerate(experts)}


def _condition_cells(unwritten: Unwritten, route: Route, method: Method) -> Cells:
    """Take a mapping by conditions, as a cell in the column of each."""
    cells = {}
    for name, value in (unwritten.take(route) or {}).items():
        column = method.condition_names.find(name) or name
        if column not in method.conditions and name.lower() == "others":
            column = "others"
        cells[column] = _cell(value, (*route, name))
    return cells


def _condition_columns(rows: list[Cells], fixed: Iterable[str], method: Method) -> dict[str, str]:
    """Return the title of each of the method's conditions, and of any other column that rows fill."""
    titles = {name: condition.title for name, condition in method.conditions.items()}
    others = [name for row in rows for name in row if name not in titles and name not in fixed]
    return titles | dict.fromkeys(others, "The rest")


def judgements_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    rows, step_keys = [], TASK_COLUMNS[1:]
    for expert, route in _experts(unwritten.study).items():
        judgements: dict[Route, Cells] = {route: {}}
        for task in mapping_at(unwritten.study, (*route, "tasks")):
            judgements[(*route, "tasks", task)] = {"task": Verbatim(task)}
        unwritten.mark_named((*route, "tasks"))
        for judgement, ids in judgements.items():
            cells = _condition_cells(unwritten, (*judgement, "context"), method)
            if ids:
                for key in step_keys:
                    if (value := unwritten.take((*judgement, key))) is not None:
                        cells[key] = _cell(value, (*judgement, key))
            if cells:
                rows.append({"expert": Verbatim(expert), **ids, **cells})
    used = {"hep", *(name for row in rows for name in row)}
    if method.conditions:
        used.update(set(method.step_fields.model_fields).difference(INHERITED_KEYS))
    titles = _condition_columns(rows, ("expert", *TASK_COLUMNS), method)
    headings = [_EXPERT, _TASK_ID]
    for key in step_keys:
        if key in used and key not in titles:
            headings.append(_step_heading(_TASK.keys[key], method))
    for name, title in titles.items():
        note = f"{title}. {A_BELIEF} So does an empty cell, if others answered."
        headings.append(ColumnHeading(name, note, levels_of(name, method)))
    return SheetContent(
        "A row for each expert's view of the conditions, and more rows for their views of single tasks.",
        headings,
        rows,
    )


def influence_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    rows = []
    for expert, route in _experts(unwritten.study).items():
        for source in unwritten.take((*route, "influence")) or ():
            if cells := _condition_cells(unwritten, (*route, "influence", source), method):
                rows.append({"expert": Verbatim(expert), "from": Verbatim(source), **cells})
    headings = [
        _EXPERT,
        ColumnHeading("from", "The condition that acts on the others.", list(method.conditions)),
    ]
    for name, title in _condition_columns(rows, ("expert", "from"), method).items():
        headings.append(ColumnHeading(name, f"{title}. How strongly the row acts on it, from 0."))
    purpose = "For DEMATEL: how strongly each row's condition acts on each column's."
    return SheetContent(purpose, headings, rows)


def comparisons_sheet(unwritten: Unwritten, method: Method) -> SheetContent:
    """It has the study's own list of comparisons, and then those of each task."""
    found = list(unwritten.take(("comparisons",)) or ())
    for _, task in tasks_in(unwritten.study):
        found += [{"task": task["id"], **comparison} for comparison in task.get("comparisons", ())]
    experts, route = Names("expert", _experts(unwritten.study)), ("comparisons", 0)
    panel, rows = list(experts), []
    for comparison in found:
        row = {key: _cell(comparison[key], (*route, key)) for key in comparisons.PAIR_COLUMNS}
        grades = comparison["grades"]
        if isinstance(grades, list) and len(grades) == len(panel):
            grades = dict(zip(panel, grades, strict=True))
        if panel and isinstance(grades, dict):
            for name, grade in grades.items():
                row[experts.find(name) or name] = _cell(grade, (*route, "grades", name))
        else:
            row["grades"] = _cell(grades, (*route, "grades"))
        rows.append(row)
    columns = list(comparisons.PAIR_COLUMNS)
    if not panel or any("grades" in row for row in rows):
        columns.append("grades")
    note = "This expert's grade: 1 to 9, or a reciprocal such as 1/3."
    return SheetContent(
        "For AHP: how much more one EPC matters than another, with a column for each expert.",
        [heading_for(name, STUDY.at((*route, name)), method) for name in columns]
        + [ColumnHeading(name, note) for name in panel],
        rows,
    )
