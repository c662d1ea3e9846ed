"""A container's limits, on files laid out as the Linux kernel's manual describes them."""

import os

import pytest
from support import example, refusal

import hrasim
from hrasim.engine import container
from hrasim.engine.memory import available_bytes
from hrasim.engine.workers import usable_cores

MB = 10**6
UNLIMITED_V1 = 9223372036854771712


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Sets up a machine of 64 cores. Each mount is its folder, its root and its kind."""
    monkeypatch.setattr(container, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)

    def set_up(membership, mounts, files):
        base = tmp_path / "control groups"
        escaped = str(base).replace(" ", r"\040")
        lines = ["22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw"]
        lines += [f"36 22 0:32 {root} {escaped}/{at} rw - {kind}" for at, root, kind in mounts]
        (tmp_path / "mountinfo").write_text("\n".join(lines))
        (tmp_path / "cgroup").write_text(membership)
        for name, content in files.items():
            (base / name).parent.mkdir(parents=True, exist_ok=True)
            (base / name).write_text(f"{content}\n")

    return set_up


V2 = [("v2", "/", "cgroup2 cgroup2 rw,nsdelegate")]


def v1(root):
    return [
        ("cpu", root, "cgroup cgroup rw,cpu,cpuacct"),
        ("cpuset", root, "cgroup cgroup rw,cpuset"),
        ("memory", root, "cgroup cgroup rw,memory"),
        *V2,
    ]


@pytest.mark.parametrize(
    ("outer", "inner", "cores"),
    [
        ("max 100000", "max 100000", 64),
        ("max 100000", "250000 100000", 3),
        ("100000 50000", "800000 100000", 2),
        ("max 100000", "10000 100000", 1),
        ("9900000 100000", "max 100000", 64),
        ("nonsense", "5 0", 64),
    ],
)
def test_the_tightest_cpu_quota_of_nested_groups_sets_the_threads(groups, outer, inner, cores):
    files = {"v2/job/cpu.max": outer, "v2/job/step/cpu.max": inner, "v2/other/cpu.max": "1 100"}
    groups("0::/job/step\n", V2, files)

    assert usable_cores() == cores


@pytest.mark.parametrize(("root", "folder"), [("/", "cpu/docker/abc"), ("/docker/abc", "cpu")])
def test_a_version_1_quota_is_found_on_the_host_and_in_the_container(groups, root, folder):
    files = {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}
    files |= {f"{folder}/cpu.cfs_quota_us": 400000, f"{folder}/cpu.cfs_period_us": 100000}
    groups("4:cpu,cpuacct:/docker/abc\n3:cpuset:/\n0::/\n", v1(root), files)

    assert usable_cores() == 4


def test_memory_that_the_whole_job_holds_is_not_free_but_cached_files_are(groups):
    files = {
        "v2/job/memory.max": 100 * MB,
        "v2/job/memory.current": 90 * MB,
        "v2/job/memory.stat": f"anon {60 * MB}\nactive_file {10 * MB}\ninactive_file {20 * MB}",
        "v2/job/step/memory.max": 80 * MB,
        "v2/job/step/memory.current": 5 * MB,
        "v2/job/step/task/memory.max": "max",
    }
    groups("0::/job/step/task\n", V2, files)

    assert available_bytes() == 40 * MB


@pytest.mark.parametrize("own_limit", [100 * MB, UNLIMITED_V1])
def test_version_1_memory_counts_limits_from_outside_the_container(groups, own_limit):
    stat = f"inactive_file 1\ntotal_inactive_file {20 * MB}\nhierarchical_memory_limit {100 * MB}"
    files = {
        "memory/memory.limit_in_bytes": own_limit,
        "memory/memory.usage_in_bytes": 70 * MB,
        "memory/memory.stat": stat,
    }
    groups("5:memory:/pod/abc\n0::/\n", v1("/pod/abc"), files)

    assert available_bytes() == 50 * MB


def test_a_full_container_refuses_a_run_before_it_starts(groups):
    groups("0::/\n", V2, {"v2/memory.max": 500 * MB, "v2/memory.current": 501 * MB})

    assert "and 0.0 MB is free" in refusal(hrasim.simulate, example("en-collision"), 100)


def test_a_system_without_control_groups_has_no_limits(groups):
    assert (usable_cores(), container.free_bytes()) == (64, [])
