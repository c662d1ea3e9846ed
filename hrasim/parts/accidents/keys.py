"""The keys of accidents, economics and costs."""

from typing import Annotated, Any

from pydantic import Field

from hrasim.format.entries import Fields
from hrasim.format.forms import uncertain
from hrasim.format.names import Id, Source, Text
from hrasim.format.numbers import ANY_NUMBER, PROBABILITY, Domain
from hrasim.format.shapes import Holds, MapOf


class OutcomeFields(Fields):
    title: Text | None = None
    share: Annotated[Any, *uncertain(Domain("a share"))] = Field(
        1.0, description="Its share of these accidents."
    )
    fatalities: Annotated[Any, *uncertain(Domain("a number of fatalities"))] = 0.0
    loss: Annotated[Any, *uncertain(Domain("a loss"))] = 0.0


class AccidentFields(Fields):
    title: Text | None = None
    task: Id = Field(description="The id of the task whose failure can lead to it.")
    situation: Id | None = Field(
        None, description="The exposures are then those in this situation."
    )
    exposures_per_year: Annotated[Any, *uncertain(Domain("a number of exposures"))] = Field(
        description="How often the task is done in a year."
    )
    given_failure: Annotated[Any, *uncertain(PROBABILITY)] = Field(
        1.0, description="The probability of the accident, once the task has failed."
    )
    outcomes: Annotated[Any, Holds(MapOf(OutcomeFields))] = None
    source: Source = None


class EconomicsFields(Fields):
    years: Annotated[Any, *uncertain(Domain("a number of years", above_low=True))] = Field(
        description="The years over which an option works, such as 25."
    )
    discount_rate: Annotated[Any, *uncertain(Domain("a discount rate", 0, 1))] = 0.0
    value_of_life: Annotated[Any, *uncertain(Domain("a value of life"))] = Field(
        None, description="The most that is worth spending to avert one fatality."
    )
    currency: Text | None = None


class CostFields(Fields):
    initial: Annotated[Any, *uncertain(ANY_NUMBER)] = 0.0
    yearly: Annotated[Any, *uncertain(ANY_NUMBER)] = 0.0
