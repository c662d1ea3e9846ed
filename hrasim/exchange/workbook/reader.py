"""From a workbook to a study's plain data, with the cell of every value."""

import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hrasim.errors import Problem, StudyError, listed, quoted, unknown
from hrasim.exchange.workbook import topics
from hrasim.exchange.workbook.cells import Keys, parse_path, read_cell
from hrasim.exchange.workbook.topics import Settings, Step, Topic
from hrasim.format.entries import Entry, Invalid, Placed, PlacedList
from hrasim.format.files import read_bytes
from hrasim.format.names import Names, squashed
from hrasim.format.sheet_references import InMemory
from hrasim.format.terms import using_terms
from hrasim.methods.base import Method
from hrasim.notes import Severity
from hrasim.parts.tasks.method import as_options, read_method
from hrasim.parts.tasks.method_families import step_fields_in
from hrasim.sheets.grids import Grid, is_workbook
from hrasim.sheets.headers import REMARKS, Layout, find_header
from hrasim.sheets.layouts import tasks
from hrasim.sheets.layouts.expand import OWN_TABLES, table_in_a_sheet
from hrasim.sheets.layouts.references import open_reference
from hrasim.sheets.table_reader import Record, Sheet
from hrasim.sheets.workbooks import every_sheet

_SHEETS = Names(
    "sheet", [*topics.ORDER, topics.LISTS], {"options": "Scenarios", "context": "Conditions"}
)
_SHORT_NAMES = Names("setting", topics.SHORT_NAMES, {"organization": "organisation"})
_PROSE = ("title", "source")
_IN_A_SHEET = "sheet "
_MAYBE_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}\.\d\d0(?![\w.])")
_ALIASES = {
    "cpc": "condition",
    "assessment": "level",
    "option": "scenario",
    "step": "task",
    "failure type": "failure",
    "error mode": "failure",
    "gtt": "generic_task",
}


def read_workbook(source: Path | bytes, path: Path) -> Entry:
    try:
        if not is_workbook(data := source if isinstance(source, bytes) else read_bytes(source)):
            raise Invalid("this is not an xlsx workbook. Save it again as xlsx.")
        reader = _Reader(*every_sheet(data))
        reader.read()
    except Invalid as fault:
        raise StudyError([Problem("", "", str(fault))], str(path)) from None
    if reader.study.problems:
        raise StudyError(reader.study.problems, str(path), list(map(str, reader.study.notes)))
    return reader.study


