"""What a method provides to the study reader and to the model, and what it gets from them."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol, Self, TypeAlias, TypeVar, cast

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Key
from hrasim.format.names import Names, Text, one_of
from hrasim.format.numbers import Domain
from hrasim.format.shapes import TEXT, Holds, ListOf, OneOf
from hrasim.methods import therp
from hrasim.methods.conditions import Assessed, Assessment, Condition
from hrasim.methods.effects import Effect
from hrasim.methods.panel import MIXTURE, SIMILARITY, Expert, Panel, Question
from hrasim.model.explanation import Explanation
from hrasim.model.part import Detail, Published
from hrasim.symbolic.graph import Symbol, Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import ColumnOrName, Inputs
from hrasim.uncertainty.shares import DrawnShare, PerEncounter, lift, share
from hrasim.uncertainty.situations import Situations

Remembered = TypeVar("Remembered", bound=Callable[..., object])
_CONCENTRATION = Domain("a usable concentration", 1e-9, 1e9)


class Options(Fields):
    """The options that every method takes."""

    name: Annotated[Text, Key(help="The method. Steps that all have a hep need none.")]
    pooling: Annotated[
        str,
        *one_of("pooling", "linear", MIXTURE, SIMILARITY),
        Key(help="How the experts' answers are joined."),
    ] = Field("linear", description="With mixture, each sample follows one expert.")
    relaxation: Annotated[float, *Domain("a relaxation", 0, 1).field, Key(is_rare=True)] = Field(
        0.5,
        description="Under similarity: how far experts count by their weights, and not by agreement.",
    )
    therp_levels: Annotated[Any, *therp.LEVELS_OPTION, Key(label="THERP levels", is_rare=True)] = (
        Field(None, description="Replaces what THERP's levels of dependence are worth.")
    )
    weight_concentration: Annotated[
        float | None, *_CONCENTRATION.field, Key(is_never_empty=True, is_rare=True)
    ] = Field(None, description="Draws expert and network weights w from Dirichlet(this * w).")


class WholeOptions(Options):
    """The options of a method that gives the HEP of a whole task, whatever its steps."""

    whole: Annotated[
        Any,
        Holds(OneOf(TEXT, ListOf(TEXT))),
        Key(label="tasks assessed whole", refers_to="task", is_dispensable=True, is_rare=True),
    ] = Field(None, description="Branches to assess as one step each.")


@dataclass(frozen=True, eq=False)
class Context:
    """The assessment of every condition for a step. Steps that inherit one share the object."""

    assessed: Mapping[str, Assessed]

    @property
    def assessments(self) -> list[Assessment]:
        """The assessment of every condition, in every situation."""
        return [
            in_situation.assessment
            for assessed in self.assessed.values()
            for in_situation in assessed.in_each_situation
        ]


OptionPath: TypeAlias = tuple[str, ...]
"""An option, or one entry of an option that is a table."""


class Usage(NamedTuple):
    """What one scenario asks of a method, and so which options it reads."""

    experts: Sequence[Expert]
    steps: Sequence[Any]
    contexts: Collection[Context]
    """The contexts of the steps that the method assesses."""
    questions: Collection[Question[Any]]
    """The questions on which the method pools the experts' answers."""

    @property
    def assessments(self) -> list[Assessment]:
        return [assessment for context in self.contexts for assessment in context.assessments]

    def idle_panel(self, has_other_weights: bool = False) -> dict[OptionPath, str]:
        """For `Review.idle`: the options on pooling, where there is nothing to pool."""
        idle: dict[OptionPath, str] = {}
        if not self.questions:
            idle["pooling",] = "no step takes anything from the experts"
        is_panel = self.questions and sum(expert.weight > 0 for expert in self.experts) > 1
        if not is_panel and not has_other_weights:
            idle["weight_concentration",] = "the study has no weights to draw"
        return idle


@dataclass(frozen=True)
class Judged:
    """Marks a step's key that experts may give in its place."""

    overrules: Callable[[Entry], bool] = lambda step: True
    """Whether a step that has the key leaves nothing for the experts to say."""


@dataclass(frozen=True)
class OnlyIf:
    """Marks a step's key whose name analysts also use for other columns. It is ours if its cells fit."""

    fits: Callable[[Any, str], bool]
    """Takes the method and a cell."""


