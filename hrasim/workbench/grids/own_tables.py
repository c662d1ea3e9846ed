"""An option that takes a published table, a sheet, or the user's own rows."""

from functools import partial
from typing import Any

from nicegui import ui

from hrasim.format.paths import Route, list_at, mapping_at, value_at
from hrasim.format.sheet_references import SheetReference
from hrasim.format.slots import UNDECLARED, Slot
from hrasim.sheets.layouts.user_tables import OWN_TABLES
from hrasim.study.labels import capitalised, word_for
from hrasim.workbench import data_edits, dialogs
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.fields import PickList, field, value_if_empty
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import draw_keys
from hrasim.workbench.forms.strays import stray, strays
from hrasim.workbench.grids.grid import Grid
from hrasim.workbench.grids.table import Cell, Column, Table, is_rows
from hrasim.workbench.vocabulary import Choices
from hrasim.workbench.widgets import button, group, note, remove_button

_ROWS, _SHEET, _SEVERAL = "own_rows", "from_a_sheet", "several_tables"
_TITLES = {_ROWS: "My own rows", _SHEET: "From a sheet", _SEVERAL: "Several, joined"}
_HEADERS = {"cpc": "CPC", "psf": "PSF", "dematel_fraction": "DEMATEL fraction"}


def _title(column: str) -> str:
    return _HEADERS.get(column) or capitalised(word_for(column))


class RowsTable(Table):
    has_spare_row = True

    def __init__(self, route: Route, option: str, title: str) -> None:
        columns = [
            Column(key, _title(key), slot.help, {word: word for word in slot.words})
            for key, slot in Slot.of(OWN_TABLES[option].rows).keys.items()
        ]
        super().__init__(route, title, columns)

    def cell(self, data: Data, row: int, column: int) -> Cell:
        route = (*self.route, row, self.columns[column].name)
        return Cell(route, value_at(data, route))


def _kind(value: Any) -> str | None:
    """Return which kind of table a value is, or None for a published one."""
    if isinstance(value, dict):
        return _ROWS if value.keys().isdisjoint(SheetReference.model_fields) else _SHEET
    return _SEVERAL if isinstance(value, list) else None


class _Source(PickList):
    """Offers the published tables, and then the kinds of table that are the user's own."""

    def __init__(self, form: Form, route: Route, label: str = "") -> None:
        slot = form.outline.slot(route)
        kinds = [_ROWS, _SHEET] if slot.entry is UNDECLARED else list(_TITLES)
        titles = form.vocabulary.choices(route)
        choices = {word: titles.get(word, word) for word in slot.words} | {
            kind: _TITLES[kind] for kind in kinds
        }
        super().__init__(form, route, label, choices, self._change)
        self.element.props["data-help"] = "A published table, your own rows, or a sheet of them."
        if not self.element.props["placeholder"]:
            self.element.props["placeholder"] = "as published"

    def _options_and_chosen(self) -> tuple[Choices, Any]:
        if kind := _kind(value_at(self._form.data, self._route)):
            return {**self._choices(), kind: _TITLES[kind]}, kind
        return super()._options_and_chosen()

    async def _change(self, choice: Any) -> None:
        form, route = self._form, self._route
        old, revision = value_at(form.data, route), form.session.draft.revision
        if choice is not None and choice == _kind(old):
            return
        has_rows = isinstance(old, list) or value_at(old, ["rows"])
        if has_rows and choice != _SEVERAL:
            answer = await dialogs.chosen("The table that is here now will go.", [], ["Drop it"])
            if not answer or revision != form.session.draft.revision:
                self.follow()
                return
        first = old or value_if_empty(form, route)
        starts = {_ROWS: {"rows": []}, _SHEET: {"file": None}, _SEVERAL: [first, {"rows": []}]}
        new = starts.get(str(choice), choice)
        if _kind(old) or _kind(new):
            form.selection.unfolded[route] = True
            form.change(lambda data: data_edits.put(data, route, new))
        else:
            self._set(new)


def _draw_table(form: Form, route: Route, option: str) -> None:
    """Draw one table, which is the option's whole value or an item of its list."""
    kind, keys = _kind(value_at(form.data, route)), form.outline.keys(route)
    with ui.element().classes("fields"):
        _Source(form, route, "Table" if isinstance(route[-1], int) else "")
        if kind == _SHEET:
            field(form, (*route, "file"), keeps_its_key=True)
    if kind not in (_ROWS, _SHEET):
        return
    left_out = {"file", "rows", *(SheetReference.model_fields if kind == _ROWS else ())}
    draw_keys(form, route, [key for key in keys if key not in left_out])
    strays(form, route)
    rows = (*route, "rows")
    if kind == _ROWS and is_rows(value_at(form.data, rows)):
        _draw_rows(form, rows, option)
    elif value_at(form.data, rows) is not None:
        stray(form, rows)


def _draw_rows(form: Form, route: Route, option: str) -> None:
    def remove(data: Data, row: int) -> None:
        del list_at(data, route)[row]

    owner = route[-2]
    title = f"Table {owner + 1}" if isinstance(owner, int) else form.vocabulary.label(route[:-1])
    table = RowsTable(route, option, f"Rows of {title}")
    columns = Slot.of(OWN_TABLES[option].rows).keys
    needed = ", ".join(_title(key) for key, slot in columns.items() if slot.is_required)
    note(f"Type in the empty row, or paste a block with its headers. Each row needs: {needed}.")
    Grid(form, lambda: table).offer_removal("row", remove)
    for row in range(table.row_count(form.data)):
        for key in mapping_at(form.data, (*route, row)):
            if key not in columns:
                stray(form, (*route, row, key))


def _draw_option(form: Form, route: Route) -> None:
    option = str(route[-1])
    _draw_table(form, route, option)
    if not isinstance(value_at(form.data, route), list):
        return
    for place in range(len(list_at(form.data, route))):
        name = f"table {place + 1}"
        with group(capitalised(name), "card"):
            with ui.element().classes("card-head"):
                ui.label(capitalised(name)).classes("heading grow")
                remove_button(name, partial(form.remove, (*route, place)))
            _draw_table(form, (*route, place), option)
    add = partial(data_edits.append, route=route, item={"rows": []})
    button("Add a table", partial(form.change, add), "add")


def _fits(form: Form, route: Route, is_users: bool) -> bool:
    if not route or route[-1] not in OWN_TABLES or form.outline.slot(route[:-1]).name != "method":
        return False
    return is_users == bool(_kind(value_at(form.data, route)))


def _draw_source(form: Form, route: Route) -> None:
    _Source(form, route)


PUBLISHED_TABLE = Editor(partial(_fits, is_users=False), _draw_source, is_one_field=True)
OWN_TABLE = Editor(partial(_fits, is_users=True), _draw_option)
