"""What a method provides to the study reader and to the model, and what it gets from them."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeAlias

from pydantic import Field

from hrasim.methods.conditions import Assessed, Assessment, Condition, Pooled
from hrasim.methods.effects import Effect
from hrasim.reading.entries import Entry, Fields
from hrasim.reading.names import Names, Text
from hrasim.reading.numbers import Domain
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.inputs import Factor, Inputs

_EXPERT_WEIGHTS = Factor("weights/experts", "weights", "Experts' weights")
_CONCENTRATION = Domain("a usable concentration", 1e-9, 1e9)


class Options(Fields):
    """The options that every method takes."""

    name: Text
    weight_concentration: Annotated[float | None, *_CONCENTRATION.field] = Field(
        None, description="Draws expert and network weights w from Dirichlet(this * w)."
    )


@dataclass(frozen=True)
class Expert:
    id: str
    weight: float
    context: Mapping[str, Assessment]
    influence: Mapping[tuple[str, str], float] | None


@dataclass(frozen=True, eq=False)
class Context:
    """The assessment of every condition for a step. Steps that inherit one share the object."""

    assessed: Mapping[str, Assessed]


OptionPath: TypeAlias = tuple[str, ...]
"""An option, or one entry of an option that is a table."""


class Usage(NamedTuple):
    """What one scenario asks of a method, and so which options it reads."""

    experts: Sequence[Expert]
    steps: Sequence[Any]
    contexts: Collection[Context]
    """Those of the steps that the method assesses."""

    @property
    def assessments(self) -> list[Assessment]:
        return [a.assessment for context in self.contexts for a in context.assessed.values()]

    @property
    def pools(self) -> bool:
        """Whether any step takes a CPC from the panel."""
        return any(isinstance(assessment, Pooled) for assessment in self.assessments)

    @property
    def has_several_experts(self) -> bool:
        return sum(expert.weight > 0 for expert in self.experts) > 1


class Detail(NamedTuple):
    """An intermediate value for a result: its name, its values and the labels of their axes."""

    name: str
    values: Any
    labels: Mapping[str, Sequence[str]] = {}


class Published(NamedTuple):
    """A table value that a study uses."""

    name: str
    value: str
    source: str


class ReferenceTable(NamedTuple):
    """A table that ships with a method."""

    name: str
    source: str
    rows: Sequence[Mapping[str, str]]


@dataclass(frozen=True)
class Setting:
    """What one scenario gives a method to work from."""

    inputs: Inputs
    experts: Sequence[Expert]
    concentration: float | None
    effects: Sequence[Effect]
    cache: dict[Any, Any] = field(default_factory=dict)

    @functools.cached_property
    def expert_weights(self) -> dict[str, Value]:
        weights = {expert.id: expert.weight for expert in self.experts}
        return self.inputs.weights(weights, self.concentration, _EXPERT_WEIGHTS)

    def effects_on(self, target: str) -> list[tuple[Effect, Value]]:
        """The effects in order, each with whether it appears."""
        return [
            (effect, self.inputs.appears(effect.probability, effect.factor))
            for effect in self.effects
            if effect.target == target and effect.probability > 0
        ]


def per_setting(function: Any) -> Any:
    """Remember the results of a function whose second argument is a setting."""

    @functools.wraps(function)
    def remembered(owner: Any, setting: Setting, *arguments: Any) -> Any:
        key = (function, owner, *arguments)
        if key not in setting.cache:
            setting.cache[key] = function(owner, setting, *arguments)
        return setting.cache[key]

    return remembered


class Method(ABC):
    """A method with its options checked and its tables loaded.

    Formulas take and give `Value`s, so the same lines work out point values with NumPy and record
    the kernels' instructions. Where a context may hold shares, they go through `shares.lift`.
    """

    option_fields: ClassVar[type[Options]]
    step_fields: ClassVar[type[Fields]] = Fields
    """The keys that describe a step, beside those that every task has."""
    needed_step_keys: ClassVar[tuple[str, ...]] = ()
    """Those of them from which the HEP comes."""
    table_options: ClassVar[tuple[str, ...]] = ()
    """Options that map names to values. A scenario replaces their entries one by one."""
    sheet_options: ClassVar[Mapping[str, type[Fields]]] = {}
    """Options that may name a sheet, and the fields of its rows."""

    options: Options
    conditions: Mapping[str, Condition] = {}
    condition_names = Names("CPC", ())
    has_ignorance_bounds = False

    @classmethod
    @abstractmethod
    def read(cls, entry: Entry, options: Any) -> Self | None:
        """The method, or None if its problems leave nothing to check the tasks against."""

    def read_step(self, entry: Entry, fields: Any, experts: Sequence[Expert]) -> Any:
        """Whatever `hep` needs to know about a leaf, beside its context."""
        return None

    def check_study(self, entry: Entry, experts: Sequence[Expert], steps: Sequence[Any]) -> None:
        """Note what is wrong with the options, given the panel and all the steps."""
        return

    def idle_options(self, usage: Usage) -> dict[OptionPath, str]:
        """The options that would change nothing, written or not, each with the reason."""
        if not usage.contexts:
            fields = type(self.options).model_fields
            optional = [key for key in fields if not fields[key].is_required() and key != "cpcs"]
            return {(key,): "every step has a given hep" for key in optional}
        idle = self.unread_options(usage)
        if not self.uses_weights(usage):
            idle["weight_concentration",] = "the study has no weights to draw"
        return idle

    def unread_options(self, usage: Usage) -> dict[OptionPath, str]:
        """Those of the method's own options that these steps do not read."""
        return {}

    def uses_weights(self, usage: Usage) -> bool:
        return usage.has_several_experts and usage.pools

    def epcs(self, steps: Iterable[Any]) -> dict[str, str]:
        """The titles of the EPCs that these steps have, by name."""
        return {}

    def epc_names(self, steps: Iterable[Any]) -> Names:
        return Names("EPC", self.epcs(steps))

    @abstractmethod
    def hep(self, setting: Setting, step: Any, context: Context) -> Any:
        """A leaf's HEP before the cap."""

    def step_details(self, setting: Setting, step: Any, context: Context) -> Iterable[Detail]:
        """A leaf's intermediate point values."""
        return ()

    def study_details(self, setting: Setting) -> Iterable[Detail]:
        """Intermediate point values that belong to no one step."""
        return ()

    def step_averages(self, setting: Setting, step: Any, context: Context) -> Iterable[Detail]:
        """Rows of values of a leaf whose means `simulate` reports."""
        return ()

    def published(self, steps: Sequence[Any]) -> Iterable[Published]:
        return ()

    @classmethod
    def reference_tables(cls) -> Iterable[ReferenceTable]:
        return ()

    @property
    def description(self) -> str:
        """The method and its tables, for the head of a result."""
        return self.options.name