class GivesHep:
    """Marks a step's key from which its HEP comes."""


class ReferenceTable(NamedTuple):
    """A table that ships with a method."""

    name: str
    source: str
    rows: Sequence[Mapping[str, str]]


class NumberReader(Protocol):
    """Gives the value of a number as the study wrote it: plain, a distribution or a formula."""

    def __call__(
        self, number: Number, factor: Factor, column: ColumnOrName = None
    ) -> PerEncounter[Value]: ...


@dataclass(frozen=True)
class ScenarioInputs:
    """What one scenario gives a method to work from."""

    source: Inputs
    """Gives levels and weights: their point values, or draws."""
    number: NumberReader
    """Gives a number that the study wrote plainly, as a distribution or as a formula."""
    panel: Panel
    options: Options
    effects: Sequence[Effect]
    """The effects that reach the step in hand."""
    situations: Situations
    weighing: Collection[str] = ()
    """The effects, by their factors' names, that weigh the cases of shares rather than mix them."""
    cache: dict[Hashable, Any] = field(default_factory=dict)

    def weights(self, weights: Mapping[str, float], factor: Factor) -> dict[str, Value]:
        return self.source.weights(weights, self.options.weight_concentration, factor)

    @functools.cached_property
    def situation_shares(self) -> dict[str, Value]:
        return self.situations.fractions(self.number)

    def by_situation(self, values: Sequence[PerEncounter[Value]]) -> PerEncounter[Value]:
        return self.situations.each(self.situation_shares, values)

    def effects_on(self, target: str) -> list[tuple[Effect, PerEncounter[Value]]]:
        """Return the effects that move a condition or an EPC, in order, each with whether it acts."""
        return [
            (effect, self.acts(effect))
            for effect in self.effects
            if effect.target == target
            and effect.multiplier is None
            and effect.probability > 0
            and effect.share > 0
        ]

    def acts(self, effect: Effect) -> PerEncounter[Value]:
        """Return 1 where an effect has appeared and is at work. At the point, its chance stands for 1."""
        appears = self.source.appears(effect.probability, effect.factor)
        acts: PerEncounter[Value] = appears
        if effect.factor.name in self.weighing and isinstance(appears, Symbol):
            axis = DrawnShare(f"{effect.factor.name}/appears")
            acts = share(axis, (1 - appears, appears), (0.0, 1.0))
        if effect.share < 1:
            acts = share(effect.factor.name, (1 - effect.share, effect.share), (0.0, acts))
        if effect.when is not None:
            is_in = [float(name in effect.when) for name in self.situations.ordered]
            acts = lift(lambda value, flag: value if flag else 0.0, acts, self.by_situation(is_in))
        return acts


def per_scenario(function: Remembered) -> Remembered:
    """Remember the results of a function whose second argument is a scenario's inputs."""

    @functools.wraps(function)
    def remembered(owner: Hashable, inputs: ScenarioInputs, *arguments: Hashable) -> object:
        key = (function, owner, *arguments)
        if key not in inputs.cache:
            inputs.cache[key] = function(owner, inputs, *arguments)
        return inputs.cache[key]

    return cast(Remembered, remembered)


class Outcome(NamedTuple):
    """A step's HEP before the cap, and how to get its intermediate values."""

    hep: PerEncounter[Value]
    details: Callable[[], Iterable[Detail]] = tuple
    """For `evaluate`, and so called only on point values."""
    averages: Callable[[], Iterable[Detail]] = tuple
    """Rows of values whose means `simulate` reports."""
    totals: Callable[[Value], Iterable[Detail]] = lambda hep: ()
    """From the step's point value, its part of some sums over all steps."""


class MitigationTargets(NamedTuple):
    """What an effect can mitigate, beside the conditions that it can improve."""

    titles: Mapping[str, str] = {}
    names: Names = Names("EPC", ())


class Review(NamedTuple):
    """What a method says of a whole study."""

    description: str
    """The method and its tables, for the head of a result."""
    published: Sequence[Published] = ()
    idle: Mapping[OptionPath, str] = {}
    """The options that would change nothing, written or not, each with the reason."""
    details: Callable[[ScenarioInputs], Iterable[Detail]] = lambda inputs: ()
    """Intermediate point values that belong to no one step."""
    alternatives: Mapping[str, Sequence[str]] = {}
    """For an option, the other values that a reviewer would want tried."""
    cautions: Sequence[str] = ()
    """Warnings on what the method's own rules make of this study."""


