"""What a part offers to the ranking of steps."""

from collections.abc import Iterator, Mapping
from typing import Protocol, runtime_checkable

from hrasim.model.evaluation import Evaluation
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter


@runtime_checkable
class HasForcedSteps(Protocol):
    def with_each_step(
        self, values: Evaluation, hep: float
    ) -> Iterator[tuple[str, Mapping[str, PerEncounter[Value]]]]:
        """Yield each step, and what some quantities are before their caps if it has this HEP."""


def with_each_step(values: Evaluation, hep: float) -> Iterator[tuple[str, Evaluation]]:
    """Yield each step of a scenario, and the scenario's values if that step had this HEP."""
    for part in values.scenario.parts:
        if isinstance(part, HasForcedSteps):
            for step, known in part.with_each_step(values, hep):
                yield step, values.forced(step, known)
