"""SLIM's binding to a study."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.forms import SCHEMA, parse_uncertain, uncertain
from hrasim.format.keys import CONDITION, Cell, Key, MergeRule
from hrasim.format.name_matching import PrintedNames
from hrasim.format.numbers import ANY_NUMBER, NUMBER_SCHEMA, WEIGHT, Domain
from hrasim.format.shapes import TEXT, Holds, ListOf, MapOf, OneOf
from hrasim.methods import references as works
from hrasim.methods.assessment_values import scaled_value
from hrasim.methods.base import (
    Context,
    Judged,
    Method,
    OnlyIf,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
    WholeOptions,
    per_scenario,
)
from hrasim.methods.conditions import Scaled, parse_condition_name
from hrasim.methods.panel import Expert, Question
from hrasim.methods.slim import formulas
from hrasim.methods.slim.weights import ExpertsWeights, Weights, pooled_weights, read_weights
from hrasim.model.explanation import Explanation
from hrasim.model.part import Detail
from hrasim.notes import Severity
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, point_of
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, average, lift, together

_WEIGHTS_KEY = Key(cell=Cell.VALUE, refers_to=CONDITION, merge=MergeRule.BY_ENTRY)
OwnWeights = Annotated[
    Any,
    Holds(MapOf(SCHEMA)),
    _WEIGHTS_KEY,
    Key(
        label="weights of the PSFs",
        help="For SLIM: a weight for each factor, as in skill: 3 | weather: 1.",
        merge=MergeRule.REPLACE,
        is_rare=True,
    ),
]


class Anchor(Fields):
    sli: Annotated[float, *ANY_NUMBER.field, Key(label="SLI")] = Field(
        description="An SLI, on the scale of the ratings."
    )
    hep: Annotated[
        Any,
        *uncertain(Domain("an anchor's HEP", 0, 1, above_low=True, is_capped=True)),
        Key(label="HEP"),
    ] = Field(description="The HEP at that SLI.")


class SlimOptions(WholeOptions):
    factors: Annotated[Any, Holds(OneOf(MapOf(SCHEMA), ListOf(TEXT))), _WEIGHTS_KEY] = Field(
        description="The weight of each performance shaping factor."
    )
    anchors: Annotated[Any, Holds(ListOf(Anchor))] = Field(
        description="Two anchors, each with sli and hep."
    )
    scale: Annotated[
        Any, Holds({"type": "array", "items": NUMBER_SCHEMA}), Key(cell=Cell.LIST, is_rare=True)
    ] = Field(None, description="The worst and the best rating, as in 1 | 9. The default is 0 | 1.")


class SlimStep(Fields):
    factors: Annotated[OwnWeights, Judged(), OnlyIf(lambda method, cell: ":" in cell)] = None


class ParsedSlimStep(NamedTuple):
    weights: Weights | Question[Weights]


class Slim(Method):
    full_name = "SLIM"
    explanation = Explanation(
        "SLIM takes the ratings r of its performance shaping factors (PSFs), with their weights w, as a "
        "success likelihood index (SLI). Two tasks whose HEPs are known give a and b:",
        (works.UFLAZ,),
        "SLI = Σ w × r / Σ w, and log HEP = a × SLI + b",
    )
    option_fields = SlimOptions
    step_fields = SlimStep
    assesses_whole_tasks = steps_inherit = True
    condition_noun = "PSF"
    options: SlimOptions

    def __init__(
        self, options: SlimOptions, weights: dict[str, Number], anchors: list[Anchor], scale: Domain
    ) -> None:
        self.options, self._anchors, self._scale = options, anchors, scale
        self.conditions: dict[str, Scaled] = {name: Scaled(name, name, scale) for name in weights}
        self.condition_names = PrintedNames("factor", weights)
        self._weights = Weights(weights, "weights/factors")
        self._of_experts = ExpertsWeights(self.condition_names)

    @classmethod
    def read(cls, entry: Entry, options: SlimOptions) -> Self | None:
        weights = _read_factors(entry["factors"])
        scale = entry["scale"].parse(_parse_scale)
        if not weights or scale is None:
            return None
        return cls(options, weights, _read_anchors(entry["anchors"], scale), scale)

    def read_step(self, entry: Entry, fields: Any, experts: Sequence[Expert]) -> ParsedSlimStep:
        judged = self._of_experts.question(fields.id, experts)
        if entry["factors"].given:
            owner = str(entry["id"].value).strip()
            path = f"tasks/{owner}/factors"
            return ParsedSlimStep(
                read_weights(entry["factors"], self.condition_names, path, f" in {owner}")
            )
        return ParsedSlimStep(judged or self._weights)

    def check(
        self, entry: Entry, experts: Sequence[Expert], steps: Sequence[ParsedSlimStep]
    ) -> None:
        if isinstance(self.options.factors, list) and any(
            s.weights is self._weights for s in steps
        ):
            entry["factors"].warn(
                "equal-weights",
                "this only names the factors. For some steps no expert or task weighs them, and so "
                "all count alike.",
            )

    @per_scenario
    def _normalised(
        self, inputs: ScenarioInputs, weights: Weights | Question[Weights]
    ) -> PerEncounter[list[Value]]:
        if isinstance(weights, Question):
            return pooled_weights(inputs, weights)
        return weights.normalised(inputs)

    def assess(self, inputs: ScenarioInputs, step: ParsedSlimStep, context: Context) -> Outcome:
        heps = [
            inputs.number(
                anchor.hep, Factor(f"anchors/{k}", "anchor", f"HEP at SLI {anchor.sli:g}")
            )
            for k, anchor in enumerate(self._anchors)
        ]
        ratings = [
            lift(self._from_0_to_1, scaled_value(condition, inputs, context.assessed[name], 0.0))
            for name, condition in self.conditions.items()
        ]
        weights = self._normalised(inputs, step.weights)
        sli = lift(formulas.success_likelihood_index, weights, together(ratings))
        anchor_slis = [self._from_0_to_1(anchor.sli) for anchor in self._anchors]

        def details() -> list[Detail]:
            low, high = float(self._scale.low), self._scale.high
            found = [Detail("sli", low + (high - low) * average(sli))]
            if step.weights is not self._weights:
                found.append(self._weights_detail("task_weight", weights))
            return found

        return Outcome(lift(formulas.hep, sli, anchor_slis, together(heps)), details)

    def _from_0_to_1(self, rating: Value) -> Value:
        return (rating - self._scale.low) / (self._scale.high - self._scale.low)

    def _weights_detail(self, name: str, weights: PerEncounter[list[Value]]) -> Detail:
        return Detail(name, average(lift(np.array, weights)), {"cpc": list(self.conditions)})

    def review(self, usage: Usage) -> Review:
        used = {step.weights for step in usage.steps}
        general = next(
            (q for q in used if isinstance(q, Question) and q.task is None), self._weights
        )

        def details(inputs: ScenarioInputs) -> list[Detail]:
            if used and general not in used:
                return []
            return [self._weights_detail("cpc_weight", self._normalised(inputs, general))]

        idle = usage.idle_panel()
        if used and self._weights not in used and len(set(self._weights.numbers.values())) > 1:
            idle["factors",] = (
                "the experts or the tasks weigh them for every step, so only their names count"
            )
        return Review(self.options.name, idle=idle, details=details)


def _read_factors(entry: Entry) -> dict[str, Number]:
    """Return each factor's weight, in order of name. A list gives them all one weight."""
    problems_before = len(entry.problems)
    if isinstance(entry.value, list):
        cells = [(cell.value, cell.holding(1)) for cell in entry.elements("")]
    else:
        cells = list(entry.items("{experience: 0.9, weather: 0.5}"))
    weights: dict[str, Number] = {}
    for key, cell in cells:
        name = cell.holding(key).parse(parse_condition_name) or str(key)
        if name in weights:
            cell.fail(f"{quoted(name)} is given twice. Keep one.")
        weights[name] = cell.parse(lambda value: parse_uncertain(value, WEIGHT)) or 0.0
    if len(entry.problems) == problems_before and not any(map(point_of, weights.values())):
        entry.fail("no factor has weight. Give at least one some.")
    return dict(sorted(weights.items()))


