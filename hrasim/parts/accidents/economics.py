"""What each scenario costs and saves, against the baseline."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from hrasim.errors import quoted
from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Key, MergeRule
from hrasim.format.shapes import Holds
from hrasim.model.appraisal import Appraisal
from hrasim.model.evaluation import Evaluation
from hrasim.model.explanation import Explanation
from hrasim.model.part import Account, Part
from hrasim.model.quantity import Quantity
from hrasim.parts.accidents import formulas
from hrasim.parts.accidents.explanations import economics_explanations
from hrasim.parts.accidents.keys import CostFields, EconomicsFields
from hrasim.parts.accidents.risk import EQUIVALENT_PLL, LOSS, PLL, gives
from hrasim.parts.base import Reader, in_each_part
from hrasim.symbolic.functions import total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import formulas_among
from hrasim.uncertainty.shares import average

NET_BENEFIT = "net_benefit"
_TERMS = {"years": "Years", "discount_rate": "Discount rate", "value_of_life": "Value of life"}


@dataclass(frozen=True, eq=False)
class Economics(Part):
    fields: EconomicsFields
    costs: Mapping[str, CostFields]
    """By their paths in the study."""
    lives: str = PLL
    """The output whose fall is the lives saved."""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        numbers = [getattr(self.fields, key) for key in _TERMS]
        numbers += [
            number for cost in self.costs.values() for number in (cost.initial, cost.yearly)
        ]
        unit = self.fields.currency or ""
        net_benefit = Quantity(
            NET_BENEFIT,
            "Net benefit",
            unit,
            "number",
            "higher",
            (self.lives, LOSS),
            formulas_among(numbers),
        )
        return {NET_BENEFIT: net_benefit}

    @property
    def account(self) -> Account:
        return Account(goal=NET_BENEFIT)

    def formula(self, name: str, values: Evaluation) -> Value:
        appraisal = self.appraisal(values)
        return formulas.net_benefit(
            appraisal.value_of_life, appraisal.lives_saved, appraisal.benefit, appraisal.cost
        )

    def appraisal(self, values: Evaluation) -> Appraisal:
        """Return a scenario's costs and gains. Money is discounted, and lives are not."""
        baseline = values.baseline
        years = self._term("years", baseline)
        rate = self._term("discount_rate", baseline)
        value_of_life = self._term("value_of_life", baseline)
        annuity = formulas.annuity(years, rate)
        return Appraisal(
            cost=self._cost("initial", values) + annuity * self._cost("yearly", values),
            lives_saved=years
            * formulas.saving(baseline.value(self.lives), values.value(self.lives)),
            benefit=annuity * formulas.saving(baseline.value(LOSS), values.value(LOSS)),
            value_of_life=value_of_life,
            stake=value_of_life * years * baseline.value(self.lives)
            + annuity * baseline.value(LOSS),
        )

    def _term(self, key: str, values: Evaluation) -> Value:
        """Return the value of one key of `economics`, such as the discount rate."""
        factor = Factor(f"economics/{key}", "economics", _TERMS[key])
        return average(values.number(getattr(self.fields, key) or 0.0, factor))

    def _cost(self, key: str, values: Evaluation) -> Value:
        """Return the initial or the yearly cost, summed over the scenarios that this one combines."""
        amounts = []
        for path, cost in self.costs.items():
            title = f"{key.capitalize()} cost of {_scenario_in(path)}"
            factor = Factor(f"{path}/{key}", "cost", title)
            amounts.append(average(values.number(getattr(cost, key), factor)))
        return total(amounts)


def _scenario_in(path: str) -> str:
    return path.removeprefix("scenarios/").removesuffix("/cost")


class _EconomicsStudyKeys(Fields):
    economics: Annotated[Any, Holds(EconomicsFields)] = None


class _EconomicsScenarioKeys(Fields):
    cost: Annotated[Any, Holds(CostFields), Key(merge=MergeRule.ADD)] = None


class EconomicsReader(Reader):
    study_keys, scenario_keys = _EconomicsStudyKeys, _EconomicsScenarioKeys
    baseline: Economics | None

    def __init__(self, study: Entry, earlier: Collection[str]) -> None:
        self._study, entry = study, study["economics"]
        self.names = [NET_BENEFIT] if entry.given else []
        has_injuries = gives(study.value, "injuries")
        fields = entry.read(EconomicsFields) if entry.given else None
        self.baseline = (
            Economics(fields, {}, EQUIVALENT_PLL if has_injuries else PLL) if fields else None
        )
        if entry.given and not study["accidents"].value:
            entry.fail(
                "this values the accidents that scenarios prevent, and the study has none. Add accidents."
            )
        elif entry.given and NET_BENEFIT in earlier:
            entry.fail(f"this adds the output {quoted(NET_BENEFIT)}. Rename the study's own.")
        elif (
            fields
            and not entry["value_of_life"].given
            and (has_injuries or gives(study.value, "fatalities"))
        ):
            entry["value_of_life"].fail(
                "this is missing, and has no default. Give the most that is worth spending to avert a "
                "fatality. Secondary sources give 3e6 USD as usual at IMO."
            )

    def changed(self, name: str, scenario: Entry) -> Economics | None:
        written = in_each_part(scenario, "cost")
        costs = {entry.path: cost for entry in written if (cost := entry.read(CostFields))}
        if scenario["cost"].given and not self.names:
            self._study["scenarios"].warn(
                "unused-cost", "costs are ignored, since the study has no economics."
            )
        if self.baseline and not written:
            scenario.warn(
                "free-option",
                "this has no cost, and so counts as free. If it is, write cost: {initial: 0}.",
            )
        return (
            Economics(self.baseline.fields, costs, self.baseline.lives) if self.baseline else None
        )

    @classmethod
    def explain(cls, document: Mapping[str, Any]) -> Iterable[Explanation]:
        return economics_explanations(document)
