"""The experts, what they were asked, and whose answers count in a sample."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from hrasim.format.entries import Entry
from hrasim.symbolic.functions import total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Belief, Inputs

T = TypeVar("T")

MIXTURE, SIMILARITY = "mixture", "similarity"
EXPERT = Factor("expert", "expert", "Which expert is right", has_order=False)
_WEIGHTS = Factor("weights/experts", "weights", "Experts' weights")


@dataclass(frozen=True)
class Expert:
    id: str
    weight: float
    influence: Mapping[tuple[str, str], Number] | None = None
    step: Mapping[str, Entry] = field(default_factory=dict)
    """While a step is being read, what this expert said of its keys, such as `failure`."""


@dataclass(frozen=True)
class Answer(Generic[T]):
    value: T
    text: str
    """The same for answers that agree."""
    size: float = 0.0
    """Puts answers in a rough order."""


@dataclass(frozen=True, eq=False)
class Question(Generic[T]):
    name: str
    title: str
    task: str | None
    """It bears on this task and the steps under it, or on all."""
    answers: Mapping[str, Answer[T]]
    """By expert, in the panel's order. Those who are silent are left out."""


class Siding(NamedTuple):
    """One expert is taken to be right on one question."""

    question: str
    expert: str


class Panel:
    """The experts in one evaluation of a scenario."""

    def __init__(
        self,
        experts: Sequence[Expert],
        general: Mapping[str, Question[Any]],
        source: Inputs,
        pooling: str,
        concentration: float | None,
    ) -> None:
        """`general` has what they were asked of each condition, for no task in particular."""
        self.general = general
        self.experts, self._source, self._concentration = experts, source, concentration
        self.picks_one = pooling == MIXTURE and source.is_sampled
        self.pooling = "linear" if pooling in (MIXTURE, SIMILARITY) else pooling
        self.asked: dict[str, Question[Any]] = {}
        """Each question that has been pooled, by name."""
        self.pooled_beliefs: dict[Question[Any], Belief] = {}
        """What the answers to each question pooled to. No effect changes that."""
        self._siding: Siding | None = None

    def siding_with(self, expert: str, question: Question[Any]) -> Panel:
        """Return a copy of the panel in which only one expert's answer to this question counts."""
        sided = copy.copy(self)
        sided._siding, sided.asked = Siding(question.name, expert), {}
        return sided

    def right_on(self, question: Question[Any]) -> str | None:
        """The expert whose answer alone counts, if one does. All pooling passes through here."""
        self.asked[question.name] = question
        if self._siding and self._siding.question == question.name:
            return self._siding.expert
        return None

    @functools.cached_property
    def weights(self) -> dict[str, Value]:
        written = {expert.id: expert.weight for expert in self.experts}
        return self._source.weights(written, self._concentration, _WEIGHTS)

    @functools.cached_property
    def _picked(self) -> dict[str, Value]:
        """1 for the expert that the sample follows, and 0 for the others."""
        belief = Belief(tuple(self.weights.values()))
        flags = self._source.which(belief, EXPERT._replace(levels=tuple(self.weights)))
        return dict(zip(self.weights, flags, strict=True))

    def weights_on(self, question: Question[Any]) -> dict[str, Value]:
        """Return the weights of the experts who answered. They may sum to less than 1, if any was silent.

        In a mixture the picked expert has it all, and a silent one's pick is shared among the rest.
        """
        if right := self.right_on(question):
            return {name: float(name == right) for name in question.answers}
        weights = {name: self.weights[name] for name in question.answers}
        if not self.picks_one:
            return weights
        silent = total(flag for name, flag in self._picked.items() if name not in weights)
        scale = silent / total(weights.values())
        return {name: self._picked[name] + weight * scale for name, weight in weights.items()}

    def shares_on(self, question: Question[Any]) -> dict[str, Value]:
        """Return the weights of the experts who answered, made to sum to 1."""
        weights = self.weights_on(question)
        if len(weights) == 1:
            return dict.fromkeys(weights, 1.0)
        scale = 1.0 if self.picks_one else 1 / total(weights.values())
        return {name: weight * scale for name, weight in weights.items()}
