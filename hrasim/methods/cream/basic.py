"""Basic CREAM: a HEP from the count of CPCs that reduce and improve reliability."""

import functools
from collections.abc import Sequence
from typing import Any

from hrasim.errors import listed
from hrasim.methods.base import (
    Context,
    Expert,
    Setting,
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
        super().check_study(entry, experts, steps)
        if idle := [
            key for key in ("influence", "slope", "nominal", "error_factor") if entry[key].given
        ]:
            entry.warn(f"cream-basic has no use for {listed(idle)}, which it ignored.")
        if "effect" in self.catalogue.columns and not sum(self._reach):
            entry["cpcs"].fail(
                "no level improves or reduces reliability. Fill in the column effect."
            )

    @functools.cached_property
    def _reach(self) -> tuple[int, int]:
        """How many CPCs can reduce reliability, and how many can improve it."""
        effects = self.catalogue.columns["effect"].values()
        return sum(1 in levels for levels in effects), sum(-1 in levels for levels in effects)

    def hep(self, setting: Setting, step: Any, context: Context) -> Any:
        return lift(
            formulas.basic_hep, self._count(setting, context), *self._reach, self.options.hep_min
        )