class _Reader:
    def __init__(self, sheets: dict[str, Callable[[], Grid]], visible: list[str]) -> None:
        self.study = Entry(Placed(), "", "", [], [])
        self._sheets, self._visible, self._unread = sheets, visible, dict.fromkeys(sheets)
        self._listed: dict[str, str] = {}
        """For each section that has a sheet of its own with rows in it, that sheet."""
        self._tasks: dict[str, Placed] = {}

    def read(self) -> None:
        if not any(
            _SHEETS.find(name) in ("Study", topics.TASKS, "Quantities") for name in self._sheets
        ):
            raise Invalid(
                f"it has no sheet called Study or Tasks, only {listed(self._sheets)}. Start from "
                "'hrasim init study.xlsx', or name this file in a YAML study, as in tasks: {file: ...}."
            )
        later = [own for own in topics.TOPICS if own.series or own is topics.CONDITIONS]
        for topic in (own for own in topics.TOPICS if own not in later):
            self._read_topic(topic)
        for settings in topics.SETTINGS:
            self._read_settings(settings)
        with using_terms(self.study["terms"].value):
            method = None if self.study.problems else read_method(as_options(self.study["method"]))
        if method:
            self._read_tasks(method)
            for topic in () if self.study.problems else later:
                self._read_topic(topic, method)
            self._name_unread_sheets()

    def _fail(self, place: str, message: str) -> None:
        self.study.problems.append(Problem(place, "", message))

    def _reference(self, wanted: str) -> Entry | None:
        names = [
            n for n in self._sheets if _SHEETS.find(n) == wanted or squashed(n) == squashed(wanted)
        ]
        if not names:
            return None
        if names[1:]:
            self._fail("", f"the sheets {listed(map(quoted, names))} have one purpose. Keep one.")
        if names[0] not in self._visible:
            self.study.warn(
                "hidden-sheet",
                f"the sheet {quoted(names[0])} is hidden, and was read all the same.",
            )
        self._unread.pop(names[0], None)
        sheet = InMemory.of(f"sheet {quoted(names[0])}", self._sheets[names[0]])
        return Entry(Placed({"file": sheet}), "", sheet, self.study.problems, self.study.notes)

    def _open(self, name: str, layout: Layout) -> tuple[Entry, Sheet] | None:
        """None for a sheet that is absent, empty or at fault."""
        if (entry := self._reference(name)) is None:
            return None
        filled = [
            row
            for _, row in zip(range(100), entry["file"].value.content(), strict=False)
            if any(map(str.strip, row.cells))
        ]
        header = find_header(filled, layout, {})
        has_more = any(
            any(row.cells) and row.number > header.row.number
            for row in entry["file"].value.content()
        )
        if not filled or (header.found and not has_more):
            return None
        inner = Entry(entry.value, "", entry.place, [], [])
        sheet = open_reference(inner, Path(), layout)
        self.study.notes.extend(
            replace(note, text=_for_a_workbook(note.text)) for note in inner.notes
        )
        for problem in inner.problems:
            self._fail(
                problem.place, _for_a_workbook(problem.message.removeprefix(f"{entry.place}: "))
            )
        return (entry, sheet) if sheet else None

    def _name_unread_sheets(self) -> None:
        for name in self._unread if not self.study.problems else ():
            if _SHEETS.find(name) or squashed(name) in REMARKS or name not in self._visible:
                continue
            if near := difflib.get_close_matches(name.capitalize(), list(_SHEETS), 1, 0.8):
                self._fail(
                    f"sheet {quoted(name)}",
                    f"this is nearly {quoted(near[0])}. Correct its name, or call it Notes.",
                )
            elif any(any(row.cells) for row in self._sheets[name]()):
                self.study.warn(
                    "unknown-sheet",
                    f"ignored the sheet {quoted(name)}, which is none of a study's.",
                    Severity.GRAVE,
                )

    def _read_tasks(self, method: Method) -> None:
        opened = self._open(topics.TASKS, tasks.layout(method, step_fields_in(self.study.value)))
        if opened:
            compared = self._compared_tasks()
            self._put(
                self.study.value,
                ("tasks",),
                tasks.trees(*opened, method, compared),
                opened[0].place,
            )
            self._tasks = {
                str(task.get("id")): task for task in _every_task(self.study["tasks"].value)
            }
        self.study.value.places.setdefault("tasks", f"sheet {quoted(topics.TASKS)}")

    def _compared_tasks(self) -> set[str]:
        grids = (
            rows() for name, rows in self._sheets.items() if _SHEETS.find(name) == "Comparisons"
        )
        for rows in map(list, grids):
            header = find_header(rows[:100], _layout(["task", "more", "less"], [], []), {})
            return (
                {row[header.names.index("task")].strip() for row in rows}
                if "task" in header.names
                else set()
            )
        return set()

    def _read_topic(self, topic: Topic, method: Method | None = None) -> None:
        series = Names("column", ())
        within: Keys = ()
        if topic.series and method:
            kind, within = topic.series
            names = method.condition_names
            experts = [str(own["id"]) for own in self.study["experts"].value or ()]
            series = (
                Names("expert", experts)
                if kind == "experts"
                else names.among("CPC", [*names, *["others"] * bool(within)])
            )
        own = [name for name in topic.columns if not series.find(name)]
        required = [step.column for step in topic.route if step.column and not step.is_optional]
        texts = [
            name
            for name in own
            if topic.columns[name][-1:]
            and topic.columns[name][-1] in (*topics.TEXT_KEYS, *topics.LIST_KEYS)
        ]
        has_sources = topic is topics.CONDITIONS
        layout = _layout(
            [*topic.keys, *own, *["source"] * has_sources],
            required,
            [*topic.keys, *texts, "source"],
            series,
        )
        if not (opened := self._open(topic.sheet, layout)):
            return
        _, sheet = opened
        for row in sheet.rows:
            found = self._thing(topic.route, row, topic.columns.get(own[0]) == () if own else False)
            if found is None:
                continue
            thing, keys = found
            if keys and own[0] not in row:
                self._fail(
                    row.places.get(own[0], row.places[""]),
                    f"this row has no {own[0]}. Fill it in, or delete the row.",
                )
            for column in (name for name in row if name not in topic.keys):
                path = (*keys, *topic.columns[column]) if column in own else (*within, column)
                if has_sources and column == "source":
                    steps = (
                        f"{s.section}/{row[s.column]}"
                        for s in topic.route
                        if s.column and s.column in row
                    )
                    self._put(
                        self.study.value,
                        ("sources", "/".join(steps)),
                        row[column],
                        row.places[column],
                    )
                elif column in layout.labels and column not in _PROSE:
                    self._put_cell(thing, path, row, column, sheet)
                else:
                    is_lone_grade = column == "grades" and not isinstance(row[column], list | dict)
                    self._put(
                        thing,
                        path,
                        [row[column]] if is_lone_grade else row[column],
                        row.places[column],
                    )
            for column in own:  # So that a missing value is pointed at its empty cell.
                if column in row.places and len(topic.columns[column]) == 1:
                    thing.places.setdefault(column, row.places[column])
        if len(topic.route) == 1:
            self._listed[topic.route[0].section] = topic.sheet

    def _thing(
        self, route: tuple[Step, ...], row: Record, is_a_value: bool = False
    ) -> tuple[Placed, Keys] | None:
        """What a row describes. For a value, its owner and its key."""
        node = self.study.value
        for step in route:
            name, place = (
                row.get(step.column or ""),
                row.places.get(step.column or "") or row.places[""],
            )
            if step.column and name is None and not step.is_optional:
                self._fail(place, f"this row has no {step.column}. Fill it in, or delete the row.")
                return None
            if (step.column and name is None) or (
                step.is_optional and step.column == "scenario" and name == "baseline"
            ):
                continue
            if is_a_value and step is route[-1]:
                return node, (step.section, str(name))
            if step.section == "tasks" and node is self.study.value:
                children: Any = self._tasks
            else:
                if step.section not in node:
                    is_list = step.is_in_a_list or not step.column
                    node.put(step.section, PlacedList() if is_list else Placed(), place)
                children = node[step.section]
            if not step.column:
                children.add(Placed(), place)
                return children[-1], ()
            known = {own["id"]: own for own in children} if step.is_in_a_list else children
            owner = (
                topics.TASKS
                if children is self._tasks
                else self._listed.get(step.section)
                if node is self.study.value
                else None
            )
            if owner and (match := Names("", known).find(str(name))) is None:
                self._fail(
                    place,
                    f"{unknown(step.column, name, known)} Each needs a row in the sheet {owner}.",
                )
                return None
            if owner:
                name = match
            elif name in known and len(route) == 1 and route[0].section in self._opening(route):
                key = list(known).index(name) if step.is_in_a_list else name
                self._fail(
                    place,
                    f"{quoted(name)} is also on {children.places[key]}. Keep one row.",
                )
                return None
            elif name not in known and step.is_in_a_list:
                known[name] = Placed()
                known[name].put("id", name, place)
                children.add(known[name], place)
            elif name not in known:
                children.put(name, Placed(), place)
            node = known[name]
        return node, ()

    def _opening(self, route: tuple[Step, ...]) -> set[str]:
        """The section, if this is the route of the sheet that lists it."""
        return {topic.route[0].section for topic in topics.TOPICS if topic.route is route}

    def _read_settings(self, settings: Settings) -> None:
        owner = [settings.owner.column] if settings.owner and settings.owner.column else []
        columns = [*owner, *["title"] * (settings is topics.VARIANTS), "setting", "value"]
        layout = _layout(columns, [*owner, "setting", "value"], columns[:-1])._replace(
            unread=["value"]
        )
        if not (opened := self._open(settings.sheet, layout)):
            return
        _, sheet = opened
        for row in sheet.rows:
            found = self._thing((settings.owner,) if settings.owner else (), row)
            if found and "title" in row:
                found[0].put("title", row["title"], row.places["title"])
            if "setting" not in row and "value" in row:
                self._fail(
                    row.places["setting"], "this value has no setting. Name it, or delete it."
                )
            if not found or "setting" not in row or ("value" not in row and not owner):
                continue
            path = (*settings.under, *_setting(settings, row["setting"]))
            if "value" in row:
                self._put_cell(found[0], path, row, "value", sheet)
            elif settings is topics.VARIANTS:
                self._fail(row.places["value"], "this is empty. Give a value, or write remove.")
            else:
                self._fail(row.places["value"], "this is empty. Give a value, or delete the row.")

    def _put_cell(self, node: Placed, keys: Keys, row: Record, column: str, sheet: Sheet) -> None:
        cell, place = row[column], row.places[column]
        try:
            if keys[:1] == ("set",) and cell == topics.REMOVE:
                value = None
            elif cell.lower().startswith(_IN_A_SHEET) and (
                tables := [key for key in keys if key in OWN_TABLES]
            ):
                value = self._own_table(cell[len(_IN_A_SHEET) :].strip(), str(tables[-1]))
                value = value.get("rows") if keys[-1] == "rows" else value
            else:
                value = read_cell(cell, keys, sheet.values)
        except Invalid as fault:
            self._fail(place, str(fault))
        else:
            self._put(node, keys, value, place)

    def _own_table(self, name: str, option: str) -> Any:
        if (entry := self._reference(name)) is None:
            raise Invalid(unknown("sheet", name, self._sheets))
        return table_in_a_sheet(entry, Path(), OWN_TABLES[option])

    def _put(self, node: Any, keys: Sequence[Any], value: Any, place: str) -> None:
        is_text = keys[-1] in (*topics.TEXT_KEYS, *topics.LIST_KEYS) or keys[0] == "sources"
        if not is_text and (found := _MAYBE_THOUSANDS.search(str(value))):
            self.study.warn(
                "thousands-mark",
                f"{place}: {quoted(found[0])} was read as {float(found[0]):g}. If its point marks "
                "thousands, remove it.",
                Severity.GRAVE,
            )
        for key, following in zip(keys, (*keys[1:], None), strict=True):
            is_list = isinstance(node, list)
            if (
                not isinstance(node, Placed | PlacedList)
                or is_list != isinstance(key, int)
                or (is_list and key > len(node))
            ):
                self._fail(
                    place,
                    "this does not fit the rows before it. Give a value whole, or else part "
                    "by part and in order.",
                )
                return
            is_new = key == len(node) if is_list else key not in node
            if not is_new and following is None:
                self._fail(place, f"this is also given at {node.places[key]}. Keep one.")
                return
            if is_new:
                child = (
                    value
                    if following is None
                    else PlacedList()
                    if isinstance(following, int)
                    else Placed()
                )
                node.add(child, place) if isinstance(node, PlacedList) else node.put(
                    str(key), child, place
                )
            node = node[key]


