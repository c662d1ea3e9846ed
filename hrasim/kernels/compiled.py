"""Compile the kernels' entry points, or load them from the cache."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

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
    """The entry points. `on_compile` is called first if they are not in the cache."""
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
        if folder is None or not any(folder.iterdir()):
            on_compile()
        compiled = [
            _compile(function, signature, folder) for function, signature in _ENTRY_POINTS.items()
        ]
        if folder is not None and any(kernel.stats.cache_misses for kernel in compiled):
            cache.pack(folder, archive)
    return Kernels(*compiled)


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
