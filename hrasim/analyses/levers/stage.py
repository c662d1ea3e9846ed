"""What the levers cost in `run`, and how it calls `levers`."""

from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize


def _demand(size: StudySize) -> Demand:
    instructions = 1.5 * len(size.model.levers) * size.instructions

    def cost(samples: int, breadth: int) -> float:
        return size.sampling_cost(instructions, samples)

    return Demand(cost, samples=100_000, fewest_samples=5000)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": run.draws_for(allotment.samples),
        "outputs": run.ranked_outputs,
        **run.sampling,
    }


STAGE = Stage(
    "the levers",
    _demand,
    _arguments,
    lambda note: note.code != "no-levers",
    bears_on_other_plots=True,
)
