"""Basic CREAM: a HEP from the count of CPCs that reduce and improve reliability."""

import functools
from collections.abc import Sequence
from typing import Any

from hrasim.methods.base import (
    Context,
    Expert,
    OptionPath,
    Setting,
    Usage,
)
from hrasim.methods.cream import formulas
from hrasim.methods.cream.common import Cream
from hrasim.reading.entries import Entry
from hrasim.uncertainty.shares import lift


class BasicCream(Cream):
    default_catalogue = "hollnagel"

    @property
    def description(self) -> str:
        return f"{self.options.name} with CPCs '{self.catalogue.name}'"

    def check_study(self, entry: Entry, experts: Sequence[Expert], steps: Sequence[Any]) -> None:
        if "effect" in self.catalogue.columns and not sum(self._reach):
            entry["cpcs"].fail(
                "no level improves or reduces reliability. Fill in the column effect."
            )

    def unread_options(self, usage: Usage) -> dict[OptionPath, str]:
        unread = ["influence", "slope", "nominal", "error_factor"]
        if not usage.steps:  # Steps that name failure types need the table that holds them.
            unread.append("failure_types")
        reason = "its HEP comes from the count of CPCs that reduce and improve reliability"
        return super().unread_options(usage) | {(key,): reason for key in unread}

    @functools.cached_property
    def _reach(self) -> tuple[int, int]:
        """How many CPCs can reduce reliability, and how many can improve it."""
        effects = self.catalogue.columns["effect"].values()
        return sum(1 in levels for levels in effects), sum(-1 in levels for levels in effects)

    def hep(self, setting: Setting, step: Any, context: Context) -> Any:
        return lift(
            formulas.basic_hep, self._count(setting, context), *self._reach, self.options.hep_min
        )
