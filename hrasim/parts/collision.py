"""The collision step of Montewka et al.: two ships meet, and both fail to evade."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from hrasim.errors import unknown
from hrasim.format.entries import Entry, Fields, Placed
from hrasim.format.forms import uncertain
from hrasim.format.keys import OUTPUT, Key
from hrasim.format.names import Id
from hrasim.format.numbers import PROBABILITY, Domain
from hrasim.format.shapes import Holds, KeysOf
from hrasim.methods.references import MONTEWKA
from hrasim.model.evaluation import Evaluation, Merge, cap
from hrasim.model.explanation import Explanation
from hrasim.model.part import Account, Part
from hrasim.model.quantity import Quantity
from hrasim.parts.base import Reader
from hrasim.symbolic.functions import largest
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import formulas_among
from hrasim.uncertainty.operations import at_least_once
from hrasim.uncertainty.shares import PerEncounter, Varying, average, lift

PER_ENCOUNTER, PER_YEAR = OUTPUTS = ("collision_per_encounter", "collision_per_year")
_TITLES = {
    "target_ship": "Target ship's failure",
    "technical_failure": "Technical failure",
    "encounters_per_year": "Encounters per year",
}


def own_ship_fails(hep: Value, technical_failure: Value) -> Value:
    """Return the chance that the own ship fails to evade, before its cap."""
    return hep + technical_failure


def both_fail(own_ship: Value, target_ship: Value) -> Value:
    return cap(own_ship) * cap(target_ship)


class CollisionFields(Fields):
    own_ship: Annotated[
        Id,
        Key(
            refers_to=OUTPUT, help="For a yearly risk of collision: the id of the task of evading."
        ),
    ] = Field(description="The id of the task that the own ship fails.")
    target_ship: Annotated[
        Any, *uncertain(PROBABILITY), Key(help="The chance that the other ship fails to evade.")
    ] = Field(description="The probability that the other ship fails.")
    encounters_per_year: Annotated[
        Any,
        *uncertain(Domain("a number of encounters")),
        Key(help="Encounters on a collision course."),
    ] = Field(description="The number of encounters in a year.")
    technical_failure: Annotated[
        Any,
        *uncertain(PROBABILITY),
        Key(help="The chance that the ship's equipment fails in an encounter."),
    ] = 0.0


@dataclass(frozen=True, eq=False)
class Collision(Part):
    fields: CollisionFields

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        ships = formulas_among([self.fields.technical_failure, self.fields.target_ship])
        encounters = formulas_among([self.fields.encounters_per_year])
        return {
            PER_ENCOUNTER: Quantity(
                PER_ENCOUNTER,
                "Collision per encounter",
                reads=(self.fields.own_ship,),
                formulas=ships,
            ),
            PER_YEAR: Quantity(
                PER_YEAR,
                "Collision per year",
                reads=(PER_ENCOUNTER,),
                formulas=encounters,
                yearly="chance",
            ),
        }

    @property
    def account(self) -> Account:
        own_ship = self.fields.own_ship
        return Account(
            headline=(PER_YEAR,), beside_headline=(own_ship,), attributes={"own_ship": own_ship}
        )

    def formula(self, name: str, values: Evaluation) -> PerEncounter[Value]:
        if name == PER_ENCOUNTER:
            return lift(both_fail, self._own_ship(values), self._number("target_ship", values))
        encounters = average(self._number("encounters_per_year", values))
        return at_least_once(values.value(PER_ENCOUNTER), encounters)

    def mean(self, name: str, values: Evaluation) -> Value:
        if name == PER_YEAR:
            return average(values.uncapped(name))
        target_ship = self._number("target_ship", values)
        if isinstance(target_ship, Varying):
            return super().mean(name, values)
        # The same in every encounter, so it multiplies once.
        return both_fail(cap(average(lift(cap, self._own_ship(values)))), target_ship)

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        if name == PER_YEAR:
            return 0.0
        hep = merge(values.per_encounter(self.fields.own_ship))
        technical = merge(self._number("technical_failure", values))
        target = merge(self._number("target_ship", values))
        return lift(lambda *ships: largest(ships), lift(own_ship_fails, hep, technical), target)

    def _own_ship(self, values: Evaluation) -> PerEncounter[Value]:
        """Return the own ship's chance of failing, before its cap. It is worked out once an evaluation."""
        if self not in values.kept:
            hep = values.per_encounter(self.fields.own_ship)
            values.kept[self] = lift(own_ship_fails, hep, self._number("technical_failure", values))
        return values.kept[self]

    def _number(self, key: str, values: Evaluation) -> PerEncounter[Value]:
        factor = Factor(f"collision/{key}", "collision", _TITLES[key])
        return values.number(getattr(self.fields, key), factor)


class _CollisionStudyKeys(Fields):
    collision: Annotated[Any, Holds(CollisionFields), Key(is_rare=True)] = None


class _CollisionScenarioKeys(Fields):
    collision: Annotated[Any, Holds(KeysOf(CollisionFields, changes=True)), Key(is_rare=True)] = (
        None
    )


class CollisionReader(Reader):
    study_keys, scenario_keys = _CollisionStudyKeys, _CollisionScenarioKeys

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        self._entry, self._tasks = study["collision"], earlier
        self.names = OUTPUTS if self._entry.given else ()
        self.baseline = self._read(self._entry) if self._entry.given else None

    def changed(self, name: str, scenario: Entry) -> Part | None:
        changes = scenario["collision"]
        if changes.given and not self._entry.given:
            changes.fail("the study has no collision to change. Add one at the top level.")
        elif changes.items("{encounters_per_year: 5000}") and self.baseline:
            return self._read(changes.holding(Placed(self._entry.value, changes.value)))
        return self.baseline

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterator[Explanation]:
        if document.get("collision"):
            yield Explanation(
                "Two ships collide if both fail to evade. The own ship fails by its HEP or by a technical "
                "failure t, and the other with the chance q. Over n encounters a year:",
                (MONTEWKA,),
                "p = (HEP + t) × q, and the yearly chance is 1 − (1 − p)^n",
            )

    def _read(self, entry: Entry) -> Collision | None:
        fields = entry.read(CollisionFields)
        if fields and fields.own_ship not in self._tasks:
            entry["own_ship"].fail(unknown("task", fields.own_ship, self._tasks))
        return Collision(fields) if fields else None
