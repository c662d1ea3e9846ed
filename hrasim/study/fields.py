"""The keys of a study file that do not depend on its method."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, SkipValidation, WithJsonSchema

from hrasim import limits
from hrasim.errors import quoted
from hrasim.reading.entries import Fields, Invalid
from hrasim.reading.forms import uncertain
from hrasim.reading.names import Id, Text, one_of
from hrasim.reading.numbers import NUMBER_SCHEMA, PROBABILITY, WEIGHT, Domain

FORMAT = 1
SAMPLES = Domain("a usable sample count", 1, limits.SAMPLES, whole=True)
SEED = Domain("a seed", 0, limits.SEED, whole=True)
ENCOUNTERS = Domain("a number of encounters")

Section = Any
"""A part that has a reader of its own. `schema` says what it may hold."""

_Probability = Annotated[Any, *uncertain(PROBABILITY)]


def _parse_format(value: Any) -> int:
    if str(value) != str(FORMAT):
        raise Invalid(
            f"this hrasim reads format {FORMAT}, not {quoted(value)}. "
            "If a newer hrasim wrote the study, upgrade."
        )
    return FORMAT


class StudyFields(Fields):
    format: Annotated[int, PlainValidator(_parse_format), WithJsonSchema({"const": FORMAT})] = (
        FORMAT
    )
    title: Text | None = None
    method: Section = Field(description="A method, such as cream-extended.")
    experts: Section = None
    context: Section = None
    tasks: Section = Field(description="A list of tasks.")
    comparisons: Section = None
    collision: Section = None
    scenarios: Section = None
    run: Section = None


class RunFields(Fields):
    samples: Annotated[int, *SAMPLES.field] = 1_000_000
    seed: Annotated[int, *SEED.field] = 0
    limits: Annotated[
        list[Annotated[float, *PROBABILITY.field]],
        WithJsonSchema({"type": "array", "items": NUMBER_SCHEMA}),
    ] = Field([], description="Report the probability that each output exceeds each of these.")


class TaskFields(Fields):
    id: Id = Field(description="A unique id.")
    title: Text | None = None
    context: Section = None
    relation: Annotated[str | None, *one_of("relation", "serial", "parallel")] = Field(
        None, description="serial if any step fails the task, parallel if all must fail."
    )
    dependence: Annotated[str | None, *one_of("dependence", "high", "low", "none")] = None
    steps: Section = None
    hep: _Probability = Field(None, description="A given HEP, which no context changes.")


class CollisionFields(Fields):
    own_ship: Id = Field(description="The id of the task that the own ship fails.")
    target_ship: _Probability = Field(description="The probability that the other ship fails.")
    encounters_per_year: Annotated[Any, *uncertain(ENCOUNTERS)] = Field(
        description="The number of encounters in a year."
    )
    technical_failure: _Probability = 0.0


class ExpertFields(Fields):
    id: Id = Field(description="A unique id.")
    weight: Annotated[float, *WEIGHT.field] = 1.0
    context: Section = None
    influence: Section = None


class EffectFields(Fields):
    improve: Text | None = None
    worsen: Text | None = None
    mitigate: Text | None = None
    by: Annotated[float | None, *Domain("a size of change").field] = None
    probability: Annotated[float, *PROBABILITY.field] = 1.0


class ScenarioFields(Fields):
    title: Text | None = None
    context: Section = None
    method: Section = None
    collision: Section = None
    tasks: Section = None
    effects: SkipValidation[list[EffectFields]] = []
