"""The `hrasim` command: arguments in, library calls, exit codes."""

import io
import os
import sys

from hrasim.errors import StudyError

BAD_INPUT, INTERRUPTED = 2, 130


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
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
