"""The quantities of one scenario, worked out on demand from whatever inputs it is given."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import (
    Callable,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    MutableMapping,
    Sequence,
)
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from hrasim.model.quantity import Quantity
from hrasim.symbolic.functions import clip, largest, where_less
from hrasim.symbolic.graph import Value, bounds
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factor_inventory import FactorInventory
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import Formula, NamedValue
from hrasim.uncertainty.inputs import ColumnOrName, Inputs
from hrasim.uncertainty.random_numbers import RandomNumbers
from hrasim.uncertainty.shares import PerEncounter, Varying, average, greatest, lift, lift_formula

T = TypeVar("T")
Merge = Callable[[PerEncounter[Value]], PerEncounter[Value]]
"""Leaves a value as it is in each encounter, or gives the greatest that any encounter has."""

CAP_THRESHOLD = 1 + 1e-12
"""A value above this counts as capped. One that passes 1 by round-off alone does not."""


FORCED = "forced"
"""Under this key, `kept` has the step whose value has been set."""


def cap(probability: Value) -> Value:
    return clip(probability, -np.inf, 1.0)


def _cap_of_one(values: Sequence[Value]) -> Value:
    return cap(values[0])


def capped(probability: PerEncounter[Value]) -> PerEncounter[Value]:
    return lift_formula(_cap_of_one, [probability])


def _highest_peak(*peaks: Value) -> Value:
    """Return the greatest of the values that could pass a cap, or 0 if none could.

    Leaving the others out saves instructions.
    """
    able = [p for p in peaks if isinstance(p, np.ndarray) or bounds(p)[1] > CAP_THRESHOLD]
    return largest(able) if able else 0.0


class Peaks(NamedTuple):
    """The greatest value that met a cap: at an output, and at it or anywhere beneath it."""

    direct: Value
    within: Value


class CappedPart(NamedTuple):
    """The encounters in which a cap acts at or under an output."""

    fraction: Value
    of_value: Value
    """Their part of the output's value."""
    has_shares: bool


class QuantityFormulas(Protocol):
    """What an evaluation needs of a part. `Part` says what each method does."""

    @property
    def quantities(self) -> Mapping[str, Quantity]: ...

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]: ...

    def mean(self, name: str, values: Evaluation) -> Value: ...

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]: ...

    def capped_beneath(self, name: str) -> Iterable[str]: ...


class QuantityGraph(Protocol):
    """What an evaluation needs of a scenario. `Scenario` says what each member is."""

    @property
    def name(self) -> str: ...

    @property
    def parts(self) -> Sequence[QuantityFormulas]: ...

    @property
    def part_of(self) -> Mapping[str, QuantityFormulas]: ...

    @property
    def quantities(self) -> Mapping[str, Quantity]: ...

    @property
    def random_numbers(self) -> RandomNumbers: ...

    @property
    def baseline(self) -> QuantityGraph | None: ...

    def without_baseline(self) -> QuantityGraph: ...

    def above(self, names: Iterable[str]) -> set[str]: ...

    def beneath(self, names: Iterable[str]) -> set[str]: ...


