"""What a whole command costs, and where a warm `hrasim run` spends its time."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

STUDY = str(Path(__file__).parents[1] / "configs/en-collision.yaml")
DEPENDENCIES = "import numpy, numba, scipy.special, xarray, pydantic, yaml, typer, rich.console"


def _seconds(*arguments: str, rounds: int = 3, **environment: str) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, *arguments],
            env=os.environ | environment,
            check=True,
            capture_output=True,
        )
        times.append(time.perf_counter() - start)
    return min(times)


def startup() -> Iterator[list[str]]:
    yield ["Command, on en-collision", "Seconds"]
    with tempfile.TemporaryDirectory() as folder:
        simulate = ("-m", "hrasim", "simulate", STUDY)
        yield [
            "first `simulate`, with compiling",
            f"{_seconds(*simulate, rounds=1, NUMBA_CACHE_DIR=folder):.1f}",
        ]
        yield ["importing `simulate`'s dependencies alone", f"{_seconds('-c', DEPENDENCIES):.1f}"]
        for verb in [
            ("--help",),
            ("check", STUDY),
            ("evaluate", STUDY),
            ("simulate", STUDY),
            ("run", STUDY, "-o", folder),
        ]:
            yield [f"`{verb[0]}`", f"{_seconds('-m', 'hrasim', *verb):.1f}"]
        stages = subprocess.check_output(
            [sys.executable, "-W", "ignore", "-m", "benchmarks.startup", folder], text=True
        )
    for line in stages.splitlines():
        yield f"`run`: {line}".split("\t")


def _time_stages(folder: Path) -> None:
    start = time.perf_counter()
    import hrasim.analysis.run
    from hrasim.engine.machine import prepare_kernels
    from hrasim.engine.progress import Watcher, watcher
    from hrasim.output.folder import write_folder

    times = {"imports": time.perf_counter() - start}

    class Stopwatch(Watcher):
        @contextmanager
        def stage(self, name, size):
            begun = time.perf_counter()
            yield lambda amount: None
            times[name] = times.get(name, 0) + time.perf_counter() - begun

    watcher.set(Stopwatch())
    with Stopwatch().stage("numba and the cached kernels", 1):
        prepare_kernels()
    write_folder(hrasim.run(hrasim.load_study(STUDY)), folder)
    times["reading, labelling and writing"] = time.perf_counter() - start - sum(times.values())
    for name, seconds in times.items():
        print(f"{name}\t{seconds:.1f}")


if __name__ == "__main__":
    from hrasim.cli import _quick_start

    with _quick_start():
        _time_stages(Path(sys.argv[1]))
