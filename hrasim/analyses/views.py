"""From a result of any analysis to its typed views."""

from typing import TypeVar

import xarray as xr

from hrasim.analyses.registry import ANALYSES, Analysis, part_name
from hrasim.errors import StudyError
from hrasim.results.about import About, Result
from hrasim.results.inputs import WrittenStudy
from hrasim.results.view import View

V = TypeVar("V", bound=View)


def parts_of(result: Result) -> dict[str, xr.Dataset]:
    """Return the datasets in a result, under the names that `run` gives them."""
    if not isinstance(result, xr.DataTree):
        return {part_name(str(result.attrs.get("analysis"))): result}
    if not result.children:
        return parts_of(result.to_dataset())
    return {name: child.to_dataset() for name, child in result.children.items()}


class Views:
    """`Views(result)[Bands]` is the view of a result's bands. Each is made when first asked for."""

    def __init__(self, result: Result) -> None:
        if not isinstance(result, Result) or "analysis" not in result.attrs:
            raise StudyError(
                "This is not a hrasim result, or its attributes were dropped. Give a result, one of its "
                "parts, or a selection from one, and not a single variable."
            )
        self.result, self.parts = result, parts_of(result)
        for analysis in self.analyses:
            data, axis = self.parts[analysis.part], analysis.stacked_along
            if axis and data.sizes.get(axis, 0) == 0:
                # One place has been selected from a stack of simulations, which leaves a simulation.
                self.parts = {part_name("simulate"): data.drop_vars(axis, errors="ignore")}
                break
        self._made: dict[type[View], View] = {}

    @property
    def analyses(self) -> list[Analysis]:
        """Those whose results this one holds, in the registry's order."""
        return [analysis for analysis in ANALYSES if analysis.part in self.parts]

    def __contains__(self, kind: type[View]) -> bool:
        return part_name(kind.analysis) in self.parts

    def __getitem__(self, kind: type[V]) -> V:
        part = part_name(kind.analysis)
        if part not in self.parts:
            raise StudyError(
                f"This plot needs a result with '{part}', and this one has {', '.join(self.parts)}."
            )
        if kind not in self._made:
            self._made[kind] = kind(self.parts[part])
        view = self._made[kind]
        assert isinstance(view, kind)
        return view

    @property
    def about(self) -> About:
        return About.of(self.result)

    @property
    def study(self) -> WrittenStudy:
        return WrittenStudy(self.about)
