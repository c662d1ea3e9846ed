"""Typed access to the result of `rank_steps`: steps, from the one to fix first down."""

from functools import cached_property
from typing import NamedTuple

from hrasim.errors import printable
from hrasim.kernels.layout import TIE
from hrasim.results.labels import outputs_of, titles
from hrasim.results.values import Estimate, Output
from hrasim.results.view import View


class RankedStep(NamedTuple):
    name: str
    label: str
    top: str
    """The id of its top-level task."""
    p_worst: float
    top_mean: float
    fall: Estimate
    """In the top task's mean, if the step never fails."""
    fall_fraction: float
    gain: Estimate
    """How much better the headline's mean then is, in its unit."""
    importance: "Importance | None" = None


class Importance(NamedTuple):
    birnbaum: Estimate
    raw: float
    rrw: float


class StepRanking(NamedTuple):
    scenario_label: str
    headline: Output | None
    """None if the result does not record it. Every gain is then 0."""
    headline_mean: float
    steps: list[RankedStep]

    @property
    def has_only_lone_steps(self) -> bool:
        """Each is a top-level task, and so its fall is its whole HEP."""
        return all(step.top == step.name for step in self.steps)

    @property
    def separate_headline(self) -> Output | None:
        """The headline, unless it is the only top task, when gains would repeat the falls."""
        if self.headline is None or all(step.top == self.headline.name for step in self.steps):
            return None
        return self.headline

    @property
    def has_fractions(self) -> bool:
        """Whether each gain is a part of the headline's mean. If not, gains are told in its unit."""
        if self.headline is None or not self.headline.is_risk:
            return False
        return all(step.gain.value >= 0 for step in self.steps)

    def fraction(self, step: RankedStep) -> float:
        return min(step.gain.value / (self.headline_mean or 1), 1)

    def moves_headline(self, step: RankedStep) -> bool:
        return abs(step.gain.value) > TIE * abs(self.headline_mean)


class Steps(View):
    analysis = "steps"
    main_variables = ("fall",)

    @cached_property
    def labels(self) -> dict[str, str]:
        return titles(self._data, "step")

    @cached_property
    def _headline(self) -> Output | None:
        if "headline_fall" not in self._data:
            return None
        name, title = self._text("headline"), printable(self._text("headline_title"))
        return outputs_of(self._data, {name: title}, "headline")[name]

    def ranking(self, scenario: str) -> StepRanking:
        steps = [self._step(scenario, name) for name in self.labels]
        steps.sort(key=lambda step: (-step.gain.value, -step.fall.value, -step.p_worst))
        mean = self._number("headline_mean", scenario) if self._headline else 0.0
        return StepRanking(self.scenarios[scenario], self._headline, mean, steps)

    def importance(self, scenario: str, name: str) -> Importance | None:
        """None if the result does not record it."""
        if "birnbaum" not in self._data:
            return None
        ratios = (self._number(key, scenario, name) for key in ("raw", "rrw"))
        return Importance(self._estimate("birnbaum", scenario, name), *ratios)

    def _step(self, scenario: str, name: str) -> RankedStep:
        gain = Estimate(0.0, 0.0)
        if self._headline:
            gain = self._headline.gain(self._estimate("headline_fall", scenario, name))
        return RankedStep(
            name=name,
            label=self.labels[name],
            top=self._text("top", name),
            p_worst=self._number("p_worst", scenario, name),
            top_mean=self._number("top_mean", scenario, name),
            fall=self._estimate("fall", scenario, name),
            fall_fraction=self._number("fall_fraction", scenario, name),
            gain=gain,
            importance=self.importance(scenario, name),
        )
