"""All that an analysis knows of a study."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from hrasim.model.evaluation import Evaluation
from hrasim.model.evidence import Evidence
from hrasim.model.levers import HasLevers, Lever
from hrasim.model.part import Account, Variant
from hrasim.model.quantity import Quantity
from hrasim.model.recording import Recording
from hrasim.model.scenario import BASELINE, Scenario, with_baseline
from hrasim.model.tolerability import HasCriteria
from hrasim.notes import Note
from hrasim.symbolic.graph import Graph
from hrasim.symbolic.recent import Recent
from hrasim.uncertainty.inputs import IgnoranceOn, Inputs, SampledInputs

SAMPLERS = ("random", "sobol", "importance")
_RECORDINGS_KEPT = 4


class Defaults(NamedTuple):
    """What the study asks for, where an argument does not."""

    samples: int
    seed: int
    limits: tuple[float, ...]
    sampler: str


class Headline(NamedTuple):
    outputs: tuple[str, ...]
    main: str | None
    """The one that advice is about. None means whichever has the highest mean."""
    beside: tuple[str, ...] = ()
    """Outputs that a summary gives before them."""


@dataclass(frozen=True, eq=False)
class Model:
    """Named, typed quantities over named factors, in each of some scenarios."""

    title: str
    notes: tuple[Note, ...]
    """What reading the study found to warn of."""
    scenarios: Mapping[str, Scenario]
    """The baseline comes first. All have the same quantities."""
    headline: Headline
    defaults: Defaults
    document: str
    """The study as JSON, with overrides applied and sheets read in."""
    revised: Callable[[Mapping[str, Any]], Model]
    """The model with new values at some paths of the study."""
    is_belief: Callable[[str, float], bool]
    """Whether setting a number at a path changes what we believe, rather than a plain value."""
    evidence: tuple[Evidence, ...] = ()
    variants: tuple[Variant, ...] = ()
    """The study's own."""
    automatic_variants: Callable[[], Iterable[Variant]] = tuple
    saved_arguments: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For a study from a saved result: its analysis, and the arguments that this had."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.notes))

    @property
    def baseline(self) -> Scenario:
        return self.scenarios[BASELINE]

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        return self.baseline.quantities

    @property
    def has_correlations(self) -> bool:
        return bool(self.baseline.random_numbers.copula.sets)

    @property
    def has_criteria(self) -> bool:
        return any(isinstance(part, HasCriteria) for part in self.baseline.parts)

    @property
    def is_updated(self) -> bool:
        return any(observation.weight for observation in self.evidence)

    @property
    def goal(self) -> str | None:
        """The output that weighs scenarios against each other, if a part has one."""
        return next(filter(None, (part.account.goal for part in self.baseline.parts)), None)

    def are_probabilities(self, outputs: Iterable[str]) -> bool:
        return all(self.quantities[name].is_probability for name in outputs)

    @cached_property
    def accounts(self) -> list[Account]:
        """Those of every part in every scenario, the baseline's first."""
        parts = dict.fromkeys(p for scenario in self.scenarios.values() for p in scenario.parts)
        return [part.account for part in parts]

    @property
    def steps(self) -> dict[str, str]:
        return {step: top for part in self.baseline.parts for step, top in part.steps.items()}

    @cached_property
    def levers(self) -> list[Lever]:
        """One whose name is taken gets its kind before it."""
        found: dict[str, Lever] = {}
        for part in self.baseline.parts:
            if isinstance(part, HasLevers):
                for lever in part.levers(self.baseline, self.headline.outputs):
                    name = f"{lever.kind}/{lever.name}" if lever.name in found else lever.name
                    found[name] = lever._replace(name=name)
        return list(found.values())

    def after_update(self, changed: Model) -> Model:
        """Return a revision of this model that leaves what was observed, and learnt, as it was."""
        scenarios = with_baseline(
            {
                name: scenario.following(self.scenarios[name].random_numbers)
                for name, scenario in changed.scenarios.items()
            }
        )
        return replace(changed, scenarios=scenarios, evidence=self.evidence)

    def at_the_point(self, ignorance_on: IgnoranceOn = "all") -> list[Evaluation]:
        """Every scenario, with each input at its point value. Analyses share these."""

        def evaluations() -> list[Evaluation]:
            baseline, *others = self.scenarios.values()
            first = Evaluation(baseline, Inputs(ignorance_on))
            return [first, *(Evaluation(other, Inputs(ignorance_on), first) for other in others)]

        return self._recent.get("points", evaluations) if ignorance_on == "all" else evaluations()

    def recorded(self, outputs: Iterable[str], scenarios: Iterable[str] | None = None) -> Recording:
        """Some outputs in these scenarios, or all, as functions of the unit cube.

        Analyses share it, and all such recordings share one graph. Ask it for no other output, and
        add nothing large to it, as it lives as long as the model. For that there is `record`.
        """
        key = names, chosen = tuple(outputs), tuple(scenarios or self.scenarios)
        every = [self.scenarios[name] for name in chosen]
        return self._recent.get(
            key, lambda: Recording.of_outputs(every, names, self.evidence, self._graph)
        )

    def unrecorded(self) -> Model:
        """Return an equal model, whose recordings will not outlive it."""
        return replace(self)

    @cached_property
    def _recent(self) -> Recent:
        return Recent(_RECORDINGS_KEPT)

    @cached_property
    def _graph(self) -> Graph:
        return Graph()

    def record(
        self, scenarios: Iterable[str] | None = None, inputs: type[SampledInputs] = SampledInputs
    ) -> Recording:
        """These scenarios, or all, in a new graph that is the caller's own."""
        chosen = (self.scenarios[name] for name in scenarios or self.scenarios)
        return Recording(chosen, inputs, self.evidence)

    def record_moves(self, moves: Iterable[tuple[Lever, float]]) -> Recording:
        """The baseline with each lever moved so far. They act after the evidence, and do not change it."""
        moved = (lever.moved(self.baseline, by) if by else self.baseline for lever, by in moves)
        return Recording(moved, evidence=self.evidence)
