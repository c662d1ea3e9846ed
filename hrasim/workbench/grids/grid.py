"""Draw a table as a grid, and keep the two in step. `grids.js` is the browser's half."""

import json
from collections.abc import Callable
from typing import Any

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.format.entries import Invalid
from hrasim.format.paths import Route, route_text, value_at
from hrasim.study.labels import capitalised
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Change, Form
from hrasim.workbench.forms.sheet_fields import offer_a_sheet
from hrasim.workbench.grids.pasting import paste
from hrasim.workbench.grids.table import Cell, Table
from hrasim.workbench.widgets import group, remove_button, tell

_HELP = (
    "Type, or press Enter, to change a cell. Delete clears it. Ctrl-V pastes a block from Excel."
)
_MOST_PROBLEMS_LISTED = 3


def offer_a_sheet_while_empty(form: Form, route: Route) -> None:
    """A grid gains rows with no redrawing, and the sheet would then take their place."""

    def follow() -> None:
        holder.set_visibility(not value_at(form.data, route))

    with ui.element() as holder:
        offer_a_sheet(form, route)
    form.after_each_edit(holder, follow)


class _CellIndex:
    """A table's cells, and which of them a route leads to."""

    def __init__(self, table: Table, data: Data) -> None:
        self.rows = [
            [table.cell(data, row, column) for column in range(len(table.columns))]
            for row in range(table.row_count(data))
        ]
        self._root = table.route
        self._places = {
            cell.route: (row, column)
            for row, cells in enumerate(self.rows)
            for column, cell in enumerate(cells)
            if cell.route
        }

    def holding(self, route: Route) -> tuple[int, int] | None:
        """Return the cell that stands for a route, or for something that holds it."""
        holders = (route[:depth] for depth in range(len(route), 0, -1))
        return next((self._places[each] for each in holders if each in self._places), None)

    def concerned(self, route: Route) -> list[tuple[int, int]]:
        """Return the cell that holds a route, or else those under it, unless that is all of them."""
        if place := self.holding(route):
            return [place]
        if len(route) <= len(self._root):
            return []
        return [place for each, place in self._places.items() if each[: len(route)] == route]


