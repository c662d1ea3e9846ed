"""Typed access to the results of Sobol, Morris and Shapley: factors, from the strongest down."""

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from hrasim.analyses.common.datasets import DESCRIBES_PRIOR
from hrasim.analyses.common.sensitivity.ranking import ranking as ranks_and_ties
from hrasim.results.labels import texts, titles
from hrasim.results.values import Estimate, Output, Z
from hrasim.results.view import View

BEFORE, AFTER = "before the evidence", "after the evidence"
_LITTLE = 0.25  # of the variance


class Index(NamedTuple):
    value: float
    half_width: float
    """Of its 95% interval."""

    @property
    def low(self) -> float:
        return self.value - self.half_width

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.value, self.half_width / Z)


class RankedFactor(NamedTuple):
    name: str
    label: str
    is_cpc: bool
    strength: Index
    """What sets the order: Sobol's total index, Morris's mu*, the Shapley effect or the posterior's share."""
    is_tied_with_next: bool


class Ranking(NamedTuple):
    """Of one output in one scenario."""

    scenario: str
    scenario_label: str
    output: Output
    scale: str
    is_scale_forced: bool
    """The scale is linear though log10 was asked for, since the output can be 0 or negative."""
    why_undefined: str
    factors: list[RankedFactor]
    """Those that can act, strongest first. None if the indices are undefined."""
    idle: int
    """How many other factors the result has."""
    when: str = ""
    """`BEFORE` or `AFTER`, if the study has evidence."""
    unranked: tuple[tuple[str, str], ...] = ()
    """The label of each factor that acts but has no index, and the reason."""
    condition_noun: str = "CPC"

    @property
    def acts_jointly(self) -> bool:
        """Whether first-order shares leave most of the variance to factors acting together."""
        explained = sum(factor.strength.value for factor in self.factors)
        return self.when == AFTER and not self.unranked and explained < _LITTLE

    @property
    def subject(self) -> str:
        return ", ".join(filter(None, [self.output.label, self.scenario_label, self.when]))


class Indices(View):
    """The result of a sensitivity analysis. Its main variable ranks the factors."""

    @cached_property
    def _labels(self) -> dict[str, str]:
        return titles(self._data, "factor")

    @property
    def has_posterior(self) -> bool:
        return "S1_posterior" in self._data

    @property
    def has_evidence(self) -> bool:
        return any(note.code == DESCRIBES_PRIOR for note in self.about.notes)

    def ranking(self, scenario: str, output: Output) -> Ranking:
        cell = (scenario, output.name)
        reason, scale = self._text("reason", *cell), self._text("index_scale", *cell)
        acts, tied = self._array("acts", *cell) > 0, self._array("tied_with_next", *cell) > 0
        kinds = texts(self._data, "kind")
        factors = [
            RankedFactor(
                name,
                label,
                kinds[k] == "cpc",
                self._index(self.main_variables[0], *cell, name),
                tied[k],
            )
            for k, (name, label) in enumerate(self._labels.items())
            if acts[k] and not reason
        ]
        return Ranking(
            scenario=scenario,
            scenario_label=self.scenarios[scenario],
            output=output,
            scale=scale,
            is_scale_forced=scale != self.about.settings["scale"],
            why_undefined=reason,
            factors=sorted(factors, key=lambda factor: -factor.strength.value),
            idle=int((~acts).sum()),
            when=BEFORE if self.has_evidence else "",
            condition_noun=self.study.condition_noun,
        )

    def rankings(self) -> Iterator[Ranking]:
        for scenario in self.scenarios:
            for output in self.outputs.values():
                yield self.ranking(scenario, output)

    def _index(self, name: str, *labels: str) -> Index:
        return Index(self._number(name, *labels), self._number(f"{name}_conf", *labels))


class VarianceShares(Indices):
    """Indices that are shares of an output's variance."""

    measure: ClassVar[str]
    """What a sentence calls the indices that rank the factors."""

    def exclusive_share(self, ranking: Ranking, factor: RankedFactor) -> Index:
        """Return the share of the variance that no other factor can also claim."""
        return factor.strength

    def posterior_ranking(self, scenario: str, output: Output) -> Ranking:
        """Rank by first-order shares after the evidence. The result must have them.

        A factor that does not act is listed if the evidence has made it tell of the output.
        """
        cell, prior = (scenario, output.name), self.ranking(scenario, output)
        names = ("S1_posterior", "S1_posterior_conf", "S1_posterior_reason", "acts")
        shares, widths, reasons, acts = (self._array(name, *cell) for name in names)
        is_known, labels = ~np.isnan(shares), list(self._labels.items())
        missing = np.flatnonzero(~is_known & (acts > 0))
        listed = np.flatnonzero(is_known & ((acts > 0) | (shares > widths)))
        why_undefined = prior.why_undefined
        if len(missing) and not len(listed):
            why_undefined = why_undefined or reasons[missing[0]]
        _, tied = ranks_and_ties(shares[listed], widths[listed])
        kinds = texts(self._data, "kind")
        factors = [
            RankedFactor(*labels[k], kinds[k] == "cpc", Index(shares[k], widths[k]), bool(is_tied))
            for k, is_tied in zip(listed, tied, strict=True)
        ]
        return prior._replace(
            why_undefined=why_undefined,
            factors=sorted(factors, key=lambda factor: -factor.strength.value),
            idle=len(labels) - len(listed) - len(missing),
            when=AFTER,
            unranked=tuple((labels[k][1], reasons[k]) for k in missing),
        )

    def leading_ranking(self, scenario: str, output: Output) -> Ranking:
        """Return the posterior's ranking if there is one, and else the prior's."""
        if self.has_posterior:
            posterior = self.posterior_ranking(scenario, output)
            if not posterior.why_undefined:
                return posterior
        return self.ranking(scenario, output)
