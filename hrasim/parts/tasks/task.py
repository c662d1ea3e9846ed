"""A task once it has been checked, and the contexts that are laid over it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hrasim.methods.conditions import Assessed
from hrasim.methods.panel import Expert, Question
from hrasim.methods.step_types import Chances
from hrasim.model.decision_diagrams import NOT, XOR
from hrasim.model.logic import LogicGate
from hrasim.uncertainty.distributions import Number

STEP_COUNTS = {"not": 1, "xor": 2}
"""The relations that take just so many steps."""


class Layer(NamedTuple):
    """One `context`: what it assesses, and what its `others` would make of each CPC."""

    assessed: Mapping[str, Assessed] = {}
    others: Mapping[str, Assessed] = {}

    def under(self, later: Layer) -> Layer:
        """Return this context with a `later` one laid over it."""
        if not later.assessed and not later.others:
            return self
        return Layer({**self.assessed, **later.assessed}, later.others or self.others)

    @property
    def in_force(self) -> dict[str, Assessed]:
        """The assessment of each CPC, by name or else through `others`."""
        return {**self.others, **self.assessed}


class Gate(NamedTuple):
    relation: str
    dependence: str
    at_least: int = 0

    @property
    def is_boolean(self) -> bool:
        """Whether its HEP is the chance of its logic, with steps that fail independently."""
        return self.dependence == "none" or (self.relation, self.dependence) == ("parallel", "low")

    @property
    def is_coherent(self) -> bool:
        """Whether a step's failure can never make it hold."""
        return self.relation not in STEP_COUNTS

    def logic(self, steps: tuple[str, ...]) -> LogicGate:
        needed = {"serial": 1, "parallel": len(steps), "not": NOT, "xor": XOR}
        return LogicGate(needed.get(self.relation, self.at_least), steps)


class TaskJudgement(NamedTuple):
    """What the panel says of one task."""

    experts: Sequence[Expert]
    """The experts, each with what they say of this step's keys."""
    layer: Layer = Layer()
    hep: Question[Number] | None = None


class Judgements(NamedTuple):
    experts: tuple[Expert, ...]
    layer: Layer
    """The context that the panel gives the study."""
    by_task: Mapping[str, TaskJudgement]


@dataclass(frozen=True)
class Task:
    id: str
    title: str
    layer: Layer
    steps: tuple[str, ...] = ()
    """The steps that are written under it, and so inherit from it."""
    gate: Gate | None = None
    hep: Number | Question[Number] | None = None
    step: Any = None
    """What the method read from this leaf."""

    dependence: Chances | None = None
    """The belief in each level of THERP's dependence on the step before it."""
    members: tuple[str, ...] = ()
    """Its steps, and in their places among them those that it meets again by `same_as`."""
    is_whole: bool = False
    """Whether it is a branch that is assessed as one step."""

    @property
    def joined(self) -> tuple[str, ...]:
        """The steps that its HEP comes from."""
        return () if self.is_whole else self.members

    @property
    def uses_method(self) -> bool:
        return not self.joined and self.hep is None
