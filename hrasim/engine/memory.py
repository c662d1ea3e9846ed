"""Refuse work that cannot fit in memory, before it starts."""

from contextlib import suppress
from pathlib import Path

import psutil

from hrasim.errors import StudyError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> int:
    limits = [psutil.virtual_memory().available]
    process = psutil.Process()
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()) - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS"):
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            limits.append(address_space - process.memory_info().vms)
    return max(min(limits), 0)


def room_for(size: float) -> int:
    """How many things of this size fit in memory."""
    return int(available_bytes() // max(size, 1))


def require_memory(size: float, work: str, advice: str) -> None:
    if not room_for(size):
        raise StudyError(
            f"{work} needs about {size / 1e9:,.1f} GB of memory, and "
            f"{available_bytes() / 1e9:,.1f} GB is free. {advice}"
        )
