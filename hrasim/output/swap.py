"""Replace several files of a folder together.

No file system does that in one step, and the folder cannot be exchanged whole, since it may hold
other files or be someone's working folder. So a draft, whose `new` holds the finished files, is
renamed to `UNFINISHED`. Every earlier file moves out to its `old` before any new one moves in, so
the folder never shows a mix. A move that fails is undone with all before it. After a kill, what is
still in `new` says what is left to do.

Only one draft can have that name, so it also makes writers take turns.
"""

import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from hrasim.engine.progress import watcher
from hrasim.errors import StudyError

UNFINISHED = "hrasim-unfinished-write"
DRAFT = ".hrasim-draft-"
NEW, OLD = "new", "old"

_LONGEST_SWAP = 10.0  # seconds. One that stands still for longer has lost its writer.
_PAUSE = 0.05  # seconds
_TRIES = 10


class _HalfSwapped(StudyError):
    """Neither done nor undone, so the swap's folder must be kept."""


def draft_path(folder: Path) -> Path:
    return folder / f"{DRAFT}{secrets.token_hex(6)}"


def swap_in(draft: Path, folder: Path) -> None:
    """Move the draft's new files into the folder. The draft is left with the unwanted ones."""
    swap = folder / UNFINISHED
    sync_folder(draft / NEW)
    sync_folder(draft)
    _take_turn(draft, swap)
    try:
        _move_files(swap, folder)
    except _HalfSwapped:
        raise
    except StudyError as error:
        _release(swap, draft)
        raise StudyError(f"{error} The folder's files are as they were.") from None
    _release(swap, draft)


def finish_swap(folder: Path) -> None:
    """Wait for another writer's swap in this folder, and finish it if that writer has died."""
    swap = folder / UNFINISHED
    last_change, deadline = None, 0.0
    while change := _last_change(swap):
        if change != last_change:
            last_change, deadline = change, time.monotonic() + _LONGEST_SWAP
        if time.monotonic() >= deadline:
            watcher.get().say(f"Finishing a write in '{folder}' that was cut short.")
            _move_files(swap, folder)
            unwanted = draft_path(folder)
            _release(swap, unwanted)
            shutil.rmtree(unwanted, ignore_errors=True)
            return
        time.sleep(_PAUSE)


def _take_turn(draft: Path, swap: Path) -> None:
    """Rename a draft to the swap's folder, once any other writer's swap has finished."""
    for _ in range(_TRIES):
        try:
            replace(draft, swap)
            return
        except OSError as error:
            reason = error.strerror
        finish_swap(swap.parent)
    raise StudyError(f"Cannot make '{swap}': {reason}. Move it if it is there, or write elsewhere.")


def _last_change(swap: Path) -> tuple[int, int] | None:
    """Return time stamps that differ after every move in a swap's folder, or None if there is none."""
    try:
        return (swap / NEW).stat().st_mtime_ns, (swap / OLD).stat().st_mtime_ns
    except OSError:
        return None


def _move_files(swap: Path, folder: Path) -> None:
    """Move the earlier files out of `folder`, and then the swap's new ones in. Undo all on a failure."""
    names = sorted(path.name for path in (swap / NEW).iterdir())
    taken = [name for name in names if (folder / name).is_file() or (folder / name).is_symlink()]
    moves_out = [(folder / name, swap / OLD / name) for name in taken]
    moves_in = [(swap / NEW / name, folder / name) for name in names]
    done: list[tuple[Path, Path]] = []
    try:
        for moves in (moves_out, moves_in):
            sync_folder(folder)
            for source, target in moves:
                replace(source, target)
                done.append((source, target))
        sync_folder(folder)
    except OSError as error:
        failure = f"Cannot write '{folder / source.name}': {error.strerror}."
        try:
            for source, target in reversed(done):
                replace(target, source)
        except OSError:
            raise _HalfSwapped(
                f"{failure} The files that are missing from the folder are in '{swap}'. "
                "Close any that are open, and run again."
            ) from None
        raise StudyError(f"{failure} Close the file if it is open, or write elsewhere.") from None


def _release(swap: Path, draft: Path) -> None:
    """End a swap by renaming its folder to `draft`, which lets the next writer begin.

    That is one step, so a kill cannot leave part of the new files to be moved in later.
    """
    try:
        replace(swap, draft)
    except OSError as error:
        raise StudyError(f"Cannot remove '{swap}': {error.strerror}. Delete it.") from None
    sync_folder(swap.parent)


def replace(source: Path, target: Path) -> None:
    """Tries again for a moment, as on Windows a virus scanner briefly holds each new file."""
    for _ in range(_TRIES - 1):
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(_PAUSE)
    source.replace(target)


def sync_folder(folder: Path) -> None:
    """Put its renames on the disk. Windows and some network drives have no way to ask for that."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
