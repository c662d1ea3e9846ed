"""Typed access to the result of `decide`: the options, and what is worth finding out."""

import math
from functools import cached_property
from typing import NamedTuple

from hrasim.model.scenario import BASELINE
from hrasim.parts.accidents.risk import LOSS, PLL, gives
from hrasim.results.labels import titles
from hrasim.results.tolerability import JudgedView
from hrasim.results.values import ROUND_OFF, ZERO, Estimate, Output, is_clearly_above


class Option(NamedTuple):
    name: str
    label: str
    cost: Estimate
    lives_saved: Estimate
    benefit: Estimate
    gcaf: Estimate
    ncaf: Estimate
    """Their errors are rough, and serve only to choose digits."""
    why_no_gcaf: str
    net_benefit: Estimate
    quantiles: dict[float, Estimate]
    p_cost_effective: float
    p_best: float


class Learning(NamedTuple):
    label: str
    worth: Estimate
    why_unknown: str


class Decision(JudgedView):
    analysis = "decide"
    main_variables = ("net_benefit",)

    @cached_property
    def options(self) -> dict[str, Option]:
        """The baseline comes first."""
        return {name: self._option(name, label) for name, label in self.scenarios.items()}

    def _option(self, name: str, label: str) -> Option:
        cost, lives, benefit, net = (
            self._estimate(n, name) for n in ("cost", "lives_saved", "benefit", "net_benefit")
        )

        def ratio(key: str, error: float) -> Estimate:
            value = self._number(key, name)
            return Estimate(
                value, math.hypot(error, value * lives.error) / (lives.value or math.nan)
            )

        values, errors = (
            self._array(n, name).tolist() for n in ("net_benefit_band", "net_benefit_band_se")
        )
        reason = self._text("reason", name)
        if self.has_economics and not self.models_deaths:
            reason = "deaths are not modelled"
        return Option(
            name, label, cost, lives, benefit,
            ratio("gcaf", cost.error), ratio("ncaf", math.hypot(cost.error, benefit.error)),
            reason,
            net, dict(zip(self._array("quantile").tolist(), map(Estimate, values, errors), strict=True)),
            self._number("p_cost_effective", name), self._number("p_best", name),
        )  # fmt: skip

    @property
    def has_economics(self) -> bool:
        return not math.isnan(self.criterion)

    @property
    def models_deaths(self) -> bool:
        return PLL not in self.unmodelled or gives(self.study.document, "injuries")

    @property
    def models_losses(self) -> bool:
        return LOSS not in self.unmodelled

    @property
    def criterion(self) -> float:
        return self._number("value_of_life")

    @property
    def measure(self) -> Output:
        """What net benefits are in."""
        output = self.main_output
        label = output.label if self.has_economics else f"Gain in {output.label}"
        return output._replace(label=label, is_probability=False, higher_is_better=True)

    @property
    def best(self) -> Option:
        return self.options[self._text("best")]

    @property
    def runner_up(self) -> Option | None:
        """None if only one option is tolerable."""
        return self.options.get(self._text("runner_up"))

    @cached_property
    def candidates(self) -> list[Option]:
        """The options that the choice is among: the tolerable ones, or all if none is."""
        every = list(self.options.values())
        return [option for option in every if self.is_tolerable(option.name)] or every

    @property
    def margin(self) -> Estimate:
        return self._estimate("margin")

    @property
    def leaders(self) -> list[Option]:
        """The best option, and then each that this sample cannot tell from it."""
        best, second = self.best, self.runner_up
        if second is None or self.margin.is_clear_of_zero:
            return [best]
        others = (option for option in self.candidates if option not in (best, second))
        tied = (o for o in others if not is_clearly_above(best.net_benefit, o.net_benefit))
        return [best, second, *tied]

    @property
    def evpi(self) -> Estimate:
        evpi = self._estimate("evpi")
        scale = max(abs(option.net_benefit.value) for option in self.options.values())
        return ZERO if abs(evpi.value) + evpi.error < ROUND_OFF * scale else evpi

    @property
    def untried_additions(self) -> list[Option]:
        """The other options that clearly pay, and that no scenario combines with the best."""
        if not self.has_economics or self.best.name == BASELINE:
            return []
        measures = {name: self._measures_in(name) for name in self.options}
        return [
            option
            for name, option in self.options.items()
            if is_clearly_above(option.net_benefit, ZERO)
            and not any(
                measures[name] | measures[self.best.name] <= tried for tried in measures.values()
            )
        ]

    def _measures_in(self, scenario: str) -> set[str]:
        """Return the scenarios that one combines, at any depth, or else itself."""
        written = (self.study.document.get("scenarios") or {}).get(scenario) or {}
        combined = written.get("combine") or []
        return set().union(*(self._measures_in(str(name)) for name in combined)) or {scenario}

    @property
    def learnings(self) -> list[Learning]:
        """From the one that is worth most. Those whose worth is unknown come last."""
        found = [
            Learning(label, self._estimate("evppi", name), self._text("evppi_reason", name))
            for name, label in titles(self._data, "factor").items()
        ]
        return sorted(
            found, key=lambda learning: math.inf if learning.why_unknown else -learning.worth.value
        )
