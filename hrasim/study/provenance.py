"""Read `about` and `sources`, which say where a study comes from and change no number."""

from typing import Annotated, Any

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Cell, Key
from hrasim.format.names import Text, parse_text
from hrasim.format.paths import route_to
from hrasim.format.shapes import TEXT, Holds, ListOf, OneOf


class AboutFields(Fields):
    author: Annotated[Text | None, Key(help="Who made the study.")] = None
    organisation: Annotated[Text | None, Key(help="For whom.")] = None
    date: Annotated[Text | None, Key(help="When.")] = None
    purpose: Text | None = Field(None, description="The question that the study is to answer.")
    scope: Annotated[Text | None, Key(is_rare=True)] = Field(
        None, description="What the study covers, and what it leaves out."
    )
    system: Annotated[Text | None, Key(is_rare=True)] = Field(
        None, description="A description of the ship, the equipment or the operation."
    )
    hazards: Annotated[Any, Holds(OneOf(TEXT, ListOf(TEXT))), Key(cell=Cell.TEXT, is_rare=True)] = (
        Field(None, description="The hazards that were considered.")
    )
    revision: Annotated[Text | None, Key(help="Such as B, or 1.2.", is_rare=True)] = None
    checked_by: Annotated[Text | None, Key(help="Who checked the study.", is_rare=True)] = None


def check_provenance(study: Entry) -> None:
    if study["about"].given:
        study["about"].read(AboutFields)
        hazards = study["about"]["hazards"]
        for hazard in hazards.elements("") if isinstance(hazards.value, list | None) else [hazards]:
            hazard.parse(parse_text)
    for path, source in study["sources"].items("{context/training: Crew survey of 2025}"):
        if source.parse(parse_text) and route_to(study.value, path) is None:
            source.warn(
                "unused-source",
                "the study has no input at this path, so no report will show this source.",
            )
