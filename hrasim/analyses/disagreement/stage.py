"""What the experts' disagreements cost in `run`, and how it calls `disagreement`."""

from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize
from hrasim.model.disagreements import disagreements, has_disagreements


def _demand(size: StudySize) -> Demand | None:
    if not has_disagreements(size.model.baseline):
        return None
    sides = [side for question in disagreements(size.baseline) for side in question.sides]
    instructions = size.instructions
    if sides:
        typical = sides[len(sides) // 2]
        instructions += len(sides) * size.instructions_added([typical.if_right()])

    def cost(samples: int, breadth: int) -> float:
        return size.sampling_cost(instructions, samples)

    return Demand(cost, samples=50_000, fewest_samples=5000)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": run.draws_for(allotment.samples),
        "output": run.main_output,
        **run.sampling,
    }


STAGE = Stage("the experts' disagreements", _demand, _arguments)
