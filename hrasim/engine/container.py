"""The memory limit of the Linux container that this process runs in."""

from contextlib import suppress
from pathlib import Path

_CONTROL_GROUP = Path("/sys/fs/cgroup")
_LIMIT_FILES = ("memory.max", "memory/memory.limit_in_bytes")  # cgroup v2, and v1


def memory_limit() -> int | None:
    """Return the limit in bytes, or None if there is none."""
    for name in _LIMIT_FILES:
        with suppress(OSError, ValueError):  # There is no such file, or it says "max".
            return int((_CONTROL_GROUP / name).read_text())
    return None
