"""Keep compiled kernels between runs, so that they can be neither stale nor damaged.

numba runs whatever machine code it finds in its files. So they are kept in one zip archive, which
has a checksum for each and is replaced in one step. numba sees only a private, checked copy.
"""

import hashlib
import os
import secrets
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import llvmlite.binding
import numba
import platformdirs


def archive_path() -> Path:
    """The archive for exactly these sources on this kind of CPU.

    numba itself watches only the file that holds an entry point, not the files of its callees.
    """
    package = Path(__file__).parents[1]
    build = [sys.version, numba.__version__, str(package), llvmlite.binding.get_host_cpu_name()]
    build += [str(numba.config.CPU_NAME), str(numba.config.CPU_FEATURES)]
    digest = hashlib.sha256(os.fsencode(" ".join(build)))
    shared = [package / "symbolic/opcodes.py", package / "symbolic/spline.py"]
    for source in [*sorted(package.glob("kernels/*.py")), *shared]:
        digest.update(source.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hrasim")
    return Path(base, f"kernels-{digest.hexdigest()[:16]}.zip")


@contextmanager
def unpacked(archive: Path) -> Iterator[Path | None]:
    """A temporary folder with the archive's files, or an empty one if it is missing or damaged.

    None if there is nowhere to make a folder.
    """
    files = _checked_files(archive)
    with ExitStack() as cleanup:
        folder: Path | None
        try:
            temporary = tempfile.TemporaryDirectory(prefix="hrasim-", ignore_cleanup_errors=True)
            folder = Path(cleanup.enter_context(temporary))
            for name, content in files.items():
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_bytes(content)
        except OSError:
            folder = None
        yield folder


def _checked_files(archive: Path) -> dict[Path, bytes]:
    """Return the archive's files, or none if it is damaged or a name in it leads out of its folder."""
    try:
        with zipfile.ZipFile(archive) as packed:
            files = {Path(name): packed.read(name) for name in packed.namelist()}
    except Exception:  # zipfile has many ways to refuse a damaged file.
        return {}
    if any(name.anchor or ".." in name.parts for name in files):
        return {}
    return files


def pack(folder: Path, archive: Path) -> None:
    """Replace the archive with the folder's files. If that fails, the next run compiles again."""
    draft = archive.with_suffix(f".{secrets.token_hex(6)}.tmp")
    with suppress(OSError):
        archive.parent.mkdir(parents=True, exist_ok=True)
        try:
            with zipfile.ZipFile(draft, "x", strict_timestamps=False) as packed:
                for path in sorted(folder.glob("*/*.nb[ci]")):
                    packed.write(path, path.relative_to(folder))
            draft.replace(archive)
        finally:
            draft.unlink(missing_ok=True)
