"""Dask, on a real cluster of two worker processes on this machine."""

import os
import signal
import socket
import sys
from contextlib import contextmanager
from unittest import mock

import dask.config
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
    updated = example("ropax-fsa")
    for analysis in (hrasim.simulate, hrasim.decide):
        xr.testing.assert_identical(
            analysis(updated, 300_000, client=client), analysis(updated, 300_000)
        )
    campaign = example("simulator-campaign")
    xr.testing.assert_identical(
        hrasim.simulate(campaign, 200_000, client=client, sampler="importance"),
        hrasim.simulate(campaign, 200_000, sampler="importance"),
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

    with after_the_first_task(lambda: os.kill(min(before), signal.SIGKILL)):
        result = hrasim.simulate(example("en-collision"), 4 * 10**6, client=client)

    assert min(before) not in client.run(os.getpid, on_error="ignore").values()
    xr.testing.assert_identical(result, hrasim.simulate(example("en-collision"), 4 * 10**6))


@pytest.fixture
def small_cluster():
    """One worker, inside this process."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **options
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield cluster, client


@contextmanager
def after_the_first_task(action, on_message=lambda: None):
    """Gives the messages that the run shows."""
    messages, actions = [], [action]

    class Meddler(Watcher):
        def say(self, message):
            if "Compiling" not in message:
                messages.append(message)
                on_message()

        @contextmanager
        def stage(self, name, size):
            yield lambda amount: actions and actions.pop()()

    token = watcher.set(Meddler())
    try:
        yield messages
    finally:
        watcher.reset(token)


def remove_workers(cluster):
    cluster.scale(0)
    cluster.sync(cluster._correct_state)


def test_a_cluster_that_loses_its_last_worker_says_so_and_gives_up(small_cluster):
    cluster, client = small_cluster
    address = client.scheduler.address

    with dask.config.set({"hrasim.worker-timeout": "200ms"}):
        with after_the_first_task(lambda: remove_workers(cluster)) as messages:
            error = refusal(hrasim.simulate, example("en-collision"), 10**6, client=client)
        ran = command("simulate", CONFIGS / "en-collision.yaml", "--scheduler", address)

    assert messages == [f"The cluster at '{address}' has no workers. Waiting 0.2 s for one."]
    assert "has had no workers for 0.2 s" in error
    assert (ran.code, ran.err.splitlines()) == (2, [*messages, error])


def test_a_worker_that_joins_in_time_finishes_the_run(small_cluster):
    cluster, client = small_cluster

    with after_the_first_task(lambda: remove_workers(cluster), lambda: cluster.scale(1)) as said:
        result = hrasim.simulate(example("en-collision"), 10**6, client=client)

    assert "Waiting 60 s" in said[0]
    xr.testing.assert_identical(result, hrasim.simulate(example("en-collision"), 10**6))


def test_a_client_that_closes_gets_a_clear_error(small_cluster):
    _, client = small_cluster

    with after_the_first_task(client.close):
        during = refusal(hrasim.simulate, example("en-collision"), 10**6, client=client)

    assert "was lost during the run" in during
    assert "is closed" in refusal(hrasim.simulate, example("en-collision"), client=client)


def test_a_scheduler_that_stops_gets_a_clear_error(small_cluster):
    cluster, client = small_cluster

    with after_the_first_task(cluster.close):
        error = refusal(hrasim.simulate, example("en-collision"), 10**6, client=client)

    assert "was lost during the run" in error


@pytest.mark.parametrize("setting", ["soon", "", -1, "nan"])
def test_a_bad_time_to_wait_is_refused(client, setting):
    with dask.config.set({"hrasim.worker-timeout": setting}):
        assert "Give a time" in refusal(hrasim.simulate, example("en-paper"), client=client)


def test_an_unreachable_scheduler_gets_a_clear_error():
    with socket.socket() as closed, mock.patch("hrasim.engine.cluster._CONNECT_TIMEOUT", 0.5):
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
