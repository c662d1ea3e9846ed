"""What Morris screening costs in `run`, and how it calls `morris`."""

from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize


def _demand(size: StudySize) -> Demand:
    walk = min(size.factors * (size.instructions + 8 * size.columns), 512 * size.walk)

    def cost(trajectories: int, scenarios: int) -> float:
        return scenarios * (size.design_cost + trajectories * (walk + 3000 * size.columns))

    return Demand(
        cost,
        samples=200,
        fewest_samples=25,
        breadths=size.scenario_breadths,
        sample_noun="trajectories",
    )


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "trajectories": allotment.samples,
        "outputs": run.ranked_outputs,
        "scenarios": run.scenarios[: allotment.breadth],
        **run.sampling,
    }


STAGE = Stage("Morris screening", _demand, _arguments)
