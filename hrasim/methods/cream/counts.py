"""How many CPCs reduce and improve reliability, and the control mode that follows."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hrasim.methods.assessment_values import graded_index
from hrasim.methods.base import Context, ScenarioInputs, per_scenario
from hrasim.methods.conditions import Blend
from hrasim.methods.cream import control_modes
from hrasim.methods.cream.adjustments import Adjustments
from hrasim.methods.cream.catalogue import Catalogue
from hrasim.methods.cream.chart import CHART, INDEX, Chart
from hrasim.methods.cream.cpc_weights import scaled_to_average_one
from hrasim.model.part import Detail
from hrasim.symbolic.functions import as_constant, is_constant, pick, total
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.shares import PerEncounter, Varying, average, lift

Terms = list[PerEncounter[Value]]
"""One for each CPC."""
_REDUCES, _IMPROVES = 1.0, -1.0


@dataclass(frozen=True, eq=False)
class Counts:
    catalogue: Catalogue
    """It has the column `effect`."""
    chart: Chart
    adjustments: Adjustments
    weights: Mapping[str, Number]
    """Those of the CPCs, if they act on the counts."""

    @property
    def rule(self) -> str:
        """Say where a control mode comes from."""
        text = f"Control modes come from {self.chart.rule}."
        if self.adjustments.rules:
            text += f" Neutral CPCs are first adjusted by {self.adjustments.description}."
        if self.weights:
            text += " Each CPC counts by its weight."
        return text

    def _flags(
        self, inputs: ScenarioInputs, context: Context, effect: float
    ) -> dict[str, PerEncounter[Value]]:
        tables = self.catalogue.columns["effect"]
        return {
            name: graded_index(
                cpc, inputs, context.assessed[name], tuple(float(e == effect) for e in tables[name])
            )
            for name, cpc in self.catalogue.cpcs.items()
        }

    @per_scenario
    def _counted(self, inputs: ScenarioInputs, context: Context, effect: float) -> Terms:
        """Return what each CPC adds to the count of those that have this effect."""
        flags = self._flags(inputs, context, effect)
        if self.adjustments.rules:
            flags = self.adjustments.applied(flags, self._flags(inputs, context, -effect))
        if not self.weights:
            return list(flags.values())
        weights = scaled_to_average_one(inputs, self.weights, self.catalogue)
        return [lift(operator.mul, *pair) for pair in zip(flags.values(), weights, strict=True)]

    def effects(self, inputs: ScenarioInputs, context: Context) -> Terms:
        """Return what each CPC adds to basic CREAM's beta."""
        if self.adjustments.rules or self.weights:
            counted = (self._counted(inputs, context, effect) for effect in (_REDUCES, _IMPROVES))
            return [lift(operator.sub, *pair) for pair in zip(*counted, strict=True)]
        tables = self.catalogue.columns["effect"]
        return [
            graded_index(cpc, inputs, context.assessed[name], tables[name])
            for name, cpc in self.catalogue.cpcs.items()
        ]

    @per_scenario
    def beta(self, inputs: ScenarioInputs, context: Context) -> PerEncounter[Value]:
        """Return how many CPCs reduce reliability, less those that improve it."""
        return _sum_of(self.effects(inputs, context))

    def details(self, inputs: ScenarioInputs, context: Context) -> list[Detail]:
        """Return the counts and the control mode at the point."""
        reduced, improved = (
            as_constant(sum(map(average, self._counted(inputs, context, effect))))
            for effect in (_REDUCES, _IMPROVES)
        )
        on_the_chart = self.chart.cell_at(reduced, improved)
        mode = on_the_chart or control_modes.control_mode(reduced - improved)
        low, high = control_modes.MODE_INTERVALS[mode]
        details = [
            Detail("improved", improved),
            Detail("reduced", reduced),
            Detail("basic_beta", reduced - improved),
            Detail("control_mode", mode),
            Detail("mode_low", low),
            Detail("mode_high", high),
        ]
        if self.chart.cells:
            details.append(Detail("mode_rule", CHART if on_the_chart else INDEX))
        return details

    @per_scenario
    def mode_chances(self, inputs: ScenarioInputs, context: Context) -> list[Detail]:
        """Return the fraction of encounters in each control mode, for `simulate` to average."""
        modes, chances = control_modes.MODES, list[Value]()
        if self.chart.cells:
            counts = [_sum_of(self._counted(inputs, context, e)) for e in (_REDUCES, _IMPROVES)]
            code = lift(self.chart.code, *counts, len(self.catalogue.cpcs))
            for place in range(len(modes)):
                chances.append(
                    average(lift(pick, code, (place - 0.5, place + 0.5), (0.0, 1.0, 0.0)))
                )
            return [Detail("mode_probability", chances, {"mode": modes})]
        # Only a blend or a weight makes a sample's count fractional, and so gives a boundary mode.
        is_fractional = self.weights or any(isinstance(a, Blend) for a in context.assessments)
        for mode in modes:
            if "/" in mode and not is_fractional:
                chances.append(0.0)
            else:
                chances.append(
                    average(lift(control_modes.is_in_mode, self.beta(inputs, context), mode))
                )
        return [Detail("mode_probability", chances, {"mode": modes})]


def _sum_of(terms: Terms) -> PerEncounter[Value]:
    steady, changing = split_steady_and_changing(terms)
    all_year = total(steady)
    return lift(lambda part: all_year + part, changing)


def split_steady_and_changing(
    terms: Sequence[PerEncounter[Value]],
) -> tuple[list[Value], PerEncounter[Value]]:
    """Return the terms that hold all year, and the sum of those that change between encounters."""

    def add(a: Value, b: Value) -> Value:
        if is_constant(a) and is_constant(b):
            # Rounding merges the many combinations of levels that have the same sum.
            return round(a + b, 12)
        return a + b

    steady: list[Value] = []
    changing: PerEncounter[Value] = 0.0
    for term in terms:
        if isinstance(term, Varying):
            changing = lift(add, changing, term)
        else:
            steady.append(term)
    return steady, changing
