"""How the time for a survey grows with its size."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import hrasim
from benchmarks.timing import timed
from hrasim.methods.cream.catalogue import published_catalogue


def _survey(experts: int, tasks: int, pooling: str, samples: int) -> float:
    """Every expert gives every task a level of each CPC, and a failure type. Gives the time to load."""
    rng, cpcs = np.random.default_rng(0), published_catalogue("he").cpcs
    lines = [",".join(["expert", "task", "failure", *cpcs])]
    for expert, task in np.ndindex(experts, tasks):
        levels = (rng.choice(cpc.levels[:3]) for cpc in cpcs.values())
        lines.append(",".join([f"e{expert}", f"t{task}", rng.choice(["O1", "E2", "E3"]), *levels]))
    steps = [{"id": f"t{task}"} for task in range(tasks)]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "survey.csv")).write_text("\n".join(lines))
        start = time.perf_counter()
        study = hrasim.load_study(
            {
                "method": {"name": "cream-extended", "pooling": pooling},
                "experts": {"file": str(path)},
                "tasks": [
                    {"id": "all", "relation": "serial", "dependence": "high", "steps": steps}
                ],
            }
        )
    loading = time.perf_counter() - start
    hrasim.simulate(study, samples)
    return loading


def surveys() -> Iterator[list[str]]:
    yield ["Pooling", "Experts", "Tasks", "Seconds to load", "Seconds to sample", "Peak MB"]
    for pooling in ("evidential", "mixture"):
        for experts, tasks in [(50, 10), (5, 100), (50, 100)]:
            seconds, megabytes, loading = timed(partial(_survey, experts, tasks, pooling), 10**6)
            yield [
                pooling,
                str(experts),
                str(tasks),
                f"{loading:.1f}",
                f"{seconds - loading:.1f}",
                f"{megabytes:.0f}",
            ]
