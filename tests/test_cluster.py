"""Dask, on a real cluster of two worker processes on this machine."""

import os
import signal
import socket
import sys
from contextlib import contextmanager
from unittest import mock

import pytest
import xarray as xr
from distributed import Client, LocalCluster
from support import CONFIGS, command, example, refusal

import hrasim
from hrasim.engine.progress import Watcher, watcher

MISUSE = "scenarios/en_in_practice/effects/2/probability"


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_every_analysis_gives_the_same_bits_as_threads(client):
    study = example("en-operations")
    for analysis, arguments in [
        (hrasim.run, [200_000]),
        (hrasim.sweep, [MISUSE, [0, 1], 70_000]),
        (hrasim.break_even, [MISUSE, "en_in_practice", 0, 1, 70_000]),
    ]:
        xr.testing.assert_identical(
            analysis(study, *arguments, client=client), analysis(study, *arguments)
        )
    ran = command(
        "simulate",
        CONFIGS / "shanghai.yaml",
        "--rtol",
        0.005,
        "--scheduler",
        client.scheduler.address,
    )
    assert ran.out == command("simulate", CONFIGS / "shanghai.yaml", "--rtol", 0.005).out != ""


def test_a_worker_killed_during_the_run_changes_no_bit(client):
    before = set(client.run(os.getpid).values())
    victims = [min(before)]

    class Killer(Watcher):
        @contextmanager
        def stage(self, name, size):
            yield lambda amount: victims and os.kill(victims.pop(), signal.SIGKILL)

    token = watcher.set(Killer())
    try:
        result = hrasim.simulate(example("en-collision"), 4 * 10**6, client=client)
    finally:
        watcher.reset(token)

    assert min(before) not in client.run(os.getpid, on_error="ignore").values()
    xr.testing.assert_identical(result, hrasim.simulate(example("en-collision"), 4 * 10**6))


def test_an_unreachable_scheduler_gets_a_clear_error():
    with socket.socket() as closed, mock.patch("hrasim.engine.cluster._PATIENCE", 1):
        closed.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*closed.getsockname())
        ran = command("simulate", CONFIGS / "en-paper.yaml", "--scheduler", address)

    assert ran.code == 2
    assert f"Cannot reach a Dask scheduler at '{address}'" in ran.err


def test_a_missing_extra_gets_a_clear_error():
    with mock.patch.dict(sys.modules, {"distributed": None}):
        ran = command("simulate", CONFIGS / "en-paper.yaml", "--scheduler", "tcp://127.0.0.1:1")

    assert ran.code == 2
    assert "the extra 'cluster'" in ran.err


def test_an_address_is_not_a_client():
    assert "Give a dask.distributed.Client" in refusal(
        hrasim.simulate, example("en-paper"), client="somewhere"
    )
