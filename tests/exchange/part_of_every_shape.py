"""A part whose keys have every ordinary shape, and clash with the format's own.

Run as a script, it saves a study as a workbook, and prints what is read back.
"""

import json
import sys
from typing import Annotated, Any

from hrasim.format.entries import Fields
from hrasim.format.forms import SCHEMA, uncertain
from hrasim.format.keys import Key
from hrasim.format.names import Id, ItemId, Text, one_of
from hrasim.format.numbers import ANY_NUMBER
from hrasim.format.shapes import TEXT, Holds, KeysOf, ListOf, MapOf
from hrasim.parts import registry
from hrasim.parts.base import Reader

Number = Annotated[Any, *uncertain(ANY_NUMBER)]


class Price(Fields):
    low: Number = None
    high: Number = None


class Fuel(Fields):
    years: Annotated[Number, Key(help="How long the contract runs.")] = None
    seed: Text | None = None
    grade: Annotated[str, *one_of("grade", "diesel", "gas")] = "diesel"
    price: Annotated[Any, Holds(Price)] = None


class Outcome(Fields):
    share: Number = None


class Barrier(Fields):
    name: Text | None = None
    failure: Annotated[Number, Key(help="The chance that it fails.")] = None
    mode: Annotated[str, *one_of("mode", "active", "passive")] = "active"
    tasks: Annotated[Any, Holds(ListOf(TEXT)), Key(refers_to="task")] = None
    price: Annotated[Any, Holds(Price)] = None
    outcomes: Annotated[Any, Holds(MapOf(Outcome)), Key(defines="ending")] = None
    notes: Text | None = None


class Drill(Fields):
    id: ItemId
    held: Text | None = None
    scores: list[float] | None = None


class Leg(Fields):
    port: Id
    miles: Number = None
    stops: Annotated[Any, Holds(ListOf(Price))] = None


class StudyKeys(Fields):
    fuel: Annotated[Any, Holds(Fuel)] = None
    samples: Number = None
    barriers: Annotated[
        Any, Holds(MapOf(Barrier)), Key(defines="barrier", help="What stops an accident.")
    ] = None
    drills: Annotated[Any, Holds(ListOf(Drill)), Key(defines="drill")] = None
    legs: Annotated[Any, Holds(ListOf(Leg))] = None
    detours: Annotated[Any, Holds(ListOf(Leg))] = None
    changes: Annotated[Any, Holds(MapOf(SCHEMA))] = None
    distances: Annotated[Any, Holds(MapOf(MapOf(SCHEMA)))] = None


class ScenarioKeys(Fields):
    fuel: Annotated[Any, Holds(KeysOf(Fuel, changes=True))] = None
    samples: Number = None
    barriers: Annotated[Any, Holds(MapOf(Barrier)), Key(refers_to="barrier")] = None
    delay: Number = None
    refits: Annotated[Any, Holds(ListOf(Leg))] = None


class ShapesReader(Reader):
    study_keys, scenario_keys = StudyKeys, ScenarioKeys

    def __init__(self, study, earlier):
        self.baseline, self.names = None, ()

    def changed(self, name, scenario):
        return None


if __name__ == "__main__":
    registry.READERS = (ShapesReader, *registry.READERS)  # First, so that it could take any name.
    import hrasim
    from hrasim.study.study import model_of

    source, workbook = sys.argv[1:]
    hrasim.save_study(hrasim.load_study(source), workbook)
    study = hrasim.load_study(workbook)
    print(json.dumps([json.loads(model_of(study).document), list(study.warnings)]))
