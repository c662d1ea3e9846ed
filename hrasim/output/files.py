"""Write files so that a failure leaves the earlier ones whole."""

import os
import secrets
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from hrasim.errors import StudyError


def check_writable(folder: Path, names: tuple[str, ...] = ()) -> None:
    """Refuse a folder that could not take these files. Nothing is left behind."""
    try:
        existing = next(path for path in [folder, *folder.absolute().parents] if path.exists())
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise StudyError(
            f"Cannot write in '{folder}': {error.strerror}. Choose another folder."
        ) from None
    for path in (folder / name for name in names):
        if path.is_dir():
            raise StudyError(f"Cannot write '{path}': it is a folder. Move it, or write elsewhere.")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its place, and only then swap them all in."""
    drafts = {path: path.with_name(f".hrasim-{secrets.token_hex(6)}.tmp") for path in contents}
    try:
        for path, draft in drafts.items():
            check_writable(path.parent, (path.name,))
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        with _interrupts_held():
            for path, draft in drafts.items():
                draft.replace(path)
    except OSError as error:
        advice = "Free some space, close the file if it is open, or write elsewhere."
        raise StudyError(f"Cannot write '{path}': {error.strerror}. {advice}") from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C waits, so that it cannot leave a mix of old and new files."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, frame: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if held:
        signal.raise_signal(signal.SIGINT)
