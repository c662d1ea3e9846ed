"""Situations: one share of the encounters, which sets several things at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from hrasim.symbolic.functions import divide, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, Varying, average, given, share

T = TypeVar("T")
_AXIS = "situations"


def differs_by_situation(value: object) -> bool:
    return isinstance(value, Varying) and _AXIS in value.shares


class Situation(NamedTuple):
    title: str
    share: Number


@dataclass(frozen=True, eq=False)
class Situations:
    by_name: Mapping[str, Situation] = field(default_factory=dict)
    """The situations, in the order in which the study lists them."""

    @property
    def ordered(self) -> list[str]:
        """The names, sorted. Every sum runs in this order, so reordering the study changes no bit."""
        return sorted(self.by_name)

    def fractions(
        self, number: Callable[[Number, Factor], PerEncounter[Value]]
    ) -> dict[str, Value]:
        """Return each situation's share of the encounters, normalised. `number` evaluates a share."""
        shares = {}
        for name in self.ordered:
            title, written = self.by_name[name]
            factor = Factor(f"situations/{name}/share", "situation", f"Share of {title}")
            shares[name] = average(number(written, factor))
        scale = divide(1.0, total(shares.values()))
        return {name: amount * scale for name, amount in shares.items()}

    def each(
        self, fractions: Mapping[str, Value], values: Sequence[PerEncounter[T]]
    ) -> PerEncounter[T]:
        """Return a value that varies by situation, from one for each name in `ordered`."""
        return share(_AXIS, list(fractions.values()), values)

    def mean_in(self, name: str, value: PerEncounter[Value]) -> Value:
        """Return the average over the encounters of one situation."""
        return average(given(value, _AXIS, self.ordered.index(name)))
