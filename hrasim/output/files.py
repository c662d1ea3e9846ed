"""Write files so that a failure leaves the earlier ones whole."""

import os
import shutil
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from hrasim.errors import StudyError
from hrasim.output.overwriting import check_replaceable
from hrasim.output.swap import (
    DRAFT,
    NEW,
    OLD,
    draft_path,
    finish_swap,
    replace,
    swap_in,
    sync_folder,
)

_ABANDONED_AFTER = 24 * 3600  # seconds
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def check_writable(folder: Path, names: tuple[str, ...] = ()) -> None:
    """Refuse outputs that could not be written, or that would replace somebody else's file."""
    _check_folder(folder, names)
    for name in names:
        check_replaceable(folder / name)


def _check_folder(folder: Path, names: tuple[str, ...]) -> None:
    """Refuse a folder that could not take these files. Nothing is left behind."""
    try:
        existing = next(path for path in [folder, *folder.absolute().parents] if path.exists())
        _new_draft(existing).rmdir()
        in_the_way = [folder / name for name in names if (folder / name).is_dir()]
    except OSError as error:
        raise StudyError(
            f"Cannot write in '{folder}': {error.strerror}. Choose another folder."
        ) from None
    except StopIteration:  # On Windows even the root may be missing.
        raise StudyError(
            f"Cannot write in '{folder}': there is no such drive. Choose another folder."
        ) from None
    if in_the_way:
        raise StudyError(
            f"Cannot write '{in_the_way[0]}': it is a folder. Move it, or write elsewhere."
        )


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write files of one folder: all of them, or none. The folder's other files are not touched."""
    [folder] = {path.parent for path in contents}
    _check_folder(folder, tuple(path.name for path in contents))
    path = next(iter(contents))
    try:
        finish_swap(folder)
        with _stop_signals_held(), _draft_in(folder) as draft:
            for path, content in contents.items():
                _write_to_disk(draft / NEW / path.name, content)
            if len(contents) > 1:
                swap_in(draft, folder)
            else:
                replace(draft / NEW / path.name, path)
                sync_folder(folder)
    except OSError as error:
        advice = "Free some space, close the file if it is open, or write elsewhere."
        raise StudyError(f"Cannot write '{path}': {error.strerror}. {advice}") from None
    _remove_abandoned_drafts(folder)


def _new_draft(folder: Path) -> Path:
    """Make a new hidden folder inside `folder`, for files that are not yet finished.

    `tempfile` will not do: on Windows it takes a refusal for a clash of names, and tries on and on.
    """
    draft = draft_path(folder)
    draft.mkdir()
    return draft


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    draft = _new_draft(folder)
    try:
        (draft / NEW).mkdir()
        (draft / OLD).mkdir()
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _remove_abandoned_drafts(folder: Path) -> None:
    """Delete the draft folders of writers that were killed. A recent one may still be in use."""
    with suppress(OSError):
        for draft in folder.glob(f"{DRAFT}*"):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(draft)


def _write_to_disk(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _stop_signals_held() -> Iterator[None]:
    """Make Ctrl-C, SIGTERM and a closed terminal wait until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    held: list[int] = []
    usual = {
        number: signal.signal(number, lambda number, frame: held.append(number))
        for number in numbers
        if signal.getsignal(number) is not None  # A handler from outside Python cannot be put back.
    }
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        for number in held:
            signal.raise_signal(number)
