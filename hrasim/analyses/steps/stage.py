"""What the ranking of steps costs in `run`, and how it calls `rank_steps`."""

import itertools
from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize
from hrasim.model.steps import with_each_step


def _demand(size: StudySize) -> Demand:
    first_two = itertools.islice(with_each_step(size.baseline, 1.0), 2)
    for_a_step = size.instructions_added(changed for _, changed in first_two)
    instructions = 2 * size.instructions + len(size.model.steps) * (3 * for_a_step + 40)

    def cost(samples: int, scenarios: int) -> float:
        return scenarios * size.sampling_cost(instructions, samples)

    return Demand(cost, samples=100_000, fewest_samples=5000, breadths=size.scenario_breadths)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": run.draws_for(allotment.samples),
        "scenarios": run.scenarios[: allotment.breadth],
        **run.sampling,
    }


STAGE = Stage("the ranking of steps", _demand, _arguments)
