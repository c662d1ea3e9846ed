"""The study that is being edited. Its YAML text is all of its state, right or wrong."""

import codecs
import json
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hrasim import limits
from hrasim.errors import Problem, StudyError, listed
from hrasim.exchange.saving import study_bytes
from hrasim.exchange.workbook.reader import read_workbook
from hrasim.exchange.yaml_edits import as_yaml, rewritten
from hrasim.format.encodings import decode
from hrasim.format.entries import Invalid
from hrasim.format.files import gatekeeper, read_bytes
from hrasim.format.paths import Route, put, value_at
from hrasim.format.yaml_text import parse_yaml
from hrasim.loading import load_study
from hrasim.output.files import write_files
from hrasim.study.keys import STUDY
from hrasim.study.load import study_from_text
from hrasim.study.study import Study, model_of

Data = dict[str, Any]
TEXT_ENDINGS = (".yaml", ".yml", ".json")
ENDINGS = (*TEXT_ENDINGS, ".xlsx")

_MOST_UNDOS = 500
_ONE_EDIT = 2.0  # seconds between keys


class Draft:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.text, self.name = "", "study.yaml"
        self.revision = 0
        self.edits = 0
        """It counts a run of keys in one field as one."""
        self.file: Path | None = None
        self._saved, self._original = "", b""
        self._undone: list[str] = []
        self._earlier: list[str] = []
        self._typing: tuple[Hashable, float] = (None, 0.0)
        self._before_typing: tuple[Hashable, int, str] = (None, 0, "")
        """The field that was last edited, the revision that this gave, and the text before its keys."""
        self._trusted: set[Path] = set()
        self._data: tuple[str, Data | None] = ("", {})

    @property
    def data(self) -> Data | None:
        """None while the text is not a YAML mapping."""
        if self._data[0] != self.text:
            self._data = (self.text, _parsed(self.text))
        return self._data[1]

    @property
    def is_unsaved(self) -> bool:
        return self.text != self._saved

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def type(self, text: str, field: Hashable = None) -> None:
        if text == self.text:
            return
        if len(text) > limits.FILE_BYTES:
            raise StudyError(
                f"The study passes the limit of {limits.FILE_BYTES // 10**6} MB. Shorten it."
            )
        if (
            field is None
            or field != self._typing[0]
            or time.monotonic() > self._typing[1] + _ONE_EDIT
        ):
            self._earlier = [*self._earlier[-_MOST_UNDOS:], self.text]
            self.edits += 1
        self.text, self._undone, self._typing = text, [], (field, time.monotonic())
        self.revision += 1

    def edit(self, change: Callable[[Data], object], field: Hashable = None) -> None:
        """Change the study's data, and so its text.

        Changes from one `field` in a row each start from the text as it was before the first, so
        that what was half typed leaves no trace.
        """
        is_same_field = field is not None and self._before_typing[:2] == (field, self.revision)
        text = self._before_typing[2] if is_same_field else self.text
        self.type(_changed(text, change), field)
        self._before_typing = (field, self.revision, text)

    def tidy(self, change: Callable[[Data], object], field: Hashable) -> None:
        """Make a change that nobody asked for, unless it would cost a comment, an anchor or an alias."""
        text = _changed(self.text, change)
        if all(text.count(mark) == self.text.count(mark) for mark in "#&*"):
            before = self._before_typing
            self.type(text, field)
            self._before_typing = (
                before[0] if before[0] == field else None,
                self.revision,
                before[2],
            )

    def undo(self) -> None:
        self._step(self._earlier, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._earlier)

    def _step(self, source: list[str], other: list[str]) -> None:
        """Take the last text of one history, and put the present text on the other."""
        if source:
            other.append(self.text)
            self.text, self._typing = source.pop(), (None, 0.0)
            self.revision, self.edits = self.revision + 1, self.edits + 1

    @contextmanager
    def confined(self) -> Iterator[None]:
        """Only files in the folder can be read, and those that the command's own study named."""

        def check(path: Path) -> None:
            found = path.resolve()
            if not found.is_relative_to(self.folder) and found not in self._trusted:
                raise Invalid("this is outside the folder that is being served. Copy it there.")

        with _watching_files(check):
            yield

    def study(self, text: str) -> Study:
        with self.confined():
            return study_from_text(text, (self.file or self.folder / self.name))

    def open(self, path: Path) -> None:
        """Open the file that the command names, and trust the files that it names in turn."""
        with _watching_files(lambda named: self._trusted.add(named.resolve())):
            if path.suffix.lower() not in ENDINGS:
                self.start(f"{path.stem}.yaml", study_bytes(load_study(path), ".yaml"))
                return
            try:
                content = read_bytes(path)
                self.start(path.name, content)
                self.file, self._original = path.resolve(), content
                study_from_text(self.text, self.file)
            except Invalid as fault:
                raise StudyError(str(fault)) from None
            except StudyError:
                if not self.file:
                    raise

    def start(self, name: str, content: bytes) -> None:
        """Start from an example or an upload, which has no file yet."""
        name = Path(name.replace("\\", "/")).name
        if Path(name).suffix.lower() not in ENDINGS or len(content) > limits.FILE_BYTES:
            raise StudyError(
                f"Give a {listed(ENDINGS, 'or')} file of up to {limits.FILE_BYTES // 10**6} MB."
            )
        if name.lower().endswith(".xlsx"):
            text = as_yaml(read_workbook(content, Path(name)).value)
        else:
            try:
                text = decode(content).text
            except Invalid as fault:
                raise StudyError(f"{name}: {fault}") from None
        self.text = self._saved = text
        self.name, self.file, self._original = name, None, content
        self._earlier, self._undone = [], []
        self.revision, self.edits = self.revision + 1, self.edits + 1

    def read_sheets_in(self, route: Route) -> None:
        """Replace the reference to a sheet at a route with what the sheet holds."""
        whole = json.loads(model_of(self.study(self.text)).document)
        self.edit(lambda data: put(data, route, value_at(whole, route), STUDY))

    def target(self, name: str) -> Path:
        path = self.file if self.file and name == self.name else (self.folder / name).resolve()
        if path != self.file and (
            not path.is_relative_to(self.folder) or path.parent != self.folder
        ):
            raise StudyError(
                "Give a file's name alone. It is saved in the folder that is being served."
            )
        if path.suffix.lower() not in ENDINGS:
            raise StudyError(f"Give a name that ends in {listed(ENDINGS, 'or')}.")
        return path

    def doubt_about_saving(self, name: str) -> str:
        """What to ask before saving under this name, if anything."""
        path = self.target(name)
        if not path.exists():
            return ""
        if path != self.file:
            return f"{name} exists already. Replace it?"
        if not path.is_file() or path.read_bytes() != self._original:
            return f"{name} has changed on disk since it was opened. Replace it?"
        if self.is_unsaved and path.suffix.lower() == ".xlsx":
            return (
                f"{name} will be written anew, without your own formats, formulas and other "
                "sheets. Replace it?"
            )
        return ""

    def save(self, name: str) -> None:
        path = self.target(name)
        content = self._content(path.suffix.lower())
        mode = path.stat().st_mode if path.exists() else None
        write_files({path: content})
        if mode is not None:
            path.chmod(mode)
        self.file, self.name, self._original, self._saved = path, path.name, content, self.text

    def _content(self, ending: str) -> bytes:
        """Return the study as a file with this ending. A text keeps its line ends and byte-order mark."""
        was = Path(self.name).suffix.lower()
        if ending == was and not self.is_unsaved:
            return self._original
        if ending == ".xlsx" or (ending == ".json" and not self.text.lstrip().startswith("{")):
            return study_bytes(self.study(self.text), ending)
        original = b"" if was == ".xlsx" else self._original
        text = self.text.replace("\n", "\r\n") if b"\r\n" in original else self.text
        return text.encode(
            "utf-8-sig" if original.startswith(codecs.BOM_UTF8) else "utf-8", "replace"
        )

    def rescue(self) -> Path | None:
        """Save unsaved work under a new name, and return its path."""
        if not self.is_unsaved:
            return None
        names = (self.folder / f"{Path(self.name).stem}-unsaved-{k}.yaml" for k in range(1, 10**6))
        path = next(name for name in names if not name.exists())
        write_files({path: self.text.encode("utf-8", "replace")})
        return path


def _changed(text: str, change: Callable[[Data], object]) -> str:
    if (data := _parsed(text)) is None:
        return text
    data = json.loads(json.dumps(data))  # No two parts of it are then one.
    change(data)
    return rewritten(text, data)


def _parsed(text: str) -> Data | None:
    """Return a study's plain data, or None if the text is not a sound YAML mapping."""
    problems: list[Problem] = []
    try:
        data = parse_yaml(text, problems)
    except StudyError:
        return None
    if problems or not isinstance(data, dict | None):
        return None
    return data or {}


@contextmanager
def _watching_files(watch: Callable[[Path], None]) -> Iterator[None]:
    """Call `watch` with each file that a study is about to read. It may raise to forbid that."""
    token = gatekeeper.set(watch)
    try:
        yield
    finally:
        gatekeeper.reset(token)
