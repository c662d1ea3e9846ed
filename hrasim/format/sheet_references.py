"""How a study names a sheet in place of a list or a table. `hrasim.sheets` reads it."""

import sys
from typing import Annotated, Any

from pydantic import Field, PlainValidator, WithJsonSchema

from hrasim.format.encodings import parse_encoding
from hrasim.format.entries import Fields
from hrasim.format.names import Text


class SheetReference(Fields):
    file: Text
    sheet: Text | None = None
    encoding: Annotated[
        str | None, PlainValidator(parse_encoding), WithJsonSchema({"type": ["string", "number"]})
    ] = Field(None, description="The code page of a CSV file that is not Unicode, such as cp1251.")
    columns: dict[str, Text] = Field(
        {}, description="Maps the sheet's headers to hrasim's, or to notes to skip a column."
    )


class InMemory(str):
    """Stands for a file's name, where the sheet is already in memory."""

    content: Any
    """A pandas DataFrame."""

    @classmethod
    def of(cls, name: str, content: Any) -> "InMemory":
        sheet = cls(name)
        sheet.content = content
        return sheet


def is_frame(value: Any) -> bool:
    """Return whether a value is a pandas DataFrame, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)
