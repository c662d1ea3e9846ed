"""Compile the kernels' entry points, or load them from a cache that cannot go stale."""

import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding
import numba
import platformdirs

from hrasim.kernels import interpreter, summaries

_ENTRY_POINTS = {
    interpreter.run_program: "void(i8[:, ::1], i8[::1], f8[::1], f8[::1], f8[::1], f8[::1], "
    "f8[:, ::1], i8[::1], i8, i8, i8, f8[:, ::1], i8[::1], i8[::1])",
    summaries.summarise: "UniTuple(i8, 3)(f8[:, ::1], i8, i8[:, ::1], i8, f8[:, ::1], f8[:, ::1], "
    "i8[:, ::1], i4[:, ::1], u4[:, ::1], i8)",
    summaries.merge_moments: "void(f8[:, ::1], f8[:, :, ::1])",
}


class Kernels(NamedTuple):
    run_program: Callable[..., None]
    summarise: Callable[..., tuple[int, int, int]]
    merge_moments: Callable[..., None]


_lock = threading.Lock()
_loaded: Kernels | None = None


def kernels(on_compile: Callable[[], None] = lambda: None) -> Kernels:
    """The entry points. `on_compile` is called first if they are not in the cache."""
    global _loaded
    with _lock:
        if _loaded is None:
            folder = _cache_folder()
            if folder is None or len(list(folder.glob("*/*.nbc"))) < len(_ENTRY_POINTS):
                on_compile()
            _loaded = Kernels(*(_compile(*entry, folder) for entry in _ENTRY_POINTS.items()))
        return _loaded


def _compile(function: Any, signature: str, folder: Path | None) -> Any:
    options = {"nogil": True, "error_model": "numpy"}
    if folder is not None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(signature, cache=True, **options)(function)
        except Exception:  # A damaged file or a full disk can raise anything; neither is fatal.
            for damaged in folder.glob(f"*/*{function.__name__}*"):
                damaged.unlink(missing_ok=True)
        finally:
            numba.config.CACHE_DIR = usual
    return numba.njit(signature, **options)(function)


def _cache_folder() -> Path | None:
    """A writable folder for exactly these sources on this kind of CPU, if there is one.

    numba itself watches only the file that holds an entry point, not the files of its callees.
    One folder for each build also means that racing first runs write the same thing.
    """
    package = Path(__file__).parents[1]
    build = [sys.version, numba.__version__, str(package), llvmlite.binding.get_host_cpu_name()]
    build += [str(numba.config.CPU_NAME), str(numba.config.CPU_FEATURES)]
    digest = hashlib.sha256(" ".join(build).encode())
    for source in sorted([*package.glob("kernels/*.py"), *package.glob("symbolic/*.py")]):
        digest.update(source.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hrasim")
    folder = Path(base, f"kernels-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
