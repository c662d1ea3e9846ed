"""A node's table of probabilities, with a row for each combination of its parents' states."""

from typing import Any

from hrasim.format.keys import TableLabels
from hrasim.format.names import Names
from hrasim.format.paths import Route, value_at
from hrasim.parts.network.outline import REST
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.grids.grid import Grid
from hrasim.workbench.grids.table import Cell, Column, Table
from hrasim.workbench.widgets import button, note

_HELP = "A probability, a distribution, a formula such as formula 2 * climb, or rest."


def _labels(form: Form, route: Route) -> TableLabels | None:
    label = form.outline.slot(route).key.table_labels
    return label(form.data, route) if label else None


class NodeTable(Table):
    """It shows any rows and entries beyond those that the states call for, so that none is hidden."""

    has_row_names = True

    def __init__(self, data: Data, route: Route, title: str, labels: TableLabels) -> None:
        self.route, self._labels = route, labels
        written = self._rows(data)
        self._titles = list(labels.rows or ["Always"])
        self._titles += ["Too many rows"] * (len(written) - len(self._titles))
        widest = max((len(row) for row in written if isinstance(row, list)), default=0)
        states = [*labels.columns, *["Too many"] * (widest - len(labels.columns))]
        columns = [Column(f"{k}", state, _HELP) for k, state in enumerate(states, 1)]
        super().__init__(route, title, [Column("", "Given"), *columns])

    def _is_bare(self, table: Any) -> bool:
        return not self._labels.rows and not isinstance(value_at(table, [0]), list)

    def _rows(self, data: Data) -> list[Any]:
        table = value_at(data, self.route)
        if table is None:
            return []
        return [table] if self._is_bare(table) or not isinstance(table, list) else list(table)

    def row_count(self, data: Data) -> int:
        return len(self._titles)

    def find_row(self, data: Data, text: str) -> int | None:
        title = Names("row", self._titles).find(text)
        return self._titles.index(title) if title else None

    def find_column(self, text: str) -> int | None:
        state = Names("state", self._labels.columns).find(text)
        return list(self._labels.columns).index(state) + 1 if state else None

    def cell(self, data: Data, row: int, column: int) -> Cell:
        if column == 0:
            return Cell(value=self._titles[row])
        written = value_at(self._rows(data), [row])
        entries = written if isinstance(written, list) else [written]
        above = self.route if self._is_bare(value_at(data, self.route)) else (*self.route, row)

        def write(data: Data, route: Route, value: Any) -> None:
            self._write(data, row, column - 1, value)

        is_the_rest = column == 2 == len(self._labels.columns)
        return Cell(
            (*above, column - 1),
            value_at(entries, [column - 1]),
            write,
            REST if is_the_rest else None,
        )

    def _write(self, data: Data, row: int, state: int, value: Any) -> None:
        rows, width = self._rows(data), len(self._labels.columns)
        rows += [None] * (len(self._titles) - len(rows))
        entries = list(rows[row]) if isinstance(rows[row], list) else [rows[row]]
        entries += [None] * (len(self.columns) - 1 - len(entries))
        entries[state] = value
        _trim(entries, width)
        rows[row] = entries[0] if width == 2 and entries[1:] == [None] else entries
        if len(rows) > max(len(self._labels.rows), 1) and entries.count(None) == len(entries):
            rows[row] = None
        _trim(rows, max(len(self._labels.rows), 1))
        data_edits.put(data, self.route, rows if self._labels.rows or rows[1:] else rows[0])

    def has_spare_rows(self) -> bool:
        return len(self._titles) > max(len(self._labels.rows), 1)

    def drop_spare_rows(self, data: Data) -> None:
        rows = self._rows(data)[: max(len(self._labels.rows), 1)]
        data_edits.put(data, self.route, rows if self._labels.rows else rows[0])


def _trim(items: list[Any], least: int) -> None:
    """Drop the empty items at the end of a list, as long as it has more than `least`."""
    while len(items) > least and items[-1] is None:
        items.pop()


def _draw(form: Form, route: Route) -> None:
    def table() -> NodeTable:
        labels = _labels(form, route) or TableLabels((), ())
        return NodeTable(form.data, route, f"Table of {form.vocabulary.label(route[:-1])}", labels)

    def offer_to_drop_rows() -> None:
        dropper.set_visibility(table().has_spare_rows())

    Grid(form, table)
    note("Each row sums to 1. Beside a distribution or a formula, one entry must be rest.")
    dropper = button(
        "Remove the rows that are too many", lambda: form.change(table().drop_spare_rows)
    )
    offer_to_drop_rows()
    form.after_each_edit(dropper, offer_to_drop_rows)


NODE_TABLE = Editor(lambda form, route: _labels(form, route) is not None, _draw)
