"""Sheets of experts' assessments: a row for each belief, or a survey."""

import difflib
import re

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.names import Names, parse_text, squashed
from hrasim.format.numbers import parse_number
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import JUDGED_KEYS
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.rows import Rows, child
from hrasim.sheets.table_reader import Sheet

PANEL_COLUMNS = ("expert", "weight", "cpc", "level", "belief")
TASK_COLUMNS = ("task", "hep", *JUDGED_KEYS)
_MOST_COMPARED = 200
_SERIAL = re.compile(r"\d+|[ _-]\w$")
_ALIASES = dict.fromkeys(["id", "respondent", "expert id", "name"], "expert")
_ALIASES |= {"failure type": "failure", "task id": "task"}
_CUSTOMARY = {
    "expert": ("assessor", "participant", "rater", "judge", "no", "nr", "#", "number"),
    "task": ("step", "step id", "step no", "task no", "sub-task", "accident"),
    "failure": ("error mode", "failure mode", "error type"),
    "generic_task": ("gtt", "generic task type"),
}
_DEFAULTS = {
    "task": "every answer counts for every task",
    "weight": "all experts have the same weight",
    "cpc": "a CPC that has no column comes from the study's context",
    "belief": "a level that is named alone is certain",
}


def _task_columns(conditions: Names) -> list[str]:
    """A condition of the user's own may have one of these names."""
    return [name for name in TASK_COLUMNS if conditions.find(name) is None]


def layout(conditions: Names) -> Layout:
    own = _task_columns(conditions)
    columns = [*PANEL_COLUMNS, *own, "others", *conditions]
    return Layout(
        Names("column", columns, conditions.spellings | _ALIASES),
        ["expert"],
        ["expert", "cpc", "level", *own[:1]],
        (limits.EXPERTS, "experts"),
        counted_by="expert",
        series=conditions.among("CPC", [*conditions, "others"]),
        customary={
            name: headers for name, headers in _CUSTOMARY.items() if name in ("expert", *own)
        },
        defaults=_DEFAULTS,
        optional=own,
    )


def panel(entry: Entry, sheet: Sheet, conditions: Names, tasks: Names) -> PlacedList:
    """From a row for each belief, or from a survey, which has a row for each expert and task."""
    rows, of_tasks = Rows(entry, sheet), _task_columns(conditions)
    _skip_columns_of_no_task(rows, sheet, of_tasks, tasks)
    is_survey = not {"cpc", "level", "belief"} & set(sheet.columns)
    cpcs = conditions.among("CPC", [*conditions, "others"])
    experts: dict[str, Placed] = {}
    seen: dict[tuple[str, str | None], str] = {}
    for row in rows.filled("expert"):
        name, keys = parse_text(row["expert"]), [key for key in of_tasks[1:] if key in row]
        has_task = "task" in of_tasks and "task" in row
        task = rows.name(tasks, row, "task") if has_task else None
        is_belief = not is_survey and (not keys or "cpc" in row or "level" in row)
        if not rows.has(row, *(["cpc", "level"] * is_belief), *(["task"] * bool(keys))) or (
            has_task and not task
        ):
            continue
        if is_survey and (name, task) in seen:
            what = quoted(name) + (f" with the task {quoted(task)}" if task else "")
            rows.fail(row, "expert", f"{what} is also on {seen[name, task]}. Keep one row.")
            continue
        seen[name, task] = row.places["expert"]
        if name not in experts:
            experts[name] = Placed({"id": name})
            experts[name].places["id"] = row.places["expert"]
        _note_weight(rows, experts[name], row)
        answers = [column for column in row if column not in (*PANEL_COLUMNS, *of_tasks)]
        if not (answers or keys or is_belief):
            continue
        judged = child(child(experts[name], "tasks", row), task, row) if task else experts[name]
        for column in answers:
            rows.put(child(judged, "context", row), column, row[column], row, column)
        for key in keys:
            _note_step_key(rows, judged, key, row, is_belief)
        if is_belief and (cpc := rows.name(cpcs, row, "cpc")):
            _note_belief(rows, child(judged, "context", row), cpc, row, "belief" in sheet.columns)
    if is_survey:
        _warn_of_twins(rows, experts)
    else:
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


def _skip_columns_of_no_task(rows: Rows, sheet: Sheet, columns: list[str], tasks: Names) -> None:
    """A column called task may hold something else, such as a respondent's job."""
    named = {(row.get("expert"), row["task"]) for row in sheet.rows if "task" in row}
    one_each = len(named) == len({expert for expert, _ in named})
    if "task" in columns and (not one_each or any(tasks.find(task) for _, task in named)):
        return
    for column in columns:
        if filled := [row for row in sheet.rows if column in row]:
            rows.warn(
                "unused-column",
                filled[0].places[column],
                f"ignored the column {column}, since no row names a task of the study. Every answer "
                f"counts for every task. Write ids such as {listed(list(tasks)[:2], 'or')} under task.",
                Severity.GRAVE,
            )
        for row in filled:
            del row[column]


def _note_step_key(rows: Rows, judged: Placed, key: str, row: Placed, is_of_a_cpc: bool) -> None:
    """It may be repeated on each of a task's rows, or have a row for each part of a belief."""
    if (
        key != "hep"
        and "belief" in row
        and not is_of_a_cpc
        and isinstance(judged.get(key, {}), dict)
    ):
        rows.put(child(judged, key, row), str(row[key]), row["belief"], row, key)
    elif judged.get(key) != row[key]:
        rows.put(judged, key, row[key], row, key)


def _count(judged: Placed) -> int:
    """Of an expert's answers."""
    own = len(judged.get("context", ())) + len(judged.keys() & TASK_COLUMNS)
    return own + sum(map(_count, judged.get("tasks", {}).values()))


def _warn_of_silent_experts(rows: Rows, experts: dict[str, Placed]) -> None:
    """A heading or a short note looks just like one."""
    silent = [name for name, expert in experts.items() if not _count(expert)]
    if 0 < len(silent) < len(experts):
        rows.warn(
            "absent-expert",
            experts[silent[0]].places["id"],
            f"{listed(map(quoted, silent))} gave no answers, and counted as knowing nothing. "
            "If a row is a note or a heading, and no expert, delete it.",
            Severity.GRAVE,
        )


def _warn_of_twins(rows: Rows, experts: dict[str, Placed]) -> None:
    seen: dict[str, str] = {}
    for name, expert in experts.items():
        if (twin := seen.setdefault(squashed(name), name)) != name:
            rows.warn(
                "expert-spelt-twice",
                expert.places["id"],
                f"{quoted(name)} and {quoted(twin)} counted as two experts. If they are one, "
                "spell the name one way.",
                Severity.GRAVE,
            )


def _refuse_lookalikes(rows: Rows, experts: dict[str, Placed]) -> None:
    """A slip in a name that is typed on many rows would quietly add an expert to the panel."""
    seen: dict[str, str] = {}
    sizes = {name: _count(expert) for name, expert in experts.items()}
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
