"""The keys of a study file that describe its tasks."""

import functools
from typing import Annotated, Any

from pydantic import Field, create_model

from hrasim.format.entries import Fields
from hrasim.format.forms import SCHEMA, uncertain
from hrasim.format.keys import A_NUMBER, CONDITION, Cell, Key, MergeRule
from hrasim.format.names import Id, ItemId, Source, Text, Title, one_of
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
from hrasim.format.slots import Slot
from hrasim.methods.base import Judged, Options
from hrasim.methods.conditions import ASSESSMENT
from hrasim.methods.heart.comparisons import Comparison
from hrasim.methods.registry import METHODS
from hrasim.methods.slim.method import OwnWeights
from hrasim.methods.step_types import NameOrBelief

STEP_FIELDS = tuple(
    dict.fromkeys(m.step_fields for m in METHODS.values() if m.step_fields.model_fields)
)
STEP_KEYS = tuple(dict.fromkeys(key for fields in STEP_FIELDS for key in fields.model_fields))

_Context = Annotated[
    Any,
    Holds(MapOf(ASSESSMENT, Key(may_be_a_belief=True))),
    Key(label="conditions", refers_to=CONDITION, is_implied=True, is_rare=True),
]
_HEP = Key(label="HEP", help=f"A given HEP, in place of the method's. {A_NUMBER}")
_METHOD = Key(
    help="The method and its options.", cell=Cell.NESTED, short_for="name", is_believed=True
)
_TASK_COMPARISON = KeysOf(
    Comparison, {"task": TEXT}, marks={"task": Key(help="The id of a task.", refers_to="task")}
)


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
    same_as: Annotated[
        Id,
        Key(
            help="For a step that is met again: its id. Fill in only this and parent.",
            refers_to="task",
            is_metadata=True,
        ),
    ] = Field(description="The id of a leaf or branch that is met again here.")
    id: Annotated[Id | None, Key(is_metadata=True)] = Field(
        None, description="Only a label, such as an outline number."
    )
    title: Title = None


class TaskFields(Fields):
    id: ItemId = Field(description="A unique id.")
    title: Title = None
    context: _Context = None
    relation: Annotated[
        str | None,
        *one_of("relation", "serial", "parallel", "vote", "not", "xor"),
        Key(
            help="For a task with steps: serial if any step fails it, parallel if all must fail, or vote. "
            "not fails if its one step holds, and xor if just one of its two fails."
        ),
    ] = Field(
        None,
        description="serial if any step fails the task, parallel if all must fail, vote if some must.",
    )
    dependence: Annotated[
        str | None,
        *one_of("dependence", "high", "low", "none"),
        Key(
            help="For a task with steps: none if they fail independently. In a serial task, "
            "low sums them and high takes the worst. In a parallel one, low "
            "multiplies them and high takes the best."
        ),
    ] = None
    at_least: Annotated[int | None, *Domain("a number of steps", 1, whole=True).field] = Field(
        None, description="For a vote: how many steps must fail."
    )
    therp_dependence: Annotated[
        NameOrBelief, Key(label="THERP dependence", is_about_previous=True, is_rare=True)
    ] = Field(
        None, description="On the step before it, from zero to complete, or a belief over those."
    )
    steps: Annotated[
        Any,
        Holds(ListOf(OneOf(_TASK, RepeatFields))),
        Key(defines="task", are_outputs=True, is_rare=True),
    ] = None
    hep: Annotated[Any, *uncertain(PROBABILITY), _HEP] = Field(
        None, description="A given HEP, which no context changes."
    )
    source: Source = None


@functools.cache
def task_fields(*step_fields: type[Fields]) -> type[TaskFields]:
    """The keys of a task under some methods."""
    inherited = {base for fields in step_fields for base in fields.__mro__[1:]} | {Fields}
    bases: Any = (*(fields for fields in step_fields if fields not in inherited), TaskFields)
    return create_model("Task", __base__=bases)


INHERITED_KEYS = tuple(
    dict.fromkeys(
        key for m in METHODS.values() if m.steps_inherit for key in m.step_fields.model_fields
    )
)
"""The step keys that a branch may have too."""
LEAF_KEYS = tuple(key for key in STEP_KEYS if key not in INHERITED_KEYS)
JUDGED_KEYS = tuple(dict.fromkeys(key for fields in STEP_FIELDS for key in marked(fields, Judged)))


class _Judgement(Fields):
    context: _Context = None
    hep: Annotated[Any, *uncertain(PROBABILITY), _HEP] = None


def _as_judged(name: str) -> Any:
    """Return a step's key as an expert has it."""
    slot = Slot.of(task_fields(*STEP_FIELDS)).keys[name]
    return Annotated[Any, Holds(slot.shape), slot.key], None


