"""Refuse work that cannot fit in memory, before it starts."""

import psutil

from hrasim.engine import container
from hrasim.errors import StudyError


def available_bytes() -> int:
    limits = [psutil.virtual_memory().available]
    process = psutil.Process()
    if (container_limit := container.memory_limit()) is not None:
        limits.append(container_limit - process.memory_info().rss)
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
            f"{work} needs about {_amount(size)} of memory, and "
            f"{_amount(available_bytes())} is free. {advice}"
        )


def _amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e8 else f"{size / 1e6:.1f} MB"
