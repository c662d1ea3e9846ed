"""Typed access to the result of `sweep`, and what it has in common with that of `break_even`."""

from functools import cached_property

from hrasim.analyses.simulate.view import Bands
from hrasim.results.inputs import WrittenStudy
from hrasim.results.view import View


class VariedNumber(View):
    @property
    def path(self) -> str:
        return self.about.settings["path"]

    @property
    def path_unit(self) -> str:
        """That of the varied number, if it is the whole of a quantity."""
        match self.path.strip("/").split("/"):
            case [*_, "quantities", name] | [*_, "quantities", name, "value"]:
                return WrittenStudy(self.about).unit_of(name)
        return ""

    @property
    def is_updated_afresh(self) -> bool | None:
        """Whether evidence was weighed again at each value. None with no evidence, or no record."""
        flag = self.about.settings.get("evidence_updated")
        has_evidence = WrittenStudy(self.about).document.get("evidence")
        return bool(flag) if has_evidence and flag is not None else None

    @property
    def values(self) -> list[float]:
        return self._array("value").tolist()


class Sweep(VariedNumber):
    analysis = "sweep"

    @cached_property
    def simulations(self) -> list[tuple[float, Bands]]:
        """Each value, and the bands there."""
        return [(value, Bands(self._data.isel(value=k))) for k, value in enumerate(self.values)]
