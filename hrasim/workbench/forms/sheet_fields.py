"""The fields that name a sheet in another file, in place of a list or a table."""

from functools import partial

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.format.keys import Cell
from hrasim.format.paths import Route, value_at
from hrasim.format.slots import Slot
from hrasim.workbench import data_edits
from hrasim.workbench.forms.fields import field
from hrasim.workbench.forms.folds import folded
from hrasim.workbench.forms.form import Form
from hrasim.workbench.widgets import button, note, remove_button, tell


def sheet_reference(form: Form, route: Route, reference: Slot) -> None:
    def read_in() -> None:
        try:
            form.session.draft.read_sheets_in(route)
        except StudyError as error:
            tell(str(error))
        form.session.changed()

    note("These come from a sheet, which the workbench never changes.")
    form.watch(route)
    with ui.element().classes("fields"):
        for key, slot in reference.keys.items():
            if slot.cell is not Cell.NESTED:
                field(form, (*route, key), slot.label.capitalize())
    for key, slot in reference.keys.items():
        if slot.cell is Cell.NESTED:
            fill = partial(sheet_reference, form, (*route, key), slot)
            folded(form, slot.label.capitalize(), [(*route, key)], fill)
    with ui.row():
        button("Copy them into the study, to edit here", read_in, "download")
        remove_button(
            "the sheet",
            partial(form.change, lambda data: data_edits.put(data, route, None)),
            "Stop using the sheet",
        )


def offer_a_sheet(form: Form, route: Route) -> None:
    """If a place is empty and may name a sheet, draw a button that makes it do so."""
    if form.outline.slot(route).sheet_reference and not value_at(form.data, route):
        use_a_sheet = partial(form.change, lambda data: data_edits.put(data, route, {"file": None}))
        button("Read them from a sheet", use_a_sheet, "table_view")
