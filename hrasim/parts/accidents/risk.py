"""Each accident's yearly frequency, and the lives and money that they take."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hrasim.model.evaluation import Evaluation, Merge, cap
from hrasim.model.part import Account, Detail, Intermediates, Part
from hrasim.model.quantity import Quantity
from hrasim.parts.accidents import formulas
from hrasim.parts.accidents.keys import AccidentFields, OutcomeFields
from hrasim.parts.tasks.trees import Trees
from hrasim.symbolic.functions import dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.formula import Formula, formulas_among
from hrasim.uncertainty.shares import PerEncounter, Varying, average, lift

COUNT, PLL, LOSS = TOTALS = ("accidents_per_year", "pll", "loss_per_year")
EQUIVALENT_PLL = "equivalent_pll"
"""A total that only a study with injuries has."""
OUTCOME_KEYS = {PLL: "fatalities", LOSS: "loss", EQUIVALENT_PLL: "injuries"}
_WORDS = {"exposures_per_year": "exposures a year", "given_failure": "chance, given a failure"}


def gives(value: object, key: str) -> bool:
    """Return whether the outcome of an accident has more than 0 of something, in a study or a scenario."""

    def entries(mapping: object, *keys: str) -> list[object]:
        for name in keys:
            mapping = mapping.get(name) if isinstance(mapping, dict) else None
        return list(mapping.values()) if isinstance(mapping, dict) else []

    return any(
        isinstance(outcome, dict) and outcome.get(key) not in (None, 0, "0")
        for owner in (value, *entries(value, "scenarios"))
        for accident in entries(owner, "accidents")
        for outcome in entries(accident, "outcomes")
    )


class Accident(NamedTuple):
    name: str
    fields: AccidentFields
    outcomes: Mapping[str, OutcomeFields]
    """In the order of their names."""

    @property
    def title(self) -> str:
        return self.fields.title or self.name

    def number(self, key: str, values: Evaluation) -> PerEncounter[Value]:
        factor = Factor(f"accidents/{self.name}/{key}", "accident", f"{self.title}: {_WORDS[key]}")
        return values.number(getattr(self.fields, key), factor)

    def of_outcomes(self, key: str, values: Evaluation) -> list[Value]:
        """Return one key's value for each outcome. Shares are normalised."""
        found = []
        for name, outcome in self.outcomes.items():
            title = f"{self.title}, {outcome.title or name}: {key}"
            factor = Factor(f"accidents/{self.name}/outcomes/{name}/{key}", "accident", title)
            found.append(average(values.number(getattr(outcome, key), factor)))
        return formulas.normalised(found) if key == "share" and found else found

    def per_accident(self, total: str, values: Evaluation) -> Value:
        """What one such accident adds to a total, on average."""
        if total == COUNT:
            return 1.0
        each = dot(self.of_outcomes("share", values), self.of_outcomes(OUTCOME_KEYS[total], values))
        return each + self.per_accident(PLL, values) if total == EQUIVALENT_PLL else each

    def outcome_formulas(self, key: str) -> tuple[Formula, ...]:
        """Return the formulas among the outcomes' shares, and among their values for `key`."""
        return formulas_among(
            getattr(outcome, name) for outcome in self.outcomes.values() for name in ("share", key)
        )


