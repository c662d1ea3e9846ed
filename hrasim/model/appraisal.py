"""What the part that has the study's goal offers to a decision."""

from typing import NamedTuple, Protocol, runtime_checkable

from hrasim.model.evaluation import Evaluation
from hrasim.symbolic.graph import Value


class Appraisal(NamedTuple):
    """What a scenario costs and saves against the baseline, over its life."""

    cost: Value
    lives_saved: Value
    benefit: Value
    value_of_life: Value
    stake: Value
    """All that the baseline stands to lose, beside which a difference may be mere round-off."""


@runtime_checkable
class HasAppraisal(Protocol):
    def appraisal(self, values: Evaluation) -> Appraisal: ...
