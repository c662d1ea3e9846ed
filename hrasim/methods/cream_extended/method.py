"""Extended CREAM's binding to a study."""

import operator
from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field

from hrasim.methods.base import (
    Context,
    Expert,
    GivesHep,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
    per_scenario,
)
from hrasim.methods.cream.common import Cream, CreamStep, apart
from hrasim.methods.cream_extended import dematel, formulas
from hrasim.model.part import Detail, Published
from hrasim.reading.entries import Entry
from hrasim.reading.names import Text
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, Varying, average, lift

_SLOPE = Factor("slope", "slope", "Slope")


class ExtendedStep(CreamStep):
    failure: Annotated[Text | None, GivesHep()] = Field(
        None, description="The failure type, such as O2."
    )


class ExtendedCream(Cream):
    step_fields = ExtendedStep
    default_catalogue = "he"

    @property
    def column(self) -> str:
        return "pii" if self.options.influence == "pii" else "dematel_fraction"

    def read_step(self, entry: Entry, fields: CreamStep, experts: Sequence[Expert]) -> str | None:
        if not entry["failure"].given:
            entry.fail("give this step a failure type, as in failure: O2, or a hep.")
        return super().read_step(entry, fields, experts)

    def check(self, entry: Entry, experts: Sequence[Expert], steps: Sequence[str]) -> None:
        self.nominals.check(entry, steps)
        if self.options.influence == "pii":
            if any(expert.influence for expert in experts):
                entry.warn("the experts' influence scores are ignored without influence: dematel.")
        elif not any(expert.influence and expert.weight for expert in experts):
            entry["influence"].fail(
                "DEMATEL needs scores. Give influence to an expert who has weight."
            )
        elif dematel.is_singular(self._scores(experts, [expert.weight for expert in experts])):
            entry["influence"].fail(
                "I - X is singular: some CPCs influence only each other, and each has the largest "
                "row sum. Check the experts' influence scores."
            )

    def _scores(self, experts: Sequence[Expert], weights: Sequence[Value]) -> dematel.Matrix:
        matrices = [
            [
                [(expert.influence or {}).get((i, j), 0.0) for j in self.conditions]
                for i in self.conditions
            ]
            for expert in experts
        ]
        return dematel.average_matrix(matrices, weights)

    @per_scenario
    def _influence(self, inputs: ScenarioInputs) -> dematel.Influence:
        weights = list(inputs.expert_weights.values())
        return dematel.total_influence(self._scores(inputs.experts, weights))

    def _contributions(self, inputs: ScenarioInputs, context: Context) -> list[PerEncounter[Value]]:
        entries = super()._contributions(inputs, context)
        if self.options.influence == "pii":
            return entries
        pairs = zip(entries, self._influence(inputs).weights, strict=True)
        return [lift(lambda fraction, weight: -weight * fraction, *pair) for pair in pairs]

    def assess(self, inputs: ScenarioInputs, step: str, context: Context) -> Outcome:
        nominal, slope = self.nominals.value(inputs, step), self._slope(inputs)
        steady, changing = self._beta(inputs, context)
        if isinstance(changing, Varying):
            multiplier = self._multiplier(inputs, context)
            hep = lift(lambda own, of_context: own * of_context, nominal, multiplier)
        else:
            hep = lift(formulas.hep, nominal, steady, slope)
        return Outcome(
            hep,
            lambda: [Detail("nominal", average(nominal)), *self._context_details(inputs, context)],
            lambda: self._mode_chances(inputs, context),
        )

    @per_scenario
    def _slope(self, inputs: ScenarioInputs) -> PerEncounter[Value]:
        return inputs.number(self.options.slope, _SLOPE)

    @per_scenario
    def _beta(self, inputs: ScenarioInputs, context: Context) -> tuple[Value, PerEncounter[Value]]:
        """The part that holds all year, and the part that changes between encounters."""
        steady, changing = apart(self._contributions(inputs, context))
        return formulas.context_index(steady), changing

    @per_scenario
    def _multiplier(self, inputs: ScenarioInputs, context: Context) -> PerEncounter[Value]:
        """As a product of its two parts, so that a sample needs one power of ten, not one a case."""
        steady, changing = self._beta(inputs, context)
        slope = self._slope(inputs)
        all_year = lift(formulas.context_multiplier, steady, slope)
        return lift(operator.mul, all_year, lift(formulas.context_multiplier, changing, slope))

    def review(self, usage: Usage) -> Review:
        tables = f"CPCs '{self.catalogue.name}' and failure types '{self.failure_types}'"
        published = [*self._published_levels(), *self.nominals.published(usage.steps)]
        if "slope" not in self.options.model_fields_set:
            published.append(
                Published("Slope", f"{self.options.slope:g}", "Lee et al. (2024), equation 7")
            )
        idle = self._idle_pooling(usage) | self.nominals.unread_options(self.options, usage.steps)
        idle["hep_min",] = "only cream-basic reads it"
        idle |= usage.idle_weights(usage.pools or self.options.influence == "dematel")
        return Review(f"{self.options.name} with {tables}", published, idle, self._study_details)

    def _study_details(self, inputs: ScenarioInputs) -> Iterator[Detail]:
        if self.options.influence == "dematel":
            influence, by_cpc = self._influence(inputs), {"cpc": list(self.conditions)}
            yield Detail("cpc_weight", influence.weights, by_cpc)
            yield Detail("prominence", influence.prominence, by_cpc)
            yield Detail("net_influence", influence.net, by_cpc)
            for (name, cpc), weight in zip(
                self.catalogue.cpcs.items(), influence.weights, strict=True
            ):
                indices = [
                    weight * fraction for fraction in self.catalogue.columns[self.column][name]
                ]
                yield Detail("adjusting_index", [indices], {"cpc": [name], "level": cpc.levels})
        yield from self._pooled_details(inputs)
