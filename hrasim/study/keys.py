"""The keys of a study file: its own, and those that each part declares."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, WithJsonSchema, create_model

from hrasim.errors import quoted
from hrasim.format import forms
from hrasim.format.entries import Fields, Invalid
from hrasim.format.names import Source, Text, one_of
from hrasim.format.numbers import ANY_NUMBER, SAMPLES, SEED
from hrasim.format.shapes import NOTHING, TEXT, Holds, Later, ListOf, MapOf, OneOf
from hrasim.model.model import SAMPLERS
from hrasim.parts.registry import READERS
from hrasim.study.correlations import CorrelationFields
from hrasim.study.evidence import EvidenceFields
from hrasim.study.provenance import AboutFields
from hrasim.study.variants import VariantFields

FORMAT = 1


def _parse_format(value: Any) -> int:
    if str(value) != str(FORMAT):
        raise Invalid(
            f"this hrasim reads format {FORMAT}, not {quoted(value)}. "
            "If a newer hrasim wrote the study, upgrade."
        )
    return FORMAT


class RunFields(Fields):
    samples: Annotated[int, *SAMPLES.field] = 1_000_000
    seed: Annotated[int, *SEED.field] = 0
    limits: list[Annotated[float, *ANY_NUMBER.field]] = Field(
        [], description="Report the probability that each output exceeds each of these."
    )
    sampler: Annotated[str, *one_of("sampler", *SAMPLERS)] = Field(
        "random", description="sobol gives smaller errors, above all at a power of two."
    )


class _Titled(Fields):
    title: Text | None = None


class _Head(Fields):
    format: Annotated[int, PlainValidator(_parse_format), WithJsonSchema({"const": FORMAT})] = (
        FORMAT
    )


class _About(Fields):
    about: Annotated[Any, Holds(AboutFields)] = None


class _Tail(Fields):
    terms: Annotated[Any, Holds(MapOf(forms.SCHEMA))] = Field(
        None, description="Words that stand for numbers or distributions."
    )
    correlations: Annotated[Any, Holds(ListOf(CorrelationFields))] = None
    evidence: Annotated[Any, Holds(ListOf(EvidenceFields))] = None
    headline: Annotated[Any, Holds(OneOf(TEXT, ListOf(TEXT)))] = Field(
        None, description="The outputs to lead with. Advice is about the first."
    )
    scenarios: Annotated[Any, Holds(MapOf(OneOf(Later(lambda: ScenarioFields), NOTHING)))] = None
    variants: Annotated[Any, Holds(MapOf(VariantFields))] = None
    sources: Annotated[Any, Holds(MapOf(TEXT))] = Field(
        None, description="Where inputs come from, by their paths."
    )
    run: Annotated[Any, Holds(RunFields)] = None


class _Combining(Fields):
    combine: Annotated[Any, Holds(ListOf(TEXT))] = Field(
        None, description="Scenarios whose changes to make, and whose costs to add."
    )
    source: Source = None


def _joined(name: str, *keys: type[Fields]) -> Any:
    return create_model(name, __base__=tuple(reversed(keys)))  # pydantic lists the last base first.


StudyFields = _joined(
    "StudyFields", _Head, _Titled, _About, *(r.study_keys for r in READERS), _Tail
)
ScenarioFields = _joined("ScenarioFields", _Titled, _Combining, *(r.scenario_keys for r in READERS))
