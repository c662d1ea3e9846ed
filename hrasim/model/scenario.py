"""The whole study as one scenario has it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from hrasim.model.part import Part
from hrasim.model.quantity import Quantity
from hrasim.uncertainty.copula import INDEPENDENT, Copula

BASELINE = "baseline"


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    title: str
    parts: tuple[Part, ...]
    copula: Copula = INDEPENDENT
    baseline: Scenario | None = None
    """What it is a change to, unless it is the baseline itself."""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {name: q for part in self.parts for name, q in part.quantities.items()}

    @cached_property
    def part_of(self) -> dict[str, Part]:
        return {name: part for part in self.parts for name in part.quantities}

    def with_part(self, old: Part, new: Part) -> Scenario:
        parts = tuple(new if part is old else part for part in self.parts)
        return replace(self, parts=parts, baseline=self.baseline or self)

    def beneath(self, names: Iterable[str]) -> set[str]:
        """These quantities, and all that they are made from."""
        return _reached(names, lambda name: self.quantities[name].made_from)

    def above(self, names: Iterable[str]) -> set[str]:
        """These quantities, and all that are made from them."""
        return _reached(names, lambda name: self._users.get(name, ()))

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for name, quantity in self.quantities.items():
            for source in quantity.made_from:
                users.setdefault(source, []).append(name)
        return users


def _reached(names: Iterable[str], next_to: Callable[[str], Iterable[str]]) -> set[str]:
    reached, waiting = set(names), list(names)
    while waiting:
        new = set(next_to(waiting.pop())) - reached
        reached |= new
        waiting += new
    return reached
