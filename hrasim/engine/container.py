"""The limits that Linux control groups (v1 and v2) put on this process.

Containers, systemd and batch schedulers all use them. A group's limit covers the groups inside it,
so every group from the process's own up to the root counts. Without such files there are no limits.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def cpu_quotas() -> list[float]:
    """How many cores' worth of time each limited group may use."""
    quotas = []
    for group in _groups("cpu"):
        with suppress(ValueError, ZeroDivisionError):  # No such files, or a quota of "max".
            version_1 = _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
            quota, period = map(int, _words(group / "cpu.max") or version_1)
            if quota > 0:
                quotas.append(quota / period)
    return quotas


def free_bytes() -> list[int]:
    """How much more memory each limited group may take, beside what all its processes hold."""
    free = []
    for group in _groups("memory"):
        words = _words(group / "memory.stat")
        stat = {
            name: int(size)
            for name, size in zip(words[::2], words[1::2], strict=False)
            if size.isdecimal()
        }
        if (group / "memory.max").exists():
            limits = _numbers(group / "memory.max")
            used = sum(_numbers(group / "memory.current"))
            cached = stat.get("active_file", 0) + stat.get("inactive_file", 0)
        else:
            limits = _numbers(group / "memory.limit_in_bytes")
            if "hierarchical_memory_limit" in stat:  # Covers groups above what a container sees.
                limits.append(stat["hierarchical_memory_limit"])
            used = sum(_numbers(group / "memory.usage_in_bytes"))
            cached = stat.get("total_active_file", 0) + stat.get("total_inactive_file", 0)
        # Cached files count as used, but the kernel drops them to make room.
        free += [limit - max(used - cached, 0) for limit in limits]
    return free


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group, and of those above it, as far as they can be read."""
    own_groups = {}
    for line in _text(_PROCESS / "cgroup").splitlines():
        with suppress(ValueError):
            _, controllers, path = line.split(":", 2)
            if not controllers:
                own_groups["cgroup2"] = PurePosixPath(path)
            elif controller in controllers.split(","):
                own_groups["cgroup"] = PurePosixPath(path)
    for kind, root, mount_point in _mounts(controller):
        if kind not in own_groups:
            continue
        # A container may be told its group's path on the host, and have only that group mounted.
        inside = own_groups[kind].is_relative_to(root)
        own = own_groups[kind].relative_to(root) if inside else PurePosixPath()
        for group in [own, *own.parents]:
            if os.access(mount_point / group, os.X_OK):
                yield mount_point / group


def _mounts(controller: str) -> Iterator[tuple[str, str, Path]]:
    """The kind of each mount that may hold the controller, the group at its root, and its place."""
    for line in _text(_PROCESS / "mountinfo").splitlines():
        with suppress(ValueError):
            mount, _, file_system = line.partition(" - ")
            root, mount_point = map(_unescaped, mount.split()[3:5])
            kind, *_, options = file_system.split()
            if kind == "cgroup2" or (kind == "cgroup" and controller in options.split(",")):
                yield kind, root, Path(mount_point)


def _unescaped(path: str) -> str:
    """mountinfo writes a space or a backslash as three octal digits."""
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _numbers(path: Path) -> list[int]:
    return [int(word) for word in _words(path) if word.isdecimal()]


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
