"""How large a study's model is, from which each analysis works out what it would cost."""

from collections.abc import Iterable

from hrasim.engine.incremental_evaluation import EvaluationPlan
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.symbolic.program import columns_read

_OPERATIONS_TO_RECORD = 1e5  # one instruction, in Python
_MOST_OUTPUTS = 20
_MOST_RANKINGS = 60  # scenarios times outputs


class StudySize:
    """Measured on the baseline's headline outputs."""

    def __init__(self, model: Model, samples: int, allowance: float) -> None:
        self.model = model
        self.samples = samples
        """How many the run was asked for."""
        self.allowance = allowance
        """The operations that each analysis may take."""
        self.scenarios = len(model.scenarios)
        self.outputs = list(model.headline.outputs[:_MOST_OUTPUTS])
        """The outputs for which a run ranks factors and levers."""

        recording = model.record([BASELINE])
        self._graph = recording.graph
        [self.baseline] = recording.scenarios
        headline = [self.baseline.value(name) for name in self.outputs]
        columns, owners = columns_read(self._graph, headline), recording.factors
        columns_by_factor: dict[str, list[int]] = {}
        for place, column in enumerate(columns):
            columns_by_factor.setdefault(owners[column].name, []).append(place)

        self.instructions = len(self._graph.nodes)
        self.columns = len(columns)
        self.factors = len(columns_by_factor)
        self.walk = EvaluationPlan.of(
            self._graph, headline, list(columns_by_factor.values()), 512
        ).cost
        """The operations that it takes, at one point, to change every factor once."""

    def sampling_cost(self, instructions: float, samples: int) -> float:
        """Return the operations that it takes to record so many instructions, and sample them."""
        return instructions * (_OPERATIONS_TO_RECORD + samples) + 10 * self.columns * samples

    @property
    def design_cost(self) -> float:
        """The operations that a sensitivity analysis takes for a scenario, before any sample."""
        probing = 2e6 * self.columns * len(self.outputs)
        return 3 * self.instructions * _OPERATIONS_TO_RECORD + probing

    @property
    def scenario_breadths(self) -> dict[int, str]:
        """The breadths of an analysis that takes every scenario, or else the baseline alone."""
        if self.scenarios == 1:
            return {1: ""}
        if self.scenarios * len(self.outputs) > _MOST_RANKINGS:
            return {1: "the baseline alone"}
        return {self.scenarios: "", 1: "the baseline alone"}

    @property
    def instructions_so_far(self) -> int:
        """Those of the baseline, and of all that has been recorded from it since."""
        return len(self._graph.nodes)

    def instructions_added(self, changes: Iterable[Evaluation]) -> int:
        """Record some changed baselines, and return how many instructions the last one added.

        The first pays for all that they have in common, so the last is more typical.
        """
        before = len(self._graph.nodes)
        for changed in changes:
            before = len(self._graph.nodes)
            for name in self.outputs:
                changed.value(name)
        return len(self._graph.nodes) - before
