"""Pieces from which the tables are made."""

from collections.abc import Callable, Hashable, Iterable, Sequence

import xarray as xr

from hrasim.output import digits
from hrasim.output.labels import titles
from hrasim.output.table import Table


class Cells:
    """A dataset's values by scenario and output, much faster than `sel` for many rows."""

    def __init__(self, result: xr.Dataset) -> None:
        self._arrays = {name: variable.values for name, variable in result.data_vars.items()}
        self._places = {
            dim: {label: k for k, label in enumerate(result[dim].values.tolist())}
            for dim in ("scenario", "output", "quantile")
            if dim in result.dims
        }

    def __call__(self, name: str, *labels: object) -> float:
        places = (axis[label] for axis, label in zip(self._places.values(), labels, strict=False))
        return self._arrays[name][tuple(places)]

    def rules_out(self, flag: str, scenario: str, output: str) -> bool:
        """Whether the model's graph does. A result that does not record the flag rules out nothing."""
        return flag in self._arrays and not self(flag, scenario, output)

    def mean(self, scenario: str, output: str) -> str:
        return digits.number(self("mean", scenario, output), self("mean_se", scenario, output))

    def quantiles(self, scenario: str, output: str, levels: Sequence[float]) -> list[str]:
        band, errors = ([self(n, scenario, output, q) for q in levels] for n in ("band", "band_se"))
        return digits.quantiles(band, errors)

    def reduction(self, scenario: str, output: str, level: float) -> str:
        where = (scenario, output, level)
        return digits.quantile(
            self("reduction_factor", *where), self("reduction_factor_se", *where)
        )


def heading(name: Hashable) -> str:
    return str(name).replace("_", " ").capitalize().replace("Cpc", "CPC").replace("Apoa", "APOA")


def row_labels(result: xr.Dataset, dim: str) -> Iterable[str]:
    return titles(result, dim).values() if f"{dim}_title" in result.coords else result[dim].values


def grid_table(
    title: str, result: xr.Dataset, grid: xr.DataArray, text: Callable[[float], str] = digits.number
) -> Table:
    """A variable with two axes. Each row lists only the entries that it has."""
    dim, across = map(str, grid.dims)
    names = grid[across].values
    rows = [
        [label, ", ".join(f"{n} {text(v)}" for n, v in zip(names, row, strict=True) if abs(v) > 0)]
        for label, row in zip(row_labels(result, dim), grid.values, strict=True)
    ]
    return Table(
        title, [heading(dim), heading(across)], [row for row in rows if row[1]], text_columns=2
    )
