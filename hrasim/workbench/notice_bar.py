"""What the user must know or decide about the study's files. It stays above the form until then."""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from nicegui import ui

from hrasim import limits
from hrasim.errors import StudyError, listed
from hrasim.workbench import dialogs
from hrasim.workbench.kept_drafts import LeftDraft
from hrasim.workbench.session import Session
from hrasim.workbench.widgets import button

_ENCODINGS = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
}


class NoticeBar:
    def __init__(self, session: Session) -> None:
        self._session, self._replacements = session, session.replacements
        self._shown: object = None
        self._bar = ui.element().classes("notices").props("id=notices role=alert")
        session.viewers.append(self)
        ui.context.client.on_delete(lambda: session.viewers.remove(self))
        self.show_numbers()

    def show_draft(self, typed_in: object) -> None:
        if self._replacements != self._session.replacements:
            self._replacements = self._session.replacements
            dialogs.lapse_questions()
        self.show_numbers()

    def show_run(self) -> None:
        """A run changes no notice."""

    def show_numbers(self) -> None:
        session, draft = self._session, self._session.draft
        missing, doubt = draft.sheets.missing(draft.data), draft.source.encoding_doubt
        state = (dict(session.notices), session.rival, session.left_drafts, missing, doubt)
        if state == self._shown:
            return
        self._shown = state
        self._bar.clear()
        with self._bar:
            for topic, text in session.notices.items():
                if text:
                    with _notice(text):
                        button("Close", partial(session.announce, topic, ""))
            if session.rival:
                with _notice(f"{draft.name} has changed on disk, and you have unsaved changes."):
                    button("Load the file", partial(session.reload, session.rival))
                    button("Keep mine", session.keep_own_version)
            if missing:
                self._ask_for_sheets(missing)
            if doubt:
                self._ask_for_the_encoding(doubt)
            for left in session.left_drafts:
                offer_left_draft(session, left, self._restore)

    async def _restore(self, left: LeftDraft) -> None:
        if await dialogs.may_discard(self._session):
            try:
                self._session.restore(left)
            except StudyError as error:
                self._session.announce("file", str(error))

    def _ask_for_sheets(self, missing: list[str]) -> None:
        async def add(files: dict[str, bytes]) -> None:
            self._session.add_sheets(files)

        with _notice(f"The study names {listed(missing)}, which did not come with it."):
            file_picker("Add its sheets", add, partial(self._session.announce, "sheets"))

    def _ask_for_the_encoding(self, doubt: str) -> None:
        def confirm(encoding: str) -> None:
            self._session.draft.confirm_encoding(encoding)
            self._session.changed()

        with _notice(f"{self._session.draft.name}: {doubt} Or say here what it is in:"):
            for encoding, script in _ENCODINGS.items():
                button(script, partial(confirm, encoding)).tooltip(encoding)


@contextmanager
def _notice(text: str) -> Iterator[None]:
    with ui.element().classes("notice"):
        ui.label(text)
        with ui.element().classes("answers"):
            yield


def offer_left_draft(
    session: Session,
    left: LeftDraft,
    restore: Callable[[LeftDraft], Awaitable[None]],
    after_discarding: Callable[[], None] = lambda: None,
) -> None:
    async def discard() -> None:
        if await dialogs.agreed(f"Discard the changes to {left.name} for good?", "Discard"):
            session.discard(left)
            after_discarding()

    with _notice(f"Changes to {left.name} were left unsaved on {left.time:%d %B at %H:%M}."):
        button("Restore them", partial(restore, left))
        button("Discard them", discard)


def file_picker(
    label: str, take: Callable[[dict[str, bytes]], Awaitable[None]], refuse: Callable[[str], object]
) -> None:
    """Draw a button that uploads several files at once, and hands them to `take` by name."""

    async def uploaded(event: Any) -> None:
        files = {file.name: await file.read() for file in event.files}
        upload.reset()
        await take(files)

    upload: ui.upload = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=limits.FILE_BYTES,
        on_multi_upload=uploaded,
        on_rejected=lambda: refuse(f"Give files of up to {limits.FILE_BYTES // 10**6} MB in all."),
    ).classes("hidden")
    pick = f"() => getHtmlElement({upload.id}).querySelector('input[type=file]').click()"
    ui.button(label, icon="upload").props("flat dense no-caps").on("click", js_handler=pick)
