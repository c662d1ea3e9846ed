"""Extended CREAM: a nominal value scaled by PIIs, or by DEMATEL weights."""

from collections.abc import Iterator, Sequence
from typing import Any

from hrasim.methods.base import (
    Context,
    Detail,
    Expert,
    OptionPath,
    Published,
    Setting,
    Usage,
    per_setting,
)
from hrasim.methods.cream import dematel, formulas
from hrasim.methods.cream.common import Cream, CreamStep, sum_apart
from hrasim.reading.entries import Entry
from hrasim.symbolic.functions import dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.inputs import Factor
from hrasim.uncertainty.shares import lift

_SLOPE = Factor("slope", "slope", "Slope")


class ExtendedCream(Cream):
    default_catalogue = "he"
    needed_step_keys = ("failure",)

    @property
    def description(self) -> str:
        tables = f"CPCs '{self.catalogue.name}' and failure types '{self.failure_types}'"
        return f"{self.options.name} with {tables}"

    @property
    def column(self) -> str:
        return "pii" if self.options.influence == "pii" else "dematel_fraction"

    def read_step(self, entry: Entry, fields: CreamStep, experts: Sequence[Expert]) -> str | None:
        if not entry["failure"].given:
            entry.fail("give this step a failure type, as in failure: O2, or a hep.")
        return super().read_step(entry, fields, experts)

    def check_study(self, entry: Entry, experts: Sequence[Expert], steps: Sequence[Any]) -> None:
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

    def unread_options(self, usage: Usage) -> dict[OptionPath, str]:
        idle = super().unread_options(usage) | self.nominals.unread_options(
            self.options, usage.steps
        )
        idle["hep_min",] = "only cream-basic reads it"
        return idle

    def uses_weights(self, usage: Usage) -> bool:
        is_dematel = self.options.influence == "dematel"
        return usage.has_several_experts and (usage.pools or is_dematel)

    def _scores(self, experts: Sequence[Expert], weights: Sequence[Value]) -> dematel.Matrix:
        """The experts' influence scores, averaged by weight (Xi et al., equation 16)."""
        cells: dict[tuple[str, str], list[tuple[Value, float]]] = {}
        for expert, weight in zip(experts, weights, strict=True):
            for pair, score in (expert.influence or {}).items():
                cells.setdefault(pair, []).append((weight, score))
        return [
            [dot(*zip(*cells.get((i, j), [(0.0, 0.0)]), strict=True)) for j in self.conditions]
            for i in self.conditions
        ]

    @per_setting
    def _influence(self, setting: Setting) -> dematel.Influence:
        weights = list(setting.expert_weights.values())
        return dematel.total_influence(self._scores(setting.experts, weights))

    def _contributions(self, setting: Setting, context: Context) -> list[Any]:
        entries = super()._contributions(setting, context)
        if self.options.influence == "pii":
            return entries
        pairs = zip(entries, self._influence(setting).weights, strict=True)
        return [lift(lambda fraction, weight: -weight * fraction, *pair) for pair in pairs]

    def hep(self, setting: Setting, step: str, context: Context) -> Any:
        nominal = self.nominals.value(setting, step)
        return lift(lambda multiplier: nominal * multiplier, self._multiplier(setting, context))

    @per_setting
    def _multiplier(self, setting: Setting, context: Context) -> Any:
        slope = setting.inputs.number(self.options.slope, _SLOPE)
        steady, changing = sum_apart(self._contributions(setting, context))
        all_year = formulas.context_multiplier(slope, steady)
        return lift(lambda beta: all_year * formulas.context_multiplier(slope, beta), changing)

    def step_details(self, setting: Setting, step: str, context: Context) -> Iterator[Detail]:
        yield Detail("nominal", self.nominals.value(setting, step))
        yield from super().step_details(setting, step, context)

    def study_details(self, setting: Setting) -> Iterator[Detail]:
        if self.options.influence == "dematel":
            influence, by_cpc = self._influence(setting), {"cpc": list(self.conditions)}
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
        yield from super().study_details(setting)

    def published(self, steps: Sequence[str]) -> Iterator[Published]:
        yield from super().published(steps)
        yield from self.nominals.published(steps)
        if "slope" not in self.options.model_fields_set:
            yield Published("Slope", f"{self.options.slope:g}", "Lee et al. (2024), equation 7")
