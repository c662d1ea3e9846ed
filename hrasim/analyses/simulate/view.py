"""Typed access to the result of a simulation: each output's band, and each scenario against the baseline."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hrasim.analyses.views import Views
from hrasim.model.scenario import BASELINE
from hrasim.parts.accidents.criteria import FN, FnFields, risk_of
from hrasim.parts.accidents.economics import NET_BENEFIT
from hrasim.results.intermediate_values import DetailGrid, grid_of
from hrasim.results.labels import titles
from hrasim.results.older_results import curve_from_histogram
from hrasim.results.tolerability import JudgedView, Standing
from hrasim.results.values import Band, Estimate, Output

_SURPRISING = 0.01

MUCH_OF_A_MEAN = 0.05


class Change(NamedTuple):
    """A scenario against the baseline, sample by sample."""

    can_differ: bool
    fall: Estimate
    """The baseline's mean minus the scenario's."""
    ratio: Estimate
    """The baseline's mean over the scenario's. NaN if either is negative."""
    paired_ratios: dict[float, Estimate]
    """Quantiles of baseline over scenario. NaN if either can be negative."""
    p_better: float
    p_worse: float

    @property
    def was_seen(self) -> bool:
        return self.p_better + self.p_worse > 0

    @property
    def has_ratios(self) -> bool:
        ratios = [self.ratio, *self.paired_ratios.values()]
        return not any(math.isnan(ratio.value) for ratio in ratios)


class Curve(NamedTuple):
    values: np.ndarray
    chances: np.ndarray
    """Of exceeding each value."""


class InSituation(NamedTuple):
    label: str
    share: Estimate
    """Of the encounters."""
    mean: Estimate
    risk: Estimate
    """Its part of the output's mean, as a fraction."""


def is_a_conflict(weight: float, p: float) -> bool:
    """Return whether evidence of this weight is in use, though the prior can hardly produce it."""
    return bool(weight) and p < _SURPRISING


class Observation(NamedTuple):
    name: str
    label: str
    output: str
    seen: float
    expected: float
    """Under the prior."""
    weight: float
    p: float


class UpdatedBelief(NamedTuple):
    """The chance of each level of a CPC, or of each expert, before and after the evidence."""

    label: str
    levels: list[str]
    prior: list[Estimate]
    posterior: list[Estimate]

    @property
    def rises(self) -> list[float]:
        return [b.value - a.value for a, b in zip(self.prior, self.posterior, strict=True)]


class UpdatedScore(NamedTuple):
    label: str
    prior: Estimate
    posterior: Estimate


class FnCurve(NamedTuple):
    fatalities: list[float]
    means: list[Estimate]
    low: np.ndarray
    high: np.ndarray


