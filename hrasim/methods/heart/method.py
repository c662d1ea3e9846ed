"""A generic task's nominal value, scaled by its error-producing conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field

from hrasim.errors import listed
from hrasim.format.entries import Entry, Fields
from hrasim.format.forms import SCHEMA, uncertain
from hrasim.format.keys import Key, MergeRule
from hrasim.format.numbers import Domain
from hrasim.format.paths import tasks_in
from hrasim.format.shapes import Holds, ListOf, OneOf
from hrasim.format.sheet_references import SheetReference
from hrasim.methods import references as works
from hrasim.methods.assessment_values import with_effects
from hrasim.methods.base import (
    Context,
    GivesHep,
    Judged,
    Method,
    MitigationTargets,
    Outcome,
    ReferenceTable,
    Review,
    ScenarioInputs,
    Usage,
    per_scenario,
)
from hrasim.methods.heart import ahp, formulas
from hrasim.methods.heart.comparisons import Comparison, Comparisons, read_comparisons
from hrasim.methods.heart.judged_apoas import among_listed, apoa_value, experts_apoas, read_apoas
from hrasim.methods.heart.names import epc_names, epc_rows, printed_names
from hrasim.methods.nominal import NominalOptions, NominalRow, Nominals
from hrasim.methods.panel import Answer, Expert, Question
from hrasim.methods.step_types import NameOrBelief, StepType, is_given, read_kind
from hrasim.methods.tables import packaged_rows
from hrasim.model.explanation import Explanation
from hrasim.model.part import Detail, Published
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, Trapezoid
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, average, lift, together

_TASK_SOURCE = "HEART (Williams, 1988), from secondary sources"
_MULTIPLIER_SOURCES = {
    "heart": _TASK_SOURCE,
    "sohra": "SOHRA, solved from Tables 4, 9 and 10 of Uflaz et al.",
}


class HeartOptions(NominalOptions):
    multipliers: Annotated[
        dict[str, Annotated[Any, *uncertain(Domain("a multiplier"))]],
        Key(label="multipliers of EPCs", merge=MergeRule.BY_ENTRY, is_rare=True),
    ] = Field({}, description="Replaces or supplies the multipliers of single EPCs.")


class HeartStep(Fields):
    generic_task: Annotated[
        NameOrBelief, Judged(), GivesHep(), Key(help="The generic task type, such as E.")
    ] = Field(None, description="The generic task type, such as E, or a belief over several.")
    epcs: Annotated[
        Any,
        Holds({"type": ["object", "array", "integer"], "additionalProperties": SCHEMA}),
        GivesHep(),
        Judged(lambda step: isinstance(step["epcs"].value, dict) or step["comparisons"].given),
        Key(
            label="EPCs",
            help="Each EPC with its APOA, as in 17: 0.8 | 34: 0.2. With comparisons, just 17 | 34.",
        ),
    ] = Field(None, description="Each EPC's APOA, or a list of EPCs beside comparisons.")
    comparisons: Annotated[
        Any, Holds(OneOf(ListOf(Comparison), SheetReference)), Key(is_believed=True, is_rare=True)
    ] = None


@dataclass(frozen=True, eq=False)
class ParsedHeartStep:
    id: str
    generic_task: StepType
    epcs: tuple[str, ...]
    apoas: Sequence[Number | Question[Number]] | Comparisons


def _reference_tables() -> Iterator[ReferenceTable]:
    yield ReferenceTable(
        "generic-tasks", _TASK_SOURCE, packaged_rows(__package__, "generic-tasks.csv")
    )
    for name, source in _MULTIPLIER_SOURCES.items():
        rows = [
            {"number": number, "name": row["name"], "multiplier": row[name]}
            for number, row in epc_rows().items()
        ]
        yield ReferenceTable(f"epcs/{name}", source, rows)


class Heart(Method):
    """Its name, `heart` or `sohra`, picks the column of multipliers."""

    explanation = Explanation(
        "Each step has the nominal probability of its generic task. Each error-producing condition (EPC) "
        "has a multiplier M, and an assessed proportion of affect (APOA):",
        (works.WILLIAMS,),
        "HEP = nominal × Π (1 + APOA × (M − 1))",
    )
    option_fields = HeartOptions
    step_fields = HeartStep
    reference_tables = _reference_tables
    options: HeartOptions

    def __init__(
        self, options: HeartOptions, nominals: Nominals, supplied: Mapping[str, Number]
    ) -> None:
        self.options, self._nominals, self._supplied = options, nominals, supplied
        column = {number: row[options.name] for number, row in epc_rows().items()}
        self._multipliers = {number: float(text) for number, text in column.items() if text} | dict(
            supplied
        )

    @classmethod
    def name_in_words(cls, options: Mapping[str, Any]) -> str:
        return str(options["name"]).strip().upper()

    @classmethod
    def explain(
        cls, options: Mapping[str, Any], document: Mapping[str, Any]
    ) -> Iterator[Explanation]:
        yield from super().explain(options, document)
        if document.get("comparisons") or any(
            task.get("comparisons") for _, task in tasks_in(document)
        ):
            yield Explanation(
                "Where the experts compare a step's EPCs in pairs, the APOAs are their weights by fuzzy AHP: "
                "the geometric means of the rows of the experts' mean matrix, scaled to sum to 1.",
                (works.UFLAZ,),
            )

    @classmethod
    def read(cls, entry: Entry, options: HeartOptions) -> Self:
        table = {
            row["code"]: NominalRow(
                row["name"], float(row["nominal"]), (float(row["p05"]), float(row["p95"]))
            )
            for row in packaged_rows(__package__, "generic-tasks.csv")
        }
        nominals = Nominals.read(
            entry, options, "generic task", table, _TASK_SOURCE, printed_names()
        )
        return cls(options, nominals, epc_names().rekey(entry["multipliers"], options.multipliers))

    def step_choices(self) -> dict[str, dict[str, str]]:
        return {"generic_task": self._nominals.titles}

    def other_choices(self) -> dict[str, dict[str, str]]:
        epcs = {number: row["name"] for number, row in epc_rows().items()}
        return {
            "nominal": self._nominals.titles,
            "multipliers": epcs,
            "mitigate": epcs,
            "epcs": epcs,
        }

    def read_step(
        self, entry: Entry, fields: Any, experts: Sequence[Expert]
    ) -> ParsedHeartStep | None:
        code = read_kind(entry, "generic_task", fields.id, self._nominals.names, experts)
        if not is_given(entry, "generic_task", experts):
            entry["generic_task"].fail(
                "give this step a generic task, as in generic_task: E, or a hep.",
                "choose a generic task, or else give a HEP.",
            )
        epcs, apoas = _read_epcs(entry, fields.id, experts)
        unsupplied = [number for number in epcs if number not in self._multipliers]
        for number in unsupplied:
            entry["epcs"].fail(
                f"SOHRA's multiplier for EPC {number} ({epc_rows()[number]['name']}) is not in "
                f"hrasim's table. Supply it under method, as multipliers: {{{number}: VALUE}}. "
                "The values are in Akyuz, Celik and Cebi (2016), Safety Science 87.",
                f"hrasim lacks SOHRA's multiplier for EPC {number}. Add it under Method, in "
                "Multipliers of EPCs. It is in Akyuz, Celik and Cebi (2016), Safety Science 87.",
            )
        return ParsedHeartStep(fields.id, code, epcs, apoas) if code and apoas is not None else None

    def check(
        self, entry: Entry, experts: Sequence[Expert], steps: Sequence[ParsedHeartStep]
    ) -> None:
        self._nominals.check(entry, _codes(steps))

    def levers(self, steps: Sequence[ParsedHeartStep]) -> MitigationTargets:
        numbers = sorted({number for step in steps for number in step.epcs}, key=int)
        titles = {number: f"EPC {number}: {epc_rows()[number]['name']}" for number in numbers}
        return MitigationTargets(titles, epc_names().among("EPC of this study's steps", titles))

    def review(self, usage: Usage) -> Review:
        idle = self._nominals.unread_options(self.options, _codes(usage.steps))
        used = self.levers(usage.steps).titles
        for key in self.options.multipliers:
            if epc_names().find(key) not in used:
                idle["multipliers", key] = "no step has that EPC"
        idle |= usage.idle_panel()
        return Review(self.options.name, list(self._published(usage.steps)), idle)

    def assess(self, inputs: ScenarioInputs, step: ParsedHeartStep, context: Context) -> Outcome:
        multipliers = [self._multiplier(inputs, number) for number in step.epcs]
        nominal = self._nominals.of_kind(inputs, step.generic_task)
        apoas = together(self._apoas(inputs, step))
        hep = lift(formulas.hep, nominal, apoas, together(multipliers))
        return Outcome(hep, lambda: self._details(inputs, step))

    @per_scenario
    def _multiplier(self, inputs: ScenarioInputs, number: str) -> PerEncounter[Value]:
        title = f"Multiplier of EPC {number}: {epc_rows()[number]['name']}"
        factor = Factor(f"multipliers/{number}", "multiplier", title, is_table_value=True)
        return inputs.number(self._multipliers[number], factor)

    def _apoas(self, inputs: ScenarioInputs, step: ParsedHeartStep) -> list[PerEncounter[Value]]:
        """Return the APOA of each of a step's EPCs, once the effects on it have acted."""
        apoas: Sequence[PerEncounter[Value]]
        if isinstance(step.apoas, Comparisons):
            apoas = _apoas_from_comparisons(inputs, step.id, step.apoas)
        else:
            factors = (
                Factor(f"apoa/{step.id}/{number}", "apoa", f"APOA of EPC {number} in {step.id}")
                for number in step.epcs
            )
            apoas = [apoa_value(inputs, *pair) for pair in zip(step.apoas, factors, strict=True)]
        return [
            with_effects(apoa, inputs, number, best=0.0, worst=1.0)
            for number, apoa in zip(step.epcs, apoas, strict=True)
        ]

    def _details(self, inputs: ScenarioInputs, step: ParsedHeartStep) -> Iterator[Detail]:
        yield Detail("nominal", average(self._nominals.of_kind(inputs, step.generic_task)))
        by_epc = {"epc": step.epcs}
        if step.epcs:
            yield Detail("apoa", list(map(average, self._apoas(inputs, step))), by_epc)
            yield Detail(
                "multiplier",
                [average(self._multiplier(inputs, number)) for number in step.epcs],
                by_epc,
            )
        if isinstance(step.apoas, Comparisons):
            matrix = step.apoas.fuzzy_matrix
            yield Detail(
                "fuzzy_weight",
                ahp.fuzzy_weights(matrix),
                by_epc | {"corner": ("low", "mid", "high")},
            )
            yield Detail("consistency_ratio", ahp.consistency_ratio(matrix.mean(axis=2)))
            yield Detail("crisp_consistency_ratio", ahp.consistency_ratio(step.apoas.crisp_matrix))

    def _published(self, steps: Sequence[ParsedHeartStep]) -> Iterator[Published]:
        yield from self._nominals.published(_codes(steps))
        for number, title in self.levers(steps).titles.items():
            if number not in self._supplied:
                value = epc_rows()[number][self.options.name]
                yield Published(
                    f"Multiplier of {title}", value, _MULTIPLIER_SOURCES[self.options.name]
                )


