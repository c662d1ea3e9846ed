"""This checkout beside an earlier commit, and a user's formula beside the built-in arithmetic."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import hrasim
from benchmarks.contenders import CONFIGS, OUTPUTS
from benchmarks.timing import alternately

COMMIT = os.environ.get("HRASIM_BASE", "0e0ed43")
SAMPLES, ROUNDS = 2 * 10**7, 5
ROOT = Path(__file__).parents[1]
_TIME_ONE = """
import sys, time, warnings
import hrasim
warnings.simplefilter("ignore")
def work(samples):
    hrasim.simulate(hrasim.load_study(sys.argv[1]), samples, outputs=sys.argv[3:] or None)
work(70_000)
times = [time.perf_counter()]
for samples in (70_000, int(sys.argv[2]) + 70_000):
    work(samples)
    times.append(time.perf_counter())
print(times[1] - times[0], times[2] - 2 * times[1] + times[0])
"""


_TIME_EDITS = """
import pathlib, statistics, sys, tempfile, time, warnings
import hrasim
warnings.simplefilter("ignore")
text, times = pathlib.Path(sys.argv[1]).read_text(), []
with tempfile.TemporaryDirectory() as folder:
    for edit in range(6):
        path = pathlib.Path(folder, "edited.yaml")
        path.write_text(text.replace("error_factor: 3", f"error_factor: 2.{edit}", 1))
        start = time.perf_counter()
        hrasim.simulate(hrasim.load_study(path), 4096)
        times.append(time.perf_counter() - start)
print(statistics.median(times[1:]))
"""


@contextmanager
def checked_out() -> Iterator[Path]:
    """Give a folder with the earlier commit's files."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar,
    ):
        tar.extractall(folder, filter="data")
        yield Path(folder)


def edits() -> Iterator[list[str]]:
    yield ["Load after an edit, and take 4,096 samples", f"Seconds at {COMMIT}", "Now", "Speed-up"]
    with checked_out() as folder:
        for name in ("ropax-fsa", "en-collision"):
            arguments = [sys.executable, "-c", _TIME_EDITS, str(CONFIGS / f"{name}.yaml")]
            turns = [
                [float(subprocess.check_output(arguments, cwd=source)) for source in (folder, ROOT)]
                for _ in range(3)
            ]
            before, now = np.min(turns, axis=0)
            yield [name, f"{before:.2f}", f"{now:.2f}", f"{before / now:.1f}"]


def _seconds(source: Path, study: Path, outputs: list[str]) -> list[float]:
    """For a small run, and for each further `SAMPLES`."""
    arguments = [sys.executable, "-c", _TIME_ONE, str(study), str(SAMPLES), *outputs]
    return list(map(float, subprocess.check_output(arguments, cwd=source).split()))


def release() -> Iterator[list[str]]:
    yield ["Example", f"ns a sample at {COMMIT}", "Now", "Speed-up", "ms to set up, then", "Now"]
    with checked_out() as folder:
        for study in sorted((folder / "configs").glob("*.yaml")):
            outputs = OUTPUTS.get(study.stem, [])
            turns = [[_seconds(s, study, outputs) for s in (folder, ROOT)] for _ in range(ROUNDS)]
            (was_fixed, before), (fixed, now) = np.median(turns, axis=0) * [1e3, 1e9 / SAMPLES]
            if before > 1:  # Some examples have nothing uncertain.
                yield [
                    study.stem,
                    f"{before:.1f}",
                    f"{now:.1f}",
                    f"{before / now:.2f}",
                    f"{was_fixed:.0f}",
                    f"{fixed:.0f}",
                ]


def _collisions(example: str, as_formula: bool, samples: int) -> None:
    data = yaml.load((CONFIGS / f"{example}.yaml").read_text(), yaml.BaseLoader)
    data["scenarios"].pop("quieter_route", None)
    if as_formula:
        numbers = {"technical_failure": 0} | data.pop("collision")
        each = f"min(1, {numbers.pop('own_ship')} + technical_failure) * min(1, target_ship)"
        yearly = {"formula": f"at_least_once({each}, encounters_per_year)", "kind": "probability"}
        data["quantities"] = numbers | {"collision_per_year": yearly}
    hrasim.simulate(hrasim.load_study(data), samples, outputs="collision_per_year")


def formulas() -> Iterator[list[str]]:
    yield ["Collision step of", "Seconds, built in", "Seconds, as a formula", "Ratio"]
    for example in ("en-collision", "en-operations"):
        ways = {str(way): partial(_collisions, example, way) for way in (False, True)}
        built_in, written = (t.seconds for t in alternately(ways, SAMPLES, ROUNDS).values())
        yield [example, f"{built_in:.3f}", f"{written:.3f}", f"{written / built_in:.2f}"]
