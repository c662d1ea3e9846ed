"""Typed access to the result of `robustness`: each variant's band, and what leads in it."""

import json
from functools import cached_property
from typing import NamedTuple

from hrasim.analyses.simulate.view import Bands
from hrasim.errors import printable
from hrasim.results.labels import titles
from hrasim.results.values import Output
from hrasim.results.view import View

LEADERS = {"best_scenario": "best scenario", "top_factor": "top factor", "top_lever": "top lever"}


class Leader(NamedTuple):
    name: str
    """Empty if there is none."""
    label: str
    rivals: list[str]
    """Those that the sample cannot tell from it."""


class Robustness(View):
    analysis = "robustness"

    @cached_property
    def variants(self) -> dict[str, str]:
        """The label of each, with the study as written first."""
        return titles(self._data, "variant")

    @property
    def main_output(self) -> Output:
        return self.outputs[self._text("compared_output")]

    @property
    def left_out(self) -> int:
        """How many more automatic variants apply."""
        return int(self._number("variants_left_out"))

    def bands(self, variant: str) -> Bands:
        return Bands(self._data.sel(variant=variant))

    def leader(self, kind: str, variant: str) -> Leader:
        name, title, rivals = (self._text(kind + end, variant) for end in ("", "_title", "_rivals"))
        return Leader(name, printable(title), json.loads(rivals))

    def has_warnings(self, variant: str) -> bool:
        return bool(self._text("variant_warnings", variant))
