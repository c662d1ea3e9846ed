"""The `hrasim` command: arguments in, library calls, exit codes."""

import atexit
import errno
import gc
import os
import sys
from contextlib import nullcontext

from hrasim.cli.streams import guarded, reader_left
from hrasim.errors import StudyError
from hrasim.garbage import collecting_seldom
from hrasim.output.dask_hiding import without_dask

# 74 is EX_IOERR of sysexits.h. The last two are what a shell reports for SIGINT and SIGPIPE.
BAD_INPUT, OUTPUT_LOST, INTERRUPTED, READER_LEFT = 2, 74, 130, 141


def main() -> None:
    with guarded("stderr"):
        with guarded("stdout") as failures:
            code = _run_verb()
        if failures and not code:
            code = _explain_lost_output(failures[0])
    sys.exit(code)


def _run_verb() -> int | str | None:
    """Run the verb that the command line names, and return the exit code."""
    atexit.register(gc.freeze)  # A last collection would only delay the exit.
    try:
        with collecting_seldom(), nullcontext() if _names_a_scheduler() else without_dask():
            from hrasim.cli.verbs import make_app

            make_app()(prog_name="hrasim")
    except StudyError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("Out of memory. Ask for fewer outputs, or cut scenarios.", file=sys.stderr)
        return BAD_INPUT
    except (KeyboardInterrupt, SystemExit) as stop:
        if (code := getattr(stop, "code", INTERRUPTED)) != INTERRUPTED:
            return code
        print("Stopped.", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED)  # An ordinary exit would wait for a thread that is compiling.
    return 0


def _explain_lost_output(failure: OSError) -> int:
    if reader_left(failure):
        return READER_LEFT
    reason = "it is closed" if failure.errno == errno.EBADF else failure.strerror
    print(
        f"Cannot write to standard output: {reason}. Send it somewhere else. "
        "Any files that you asked for were written.",
        file=sys.stderr,
    )
    return OUTPUT_LOST


def _names_a_scheduler() -> bool:
    return any(argument.startswith("--scheduler") for argument in sys.argv)
