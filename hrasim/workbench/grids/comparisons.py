"""Pairwise comparisons as a table: a row for each pair of EPCs, and a column for each expert."""

import itertools
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.names import Names
from hrasim.format.paths import Route, children, id_of, list_at, value_at
from hrasim.methods.heart.names import epc_names, epc_rows
from hrasim.sheets.layouts.references import is_reference
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.strays import strays
from hrasim.workbench.grids.grid import Grid, offer_a_sheet_while_empty
from hrasim.workbench.grids.table import Cell, Column, Table, is_rows, key_for
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.vocabulary import Vocabulary
from hrasim.workbench.widgets import button, note

_OF_THE_STUDY: Route = ("comparisons",)
_SCALE = (
    "A grade says how much more the first EPC matters than the second: 1 equally, 3 moderately, "
    "5 strongly, 7 very strongly, 9 extremely, or a number between. If the second matters more, "
    "give the reciprocal, such as 1/3."
)


def epc_number(written: Any) -> str:
    """Return the number of an EPC, however it is written, or else the text."""
    return epc_names().find(str(written)) or str(written)


def epc_title(number: str) -> str:
    return f"{number}: {epc_rows()[number]['name']}" if number in epc_rows() else number


def epcs_in(value: Any) -> list[Any]:
    """Return a step's EPCs as they are written, whether with APOAs, as a list, or alone."""
    return list(value) if isinstance(value, dict | list) else [value] * (value is not None)


def _pair(comparison: Any) -> frozenset[str]:
    return frozenset(epc_number(value_at(comparison, [side])) for side in ("more", "less"))


def missing_pairs(data: Data, step: Route) -> list[tuple[Any, Any]]:
    """Return the pairs of a step's EPCs that neither it nor the study's own list compares."""
    epcs, own = value_at(data, (*step, "epcs")), (*step, "comparisons")
    if not isinstance(epcs, list) or any(
        is_reference(value_at(data, r)) for r in (own, _OF_THE_STUDY)
    ):
        return []
    name = id_of(value_at(data, step)) or step[-1]
    of_the_study = [c for c in list_at(data, _OF_THE_STUDY) if str(value_at(c, ["task"])) == name]
    compared = set(map(_pair, [*list_at(data, own), *of_the_study]))
    pairs = itertools.combinations(epcs, 2)
    return [pair for pair in pairs if frozenset(map(epc_number, pair)) not in compared]


def add_missing_pairs(data: Data, step: Route) -> None:
    for more, less in missing_pairs(data, step):
        grades = [None] * len(list_at(data, ("experts",)))
        data_edits.append(
            data, (*step, "comparisons"), {"more": more, "less": less, "grades": grades}
        )


def drop_pairs_with(data: Data, step: Route, epc: Any) -> None:
    route = (*step, "comparisons")
    for place, comparison in reversed(children(list_at(data, route))):
        if epc_number(epc) in _pair(comparison):
            data_edits.put(data, (*route, place), None)


class ComparisonTable(Table):
    """Grades beyond the panel's have columns too, so that none is hidden."""

    has_spare_row = True

    def __init__(self, outline: StudyOutline, vocabulary: Vocabulary, route: Route) -> None:
        data = outline.data
        own = [] if route == _OF_THE_STUDY else epcs_in(value_at(data, (*route[:-1], "epcs")))
        epcs = {number: epc_title(number) for number in list(map(epc_number, own)) or epc_rows()}
        columns = [
            Column("more", "This EPC", "The EPC that matters more.", epcs, epc_names()),
            Column("less", "Over this EPC", "The EPC that matters less.", epcs, epc_names()),
        ]
        if route == _OF_THE_STUDY:
            tasks = vocabulary.choices((*route, 0, "task"))
            columns.insert(0, Column("task", "Step", "The step whose EPCs are compared.", tasks))
        self._first_grade = len(columns)
        experts = [id_of(expert) or "" for expert in list_at(data, ("experts",))]
        self._experts = experts or list(vocabulary.choices((*route, 0, "grades")))
        judges = _judges(self._experts, (value_at(c, ["grades"]) for c in list_at(data, route)))
        self._judge_names = Names("expert", judges)
        columns += [Column(name, title, _SCALE) for name, title in judges.items()]
        super().__init__(route, "Pairwise grades", columns)

    def cell(self, data: Data, row: int, column: int) -> Cell:
        name, grades = self.columns[column].name, (*self.route, row, "grades")
        if column < self._first_grade:
            return Cell((*self.route, row, name), value_at(data, (*self.route, row, name)))
        key: str | int = column - self._first_grade
        if isinstance(value_at(data, grades), dict):
            key = key_for(value_at(data, grades), name, self._judge_names)
        return Cell((*grades, key), value_at(data, (*grades, key)), self._write_grade)

    def _write_grade(self, data: Data, route: Route, grade: Any) -> None:
        """An empty grade keeps its place in a list, so that no other passes to another expert."""
        place = route[-1]
        if isinstance(place, str):
            data_edits.put(data, route, grade)
            return
        grades = list_at(data, route[:-1])
        grades += [None] * (max(place + 1, len(self._experts)) - len(grades))
        grades[place] = grade
        while len(grades) > len(self._experts) and grades[-1] is None:
            grades.pop()
        data_edits.put(data, route[:-1], grades)


def _judges(experts: Collection[str], all_grades: Iterable[Any]) -> dict[str, str]:
    """Return the title of each column of grades. With no panel, the grades make their own judges."""
    judges, names = {name: name for name in experts}, Names("expert", experts)
    for grades in all_grades:
        if isinstance(grades, dict):
            judges |= {name: name for name in grades if not names.find(name)}
        elif isinstance(grades, list):
            for number in range(len(judges) + 1, len(grades) + 1):
                judges[str(number)] = f"No expert's ({number})" if experts else f"Judge {number}"
    return judges or {"1": "Grade"}


def _draw_comparisons(form: Form, route: Route) -> None:
    def follow() -> None:
        offer.set_visibility(bool(missing_pairs(form.data, step)))

    step = route[:-1]
    note(_SCALE)
    grid = Grid(form, lambda: ComparisonTable(form.outline, form.vocabulary, route))
    for row in range(len(list_at(form.data, route))):
        strays(form, (*route, row))
    if not value_at(form.data, ("experts",)):
        note("For a column of grades from each expert, first add the experts under Experts.")
    with ui.row().classes("tools"):
        if step:
            add = partial(form.change, partial(add_missing_pairs, step=step))
            offer = button("Add the missing pairs", add, "add")
            form.after_new_numbers(offer, follow)
        grid.offer_removal("pair", lambda data, row: data_edits.put(data, (*route, row), None))
        offer_a_sheet_while_empty(form, route)


COMPARISONS = Editor(
    lambda form, route: (
        route[-1:] == _OF_THE_STUDY
        and form.outline.slot(route).name == "comparisons"
        and is_rows(value_at(form.data, route))
    ),
    _draw_comparisons,
)