class Grid:
    """An edit changes the study and then the cells' text. The grid stands, and keeps its cursor."""

    def __init__(
        self, form: Form, table: Callable[[], Table], on_choose: Callable[[], None] | None = None
    ) -> None:
        """`table` is called again after each edit. `on_choose` hears that the cursor changed rows."""
        self._form, self._make_table, self._on_choose = form, table, on_choose
        self.has_target = False
        """Whether a link led to one of its cells."""
        self.is_editing = False
        """Whether the change that the page is now following was made in this grid."""
        self._table = table()
        self._cells = _CellIndex(self._table, form.data)
        self._revision = form.session.draft.revision
        self._problems = form.problems_under(self._table.route)
        with group(self._table.title, "plain"):
            cursor = self._take_target()
            self._shown = self._contents()
            self._element = ui.aggrid(
                {
                    "context": {
                        "contents": self._shown,
                        "cursor": cursor,
                        "chosen": self.chosen_row,
                    },
                    ":getRowId": "({data}) => String(data.place)",
                    ":onGridReady": "grids.start",
                    "suppressMovableColumns": True,
                    "suppressColumnVirtualisation": True,
                    "suppressNoRowsOverlay": True,
                    "suppressScrollOnNewData": True,
                    "suppressAnimationFrame": True,
                    "suppressHeaderFocus": True,
                    "animateRows": False,
                    "scrollbarWidth": 12,
                },
                theme="balham",
                auto_size_columns=False,
            ).classes("cells")
            self._message = ui.label(self._problems_in_words()).classes("problem")
        self._element.props["data-grid"] = f"{route_text(self._table.route)} {self._table.title}"
        self._element.props["data-element"] = self._element.id
        self._element.on("typed", self._typed).on("pasted", self._pasted).on("moved", self._moved)
        form.after_each_edit(self._element, self._follow)
        form.after_new_numbers(self._element, self._follow)

    @property
    def chosen_row(self) -> int | None:
        """The row that the cursor was last in, if the table has it."""
        row = self._form.selection.chosen.get(self._table.route)
        return row if isinstance(row, int) and row < len(self._cells.rows) else None

    def offer_removal(self, noun: str, remove: Callable[[Data, int], object]) -> None:
        """Draw a button that removes the chosen row."""

        def pressed() -> None:
            if (row := self.chosen_row) is None:
                tell(f"First click the {noun} to remove.", "info")
            else:
                self._form.change(lambda data: remove(data, row))

        remove_button(f"the chosen {noun}", pressed, f"Remove the chosen {noun}")

    def _take_target(self) -> tuple[int, int] | None:
        """Stand for the table among the form's places. Return the cell that a link leads to, if any."""
        form, route, target = self._form, self._table.route, self._form.selection.target
        with ui.element().classes("hidden"):
            stand_in = ui.element()
        form.watch(route, stand_in)
        if target is None or not form.selection.leads_to_target(route):
            return None
        places = self._cells.concerned(target)
        if target == route:
            places = self._cells.concerned((*route, 0))
        if places:
            self.has_target = True
            form.watch(target, stand_in)
            form.selection.chosen[route] = places[0][0]
        return next(iter(places), None)

    def _contents(self) -> dict[str, Any]:
        """Return all that the browser draws."""
        table, problems = self._table, {}
        for problem in self._problems:
            for place in self._cells.concerned(problem.route or ()):
                problems[place] = problem.message
        dissenters = [table.dissenters(self._form.data, k) for k in range(len(table.columns))]

        def shown(cell: Cell, row: int, column: int) -> dict[str, Any]:
            if cell.route is None:
                return {"text": cell.value or "", "kind": "label" if cell.value else "blocked"}
            described = {
                "text": table.columns[column].text(cell.value, cell.route),
                "ifEmpty": table.columns[column].text(cell.if_empty, cell.route),
                "problem": problems.get((row, column)),
                "differs": row in (dissenters[column] or ()),
            }
            return {key: value for key, value in described.items() if value}

        return {
            "columns": [
                {
                    "name": column.name,
                    "title": column.title,
                    "help": f"{column.help} {_HELP}".strip(),
                    "choices": list(column.choices.values()),
                    "isDisputed": dissenters[k] is not None,
                }
                for k, column in enumerate(table.columns)
            ],
            "rows": [
                [shown(cell, row, column) for column, cell in enumerate(cells)]
                for row, cells in enumerate(self._cells.rows)
            ],
            "hasRowNames": table.has_row_names,
            "hasSpareRow": table.has_spare_row,
        }

    def _problems_in_words(self) -> str:
        messages = list(dict.fromkeys(problem.message for problem in self._problems))
        return "\n".join(messages[:_MOST_PROBLEMS_LISTED])

    def _follow(self, must_send: bool = False) -> None:
        form = self._form
        revision, problems = form.session.draft.revision, form.problems_under(self._table.route)
        if (revision, problems) == (self._revision, self._problems) and not must_send:
            return
        if revision != self._revision:
            self._table = self._make_table()
            self._cells = _CellIndex(self._table, form.data)
        self._revision, self._problems = revision, problems
        self._message.set_text(self._problems_in_words())
        contents = self._contents()
        if must_send or contents != self._shown:
            self._shown = contents
            script = f"grids.show({self._element.id}, {json.dumps(contents)})"
            self._element.client.run_javascript(script)

    def _typed(self, event: Any) -> None:
        row, column, text = event.args["row"], event.args["column"], event.args["text"]
        self._edit(
            lambda data: self._table.type(data, row, column, text), f"“{text}” was not taken"
        )

    def _pasted(self, event: Any) -> None:
        row, column, text = event.args["row"], event.args["column"], event.args["text"]
        self._edit(lambda data: paste(self._table, data, text, row, column), "Nothing was pasted")

    def _edit(self, change: Change, refusal: str) -> None:
        """The browser has already shown what was typed, so it is always told what now stands."""
        self._shown, self.is_editing = {}, True
        try:
            self._form.apply(change)
        except (Invalid, StudyError) as fault:
            tell(f"{refusal}. {capitalised(str(fault))}")
        finally:
            self.is_editing = False
        if not self._shown and not self._element.is_deleted:
            self._follow(must_send=True)

    def _moved(self, event: Any) -> None:
        self._form.selection.chosen[self._table.route] = event.args["row"]
        if self._on_choose:
            self._on_choose()
