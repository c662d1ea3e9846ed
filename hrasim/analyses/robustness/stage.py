"""What the comparison with other models costs in `run`, and how it calls `robustness`."""

import itertools
from typing import Any

from hrasim.analyses.sobol.stage import sobol_cost
from hrasim.analyses.stage import Allotment, Demand, RunContext, Stage
from hrasim.analyses.study_size import StudySize
from hrasim.notes import Note

VARIANT_NOT_RUN = "variant-not-run"
"""The code of the note on a variant that had to be left out."""
_SAMPLES = 50_000
_MOST_AUTOMATIC = 6


def _demand(size: StudySize) -> Demand | None:
    model = size.model
    instructions = size.instructions * (2 * size.scenarios + len(model.levers))

    def cost(samples: int, automatic: int) -> float:
        simulating = size.sampling_cost(instructions, min(samples, size.samples))
        ranking = sobol_cost(size, min(samples, 4096), 1)
        return (1 + len(model.variants) + automatic) * (simulating + ranking)

    offered = len(list(itertools.islice(model.automatic_variants(), _MOST_AUTOMATIC)))
    if not offered and not model.variants and cost(_SAMPLES, 0) >= size.allowance / 10:
        return None
    breadths = {offered: ""}
    for fewer in range(offered - 1, 0, -1):
        breadths[fewer] = f"{fewer} of the automatic ones"
    return Demand(cost, samples=_SAMPLES, fewest_samples=5000, breadths=breadths)


def _concerns_the_run(note: Note) -> bool:
    """Pass on only that a variant is missing, since a variant's own doubts are not the study's."""
    return note.code == VARIANT_NOT_RUN


def _arguments(run: RunContext, allotment: Allotment) -> dict[str, Any]:
    return {
        "samples": min(run.samples, run.draws_for(allotment.samples)),
        "outputs": run.main_output,
        "limits": run.limits,
        "automatic": allotment.breadth,
        "sampler": run.sampler,
        **run.sampling,
    }


STAGE = Stage("the comparison with other models", _demand, _arguments, _concerns_the_run)
