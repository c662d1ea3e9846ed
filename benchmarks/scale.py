"""How time and memory grow with samples, steps, experts and scenarios."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import yaml

import hrasim
from benchmarks.contenders import CONFIGS, with_hrasim
from benchmarks.sensitivity import sobol_with_hrasim
from benchmarks.timing import timed

FAILURES = ["O1", "O2", "O3", "I1", "I2", "I3", "P1", "P2", "E1", "E2", "E3", "E4", "E5"]


def example(name: str) -> dict:
    return yaml.load((CONFIGS / f"{name}.yaml").read_text(), yaml.BaseLoader)


def many_steps(steps: int) -> dict:
    """en-collision with more steps. Each has its own belief, so that no two are the same work."""
    rng = np.random.default_rng(0)
    leaves = [
        {
            "id": f"s{k}",
            "failure": FAILURES[k % 13],
            "context": {"mmi": {"adequate": p, "tolerable": 1 - p}},
        }
        for k, p in enumerate(rng.uniform(0.1, 0.9, steps))
    ]
    groups = [
        {"id": f"g{k}", "relation": "serial", "dependence": "low", "steps": leaves[k : k + 10]}
        for k in range(0, steps, 10)
    ]
    top = {"id": "evasive_action", "relation": "serial", "dependence": "high", "steps": groups}
    return example("en-collision") | {"tasks": [top]}


def many_experts(experts: int) -> dict:
    data = example("shanghai")
    pair = data["experts"]
    return data | {"experts": [pair[k % 2] | {"id": k} for k in range(experts)]}


def many_scenarios(scenarios: int) -> dict:
    effects = (
        [{"improve": "training", "probability": (k + 1) / (scenarios + 1)}]
        for k in range(scenarios)
    )
    return example("en-collision") | {
        "scenarios": {f"s{k}": {"effects": e} for k, e in enumerate(effects)}
    }


def simulate_all(generate, size: int, samples: int) -> None:
    hrasim.simulate(hrasim.load_study(generate(size)), samples, threads=2)


def scale() -> Iterator[list[str]]:
    yield ["Work, on two threads", "Size", "Seconds", "Seconds for each", "Peak MB"]

    def row(work: str, size: int, function, samples: int) -> list[str]:
        seconds, megabytes, _ = timed(function, samples)
        return [work, f"{size:,}", f"{seconds:.2f}", f"{seconds / size:.2g}", f"{megabytes:,.0f}"]

    for samples in (10**7, 10**8, 10**9):
        yield row(
            "samples of en-collision",
            samples,
            partial(with_hrasim, "en-collision", threads=2),
            samples,
        )
    yield row("Sobol samples of en-collision", 2**20, sobol_with_hrasim, 2**20)
    for work, generate, sizes in [
        ("steps", many_steps, (13, 130, 1000)),
        ("experts", many_experts, (2, 20, 200)),
        ("scenarios", many_scenarios, (3, 30)),
    ]:
        for size in sizes:
            yield row(work, size, partial(simulate_all, generate, size), 10**6)
