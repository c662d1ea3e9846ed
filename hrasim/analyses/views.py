"""From a result of any analysis to its typed views."""

from typing import TypeVar

from hrasim.analyses.break_even.view import BreakEven
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.disagreement.view import Disagreements
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.levers.view import Levers
from hrasim.analyses.morris.view import Morris
from hrasim.analyses.robustness.view import Robustness
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.view import Sobol
from hrasim.analyses.steps.view import Steps
from hrasim.analyses.sweep.view import Sweep
from hrasim.errors import StudyError
from hrasim.results.about import About, Result, parts_of
from hrasim.results.inputs import WrittenStudy
from hrasim.results.values import Output
from hrasim.results.view import View

V = TypeVar("V", bound=View)

_PARTS: dict[type[View], str] = {
    Points: "point",
    Bands: "bands",
    Sobol: "sobol",
    Shapley: "shapley",
    Morris: "morris",
    Levers: "levers",
    Steps: "steps",
    Disagreements: "disagreement",
    Decision: "decision",
    Robustness: "robustness",
    Sweep: "sweep",
    BreakEven: "break_even",
}
_STACKS = {"sweep": "value", "robustness": "variant"}
"""Results that are a simulation at each place on an axis."""


class Views:
    """`Views(result)[Bands]` is the view of a result's bands. Each is made when first asked for."""

    def __init__(self, result: Result) -> None:
        if not isinstance(result, Result) or "analysis" not in result.attrs:
            raise StudyError(
                "This is not a hrasim result, or its attributes were dropped. Give a result, one of its "
                "parts, or a selection from one, and not a single variable."
            )
        self.result, self._parts = result, parts_of(result)
        for name, axis in _STACKS.items():
            if name in self._parts and self._parts[name].sizes.get(axis, 0) == 0:
                self._parts = {"bands": self._parts[name].drop_vars(axis, errors="ignore")}
        self._made: dict[type[View], View] = {}

    def __contains__(self, kind: type[View]) -> bool:
        return _PARTS[kind] in self._parts

    def __getitem__(self, kind: type[V]) -> V:
        if kind not in self:
            raise StudyError(
                f"This plot needs a result with '{_PARTS[kind]}', and this one has "
                f"{', '.join(self._parts)}."
            )
        if kind not in self._made:
            self._made[kind] = kind(self._parts[_PARTS[kind]])
        view = self._made[kind]
        assert isinstance(view, kind)
        return view

    def get(self, kind: type[V]) -> V | None:
        return self[kind] if kind in self else None  # noqa: SIM401

    def all(self) -> list[View]:
        return [self[kind] for kind in _PARTS if kind in self]

    @property
    def about(self) -> About:
        return About.of(self.result)

    @property
    def study(self) -> WrittenStudy:
        return WrittenStudy(self.about)

    @property
    def main_output(self) -> Output | None:
        """The one that advice is about. None for a result that is not by output."""
        for kind in (
            Bands,
            Sobol,
            Shapley,
            Morris,
            Levers,
            Disagreements,
            Robustness,
            Sweep,
            Points,
        ):
            if kind in self:
                return self[kind].main_output
        return None
