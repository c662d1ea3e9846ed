"""Questions that wait for an answer, and those that saving asks."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.workbench.session import Session
from hrasim.workbench.widgets import LOOK, button, dialog_box

_pending: set[ui.dialog] = set()
"""The questions that are open, on any page."""


async def _answer(dialog: ui.dialog) -> Any:
    """Wait for a question's answer, which is None if it is cancelled or lapses."""
    _pending.add(dialog)
    try:
        answer = await dialog
        return answer if dialog in _pending else None
    finally:
        _pending.discard(dialog)


def lapse_questions() -> None:
    """Cancel every open question, since the study that it was about has been replaced."""
    while _pending:
        if not (dialog := _pending.pop()).is_deleted:
            dialog.close()
            with dialog.client.layout:
                ui.notify("The study was replaced meanwhile, so the question has lapsed.")


async def agreed(question: str, yes: str) -> bool:
    with dialog_box() as dialog:
        ui.label(question)
        with ui.row():
            button(yes, lambda: dialog.submit(True))
            button("Cancel", lambda: dialog.submit(False)).props("autofocus")
    return bool(await _answer(dialog))


async def chosen(question: str, details: Sequence[str], answers: Sequence[str]) -> str:
    """Return the answer that is pressed, which is empty if the question is cancelled."""
    with dialog_box() as dialog:
        ui.label(question)
        with ui.column().classes("gap-1 no-wrap overflow-auto max-h-80 w-full"):
            for detail in details:
                ui.label(detail).classes("detail")
        with ui.row():
            for answer in answers:
                button(answer, partial(dialog.submit, answer))
            button("Cancel", dialog.close).props("autofocus")
    return str(await _answer(dialog) or "")


async def asked(label: str, text: str, yes: str, note: str) -> str:
    """Empty if it is cancelled."""
    with dialog_box() as dialog:
        ui.label(note).classes("note")
        field = ui.input(label, value=text).props(f"{LOOK} autofocus").classes("w-full")
        field.on("keydown.enter", lambda: dialog.submit(field.value))
        with ui.row():
            button(yes, lambda: dialog.submit(field.value))
            button("Cancel", dialog.close)
    return str(await _answer(dialog) or "").strip()


async def may_discard(session: Session) -> bool:
    question = "The study has unsaved changes. Discard them?"
    return not session.draft.is_unsaved or await agreed(question, "Discard")


async def save(session: Session, asks_for_a_name: bool = False) -> None:
    name = session.draft.name
    if asks_for_a_name or session.draft.file is None:
        name = await asked("File name", name, "Save it", f"In {session.draft.folder}")
    if not name:
        return
    if not Path(name).suffix:
        name += Path(session.draft.name).suffix
    try:
        if (question := session.draft.doubt_about_saving(name)) and not await agreed(
            question, "Replace"
        ):
            return
        session.save(name)
    except (StudyError, OSError, ValueError) as error:
        session.announce("saving", f"{name} was not saved. {error}")
    else:
        ui.notify(f"Saved {name}")
