"""All that the server holds, which every open page shares. A page can close, and nothing is lost."""

import asyncio
import logging
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Literal, Protocol

from hrasim.errors import StudyError, listed
from hrasim.workbench.draft import Data, Draft, source_at
from hrasim.workbench.estimates import Estimates
from hrasim.workbench.full_run import FullRun
from hrasim.workbench.kept_drafts import DraftKeeper, LeftDraft
from hrasim.workbench.sheet_files import Stamp, stamp_of
from hrasim.workbench.source import Source

Topic = Literal["saving", "keeping", "layout", "file", "sheets", "warnings"]
_BETWEEN_LOOKS = 0.25  # seconds


class Viewer(Protocol):
    def show_draft(self, typed_in: object) -> None:
        """`typed_in` is the part of some page that already shows the change, if any."""

    def show_numbers(self) -> None: ...

    def show_run(self) -> None: ...


class Session:
    def __init__(self, folder: Path) -> None:
        self.draft = Draft(folder)
        self.estimates = Estimates(
            self.draft, lambda: self._tell(lambda viewer: viewer.show_numbers())
        )
        self.viewers: list[Viewer] = []
        self.run = FullRun(self.draft, lambda: self._tell(lambda viewer: viewer.show_run()))
        self.keeper = DraftKeeper(self.draft)
        self.left_drafts = self.keeper.left_drafts()
        self.notices: dict[Topic, str] = {}
        """What stays on the page until it is closed, or is no longer so."""
        self.rival: Source | None = None
        """The study's file as it now is on disk, while the user chooses between that and the draft."""
        self.replacements = 0
        """How often another study, or another version of this one, has taken the draft's place."""
        self._stamp_seen: Stamp | None = None
        self._stamp_compared: Stamp | None = None

    def _tell(self, show: Callable[[Viewer], None]) -> None:
        for viewer in list(self.viewers):
            show(viewer)

    def changed(self, typed_in: object = None) -> None:
        self._keep()
        if self.draft.has_lost_its_layout:
            self.draft.has_lost_its_layout = False
            self.notices["layout"] = (
                "That change could not be made in place, so the whole text was written anew, "
                "without its comments and anchors. To keep them, undo it, and make it under YAML."
            )
        self.estimates.update()
        self._tell(lambda viewer: viewer.show_draft(typed_in))

    def _keep(self) -> bool:
        try:
            self.keeper.keep()
        except OSError as error:
            self.notices["keeping"] = (
                f"Unsaved changes cannot be kept on disk, so save often. {error}"
            )
            return False
        self.notices.pop("keeping", None)
        return True

    def announce(self, topic: Topic, text: str) -> None:
        """Put up a notice, in place of the last on its topic. An empty text takes that down."""
        self.notices[topic] = text
        self._show_notices()

    def _show_notices(self) -> None:
        self._tell(lambda viewer: viewer.show_numbers())

    def edit(
        self, change: Callable[[Data], object], typed_in: object = None, field: Hashable = None
    ) -> None:
        self.draft.edit(change, field)
        self.changed(typed_in)

    def tidy(self, change: Callable[[Data], object], typed_in: object, field: Hashable) -> None:
        self.draft.tidy(change, field)
        self.changed(typed_in)

    def select_step(self, name: str) -> None:
        if name != self.estimates.step_name:
            self.estimates.step_name = name
            self.estimates.update()
            self._tell(lambda viewer: viewer.show_numbers())

    def open(self, path: Path) -> None:
        """Open the study that the command names, before there is any page."""
        self.draft.open(path)
        self._list_warnings()

    def replace(self, opening: Callable[[Draft], None]) -> None:
        """Have `opening` put another study in the draft. If it raises, nothing has changed."""
        opening(self.draft)
        self.estimates.forget()
        self.run.forget()
        self.notices, self._stamp_compared = {}, None
        self._replaced()

    def _replaced(self) -> None:
        self.rival = None
        self.replacements += 1
        self._list_warnings()
        self.changed()

    def _list_warnings(self) -> None:
        source = self.draft.source
        self.notices["warnings"] = "\n".join(f"{source.name}: {text}" for text in source.warnings)

    def start(self, name: str, content: bytes) -> None:
        self.replace(lambda draft: draft.start(name, content))

    def restore(self, left: LeftDraft) -> None:
        self.replace(lambda draft: self.keeper.restore(left))
        if self._keep():
            self.discard(left)

    def discard(self, left: LeftDraft) -> None:
        self.keeper.discard(left)
        self.left_drafts = self.keeper.left_drafts()
        self._show_notices()

    def add_sheets(self, files: dict[str, bytes]) -> None:
        self.draft.sheets.add(files)
        self.draft.outdate()
        self.changed()

    def save(self, name: str) -> None:
        self.draft.save(name)
        self.notices |= {"saving": "", "file": ""}
        self.rival = None
        self._keep()
        self.estimates.update()
        self._show_notices()

    async def watch_the_disk(self) -> None:
        """Notice changes to the study's file and its sheets, for as long as the server runs."""
        while True:
            await asyncio.sleep(_BETWEEN_LOOKS)
            try:
                self._look_at_the_sheets()
                self._look_at_the_file()
            except Exception:  # Whatever it is, the next change must still be noticed.
                logging.getLogger(__name__).exception("A change on disk could not be shown.")

    def _look_at_the_sheets(self) -> None:
        if sheets := self.draft.sheets.take_changed():
            names = listed(path.name for path in sheets)
            self.notices["sheets"] = f"Read {names} again, after a change on disk."
            self.draft.outdate()
            self.changed()

    def _look_at_the_file(self) -> None:
        """A file that is still being written differs from one look to the next, and must wait."""
        if file := self.draft.file:
            stamp, last_seen = stamp_of(file), self._stamp_seen
            self._stamp_seen = stamp
            if stamp == last_seen and stamp != self._stamp_compared:
                self._stamp_compared = stamp
                self._compare_with(file)

    def _compare_with(self, file: Path) -> None:
        name, self.rival = self.draft.name, None
        try:
            if file.is_file() and file.read_bytes() == self.draft.source.content:
                self.announce("file", "")
                return
            on_disk = source_at(file)
        except (StudyError, OSError) as error:
            self.announce("file", f"{name} has changed on disk, and cannot be read. {error}")
            return
        if self.draft.is_unsaved:
            self.rival = on_disk
            self.announce("file", "")
        else:
            self.reload(on_disk)

    def reload(self, on_disk: Source) -> None:
        self.draft.reload(on_disk)
        advice = " Undo brings back what was here." if self.draft.can_undo else ""
        self.notices["file"] = f"{on_disk.name} changed on disk, and was read again.{advice}"
        self._replaced()

    def keep_own_version(self) -> None:
        self.rival = None
        self._show_notices()
