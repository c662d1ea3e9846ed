"""The files of other programs that parts read."""

from pathlib import Path

from hrasim.format.entries import Entry
from hrasim.parts.base import OwnFiles
from hrasim.parts.registry import READERS


def _declared() -> list[OwnFiles]:
    return [reader.own_files for reader in READERS if reader.own_files]


def own_endings() -> tuple[str, ...]:
    return tuple(ending for files in _declared() for ending in files.endings)


def study_of_own_file(path: Path) -> dict[str, dict[str, str]] | None:
    """Return the study that a part's file stands for, or None if it is no such file."""
    keys = (files.key for files in _declared() if path.suffix.lower() in files.endings)
    return next(({key: {"file": path.name}} for key in keys), None)


def leads_into_an_own_file(path: str) -> bool:
    """Return whether an override may edit what a file holds, so that the file must be read first."""
    return any(path.lstrip("/").startswith(f"{files.key}/{files.holds}/") for files in _declared())


def prepare_parts(study: Entry, folder: Path) -> bool:
    """Have each part read its files into `study.value`, and return whether all could."""
    known = len(study.problems)
    for reader in READERS:
        reader.prepare(study, folder)
    return len(study.problems) == known