def _parse_scale(value: Any) -> Domain:
    if value is None:
        return Domain("a rating", 0, 1)
    ends = list(map(ANY_NUMBER.parse, value)) if isinstance(value, list) else []
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise Invalid("give the worst rating and then the best, which is higher, as in [1, 9].")
    return Domain("a rating", ends[0], ends[1])


def _read_anchors(entry: Entry, scale: Domain) -> list[Anchor]:
    """Read the two anchors, and check that the higher SLI does not have the higher HEP."""
    problems_before = len(entry.problems)
    example = "[{sli: 0.1, hep: 0.3}, {sli: 0.9, hep: 1e-4}]"
    anchors = []
    for element in entry.elements(example):
        anchor = element.read(Anchor)
        if (
            anchor
            and (sli := element["sli"].parse(Domain("an SLI", scale.low, scale.high).parse))
            is not None
        ):
            anchors.append(anchor.model_copy(update={"sli": sli}))
    if len(entry.problems) > problems_before:
        return []
    if len(anchors) != 2 or anchors[0].sli == anchors[1].sli:
        entry.fail(
            f"give two anchors with different SLIs, as in {example}.",
            "give two anchors with different SLIs.",
        )
        return anchors
    first, second = anchors
    if (second.sli - first.sli) * (point_of(second.hep) - point_of(first.hep)) > 0:
        entry.fail(
            f"the higher SLI has the higher HEP, but {scale.high:g} is the best SLI. Swap the two HEPs."
        )
    elif scale.high - scale.low > 2 and max(first.sli, second.sli) <= 1:
        entry.warn(
            "anchors-on-another-scale",
            f"both SLIs are at most 1, but the scale runs to {scale.high:g}. Give them on that scale.",
            Severity.GRAVE,
        )
    return anchors
