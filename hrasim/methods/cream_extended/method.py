"""Extended CREAM's binding to a study."""

import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from hrasim.errors import listed
from hrasim.format.entries import Entry
from hrasim.format.names import squashed
from hrasim.methods import references as works
from hrasim.methods.assessment_values import graded_index
from hrasim.methods.base import (
    Context,
    GivesHep,
    Judged,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
    per_scenario,
)
from hrasim.methods.cream import cognitive_functions
from hrasim.methods.cream.catalogue import FAILURE_TYPE_SOURCES, published_failure_types
from hrasim.methods.cream.common import (
    Cream,
    CreamOptions,
    CreamStep,
    ParsedCreamStep,
)
from hrasim.methods.cream.counts import split_steady_and_changing
from hrasim.methods.cream.cpc_weights import scaled_to_average_one
from hrasim.methods.cream_extended import dematel, formulas, influence, piis
from hrasim.methods.panel import Expert
from hrasim.methods.step_types import NameOrBelief, is_given
from hrasim.model.explanation import Explanation
from hrasim.model.part import Detail, Published
from hrasim.notes import Severity
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, Varying, average, lift, lift_formula, together

_SLOPE = Factor("slope", "slope", "Slope")


class ExtendedStep(CreamStep):
    failure: Annotated[NameOrBelief, Judged(), GivesHep()] = Field(
        None, description="The failure type, such as O2, or a belief over several."
    )


