"""Scenarios recorded in one graph, so that they share their random numbers and common work."""

import copy
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from hrasim.model.evaluation import Evaluation
from hrasim.model.evidence import Evidence, acceptance, log_likelihoods
from hrasim.model.scenario import Scenario
from hrasim.symbolic.graph import Graph, Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import SampledInputs


class Recording:
    def __init__(
        self,
        scenarios: Iterable[Scenario],
        inputs: type[SampledInputs] = SampledInputs,
        evidence: Sequence[Evidence] = (),
    ) -> None:
        self.graph, self.evidence, self._kind = Graph(), evidence, inputs
        self._all: list[tuple[Evaluation, SampledInputs]] = []
        self.scenarios = list(map(self.add, scenarios))
        self.inputs = [of_scenario for _, of_scenario in self._all]

    def add(self, scenario: Scenario) -> Evaluation:
        inputs = self._kind(self.graph.unit).following(scenario.random_numbers)
        self._all.append((Evaluation(scenario, inputs), inputs))
        return self._all[-1][0]

    @functools.cached_property
    def observed(self) -> list[Evaluation]:
        """For each piece of evidence, the scenario in which it was observed."""
        scenarios = dict.fromkeys(observation.scenario for observation in self.evidence)
        added = {scenario: self.add(scenario) for scenario in scenarios}
        return [added[observation.scenario] for observation in self.evidence]

    @functools.cached_property
    def log_likelihoods(self) -> dict[str, Value]:
        return log_likelihoods(self.evidence, self.observed)

    @functools.cached_property
    def acceptance(self) -> Value:
        """The chance that a sample is kept. Without evidence, 1."""
        return acceptance(self.log_likelihoods.values())

    def given(self, observed: list[Evaluation]) -> Self:
        """The same graph, with the evidence judged by other accounts of what was observed."""
        other = copy.copy(self)
        other.observed, other.log_likelihoods = observed, log_likelihoods(self.evidence, observed)
        other.acceptance = acceptance(other.log_likelihoods.values())
        return other

    @property
    def evaluations(self) -> list[Evaluation]:
        """The scenarios, and then those of the evidence."""
        return [values for values, _ in self._all]

    @property
    def all_inputs(self) -> list[SampledInputs]:
        return [inputs for _, inputs in self._all]

    @property
    def factors(self) -> Mapping[str, Factor]:
        """The owner of each column that the outputs asked for so far have read."""
        return {column: f for inputs in self.all_inputs for column, f in inputs.factors.items()}
