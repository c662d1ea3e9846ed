"""Standard output and error that may be full, closed, or piped to a reader that has left.

Their failures are noted instead of raised. So a verb still writes its files, and neither typer nor
rich gets to end the program in a way of its own.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, Literal

from hrasim.output.plain_marks import PLAIN_MARKS


@contextmanager
def guarded(name: Literal["stdout", "stderr"]) -> Iterator[list[OSError]]:
    """Guard one of the streams in `sys`. Gives a list, which holds any failure by the end."""
    usual = getattr(sys, name)
    if usual is not None and not isinstance(usual, io.TextIOWrapper):
        yield []  # A caller's own stand-in, such as a StringIO.
        return
    outlet = _Outlet(usual.buffer if usual else None)
    stream = io.TextIOWrapper(
        outlet, usual.encoding if usual else "utf-8", PLAIN_MARKS, line_buffering=True
    )
    setattr(sys, name, stream)
    try:
        yield outlet.failures
    finally:
        stream.flush()
        # Python flushes the streams again as it exits, and would meet the same failure.
        setattr(sys, name, stream if outlet.failures else usual)


def reader_left(failure: OSError) -> bool:
    """As `head` does once it has its lines. Windows reports that as an invalid argument."""
    on_windows = sys.platform == "win32" and failure.errno == errno.EINVAL
    return on_windows or isinstance(failure, BrokenPipeError)


class _Outlet(io.RawIOBase):
    """Passes bytes on until that fails, and drops the rest. A closed stream's target is None."""

    name = "<guarded stream>"

    def __init__(self, target: BinaryIO | None) -> None:
        self._target = target
        self.failures: list[OSError] = []

    def write(self, data: Any) -> int:
        if data and not self.failures:
            try:
                self._pass_on(bytes(data))
            except OSError as failure:
                self.failures.append(failure)
        return len(data)

    def _pass_on(self, data: bytes) -> None:
        target = self._open_target()
        while data:  # Under PYTHONUNBUFFERED, a disk that fills up takes a part without an error.
            data = data[target.write(data) :]
        target.flush()

    def _open_target(self) -> BinaryIO:
        if self._target is None:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        return self._target

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._target is not None and self._target.isatty()

    def fileno(self) -> int:
        return self._open_target().fileno()
