"""What the alpha-cuts cost in `run`, and how it calls `alpha_cuts`."""

from typing import Any

from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize

_IN_ITS_SENTENCES = ("no-fuzzy-inputs", "cuts-searched")
_CASES = 12  # both ends of five cuts, the sampled reading, and a search


def _demand(size: StudySize) -> Demand | None:
    # The point values read every scenario's fuzzy inputs, but for some that only samples draw.
    at_the_point = size.model.at_the_point()
    for values in at_the_point:
        for name in size.outputs:
            values.uncapped(name)
    if not any(values.inputs.fuzzy for values in (size.baseline, *at_the_point)):
        return None

    def cost(samples: int, breadth: int) -> float:
        return size.sampling_cost(_CASES * size.scenarios * size.instructions, samples)

    return Demand(cost, samples=100_000, fewest_samples=5000)


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    outputs = [run.main_output, *run.ranked_outputs]
    return {"samples": run.draws_for(allotment.samples), "outputs": outputs, **run.sampling}


STAGE = Stage(
    "the alpha-cuts", _demand, _arguments, lambda note: note.code not in _IN_ITS_SENTENCES
)
