"""Basic CREAM's binding to a study."""

import functools
from collections.abc import Sequence

from hrasim.format.entries import Entry
from hrasim.methods import references as works
from hrasim.methods.base import Context, Outcome, Review, ScenarioInputs, Usage
from hrasim.methods.cream.common import Cream, ParsedCreamStep
from hrasim.methods.cream_basic import formulas
from hrasim.methods.panel import Expert
from hrasim.model.explanation import Explanation
from hrasim.uncertainty.shares import lift

_WEIGHTED_ENDS = (
    "cpc_weights change the count of a context, but not the scale from the best count to the worst. "
    "The best context may therefore lie above or below hep_min."
)


class BasicCream(Cream):
    full_name = "basic CREAM"
    explanation = Explanation(
        "Basic CREAM counts the common performance conditions (CPCs) that reduce reliability, less those "
        "that improve it. That count β gives a control mode, and a HEP for the task as a whole. With W "
        "CPCs that can reduce it, B that can improve it, and the least HEP h:",
        (works.HOLLNAGEL, works.RASHED),
        "HEP = h^((W − β) / (W + B))",
    )
    default_catalogue = "hollnagel"
    assesses_whole_tasks = True

    @functools.cached_property
    def _possible_counts(self) -> tuple[int, int]:
        """How many CPCs can reduce reliability, and how many can improve it."""
        effects = self.catalogue.columns["effect"].values()
        return sum(1 in levels for levels in effects), sum(-1 in levels for levels in effects)

    def check(
        self, entry: Entry, experts: Sequence[Expert], steps: Sequence[ParsedCreamStep]
    ) -> None:
        if "effect" in self.catalogue.columns and not sum(self._possible_counts):
            entry["cpcs"].fail(
                "no level improves or reduces reliability. Fill in the column effect."
            )

    def assess(
        self, inputs: ScenarioInputs, step: ParsedCreamStep | None, context: Context
    ) -> Outcome:
        assert self.counts
        return Outcome(
            lift(
                formulas.hep,
                self.counts.beta(inputs, context),
                *self._possible_counts,
                self.options.hep_min,
            ),
            lambda: self._context_details(inputs, context),
            lambda: self._mode_chances(inputs, context),
            lambda hep: self._profiles(inputs, step or ParsedCreamStep(), hep, lambda code: 1.0),
        )

    def review(self, usage: Usage) -> Review:
        unread = ["influence", "pii", "weights", "slope", "nominal", "error_factor"]
        # Steps that name failure types need the table that holds them.
        if not any(step.failure for step in usage.steps):
            unread.append("failure_types")
        reason = "its HEP comes from the count of CPCs that reduce and improve reliability"
        idle = usage.idle_panel() | {(key,): reason for key in unread}
        return Review(
            f"{self.options.name} with CPCs '{self.catalogue.name}'",
            list(self._published_levels()),
            idle,
            lambda inputs: self._pooled_details(inputs, usage),
            cautions=[_WEIGHTED_ENDS] if self.cpc_weights else [],
        )
