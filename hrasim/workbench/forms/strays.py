"""Entries that no field can show. Each has a button that removes it."""

from functools import partial

from nicegui import ui

from hrasim.format.paths import Route, value_at
from hrasim.format.phrases import phrase
from hrasim.workbench import data_edits
from hrasim.workbench.forms.form import Form
from hrasim.workbench.widgets import group, remove_button

_MOST_SHOWN_OF_A_STRAY = 80  # characters


def strays(form: Form, route: Route) -> None:
    for key in form.outline.stray_keys(route):
        stray(form, (*route, key))


def stray(form: Form, route: Route) -> None:
    """Draw an entry that no field can show, with a button that removes it."""
    label, text = form.vocabulary.label(route), phrase(value_at(form.data, route))
    with group(label, "stray"):
        ui.label(f"{label}: {text[:_MOST_SHOWN_OF_A_STRAY]}").classes("what")
        remove_button(label, partial(form.change, lambda data: data_edits.put(data, route, None)))
        form.watch(route)
