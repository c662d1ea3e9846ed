"""A named number that the model works out."""

from dataclasses import dataclass
from typing import Literal

from hrasim.uncertainty.formula import Formula

Kind = Literal["probability", "number"]
Better = Literal["lower", "higher"]


@dataclass(frozen=True)
class Quantity:
    name: str
    title: str
    unit: str = ""
    kind: Kind = "probability"
    """A probability is capped at 1, and each time that it is, that is counted."""
    better: Better = "lower"
    reads: tuple[str, ...] = ()
    """The quantities that its part reads by itself, such as a task's steps."""
    formulas: tuple[Formula, ...] = ()
    """The user's formulas among its numbers."""
    yearly: Literal["rate", "chance"] | None = None
    """Whether it can stand for a number of events in a year, or for the chance of at least one."""
    could_be_probability: bool = False
    """For a number: whether only its author knows what it is."""

    @property
    def is_probability(self) -> bool:
        return self.kind == "probability"

    @property
    def made_from(self) -> tuple[str, ...]:
        if not self.formulas:
            return self.reads
        named = (name for formula in self.formulas for name in formula.names)
        return tuple(dict.fromkeys([*self.reads, *named]))
