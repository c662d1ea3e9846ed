"""How a task's HEP comes from its steps'."""

import functools
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from hrasim.methods.base import ScenarioInputs
from hrasim.methods.therp import conditional_hep
from hrasim.model.evaluation import cap, capped
from hrasim.parts.tasks.task import Gate
from hrasim.symbolic.functions import (
    at_least,
    largest,
    mix,
    product,
    rising_probability,
    smallest,
    total,
)
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.shares import PerEncounter, lift, lift_formula, together

_LONG_CHAIN = 64


def any_of(heps: Sequence[Value]) -> Value:
    """Probability that at least one of some independent steps fails."""
    if len(heps) > _LONG_CHAIN:
        # Join them in pairs, so that a change to one step leaves nearly all the work standing.
        while len(heps) > 1:
            heps = [any_of(heps[k : k + 2]) for k in range(0, len(heps), 2)]
    # Not 1 - prod(1 - p), which rounds rare failures to zero.
    return rising_probability(
        functools.reduce(lambda so_far, hep: so_far + hep * (1 - so_far), heps), heps
    )


def _of_capped(join: Callable[[Sequence[Value]], Value]) -> Callable[[Sequence[Value]], Value]:
    """Return a gate that caps each step's HEP at 1, and then joins them."""
    return lambda heps: join([cap(hep) for hep in heps])


# Each gate takes and gives HEPs before their cap. Capping the terms of a sum or an extreme would
# change nothing once the result is capped, so those gates skip it.
GATES: dict[tuple[str, str], Callable[[Sequence[Value]], Value]] = {
    ("serial", "high"): largest,
    ("serial", "low"): total,
    ("serial", "none"): _of_capped(any_of),
    ("parallel", "high"): smallest,
    ("parallel", "low"): _of_capped(product),
    ("parallel", "none"): _of_capped(product),
}
SUM_GATE = Gate("serial", "low")
"""The only gate that can pass 1 when none of its steps does."""


def multiplier_of(task: str, inputs: ScenarioInputs) -> PerEncounter[Value] | None:
    """Return the product of the effects that multiply a task's HEP, or None if none does."""
    factors = [
        lift(mix, inputs.acts(effect), 1.0, inputs.number(*effect.multiplier))
        for effect in inputs.effects
        if effect.multiplier and task in (effect.tasks or ())
    ]
    return lift(product, together(factors)) if factors else None


class TaskGate(NamedTuple):
    """A task's gate, and the multiplier that comes after it."""

    gate: Gate | None
    multiplier: PerEncounter[Value] | None
    dependences: Mapping[str, Value]
    """The THERP dependence of each of its steps that has one."""

    def read(self, name: str, step: PerEncounter[Value]) -> PerEncounter[Value]:
        """Return what the gate takes for a step: its HEP, given any dependence, and capped if need be."""
        if name in self.dependences:
            return lift(conditional_hep, capped(step), self.dependences[name])
        # A multiplier below 1 would bring back what a step had above its cap.
        return step if self.multiplier is None else capped(step)

    def join(self, *steps: PerEncounter[Value]) -> PerEncounter[Value]:
        assert self.gate
        relation, dependence, needed = self.gate
        if needed:
            return lift_formula(_of_capped(functools.partial(at_least, needed)), steps)
        return lift_formula(GATES[relation, dependence], steps)

    def finished(self, hep: PerEncounter[Value]) -> PerEncounter[Value]:
        """Return the task's HEP before its cap, once any multiplier has acted on what the gate gave."""
        return hep if self.multiplier is None else lift(operator.mul, hep, self.multiplier)
