"""SLIM's binding to a study."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Fields
from hrasim.format.forms import SCHEMA, parse_uncertain, uncertain
from hrasim.format.keys import CONDITION, Cell, Key, MergeRule
from hrasim.format.name_matching import PrintedNames
from hrasim.format.numbers import WEIGHT, Domain
from hrasim.format.shapes import Holds, ListOf, MapOf
from hrasim.methods import references as works
from hrasim.methods.assessment_values import scaled_value
from hrasim.methods.base import (
    Context,
    Method,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
    WholeOptions,
    per_scenario,
)
from hrasim.methods.conditions import Scaled, parse_condition_name
from hrasim.methods.slim import formulas
from hrasim.model.part import Detail
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number, point_of
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, average, lift, together

_RATING = Domain("a rating", 0, 1)


class Anchor(Fields):
    sli: Annotated[float, *Domain("an SLI", 0, 1).field, Key(label="SLI")] = Field(
        description="An SLI from 0 to 1."
    )
    hep: Annotated[
        Any,
        *uncertain(Domain("an anchor's HEP", 0, 1, above_low=True, is_capped=True)),
        Key(label="HEP"),
    ] = Field(description="The HEP at that SLI.")


class SlimOptions(WholeOptions):
    factors: Annotated[
        Any,
        Holds(MapOf(SCHEMA)),
        Key(cell=Cell.VALUE, refers_to=CONDITION, merge=MergeRule.BY_ENTRY),
    ] = Field(description="The weight of each performance shaping factor.")
    anchors: Annotated[Any, Holds(ListOf(Anchor))] = Field(
        description="Two anchors, each with sli and hep."
    )


class Slim(Method):
    explanation = (
        "SLIM takes the weighted mean of the factors' ratings as a success likelihood index. The "
        "logarithm of the HEP is a straight line in that index, through two tasks whose HEPs are "
        "known."
    )
    references = (works.UFLAZ,)
    option_fields = SlimOptions
    assesses_whole_tasks = True

    def __init__(
        self, options: SlimOptions, weights: dict[str, Number], anchors: list[Anchor]
    ) -> None:
        self.options, self._written_weights, self._anchors = options, weights, anchors
        self.conditions: dict[str, Scaled] = {name: Scaled(name, name, _RATING) for name in weights}
        self.condition_names = PrintedNames("factor", weights)

    @classmethod
    def read(cls, entry: Entry, options: SlimOptions) -> Self | None:
        problems_before = len(entry.problems)
        weights: dict[str, Number] = {}
        for key, cell in entry["factors"].items("{experience: 0.9, weather: 0.5}"):
            name = cell.holding(key).parse(parse_condition_name) or key
            if name in weights:
                cell.fail(f"{quoted(name)} is given twice. Keep one.")
            weights[name] = cell.parse(lambda value: parse_uncertain(value, WEIGHT)) or 0.0
        if len(entry.problems) == problems_before and not any(map(point_of, weights.values())):
            entry["factors"].fail("no factor has weight. Give at least one some.")
        anchors = _read_anchors(entry["anchors"])
        return cls(options, dict(sorted(weights.items())), anchors) if weights else None

    @per_scenario
    def _weights(self, inputs: ScenarioInputs) -> PerEncounter[list[Value]]:
        weights = [
            inputs.number(weight, Factor(f"weights/factors/{name}", "weights", f"Weight of {name}"))
            for name, weight in self._written_weights.items()
        ]
        return lift(formulas.normalised_weights, together(weights))

    def assess(self, inputs: ScenarioInputs, step: object, context: Context) -> Outcome:
        heps = [
            inputs.number(
                anchor.hep, Factor(f"anchors/{k}", "anchor", f"HEP at SLI {anchor.sli:g}")
            )
            for k, anchor in enumerate(self._anchors)
        ]
        ratings = [
            scaled_value(condition, inputs, context.assessed[name], 0.0)
            for name, condition in self.conditions.items()
        ]
        sli = lift(formulas.success_likelihood_index, self._weights(inputs), together(ratings))
        hep = lift(formulas.hep, sli, [anchor.sli for anchor in self._anchors], together(heps))
        return Outcome(hep, lambda: [Detail("sli", average(sli))])

    def review(self, usage: Usage) -> Review:
        def details(inputs: ScenarioInputs) -> list[Detail]:
            weights = average(lift(np.array, self._weights(inputs)))
            return [Detail("cpc_weight", weights, {"cpc": list(self.conditions)})]

        return super().review(usage)._replace(details=details)


def _read_anchors(entry: Entry) -> list[Anchor]:
    """Read the two anchors, and check that the higher SLI does not have the higher HEP."""
    problems_before = len(entry.problems)
    example = "[{sli: 0.1, hep: 0.3}, {sli: 0.9, hep: 1e-4}]"
    anchors = [anchor for element in entry.elements(example) if (anchor := element.read(Anchor))]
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
        entry.fail("the higher SLI has the higher HEP, but 1 is the best SLI. Swap the two HEPs.")
    return anchors
