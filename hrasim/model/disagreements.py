"""What a part offers to the analysis of the experts' disagreements."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import Scenario


class Side(NamedTuple):
    """One answer to a question, and those who gave it."""

    answer: str
    experts: Sequence[str]
    weight: float
    """Their part of the weight of all who answered."""
    if_right: Callable[[], Evaluation]


class Disagreement(NamedTuple):
    name: str
    title: str
    sides: Sequence[Side]
    answers: int
    """How many different ones there were, some of which may be left out."""


@runtime_checkable
class HasExperts(Protocol):
    @property
    def has_disagreements(self) -> bool: ...

    def disagreements(self, values: Evaluation) -> Iterator[Disagreement]:
        """Yield the disputed questions behind the quantities that `values` has worked out."""


def has_disagreements(scenario: Scenario) -> bool:
    return any(isinstance(part, HasExperts) and part.has_disagreements for part in scenario.parts)


def disagreements(values: Evaluation) -> list[Disagreement]:
    """Return the disputed questions behind the quantities that `values` has worked out."""
    parts = [part for part in values.scenario.parts if isinstance(part, HasExperts)]
    return [question for part in parts for question in part.disagreements(values)]