class Method(ABC):
    """The binding of a method's formulas to a study. Only `assess` must be written.

    Formulas take and give `Value`s, so the same lines work out point values with NumPy and record
    the kernels' instructions. They know nothing of shares: `shares.lift` applies one in each
    encounter.
    """

    option_fields: ClassVar[type[Options]] = Options
    step_fields: ClassVar[type[Fields]] = Fields
    """The keys that describe a step, beside those that every task has."""
    reference_tables: ClassVar[Callable[[], Iterable[ReferenceTable]]] = tuple
    assesses_whole_tasks: ClassVar[bool] = False
    """Whether a HEP comes from the context alone. Its options are then `WholeOptions`."""
    steps_inherit: ClassVar[bool] = False
    """Whether a branch may have the step keys, which then hold for all that is under it."""
    condition_noun: ClassVar[str] = "CPC"
    """What its users call a condition."""
    full_name: ClassVar[str] = ""
    """As a reader knows it."""
    explanation: ClassVar[Explanation | None] = None
    """How it gives a HEP, for a report's reader."""
    conditions: Mapping[str, Condition] = {}

    def __init__(self, options: Options) -> None:
        self.options = options

    @functools.cached_property
    def condition_names(self) -> Names:
        return Names("CPC", self.conditions)

    @property
    def mode_rule(self) -> str:
        """A sentence on where its control modes come from, if it has any."""
        return ""

    @classmethod
    def name_in_words(cls, options: Mapping[str, Any]) -> str:
        """`options` are as they were written."""
        return cls.full_name

    @classmethod
    def explain(
        cls, options: Mapping[str, Any], document: Mapping[str, Any]
    ) -> Iterable[Explanation]:
        """Say how it works, as far as a study uses it."""
        return [cls.explanation] if cls.explanation else []

    @classmethod
    def read(cls, entry: Entry, options: Any) -> Self | None:
        """The method, or None if its problems leave nothing to check the tasks against."""
        return cls(options)

    def read_step(self, entry: Entry, fields: Any, experts: Sequence[Expert]) -> Any:
        """Whatever `assess` needs to know about a leaf. By default, its checked keys.

        If steps inherit, it is asked of branches too, and `entry` is the nearest task that has the keys.
        """
        return fields

    def step_choices(self) -> Mapping[str, Mapping[str, str]]:
        """For keys that take one of some codes, each code with its title."""
        return {}

    def other_choices(self) -> Mapping[str, Mapping[str, str]]:
        """The same for keys that are no step's, and for those whose entries go by such codes."""
        return {}

    def option_defaults(self) -> Mapping[str, str]:
        """What the options that declare no default come to, if they are left out."""
        return {}

    @classmethod
    def conditions_on_offer(cls, entry: Entry) -> Mapping[str, str]:
        """The conditions that its options choose among, with titles, even while those are unfinished."""
        return {}

    def check(self, entry: Entry, experts: Sequence[Expert], steps: Sequence[Any]) -> None:
        """Note what is wrong with the options, given the panel and all the steps."""
        return

    @abstractmethod
    def assess(self, inputs: ScenarioInputs, step: Any, context: Context) -> Outcome: ...

    def describe(self, inputs: ScenarioInputs, step: Any, context: Context) -> Iterable[Detail]:
        """What `evaluate` says of a branch's context."""
        return self.assess(inputs, step, context).details() if self.assesses_whole_tasks else ()

    def levers(self, steps: Sequence[Any]) -> MitigationTargets:
        return MitigationTargets()

    def review(self, usage: Usage) -> Review:
        return Review(self.options.name, idle=usage.idle_panel())


class NoMethod(Method):
    """Stands in where a study names none, since every step has a given HEP."""

    NAME = "a study with no method"

    def read_step(self, entry: Entry, fields: Any, experts: Sequence[Expert]) -> None:
        entry.fail("give this step a hep, or give the study a method.")

    def assess(self, inputs: ScenarioInputs, step: None, context: Context) -> Outcome:
        raise AssertionError("A step with no hep is refused when it is read.")

    def review(self, usage: Usage) -> Review:
        return Review("the study's own numbers", idle=usage.idle_panel())
