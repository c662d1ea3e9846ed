"""The keys of accidents, economics and costs."""

from typing import Annotated, Any

from pydantic import Field

from hrasim.format.entries import Fields
from hrasim.format.forms import uncertain
from hrasim.format.keys import A_NUMBER, OUTPUT, Key
from hrasim.format.names import Id, Source, Text, Title
from hrasim.format.numbers import ANY_NUMBER, PROBABILITY, Domain
from hrasim.format.shapes import Holds, MapOf


class OutcomeFields(Fields):
    title: Title = None
    share: Annotated[Any, *uncertain(Domain("a share"))] = Field(
        1.0, description="Its share of these accidents."
    )
    fatalities: Annotated[
        Any,
        *uncertain(Domain("a number of fatalities")),
        Key(help=f"How many die in it. {A_NUMBER}"),
    ] = 0.0
    injuries: Annotated[
        Any,
        *uncertain(Domain("a number of equivalent fatalities")),
        Key(help=f"How many are hurt in it, in equivalent fatalities. {A_NUMBER}"),
    ] = 0.0
    loss: Annotated[
        Any, *uncertain(Domain("a loss")), Key(help=f"What it costs in money. {A_NUMBER}")
    ] = 0.0


class AccidentFields(Fields):
    title: Title = None
    task: Annotated[Id | None, Key(refers_to=OUTPUT)] = Field(
        None,
        description="The task, or other probability, that can lead to it, unless its frequency is known.",
    )
    situation: Annotated[Id | None, Key(refers_to="situation")] = Field(
        None, description="The exposures are then those in this situation."
    )
    exposures_per_year: Annotated[Any, *uncertain(Domain("a number of exposures"))] = Field(
        description="How often the task is done in a year. With no task, how often the accident happens."
    )
    given_failure: Annotated[Any, *uncertain(PROBABILITY)] = Field(
        1.0, description="The probability of the accident, once the task has failed."
    )
    outcomes: Annotated[
        Any,
        Holds(MapOf(OutcomeFields)),
        Key(
            defines="outcome",
            id_help="A short name for this way of ending.",
            is_implied=True,
            help="How each accident can end.",
        ),
    ] = None
    source: Source = None


class EconomicsFields(Fields):
    years: Annotated[Any, *uncertain(Domain("a number of years", above_low=True))] = Field(
        description="The years over which an option works, such as 25."
    )
    discount_rate: Annotated[
        Any, *uncertain(Domain("a discount rate", 0, 1)), Key(help="A year, such as 0.05.")
    ] = 0.0
    value_of_life: Annotated[Any, *uncertain(Domain("a value of life"))] = Field(
        None, description="The most that is worth spending to avert one fatality."
    )
    currency: Annotated[Text | None, Key(help="Such as USD.", is_only_a_name=True)] = None


class CostFields(Fields):
    initial: Annotated[
        Any,
        *uncertain(ANY_NUMBER),
        Key(help=f"What it costs to bring in. It needs economics and accidents. {A_NUMBER}"),
    ] = 0.0
    yearly: Annotated[
        Any, *uncertain(ANY_NUMBER), Key(help=f"What it costs each year. {A_NUMBER}")
    ] = 0.0