def _codes(steps: Sequence[ParsedHeartStep]) -> list[str]:
    """Return every generic task that any of the steps may have."""
    return [code for step in steps for code in step.generic_task.codes]


def _read_epcs(
    entry: Entry, task: str, experts: Sequence[Expert]
) -> tuple[tuple[str, ...], Sequence[Number | Question[Number]] | Comparisons | None]:
    """Return a step's EPCs in rising order, and their APOAs or comparisons, or None if those are faulty."""
    written, comparisons = entry["epcs"], entry["comparisons"]
    judged = experts_apoas(task, experts)
    if isinstance(written.value, dict | None):
        if comparisons.given:
            comparisons.fail("these need epcs as a list, such as [2, 15], with no APOAs given.")
        if not written.given:
            return tuple(judged), list(judged.values())
        by_epc = read_apoas(written)
        return tuple(by_epc), [apoa for apoa, _ in by_epc.values()]
    elements = written.elements("") if isinstance(written.value, list) else [written]
    numbers = [number for element in elements if (number := element.parse(epc_names().parse))]
    epcs = tuple(sorted(set(numbers), key=int))
    if len(epcs) < len(numbers):
        written.fail(
            f"{listed(number for number in epcs if numbers.count(number) > 1)} is listed twice. Keep one."
        )
    elif judged and not comparisons.given:
        return epcs, among_listed(written, epcs, judged)
    elif len(epcs) > ahp.MOST_ITEMS:
        written.fail(
            f"comparisons take at most {ahp.MOST_ITEMS} EPCs. Drop some, or give their APOAs."
        )
    elif len(epcs) < 2 and not comparisons.value:
        return epcs, [1.0] * len(epcs)
    elif len(numbers) == len(elements):
        return epcs, read_comparisons(comparisons, epc_names(epcs), experts)
    return epcs, None


