"""What the ranking of steps costs in `run`, and how it calls `rank_steps`."""

import itertools
from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize
from hrasim.model.steps import forced_steps


def _demand(size: StudySize) -> Demand:
    before, steps = size.instructions_so_far, forced_steps(size.baseline)
    first_two = list(itertools.islice(steps, 2))
    for_all_steps = size.instructions_so_far - before
    for_a_step = size.instructions_added(at_hep(1.0) for _, at_hep in first_two)
    instructions = max(2 * size.instructions, size.instructions + for_all_steps)
    instructions += len(size.model.steps) * (3 * for_a_step + 40)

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
