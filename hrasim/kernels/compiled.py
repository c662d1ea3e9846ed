"""Compile the kernels' entry points, or load them from the cache."""

import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from subprocess import DEVNULL
from typing import Any, NamedTuple

import joblib
import numba

from hrasim.errors import StudyError
from hrasim.kernels import cache, interpreter, summaries, weighted_summaries

_ENTRY_POINTS: dict[Callable[..., object], str] = {
    interpreter.run_program: "void(i8[:, ::1], i8[::1], f8[::1], f8[::1], f8[::1], f8[::1], "
    "f8[:, ::1], i8[::1], u4[:, ::1], i8, i8, i8, f8[:, ::1], i8[::1], i8[::1])",
    summaries.summarise: "UniTuple(i8, 3)(f8[:, ::1], i8, i8[:, ::1], i8, f8[:, ::1], f8[:, ::1], "
    "i8[:, ::1], i4[:, ::1], u4[:, ::1], i8, f8[:, ::1])",
    weighted_summaries.summarise_weighted: "UniTuple(i8, 3)(f8[:, ::1], i8, i8[:, ::1], i8, "
    "f8[:, ::1], f8[:, ::1], i8[:, ::1], i4[:, ::1], i8[:, ::1], i8, f8[:, ::1])",
    summaries.merge_moments: "void(f8[:, ::1], f8[:, :, ::1])",
}


class Kernels(NamedTuple):
    run_program: Callable[..., None]
    summarise: Callable[..., tuple[int, int, int]]
    summarise_weighted: Callable[..., tuple[int, int, int]]
    merge_moments: Callable[..., None]


_lock = threading.Lock()
_loaded: Kernels | None = None


def kernels(on_compile: Callable[[], None] = lambda: None) -> Kernels:
    """The entry points. If they are not in the cache, `on_compile` is called while they compile."""
    global _loaded
    if numba.config.DISABLE_JIT:
        raise StudyError(
            "NUMBA_DISABLE_JIT is set, and hrasim cannot sample without numba's compiler. "
            "Unset it, or set it to 0. Point values, from evaluate, need no compiler."
        )
    with _lock:
        if _loaded is None:
            _loaded = _load(on_compile)
        return _loaded


def _load(on_compile: Callable[[], None]) -> Kernels:
    """Return the kernels from the archive. If any has to be compiled, write the archive again."""
    archive = cache.archive_path()
    with cache.unpacked(archive) as folder:
        is_new = folder is None or not any(folder.iterdir())
        with _interpreter_compiled_aside(folder if is_new else None):
            if is_new:
                on_compile()
            interpreting, *others = _ENTRY_POINTS.items()
            compiled = [_compile(*entry, folder) for entry in others]
        compiled.insert(0, _compile(*interpreting, folder))
        if folder is not None and any(kernel.stats.cache_misses for kernel in compiled):
            cache.pack(folder, archive)
    return Kernels(*compiled)


@contextmanager
def _interpreter_compiled_aside(folder: Path | None) -> Iterator[None]:
    """Have another process compile the interpreter into `folder` while the block runs, and wait for it.

    It takes three times as long as the rest. Should that process fail, the folder will just lack it.
    """
    process = None
    if folder is not None and joblib.cpu_count() > 1:
        search_path = [str(Path(__file__).parents[2]), *sys.path]
        program = f"import sys; sys.path[:] = {search_path!r}; import {__name__} as compiled"
        command = [sys.executable, "-P", "-c", f"{program}; compiled.compile_aside()", str(folder)]
        with suppress(OSError):
            process = subprocess.Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    with process or nullcontext():
        yield


def compile_aside() -> None:
    """Be that other process."""
    _compile(interpreter.run_program, _ENTRY_POINTS[interpreter.run_program], Path(sys.argv[1]))


def _compile(function: Callable[..., object], signature: str, folder: Path | None) -> Any:
    """Return a numba function, cached in `folder`, or with no cache if that cannot be used."""
    options = {"nogil": True, "error_model": "numpy"}
    if folder is not None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(signature, cache=True, **options)(function)
        except Exception:  # A full disk can raise anything, and is not fatal.
            for unusable in folder.glob(f"*/*{function.__name__}*"):
                unusable.unlink(missing_ok=True)
        finally:
            numba.config.CACHE_DIR = usual
    return numba.njit(signature, **options)(function)
