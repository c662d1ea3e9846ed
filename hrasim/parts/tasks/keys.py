"""The keys of a study file that describe its tasks."""

import functools
from typing import Annotated, Any

from pydantic import Field, create_model

from hrasim.format.entries import Fields
from hrasim.format.forms import SCHEMA, uncertain
from hrasim.format.names import Id, Source, Text, one_of
from hrasim.format.numbers import PROBABILITY, WEIGHT, Domain
from hrasim.format.shapes import (
    NOTHING,
    TEXT,
    Holds,
    KeysOf,
    Later,
    ListOf,
    MapOf,
    OneOf,
    Shape,
    marked,
)
from hrasim.format.sheet_references import SheetReference
from hrasim.methods.base import Judged, Options
from hrasim.methods.conditions import ASSESSMENT
from hrasim.methods.heart.comparisons import Comparison
from hrasim.methods.registry import METHODS
from hrasim.methods.step_types import NameOrBelief

STEP_FIELDS = tuple(
    dict.fromkeys(m.step_fields for m in METHODS.values() if m.step_fields.model_fields)
)
STEP_KEYS = tuple(dict.fromkeys(key for fields in STEP_FIELDS for key in fields.model_fields))

_Context = Annotated[Any, Holds(MapOf(ASSESSMENT))]


def _any_task() -> Shape:
    return task_fields(*STEP_FIELDS)


_TASK = Later(_any_task)


def _method(changes: bool) -> Shape:
    """A name, or a name with its options."""
    options = (
        KeysOf(
            fields,
            {"name": {"enum": [n for n, m in METHODS.items() if m.option_fields is fields]}},
            changes,
        )
        for fields in dict.fromkeys(method.option_fields for method in METHODS.values())
    )
    return OneOf(
        {"enum": list(METHODS)}, *options, KeysOf(Options, {"name": NOTHING}, changes=True)
    )


class RepeatFields(Fields):
    same_as: Id = Field(description="The id of a leaf or branch that is met again here.")
    id: Id | None = Field(None, description="Only a label, such as an outline number.")
    title: Text | None = None


class TaskFields(Fields):
    id: Id = Field(description="A unique id.")
    title: Text | None = None
    context: _Context = None
    relation: Annotated[str | None, *one_of("relation", "serial", "parallel", "vote")] = Field(
        None,
        description="serial if any step fails the task, parallel if all must fail, vote if some must.",
    )
    dependence: Annotated[str | None, *one_of("dependence", "high", "low", "none")] = None
    at_least: Annotated[int | None, *Domain("a number of steps", 1, whole=True).field] = Field(
        None, description="For a vote: how many steps must fail."
    )
    therp_dependence: NameOrBelief = Field(
        None, description="On the step before it, from zero to complete, or a belief over those."
    )
    steps: Annotated[Any, Holds(ListOf(OneOf(_TASK, RepeatFields)))] = None
    hep: Annotated[Any, *uncertain(PROBABILITY)] = Field(
        None, description="A given HEP, which no context changes."
    )
    source: Source = None


@functools.cache
def task_fields(*step_fields: type[Fields]) -> type[TaskFields]:
    """The keys of a task under some methods."""
    own = (f for f in step_fields if not any(o is not f and issubclass(o, f) for o in step_fields))
    bases: Any = (*(fields for fields in own if fields is not Fields), TaskFields)
    return create_model("Task", __base__=bases)


JUDGED_KEYS = tuple(dict.fromkeys(key for fields in STEP_FIELDS for key in marked(fields, Judged)))


class _Judgement(Fields):
    context: _Context = None
    hep: Annotated[Any, *uncertain(PROBABILITY)] = None


_JUDGED: Any = dict.fromkeys(JUDGED_KEYS, (NameOrBelief, None))
JudgementFields: type[_Judgement] = create_model("Judgement", __base__=_Judgement, **_JUDGED)


class ExpertFields(Fields):
    id: Id = Field(description="A unique id.")
    weight: Annotated[float, *WEIGHT.field] = 1.0
    context: _Context = None
    influence: Annotated[Any, Holds(OneOf(MapOf(MapOf(SCHEMA)), SheetReference))] = None
    tasks: Annotated[Any, Holds(MapOf(JudgementFields))] = Field(
        None, description="What this expert says of single tasks."
    )
    source: Source = None


_Ids = Annotated[Any, Holds(OneOf(TEXT, ListOf(TEXT)))]


class EffectFields(Fields):
    improve: Text | None = None
    worsen: Text | None = None
    mitigate: Text | None = None
    multiply: Annotated[Any, *uncertain(Domain("a multiplier"))] = Field(
        None, description="Multiplies the HEP of each of tasks."
    )
    by: Annotated[float | None, *Domain("a size of change").field] = None
    probability: Annotated[float, *PROBABILITY.field] = 1.0
    id: Id | None = Field(None, description="Effects with one id appear, and act, together.")
    tasks: _Ids = Field(None, description="It acts only on these and the steps under them.")
    when: _Ids = Field(None, description="It acts only in these situations.")
    share: Annotated[float, *Domain("a share", 0, 1).field] = Field(
        1.0, description="The fraction of encounters in which it acts, once it has appeared."
    )
    source: Source = None


class SituationFields(Fields):
    share: Annotated[Any, *uncertain(Domain("a share"))] = Field(
        description="Its share of the encounters, such as 0.1."
    )
    title: Text | None = None
    context: _Context = None


class PanelReference(SheetReference):
    influence: Annotated[Any, Holds(SheetReference)] = None


class StudyKeys(Fields):
    method: Annotated[Any, Holds(_method(changes=False))] = Field(
        None, description="A method, such as cream-extended. Steps that all have a hep need none."
    )
    experts: Annotated[Any, Holds(OneOf(ListOf(ExpertFields), PanelReference))] = None
    context: _Context = None
    situations: Annotated[Any, Holds(MapOf(SituationFields))] = None
    tasks: Annotated[Any, Holds(OneOf(ListOf(_TASK), SheetReference))] = Field(
        None, description="A list of tasks."
    )
    comparisons: Annotated[
        Any, Holds(OneOf(ListOf(KeysOf(Comparison, {"task": TEXT})), SheetReference))
    ] = None


class ScenarioKeys(Fields):
    context: _Context = None
    method: Annotated[Any, Holds(_method(changes=True))] = None
    tasks: Annotated[Any, Holds(OneOf(MapOf(KeysOf(_TASK, changes=True)), ListOf(_TASK)))] = None
    situations: Annotated[Any, Holds(MapOf(KeysOf(SituationFields, changes=True)))] = None
    effects: Annotated[Any, Holds(ListOf(EffectFields))] = None