_JUDGED: Any = {name: _as_judged(name) for name in JUDGED_KEYS}
JudgementFields: type[_Judgement] = create_model("Judgement", __base__=_Judgement, **_JUDGED)


class ExpertFields(Fields):
    id: ItemId = Field(description="A unique id.")
    weight: Annotated[
        float, *WEIGHT.field, Key(help="How much it counts. Leave it empty for 1.")
    ] = 1.0
    context: _Context = None
    factors: OwnWeights = None
    influence: Annotated[
        Any,
        Holds(OneOf(MapOf(MapOf(SCHEMA), Key(refers_to=CONDITION)), SheetReference)),
        Key(refers_to=CONDITION, is_rare=True),
    ] = None
    tasks: Annotated[Any, Holds(MapOf(JudgementFields)), Key(refers_to="task", is_rare=True)] = (
        Field(None, description="What this expert says of single tasks.")
    )
    source: Source = None


_Ids = Annotated[Any, Holds(OneOf(TEXT, ListOf(TEXT)))]


class EffectFields(Fields):
    improve: Annotated[
        Text | None, Key(refers_to=CONDITION, help="The condition that it makes better.")
    ] = None
    worsen: Annotated[
        Text | None, Key(refers_to=CONDITION, help="The condition that it makes worse.")
    ] = None
    mitigate: Annotated[Text | None, Key(help="The EPC whose APOA it cuts.")] = None
    multiply: Annotated[Any, *uncertain(Domain("a multiplier"))] = Field(
        None, description="Multiplies the HEP of each of tasks."
    )
    by: Annotated[
        float | None,
        *Domain("a size of change").field,
        Key(
            help="How many levels or points, or what fraction of an APOA. Leave it empty for 1.",
            is_never_empty=True,
        ),
    ] = None
    probability: Annotated[
        float,
        *PROBABILITY.field,
        Key(
            help="The chance that the effect appears at all. Leave it empty for 1.",
            holds_for_its_id=True,
            is_believed=True,
        ),
    ] = 1.0
    id: Annotated[Id | None, Key(is_metadata=True)] = Field(
        None, description="Effects with one id appear, and act, together."
    )
    tasks: Annotated[_Ids, Key(refers_to="task")] = Field(
        None, description="It acts only on these and the steps under them."
    )
    when: Annotated[_Ids, Key(refers_to="situation", is_rare=True)] = Field(
        None, description="It acts only in these situations."
    )
    share: Annotated[
        float, *Domain("a share", 0, 1).field, Key(holds_for_its_id=True, is_rare=True)
    ] = Field(1.0, description="The fraction of encounters in which it acts, once it has appeared.")
    source: Source = None


class SituationFields(Fields):
    share: Annotated[Any, *uncertain(Domain("a share"))] = Field(
        description="Its share of the encounters, such as 0.1."
    )
    title: Title = None
    context: _Context = None


class PanelReference(SheetReference):
    influence: Annotated[Any, Holds(SheetReference)] = None


class StudyKeys(Fields):
    method: Annotated[Any, Holds(_method(changes=False)), _METHOD] = Field(
        None, description="A method, such as cream-extended. Steps that all have a hep need none."
    )
    context: _Context = None
    experts: Annotated[
        Any,
        Holds(OneOf(ListOf(ExpertFields), PanelReference)),
        Key(
            defines="expert",
            id_help="The expert's name or id.",
            help="A row for each expert.",
            is_believed=True,
        ),
    ] = None
    situations: Annotated[
        Any,
        Holds(MapOf(SituationFields)),
        Key(
            defines="situation",
            id_help="The name of a situation.",
            help="Kinds of encounter, such as fog, each with its share.",
        ),
    ] = None
    tasks: Annotated[
        Any, Holds(OneOf(ListOf(_TASK), SheetReference)), Key(defines="task", are_outputs=True)
    ] = Field(None, description="A list of tasks.")
    comparisons: Annotated[
        Any,
        Holds(OneOf(ListOf(_TASK_COMPARISON), SheetReference)),
        Key(is_believed=True, is_rare=True),
    ] = None


class ScenarioKeys(Fields):
    context: _Context = None
    method: Annotated[Any, Holds(_method(changes=True)), _METHOD, Key(is_rare=True)] = None
    tasks: Annotated[
        Any,
        Holds(OneOf(MapOf(KeysOf(_TASK, changes=True)), ListOf(_TASK))),
        Key(refers_to="task", is_rare=True),
    ] = None
    situations: Annotated[
        Any,
        Holds(MapOf(KeysOf(SituationFields, changes=True))),
        Key(refers_to="situation", is_rare=True),
    ] = None
    effects: Annotated[
        Any,
        Holds(ListOf(EffectFields)),
        Key(
            merge=MergeRule.ADD,
            defines="effect",
            help="What each option does. Fill in one of improve, worsen, mitigate and multiply.",
        ),
    ] = None
