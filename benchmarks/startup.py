"""What whole commands cost, beside importing the libraries that any such program needs."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil
import yaml

ROOT = Path(__file__).parents[1]
STUDY, FAULTS = str(ROOT / "configs/en-collision.yaml"), ROOT / "tests/data/faults"
IMPORTS = ("-c", "import numba, scipy.stats, xarray, netCDF4, matplotlib.pyplot, pydantic")
ROUNDS = int(os.environ.get("HRASIM_ROUNDS", "3"))


class Took(NamedTuple):
    seconds: float
    to_answer: float
    megabytes: float
    """Of the process and its helper together."""


def _took(arguments: tuple[str, ...], environment: dict[str, str]) -> Took:
    with tempfile.TemporaryFile() as out:
        start, answered, most = time.perf_counter(), 0.0, 0
        process = psutil.Popen(
            [sys.executable, *arguments], env=environment, stdout=out, stderr=subprocess.DEVNULL
        )
        family, looks = [process], 0
        while process.poll() is None:
            answered = answered or (time.perf_counter() - start) * bool(
                os.fstat(out.fileno()).st_size
            )
            try:
                family = (
                    [process, *process.children()] if (looks := looks + 1) % 25 == 0 else family
                )
                most = max(most, sum(own.memory_info().rss for own in family))
            except psutil.Error:
                family = [process]
            time.sleep(0.02)
    if process.returncode:
        raise AssertionError(f"{arguments} failed.")
    return Took(time.perf_counter() - start, answered, most / 1e6)


def _in_turns(commands: dict[str, tuple[str, ...]], folder: str) -> Iterator[list[str]]:
    """With byte code cached, as it is in an installed package."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
    commands = {"the imports alone": IMPORTS} | commands
    for warming in (IMPORTS, ("-m", "hrasim", "run", STUDY, "-o", folder)):
        _took(warming, environment)
    rounds = [[_took(own, environment) for own in commands.values()] for _ in range(ROUNDS)]
    best = [Took(*map(min, zip(*own, strict=True))) for own in zip(*rounds, strict=True)]
    yield ["Command", "Seconds", "Over the imports", "Until its answers", "Peak MB"]
    for name, (seconds, to_answer, megabytes) in zip(commands, best, strict=True):
        answers = f"{to_answer / best[0].seconds:.2f}" if "run" in name else ""
        yield [
            name,
            f"{seconds:.1f}",
            f"{seconds / best[0].seconds:.2f}",
            answers,
            f"{megabytes:,.0f}",
        ]


def startup() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            f"`{verb}`": ("-m", "hrasim", verb, STUDY) for verb in ("check", "evaluate", "simulate")
        }
        run = ("-m", "hrasim", "run", STUDY, "-o", folder)
        commands |= {"`run`": run, "`run --no-plots`": (*run, "--no-plots")}
        ropax = str(ROOT / "configs/ropax-fsa.yaml")
        commands["`run` of ropax-fsa"] = ("-m", "hrasim", "run", ropax, "-o", folder)
        yield from _in_turns(commands, folder)


def first_run() -> Iterator[list[str]]:
    yield ["`run` of en-collision, with no compiled kernels", "Seconds"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        took = _took(("-m", "hrasim", "run", STUDY, "-o", folder), environment)
        yield ["on this machine", f"{took.seconds:.1f}"]


def hard() -> Iterator[list[str]]:
    """Studies that strain one analysis each: the steps, Shapley effects, and recording."""
    with tempfile.TemporaryDirectory() as folder:
        run = ("-m", "hrasim", "run", "--no-plots", "-n", "20000", "-o", folder)
        names = ("slow-steps", "slow-shapley", "nine-shares")
        yield from _in_turns(
            {f"`run`, {name}": (*run, str(FAULTS / f"{name}.yaml")) for name in names}, folder
        )


def large() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        studies = {}
        data = yaml.safe_load((FAULTS / "many-factors.yaml").read_text())
        steps = data["tasks"][0]["steps"]
        for count in (30, 300, 3000):
            data["tasks"][0]["steps"] = [
                steps[k % len(steps)] | {"id": f"s{k}"} for k in range(count)
            ]
            studies[f"{count:,} steps"] = Path(folder, f"{count}.json")
            studies[f"{count:,} steps"].write_text(json.dumps(data))
        run = ("-m", "hrasim", "run", "-n", "20000", "-o", folder)
        yield from _in_turns(
            {f"`run`, {name}": (*run, str(path)) for name, path in studies.items()}, folder
        )
