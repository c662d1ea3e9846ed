"""What a part that has criteria for the risk offers to the analyses."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from hrasim.model.evaluation import Evaluation
from hrasim.symbolic.graph import Value

NEGLIGIBLE, ALARP, INTOLERABLE = "negligible", "alarp", "intolerable"


class Criterion(NamedTuple):
    """A risk is intolerable above one bound, and negligible at or under the other."""

    name: str
    title: str
    risk: Value
    """In one sample."""
    parts: Sequence[Value]
    """The greatest of their means is the risk on average. For one number, that is itself."""
    intolerable: float
    negligible: float

    def region_of(self, risk: float) -> str:
        if risk > self.intolerable:
            return INTOLERABLE
        return NEGLIGIBLE if risk <= self.negligible else ALARP


@runtime_checkable
class HasCriteria(Protocol):
    def criteria(self, values: Evaluation) -> Sequence[Criterion]: ...


def criteria_of(values: Evaluation) -> list[Criterion]:
    parts = (part for part in values.scenario.parts if isinstance(part, HasCriteria))
    return [criterion for part in parts for criterion in part.criteria(values)]
