"""The study that is being edited: its YAML text, right or wrong, and the files that it comes from."""

import json
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from hrasim.errors import StudyError, listed, quoted
from hrasim.exchange.saving import study_bytes
from hrasim.exchange.yaml_writing import as_yaml
from hrasim.format.entries import Invalid
from hrasim.format.files import read_bytes
from hrasim.format.paths import Route, put, value_at
from hrasim.loading import load_study
from hrasim.output.files import write_files
from hrasim.study.keys import STUDY
from hrasim.study.load import study_from_text
from hrasim.study.own_files import study_of_own_file
from hrasim.study.study import Study, model_of
from hrasim.workbench.sheet_files import SheetFiles, sheets_named
from hrasim.workbench.source import (
    ENDINGS,
    TEXT_ENDINGS,
    WORKBOOK,
    Source,
    base_name,
    read_source,
    recoded,
    sheets_lost,
)
from hrasim.workbench.text_history import TextHistory

Data = dict[str, Any]


class Draft(TextHistory):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder.resolve()
        self.source = Source()
        """What was last opened or saved."""
        self.sheets = SheetFiles(self.folder)

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def file(self) -> Path | None:
        return self.source.file

    @property
    def is_unsaved(self) -> bool:
        return self.text != self.source.text

    def confined(self) -> AbstractContextManager[None]:
        """Only the folder's files can be read, and those that the command's own study named.

        An uploaded study can read only what was uploaded with it.
        """
        return self.sheets.confined()

    def study(self, text: str) -> Study:
        with self.confined():
            return study_from_text(text, (self.file or self.folder / self.name))

    def read_sheets_in(self, route: Route) -> None:
        """Replace the reference to a sheet at a route with what the sheet holds."""
        whole = json.loads(model_of(self.study(self.text)).document)
        self.edit(lambda data: put(data, route, value_at(whole, route), STUDY))

    def open(self, path: Path) -> None:
        """Open the file that the command names, and trust the files that it names in turn."""
        with self.sheets.trusting():
            if path.suffix.lower() not in ENDINGS:
                self.start(f"{path.stem}.yaml", study_bytes(load_study(path), ".yaml"))
                return
            self.begin(source_at(path))
            with suppress(StudyError):  # The page will show the problems.
                study_from_text(self.text, path.resolve())

    def start(self, name: str, content: bytes) -> None:
        """Start from an example, which has no file yet."""
        self.begin(read_source(name, content))

    def upload(self, files: dict[str, bytes]) -> None:
        """Start from an uploaded study. The other files are its sheets."""
        texts = [name for name in files if name.lower().endswith(TEXT_ENDINGS)]
        studies = texts or [name for name in files if name.lower().endswith(WORKBOOK)]
        if len(files) == 1 and (data := study_of_own_file(Path(base_name(*files)))):
            text = as_yaml(data).encode()
            self.begin(read_source(f"{Path(base_name(*files)).stem}.yaml", text), files)
            return
        if len(studies) != 1:
            raise StudyError(
                f"Give one study, as {listed(ENDINGS, 'or')}, with any sheets that it names. "
                f"These were {listed(map(quoted, files))}."
            )
        sheets = dict(files)
        self.begin(read_source(studies[0], sheets.pop(studies[0])), sheets)

    def begin(self, source: Source, uploads: dict[str, bytes] | None = None) -> None:
        self.source = source
        self.sheets.start(uploads)
        self.begin_with(source.text)

    def reload(self, source: Source) -> None:
        """Take the file as it now is on disk, in a step that can be undone."""
        if self.source.encoding_doubt and not source.encoding_doubt and not self.is_unsaved:
            self.begin_with(source.text)  # Undoing would bring back garbled text.
        self.type(source.text)
        self.source = source

    def confirm_encoding(self, encoding: str) -> None:
        """Read the text in the encoding that the user names. It will be saved as UTF-8."""
        self.convert(partial(recoded, encoding=encoding))
        self.source = replace(self.source, encoding_doubt="")

    def target(self, name: str) -> Path:
        path = self.file if self.file and name == self.name else (self.folder / name).resolve()
        if path != self.file and path.parent != self.folder:
            raise StudyError(
                "Give a file's name alone. It is saved in the folder that is being served."
            )
        if path.suffix.lower() not in ENDINGS:
            raise StudyError(f"Give a name that ends in {listed(ENDINGS, 'or')}.")
        return path

    def doubt_about_saving(self, name: str) -> str:
        """What to ask before saving under this name, if anything."""
        path = self.target(name)
        sheets = [sheet for sheet in self._sheets_to_write(path) if sheet.exists()]
        doubts = [self._doubt_about_replacing(path)] if path.exists() else []
        doubts += [
            f"The folder has another {sheet.relative_to(self.folder)}, which the uploaded one would replace."
            for sheet in sheets
        ]
        doubts = list(filter(None, doubts))
        if not doubts:
            return ""
        return " ".join([*doubts, "Replace them?" if doubts[1:] else "Replace it?"])

    def _doubt_about_replacing(self, path: Path) -> str:
        on_disk, doubts = path.read_bytes() if path.is_file() else b"", []
        if path != self.file:
            doubts.append(f"{path.name} exists already.")
        elif on_disk != self.source.content:
            doubts.append(f"{path.name} has changed on disk since it was opened.")
        if path.suffix.lower() == WORKBOOK and (content := self._content(WORKBOOK)) != on_disk:
            doubts.append(
                f"{path.name} will be written anew, without your own formats and formulas."
            )
            if lost := sheets_lost(on_disk, content):
                doubts.append(f"These sheets of yours will be lost: {listed(map(quoted, lost))}.")
        return " ".join(doubts)

    def save(self, name: str) -> None:
        path = self.target(name)
        content = self._content(path.suffix.lower())
        for file, written in [*self._sheets_to_write(path).items(), (path, content)]:
            mode = file.stat().st_mode if file.exists() else None
            write_files({file: written})
            if mode is not None:
                file.chmod(mode)
        is_text = not self._is_converted(path.suffix.lower())
        doubt = self.source.encoding_doubt if is_text else ""
        self.source = Source(path.name, content, self.text, path, encoding_doubt=doubt)
        if is_text and self.sheets.uploads is not None:
            self.sheets.start(None)
            if sheets_named(self.data):
                self.outdate()  # Reading the sheets again has them watched.

    def _is_converted(self, ending: str) -> bool:
        """Return whether a file with this ending holds the study's data and sheets, and not its text."""
        return ending == WORKBOOK or (ending == ".json" and not self.text.lstrip().startswith("{"))

    def _sheets_to_write(self, path: Path) -> dict[Path, bytes]:
        return {} if self._is_converted(path.suffix.lower()) else self.sheets.to_write(self.data)

    def _content(self, ending: str) -> bytes:
        """Return the study as a file with this ending."""
        if ending == self.source.ending and not self.is_unsaved:
            return self.source.content
        if not self._is_converted(ending):
            return self.source.encoded(self.text)
        if self.source.encoding_doubt and not str(self.data).isascii():
            raise StudyError(f"First say which encoding {self.name} is in, or it may be garbled.")
        return study_bytes(self.study(self.text), ending)


def source_at(path: Path) -> Source:
    try:
        return read_source(path.name, read_bytes(path), path.resolve())
    except Invalid as fault:
        raise StudyError(str(fault)) from None
