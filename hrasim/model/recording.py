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
        graph: Graph | None = None,
    ) -> None:
        self.graph, self.evidence, self._kind = graph or Graph(), evidence, inputs
        self._all: list[tuple[Evaluation, SampledInputs]] = []
        self._traced: list[dict[str, Factor]] | None = None
        self.scenarios = list(map(self.add, scenarios))
        self.inputs = [of_scenario for _, of_scenario in self._all]

    @classmethod
    def of_outputs(
        cls,
        scenarios: Iterable[Scenario],
        outputs: Sequence[str],
        evidence: Sequence[Evidence],
        graph: Graph,
    ) -> Self:
        """Return a recording that analyses can share, as long as they ask it for no other output."""
        recording = cls((), SampledInputs, evidence, graph)
        for scenario in scenarios:
            earlier = (v for v in recording.scenarios if v.scenario is scenario.baseline)
            recording.scenarios.append(values := recording.add(scenario, next(earlier, None)))
            for name in outputs:
                values.uncapped(name)
        recording.inputs = recording.all_inputs
        recording._traced = [dict(inputs.factors) for inputs in recording.inputs]
        return recording

    def add(
        self,
        scenario: Scenario,
        baseline: Evaluation | None = None,
        inputs: SampledInputs | None = None,
    ) -> Evaluation:
        """Any `inputs` of the caller's own must read this recording's graph."""
        inputs = (inputs or self._kind(self.graph.unit)).following(scenario.random_numbers)
        values = Evaluation(scenario, inputs, baseline)
        self._all.append((values, inputs))
        return values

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

    def before_evidence(self) -> Self:
        """The same graph, in which the evidence is still observed, but keeps every sample."""
        other = copy.copy(self)
        other.observed, other.log_likelihoods, other.acceptance = self.observed, {}, 1.0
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
        """The owner of each column that has been read so far, for whatever purpose."""
        return _joined(inputs.factors for inputs in self.all_inputs)

    def factors_of_outputs(self, scenario: int | None = None) -> Mapping[str, Factor]:
        """As `factors`, in one scenario or all, but whoever else has used a shared recording."""
        by_scenario = self._traced or [inputs.factors for inputs in self.inputs]
        return _joined(by_scenario) if scenario is None else by_scenario[scenario]


def _joined(owners: Iterable[dict[str, Factor]]) -> dict[str, Factor]:
    joined: dict[str, Factor] = {}
    for of_scenario in owners:
        joined |= of_scenario
    return joined
