"""A JSON Schema of the study file, for editors. `hrasim check` knows more than it can say."""

from typing import Any

from hrasim.format.entries import Fields
from hrasim.format.shapes import ByPath, Holds, KeysOf, Later, ListOf, MapOf, OneOf, Shape, marked
from hrasim.study.keys import FORMAT, StudyFields

Schema = dict[str, Any]


def study_schema() -> Schema:
    writer = _SchemaWriter()
    return writer.keys(StudyFields) | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"hrasim study, format {FORMAT}",
        "$defs": writer.definitions,
    }


class _SchemaWriter:
    def __init__(self) -> None:
        self.definitions: dict[str, Schema] = {}

    def schema(self, shape: Shape) -> Schema:
        match shape:
            case dict():
                return shape
            case ListOf():
                return {"type": "array", "items": self.schema(shape.items)}
            case MapOf():
                return {"type": "object", "additionalProperties": self.schema(shape.values)}
            case ByPath():
                return {"type": "object"}
            case OneOf():
                return {"anyOf": [self.schema(choice) for choice in shape.choices]}
            case Later():
                return self.schema(shape.shape())
            case KeysOf():
                return self._altered(shape)
        if shape.__name__ not in self.definitions:
            self.definitions[shape.__name__] = {}  # so that it can hold itself
            self.definitions[shape.__name__] = self.keys(shape)
        return {"$ref": f"#/$defs/{shape.__name__}"}

    def keys(self, fields: type[Fields]) -> Schema:
        schema = fields.model_json_schema()
        for key, holds in marked(fields, Holds).items():
            description = fields.model_fields[key].description
            described = {"description": description} if description else {}
            schema["properties"][key] = self.schema(holds.shape) | described
        return schema

    def _altered(self, shape: KeysOf) -> Schema:
        fields = shape.fields.shape() if isinstance(shape.fields, Later) else shape.fields
        assert isinstance(fields, type)
        schema = self.keys(fields)
        schema["properties"] |= {
            key: self.schema(other) for key, other in (shape.shapes or {}).items()
        }
        if shape.changes:
            schema.pop("required", None)
        return schema
