"""The keys of a study file: its own, and those that each part declares."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, WithJsonSchema, create_model

from hrasim.errors import quoted
from hrasim.format import forms
from hrasim.format.entries import Fields, Invalid
from hrasim.format.keys import OUTPUT, PATH, Cell, Key, MergeRule
from hrasim.format.names import Source, Title, one_of
from hrasim.format.numbers import ANY_NUMBER, SAMPLES, SEED
from hrasim.format.shapes import NOTHING, TEXT, ByPath, Holds, Later, ListOf, MapOf, OneOf
from hrasim.format.slots import Slot
from hrasim.model.model import SAMPLERS
from hrasim.parts.registry import READERS
from hrasim.study.correlations import CorrelationFields
from hrasim.study.evidence import EvidenceFields
from hrasim.study.provenance import AboutFields

FORMAT = 1


def _parse_format(value: Any) -> int:
    if str(value) != str(FORMAT):
        raise Invalid(
            f"this hrasim reads format {FORMAT}, not {quoted(value)}. "
            "If a newer hrasim wrote the study, upgrade."
        )
    return FORMAT


class RunFields(Fields):
    samples: Annotated[int, *SAMPLES.field, Key(help="The default is 1,000,000.")] = 1_000_000
    seed: Annotated[
        int, *SEED.field, Key(help="The same seed gives the same numbers. The default is 0.")
    ] = 0
    limits: Annotated[list[Annotated[float, *ANY_NUMBER.field]], Key(cell=Cell.LIST)] = Field(
        [], description="Report the probability that each output exceeds each of these."
    )
    sampler: Annotated[str, *one_of("sampler", *SAMPLERS)] = Field(
        "random",
        description="sobol gives smaller errors. importance also suits long tails and rare limits.",
    )


class VariantFields(Fields):
    title: Title = None
    set: Annotated[
        Any,
        Holds(ByPath(Later(lambda: StudyFields))),
        Key(label="changes", refers_to=PATH, is_implied=True),
    ] = Field(description="Paths and their new values, as in {method/failure_types: hollnagel}.")


class _Titled(Fields):
    title: Annotated[Title, Key(merge=MergeRule.LOCAL)] = None


class _Head(Fields):
    format: Annotated[
        int,
        PlainValidator(_parse_format),
        WithJsonSchema({"const": FORMAT}),
        Key(is_metadata=True, is_rare=True),
    ] = FORMAT


class _About(Fields):
    about: Annotated[Any, Holds(AboutFields), Key(is_metadata=True)] = None


class _Tail(Fields):
    evidence: Annotated[
        Any,
        Holds(ListOf(EvidenceFields)),
        Key(
            defines="evidence",
            help="What was observed: failures in trials, or events in years.",
            is_believed=True,
        ),
    ] = None
    correlations: Annotated[
        Any,
        Holds(ListOf(CorrelationFields)),
        Key(help="Factors that go together.", is_believed=True),
    ] = None
    terms: Annotated[
        Any,
        Holds(MapOf(forms.SCHEMA)),
        Key(
            help="Words that stand for numbers, such as low.",
            id_help="The word.",
            is_believed=True,
            is_rare=True,
        ),
    ] = Field(None, description="Words that stand for numbers or distributions.")
    headline: Annotated[
        Any,
        Holds(OneOf(TEXT, ListOf(TEXT))),
        Key(
            help="What to report on: the id of a task or a quantity, or with accidents pll. "
            "Leave it empty for the default.",
            refers_to=OUTPUT,
            is_dispensable=True,
            is_metadata=True,
        ),
    ] = Field(None, description="The outputs to lead with. Advice is about the first.")
    scenarios: Annotated[
        Any,
        Holds(MapOf(OneOf(Later(lambda: ScenarioFields), NOTHING))),
        Key(
            label="options",
            defines="scenario",
            id_help="A short name for the option, the same in every sheet.",
            help="A row for each option. The study as written is the baseline, and needs none.",
        ),
    ] = None
    variants: Annotated[
        Any,
        Holds(MapOf(VariantFields)),
        Key(
            defines="variant",
            id_help="A short name. Repeat it on each of its rows.",
            help="Other models of the same world, such as method/failure_types at hollnagel.",
        ),
    ] = None
    sources: Annotated[
        Any,
        Holds(MapOf(TEXT)),
        Key(
            help="Where any other input comes from, by its path.",
            id_help="An input, such as method/slope or tasks/lookout/hep.",
            refers_to=PATH,
            is_metadata=True,
            is_rare=True,
        ),
    ] = Field(None, description="Where inputs come from, by their paths.")
    run: Annotated[Any, Holds(RunFields), Key(label="sampling", is_metadata=True)] = None


class _Combining(Fields):
    combine: Annotated[
        Any,
        Holds(ListOf(TEXT)),
        Key(merge=MergeRule.LOCAL, refers_to="scenario", is_dispensable=True),
    ] = Field(None, description="Scenarios whose changes to make, and whose costs to add.")
    source: Annotated[Source, Key(merge=MergeRule.LOCAL)] = None


def _joined(name: str, *keys: type[Fields]) -> Any:
    return create_model(name, __base__=tuple(reversed(keys)))  # pydantic lists the last base first.


StudyFields = _joined(
    "StudyFields", _Head, _Titled, _About, *(reader.study_keys for reader in READERS), _Tail
)
ScenarioFields = _joined(
    "ScenarioFields", _Titled, _Combining, *(reader.scenario_keys for reader in READERS)
)
STUDY, SCENARIO = Slot.of(StudyFields), Slot.of(ScenarioFields)