class Evaluation:
    """With point inputs it gives floats. With sampled ones it gives arrays, or records symbols."""

    def __init__(
        self, scenario: QuantityGraph, inputs: Inputs, baseline: Evaluation | None = None
    ) -> None:
        """Give the `baseline` if it has been evaluated on the same random numbers."""
        self.scenario, self.inputs = scenario, inputs.following(scenario.random_numbers)
        self.kept: dict[Hashable, Any] = {}
        """For parts to keep what several of their quantities share."""
        self._uncapped: MutableMapping[str, PerEncounter[Value]] = {}
        self._capped: dict[str, PerEncounter[Value]] = {}
        self._baseline = baseline
        self._values: dict[str, Value] = {}
        self._peaks: dict[str, Peaks] = {}
        self._encounter_peaks: dict[str, PerEncounter[Value]] = {}

    def number(
        self, number: Number, factor: Factor, column: ColumnOrName = None
    ) -> PerEncounter[Value]:
        """A number as the study gives it: plain, a distribution or a formula."""
        if isinstance(number, Formula):
            return number.value(self._named, factor.name)
        return self.inputs.number(number, factor, column)

    @classmethod
    def factor_inventory(
        cls, scenario: QuantityGraph, outputs: Iterable[str] | None = None
    ) -> FactorInventory:
        """Every factor that the scenario has, or that some of its outputs are made from."""
        values = cls(scenario.without_baseline(), found := FactorInventory())
        names = scenario.quantities if outputs is None else outputs
        for name in names:
            values.uncapped(name)
        return found

    @property
    def baseline(self) -> Evaluation:
        """The baseline on the same random numbers, for a quantity that is a change from it."""
        if self._baseline is None and self.scenario.baseline is not None:
            self._baseline = Evaluation(self.scenario.baseline, self.inputs.twin())
        return self._baseline or self

    def _named(self, name: str) -> NamedValue:
        return NamedValue(self.per_encounter(name), self.scenario.quantities[name].is_probability)

    def uncapped(self, name: str) -> PerEncounter[Value]:
        return _in_order(name, self._uncapped, self._made_from, self._formula)

    @property
    def known_names(self) -> list[str]:
        """The quantities worked out so far, each after all that it is made from."""
        return list(self._uncapped)

    def _made_from(self, name: str) -> Iterable[str]:
        return self.scenario.quantities[name].made_from

    @np.errstate(all="ignore")
    def _formula(self, name: str) -> PerEncounter[Value]:
        return self.scenario.part_of[name].formula(name, self)

    def per_encounter(self, name: str) -> PerEncounter[Value]:
        if not self.scenario.quantities[name].is_probability:
            return self.uncapped(name)
        if name not in self._capped:
            self._capped[name] = capped(self.uncapped(name))
        return self._capped[name]

    def average_over_encounters(self, name: str) -> Value:
        """A probability is capped in each encounter, and once more against round-off."""
        mean = average(self.per_encounter(name))
        return cap(mean) if self.scenario.quantities[name].is_probability else mean

    def value(self, name: str) -> Value:
        """What a result reports for an output."""
        if name not in self._values:
            with np.errstate(all="ignore"):
                self._values[name] = self.scenario.part_of[name].mean(name, self)
        return self._values[name]

    def peaks(self, name: str) -> Peaks:
        def find(name: str) -> Peaks:
            direct = greatest(self.scenario.part_of[name].peak(name, self, greatest))
            below = (self._peaks[other].within for other in self._beneath(name))
            return Peaks(direct, _highest_peak(direct, *below))

        return _in_order(name, self._peaks, self._beneath, find)

    def _beneath(self, name: str) -> Iterable[str]:
        return self.scenario.part_of[name].capped_beneath(name)

    def capped_part(self, name: str) -> CappedPart | None:
        """None for an output that has averaged over the encounters inside its own formula."""

        def find(name: str) -> PerEncounter[Value]:
            direct = self.scenario.part_of[name].peak(name, self, lambda value: value)
            below = (self._encounter_peaks[n] for n in self._beneath(name))
            return lift(_highest_peak, direct, *below)

        peak = _in_order(name, self._encounter_peaks, self._beneath, find)
        if isinstance(peak, Varying) and not isinstance(self.uncapped(name), Varying):
            return None
        is_capped = lift(lambda value: where_less(CAP_THRESHOLD, value, 1.0, 0.0), peak)
        part = lift(np.multiply, self.per_encounter(name), is_capped)
        return CappedPart(average(is_capped), average(part), isinstance(peak, Varying))

    def forced(self, name: str, known: Mapping[str, PerEncounter[Value]]) -> Evaluation:
        """Return an evaluation in which one quantity is set, sharing all that this cannot reach.

        `known` has its new value, and perhaps those of others that it reaches.
        """
        changed = self.again([name], {FORCED: name})
        changed._uncapped.update(known)
        return changed

    def again(self, names: Iterable[str], kept: Mapping[Hashable, Any]) -> Evaluation:
        """One that works these quantities out anew from `kept`, and shares all that they cannot reach."""
        changed = Evaluation(self.scenario, self.inputs, self.baseline)
        changed.kept.update(kept)
        changed._uncapped = ChainMap({}, _Without(self._uncapped, self.scenario.above(names)))  # type: ignore[arg-type]
        return changed


class _Without(Mapping[str, T]):
    def __init__(self, mapping: Mapping[str, T], keys: set[str]) -> None:
        self._mapping, self._keys = mapping, keys

    def __getitem__(self, key: str) -> T:
        if key in self._keys:
            raise KeyError(key)
        return self._mapping[key]

    def __iter__(self) -> Iterator[str]:
        return (key for key in self._mapping if key not in self._keys)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _in_order(
    name: str,
    found: MutableMapping[str, T],
    needs: Callable[[str], Iterable[str]],
    find: Callable[[str], T],
) -> T:
    """Find what a name needs before the name itself, with no limit on the length of a chain."""
    waiting = [(name, False)]
    while waiting:
        current, is_ready = waiting.pop()
        if current in found:
            continue
        if is_ready:
            found[current] = find(current)
        else:
            waiting += [(current, True), *((need, False) for need in reversed([*needs(current)]))]
    return found[name]
