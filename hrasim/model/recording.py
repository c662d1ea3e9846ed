"""Scenarios recorded in one graph, so that they share their random numbers and common work."""

from collections.abc import Iterable, Mapping

from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import Scenario
from hrasim.symbolic.graph import Graph
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import SampledInputs


class Recording:
    def __init__(
        self, scenarios: Iterable[Scenario], inputs: type[SampledInputs] = SampledInputs
    ) -> None:
        self.graph = Graph()
        self.inputs: list[SampledInputs] = []
        self.scenarios: list[Evaluation] = []
        for scenario in scenarios:
            self.inputs.append(inputs(self.graph.unit, scenario.copula))
            self.scenarios.append(Evaluation(scenario, self.inputs[-1]))

    @property
    def factors(self) -> Mapping[str, Factor]:
        """The owner of each column that the outputs asked for so far have read."""
        return {column: f for inputs in self.inputs for column, f in inputs.factors.items()}
