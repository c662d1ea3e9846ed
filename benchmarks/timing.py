"""Time a function in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import re
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    answer: Any


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # There, getrusage would report the parent's peak if it is higher.
        return (
            int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) * 1.024e-3
        )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _warm_then_time(function: Callable[[int], Any], samples: int) -> Timed:
    warnings.simplefilter("ignore")
    function(min(samples, 1024))  # imports, and kernels from their cache
    start = time.perf_counter()
    answer = function(samples)
    return Timed(time.perf_counter() - start, _peak_megabytes(), answer)


def timed(function: Callable[[int], Any], samples: int) -> Timed:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_warm_then_time, function, samples).result()


def alternately(
    contenders: dict[str, Callable[[int], Any]], samples: int, rounds: int
) -> dict[str, Timed]:
    """Each contender's best round. Taking turns spreads a busy machine's slow spells over all."""
    runs = [
        {name: timed(function, samples) for name, function in contenders.items()}
        for _ in range(rounds)
    ]
    return {name: min((run[name] for run in runs), key=lambda t: t.seconds) for name in contenders}
