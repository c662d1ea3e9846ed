"""Sheets of experts' assessments: a row for each belief, or a survey.

A survey has a row for each expert and task, and a column for each CPC. A workbook's sheet
Judgements is a survey whose experts and weights are in another sheet. Either may also hold what
experts say of single tasks: see `step_answers`.
"""

from collections.abc import Sequence

from hrasim import limits
from hrasim.errors import listed, quoted
from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.names import Names, parse_text, squashed
from hrasim.format.numbers import parse_number
from hrasim.notes import Severity
from hrasim.parts.tasks.keys import INHERITED_KEYS
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts import experts
from hrasim.sheets.layouts.column_aliases import CUSTOMARY, KEY_ALIASES
from hrasim.sheets.layouts.experts import EXPERT_ALIASES, Roster
from hrasim.sheets.layouts.rows import Rows, child
from hrasim.sheets.layouts.step_answers import TASK_COLUMNS, Parts, StepAnswers
from hrasim.sheets.records import Record, Sheet

PANEL_COLUMNS = ("expert", "weight", "cpc", "level", "belief")
JUDGEMENT_COLUMNS = ("expert",)
_BELIEF_COLUMNS = {"cpc", "level", "belief"}
_ALIASES = EXPERT_ALIASES | KEY_ALIASES | {"task id": "task"}
_CUSTOMARY = {
    "expert": ("assessor", "participant", "rater", "judge", "no", "nr", "#", "number"),
    "task": ("step", "step id", "step no", "task no", "sub-task", "accident", "basic event"),
    **CUSTOMARY,
}
_DEFAULTS = {
    "task": "every answer counts for every task",
    "weight": "all experts have the same weight",
    "cpc": "a CPC that has no column comes from the study's context",
    "belief": "a level that is named alone is certain",
}


def layout(answers: StepAnswers, expert_columns: Sequence[str] = PANEL_COLUMNS) -> Layout:
    conditions, task_columns = answers.conditions, answers.task_columns
    columns = [*expert_columns, *task_columns, *answers.part_columns, "others", *conditions]
    aliases = answers.aliases | conditions.spellings | _ALIASES
    if "cpc" in expert_columns:
        aliases.setdefault(conditions.what, "cpc")
    return Layout(
        Names("column", columns, aliases),
        ["expert"],
        [name for name in ("expert", "cpc", "level") if name in expert_columns] + task_columns[:1],
        (limits.EXPERTS, "experts"),
        counted_by="expert",
        series=conditions.among(conditions.what, [*conditions, "others"]),
        customary={
            name: headers
            for name, headers in _CUSTOMARY.items()
            if name in ("expert", *task_columns)
        },
        defaults={name: text for name, text in _DEFAULTS.items() if name in (*columns, "cpc")},
        optional=[*task_columns, *answers.part_columns],
    )


def read_panel(entry: Entry, sheet: Sheet, answers: StepAnswers, tasks: Names) -> PlacedList:
    """Return the experts of a sheet that holds all that there is to know of them."""
    rows, roster = Rows(entry, sheet), Roster(PlacedList())
    reader = _AssessmentReader(rows, sheet, answers, tasks, PANEL_COLUMNS)
    _skip_columns_of_no_task(rows, sheet, answers.task_columns, tasks)
    first_places: dict[tuple[str, str | None], str] = {}
    for row, task in reader.complete_rows():
        name = parse_text(row["expert"])
        adds_parts = any(isinstance(cell, Parts) for cell in row.values())
        if reader.is_survey and (name, task) in first_places and not adds_parts:
            what = quoted(name) + (f" with the task {quoted(task)}" if task else "")
            advice = "Keep one row."
            if answers.has_weights:
                advice = "Keep one row, with the columns NAME and weight of NAME for each PSF."
            rows.fail(row, "expert", f"{what} is also on {first_places[name, task]}. {advice}")
        elif expert := roster.named_in(row, rows):
            first_places[name, task] = row.places["expert"]
            _put_weight(rows, expert, row)
            reader.put_answers(row, expert, task)
    reader.check_names(roster)
    if any("weight" in expert for expert in roster.experts):
        for expert in roster.experts:
            if "weight" not in expert:
                message = "other experts have a weight, and this one has none. Give it one."
                rows.fail(expert, "id", message)
    return roster.experts


def add_judgements(
    entry: Entry, sheet: Sheet, answers: StepAnswers, tasks: Names, roster: Roster
) -> None:
    """Give experts their answers from a sheet in the layout of `JUDGEMENT_COLUMNS`."""
    rows = Rows(entry, sheet)
    reader = _AssessmentReader(rows, sheet, answers, tasks, JUDGEMENT_COLUMNS)
    for row, task in reader.complete_rows():
        if expert := roster.named_in(row, rows):
            reader.put_answers(row, expert, task)
    if not roster.listed_in:
        reader.check_names(roster)