@dataclass(frozen=True, eq=False)
class Accidents(Part):
    accidents: Mapping[str, Accident]
    currency: str
    fatalities: Sequence[float]
    """The N of the F–N curve. All scenarios share this list, which is filled once they are read."""
    has_injuries: bool = False
    """In any scenario."""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        found = {}
        for name, accident in self.accidents.items():
            numbers = formulas_among(
                [accident.fields.exposures_per_year, accident.fields.given_failure]
            )
            found[name] = Quantity(
                name,
                accident.title,
                "a year",
                "number",
                reads=() if accident.fields.task is None else (accident.fields.task,),
                formulas=numbers,
                yearly="rate",
            )
        reads = tuple(self.accidents)
        found[COUNT] = Quantity(COUNT, "Accidents", "a year", "number", reads=reads, yearly="rate")
        totals = [(PLL, "Potential loss of life", "lives")]
        if self.has_injuries:
            totals.append((EQUIVALENT_PLL, "Loss of life, with injuries", "lives"))
        totals.append((LOSS, "Losses", self.currency))
        for name, title, unit in totals:
            numbers = tuple(
                formula
                for accident in self.accidents.values()
                for formula in accident.outcome_formulas(OUTCOME_KEYS[name])
            )
            found[name] = Quantity(
                name,
                title,
                f"{unit} a year".strip(),
                "number",
                reads=(*reads, PLL) if name == EQUIVALENT_PLL else reads,
                formulas=numbers,
            )
        return found

    @property
    def account(self) -> Account:
        return Account(
            headline=(PLL if self.fatalities else EQUIVALENT_PLL if self.has_injuries else COUNT,)
        )

    @cached_property
    def _in_order(self) -> list[Accident]:
        """The accidents by name. Sums run in this order, so reordering the study changes no bit."""
        return [self.accidents[name] for name in sorted(self.accidents)]

    def formula(self, name: str, values: Evaluation) -> Value:
        if name not in self.accidents:
            return self._sum_over_accidents(
                name, values, lambda accident: values.value(accident.name)
            )
        accident = self.accidents[name]
        return self._frequency(accident, accident.fields.situation, values)

    def _sum_over_accidents(
        self, name: str, values: Evaluation, frequency: Callable[[Accident], Value]
    ) -> Value:
        """Return a yearly total: each accident's frequency, times what one such accident adds."""
        amounts = (accident.per_accident(name, values) for accident in self._in_order)
        return dot(map(frequency, self._in_order), amounts)

    def _frequency(self, accident: Accident, situation: str | None, values: Evaluation) -> Value:
        """Exposures × the task's HEP × the chance of the accident, over all encounters or one situation's."""

        def mean(value: PerEncounter[Value]) -> Value:
            if situation is None:
                return average(value)
            return _trees(values).situations.mean_in(situation, value)

        exposures = accident.number("exposures_per_year", values)
        given = lift(cap, accident.number("given_failure", values))
        hep = 1.0 if accident.fields.task is None else values.per_encounter(accident.fields.task)
        scale = lift(operator.mul, exposures, given)
        if isinstance(scale, Varying):
            return mean(lift(operator.mul, hep, scale))
        return mean(hep) * scale

    def peak(self, name: str, values: Evaluation, merge: Merge) -> PerEncounter[Value]:
        if name not in self.accidents:
            return 0.0
        return merge(self.accidents[name].number("given_failure", values))

    def intermediates(self, name: str | None, values: Evaluation) -> Intermediates:
        if name is None:
            return Intermediates(to_average=lambda: self._fn_curve(values))
        return Intermediates(to_average=lambda: self._contributions(name, values))

    def _fn_curve(self, values: Evaluation) -> Iterator[Detail]:
        """Yield the F–N curve: how often, in a year, an accident kills at least N."""
        if curve := self.frequencies_of_at_least(self.fatalities, values):
            yield Detail("fn_mean", curve, {"fatalities": self.fatalities}, True, "fn_band")

    def tolls(self, values: Evaluation) -> list[Value]:
        """Return each different number of dead that an outcome has."""
        each = (accident.of_outcomes("fatalities", values) for accident in self._in_order)
        return list(dict.fromkeys(toll for tolls in each for toll in tolls))

    def frequencies_of_at_least(self, numbers: Sequence[Value], values: Evaluation) -> list[Value]:
        """Return F(N) at each of some numbers of dead."""
        outcomes = [
            (accident.of_outcomes("share", values), accident.of_outcomes("fatalities", values))
            for accident in self._in_order
        ]
        frequencies = [values.value(accident.name) for accident in self._in_order]
        return [
            dot(frequencies, (formulas.at_least(shares, dead, least) for shares, dead in outcomes))
            for least in numbers
        ]

    def _contributions(self, name: str, values: Evaluation) -> Iterator[Detail]:
        """Yield how much of an accident's frequency, or of a total, arises in each situation."""
        trees = next((part for part in values.scenario.parts if isinstance(part, Trees)), None)
        if trees is None or not trees.situations.by_name:
            return
        situations = list(trees.situations.by_name)
        shares = trees.situation_shares(values)

        def part(accident: Accident, situation: str) -> Value:
            if accident.fields.situation is None:
                return self._frequency(accident, situation, values) * shares[situation]
            return values.value(accident.name) if accident.fields.situation == situation else 0.0

        parts = []
        for situation in situations:
            if name not in self.accidents:
                frequency = functools.partial(part, situation=situation)
                parts.append(self._sum_over_accidents(name, values, frequency))
            else:
                parts.append(part(self.accidents[name], situation))
        yield Detail("situation_contribution", parts, {"situation": situations}, True)


def _trees(values: Evaluation) -> Trees:
    return next(part for part in values.scenario.parts if isinstance(part, Trees))
