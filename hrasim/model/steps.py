"""What a part offers to the ranking of steps."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Protocol, runtime_checkable

from hrasim.model.evaluation import Evaluation
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter

Forcing = Callable[[float], Mapping[str, PerEncounter[Value]]]
"""Takes a step's HEP. It gives that, and any quantities above it that it knows, before their caps."""


@runtime_checkable
class HasForcedSteps(Protocol):
    def forcings(self, values: Evaluation) -> Iterator[tuple[str, Forcing]]:
        """Yield each step, with a way to set its HEP."""


def forced_steps(values: Evaluation) -> Iterator[tuple[str, Callable[[float], Evaluation]]]:
    """Yield each step of a scenario, with a function that gives the scenario's values at any HEP of it."""

    def forced(step: str, forcing: Forcing, hep: float) -> Evaluation:
        return values.forced(step, forcing(hep))

    for part in values.scenario.parts:
        if isinstance(part, HasForcedSteps):
            for step, forcing in part.forcings(values):
                yield step, functools.partial(forced, step, forcing)
