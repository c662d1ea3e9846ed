"""A toy part: checks that each catch some of a task's failures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from hrasim.errors import unknown
from hrasim.format.entries import Fields, Placed
from hrasim.format.forms import uncertain
from hrasim.format.keys import Key
from hrasim.format.names import Id, Source, Title
from hrasim.format.numbers import PROBABILITY
from hrasim.format.shapes import Holds, KeysOf, MapOf
from hrasim.model.part import Part
from hrasim.model.quantity import Quantity
from hrasim.parts.base import Reader
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import formulas_among
from hrasim.uncertainty.shares import lift


class BarrierFields(Fields):
    title: Title = None
    guards: Annotated[Id, Key(refers_to="task")] = Field(description="The task that it guards.")
    miss: Annotated[Any, *uncertain(PROBABILITY), Key(label="chance of a miss")] = 0.5
    source: Source = None


class StudyKeys(Fields):
    barriers: Annotated[
        Any,
        Holds(MapOf(BarrierFields)),
        Key(help="Checks that catch a failure.", defines="barrier", are_outputs=True),
    ] = None


class ScenarioKeys(Fields):
    barriers: Annotated[
        Any, Holds(MapOf(KeysOf(BarrierFields, changes=True))), Key(refers_to="barrier")
    ] = None


def passes(hep, miss):
    return hep * miss


@dataclass(frozen=True, eq=False)
class Barriers(Part):
    barriers: dict[str, BarrierFields]

    @cached_property
    def quantities(self):
        return {
            name: Quantity(
                name,
                barrier.title or name,
                reads=(barrier.guards,),
                formulas=formulas_among([barrier.miss]),
            )
            for name, barrier in self.barriers.items()
        }

    def formula(self, name, values):
        barrier = self.barriers[name]
        factor = Factor(f"barriers/{name}/miss", "barrier", f"Miss by {barrier.title or name}")
        return lift(
            passes, values.per_encounter(barrier.guards), values.number(barrier.miss, factor)
        )


class BarriersReader(Reader):
    study_keys, scenario_keys = StudyKeys, ScenarioKeys

    def __init__(self, study, earlier):
        self._outputs = earlier
        self.names = self._entries = dict(study["barriers"].items("{alarm: {guards: lookout}}"))
        self.baseline = self._read(self._entries)

    def changed(self, name, scenario):
        entries = dict(self._entries)
        for barrier, changes in scenario["barriers"].items("{alarm: {miss: 0.1}}"):
            if barrier not in entries:
                changes.fail(unknown("barrier", barrier, entries))
            elif changes.items("{miss: 0.1}"):
                entries[barrier] = changes.holding(Placed(entries[barrier].value, changes.value))
        return self._read(entries)

    def _read(self, entries):
        barriers = {}
        for name, entry in entries.items():
            fields = entry.read(BarrierFields)
            if fields and fields.guards not in self._outputs:
                entry["guards"].fail(unknown("task", fields.guards, self._outputs))
            elif fields:
                barriers[name] = fields
        return Barriers(barriers) if barriers else None