class Bands(JudgedView):
    analysis = "simulate"

    @cached_property
    def levels(self) -> list[float]:
        """The probabilities at which the result has quantiles."""
        return self._data["quantile"].values.tolist()

    @cached_property
    def ends(self) -> tuple[float, float]:
        """5% and 95%, or the outermost quantiles if those were not asked for."""
        if {0.05, 0.95} <= set(self.levels):
            return 0.05, 0.95
        return self.levels[0], self.levels[-1]

    @property
    def alternatives(self) -> dict[str, str]:
        """The label of each scenario but the baseline."""
        return {name: label for name, label in self.scenarios.items() if name != BASELINE}

    @property
    def always_zero(self) -> list[str]:
        """The outputs that are measured from the baseline, and so are 0 there."""
        return (
            [NET_BENEFIT] if self.study.document.get("economics") and len(self.outputs) > 1 else []
        )

    @property
    def is_led_by_highest(self) -> bool:
        """Whether the headline is the top-level tasks, among which the study prefers none."""
        return self.about.main_output is None

    @cached_property
    def ranked_headline(self) -> list[Output]:
        """The main output first: in the study's own order, or else from the highest mean down."""
        if not self.is_led_by_highest or BASELINE not in self.scenarios:
            return self.headline
        return sorted(self.headline, key=lambda output: -self.mean(BASELINE, output).value)

    @property
    def main_output(self) -> Output:
        return self.ranked_headline[0]

    @property
    def least_figure(self) -> float:
        """The least size, above 0, of the headline's means and of the ends of their bands."""
        cells = self._data[["mean", "band"]].sel(
            output=[o.name for o in (*self.beside_headline, *self.headline)]
        )
        ends = cells["band"].sel(quantile=list(self.ends))
        sizes = np.abs(np.concatenate([cells["mean"].values.ravel(), ends.values.ravel()]))
        return float(sizes[sizes > 0].min(initial=1.0))

    def capped_share(self, output: Output) -> float:
        """The part of the baseline's mean that capped cases give, if that is much. Otherwise 0."""
        if "capped_part_of_mean" not in self._data:
            return 0.0
        share = self._number("capped_part_of_mean", output.name)
        return share if share >= MUCH_OF_A_MEAN else 0.0

    @property
    def beside_headline(self) -> list[Output]:
        return [self.outputs[name] for name in self.about.beside_headline if name in self.outputs]

    def mean(self, scenario: str, output: Output) -> Estimate:
        return self._estimate("mean", scenario, output.name)

    def draws(self, scenario: str, output: Output) -> np.ndarray:
        """The first of the samples that were kept."""
        return self._array("draws", scenario, output.name)

    def band(self, scenario: str, output: Output) -> Band:
        cell = (scenario, output.name)
        return Band(
            point=self._number("point", *cell),
            mean=self.mean(scenario, output),
            sd=self._number("sd", *cell),
            quantiles=self._by_level("band", *cell),
            capped=self._number("capped_within", *cell),
            is_uncertain=bool(self._number("uncertain", *cell)),
        )

    def change(self, scenario: str, output: Output) -> Change:
        cell = (scenario, output.name)
        return Change(
            can_differ=bool(self._number("differs", *cell)),
            fall=self._estimate("mean_difference", *cell),
            ratio=self._estimate("ratio_of_means", *cell),
            paired_ratios=self._by_level("reduction_factor", *cell),
            p_better=self._number("p_better", *cell),
            p_worse=self._number("p_worse", *cell),
        )

    def has_ratios(self, output: Output) -> bool:
        """Whether baseline over scenario says how much better each scenario is."""
        if output.is_risk:
            return True
        changes = (self.change(scenario, output) for scenario in self.scenarios)
        return not output.higher_is_better and all(change.has_ratios for change in changes)

    def limits(self, output: Output) -> list[float]:
        """Those that mean something for this output: no probability is held against 1,000."""
        limits = self._data["limit"].values.tolist() if "limit" in self._data.dims else []
        return [limit for limit in limits if not output.is_probability or 0 <= limit <= 1]

    def p_exceed(self, scenario: str, output: Output, limit: float) -> Estimate:
        return self._estimate("p_exceed", scenario, output.name, limit)

    def curve(self, scenario: str, output: Output) -> Curve:
        if "exceeded" not in self._data:
            cell = self._data.sel(scenario=scenario, output=output.name)
            return Curve(*curve_from_histogram(cell))
        return Curve(self._array("exceeded", scenario, output.name), self._array("chance"))

    @cached_property
    def split_by_situation(self) -> list[Output]:
        """The leading outputs whose means are split among the situations, or else the first that is."""
        if "situation_contribution" not in self._data:
            return []
        is_split = self._data["situation_contribution"].notnull().all(["scenario", "situation"])
        split = [
            output
            for output, flag in zip(self.outputs.values(), is_split.values, strict=True)
            if flag and output.name not in self.unmodelled
        ]
        leading = [
            output for output in (*self.ranked_headline, *self.beside_headline) if output in split
        ]
        return leading or split[:1]

    def situations(self, scenario: str, output: Output) -> list[InSituation]:
        whole, found = self.mean(scenario, output).value, []
        for name, label in titles(self._data, "situation").items():
            part = self._estimate("situation_contribution", scenario, output.name, name)
            found.append(
                InSituation(
                    label,
                    self._estimate("situation_share", scenario, name),
                    self._estimate("situation_mean", scenario, output.name, name),
                    Estimate(*(x / whole if whole else math.nan for x in part)),
                )
            )
        return found

    @property
    def observations(self) -> list[Observation]:
        if "evidence" not in self._data.dims:
            return []
        numbers = ("evidence_count", "evidence_expected", "evidence_weight", "evidence_p")
        return [
            Observation(
                name,
                label,
                self._text("evidence_output", name),
                *(self._number(n, name) for n in numbers),
            )
            for name, label in titles(self._data, "evidence").items()
        ]

    @property
    def updated_outputs(self) -> list[Output]:
        """Those to show before and after the evidence: the leading ones, and those that were observed."""
        observed = [
            self.outputs[observation.output]
            for observation in self.observations
            if observation.output in self.outputs
        ]
        return list(dict.fromkeys([*self.ranked_headline, *observed])) if self.observations else []

    def prior(self, scenario: str, output: Output) -> Band:
        cell = (scenario, output.name)
        return self.band(scenario, output)._replace(
            mean=self._estimate("prior_mean", *cell), quantiles=self._by_level("prior_band", *cell)
        )

    @cached_property
    def beliefs(self) -> list[UpdatedBelief]:
        """Those that the evidence moved most come first."""
        if "belief" not in self._data.dims:
            return []
        found = []
        for name, label in titles(self._data, "belief").items():
            levels = list(filter(None, self._array("belief_level_name", name).tolist()))
            prior, posterior = (
                [self._estimate(variable, name, k) for k in range(len(levels))]
                for variable in ("prior_belief", "posterior_belief")
            )
            words = [level.replace("_", " ") for level in levels]
            found.append(UpdatedBelief(label, words, prior, posterior))
        return sorted(found, key=lambda belief: -sum(map(abs, belief.rises)))

    @property
    def scores(self) -> list[UpdatedScore]:
        if "score" not in self._data.dims:
            return []
        return [
            UpdatedScore(
                label, self._estimate("prior_score", name), self._estimate("posterior_score", name)
            )
            for name, label in titles(self._data, "score").items()
        ]

    @property
    def has_fn_curve(self) -> bool:
        return "fn_mean" in self._data

    def fn_curve(self, scenario: str) -> FnCurve:
        fatalities = self._array("fatalities").tolist()
        low, high = self._array("fn_band", scenario)[
            :, [self.levels.index(end) for end in self.ends]
        ].T
        return FnCurve(
            fatalities, [self._estimate("fn_mean", scenario, n) for n in fatalities], low, high
        )

    def standing_of(self, output: Output) -> Standing | None:
        """Return the first scenario's, if an output is the risk of a group."""
        standings = self.standings(next(iter(self.scenarios))) if self.criteria else []
        return next(
            (s for s in standings if s.criterion != FN and risk_of(s.criterion) == output.name),
            None,
        )

    @property
    def risk_figures(self) -> dict[str, str]:
        """The outputs that are groups' risks, by the names of their figures."""
        risks = [name for name, output in self.outputs.items() if self.standing_of(output)]
        return {f"individual-risk-{number}": name for number, name in enumerate(risks[:8], 1)}

    def fn_bounds(self, fatalities: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the lower and the upper bound at some numbers of dead, if the study has them."""
        if FN not in self.criteria:
            return None
        written = self.study.document["criteria"][FN]
        bounds = FnFields.model_validate({k: v for k, v in written.items() if v is not None})
        scale = (bounds.n / fatalities) ** bounds.slope
        return bounds.negligible * scale, bounds.intolerable * scale

    def control_modes(self, scenario: str) -> DetailGrid | None:
        """The probability of each, by output, if the method has them."""
        if "mode_probability" not in self._data:
            return None
        return grid_of(self._data.sel(scenario=scenario), "mode_probability")

    def _by_level(self, name: str, scenario: str, output: str) -> dict[float, Estimate]:
        values, errors = (self._array(n, scenario, output).tolist() for n in (name, f"{name}_se"))
        return dict(zip(self.levels, map(Estimate, values, errors), strict=True))


def main_output_name(views: Views) -> str | None:
    """Return the output that a result's advice is about, or None if it has no bands to go by."""
    return views[Bands].main_output.name if Bands in views else None