class ExtendedCream(Cream):
    full_name = "extended CREAM"
    step_fields = ExtendedStep
    default_catalogue = "he"
    _piis: Mapping[tuple[str, str], Number]
    """The PIIs that the study replaces, by CPC and level."""
    _weights: cognitive_functions.Weights

    @classmethod
    def name_in_words(cls, options: Mapping[str, Any]) -> str:
        influence = squashed(str(options.get("influence")))
        return cls.full_name + (" with DEMATEL" if influence == "dematel" else "")

    @classmethod
    def explain(
        cls, options: Mapping[str, Any], document: Mapping[str, Any]
    ) -> Iterator[Explanation]:
        start = "Extended CREAM gives each step the nominal probability of its failure type. "
        influence = squashed(str(options.get("influence")))
        if influence == "weights":
            text = "Each common performance condition (CPC) multiplies it by a weighting factor w:"
            yield Explanation(start + text, (works.HOLLNAGEL,), "HEP = nominal × Π w")
            return
        text = (
            "The level of each common performance condition (CPC) has an index, which is above 0 if it "
            "does harm. The sum of those is β:"
        )
        yield Explanation(start + text, (works.HOLLNAGEL,), "HEP = nominal × 10^(slope × β)")
        if influence == "dematel":
            yield Explanation(
                "DEMATEL weighs each index by its CPC's prominence: the sum of its row and its column of T, "
                "scaled to average 1. X is the experts' mean matrix of influences, over its largest row sum:",
                (works.XI,),
                "T = X (I − X)⁻¹",
            )

    @classmethod
    def read(cls, entry: Entry, options: CreamOptions) -> Self | None:
        if method := super().read(entry, options):
            method._piis = piis.read_piis(entry["pii"], method.catalogue)
            if options.influence == "weights":
                method._weights = cognitive_functions.read_weights(
                    entry["weights"], method.catalogue.cpcs, method.condition_names
                )
        return method

    @property
    def column(self) -> str:
        return {"pii": "pii", "dematel": "dematel_fraction"}.get(self.options.influence, "")

    def read_step(self, entry: Entry, fields: Any, experts: Sequence[Expert]) -> ParsedCreamStep:
        if not is_given(entry, "failure", experts):
            entry["failure"].fail(
                "give this step a failure type, as in failure: O2, or a hep.",
                "choose a failure type, or else give a HEP.",
            )
        return super().read_step(entry, fields, experts)

    def check(
        self, entry: Entry, experts: Sequence[Expert], steps: Sequence[ParsedCreamStep]
    ) -> None:
        self.nominals.check(entry, _codes(steps))
        unplaced = {
            code
            for code in _codes(steps)
            if self.nominals.table[code].function not in cognitive_functions.FUNCTIONS
        }
        if unplaced and self.options.influence == "weights":
            entry["failure_types"].fail(
                f"weighting factors need the function of {listed(sorted(unplaced))}. In the column "
                f"function, give {listed(cognitive_functions.FUNCTIONS, 'or')}."
            )
        if self.options.influence == "dematel":
            influence.check(
                entry["influence"], experts, list(self.conditions), self.options.pooling
            )
        elif any(expert.influence for expert in experts):
            entry.warn(
                "unused-influence",
                "the experts' influence scores are ignored without influence: dematel.",
                Severity.GRAVE,
            )

    def codes_with_mismatched_nominals(self, steps: Sequence[ParsedCreamStep]) -> list[str]:
        """Return the failure types in which Hollnagel's weights meet another's values by default."""
        options = self.options
        has_chosen = options.weights is not None or options.failure_types is not None
        if options.influence != "weights" or has_chosen:
            return []
        hollnagel = published_failure_types("hollnagel")
        return [
            code
            for code in sorted(set(_codes(steps)) - set(self.nominals.replaced))
            if self.nominals.table[code].nominal != hollnagel[code].nominal
        ]

    @per_scenario
    def _influence(self, inputs: ScenarioInputs) -> PerEncounter[dematel.Influence]:
        return influence.of_panel(inputs, list(self.conditions))

    def _contributions(self, inputs: ScenarioInputs, context: Context) -> list[PerEncounter[Value]]:
        """Return what each CPC adds to beta: its PII, or its DEMATEL weight times its level's fraction."""
        if self.options.influence == "pii":
            indices = [
                piis.index(
                    cpc,
                    inputs,
                    context.assessed[name],
                    self.catalogue.columns["pii"][name],
                    self._piis,
                )
                for name, cpc in self.catalogue.cpcs.items()
            ]
            if not self.cpc_weights:
                return indices
            scales = scaled_to_average_one(inputs, self.cpc_weights, self.catalogue)
            return [lift(operator.mul, *pair) for pair in zip(indices, scales, strict=True)]
        if self.options.influence == "weights":
            return super()._contributions(inputs, context)

        def weighted(fraction: Value, weights: Sequence[Value], place: int) -> Value:
            return -weights[place] * fraction

        weights = lift(operator.attrgetter("weights"), self._influence(inputs))
        fractions = super()._contributions(inputs, context)
        return [lift(weighted, fraction, weights, k) for k, fraction in enumerate(fractions)]

    def assess(self, inputs: ScenarioInputs, step: ParsedCreamStep, context: Context) -> Outcome:
        assert step.failure
        nominal = self.nominals.of_kind(inputs, step.failure)
        has_weights = self.options.influence == "weights"

        def weighted_nominal(code: str) -> PerEncounter[Value]:
            value = self.nominals.value(inputs, code)
            if not has_weights:
                return value
            weight = self._weight(inputs, context, self.nominals.table[code].function)
            return lift(operator.mul, value, weight)

        if has_weights:
            hep = step.failure.value(inputs, weighted_nominal)
        else:
            hep = self._scaled_by_beta(inputs, nominal, context)
        return Outcome(
            hep,
            lambda: [Detail("nominal", average(nominal)), *self._context_details(inputs, context)],
            lambda: self._mode_chances(inputs, context),
            lambda point: self._profiles(inputs, step, point, weighted_nominal),
        )

    def _scaled_by_beta(
        self, inputs: ScenarioInputs, nominal: PerEncounter[Value], context: Context
    ) -> PerEncounter[Value]:
        """Return a nominal value times 10 to the power of the slope times beta."""
        slope = self._slope(inputs)
        steady, changing = self._beta(inputs, context)
        if isinstance(changing, Varying):
            return lift_formula(_product_of_pair, [nominal, self._multiplier(inputs, context)])
        return lift(formulas.hep, nominal, steady, slope)

    @per_scenario
    def _weight(
        self, inputs: ScenarioInputs, context: Context, function: str
    ) -> PerEncounter[Value]:
        """Return the product of the CPCs' weighting factors on one cognitive function."""
        tables = self._weights[function]
        steady, changing = split_steady_and_changing(
            [
                graded_index(
                    cpc, inputs, context.assessed[name], tuple(map(math.log, tables[name]))
                )
                for name, cpc in self.catalogue.cpcs.items()
            ]
        )
        return lift(
            operator.mul,
            formulas.total_weight(steady),
            lift(formulas.total_weight, together([changing])),
        )

    @per_scenario
    def _slope(self, inputs: ScenarioInputs) -> PerEncounter[Value]:
        return inputs.number(self.options.slope, _SLOPE)

    @per_scenario
    def _beta(self, inputs: ScenarioInputs, context: Context) -> tuple[Value, PerEncounter[Value]]:
        """Return the part of beta that holds all year, and the part that changes between encounters."""
        steady, changing = split_steady_and_changing(self._contributions(inputs, context))
        return formulas.context_index(steady), changing

    @per_scenario
    def _multiplier(self, inputs: ScenarioInputs, context: Context) -> PerEncounter[Value]:
        """Return 10^(slope × beta), as a product for beta's two parts.

        A sample then needs one power of ten, rather than one for each kind of encounter.
        """
        steady, changing = self._beta(inputs, context)
        slope = self._slope(inputs)
        all_year = lift(formulas.context_multiplier, steady, slope)
        return lift(operator.mul, all_year, lift(formulas.context_multiplier, changing, slope))

    def review(self, usage: Usage) -> Review:
        tables = f"CPCs '{self.catalogue.name}' and failure types '{self.failure_types}'"
        published = [
            *self._published_levels(self._piis if self.column == "pii" else ()),
            *self.nominals.published(_codes(usage.steps)),
        ]
        has_weights = self.options.influence == "weights"
        if has_weights and self.options.weights is None:
            published += self._published_weights()
        if "slope" not in self.options.model_fields_set and not has_weights:
            published.append(
                Published("Slope", f"{self.options.slope:g}", "Lee et al. (2024), equation 7")
            )
        idle = usage.idle_panel() | self.nominals.unread_options(self.options, _codes(usage.steps))
        idle["hep_min",] = "only cream-basic reads it"
        idle["whole",] = "its HEP comes from each step's failure type"
        if not self.counts:
            idle["modes",] = idle["adjust",] = "this catalogue gives no control modes"
        if has_weights:
            idle["slope",] = "weighting factors multiply the nominal value directly"
        else:
            idle["weights",] = "only influence: weights reads it"
        if self.column != "pii":
            idle["pii",] = "only influence: pii reads it"
        return Review(
            f"{self.options.name} with {tables}",
            published,
            idle,
            lambda inputs: self._study_details(inputs, usage),
            {
                "failure_types": [
                    name for name in FAILURE_TYPE_SOURCES if name != self.failure_types
                ]
            },
            cautions=self._cautions(),
        )

    def _cautions(self) -> list[str]:
        if self.counts and self.counts.adjustments.rules:
            return ["adjust changes the counts and the control mode, but no HEP of extended CREAM."]
        return []

    def _published_weights(self) -> Iterator[Published]:
        for function, tables in self._weights.items():
            for name, cpc in self.catalogue.cpcs.items():
                values = ", ".join(
                    f"{level} {weight:g}"
                    for level, weight in zip(cpc.levels, tables[name], strict=True)
                )
                yield Published(
                    f"{cpc.title}: weight on {function}", values, cognitive_functions.WEIGHTS_SOURCE
                )

    def _study_details(self, inputs: ScenarioInputs, usage: Usage) -> Iterator[Detail]:
        """Yield DEMATEL's point values, if it is used, and the panel's pooled beliefs."""
        if self.options.influence == "dematel":
            rows = lift(_as_rows, self._influence(inputs))
            weights, prominence, net = np.asarray(average(rows))
            by_cpc = {"cpc": list(self.conditions)}
            yield Detail("cpc_weight", weights, by_cpc)
            yield Detail("prominence", prominence, by_cpc)
            yield Detail("net_influence", net, by_cpc)
            for (name, cpc), weight in zip(self.catalogue.cpcs.items(), weights, strict=True):
                indices = [weight * part for part in self.catalogue.columns[self.column][name]]
                yield Detail("adjusting_index", [indices], {"cpc": [name], "level": cpc.levels})
        yield from self._pooled_details(inputs, usage)


def _as_rows(influence: dematel.Influence) -> Value:
    return np.array([influence.weights, influence.prominence, influence.net])


def _product_of_pair(pair: Sequence[Value]) -> Value:
    return pair[0] * pair[1]


def _codes(steps: Sequence[ParsedCreamStep]) -> list[str]:
    """Return every failure type that any of the steps may have."""
    return [code for step in steps if step.failure for code in step.failure.codes]
