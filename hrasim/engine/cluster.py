"""Run tasks on Dask. A program goes out, and only summaries come back."""

import logging
import pickle
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hrasim._version import __version__
from hrasim.engine.machine import prepare_kernels
from hrasim.engine.workers import T, Work, Workers, in_order
from hrasim.errors import StudyError, quoted

_PATIENCE = 10  # seconds


class Cluster(Workers):
    task_cost = 20.0  # Tasks of a few seconds leave the scheduler nearly idle.

    def __init__(self, client: Any) -> None:
        if not hasattr(client, "submit") or not hasattr(client, "nthreads"):
            raise StudyError(f"client: found {quoted(client)}. Give a dask.distributed.Client.")
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise StudyError(
                "The scheduler has no workers. Start one with: dask worker ADDRESS"
            ) from None

        # Local, so that it travels whole to a worker without hrasim.
        def installed_version() -> str:
            import hrasim

            return hrasim.__version__

        versions = client.run(installed_version, on_error="return")
        if others := sorted(
            worker for worker, version in versions.items() if version != __version__
        ):
            raise StudyError(
                f"The worker {others[0]} lacks hrasim {__version__}. Install it there."
            )
        self._client = client
        self.count = max(1, sum(client.nthreads().values()))

    def map(
        self, work: Work[T], job: Any, tasks: Iterable[Any], task_bytes: float = 0
    ) -> Iterator[T]:
        prepare_kernels()
        client = self._client
        # Submitted, not scattered, so that Dask can make it again if its worker dies.
        shared = client.submit(pickle.loads, pickle.dumps((work, job)), pure=False)
        yield from in_order(
            lambda task: client.submit(_work_on, shared, pickle.dumps(task), pure=False),
            tasks,
            2 * self.count,
        )


def _work_on(shared: tuple[Work[T], Any], task: bytes) -> T:
    work, job = shared
    return work(job, pickle.loads(task), np.zeros(1, dtype=np.int64))


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise StudyError(
            "--scheduler needs Dask, which comes with the extra 'cluster'. "
            'In the hrasim folder, run: pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    advice = "Check the address, and that dask scheduler is running there."
    try:
        client = distributed.Client(address, timeout=_PATIENCE / 2, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise StudyError(
            f"Cannot reach a Dask scheduler at {quoted(address)} ({error}). {advice}"
        ) from None
    try:
        yield client
    except (
        distributed.CancelledError,
        distributed.KilledWorker,
        distributed.comm.CommClosedError,
    ) as error:
        raise StudyError(
            f"The cluster at {quoted(address)} was lost during the run. {advice}"
        ) from error
    finally:
        client.close(timeout=1)
