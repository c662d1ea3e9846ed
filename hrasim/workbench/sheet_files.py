"""Where a draft's sheets come from: the served folder, or else the files that were uploaded with it."""

import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hrasim.errors import StudyError, listed, quoted
from hrasim.format.entries import Invalid
from hrasim.format.files import gatekeeper
from hrasim.workbench.source import base_name

Stamp = tuple[int, ...]


def stamp_of(path: Path) -> Stamp:
    """Return what changes whenever a file does. It is empty if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def sheets_named(data: Any) -> list[str]:
    """Return the files that a study's data names, also in a variant's paths."""
    children = data.items() if isinstance(data, dict) else ()
    if isinstance(data, list):
        return list(dict.fromkeys(name for item in data for name in sheets_named(item)))
    names = []
    for key, value in children:
        if isinstance(value, str) and base_name(key) == "file" and Path(value).suffix:
            names.append(value.strip().replace("\\", "/"))
        names += sheets_named(value)
    return list(dict.fromkeys(names))


def _upload_key(name: str) -> str:
    """Return what matches an upload to a reference. A browser gives no folder, and Windows minds no case."""
    return unicodedata.normalize("NFC", base_name(name)).casefold()


class SheetFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.uploads: dict[str, bytes] | None = None
        """None unless the study was uploaded. Then it reads these, and nothing on disk."""
        self._trusted: set[Path] = set()
        self._stamps: dict[Path, Stamp] = {}

    def start(self, uploads: dict[str, bytes] | None) -> None:
        self.uploads, self._stamps = None, {}
        if uploads is not None:
            self.add(uploads)

    def add(self, files: dict[str, bytes]) -> None:
        added = {_upload_key(name): content for name, content in files.items()}
        self.uploads = (self.uploads or {}) | added

    def missing(self, data: Any) -> list[str]:
        """Return the sheets that an uploaded study names, and that did not come with it."""
        if self.uploads is None:
            return []
        return [name for name in sheets_named(data) if _upload_key(name) not in self.uploads]

    @contextmanager
    def trusting(self) -> Iterator[None]:
        """Let any file be read, now and from now on."""
        with _gate(lambda path: self._trusted.add(path.resolve())):
            yield

    @contextmanager
    def confined(self) -> Iterator[None]:
        uploads, paths = self.uploads, dict[str, Path]()

        def from_uploads(path: Path) -> bytes:
            key = _upload_key(path.name)
            if uploads is None or key not in uploads:
                raise Invalid(
                    f"{quoted(path.name)} was not uploaded with the study. Add it, above the form."
                )
            if paths.setdefault(key, path) != path:
                raise Invalid(
                    f"two sheets are called {quoted(path.name)}, and an upload has no folders. "
                    "Give one another name."
                )
            return uploads[key]

        with _gate(self._admit if uploads is None else from_uploads):
            yield

    def _admit(self, path: Path) -> None:
        found = path.resolve()
        if not found.is_relative_to(self._folder) and found not in self._trusted:
            raise Invalid("this is outside the folder that is being served. Copy it there.")
        self._stamps.setdefault(path, stamp_of(path))

    def take_changed(self) -> list[Path]:
        """Return the sheets that have changed on disk since they were read, and forget them till they are."""
        changed = [path for path, stamp in self._stamps.copy().items() if stamp_of(path) != stamp]
        for path in changed:
            del self._stamps[path]
        return changed

    def to_write(self, data: Any) -> dict[Path, bytes]:
        """Return the uploaded sheets that the folder must get, for the study to work when saved there."""
        if self.uploads is None:
            return {}
        places = {name: (self._folder / name).resolve() for name in sheets_named(data)}
        if strangers := [name for name in self.missing(data) if places[name].exists()]:
            raise StudyError(
                f"It names {listed(strangers)}, and would read the folder's file in place of its "
                "own. Add its own first."
            )
        contents = {}
        for name, path in places.items():
            if not path.is_relative_to(self._folder):
                raise StudyError(
                    f"Its sheet {quoted(name)} would lie outside the folder that is being served. "
                    f"Change that to {quoted(base_name(name))}."
                )
            content = self.uploads.get(_upload_key(name))
            if content is not None and not (path.is_file() and path.read_bytes() == content):
                contents[path] = content
        return contents


@contextmanager
def _gate(see: Callable[[Path], bytes | None]) -> Iterator[None]:
    token = gatekeeper.set(see)
    try:
        yield
    finally:
        gatekeeper.reset(token)
