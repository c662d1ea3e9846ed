"""A JSON Schema of the study file, for editors. `hrasim check` knows more than it can say."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from hrasim.methods.heart.comparisons import Comparison
from hrasim.methods.registry import METHODS
from hrasim.reading import forms
from hrasim.reading.numbers import NUMBER_SCHEMA
from hrasim.reading.sources import SheetReference
from hrasim.study import fields
from hrasim.study.sheets.references import PanelReference
from hrasim.study.tasks import STEP_FIELDS, task_fields

Schema = dict[str, Any]
_TEXT = {"type": ["string", "number"]}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _list_of(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _map_of(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _any_of(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _partial(schema: Schema) -> Schema:
    """The same keys, none of them required, as a scenario's changes have."""
    return {key: value for key, value in schema.items() if key != "required"}


def study_schema() -> Schema:
    options = list(dict.fromkeys(method.option_fields for method in METHODS.values()))
    models: list[type[BaseModel]] = [fields.StudyFields, fields.RunFields, fields.CollisionFields]
    models += [fields.ExpertFields, fields.ScenarioFields, task_fields(*STEP_FIELDS), Comparison]
    models += [SheetReference, PanelReference, *options]
    known: dict[str, Schema] = models_json_schema([(m, "validation") for m in models])[1]["$defs"]

    def describe(model: str, /, **sections: Schema) -> None:
        for key, schema in sections.items():
            known[model]["properties"][key] = schema

    for model in options:
        describe(
            model.__name__,
            name={"enum": [n for n, m in METHODS.items() if m.option_fields is model]},
        )
    name = {"enum": list(METHODS)}
    belief = _map_of(NUMBER_SCHEMA)
    mixture = {
        "type": "object",
        "properties": {"share": belief, "blend": belief},
        "additionalProperties": False,
    }
    known["Context"] = _map_of(_any_of(_TEXT, belief, mixture, forms.SCHEMA))
    context, sheet = _ref("Context"), _ref("SheetReference")
    comparisons = _any_of(_list_of(_ref("Comparison")), sheet)
    describe("Task", context=context, steps=_list_of(_ref("Task")), comparisons=comparisons)
    describe("ExpertFields", context=context, influence=_any_of(_map_of(belief), sheet))
    describe("PanelReference", influence=sheet)
    describe(
        "ScenarioFields",
        context=context,
        method=_any_of(name, *(_partial(known[model.__name__]) for model in options)),
        collision=_partial(known["CollisionFields"]),
        tasks=_any_of(_map_of(_partial(known["Task"])), _list_of(_ref("Task"))),
    )
    of_a_task = known["Comparison"] | {
        "properties": known["Comparison"]["properties"] | {"task": _TEXT}
    }
    describe(
        "StudyFields",
        method=_any_of(name, *(_ref(model.__name__) for model in options)),
        experts=_any_of(_list_of(_ref("ExpertFields")), _ref("PanelReference")),
        context=context,
        tasks=_any_of(_list_of(_ref("Task")), sheet),
        comparisons=_any_of(_list_of(of_a_task), sheet),
        collision=_ref("CollisionFields"),
        scenarios=_map_of(_any_of(_ref("ScenarioFields"), {"type": "null"})),
        run=_ref("RunFields"),
    )
    head = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "hrasim study, format 1",
    }
    return known.pop("StudyFields") | head | {"$defs": known}
