"""What a whole run will cost, and how each analysis is fitted to a fixed count of operations.

An operation is one instruction on one sample. Nothing here looks at the clock or at free memory, so a
study is cut in the same way on every machine.
"""

from typing import NamedTuple

from hrasim.analyses.registry import ANALYSES, Analysis
from hrasim.analyses.stage import Allotment, Demand, Stage
from hrasim.analyses.study_size import StudySize
from hrasim.errors import listed
from hrasim.model.model import Model
from hrasim.notes import Note, Severity

ALLOWANCE = 1e10
"""For each analysis but the bands, which take all the samples that were asked for."""
_MOST_ALLOWANCES = 4  # An analysis that cannot be cut to so many is left out.


class PlannedStage(NamedTuple):
    analysis: Analysis
    stage: Stage
    allotment: Allotment | None
    """None if it is left out."""


class Plan(NamedTuple):
    size: StudySize
    stages: list[PlannedStage]
    """Those that apply to the study, and follow the bands."""

    @property
    def operations(self) -> float:
        size = self.size
        instructions = size.scenarios * (2 * size.instructions + 10 * len(size.model.quantities))
        of_bands = size.sampling_cost(instructions, size.samples)
        return of_bands + sum(allotment.operations for *_, allotment in self.stages if allotment)

    @property
    def notes(self) -> list[Note]:
        """One note on all that is cut or left out, or none."""
        nouns_by_cut: dict[str, list[str]] = {}
        left_out, verbs = [], []
        for analysis, stage, allotment in self.stages:
            if allotment is None:
                left_out.append(stage.noun)
            elif allotment.cut:
                nouns_by_cut.setdefault(allotment.cut, []).append(stage.noun)
            else:
                continue
            verbs.append(analysis.name.replace("_", "-"))
        if not verbs:
            return []
        clauses = [f"takes {cut} for {listed(nouns)}" for cut, nouns in nouns_by_cut.items()]
        if left_out:
            clauses.append(f"leaves out {listed(left_out)}")
        text = (
            f"The study is large, so run {'; '.join(clauses)}. "
            f"For the whole analysis, use the verb {listed(verbs, 'or')}."
        )
        return [Note("run-cut", Severity.ROUTINE, text)]


def plan(model: Model, samples: int) -> Plan:
    size, stages = StudySize(model, samples, ALLOWANCE), []
    for analysis in ANALYSES:
        if not analysis.has("stage"):
            continue
        stage: Stage = analysis.module("stage").STAGE
        if demand := stage.demand(size):
            stages.append(PlannedStage(analysis, stage, _allot(demand)))
    return Plan(size, stages)


def _allot(demand: Demand) -> Allotment | None:
    """Cut a demand to the allowance, or return None if it cannot come near.

    Breadth, which is how many scenarios or outputs the analysis covers, gives way first. Then the samples are
    halved, for as long as that saves much.
    """
    samples = demand.samples
    affordable = [
        breadth for breadth in demand.breadths if demand.cost(samples, breadth) <= ALLOWANCE
    ]
    breadth = max(affordable, default=min(demand.breadths))
    operations = demand.cost(samples, breadth)
    while operations > ALLOWANCE and samples // 2 >= demand.fewest_samples:
        with_half = demand.cost(samples // 2, breadth)
        if with_half > 0.9 * operations:
            break
        samples, operations = samples // 2, with_half
    if operations > _MOST_ALLOWANCES * ALLOWANCE:
        return None

    cuts = []
    if samples < demand.samples:
        cuts.append(f"{samples:,} {demand.sample_noun}")
    if demand.breadths[breadth]:
        cuts.append(demand.breadths[breadth])
    return Allotment(operations, samples, breadth, " and ".join(cuts))