def _layout(
    columns: list[str], required: list[str], labels: list[str], series: Names | None = None
) -> Layout:
    series = series or Names("column", ())
    aliases = _ALIASES | {
        name: required[0] for name in ("id", "name") if required and name not in columns
    }
    names = Names("column", [*columns, *series], {**aliases, **series.spellings})
    never_summed = [] if "expert" in required else required  # Only a panel has rows of averages.
    return Layout(
        names,
        required,
        labels,
        series=series,
        never_summed=never_summed,
        has_results=True,
        key_suffices=True,
    )


def _setting(settings: Settings, text: str) -> Keys:
    if settings is topics.VARIANTS:  # Its keys are whole paths.
        path, _, part = text.partition(topics.WITHIN)
        return (path.strip(), *parse_path(part))
    if settings is topics.STUDY and (name := _SHORT_NAMES.find(text)):
        return topics.SHORT_NAMES[name]
    if squashed(text) == "method":
        return ("name",) if settings is topics.METHOD else ("method", "name")
    first, *rest = parse_path(text) or [text]
    return (first.lower().replace(" ", "_") if isinstance(first, str) else first, *rest)


def _every_task(steps: Any) -> Iterator[Placed]:
    for task in steps or ():
        if "same_as" not in task:
            yield task
            yield from _every_task(task.get("steps"))


def _for_a_workbook(message: str) -> str:
    """A workbook has no place to map columns, so its user renames them."""
    for advice, own in (
        (
            "Under columns, map it to the column that it stands for, or to notes.",
            "Rename it, or call it notes.",
        ),
        (", or name yours beside file", "."),
        (", or say which is which beside file", "."),
    ):
        if advice in message:
            return message.partition(advice)[0] + own
    return message