class _AssessmentReader:
    def __init__(
        self,
        rows: Rows,
        sheet: Sheet,
        answers: StepAnswers,
        tasks: Names,
        expert_columns: Sequence[str],
    ) -> None:
        conditions = answers.conditions
        answers.gather(rows, sheet)
        self._rows, self._tasks = rows, tasks
        self._cpcs = conditions.among(conditions.what, [*conditions, "others"])
        self._task_columns = answers.task_columns
        self._not_cpcs = {*expert_columns, *self._task_columns}
        self._belief_columns = _BELIEF_COLUMNS.intersection(expert_columns, sheet.columns)
        self.is_survey = not self._belief_columns

    def _step_keys(self, row: Record) -> list[str]:
        """Return the keys of a step, such as hep, that the row fills in."""
        return [key for key in self._task_columns if key != "task" and key in row]

    def _is_of_a_cpc(self, row: Record) -> bool:
        """Return whether the row gives one level of one CPC, in the columns cpc and level."""
        if self.is_survey:
            return False
        return "cpc" in row or "level" in row or not self._step_keys(row)

    def complete_rows(self) -> list[tuple[Record, str | None]]:
        """Return each row with the id of its task, if any. A row that lacks a cell is a problem."""
        found: list[tuple[Record, str | None]] = []
        for row in self._rows.filled("expert"):
            names_a_task = "task" in self._task_columns and "task" in row
            task = self._rows.name(self._tasks, row, "task") if names_a_task else None
            needed = ["cpc", "level"] if self._is_of_a_cpc(row) else []
            if set(self._step_keys(row)) - set(INHERITED_KEYS):
                needed.append("task")
            if self._rows.has(row, *needed) and (task or not names_a_task):
                found.append((row, task))
        return found

    def put_answers(self, row: Record, expert: Placed, task: str | None) -> None:
        """Put what a row says into the expert's general judgement, or into that of one task."""
        cpc_columns = [column for column in row if column not in self._not_cpcs]
        step_keys, is_of_a_cpc = self._step_keys(row), self._is_of_a_cpc(row)
        if not (cpc_columns or step_keys or is_of_a_cpc):
            return
        judgement = child(child(expert, "tasks", row), task, row) if task else expert
        for column in cpc_columns:
            self._rows.put(child(judgement, "context", row), column, row[column], row, column)
        for key in step_keys:
            self._put_step_key(row, judgement, key)
        if is_of_a_cpc and (cpc := self._rows.name(self._cpcs, row, "cpc")):
            self._put_belief(row, child(judgement, "context", row), cpc)

    def _put_step_key(self, row: Record, judgement: Placed, key: str) -> None:
        """Put a value that a task's rows may repeat, or one part of a belief over failure types."""
        has_belief = "belief" in self._belief_columns and "belief" in row
        is_part = key != "hep" and has_belief and not self._is_of_a_cpc(row)
        if isinstance(row[key], Parts):
            for name, value in row[key].items():
                self._rows.put(child(judgement, key, row), name, value, row[key], name)
        elif is_part and isinstance(judgement.get(key, {}), dict):
            self._rows.put(child(judgement, key, row), str(row[key]), row["belief"], row, key)
        elif judgement.get(key) != row[key]:
            self._rows.put(judgement, key, row[key], row, key)

    def _put_belief(self, row: Record, context: Placed, cpc: str) -> None:
        """Put the row's level into a context: as certain, or with the row's degree of belief."""
        is_certain = (
            cpc == "others"
            or squashed(row["level"]) == "unknown"
            or "belief" not in self._belief_columns
        )
        if is_certain or not isinstance(context.get(cpc, {}), dict):
            self._rows.put(context, cpc, row["level"], row, "level")
        elif "belief" not in row:
            self._rows.fail(row, "belief", "this level has no belief. Give one from 0 to 1.")
        else:
            self._rows.put(child(context, cpc, row), row["level"], row["belief"], row, "level")

    def check_names(self, roster: Roster) -> None:
        """Look for experts who are only a slip of the pen, a heading or a note."""
        counts = {name: _answer_count(expert) for name, expert in roster.by_id.items()}
        if self.is_survey:
            experts.warn_of_twins(self._rows, roster)
        else:
            experts.refuse_lookalikes(self._rows, roster, counts)
        experts.warn_of_silent_experts(self._rows, roster, counts)


def _answer_count(judgement: Placed) -> int:
    """Count an expert's answers, those about single tasks too."""
    count = len(judgement.get("context", ())) + len(judgement.keys() & TASK_COLUMNS)
    return count + sum(map(_answer_count, judgement.get("tasks", {}).values()))


def _skip_columns_of_no_task(rows: Rows, sheet: Sheet, columns: list[str], tasks: Names) -> None:
    """Drop the columns about tasks, if `task` holds something else, such as a respondent's job."""
    named = {(row.get("expert"), row["task"]) for row in sheet.rows if "task" in row}
    has_one_each = len(named) == len({expert for expert, _ in named})
    if "task" in columns and (not has_one_each or any(tasks.find(task) for _, task in named)):
        return
    for column in (name for name in columns if name not in INHERITED_KEYS):
        filled = [row for row in sheet.rows if column in row]
        if filled:
            rows.warn(
                "unused-column",
                filled[0].places[column],
                f"ignored the column {column}, since no row names a task of the study. Every answer "
                f"counts for every task. Write ids such as {listed(list(tasks)[:2], 'or')} under task.",
                Severity.GRAVE,
            )
        for row in filled:
            del row[column]


def _put_weight(rows: Rows, expert: Placed, row: Record) -> None:
    """Give an expert the row's weight, if it has one. All their rows must agree."""
    if "weight" not in row:
        return
    if "weight" not in expert:
        expert.put("weight", row["weight"], row.places["weight"])
    elif not _are_one_number(row["weight"], expert["weight"]):
        message = f"this differs from {expert.places['weight']}. Give an expert one weight."
        rows.fail(row, "weight", message)


def _are_one_number(one: object, other: object) -> bool:
    try:
        return one == other or parse_number(one) == parse_number(other)
    except Invalid:
        return False
