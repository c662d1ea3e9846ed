"""Situations: one share of the encounters, which sets several things at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from hrasim.symbolic.functions import total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, average, given, share

T = TypeVar("T")
_AXIS = "situations"


class Situation(NamedTuple):
    title: str
    share: Number


@dataclass(frozen=True, eq=False)
class Situations:
    by_name: Mapping[str, Situation] = field(default_factory=dict)
    """As the study lists them."""

    @property
    def ordered(self) -> list[str]:
        """The order of every sum, so that the study's own changes no bit."""
        return sorted(self.by_name)

    def fractions(
        self, number: Callable[[Number, Factor], PerEncounter[Value]]
    ) -> dict[str, Value]:
        """Each one's share of the encounters, normalised."""
        shares = {}
        for name in self.ordered:
            title, written = self.by_name[name]
            factor = Factor(f"situations/{name}/share", "situation", f"Share of {title}")
            shares[name] = average(number(written, factor))
        scale = np.divide(1.0, total(shares.values()))
        return {name: own * scale for name, own in shares.items()}

    def each(
        self, fractions: Mapping[str, Value], values: Sequence[PerEncounter[T]]
    ) -> PerEncounter[T]:
        """From a value for each of `ordered`."""
        return share(_AXIS, list(fractions.values()), values)

    def mean_in(self, name: str, value: PerEncounter[Value]) -> Value:
        """The average over the encounters of one situation."""
        return average(given(value, _AXIS, self.ordered.index(name)))
