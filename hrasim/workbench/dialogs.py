"""Open a study, and save it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from nicegui import ui

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.examples import BLANK, example_file, examples
from hrasim.exchange.yaml_edits import as_yaml
from hrasim.workbench.draft import ENDINGS
from hrasim.workbench.session import Session
from hrasim.workbench.widgets import LOOK, button, dialog_box, heading


async def agreed(question: str, yes: str) -> bool:
    with dialog_box() as dialog:
        ui.label(question)
        with ui.row():
            button(yes, lambda: dialog.submit(True))
            button("Cancel", lambda: dialog.submit(False)).props("autofocus")
    return bool(await dialog)


async def chosen(question: str, details: Sequence[str], answers: Sequence[str]) -> str:
    """Return the answer that is pressed, which is empty if the question is cancelled."""
    with dialog_box() as dialog:
        ui.label(question)
        with ui.column().classes("gap-1"):
            for detail in details:
                ui.label(detail).classes("detail")
        with ui.row():
            for answer in answers:
                button(answer, partial(dialog.submit, answer))
            button("Cancel", dialog.close).props("autofocus")
    return str(await dialog or "")


async def asked(label: str, text: str, yes: str, note: str) -> str:
    """Empty if it is cancelled."""
    with dialog_box() as dialog:
        ui.label(note).classes("note")
        field = ui.input(label, value=text).props(f"{LOOK} autofocus").classes("w-full")
        field.on("focus", js_handler="(event) => event.target.select()")
        field.on("keydown.enter", lambda: dialog.submit(field.value))
        with ui.row():
            button(yes, lambda: dialog.submit(field.value))
            button("Cancel", dialog.close)
    return str(await dialog or "").strip()


def offer_starts(session: Session) -> None:
    async def start(name: str, content: bytes) -> None:
        if session.draft.is_unsaved and not await agreed(
            "The study has unsaved changes. Discard them?", "Discard"
        ):
            return
        try:
            session.start(name, content)
        except StudyError as error:
            problem.set_text(str(error))
        else:
            dialog.close()

    async def uploaded(event: Any) -> None:
        content = await event.file.read()
        upload.reset()
        await start(event.file.name, content)

    most = f"Give a study of up to {limits.FILE_BYTES // 10**6} MB, as YAML, JSON or xlsx."
    with dialog_box() as dialog:
        heading("Start from")
        button("A blank study", partial(start, "study.yaml", as_yaml(BLANK).encode()), "add")
        upload: ui.upload = ui.upload(
            label="A YAML file or a workbook",
            auto_upload=True,
            max_file_size=limits.FILE_BYTES,
            on_upload=uploaded,
            on_rejected=lambda: problem.set_text(most),
        )
        upload.props(f"accept={','.join(ENDINGS)} flat bordered").classes("w-full")
        problem: ui.label = ui.label().classes("problem").props("role=alert")
        heading("An example")
        with ui.column().classes("gap-0"):
            for name, title in examples().items():
                button(
                    title, partial(start, f"{name}.yaml", example_file(name).read_bytes())
                ).props("align=left")


async def save(session: Session, asks_for_a_name: bool = False) -> None:
    name = session.draft.name
    if asks_for_a_name or session.draft.file is None:
        name = await asked("File name", name, "Save it", f"In {session.draft.folder}")
    if not name:
        return
    try:
        if (question := session.draft.doubt_about_saving(name)) and not await agreed(
            question, "Replace"
        ):
            return
        session.draft.save(name)
    except (StudyError, OSError, ValueError) as error:
        ui.notify(str(error), type="negative", multi_line=True, close_button="Close", timeout=0)
    else:
        ui.notify(f"Saved {name}")
        session.saved()
