"""Typed access to the result of `cut_sets`."""

from typing import NamedTuple

from hrasim.errors import printable
from hrasim.results.values import Estimate
from hrasim.results.view import View


class CutSet(NamedTuple):
    label: str
    order: int
    mean: Estimate


class MinimalCutSets(View):
    analysis = "cut_sets"
    main_variables = ("mean",)

    @property
    def top_label(self) -> str:
        return printable(self.about.settings["task_title"])

    @property
    def top_mean(self) -> float:
        return self._number("top_mean")

    @property
    def count(self) -> float:
        return self._number("count")

    @property
    def sets(self) -> list[CutSet]:
        """The highest comes first."""
        columns = (
            self._array(name).ravel() for name in ("member_titles", "order", "mean", "mean_se")
        )
        return [
            CutSet(printable(titles) or "No failure at all", int(order), Estimate(mean, error))
            for titles, order, mean, error in zip(*columns, strict=True)
        ]
