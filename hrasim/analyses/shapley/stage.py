"""What Shapley effects cost in `run`, and how it calls `shapley`."""

from typing import Any

from hrasim.analyses.sobol.stage import sobol_cost
from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize


def _demand(size: StudySize) -> Demand | None:
    if not size.model.has_correlations:
        return None

    def cost(samples: int, scenarios: int) -> float:
        return 2 * sobol_cost(size, samples, scenarios)

    return Demand(cost, samples=16_384, fewest_samples=1024, breadths=size.scenario_breadths)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": allotment.samples,
        "outputs": run.ranked_outputs,
        "scenarios": run.scenarios[: allotment.breadth],
        **run.sampling,
    }


STAGE = Stage("Shapley effects", _demand, _arguments, bears_on_other_plots=True)
