"""Typed access to the result of `evaluate`: point values, and the method's intermediate values."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.evaluate.control_modes import outside_mode_note
from hrasim.methods.intermediate_tables import NOT_USED
from hrasim.model.scenario import BASELINE
from hrasim.results.intermediate_values import Columns, DetailGrid, columns_of, grid_of
from hrasim.results.values import Output
from hrasim.results.view import View

_OF_ALL_METHODS = ("point", "point_best", "point_worst", "capped", "capped_within")
_FACTS = ("output_unit", "output_kind", "output_better")
_TOO_LONG_TO_LIST = ("cpc_beta",)
_MARKS = ("pooled_status",)


class Ignorance(NamedTuple):
    """A point value with all ignorance on the best level, spread evenly, and on the worst."""

    best: float
    point: float
    worst: float


class JointLevels(NamedTuple):
    """Two linked conditions, with their levels from best to worst."""

    names: tuple[str, str]
    correlation: float
    levels: tuple[list[str], list[str]]
    probabilities: np.ndarray


class Points(View):
    analysis = "evaluate"

    def point(self, scenario: str, output: Output) -> float:
        return self._number("point", scenario, output.name)

    def ignorance(self) -> dict[Output, Ignorance]:
        """In the baseline. Empty if ignorance moves no output."""
        if "point_best" not in self._data:
            return {}
        names = ("point_best", "point", "point_worst")
        found = {
            output: Ignorance(*(self._number(name, BASELINE, output.name) for name in names))
            for output in self.outputs.values()
        }
        return found if any(bounds.best != bounds.worst for bounds in found.values()) else {}

    def profiles(self, scenario: str) -> dict[str, dict[str, float]]:
        """Those of the demand and failure profiles that the scenario has, by cognitive function."""
        names = (name for name in ("demand_profile", "failure_profile") if name in self._data)
        found = {
            name: self._data[name].sel(scenario=scenario).to_series().dropna().to_dict()
            for name in names
        }
        return {name: profile for name, profile in found.items() if profile}

    def joint_levels(self) -> Iterator[JointLevels]:
        """Without the levels that cannot occur."""
        for k in range(self._data.sizes.get("pair", 0)):
            pair = self._data.isel(pair=k)
            table = pair["joint_probability"].values
            rows, columns = (np.nansum(table, axis) > 0 for axis in (1, 0))
            yield JointLevels(
                (pair["pair_first"].item(), pair["pair_second"].item()),
                pair["pair_correlation"].item(),
                (
                    list(pair["first_level"].values[rows]),
                    list(pair["second_level"].values[columns]),
                ),
                table[np.ix_(rows, columns)],
            )

    def detail(self, name: str) -> xr.DataArray | None:
        """One of the baseline's intermediate values, if the method has it."""
        return self._details.get(name)

    @property
    def outside_mode_note(self) -> str:
        return outside_mode_note(self._data, self.study.assessed_steps)

    @property
    def note_on_modes(self) -> str:
        return f"{self.mode_rule} {self.outside_mode_note}".strip()

    def columns(self) -> list[Columns]:
        """The baseline's intermediate values that have one axis."""
        by_axis: dict[str, list[str]] = {"output": []}
        for name, variable in self._details.data_vars.items():
            if variable.ndim == 1:
                by_axis.setdefault(str(variable.dims[0]), []).append(str(name))
        return [columns_of(self._details, names) for names in by_axis.values() if names]

    def grids(self) -> list[DetailGrid]:
        """Return the baseline's intermediate values that have two axes."""
        variables = self._details.data_vars.items()
        return [grid_of(self._details, str(name)) for name, v in variables if v.ndim == 2]

    @property
    def unused_beliefs(self) -> list[str]:
        """The conditions whose pooled belief no step of the baseline takes."""
        if "pooled_status" not in self._data:
            return []
        status = self._data["pooled_status"].sel(scenario=BASELINE)
        return status["cpc"].values[status.values == NOT_USED].tolist()

    @cached_property
    def _details(self) -> xr.Dataset:
        others = [*_OF_ALL_METHODS, *_FACTS, *_TOO_LONG_TO_LIST, *_MARKS]
        return (
            self._data.sel(scenario=BASELINE)
            .drop_vars(others, errors="ignore")
            .drop_dims("pair", errors="ignore")
        )
