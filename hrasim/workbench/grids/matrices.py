"""Matrices of numbers: an expert's DEMATEL scores, and any key that declares a `table`."""

from collections.abc import Mapping
from typing import Any

from hrasim.format.names import Names
from hrasim.format.paths import Route, children, list_at, value_at
from hrasim.methods.base import Method
from hrasim.study.labels import capitalised, word_for
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.strays import stray
from hrasim.workbench.grids.grid import Grid, offer_a_sheet_while_empty
from hrasim.workbench.grids.table import Cell, Column, Table, key_for
from hrasim.workbench.widgets import note


class _Matrix(Table):
    """Its rows are fixed, and the first column labels them."""

    has_row_names = True

    def __init__(
        self, route: Route, title: str, rows: Mapping[str, str], columns: list[Column]
    ) -> None:
        """`rows` has the title of each row, by its name."""
        super().__init__(route, title, columns)
        self._rows, self._titles = list(rows), list(map(capitalised, rows.values()))
        self._row_names = Names("row", rows, {title: name for name, title in rows.items()})

    def row_count(self, data: Data) -> int:
        return len(self._rows)

    def find_row(self, data: Data, text: str) -> int | None:
        name = self._row_names.find(text)
        return self._rows.index(name) if name else None


class InfluenceTable(_Matrix):
    is_square = True

    def __init__(self, route: Route, method: Method) -> None:
        titles = {name: condition.title for name, condition in method.conditions.items()}
        advice = "How strongly the row's condition influences the column's. Empty is 0."
        columns = [Column(name, capitalised(title), advice) for name, title in titles.items()]
        super().__init__(route, "Influence scores", titles, [Column("", "From ↓ on →"), *columns])
        self._conditions = method.condition_names

    def cell(self, data: Data, row: int, column: int) -> Cell:
        if column == 0:
            return Cell(value=self._titles[row])
        route = self.route
        for name in (self._rows[row], self.columns[column].name):
            route = (*route, key_for(value_at(data, route), name, self._conditions))
        if row == column - 1 and not value_at(data, route):
            return Cell()
        return Cell(route, value_at(data, route))

    def find_row(self, data: Data, text: str) -> int | None:
        return super().find_row(data, self._conditions.find(text) or text)

    def find_column(self, text: str) -> int | None:
        return super().find_column(self._conditions.find(text) or text)


class NumberTable(_Matrix):
    """A list of rows of numbers. An empty cell keeps its place, so that no other moves."""

    def __init__(self, route: Route, title: str, labels: tuple[tuple[str, ...], ...]) -> None:
        rows, names = labels
        columns = [Column(name, capitalised(word_for(name))) for name in names]
        titles = {name: word_for(name) for name in rows}
        super().__init__(route, title, titles, [Column("", "Given"), *columns])

    def cell(self, data: Data, row: int, column: int) -> Cell:
        if column == 0:
            return Cell(value=self._titles[row])
        route = (*self.route, row, column - 1)
        return Cell(route, value_at(data, route), self._write)

    def _write(self, data: Data, route: Route, value: Any) -> None:
        rows = [
            [value_at(data, (*self.route, row, k)) for k in range(len(self.columns) - 1)]
            for row in range(len(self._rows))
        ]
        rows[int(route[-2])][int(route[-1])] = value
        data_edits.put(data, self.route, rows)


def _is_influence(form: Form, route: Route) -> bool:
    if route[:1] != ("experts",) or route[2:] != ("influence",):
        return False
    scores, method = value_at(form.data, route), form.outline.method()
    parts = [scores, *(row for _, row in children(scores))]
    return bool(method and method.conditions) and all(isinstance(p, dict | None) for p in parts)


def _draw_influence(form: Form, route: Route) -> None:
    method = form.outline.method()
    assert method is not None
    note("For DEMATEL: how strongly each row's condition influences each column's. Empty is 0.")
    Grid(form, lambda: InfluenceTable(route, method))
    for source, row in children(value_at(form.data, route)):
        if not method.condition_names.find(source):
            stray(form, (*route, source))
            continue
        for target, _ in children(row):
            if not method.condition_names.find(target):
                stray(form, (*route, source, target))
    offer_a_sheet_while_empty(form, route)


def _is_a_number_table(form: Form, route: Route) -> bool:
    """One with too many rows or columns is left to a plain field, which hides none of them."""
    labels, value = form.outline.slot(route).key.table, value_at(form.data, route)
    if not labels or not isinstance(value, list | None):
        return False
    rows = list_at(form.data, route)
    return len(rows) <= len(labels[0]) and all(
        isinstance(row, list) and len(row) <= len(labels[1]) for row in rows
    )


def _draw_number_table(form: Form, route: Route) -> None:
    title, labels = form.vocabulary.label(route), form.outline.slot(route).key.table
    Grid(form, lambda: NumberTable(route, f"Chances: {title}", labels))
    note("Each row's chances sum to 1.")


INFLUENCE = Editor(_is_influence, _draw_influence)
NUMBER_TABLE = Editor(_is_a_number_table, _draw_number_table)