def _apoas_from_comparisons(
    inputs: ScenarioInputs, task: str, comparisons: Comparisons
) -> Sequence[Value]:
    """Return the EPCs' AHP weights: Buckley's at the point, and in a sample those of drawn grades.

    Each grade is drawn from its triangle.
    """
    if not inputs.source.is_sampled:
        return ahp.buckley_weights(comparisons.fuzzy_matrix)
    factor = Factor(f"comparisons/{task}", "comparisons", f"Comparisons in {task}")

    def draw(pair: ahp.Pair, judge: str, grade: ahp.Grade) -> tuple[Value, bool]:
        low, size, high = grade.triangle
        number = Trapezoid(low, size, size, high, is_fuzzy=True) if low < high else size
        column = "/".join([factor.name, *(comparisons.epcs[k] for k in pair), judge])
        return average(inputs.number(number, factor, column)), grade.inverse

    draws = {
        pair: [
            draw(pair, judge, grade) for judge, grade in zip(comparisons.judges, row, strict=True)
        ]
        for pair, row in comparisons.grades.items()
    }
    weights: Mapping[str, Value] = comparisons.judges
    if inputs.panel.experts:
        panel_weights = inputs.panel.weights_on(_question(task, factor, comparisons))
        weights = {judge: panel_weights.get(judge, 0.0) for judge in comparisons.judges}
    return ahp.sampled_weights(len(comparisons.epcs), draws, list(weights.values()))


def _question(task: str, factor: Factor, comparisons: Comparisons) -> Question[object]:
    """Return a step's comparisons as a question, in which experts with equal grades share one answer."""
    by_grades: dict[object, Answer[object]] = {}
    answers = {}
    for k, (judge, weight) in enumerate(comparisons.judges.items()):
        if weight:
            grades = tuple(row[k] for row in comparisons.grades.values())
            answers[judge] = by_grades.setdefault(grades, Answer(grades, f"the grades of {judge}"))
    return Question(factor.name, factor.title, task, answers)
