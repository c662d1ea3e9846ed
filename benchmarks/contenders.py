"""The ways to simulate an example, and the check that they give the same answer."""

import importlib
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import hrasim
from benchmarks.baselines.en_collision import FACTORS
from benchmarks.baselines.summary import QUANTILES, Summary, summarise

CONFIGS = Path(__file__).parents[1] / "configs"
OUTPUTS = {
    "en-collision": ["evasive_action", "collision_per_year"],
    "shanghai": ["collision_avoidance"],
    "departure": ["departure"],
    "en-operations": ["evasive_action", "collision_per_year"],
    "fishing-survey": [f"fisher_{number}" for number in range(1, 8)],
}


def with_hrasim(example: str, samples: int, threads: int) -> xr.Dataset:
    """From the file to the result, so reading and laying out the study are timed too."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hrasim.StudyWarning)
        study = hrasim.load_study(CONFIGS / f"{example}.yaml")
        return hrasim.simulate(study, samples, outputs=OUTPUTS[example], threads=threads)


def with_numpy(example: str, samples: int) -> Summary:
    baseline = importlib.import_module(f"benchmarks.baselines.{example.replace('-', '_')}")
    return summarise(baseline.sample(samples, np.random.default_rng(0)))


def check_agreement(result: xr.Dataset, summary: Summary) -> None:
    """Within five standard errors of the difference of two runs, and the histogram's 0.2%."""
    samples = result.attrs["samples"]
    assert len(summary) == result["mean"].size and result["quantile"].values.tolist() == QUANTILES
    for (scenario, output), theirs in summary.items():
        ours = result.sel(scenario=scenario, output=output)
        for name in theirs.keys() - {"sd"}:
            value = ours[name].values
            if name.startswith("p_"):
                allowed = 7.1 * np.sqrt(value * (1 - value) / samples)
            else:
                allowed = 7.1 * ours[f"{name}_se"].values + 0.002 * value * (name != "mean")
            if not np.all(np.abs(value - theirs[name]) <= allowed):
                raise AssertionError(
                    f"{name} of {output} in {scenario}: {value}, not {theirs[name]}"
                )


def with_openturns(samples: int) -> Summary:
    from benchmarks.baselines.with_openturns import simulate

    return simulate(samples)


def with_jax(samples: int) -> Summary:
    from benchmarks.baselines.with_jax import simulate

    return simulate(samples)


def numpy_uniforms(samples: int) -> None:
    rng = np.random.default_rng(0)
    for _ in FACTORS:
        rng.random(samples)


def hrasim_uniforms(samples: int) -> None:
    from hrasim.engine.program_runner import ProgramRunner
    from hrasim.symbolic.graph import Graph
    from hrasim.symbolic.program import assemble

    graph = Graph()
    machine = ProgramRunner(
        assemble(graph, [], [(graph.unit(name), 0.5) for name in FACTORS]), samples
    )
    machine.sample(0, 0, samples)
