"""A container's limits, on files laid out as the Linux kernel's manual describes them."""

import os
from types import SimpleNamespace

import psutil
import pytest
from support import example, refusal

import hrasim
from hrasim.engine import container
from hrasim.engine.memory import available_bytes
from hrasim.engine.workers import usable_cores

MB = 10**6


@pytest.fixture
def control_group(tmp_path, monkeypatch):
    """The folder of a container's limits. The process holds 60 MB, and the machine has 900 free."""
    monkeypatch.setattr(container, "_CONTROL_GROUP", tmp_path)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=900 * MB))
    held = SimpleNamespace(rss=60 * MB, vms=60 * MB)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda process: held)
    (tmp_path / "memory").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("name", "limit", "free"),
    [
        ("memory.max", 100 * MB, 40 * MB),
        ("memory.max", "max", 900 * MB),
        ("memory/memory.limit_in_bytes", 100 * MB, 40 * MB),
        ("memory/memory.limit_in_bytes", 9223372036854771712, 900 * MB),
        ("cpu.max", "max 100000", 900 * MB),
    ],
)
def test_free_memory_is_the_limit_less_what_the_process_holds(control_group, name, limit, free):
    (control_group / name).write_text(f"{limit}\n")

    assert available_bytes() == free


def test_a_full_container_refuses_a_run_before_it_starts(control_group):
    (control_group / "memory.max").write_text(f"{59 * MB}\n")

    assert "and 0.0 MB is free" in refusal(hrasim.simulate, example("en-collision"), 100)


def test_threads_follow_the_cores_that_the_process_may_use(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {5}, raising=False)

    assert usable_cores() == 1
