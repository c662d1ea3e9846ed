"""The `hrasim` command: arguments in, library calls, exit codes."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from hrasim.errors import StudyError

BAD_INPUT, INTERRUPTED = 2, 130


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _quick_start():
            from hrasim.cli.verbs import app

            app(prog_name="hrasim")
    except StudyError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except MemoryError:
        print("Out of memory. Ask for fewer outputs, or cut scenarios.", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except (KeyboardInterrupt, SystemExit) as stop:
        if getattr(stop, "code", INTERRUPTED) != INTERRUPTED:
            raise
        print("Stopped.", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED)  # An ordinary exit would wait for a thread that is compiling.


@contextmanager
def _quick_start() -> Iterator[None]:
    """Imports take most of a short command's time, and leave no garbage worth looking for."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
