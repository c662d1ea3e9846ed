"""What the views of all kinds of result share."""

from collections.abc import Hashable
from functools import cached_property
from typing import ClassVar

import numpy as np
import xarray as xr

from hrasim.errors import StudyError, quoted
from hrasim.parts.accidents.consequences import unmodelled_totals
from hrasim.results.about import About
from hrasim.results.inputs import WrittenStudy
from hrasim.results.labels import outputs_of, titles
from hrasim.results.older_results import filled
from hrasim.results.values import ROUND_OFF, Estimate, Output

_FIRST_AXES = ("scenario", "output", "lever", "step", "factor")
_BESIDE = {"lever": ("kind",), "factor": ("kind",), "step": ("top",)}


def _with_axis(data: xr.Dataset, axis: str) -> xr.Dataset:
    """Make a scalar coordinate an axis of length 1 again, as it was before one label was selected."""
    along_axis = [
        name
        for name in data.coords
        if str(name).startswith(f"{axis}_") or name in _BESIDE.get(axis, ())
    ]
    return data.reset_coords(along_axis).expand_dims(axis).set_coords(along_axis)


class View:
    """Reads one analysis's dataset, and never changes it."""

    analysis: ClassVar[str]
    """The name, in the registry, of the analysis whose result it reads."""
    main_variables: ClassVar[tuple[str, ...]] = ("mean", "point")
    """`summary` has a row for each cell of the first of these that the result has."""

    _AXES: tuple[str, ...] = _FIRST_AXES
    """Those that a selection may have taken away."""

    def __init__(self, data: xr.Dataset) -> None:
        self.about = About.of(data)
        for axis in self._AXES:
            if axis in data.coords and axis not in data.dims:
                data = _with_axis(data, axis)
        self._data = filled(data).transpose(*_FIRST_AXES, ..., missing_dims="ignore")
        self._places: dict[Hashable, dict[object, int]] = {}

    @cached_property
    def study(self) -> WrittenStudy:
        return WrittenStudy(self.about)

    @cached_property
    def unmodelled(self) -> list[str]:
        """The names of the totals that are 0 only because no outcome gives them a number."""
        return unmodelled_totals(self.study.document)

    @property
    def mode_rule(self) -> str:
        """A sentence on where the control modes come from, if the result has one."""
        return str(self.about.settings.get("mode_rule", ""))

    @cached_property
    def scenarios(self) -> dict[str, str]:
        """The label of each."""
        return titles(self._data, "scenario")

    @cached_property
    def outputs(self) -> dict[str, Output]:
        return outputs_of(self._data, titles(self._data, "output"))

    @cached_property
    def headline(self) -> list[Output]:
        """The study's headline outputs, or all that the result has if it has none of those."""
        present = [self.outputs[name] for name in self.about.headline if name in self.outputs]
        return present or list(self.outputs.values())

    @property
    def main_output(self) -> Output:
        """The one that advice is about."""
        return self.headline[0]

    def _array(self, name: str, *labels: object) -> np.ndarray:
        """Return a variable at these labels of its first axes. It is much faster than `sel`."""
        variable = self._data.variables[name]
        places = [self._place(dim, x) for dim, x in zip(variable.dims, labels, strict=False)]
        return np.asarray(variable.values[tuple(places)])

    def _place(self, dim: Hashable, label: object) -> int:
        if dim not in self._places:
            self._places[dim] = {x: k for k, x in enumerate(self._data[dim].values.tolist())}
        if label not in self._places[dim]:
            raise StudyError(
                f"This needs the {dim} {quoted(label)}, which the result lacks. Select it too."
            )
        return self._places[dim][label]

    def _number(self, name: str, *labels: object) -> float:
        return float(self._array(name, *labels))

    def _text(self, name: str, *labels: object) -> str:
        return str(self._array(name, *labels).item())

    def _estimate(self, name: str, *labels: object) -> Estimate:
        value, error = self._number(name, *labels), self._number(f"{name}_se", *labels)
        return Estimate(value, 0.0 if error < ROUND_OFF * abs(value) else error)
