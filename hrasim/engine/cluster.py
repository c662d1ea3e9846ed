"""Run tasks on Dask. A program goes out, and only summaries come back."""

import logging
import pickle
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakSet

import numpy as np

from hrasim._version import __version__
from hrasim.engine.program_runner import prepare_kernels
from hrasim.engine.progress import watcher
from hrasim.engine.workers import Job, Result, Task, Work, Workers, in_order
from hrasim.errors import StudyError, quoted

_CHECK_SCHEDULER = "Check the address, and that dask scheduler is running there."
_CONNECT_TIMEOUT = 5.0  # seconds
_WORKER_TIMEOUT = "60s"
_POLL_INTERVAL = 1.0  # seconds


class Cluster(Workers):
    task_cost = 20.0  # Tasks of a few seconds leave the scheduler nearly idle.

    def __init__(self, client: Any) -> None:
        if not hasattr(client, "submit") or not hasattr(client, "nthreads"):
            raise StudyError(f"client: found {quoted(client)}. Give a dask.distributed.Client.")
        self._client = client
        self._worker_timeout = _worker_timeout()

        # Local, so that it travels whole to a worker without hrasim.
        def installed_version() -> str:
            import hrasim

            return hrasim.__version__

        with _losses_explained(client):
            self.count = self._wait_for_threads()
            versions = client.run(installed_version, on_error="return")
        others = sorted(worker for worker, version in versions.items() if version != __version__)
        if others:
            raise StudyError(
                f"The worker {others[0]} lacks hrasim {__version__}. Install it there."
            )

    def map(
        self, work: Work[Job, Task, Result], job: Job, tasks: Iterable[Task], task_bytes: float = 0
    ) -> Iterator[Result]:
        prepare_kernels()
        in_hand: WeakSet[Any] = WeakSet()

        def submit(*call: Any) -> Any:
            future = self._client.submit(*call, pure=False)
            in_hand.add(future)
            return future

        try:
            with _losses_explained(self._client):
                # Submitted, not scattered, so that Dask can make it again if its worker dies.
                shared = submit(pickle.loads, pickle.dumps((work, job)))
                yield from in_order(
                    lambda task: submit(_work_on, shared, pickle.dumps(task)),
                    tasks,
                    2 * self.count,
                    self._result,
                )
        finally:
            for future in list(in_hand):  # Or a worker that joins later would still do them.
                future.release()

    def _result(self, future: Any) -> Any:
        """Wait for a future's result, and keep checking that the cluster still has a worker.

        Dask alone would wait for ever, and in silence, once the last worker has gone.
        """
        while not future.done():
            with suppress(TimeoutError):
                return future.result(timeout=_POLL_INTERVAL)
            self._wait_for_threads()
        return future.result()

    def _wait_for_threads(self) -> int:
        """Wait until there is a worker, and return how many threads the workers have."""
        if threads := sum(self._client.nthreads().values()):
            return threads
        address, seconds = self._client.scheduler.address, self._worker_timeout
        watcher.get().say(
            f"The cluster at {quoted(address)} has no workers. Waiting {seconds:g} s for one."
        )
        deadline = time.monotonic() + seconds
        while not (threads := sum(self._client.nthreads().values())):
            if time.monotonic() >= deadline:
                raise StudyError(
                    f"The cluster at {quoted(address)} has had no workers for {seconds:g} s. "
                    f"Start one with 'dask worker {address}', and run again. To wait longer, "
                    "set DASK_HRASIM__WORKER_TIMEOUT, as in 10m."
                )
            time.sleep(_POLL_INTERVAL / 10)
        return threads


def _worker_timeout() -> float:
    """Seconds to wait for a worker, from Dask's configuration."""
    import dask.config
    from dask.utils import parse_timedelta

    setting = dask.config.get("hrasim.worker-timeout", _WORKER_TIMEOUT)
    with suppress(ValueError, KeyError, IndexError):
        if (seconds := parse_timedelta(str(setting))) >= 0:
            return seconds
    raise StudyError(
        f"Dask's setting hrasim.worker-timeout (DASK_HRASIM__WORKER_TIMEOUT) is {quoted(setting)}. "
        "Give a time, such as 90s or 10m."
    )


@contextmanager
def _losses_explained(client: Any) -> Iterator[None]:
    """Turn the loss of Dask's workers or scheduler into an error that says what to check."""
    import distributed

    if client.scheduler is None:
        raise StudyError("The Dask client is closed, or has lost its scheduler. Connect a new one.")
    cluster = f"The cluster at {quoted(client.scheduler.address)}"
    try:
        yield
    except distributed.KilledWorker as error:
        raise StudyError(
            f"{cluster} lost every worker that tried one part of the run. "
            "Check the workers' logs, and give them more memory if they ran out."
        ) from error
    except Exception as error:
        lost = isinstance(error, distributed.CancelledError | OSError)
        if lost or client.status != "running":
            raise StudyError(f"{cluster} was lost during the run. {_CHECK_SCHEDULER}") from error
        raise


def _work_on(shared: tuple[Work[Job, Task, Result], Job], task: bytes) -> Result:
    """Run one pickled task on a Dask worker, with a stop flag that nothing sets."""
    work, job = shared
    return work(job, pickle.loads(task), np.zeros(1, dtype=np.int64))


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a Dask client for the scheduler at this address, and close it afterwards."""
    try:
        import distributed
    except ImportError:
        raise StudyError(
            "--scheduler needs Dask, which comes with the extra 'cluster'. "
            'In the hrasim folder, run: pip install ".[cluster]"'
        ) from None
    for logger in ("distributed", "distributed.client"):  # Dask gives each a level of its own.
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise StudyError(
            f"Cannot reach a Dask scheduler at {quoted(address)} ({error}). {_CHECK_SCHEDULER}"
        ) from None
    try:
        yield client
    finally:
        client.close(timeout=1)
