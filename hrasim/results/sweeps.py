"""The results of `sweep` and `break_even`, which vary one number of the study."""

from functools import cached_property

from hrasim.results.bands import Bands
from hrasim.results.inputs import WrittenStudy
from hrasim.results.values import Estimate
from hrasim.results.view import View


class _Varied(View):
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


class Sweep(_Varied):
    @cached_property
    def simulations(self) -> list[tuple[float, Bands]]:
        """Each value, and the bands there."""
        return [(value, Bands(self._data.isel(value=k))) for k, value in enumerate(self.values)]


class BreakEven(_Varied):
    _AXES = ()

    @property
    def scenario_name(self) -> str:
        return self._text("scenario")

    @property
    def output_name(self) -> str:
        return self._text("output")

    @property
    def output_unit(self) -> str:
        return WrittenStudy(self.about).unit_of(self.output_name)

    @property
    def crossing(self) -> Estimate:
        return self._estimate("break_even")

    @property
    def why_none(self) -> str:
        return self._text("reason")

    @property
    def falls(self) -> list[tuple[float, Estimate]]:
        """Each value tried, and the baseline's mean minus the scenario's there."""
        return [(value, self._estimate("mean_difference", value)) for value in self.values]
