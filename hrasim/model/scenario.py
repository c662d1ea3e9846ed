"""The whole study as one scenario has it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from hrasim.model.part import Part
from hrasim.model.quantity import Quantity
from hrasim.uncertainty.conditional_scores import PlacedNumber
from hrasim.uncertainty.copula import INDEPENDENT
from hrasim.uncertainty.random_numbers import AS_NAMED, RandomNumbers

BASELINE = "baseline"


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    title: str
    parts: tuple[Part, ...]
    combines: tuple[str, ...] = ()
    """The other scenarios whose changes it makes, in order."""
    random_numbers: RandomNumbers = AS_NAMED
    baseline: Scenario | None = None
    """What it is a change to, unless it is the baseline itself."""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {name: q for part in self.parts for name, q in part.quantities.items()}

    @cached_property
    def part_of(self) -> dict[str, Part]:
        return {name: part for part in self.parts for name in part.quantities}

    def following(self, random_numbers: RandomNumbers) -> Scenario:
        """Return this scenario under another rule for which random numbers its inputs read."""
        parts = tuple(part.following(random_numbers) for part in self.parts)
        return replace(self, parts=parts, random_numbers=random_numbers)

    def without_baseline(self) -> Scenario:
        """Return this scenario standing alone, so that it reads none of the baseline's inputs."""
        return replace(self, baseline=None)

    def unlinked(self) -> Scenario:
        """Return this scenario with each random number as a column of its own."""
        return replace(
            self,
            random_numbers=replace(self.random_numbers, copula=INDEPENDENT),
            baseline=self.baseline and self.baseline.unlinked(),
        )

    def assessed_together(self) -> Iterator[Sequence[PlacedNumber]]:
        for part in self.parts:
            yield from part.assessed_together()

    def with_part(self, old: Part, new: Part) -> Scenario:
        parts = tuple(new if part is old else part for part in self.parts)
        return replace(self, parts=parts, baseline=self.baseline or self)

    def beneath(self, names: Iterable[str]) -> set[str]:
        """These quantities, and all that they are made from."""
        return reached(names, lambda name: self.quantities[name].made_from)

    def above(self, names: Iterable[str]) -> set[str]:
        """These quantities, and all that are made from them."""
        return reached(names, lambda name: self._users.get(name, ()))

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for name, quantity in self.quantities.items():
            for source in quantity.made_from:
                users.setdefault(source, []).append(name)
        return users


def with_baseline(scenarios: Mapping[str, Scenario]) -> dict[str, Scenario]:
    """Return the scenarios, each knowing the baseline that it is a change to."""
    baseline = scenarios[BASELINE]
    return {
        name: scenario if scenario is baseline else replace(scenario, baseline=baseline)
        for name, scenario in scenarios.items()
    }


def reached(names: Iterable[str], next_to: Callable[[str], Iterable[str]]) -> set[str]:
    """Return these names, and all that `next_to` leads to from them, in any number of steps."""
    waiting = list(names)
    found = set(waiting)
    while waiting:
        new = set(next_to(waiting.pop())) - found
        found |= new
        waiting += new
    return found
