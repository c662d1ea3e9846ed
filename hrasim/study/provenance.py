"""Read `about` and `sources`, which say where a study comes from and change no number."""

from typing import Annotated

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Key
from hrasim.format.names import Text, parse_text
from hrasim.format.paths import route_to


class AboutFields(Fields):
    author: Annotated[Text | None, Key(help="Who made the study.")] = None
    organisation: Annotated[Text | None, Key(help="For whom.")] = None
    date: Annotated[Text | None, Key(help="When.")] = None
    purpose: Text | None = Field(None, description="The question that the study is to answer.")


def check_provenance(study: Entry) -> None:
    if study["about"].given:
        study["about"].read(AboutFields)
    for path, source in study["sources"].items("{context/training: Crew survey of 2025}"):
        if source.parse(parse_text) and route_to(study.value, path) is None:
            source.warn(
                "unused-source",
                "the study has no input at this path, so no report will show this source.",
            )
