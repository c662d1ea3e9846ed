"""Keep unsaved work on disk as it changes, so that no end of the server loses it.

Each server has a folder of its own among the user's application state, named for its process. In it
are the text, which is written at every change, and what the text came from, which seldom changes.
"""

import base64
import hashlib
import json
import os
import shutil
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import platformdirs
import psutil

from hrasim.errors import StudyError
from hrasim.workbench.draft import Draft
from hrasim.workbench.source import Source

_TEXT, _ORIGIN, _NAME = "draft.yaml", "origin.json", "name.txt"


class LeftDraft(NamedTuple):
    """Unsaved work that a server left when it ended."""

    place: Path
    name: str
    time: datetime


class DraftKeeper:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        folder_key = hashlib.sha256(os.fsencode(draft.folder)).hexdigest()[:16]
        self._home = platformdirs.user_state_path("hrasim") / "drafts" / folder_key
        self._own = self._home / _name_of_process(os.getpid())
        self._text: str | None = None
        self._origin: object = None

    @property
    def kept_text(self) -> Path | None:
        return None if self._text is None else self._own / _TEXT

    def keep(self) -> None:
        """Bring the copy on disk up to date, or remove it if nothing is unsaved. It may raise OSError."""
        draft = self._draft
        if not draft.is_unsaved:
            if self._origin is not None:
                shutil.rmtree(self._own, ignore_errors=True)
            self._text = self._origin = None
            return
        origin = (draft.source, draft.sheets.uploads)
        if origin != self._origin or not self._own.is_dir():
            self._own.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self._own / _TEXT).unlink(missing_ok=True)  # It must never pass for another file's.
            self._text = None
            _replace(self._own / _ORIGIN, _origin_as_json(*origin))
            _replace(self._own / _NAME, draft.name)
            self._origin = origin
        if draft.text != self._text:
            _replace(self._own / _TEXT, draft.text)
            self._text = draft.text

    def left_drafts(self) -> list[LeftDraft]:
        """Return this folder's drafts whose servers have ended, the newest first."""
        found = []
        for text in self._home.glob(f"*/{_TEXT}"):
            if not _is_running(text.parent.name):
                try:
                    time = datetime.fromtimestamp(text.stat().st_mtime).astimezone()
                    found.append(LeftDraft(text.parent, _read(text.with_name(_NAME)), time))
                except (OSError, ValueError):  # Another server has just taken it.
                    continue
        return sorted(found, key=lambda left: left.time, reverse=True)

    def restore(self, left: LeftDraft) -> None:
        """Make it the draft. Undo then gives the file as it was when those changes began."""
        try:
            text = _read(left.place / _TEXT)
            source, uploads = _origin_from_json(_read(left.place / _ORIGIN))
        except (OSError, ValueError, KeyError, TypeError):
            raise StudyError(
                f"The unsaved changes to {left.name} cannot be read. Another workbench may have "
                f"taken them. If not, their text is in {left.place / _TEXT}."
            ) from None
        self._draft.begin(source, uploads)
        self._draft.type(text)

    def discard(self, left: LeftDraft) -> None:
        shutil.rmtree(left.place, ignore_errors=True)


def _name_of_process(pid: int) -> str:
    """Its id and its start, since an id is used again."""
    return f"{pid}-{psutil.Process(pid).create_time():.0f}"


def _is_running(name: str) -> bool:
    try:
        pid, start = map(int, name.split("-"))
        process = psutil.Process(pid)
        return abs(process.create_time() - start) < 2 and process.status() != psutil.STATUS_ZOMBIE
    except (psutil.Error, ValueError):
        return False


def _replace(path: Path, text: str) -> None:
    """Write a file in one step. It is not synced, since a keystroke waits for this."""
    unfinished = path.with_suffix(".new")
    unfinished.write_bytes(text.encode("utf-8", "surrogatepass"))
    unfinished.replace(path)


def _read(path: Path) -> str:
    return path.read_bytes().decode("utf-8", "surrogatepass")


def _origin_as_json(source: Source, uploads: dict[str, bytes] | None) -> str:
    def as_text(value: bytes | Path) -> str:
        return base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)

    return json.dumps({"source": asdict(source), "uploads": uploads}, default=as_text)


def _origin_from_json(text: str) -> tuple[Source, dict[str, bytes] | None]:
    origin = json.loads(text)
    fields, uploads = origin["source"], origin["uploads"]
    fields["content"] = base64.b64decode(fields["content"])
    fields["file"] = fields["file"] and Path(fields["file"])
    fields["warnings"] = tuple(fields["warnings"])
    return Source(**fields), uploads and {n: base64.b64decode(c) for n, c in uploads.items()}
