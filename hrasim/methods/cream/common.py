"""What basic and extended CREAM share: options, catalogues, pooling and control modes."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field

from hrasim.errors import listed
from hrasim.format import forms
from hrasim.format.entries import Entry, Fields
from hrasim.format.forms import uncertain
from hrasim.format.keys import CONDITION, Cell, Key
from hrasim.format.names import Text, one_of
from hrasim.format.numbers import Domain
from hrasim.format.shapes import Holds, MapOf
from hrasim.methods.assessment_values import graded_index, pooled_belief
from hrasim.methods.base import (
    Context,
    Judged,
    Method,
    OnlyIf,
    ReferenceTable,
    ScenarioInputs,
    Usage,
    WholeOptions,
    per_scenario,
)
from hrasim.methods.conditions import Pooled
from hrasim.methods.cream import adjustments, catalogue, chart, cognitive_functions, user_tables
from hrasim.methods.cream.counts import Counts
from hrasim.methods.cream.cpc_weights import read_cpc_weights, scaled_to_average_one
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.methods.nominal import NominalOptions, Nominals
from hrasim.methods.panel import MIXTURE, SIMILARITY, Expert, Question
from hrasim.methods.pooling import POOLS
from hrasim.methods.step_types import NameOrBelief, StepType, read_kind
from hrasim.methods.tables import packaged_rows
from hrasim.model.part import Detail, Published
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.shares import PerEncounter, average


class CreamOptions(NominalOptions, WholeOptions):
    cpcs: Annotated[
        Any,
        *user_tables.CATALOGUE_OPTION,
        Key(label="CPCs", help="The catalogue of CPCs, or sheet NAME for your own."),
    ] = None
    failure_types: Annotated[
        Any,
        *user_tables.FAILURE_TYPES_OPTION,
        Key(help="The set of nominal values, or sheet NAME for your own."),
    ] = None
    slope: Annotated[
        Any,
        *uncertain(Domain("a slope")),
        Key(help="How steeply the context acts. The default is 0.25."),
    ] = 0.25
    influence: Annotated[
        str,
        *one_of("influence", "pii", "dematel", "weights"),
        Key(help="How conditions act: by PIIs, by DEMATEL or by weighting factors."),
    ] = "pii"
    weights: Annotated[
        Any,
        *cognitive_functions.WEIGHTS_OPTION,
        Key(
            label="weighting factors",
            help="Your own weighting factors, as sheet NAME.",
            is_rare=True,
        ),
    ] = None
    activities: Annotated[
        Any,
        *cognitive_functions.ACTIVITIES_OPTION,
        Key(help="Your own cognitive activities, as sheet NAME.", is_rare=True),
    ] = None
    pooling: Annotated[str, *one_of("pooling", *POOLS, MIXTURE, SIMILARITY)] = "evidential"
    cpc_weights: Annotated[
        Any,
        Holds(MapOf(forms.SCHEMA)),
        Key(label="weights of CPCs", refers_to=CONDITION, is_rare=True),
    ] = Field(None, description="How much each CPC counts. One that is left out gets 1.")
    modes: Annotated[
        Any,
        *chart.MODES_OPTION,
        Key(
            label="control modes",
            help="By the index, by Hollnagel's chart, or by sheet NAME.",
            is_rare=True,
        ),
    ] = None
    adjust: Annotated[
        Any,
        *adjustments.ADJUST_OPTION,
        Key(
            label="adjustment of CPCs",
            help="With true, a neutral CPC follows those that bear on it. Or give sheet NAME.",
            is_rare=True,
        ),
    ] = None
    pii: Annotated[
        Any, Holds(MapOf(MapOf(forms.SCHEMA))), Key(label="PII", refers_to=CONDITION, is_rare=True)
    ] = Field(None, description="Replaces single PIIs, by CPC and level.")
    hep_min: Annotated[
        float,
        *Domain("a least HEP", 0, 1, above_low=True).field,
        Key(label="least HEP", help="Basic CREAM's HEP in the best context.", is_rare=True),
    ] = 5e-5


class CreamStep(Fields):
    failure: Annotated[
        NameOrBelief,
        Judged(),
        Key(
            label="failure type",
            help="The failure type, such as O2, or a belief, as in O3: 0.6 | E2: 0.4.",
        ),
    ] = Field(None, description="The failure type, such as O2, or a belief over several.")
    activity: Annotated[
        Text | None,
        OnlyIf(lambda method, cell: bool(method.activities.names.find(cell))),
        Key(cell=Cell.VALUE, is_rare=True),
    ] = Field(None, description="The cognitive activity, such as monitor.")


class ParsedCreamStep(NamedTuple):
    failure: StepType | None = None
    activity: str | None = None


def _reference_tables() -> Iterator[ReferenceTable]:
    yield from catalogue.reference_tables()
    for table in (chart, adjustments):
        rows = packaged_rows(__package__, table.FILE)
        yield ReferenceTable(table.FILE.removesuffix(".csv"), table.SOURCE, rows)


class Cream(Method):
    option_fields = CreamOptions
    step_fields = CreamStep
    reference_tables = _reference_tables
    default_catalogue: str
    options: CreamOptions
    activities: cognitive_functions.Activities
    cpc_weights: Mapping[str, Number]
    counts: Counts | None
    """None if the catalogue does not say which levels reduce and improve reliability."""

    def __init__(
        self, options: CreamOptions, cpcs: catalogue.Catalogue, types: str, nominals: Nominals
    ) -> None:
        self.options, self.catalogue, self.nominals = options, cpcs, nominals
        self.failure_types = types
        self.conditions, self.condition_names = cpcs.cpcs, cpcs.names

    def step_choices(self) -> dict[str, dict[str, str]]:
        return {
            "failure": self.nominals.titles,
            "activity": dict.fromkeys(self.activities.names, ""),
        }

    def other_choices(self) -> dict[str, dict[str, str]]:
        return {
            "nominal": self.nominals.titles,
            "cpcs": _authors(catalogue.CATALOGUE_SOURCES),
            "failure_types": _authors(catalogue.FAILURE_TYPE_SOURCES),
        }

    def option_defaults(self) -> dict[str, str]:
        return {"cpcs": self.catalogue.name, "failure_types": self.failure_types}

    @classmethod
    def read(cls, entry: Entry, options: CreamOptions) -> Self | None:
        cpcs = user_tables.read_catalogue(
            entry["cpcs"], "hollnagel" if options.influence == "weights" else cls.default_catalogue
        )
        types = user_tables.read_failure_types(entry["failure_types"])
        if cpcs is None or types is None:
            return None
        printed = catalogue.printed_failure_types() if types.source else {}
        nominals = Nominals.read(entry, options, "failure type", types.rows, types.source, printed)
        method = cls(options, cpcs, types.name, nominals)
        method.activities = cognitive_functions.read_activities(entry["activities"])
        method.cpc_weights = read_cpc_weights(entry["cpc_weights"], cpcs, options.influence)
        method.counts = Counts(
            cpcs,
            chart.read_chart(entry["modes"]),
            adjustments.read_adjustments(entry["adjust"], cpcs.names),
            method.cpc_weights if method.column == "effect" else {},
        )
        if "effect" not in cpcs.columns:
            method.counts = None
        if method.column and method.column not in cpcs.columns:
            sources = catalogue.CATALOGUE_SOURCES
            able = [
                name
                for name in sources
                if method.column in catalogue.published_catalogue(name).columns
            ]
            entry["cpcs"].fail(
                f"the catalogue '{cpcs.name}' lacks the column {method.column}, which {options.name} "
                f"needs here. Use cpcs: {listed(able, 'or')}, or a table of your own that has it"
                + (", or set influence: dematel." if "dematel_fraction" in cpcs.columns else "."),
                f"this catalogue lacks what {options.name} needs here. Choose {listed(able, 'or')}.",
            )
        if "effect" in cpcs.columns and len(cpcs.cpcs) != 9:
            entry["cpcs"].warn(
                "control-modes-need-nine-cpcs",
                f"control modes are defined for 9 CPCs, and this has {len(cpcs.cpcs)}.",
            )
        return method

    @property
    def mode_rule(self) -> str:
        return self.counts.rule if self.counts else ""

    @property
    def column(self) -> str:
        """The column of the catalogue from which the HEP comes, if it comes from one."""
        return "effect"

    def read_step(self, entry: Entry, fields: Any, experts: Sequence[Expert]) -> ParsedCreamStep:
        failure = read_kind(entry, "failure", fields.id, self.nominals.names, experts)
        activity = None
        if entry["activity"].given:
            activity = entry["activity"].parse(self.activities.names.parse)
        if failure and activity:
            demanded = self.activities.demands[activity]
            for code in failure.codes:
                function = self.nominals.table[code].function
                if function and function not in demanded:
                    entry["activity"].warn(
                        "activity-mismatch",
                        f"{activity} demands {listed(demanded) or 'no function'}, but {code} is a failure "
                        f"of {function}. Check the failure type.",
                    )
        return ParsedCreamStep(failure, activity)

    def describe(self, inputs: ScenarioInputs, step: Any, context: Context) -> list[Detail]:
        return self._context_details(inputs, context)

    def _profiles(
        self,
        inputs: ScenarioInputs,
        step: ParsedCreamStep,
        hep: Value,
        size: Callable[[str], PerEncounter[Value]],
    ) -> Iterator[Detail]:
        """Yield which cognitive functions a step demands, and its HEP split among them.

        The split goes by the step's failure types, each with the `size` that is given for its code.
        """
        axis = {"function": cognitive_functions.FUNCTIONS}
        if step.activity:
            demanded = self.activities.demands[step.activity]
            flags = [float(function in demanded) for function in cognitive_functions.FUNCTIONS]
            yield Detail("demand_profile", flags, axis)
        failure = step.failure
        if failure is None:
            return

        def size_within(function: str) -> Value:
            def size_or_zero(code: str) -> PerEncounter[Value]:
                return size(code) if self.nominals.table[code].function == function else 0.0

            return average(failure.value(inputs, size_or_zero))

        whole = average(failure.value(inputs, size))
        parts = [
            hep * size_within(function) / whole if whole else 0.0
            for function in cognitive_functions.FUNCTIONS
        ]
        yield Detail("failure_profile", parts, axis)

    def _contributions(self, inputs: ScenarioInputs, context: Context) -> list[PerEncounter[Value]]:
        """What each CPC adds to beta."""
        if self.column in ("", "effect"):
            return self.counts.effects(inputs, context) if self.counts else []
        tables = self.catalogue.columns[self.column]
        return [
            graded_index(cpc, inputs, context.assessed[name], tables[name])
            for name, cpc in self.catalogue.cpcs.items()
        ]

    @per_scenario
    def _context_details(self, inputs: ScenarioInputs, context: Context) -> list[Detail]:
        """Return a context's point values: beta and its parts, pooled beliefs, and the control mode."""
        details = []
        parts = [average(part) for part in self._contributions(inputs, context)]
        if parts:
            details.append(Detail("beta", sum(parts)))
            details.append(Detail("cpc_beta", parts, {"cpc": [*self.conditions]}))
        for name in self.conditions:
            assessment = context.assessed[name].assessment
            if isinstance(assessment, Pooled) and assessment.question.task:
                details += self._belief_details("task", name, inputs, assessment.question)
        return details + (self.counts.details(inputs, context) if self.counts else [])

    def _pooled_details(self, inputs: ScenarioInputs, usage: Usage) -> Iterator[Detail]:
        """Yield the CPCs' weights and the experts' general beliefs, and mark those that no step takes."""
        if self.cpc_weights:
            weights = scaled_to_average_one(inputs, self.cpc_weights, self.catalogue)
            yield Detail("cpc_weight", list(map(average, weights)), {"cpc": list(self.conditions)})
        used = {question.name for question in usage.questions}
        for name in self.conditions:
            question = inputs.panel.general.get(name)
            if question is None:
                continue
            yield from self._belief_details("pooled", name, inputs, question)
            if question.name not in used:
                yield Detail("pooled_status", NOT_USED, {"cpc": [name]})

    def _belief_details(
        self, prefix: str, name: str, inputs: ScenarioInputs, question: Question[Any]
    ) -> Iterator[Detail]:
        """Yield the panel's pooled belief about one CPC, and its ignorance, under names with `prefix`."""
        belief, levels = pooled_belief(inputs.panel, question), self.catalogue.cpcs[name].levels
        yield Detail(f"{prefix}_belief", [belief.masses], {"cpc": [name], "level": levels})
        yield Detail(f"{prefix}_ignorance", [belief.ignorance], {"cpc": [name]})

    def _mode_chances(self, inputs: ScenarioInputs, context: Context) -> list[Detail]:
        return self.counts.mode_chances(inputs, context) if self.counts else []

    def _published_levels(self, replaced: Collection[tuple[str, str]] = ()) -> Iterator[Published]:
        """Yield the published values of each CPC's levels, but for the `replaced` CPCs and levels."""
        if not self.column:
            return
        for name, source in self.catalogue.sources.items():
            cpc = self.catalogue.cpcs[name]
            pairs = zip(cpc.levels, self.catalogue.columns[self.column][name], strict=True)
            values = ", ".join(
                f"{level} {value:g}" for level, value in pairs if (name, level) not in replaced
            )
            yield Published(f"{cpc.title}: {self.column}", values, source)


def _authors(sources: Mapping[str, str]) -> dict[str, str]:
    """Return each table's authors and year, with which its source begins."""
    return {name: source.partition(",")[0] for name, source in sources.items()}
