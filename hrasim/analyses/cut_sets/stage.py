"""What the cut sets cost in `run`, and how it calls `cut_sets`."""

from typing import Any

from hrasim.analyses.cut_sets.tops import default_top
from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize

_IN_A_REPORT = 10


def _demand(size: StudySize) -> Demand | None:
    if default_top(size.model) is None:
        return None

    def cost(samples: int, breadth: int) -> float:
        return 4 * size.sampling_cost(size.instructions, samples)

    return Demand(cost, samples=100_000, fewest_samples=5000)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {"most": _IN_A_REPORT, "samples": run.draws_for(allotment.samples), **run.sampling}


STAGE = Stage("the cut sets", _demand, _arguments, lambda note: note.code == "cut-sets-unsure")
