"""The file that a draft came from, and how to write the draft back in that file's manner."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from hrasim import limits
from hrasim.errors import StudyError, listed, quoted
from hrasim.exchange.workbook.layout import SHEET_NAMES
from hrasim.exchange.workbook.reader import read_workbook
from hrasim.exchange.yaml_writing import as_yaml
from hrasim.format.encodings import decode
from hrasim.format.entries import Invalid
from hrasim.sheets.workbooks import every_sheet

WORKBOOK = ".xlsx"
TEXT_ENDINGS = (".yaml", ".yml", ".json")
ENDINGS = (*TEXT_ENDINGS, WORKBOOK)
GUESSED_ENCODING = "cp1252"
_KEY_OF_A_STUDY = re.compile(rb"\b(tasks|quantities|network)\b")


@dataclass(frozen=True)
class Source:
    name: str = "study.yaml"
    content: bytes = b""
    text: str = ""
    """The content as YAML."""
    file: Path | None = None
    """None for an example or an upload."""
    warnings: tuple[str, ...] = ()
    encoding_doubt: str = ""
    """Why the text may be garbled, if its encoding is a guess."""

    @property
    def ending(self) -> str:
        return Path(self.name).suffix.lower()

    def encoded(self, text: str) -> bytes:
        """Return a text with this file's line ends and byte-order mark.

        A guessed encoding is kept too, which gives back the same bytes even if the guess was wrong.
        """
        original = b"" if self.ending == WORKBOOK else self.content
        text = text.replace("\n", "\r\n") if b"\r\n" in original else text
        if not self.encoding_doubt:
            has_a_mark = original.startswith(codecs.BOM_UTF8)
            return text.encode("utf-8-sig" if has_a_mark else "utf-8", "replace")
        try:
            return text.encode(GUESSED_ENCODING)
        except UnicodeEncodeError as error:
            letters = quoted(text[error.start : error.end])
            raise StudyError(
                f"{GUESSED_ENCODING} has no {letters}. First say which encoding {self.name} is in."
            ) from None


def base_name(name: str) -> str:
    """Return a file's name without its folders, on whichever system they were written."""
    return name.replace("\\", "/").rpartition("/")[2]


def read_source(name: str, content: bytes, file: Path | None = None) -> Source:
    name = base_name(name)
    if Path(name).suffix.lower() not in ENDINGS or len(content) > limits.FILE_BYTES:
        raise StudyError(
            f"Give a {listed(ENDINGS, 'or')} file of up to {limits.FILE_BYTES // 10**6} MB."
        )
    if name.lower().endswith(WORKBOOK):
        study = read_workbook(content, Path(name))
        notes = sorted(study.notes, key=lambda note: note.severity)
        return Source(name, content, as_yaml(study.value), file, tuple(map(str, notes)))
    try:
        decoded = decode(content)
    except Invalid as fault:
        raise StudyError(f"{name}: {fault}") from None
    return Source(name, content, decoded.text, file, encoding_doubt=decoded.doubt)


def recoded(text: str, encoding: str) -> str:
    """Return a text that was read in the guessed encoding, as it reads in the true one."""
    upper_half = [bytes([code]) for code in range(128, 256)]
    letters = {
        byte.decode(GUESSED_ENCODING, "ignore"): byte.decode(encoding, "replace")
        for byte in upper_half
    }
    return text.translate({ord(guess): true for guess, true in letters.items() if guess})


def sheets_lost(old: bytes, new: bytes) -> list[str]:
    """Return the titles of the user's own sheets in a workbook, which the new one lacks."""
    try:
        titles, kept = every_sheet(old)[0], every_sheet(new)[0]
    except Invalid:  # What is replaced is no workbook.
        return []
    return [title for title in titles if title not in kept and not SHEET_NAMES.find(title)]


def studies_in(folder: Path) -> list[Path]:
    """Return the folder's workbooks, and those of its texts that look like studies."""
    return sorted(filter(_may_be_a_study, folder.glob("*")), key=lambda path: path.name.casefold())


def _may_be_a_study(path: Path) -> bool:
    if path.suffix.lower() not in ENDINGS or path.name.startswith((".", "~$")):
        return False
    try:
        if not path.is_file() or path.resolve().parent != path.parent:
            return False
        if path.suffix.lower() == WORKBOOK:
            return True
        with path.open("rb") as file:  # The zeros are those of UTF-16.
            return bool(_KEY_OF_A_STUDY.search(file.read(limits.FILE_BYTES).replace(b"\0", b"")))
    except OSError:
        return False
