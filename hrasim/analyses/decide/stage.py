"""What the decision costs in `run`, and how it calls `decide`."""

from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize


def _demand(size: StudySize) -> Demand | None:
    if not size.model.goal or size.scenarios == 1:
        return None
    instructions = size.scenarios * (size.instructions + 20 * size.factors)

    def cost(samples: int, breadth: int) -> float:
        return size.sampling_cost(instructions, samples)

    return Demand(cost, samples=size.samples, fewest_samples=100_000)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": run.draws_for(allotment.samples) if allotment.cut else run.samples,
        **run.sampling,
    }


STAGE = Stage("the decision", _demand, _arguments)
