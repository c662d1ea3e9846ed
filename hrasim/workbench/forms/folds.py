"""Panels that fold away, and whose fields are drawn only once they are opened."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from hrasim.format.paths import Route, value_at
from hrasim.workbench import data_edits
from hrasim.workbench.forms.form import Form
from hrasim.workbench.widgets import group


def folded(
    form: Form, title: str, places: list[Route], fill: Callable[[], None], is_open: bool = False
) -> None:
    """Draw a panel that folds away, and starts open if any of its places is given.

    `fill` draws what it holds, only once it is opened.
    """
    selection = form.selection

    def toggle(event: Any) -> None:
        selection.unfolded[places[0]] = event.value
        if event.value and not panel.default_slot.children:
            with panel:
                fill()
            form.show_problems()

    if any(map(selection.leads_to_target, places)):
        selection.unfolded[places[0]] = True
    is_open = is_open or any(_is_changed(form, place) for place in places)
    is_open = selection.unfolded.get(places[0], is_open)
    with group(title, "fold"):
        panel = ui.expansion(title, value=is_open, on_value_change=toggle)
        with panel.props("dense dense-toggle switch-toggle-side duration=0"):
            if is_open:
                fill()


def _is_changed(form: Form, route: Route) -> bool:
    """Return whether the study gives a key something other than its default."""
    value = value_at(form.data, route)
    return data_edits.has(form.data, route) and (
        value is None or value != form.outline.slot(route).default
    )
