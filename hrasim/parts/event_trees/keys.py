"""The keys of event trees."""

from typing import Annotated, Any

from pydantic import Field

from hrasim.format.entries import Fields
from hrasim.format.keys import OUTPUT, Cell, Key
from hrasim.format.names import Id, Source, Title
from hrasim.format.shapes import TEXT, Holds, ListOf, MapOf, OneOf

_PATH = MapOf(TEXT, Key(cell=Cell.TEXT))
_NAMES_BARRIERS = Key(
    label="path",
    help="Whether each barrier fails or holds, as in restart: fails | anchor: holds. It may also "
    "have a title. Put OR between several paths.",
    cell=Cell.VALUE,
    refers_to=OUTPUT,
)


class EventTreeFields(Fields):
    title: Title = None
    initiator: Annotated[Id | None, Key(refers_to=OUTPUT, is_dispensable=True)] = Field(
        None, description="The id of the task, or of another probability, that sets it off."
    )
    sequences: Annotated[
        Any,
        Holds(MapOf(OneOf(_PATH, ListOf(_PATH, _NAMES_BARRIERS)), _NAMES_BARRIERS)),
        Key(
            defines="sequence",
            are_outputs=True,
            is_implied=True,
            id_help="A short name for this way through the barriers.",
            help="The ways through the barriers. Between them they cover every path once.",
        ),
    ] = Field()
    source: Source = None


class EventTreeStudyKeys(Fields):
    event_trees: Annotated[
        Any,
        Holds(MapOf(EventTreeFields)),
        Key(defines="event tree", help="What follows a failure, as each barrier fails or holds."),
    ] = None


class EventTreeScenarioKeys(Fields):
    """A scenario changes an event tree through its barriers."""
