"""The small pieces that every part of the page is built from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nicegui import ui

LOOK = "dense outlined stack-label hide-bottom-space no-error-icon"
"""The Quasar properties of every field."""


def button(text: str, action: Callable[[], object], icon: str | None = None) -> ui.button:
    return ui.button(text, on_click=action, icon=icon).props("flat dense no-caps")


def remove_button(what: str, action: Callable[[], object], text: str = "Remove") -> ui.button:
    """A double click counts once, though the next thing's button moves under the pointer."""
    element = button(text, action, "delete").classes("removes")
    element.props["aria-label"] = f"Remove {what}"
    return element


def heading(text: str, note_text: str = "") -> None:
    ui.label(text).classes("heading").props("role=heading aria-level=2")
    if note_text:
        note(note_text)


def note(text: str) -> ui.label:
    return ui.label(text).classes("note")


def group(name: str, classes: str) -> ui.element:
    """Return an element that holds the fields of one thing, and gives them its name."""
    element = ui.element().classes(classes).props("role=group")
    element.props["aria-label"] = name
    return element


def tell(text: str, kind: str = "negative") -> None:
    """Say why something was refused."""
    with ui.context.client.layout:
        ui.notify(text, type=kind, multi_line=True, close_button="Close", timeout=20_000)  # type: ignore[arg-type]


@contextmanager
def dialog_box() -> Iterator[ui.dialog]:
    with ui.context.client.layout, ui.dialog(value=True) as dialog, ui.card().classes("min-w-96"):
        yield dialog
