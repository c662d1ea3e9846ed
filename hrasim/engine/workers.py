"""Run tasks side by side, and hand back their results in order."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import joblib
import numpy as np

from hrasim.engine.memory import room_for
from hrasim.engine.program_runner import StopFlag, prepare_kernels

_LARGE_TASK = 50e6  # bytes

Job = TypeVar("Job")
Task = TypeVar("Task")
Result = TypeVar("Result")
Work = Callable[[Job, Task, StopFlag], Result]
"""Takes the job that all tasks share, one task, and a flag that is set to stop it."""


class Workers(ABC):
    count: int
    task_cost = 1.0
    """How long a task should take, beside one on a local thread."""

    @abstractmethod
    def map(
        self, work: Work[Job, Task, Result], job: Job, tasks: Iterable[Task], task_bytes: float = 0
    ) -> Iterator[Result]:
        """Yield the result of `work` on each task, in order.

        Only a few tasks are in hand at a time, so memory does not grow with their number.
        """


class Threads(Workers):
    def __init__(self, count: int) -> None:
        self.count = count

    def map(
        self, work: Work[Job, Task, Result], job: Job, tasks: Iterable[Task], task_bytes: float = 0
    ) -> Iterator[Result]:
        prepare_kernels()
        count = max(1, min(self.count, room_for(task_bytes) - 1))
        stop = np.zeros(1, dtype=np.int64)
        pool = ThreadPoolExecutor(count, "hrasim")
        try:
            ahead = count * (2 if task_bytes < _LARGE_TASK else 1)
            yield from in_order(lambda task: pool.submit(work, job, task, stop), tasks, ahead)
        finally:
            stop[0] = 1
            pool.shutdown(wait=False, cancel_futures=True)


def in_order(
    submit: Callable[[Task], Future[Result]],
    tasks: Iterable[Task],
    ahead: int,
    result: Callable[[Future[Result]], Result] = Future.result,
) -> Iterator[Result]:
    """Yield each task's result in order, with `ahead` more tasks submitted while one is awaited."""
    pending: deque[Future[Result]] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > ahead:
            yield result(pending.popleft())
    while pending:
        yield result(pending.popleft())


def usable_cores() -> int:
    """The cores that this process may run on, or fewer if its container has a quota."""
    return joblib.cpu_count()
