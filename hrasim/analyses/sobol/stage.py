"""What Sobol indices cost in `run`, and how it calls `sobol`."""

import functools
from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize


def sobol_cost(size: StudySize, samples: int, scenarios: int) -> float:
    for_a_sample = size.walk + 60 * size.factors * len(size.outputs)
    scrambling = 1e7 * size.columns * min(max(samples * size.columns / 2e7, 0.5), 20)
    return scenarios * (size.design_cost + samples * for_a_sample) + scrambling


def _demand(size: StudySize) -> Demand:
    cost = functools.partial(sobol_cost, size)
    return Demand(cost, samples=16_384, fewest_samples=1024, breadths=size.scenario_breadths)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": allotment.samples,
        "outputs": run.ranked_outputs,
        "scenarios": run.scenarios[: allotment.breadth],
        **run.sampling,
    }


STAGE = Stage("Sobol indices", _demand, _arguments)
